//! The paper's 24 rules.
//!
//! The paper weakens the statement around an operator. Here each rule is a fact about the result,
//! which is as strong, and stays valid under a negation and in `x = x & a`.

use bwbv_cfg::BitKind::{And, Not, Or, ShiftRight, Xor};
use bwbv_cfg::{Int, Interval, Term};

use crate::Conclusion::{Holds, Is};
use crate::Types::Signed;
use crate::{Application, Rule};

fn bit(value: &Term) -> Term {
    value.within(&Interval::between(0, 1))
}

fn both_bits(x: &Application) -> Term {
    bit(&x.a).and(&bit(&x.b))
}

fn both_natural(x: &Application) -> Term {
    x.a.non_negative().and(&x.b.non_negative())
}

pub fn both_negative(x: &Application) -> Term {
    x.a.negative().and(&x.b.negative())
}

fn mixed(x: &Application) -> Term {
    x.a.non_negative().and(&x.b.negative())
}

fn below_both(x: &Application) -> Term {
    x.r.at_most(&x.a).and(&x.r.at_most(&x.b))
}

fn above_both(x: &Application) -> Term {
    x.r.at_least(&x.a).and(&x.r.at_least(&x.b))
}

/// The shift leaves only the sign. A mathematical operand may be too large for that.
fn extracts_sign(x: &Application) -> Term {
    x.b.is(x.ty().bits - 1).and(&x.a.within(&x.ty().machine_range()))
}

pub static RULES: [Rule; 24] = [
    Rule::new("R-And-0", And, |x| (x.a.is(0), Is(Term::int(0)))),
    Rule::new("R-And-1", And, |x| (bit(&x.a).and(&x.b.is(1)), Is(x.a.clone()))),
    Rule::new("R-And-LOG", And, |x| {
        (both_bits(x), Is(x.a.is_nonzero().and(&x.b.is_nonzero()).indicator()))
    }),
    Rule::new("R-And-LBS", And, |x| {
        (x.a.non_negative().and(&x.b.is(1)), Is(x.a.mod_by(&Int::from(2))))
    }),
    Rule::new("R-Or-0", Or, |x| (x.b.is(0), Is(x.a.clone()))),
    Rule::new("R-Or-1", Or, |x| (bit(&x.a).and(&x.b.is(1)), Is(Term::int(1)))),
    Rule::new("R-Xor-0", Xor, |x| (x.b.is(0), Is(x.a.clone()))),
    Rule::new("R-Xor-Eq", Xor, |x| (bit(&x.a).and(&x.a.equals(&x.b)), Is(Term::int(0)))),
    Rule::new("R-Xor-Neq", Xor, |x| (both_bits(x).and(&!&x.a.equals(&x.b)), Is(Term::int(1)))),
    Rule::new("R-RightShift-Pos", ShiftRight, |x| {
        (x.a.non_negative().and(&extracts_sign(x)), Is(Term::int(0)))
    })
    .only(Signed),
    Rule::new("R-RightShift-Neg", ShiftRight, |x| {
        (x.a.negative().and(&extracts_sign(x)), Is(Term::int(-1)))
    })
    .only(Signed),
    Rule::new("W-And-Pos", And, |x| (both_natural(x), Holds(below_both(x)))),
    Rule::new("W-And-Neg", And, |x| (both_negative(x), Holds(below_both(x).and(&x.r.negative())))),
    Rule::new("W-And-Mix", And, |x| (mixed(x), Holds(x.r.non_negative().and(&x.r.at_most(&x.a))))),
    Rule::new("R-Or-LOG", Or, |x| {
        (both_bits(x), Holds(x.r.is(0).implies(&x.a.is(0).and(&x.b.is(0)))))
    }),
    Rule::new("W-Or-Const", Or, |x| (x.a.non_negative(), Holds(x.r.at_least(&x.b))))
        .when(|x| x.b.as_int().map(|_| 0)),
    Rule::new("W-Or-Pos", Or, |x| (both_natural(x), Holds(above_both(x)))),
    Rule::new("W-Or-Neg", Or, |x| (both_negative(x), Holds(above_both(x).and(&x.r.negative())))),
    Rule::new("W-Or-Mix", Or, |x| (mixed(x), Holds(x.r.at_least(&x.b).and(&x.r.negative())))),
    Rule::new("W-Xor-Pos", Xor, |x| (both_natural(x), Holds(x.r.non_negative()))),
    Rule::new("W-Xor-Neg", Xor, |x| (both_negative(x), Holds(x.r.non_negative()))),
    Rule::new("W-Xor-Mix", Xor, |x| (mixed(x), Holds(x.r.negative()))),
    Rule::new("W-Cpl-Pos", Not, |x| (x.a.non_negative(), Holds(x.r.negative()))).only(Signed),
    Rule::new("W-Cpl-Neg", Not, |x| (x.a.negative(), Holds(x.r.non_negative()))).only(Signed),
];
