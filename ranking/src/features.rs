//! The terms that a ranking function is a linear combination of.

use bwbv_certificate::Stride;
use bwbv_cfg::{Linear, LocationId, Map, Op, Set, Sort, System, Term};
use bwbv_invariant::{comparisons, is_over};
use bwbv_search::table::limits::ranking::MOST_APPLICATIONS;
use itertools::Itertools;

pub type Features = Map<LocationId, Vec<Term>>;

/// The variables that the strides use, and the cells and other applications that they compare.
pub fn features(system: &System, component: &[LocationId], strides: &[Stride]) -> Features {
    let changes = || {
        strides
            .iter()
            .flat_map(|stride| stride.after.iter().filter(|(variable, value)| variable != value))
    };
    let terms =
        || strides.iter().map(|stride| &stride.condition).chain(changes().map(|(_, value)| value));
    let mut used = Term::variables(terms());
    used.extend(changes().map(|(variable, _)| variable.clone()));
    let compared = comparisons(terms())
        .flat_map(Term::children)
        .flat_map(|sum| Linear::of(sum).atoms().cloned().collect_vec());
    let applications: Set<Term> =
        compared.filter(|atom| atom.as_app().is_some_and(|(op, _)| op != Op::Ite)).collect();
    let at = |location: LocationId| {
        let variables = &system.locations[location].variables;
        let scalars = variables
            .iter()
            .filter(|variable| variable.sort() == Sort::Int && used.contains(*variable));
        scalars
            .chain(
                applications.iter().filter(|term| is_over(term, variables)).take(MOST_APPLICATIONS),
            )
            .cloned()
            .collect()
    };
    component.iter().map(|location| (*location, at(*location))).collect()
}
