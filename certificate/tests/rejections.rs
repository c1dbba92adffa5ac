//! Each way in which a certificate can be bad.

use std::time::{Duration, Instant};

use bwbv_bwb::Mode;
use bwbv_certificate::{Certificate, Claim, Counterexample, Fidelity, Move, Proof, Region, Step};
use bwbv_cfg::{
    BitKind, BitOp, IntType, Interval, Location, Place, Role, System, Term, Transition,
};
use bwbv_solver::{Budget, Cancel, Solver};

fn x() -> Term {
    Term::scalar("x", Role::State, Interval::ALL)
}

fn y() -> Term {
    Term::scalar("y", Role::State, Interval::ALL)
}

fn input(role: Role) -> Term {
    Term::scalar("input", role, Interval::between(-9, 9))
}

fn int(value: i32) -> Term {
    Term::int(value)
}

/// `x = input; y = 1; while (guard) { x = next_x; y = next_y; }`
fn a_loop(guard: Term, next_x: Term, next_y: Term) -> System {
    let location = |name: &str, place, variables: &[Term]| Location {
        name: name.into(),
        point: Default::default(),
        place,
        variables: variables.iter().cloned().collect(),
    };
    let step = |source, guard, updates: [Term; 2]| Transition {
        source,
        target: 1,
        accepting: source == 1,
        guard,
        updates: [x(), y()].into_iter().zip(updates).collect(),
        observations: Vec::new(),
        sites: Vec::new(),
    };
    let steps = vec![
        step(0, Term::bool(true), [input(Role::Input), int(1)]),
        step(1, guard, [next_x, next_y]),
    ];
    System::new(
        vec![location("entry", Place::Entry, &[]), location("loop", Place::Inner, &[x(), y()])],
        steps,
        Vec::new(),
    )
}

fn counting_down() -> System {
    a_loop(x().above(&int(0)), &x() - &y(), y())
}

fn counting_up() -> System {
    a_loop(x().above(&int(0)), &x() + &y(), y())
}

fn claiming(claim: Claim) -> Certificate {
    Certificate::Proof(Proof { claims: vec![Claim::default(), claim] })
}

fn proof(invariant: Term, rank: &[Term]) -> Certificate {
    claiming(Claim { invariant, rank: rank.into(), ..Claim::default() })
}

fn lasso(first: i32, states: Term) -> Counterexample {
    let to_loop = |transition, inputs: &[(Term, Term)]| {
        vec![Move {
            steps: vec![Step { transition, inputs: inputs.iter().cloned().collect() }],
            target: 1,
        }]
    };
    let stem = Region {
        location: 0,
        states: Term::bool(true),
        measure: None,
        moves: to_loop(0, &[(input(Role::Input), int(first))]),
    };
    Counterexample {
        regions: vec![stem, Region { location: 1, states, measure: None, moves: to_loop(1, &[]) }],
    }
}

fn growing() -> Counterexample {
    lasso(1, x().above(&int(0)).and(&y().is(1)))
}

fn changed(change: impl FnOnce(&mut Vec<Region>)) -> Certificate {
    let mut counterexample = growing();
    change(&mut counterexample.regions);
    Certificate::Counterexample(counterexample)
}

fn check(
    system: &System,
    certificate: Certificate,
    fidelity: Fidelity,
    mode: Mode,
) -> Result<bool, String> {
    let mut solver = Solver::new(
        mode,
        Budget::until(Instant::now() + Duration::from_secs(3600), Cancel::default()),
    );
    certificate
        .check(system, fidelity, &mut solver)
        .map(|checked| checked.verdict())
        .map_err(|rejection| rejection.to_string())
}

#[track_caller]
fn rejects(system: &System, certificate: Certificate, reason: &str) {
    let result = check(system, certificate, Fidelity::Exact, Mode::Full);
    assert!(result.as_ref().is_err_and(|why| why.contains(reason)), "{result:?}");
}

