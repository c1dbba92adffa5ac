//! Moves choices into operands: `c ? x & m : x` is `x & (c ? m : ~0)`. The rules then bound a row
//! of conditional updates step by step, where a solver would try their combinations.

use bwbv_cfg::{BitKind, Int, Op, Rewriter, Term};

pub fn without_diamonds(formulas: &[Term]) -> Vec<Term> {
    let mut rewriter = Rewriter::new(|term: &Term| {
        let (Op::Ite, [test, then, otherwise]) = term.as_app()? else { return None };
        conditional_update(test, then, otherwise)
            .or_else(|| conditional_update(&!test, otherwise, then))
    });
    formulas.iter().map(|formula| rewriter.rewrite(formula)).collect()
}

fn conditional_update(test: &Term, new: &Term, old: &Term) -> Option<Term> {
    let (op, operands) =
        new.as_bitwise().filter(|(op, _)| op.kind.is_commutative() && !op.opaque)?;
    let other = &operands[1 - operands.iter().position(|operand| operand == old)?];
    let neutral = if op.kind == BitKind::And { op.ty.wrap(&Int::NEG_ONE) } else { Int::ZERO };
    Some(Term::bitwise(op, &[old.clone(), test.ite(other, &Term::int(neutral))]))
}
