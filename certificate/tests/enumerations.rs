//! The listing of states against the evaluator, and each way in which an enumeration can be bad.

use std::time::{Duration, Instant};

use bwbv_bwb::Mode;
use bwbv_certificate::enumeration::{Graph, Partition, Range};
use bwbv_certificate::{Certificate, Enumeration, Fidelity};
use bwbv_cfg::{
    BitKind, BitOp, Evaluator, Int, IntType, Interval, Location, Map, Place, Role, System, Term,
    Transition, Valuation, Value, floor_mod, power_of_two,
};
use bwbv_solver::{Budget, Cancel, Solver};
use fastrand::Rng;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

fn variable(name: &str) -> Term {
    Term::scalar(name, Role::State, Interval::ALL)
}

fn input(name: &str, ty: IntType) -> Term {
    Term::scalar(name, Role::Input, ty.range())
}

fn int(value: i128) -> Term {
    Term::int(value)
}

/// One loop, whose rounds accept. Each variable comes with its first and its next value.
fn a_loop(guard: Term, variables: &[[Term; 3]]) -> System {
    let location = |name: &str, place, variables: &[[Term; 3]]| Location {
        name: name.into(),
        point: Default::default(),
        place,
        variables: variables.iter().map(|[variable, ..]| variable.clone()).collect(),
    };
    let step = |source: usize, guard| Transition {
        source,
        target: 1,
        accepting: source == 1,
        guard,
        updates: variables.iter().map(|row| (row[0].clone(), row[1 + source].clone())).collect(),
        observations: Vec::new(),
        sites: Vec::new(),
    };
    let locations =
        vec![location("entry", Place::Entry, &[]), location("loop", Place::Inner, variables)];
    System::new(locations, vec![step(0, Term::bool(true)), step(1, guard)], Vec::new())
}

/// `for (x = 9; x > 0; x += step)`
fn counting(step: Term) -> System {
    let x = variable("x");
    a_loop(x.above(&int(0)), &[[x.clone(), int(9), &x + &step]])
}

fn exact(states: usize) -> Enumeration {
    Enumeration { partitions: Map::default(), measures: Vec::new(), states }
}

fn cut(bounds: Range, cuts: &[i128], measures: &[Term], states: usize) -> Enumeration {
    let partitions = Map::from_iter([(variable("x"), Partition { bounds, cuts: cuts.into() })]);
    Enumeration { partitions, measures: measures.into(), states }
}

fn solver() -> Solver {
    let deadline = Instant::now() + Duration::from_secs(3600);
    Solver::new(Mode::Full, Budget::until(deadline, Cancel::default()))
}

fn check(system: &System, listed: Enumeration, fidelity: Fidelity) -> Result<bool, String> {
    let checked = Certificate::Enumeration(listed).check(system, fidelity, &mut solver());
    checked.map(|checked| checked.verdict()).map_err(|rejection| rejection.to_string())
}

#[track_caller]
fn rejects(system: &System, listed: Enumeration, reason: &str) {
    let result = check(system, listed, Fidelity::Exact);
    assert!(result.as_ref().is_err_and(|why| why.contains(reason)), "{result:?}");
}

#[test]
fn good_enumerations_are_accepted_and_the_solver_agrees() {
    let system = counting(int(-1));
    for listed in [exact(11), cut(Range::new(0, 9), &[1], &[variable("x")], 3)] {
        let obligations = listed.obligations(&system, &mut solver()).unwrap().unwrap();
        assert!(obligations.len() >= listed.states);
        assert!(obligations.iter().all(|one| solver().refutes(&one.formulas).unwrap()));
        assert_eq!(check(&system, listed, Fidelity::Exact), Ok(true));
    }
}

#[test]
fn a_cycle_that_accepts() {
    rejects(&counting(int(0)), exact(2), "may violate");
    rejects(&counting(int(-1)), cut(Range::ALL, &[1], &[], 3), "may violate");
}

#[test]
fn a_cycle_that_needs_one_value_of_a_wide_input() {
    let is_rare = input("i", IntType::unsigned(64)).is(0xdead_beef_u64);
    rejects(&counting(is_rare.ite(&int(0), &int(-1))), exact(11), "may violate");
}

#[test]
fn a_cycle_that_an_opaque_operator_allows() {
    let and = |opaque| {
        let op = BitOp { kind: BitKind::And, ty: IntType::unsigned(8), opaque };
        Term::bitwise(op, &[variable("x"), int(16)]).is_zero().ite(&int(-1), &int(0))
    };
    assert_eq!(check(&counting(and(false)), exact(11), Fidelity::Exact), Ok(true));
    rejects(&counting(and(true)), exact(11), "may violate");
}

#[test]
fn a_wrong_number_of_states() {
    rejects(&counting(int(-1)), exact(12), "do not number");
    rejects(&counting(int(1)), exact(1000), "do not number");
}

#[test]
fn bounds_that_hide_a_step() {
    // Within the bounds the measure falls and is not negative.
    let measure = (-&variable("x")).offset(20);
    rejects(&counting(int(1)), cut(Range::new(0, 20), &[], &[measure], 2), "leaves its bounds");
}

#[test]
fn a_measure_that_does_not_rank() {
    let x = variable("x");
    rejects(&counting(int(1)), cut(Range::ALL, &[1], &[-&x], 2), "may violate");
    let either = counting(input("i", IntType::unsigned(1)).scale(2).offset(-1));
    rejects(&either, cut(Range::ALL, &[1], &[x.clone(), -&x], 3), "may violate");
    let pausing = counting(-&input("i", IntType::unsigned(1)));
    rejects(&pausing, cut(Range::ALL, &[1], &[x], 3), "may violate");
}

