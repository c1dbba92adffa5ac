//! Every encoding of an operator allows the interpreter's result, and the exact one allows no other.

use std::time::{Duration, Instant};

use bwbv_bwb::Mode;
use bwbv_cfg::{BitKind, BitOp, Evaluator, Int, IntType, Op, Role, Term, Valuation, Value};
use bwbv_solver::{Budget, Cancel, Solver};
use fastrand::Rng;

const TYPES: [IntType; 6] = [
    IntType::signed(32),
    IntType::unsigned(32),
    IntType::mathematical(32),
    IntType::signed(64),
    IntType::unsigned(64),
    IntType::mathematical(64),
];

fn solver(mode: Mode) -> Solver {
    Solver::new(mode, Budget::until(Instant::now() + Duration::from_secs(3600), Cancel::default()))
}

fn value(random: &mut Rng, ty: IntType) -> Int {
    let near: Int = match random.u8(..5) {
        0 => Int::ZERO,
        1 => Int::ONE << random.usize(..=ty.bits as usize),
        2 => ty.min(),
        3 => Int::from(random.u8(..66)),
        _ => Int::from(random.u64(..)),
    };
    ty.wrap(&(near + random.i8(-1..=1)))
}

/// Tries an operator on variables, and on a variable and a constant.
fn check(random: &mut Rng, ty: IntType, modes: &[Mode], apply: impl Fn(Mode, &[Term]) -> Term) {
    let [a, b] = ["a", "b"].map(|name| Term::scalar(name, Role::State, ty.machine_range()));
    let values = Valuation::from_iter(
        [&a, &b].map(|variable| (variable.clone(), Value::Int(value(random, ty)))),
    );
    // A choice of two values keeps the solver's front end from folding the operator away.
    let other = Term::scalar("other", Role::State, ty.machine_range());
    let fixed =
        values.iter().map(|(variable, value)| variable.equals(&value.to_term()).or(&other.is(0)));
    let fixed = Term::all(fixed).and(&other.is_nonzero());
    let expected = Evaluator::new(&values).int(&apply(Mode::Full, &[a.clone(), b.clone()]));
    for (&mode, right) in
        modes.iter().flat_map(|mode| [(mode, b.clone()), (mode, values[&b].to_term())])
    {
        let result = apply(mode, &[a.clone(), right]);
        let case = format!("{result} at {ty:?} in {mode:?}, with {values:?}");
        assert!(
            !solver(mode).refutes(&[fixed.clone(), result.is(expected.clone())]).unwrap(),
            "{expected} is not allowed for {case}"
        );
        if mode == Mode::Full {
            assert!(
                solver(mode).refutes(&[fixed.clone(), !&result.is(expected.clone())]).unwrap(),
                "more than {expected} is allowed for {case}"
            );
        }
    }
}

fn rounds() -> usize {
    std::env::var("HUNT_PROGRAMS")
        .map_or(2, |programs| programs.parse::<usize>().unwrap().div_ceil(100))
}

#[test]
fn bitwise_operators() {
    let mut random = Rng::with_seed(1);
    for (kind, ty) in BitKind::ALL
        .into_iter()
        .flat_map(|kind| TYPES.repeat(rounds()).into_iter().map(move |ty| (kind, ty)))
    {
        check(&mut random, ty, &[Mode::Off, Mode::Paper, Mode::Full], |mode, operands| {
            let opaque = Term::bitwise(BitOp { kind, ty, opaque: true }, &operands[..kind.arity()]);
            if mode == Mode::Full { bwbv_bwb::interpret(&opaque) } else { opaque }
        });
    }
}

#[test]
fn arithmetic_operators() {
    let mut random = Rng::with_seed(2);
    let operators: [fn(&Term, &Term) -> Term; 6] = [
        |a, b| a - b,
        Term::times,
        Term::quotient,
        Term::remainder,
        |a, b| Term::apply(Op::Div, &[a.clone(), b.clone()]),
        Term::floor_mod,
    ];
    for (operator, ty) in operators
        .into_iter()
        .flat_map(|operator| TYPES.repeat(rounds()).into_iter().map(move |ty| (operator, ty)))
    {
        check(&mut random, ty, &[Mode::Full], |_, operands| {
            operator(&operands[0], &operands[1]).fit(ty)
        });
    }
}
