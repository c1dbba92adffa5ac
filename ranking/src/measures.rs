//! Terms that may fall in a loop: what its tests leave to go, its variables, and counts of bits.

use bwbv_bwb::Mode;
use bwbv_certificate::Stride;
use bwbv_cfg::{BitKind, BitOp, Int, IntType, Linear, Op, Set, Sort, Term};
use bwbv_invariant::{comparisons, is_over_state};
use itertools::Itertools;

/// The simplest come first. Each is non-negative where that is plain to arrange.
pub fn candidates(strides: &[Stride], invariants: &[Term], rules: Mode) -> Set<Term> {
    let updates = strides.iter().flat_map(|stride| &stride.after);
    let updates = updates.filter(|(variable, value)| variable != value).collect_vec();
    let changed: Set<&Term> = updates.iter().map(|(variable, _)| *variable).collect();
    let values = || updates.iter().map(|(_, value)| *value);
    let moduli: Set<&Int> =
        Term::subterms(values()).filter_map(|term| Some(term.as_division(Op::Mod)?.1)).collect();

    let tests = comparisons(strides.iter().map(|stride| &stride.condition).chain(invariants));
    let tests = tests.filter(|test| is_over_state(test)).filter_map(Term::as_app).collect_vec();
    let mut all = Set::default();
    for (op, operands) in &tests {
        all.extend([operands[0].clone(), -&operands[0]]);
        // A constant of -1 only says that the comparison was strict.
        if *op == Op::NonNegative && Linear::of(&operands[0]).constant == Int::NEG_ONE {
            all.insert_before(all.len().saturating_sub(2), operands[0].offset(1));
        }
    }
    let compared = tests
        .iter()
        .flat_map(|(_, operands)| Linear::of(&operands[0]).atoms().cloned().collect_vec());
    let scalars = changed.iter().copied().filter(|variable| variable.sort() == Sort::Int).cloned();
    let atoms: Set<Term> = compared.chain(scalars).collect();
    all.extend(atoms.iter().flat_map(|atom| [above_lowest(atom), above_lowest(&-atom)]));
    for ((_, operands), modulus) in
        itertools::iproduct!(tests.iter().filter(|(op, _)| *op == Op::Zero), &moduli)
    {
        all.extend([operands[0].mod_by(modulus), (-&operands[0]).mod_by(modulus)]);
    }

    let is_bit_level =
        |term: &Term| matches!(term.as_app(), Some((Op::Bit(_) | Op::Mod | Op::Div, _)));
    let words = updates.iter().filter(|(variable, value)| {
        rules == Mode::Full && variable.sort() == Sort::Int && value.contains(is_bit_level)
    });
    let kinds = [BitKind::TrailingZeros, BitKind::LeadingZeros];
    for (kind, (word, _)) in itertools::iproduct!(kinds, words) {
        let bits =
            word.range().width().map_or(32, |width| width - u32::from(word.range().is_natural()));
        let count =
            Term::bitwise(BitOp::exact(kind, IntType::unsigned(bits.max(8))), &[(*word).clone()]);
        all.extend([above_lowest(&-&count), count]);
    }
    // These fall once, at the end of a phase: when a value is first reduced, or a test turns.
    all.extend(itertools::iproduct!(&atoms, moduli).map(|(atom, modulus)| atom.div_by(modulus)));
    let turns = tests.iter().map(|(op, operands)| Term::apply(*op, operands));
    all.extend(turns.flat_map(|test| [test.indicator(), (!&test).indicator()]));
    all.retain(|term| term.contains(|part| changed.contains(part)));
    all
}

fn above_lowest(term: &Term) -> Term {
    term.offset(-term.range().low.clone().unwrap_or_default())
}
