//! The terms that a ranking function is a linear combination of.

use bwbv_bwb::Mode;
use bwbv_certificate::Stride;
use bwbv_cfg::{BitKind, BitOp, IntType, Linear, LocationId, Map, Op, Set, Sort, System, Term};
use bwbv_invariant::{comparisons, is_over};

const MOST_EXTRA: usize = 16;

/// Which bit-level terms may be part of a rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measures {
    None,
    /// Distances around a wrap, and trailing zeros.
    Cheap,
    /// Population counts too, which are hard for a SAT solver.
    All,
}

pub type Features = Map<LocationId, Vec<Term>>;

/// The variables that the strides use, and the cells and other applications that they compare.
pub fn features(
    system: &System,
    component: &[LocationId],
    strides: &[Stride],
    measures: Measures,
    rules: Mode,
) -> Features {
    let changes = || {
        strides
            .iter()
            .flat_map(|stride| stride.after.iter().filter(|(variable, value)| variable != value))
    };
    let terms =
        || strides.iter().map(|stride| &stride.condition).chain(changes().map(|(_, value)| value));
    let mut used = Term::variables(terms());
    used.extend(changes().map(|(variable, _)| variable.clone()));
    let tests: Vec<(Op, &Term)> = comparisons(terms())
        .filter_map(|test| test.as_app().map(|(op, operands)| (op, &operands[0])))
        .collect();
    let compared =
        tests.iter().flat_map(|(_, sum)| Linear::of(sum).atoms().cloned().collect::<Vec<_>>());
    let mut extra: Set<Term> =
        compared.filter(|atom| atom.as_app().is_some_and(|(op, _)| op != Op::Ite)).collect();
    if measures != Measures::None {
        let moduli: Set<_> = Term::subterms(changes().map(|(_, value)| value))
            .filter_map(|term| Some(term.as_division(Op::Mod)?.1))
            .collect();
        for (difference, modulus) in
            itertools::iproduct!(tests.iter().filter(|(op, _)| *op == Op::Zero), &moduli)
        {
            extra.extend([difference.1.mod_by(modulus), (-difference.1).mod_by(modulus)]);
        }
    }
    if measures != Measures::None && rules == Mode::Full {
        let is_bit_level = |term: &Term| matches!(term.as_app(), Some((Op::Bit(_) | Op::Mod, _)));
        for (variable, _) in changes().filter(|(variable, value)| {
            variable.sort() == Sort::Int && value.contains(is_bit_level)
        }) {
            let bits = variable
                .range()
                .width()
                .map_or(32, |width| width - u32::from(variable.range().is_natural()));
            let count = |kind| {
                Term::bitwise(
                    BitOp::exact(kind, IntType::unsigned(bits)),
                    std::slice::from_ref(variable),
                )
            };
            extra.extend(
                [BitKind::TrailingZeros]
                    .into_iter()
                    .chain((measures == Measures::All).then_some(BitKind::Popcount))
                    .filter(|_| bits >= 8)
                    .map(count),
            );
        }
    }
    let at = |location: LocationId| {
        let variables = &system.locations[location].variables;
        let scalars = variables
            .iter()
            .filter(|variable| variable.sort() == Sort::Int && used.contains(*variable));
        scalars
            .chain(extra.iter().filter(|term| is_over(term, variables)).take(MOST_EXTRA))
            .cloned()
            .collect()
    };
    component.iter().map(|location| (*location, at(*location))).collect()
}