#[test]
fn good_certificates_are_accepted() {
    let accepts =
        |system: System, certificate| check(&system, certificate, Fidelity::Exact, Mode::Full);
    assert_eq!(accepts(counting_down(), proof(y().is(1), &[x()])), Ok(true));
    assert_eq!(accepts(counting_down(), Certificate::Bound(11)), Ok(true));
    assert_eq!(
        accepts(
            counting_down(),
            claiming(Claim {
                invariant: y().is(1).and(&x().below(&int(10))),
                rounds: Some(10),
                ..Claim::default()
            })
        ),
        Ok(true)
    );
    assert_eq!(accepts(counting_up(), changed(|_| ())), Ok(false));
}

#[test]
fn invariant_fails_at_the_start() {
    let claims = vec![Claim { invariant: Term::bool(false), ..Claim::default() }; 2];
    rejects(&counting_up(), Certificate::Proof(Proof { claims }), "holds at the start");
}

#[test]
fn invariant_is_not_established() {
    rejects(&counting_up(), proof(x().negative(), &[]), "from entry to loop keeps");
}

#[test]
fn invariant_is_not_kept() {
    rejects(
        &counting_up(),
        proof(x().below(&int(10)), &[(-&x()).offset(10)]),
        "from loop to loop keeps",
    );
}

#[test]
fn rank_needs_a_missing_invariant() {
    rejects(&counting_down(), proof(Term::bool(true), &[x()]), "respects the rank");
}

#[test]
fn rank_stays_or_is_missing() {
    rejects(&counting_up(), proof(y().is(1), &[y()]), "respects the rank");
    rejects(&counting_up(), proof(y().is(1), &[]), "respects the rank");
}

#[test]
fn rank_falls_without_a_bound() {
    rejects(&counting_up(), proof(y().is(1), &[-&x()]), "respects the rank");
}

#[test]
fn unbounded_first_term_hides_a_reset() {
    let resetting =
        a_loop(Term::bool(true), x().offset(-1), y().above(&int(0)).ite(&y().offset(-1), &int(5)));
    rejects(&resetting, proof(y().non_negative(), &[x(), y()]), "respects the rank");
}

#[test]
fn earlier_term_rises() {
    let trading = a_loop(y().non_negative(), x().offset(1), y().offset(-1));
    rejects(&trading, proof(Term::bool(true), &[x(), y()]), "respects the rank");
}

#[test]
fn term_reads_an_input_or_has_the_wrong_sort() {
    rejects(&counting_up(), proof(Term::bool(true), &[input(Role::Input)]), "is no variable");
    rejects(&counting_up(), proof(x(), &[]), "wrong kind of term");
}

#[test]
fn universal_fact_is_wrong() {
    let universal =
        |fact: Term| Claim { universal: vec![fact], rank: vec![x()], ..Claim::default() };
    let (index, system) = (Term::any_index(), counting_down());
    let accepts = |claim| check(&system, claiming(claim), Fidelity::Exact, Mode::Full);
    assert_eq!(accepts(universal(y().is(1))), Ok(true));
    // It holds for one index, but not for all.
    rejects(&system, claiming(universal(y().equals(&index))), "from entry to loop keeps");
    rejects(&system, claiming(universal(x().at_least(&int(-9)).and(&y().is(2)))), "keeps");
    rejects(&counting_up(), claiming(universal(x().below(&int(10)))), "from loop to loop keeps");
    rejects(&system, claiming(universal(input(Role::Input).is(1))), "no variable");
    rejects(&system, claiming(universal(index.clone())), "wrong kind");
    rejects(&system, proof(y().is(1), &[index]), "no variable");
    let claims = vec![universal(Term::bool(false)); 2];
    let claims = claims.into_iter().map(|claim| Claim { rank: Vec::new(), ..claim }).collect();
    rejects(&system, Certificate::Proof(Proof { claims }), "holds at the start");
}

#[test]
fn location_has_no_claim() {
    rejects(
        &counting_up(),
        Certificate::Proof(Proof { claims: vec![Claim::default()] }),
        "one claim for each",
    );
}

#[test]
fn stride_or_bound_is_wrong() {
    rejects(&counting_up(), claiming(Claim { stride: 0, ..Claim::default() }), "must have 1 to");
    rejects(
        &counting_up(),
        claiming(Claim { rounds: Some(20), ..Claim::default() }),
        "fewer than 20 rounds",
    );
    rejects(&counting_down(), Certificate::Bound(10), "has 10 steps");
    rejects(&counting_down(), Certificate::Bound(u32::MAX), "at most");
}

