//! Cutting a deep formula off loses no model, and settles long rows of updates.

use std::time::{Duration, Instant};

use bwbv_bwb::Mode;
use bwbv_cfg::{BitKind, BitOp, Evaluator, IntType, Role, Term, Valuation, Value};
use bwbv_solver::{Budget, Cancel, Solver};
use fastrand::Rng;

fn solver(work: u64) -> Solver {
    let deadline = Instant::now() + Duration::from_secs(3600);
    Solver::new(Mode::Full, Budget::new(work, work, deadline, Cancel::default()))
}

fn flag(number: usize) -> Term {
    Term::scalar(&format!("f{number}"), Role::Input, IntType::unsigned(1).range())
}

fn with_constant(kind: BitKind, ty: IntType, value: &Term, constant: i64) -> Term {
    Term::bitwise(BitOp::exact(kind, ty), &[value.clone(), Term::int(constant)])
}

#[test]
fn a_row_of_masks_never_raises_a_word() {
    let ty = IntType::unsigned(32);
    let x = Term::scalar("x", Role::State, ty.range());
    let last = (0..300).fold(x.clone(), |value, number| {
        let masked = with_constant(BitKind::And, ty, &value, !(5 << (number % 29)));
        flag(number).is_zero().ite(&value, &masked)
    });
    assert_eq!(solver(100_000).refutes(&[last.above(&x)]), Ok(true));
}

#[test]
fn a_deep_formula_with_a_model_is_not_refuted() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let ty = [IntType::unsigned(16), IntType::signed(16)][random.usize(..2)];
        let x = Term::scalar("x", Role::State, ty.range());
        let mut values =
            Valuation::from_iter([(x.clone(), Value::Int(ty.wrap(&random.u16(..).into())))]);
        let kinds = [random.u8(..6), random.u8(..6)];
        let last = (0..30).fold(x.clone(), |value, number| {
            let constant = random.i64(1..9) << random.u8(..12);
            let updated = match kinds[random.usize(..2)] {
                0 => with_constant(BitKind::And, ty, &value, !constant),
                1 => with_constant(BitKind::Or, ty, &value, constant),
                2 => with_constant(BitKind::Xor, ty, &value, constant),
                3 => value.div_by(&2.into()),
                4 => value.mod_by(&constant.into()),
                _ => value.offset(random.i8(..)).wrap(ty),
            };
            values.insert(flag(number), Value::Int(random.u8(..2).into()));
            flag(number).is_zero().ite(&value, &updated)
        });
        // The flags that stay in the top keep the value, so the model rests on what is cut off.
        (20..30).for_each(|number| values[&flag(number)] = Value::Int(0.into()));
        let kept = Term::all((20..30).map(|number| flag(number).is_zero()));
        let change = &last - &x;
        let formulas = [kept, change.is(Evaluator::new(&values).int(&change))];
        assert_ne!(solver(30_000).refutes(&formulas), Ok(true), "seed {seed}");
    }
}