#[test]
fn a_measure_of_an_input() {
    let i = input("i", IntType::unsigned(1));
    rejects(&counting(int(0)), cut(Range::ALL, &[1], std::slice::from_ref(&i), 2), "may violate");
    rejects(&counting(int(0)), cut(Range::ALL, &[1], &[i.is_zero()], 2), "wrong kind");
}

#[test]
fn cuts_out_of_order_or_too_large() {
    for cuts in [&[5, 1][..], &[1, 1], &[i128::MIN]] {
        rejects(&counting(int(-1)), cut(Range::ALL, cuts, &[], 3), "must rise");
    }
}

#[test]
fn a_wide_variable_without_a_partition() {
    rejects(&counting(input("i", IntType::signed(32))), exact(99), "too many values");
}

#[test]
fn a_system_that_lacks_runs_or_has_summaries() {
    let mut system = counting(int(-1));
    assert!(check(&system, exact(11), Fidelity::FewerRuns).unwrap_err().contains("every run"));
    system.interfaces.push(Vec::new());
    rejects(&system, exact(11), "summaries");
}

struct Terms {
    random: Rng,
    leaves: Vec<Term>,
    array: Term,
}

impl Terms {
    fn constant(&mut self) -> Int {
        let random = &mut self.random;
        match random.u8(..8) {
            0 => power_of_two(random.u32(120..130)) * random.i8(-1..=1) + random.i8(-1..=1),
            1 | 2 => power_of_two(random.u32(..34)),
            _ => random.i8(-9..=16).into(),
        }
    }

    fn number(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else {
            let leaf = self.leaves.get(self.random.usize(..self.leaves.len() + 2)).cloned();
            return leaf.unwrap_or_else(|| Term::int(self.constant()));
        };
        let a = self.number(depth);
        let b = if self.random.bool() { self.number(depth) } else { Term::int(self.constant()) };
        match self.random.u8(..9) {
            0 => &a + &b,
            1 => &a - &b,
            2 => a.times(&b),
            3 => a.floor_div(&b),
            4 => a.floor_mod(&b),
            5 => self.test(depth).ite(&a, &b),
            6 => self.array.select(&a.mod_by(&3.into())),
            _ => {
                let kinds = [&BitKind::ALL[..], &[BitKind::And; 6]].concat();
                let kind = kinds[self.random.usize(..kinds.len())];
                let types = [IntType::unsigned(8), IntType::signed(32), IntType::mathematical(32)];
                let op = BitOp::exact(kind, types[self.random.usize(..types.len())]);
                Term::bitwise(op, &[a, b][..kind.arity()])
            }
        }
    }

    fn test(&mut self, depth: u32) -> Term {
        match self.random.u8(..if depth == 0 { 2 } else { 4 }) {
            0 => self.number(depth).is_nonzero(),
            1 => self.number(depth).non_negative(),
            2 => self.test(depth - 1).and(&self.test(depth)),
            _ => self.test(depth - 1).or(&self.test(depth)),
        }
    }
}

#[test]
fn every_run_of_a_random_system_is_a_path_of_its_graph() {
    let (x, y) = (variable("x"), variable("y"));
    let array = Term::array("a", Role::State, Interval::ALL);
    let inputs = [input("i", IntType::unsigned(2)), input("j", IntType::signed(32))];
    let mut compared = 0;
    for seed in 0..1500 {
        let leaves = [&inputs[..], &[x.clone(), y.clone()]].concat();
        let mut terms = Terms { random: Rng::with_seed(seed), leaves, array: array.clone() };
        let stored =
            array.store(&terms.number(0).mod_by(&3.into()), &terms.number(1).mod_by(&2.into()));
        let variables = [
            [x.clone(), inputs[1].clone(), terms.number(3)],
            [y.clone(), int(1), terms.number(2).mod_by(&5.into())],
            [array.clone(), Term::fill(&int(seed as i128 % 2)), terms.test(1).ite(&stored, &array)],
        ];
        let system = a_loop(terms.test(2), &variables);
        let partition = Partition { bounds: Range::ALL, cuts: vec![-7, 0, 1, 12, 1 << 40] };
        let mut graph = Graph::new(&system, Map::from_iter([(x.clone(), partition)])).unwrap();
        let mut budget =
            Budget::new(30_000, 0, Instant::now() + Duration::from_secs(3600), Cancel::default());
        while !graph.is_explored() && graph.explore_next(256, &mut budget).is_ok() {}
        for _ in 0..if graph.is_explored() { 12 } else { 0 } {
            let (mut node, mut state) = (NodeIndex::new(0), Valuation::default());
            for round in 0..4 {
                let values = inputs.iter().map(|input| {
                    let (low, high) = input.range().bounds().unwrap();
                    let value = floor_mod(&(terms.constant() - low), &(high - low + 1u8)) + low;
                    (input.clone(), Value::Int(value))
                });
                let (values, step) = (values.collect(), &system.transitions[round.min(1)]);
                let mut evaluator = Evaluator::with_inputs(&state, &values);
                if !evaluator.holds(&step.guard) {
                    break;
                }
                state =
                    step.updates.iter().map(|(v, new)| (v.clone(), evaluator.value(new))).collect();
                let is_there = |node: &NodeIndex| {
                    let ((fixed, others), mut evaluator) =
                        (graph.describe(*node), Evaluator::new(&state));
                    evaluator.holds(&others)
                        && fixed.iter().all(|(v, value)| evaluator.value(value) == state[v])
                };
                let next = graph.steps().edges(node).map(|step| step.target()).find(is_there);
                node = next.unwrap_or_else(|| panic!("seed {seed}: no step leads to {state:?}"));
                compared += round.min(1);
            }
        }
    }
    assert!(compared > 10_000, "only {compared} steps were compared");
}
