//! The rules beyond the paper.

use bwbv_cfg::BitKind::{
    And, LeadingZeros, Not, Or, Popcount, ShiftLeft, ShiftRight, TrailingZeros, Xor,
};
use bwbv_cfg::{Int, Interval, Term, log2_exact, power_of_two};

use crate::Conclusion::{Equals, Holds, Is};
use crate::Types::{Mathematical, Unsigned};
use crate::paper::both_negative;
use crate::{Application, Rule};

fn always() -> Term {
    Term::bool(true)
}

/// The value of the type that has every bit set.
fn ones(x: &Application) -> Term {
    Term::int(if x.ty().signed { Int::NEG_ONE } else { x.ty().max() })
}

fn count_from(x: &Application, least: u32) -> Term {
    x.b.within(&Interval::between(least, x.ty().bits - 1))
}

fn constant_count(x: &Application) -> Option<u32> {
    u32::try_from(x.b.as_int()?).ok()
}

/// Where the lowest run of equal bits in a constant mask ends. Each run costs the solver a
/// division, so a mask with many is left to bit-vectors.
fn lowest_run(x: &Application) -> Option<u32> {
    const MOST_RUNS: usize = 8;
    let mask = x.b.as_int()?;
    let edges = mask ^ (mask >> 1);
    let runs = std::iter::successors(Some(edges.clone()), |rest| Some(rest & (rest - 1u8)));
    runs.take(MOST_RUNS + 1).find(Int::is_zero)?;
    Some(edges.trailing_zeros()? as u32 + 1)
}

fn split(x: &Application) -> Term {
    let unit = power_of_two(x.k);
    let low = x.apply(And, &x.a.mod_by(&unit), &x.b.mod_by(&unit));
    &low + &x.apply(And, &x.a.div_by(&unit), &x.b.div_by(&unit)).scale(unit)
}

/// `(a << b) - factor * a` has the sign of `a`.
fn grows_by(x: &Application, factor: u8) -> Term {
    let excess = &x.r - &x.a.scale(factor);
    x.a.non_negative().ite(&excess.non_negative(), &(-&excess).non_negative())
}

fn iff(a: &Term, b: &Term) -> Term {
    a.ite(b, &!b)
}

/// A rule that gives the result outright, with no condition, hides the others for its application.
pub static RULES: &[Rule] = &[
    Rule::new("F-Cpl", Not, |x| (always(), Is(&ones(x) - &x.a))),
    Rule::new("F-And-Ones", And, |x| (x.b.equals(&ones(x)), Is(x.a.clone()))),
    Rule::new("F-And-Same", And, |x| (x.a.equals(&x.b), Is(x.a.clone()))),
    Rule::new("F-And-Cpl", And, |x| ((&x.a + &x.b).equals(&ones(x)), Is(Term::int(0)))),
    Rule::new("F-And-LowMask", And, |x| {
        (x.b.is(power_of_two(x.k) - 1u8), Is(x.a.mod_by(&power_of_two(x.k))))
    })
    .family(|x| log2_exact(&(x.b.as_int()? + 1u8))),
    Rule::new("F-And-Split", And, |x| (always(), Equals(split(x)))).family(lowest_run),
    Rule::new("F-And-Natural", And, |x| (x.a.non_negative(), Holds(x.r.non_negative()))),
    Rule::new("F-And-Negative", And, |x| (both_negative(x), Holds(x.r.above(&(&x.a + &x.b))))),
    Rule::new("F-And-Overlap", And, |x| {
        (always(), Holds(x.r.at_least(&(&(&x.a + &x.b) - &ones(x)))))
    })
    .only(Unsigned),
    Rule::new("F-And-LowestBit", And, |x| {
        let negates = (&x.a + &x.b).equals(&ones(x).offset(1));
        (negates.and(&x.a.above(&Term::int(0))), Holds(x.r.above(&Term::int(0))))
    }),
    Rule::new("F-Or-Same", Or, |x| (x.a.equals(&x.b), Is(x.a.clone()))),
    Rule::new("F-Or-Sum", Or, |x| (always(), Equals(&(&x.a + &x.b) - &x.apply(And, &x.a, &x.b)))),
    Rule::new("F-Xor-Same", Xor, |x| (x.a.equals(&x.b), Is(Term::int(0)))),
    Rule::new("F-Xor-Sum", Xor, |x| {
        (always(), Equals(&(&x.a + &x.b) - &x.apply(And, &x.a, &x.b).scale(2)))
    }),
    Rule::new("F-LeftShift", ShiftLeft, |x| {
        (x.b.is(x.k), Is(x.a.scale(power_of_two(x.k)).fit(x.ty())))
    })
    .family(constant_count),
    Rule::new("F-LeftShift-0", ShiftLeft, |x| (x.a.is(0), Is(Term::int(0)))),
    Rule::new("F-LeftShift-Grows", ShiftLeft, |x| (count_from(x, 0), Holds(grows_by(x, 1))))
        .only(Mathematical),
    Rule::new("F-LeftShift-Doubles", ShiftLeft, |x| (count_from(x, 1), Holds(grows_by(x, 2))))
        .only(Mathematical),
    Rule::new("F-LeftShift-One", ShiftLeft, |x| {
        (x.a.is(1).and(&count_from(x, 0)), Holds(x.r.above(&x.b)))
    })
    .only(Unsigned),
    Rule::new("F-RightShift", ShiftRight, |x| (x.b.is(x.k), Is(x.a.div_by(&power_of_two(x.k)))))
        .family(constant_count),
    Rule::new("F-RightShift-Pos", ShiftRight, |x| {
        (x.a.non_negative(), Holds(x.r.non_negative().and(&x.r.at_most(&x.a))))
    }),
    Rule::new("F-RightShift-Neg", ShiftRight, |x| {
        (x.a.negative().and(&count_from(x, 0)), Holds(x.r.negative().and(&x.r.at_least(&x.a))))
    }),
    Rule::new("F-RightShift-HalvesPos", ShiftRight, |x| {
        (x.a.non_negative().and(&count_from(x, 1)), Holds(x.r.scale(2).at_most(&x.a)))
    }),
    Rule::new("F-RightShift-HalvesNeg", ShiftRight, |x| {
        (x.a.negative().and(&count_from(x, 1)), Holds(x.r.scale(2).at_least(&x.a.offset(-1))))
    }),
    Rule::new("F-Popcount", Popcount, |x| {
        (always(), Holds(iff(&x.a.is(0), &x.r.is(0)).and(&x.r.at_most(&x.a))))
    })
    .only(Unsigned),
    Rule::new("F-LeadingZeros", LeadingZeros, |x| {
        let top_bit = x.a.at_least(&Term::int(power_of_two(x.ty().bits - 1)));
        (always(), Holds(iff(&x.a.is(0), &x.r.is(x.ty().bits)).and(&iff(&top_bit, &x.r.is(0)))))
    })
    .only(Unsigned),
    Rule::new("F-TrailingZeros", TrailingZeros, |x| {
        let odd = x.a.mod_by(&Int::from(2)).is(1);
        (always(), Holds(iff(&x.a.is(0), &x.r.is(x.ty().bits)).and(&iff(&odd, &x.r.is(0)))))
    })
    .only(Unsigned),
];