#[test]
fn system_is_of_the_wrong_fidelity() {
    assert!(
        check(&counting_down(), proof(y().is(1), &[x()]), Fidelity::FewerRuns, Mode::Full).is_err()
    );
    assert!(check(&counting_up(), changed(|_| ()), Fidelity::MoreRuns, Mode::Full).is_err());
}

#[test]
fn stem_misses_the_set() {
    rejects(&counting_up(), Certificate::Counterexample(lasso(0, x().above(&int(0)))), "region 0");
    rejects(&counting_down(), Certificate::Counterexample(lasso(1, Term::bool(false))), "region 0");
}

#[test]
fn input_is_outside_its_type() {
    rejects(
        &counting_up(),
        Certificate::Counterexample(lasso(10, x().above(&int(0)).and(&y().is(1)))),
        "region 0",
    );
}

#[test]
fn set_is_not_closed_or_has_a_stuck_state() {
    rejects(&counting_down(), changed(|_| ()), "region 1");
    rejects(&counting_up(), Certificate::Counterexample(lasso(1, y().is(1))), "region 1");
    rejects(&counting_up(), changed(|regions| regions[1].moves.clear()), "region 1");
}

#[test]
fn cycle_never_accepts() {
    let mut system = counting_up();
    system.transitions[1].accepting = false;
    rejects(&system, changed(|_| ()), "without an accepting step");
    rejects(&system, changed(|regions| regions[1].measure = Some(-&x())), "region 1");
    rejects(
        &counting_up(),
        changed(|regions| regions[1].moves[0].steps.clear()),
        "without an accepting step",
    );
}

#[test]
fn run_does_not_start_at_the_start() {
    rejects(
        &counting_up(),
        changed(|regions| regions[0].states = Term::bool(false)),
        "must be the start",
    );
    rejects(&counting_up(), changed(Vec::clear), "must be the start");
}

#[test]
fn steps_do_not_join_up() {
    rejects(
        &counting_up(),
        changed(|regions| regions[1].moves[0].steps[0].transition = 0),
        "does not start where",
    );
    rejects(&counting_up(), changed(|regions| regions[1].moves[0].target = 0), "does not end at");
    rejects(&counting_up(), changed(|regions| regions[1].moves[0].target = 7), "no region");
    rejects(&counting_up(), changed(|regions| regions[1].location = 7), "no location");
}

#[test]
fn run_depends_on_an_undefined_value() {
    let system = a_loop(x().above(&int(0)), &x() + &input(Role::Undefined), y());
    rejects(&system, changed(|_| ()), "region 1");
    rejects(
        &system,
        changed(|regions| {
            regions[1].moves[0].steps[0].inputs.extend([(input(Role::Undefined), int(0))])
        }),
        "cannot choose",
    );
}

#[test]
fn lasso_exists_only_in_the_abstraction() {
    let cleared = Term::bitwise(
        BitOp { kind: BitKind::And, ty: IntType::mathematical(32), opaque: true },
        &[x(), int(6)],
    );
    let system = a_loop(x().above(&int(0)), cleared, y());
    assert!(
        check(
            &system,
            Certificate::Counterexample(lasso(1, x().is(1))),
            Fidelity::Exact,
            Mode::Paper
        )
        .is_err()
    );
}

#[test]
fn the_choice_of_a_move_foresees_an_undefined_value() {
    let (guess, undefined) = (input(Role::Input), input(Role::Undefined));
    let system = a_loop(
        guess.non_negative().ite(&undefined.non_negative(), &undefined.negative()),
        x(),
        y(),
    );
    let either = changed(|regions| {
        let guessing = |value| Step {
            transition: 1,
            inputs: [(guess.clone(), int(value))].into_iter().collect(),
        };
        regions[1].moves =
            [0, -1].map(|value| Move { steps: vec![guessing(value)], target: 1 }).into();
    });
    rejects(&system, either, "region 1");
}
