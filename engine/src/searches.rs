//! Starts the search for each method of the table, and fits its turns to the system.

use std::sync::Arc;

use bwbv_cfg::{Sort, System, Term};
use bwbv_finite::{StateSearch, SymbolicSearch};
use bwbv_lasso::{BoundedSearch, RandomSearch};
use bwbv_ranking::{BoundSearch, Prover, UniversalSearch};
use bwbv_search::table::limits::engine::{LARGE_STEP, LATE_TURN};
use bwbv_search::table::methods::{
    Entry, FACTOR_FOR_ARRAYS, FACTOR_FOR_LARGE_STEPS, FACTOR_FOR_LISTS, Method, Role,
};
use bwbv_search::{Pace, Search};
use bwbv_verdict::{Variant, View};

pub fn start(method: Method, system: &System) -> Box<dyn Search + '_> {
    match method {
        Method::RandomRuns => Box::new(RandomSearch::new(system)),
        Method::Ranking => Box::new(Prover::new(system)),
        Method::BoundedRuns => Box::new(BoundedSearch::new(system)),
        Method::Unrolling => Box::new(BoundSearch::new(system)),
        Method::Universal => Box::new(UniversalSearch::new(system)),
        Method::States => Box::new(StateSearch::fine(system)),
        Method::Ranges => Box::new(StateSearch::coarse(system)),
        Method::Diagrams => Box::new(SymbolicSearch::new(system)),
    }
}

/// The pace of a method in one of the views, and its first turn; none if it is of no use there.
pub fn turns(entry: &Entry, view: &View, all: &[Arc<View>]) -> Option<(Pace, u32)> {
    let has = |variant| all.iter().any(|other| other.variant == variant);
    let is_late = match (view.variant, entry.role) {
        // With the call stack in arrays, ranking seldom works.
        (Variant::Exact, Role::Proves) => has(Variant::Summaries),
        // What these find in the exact view mostly serves to explain an UNKNOWN.
        (Variant::Exact, Role::Refutes) => has(Variant::NoMishap),
        (Variant::Exact, Role::Exact) | (Variant::Summaries, Role::Proves) => false,
        (Variant::Summaries, _) | (_, Role::Proves | Role::Exact) => return None,
        (_, Role::Refutes) => false,
    };
    let system = &view.system;
    let first = match entry.method {
        _ if is_late => LATE_TURN,
        Method::Ranges | Method::States => u32::from(!has_large_steps(system)),
        _ => u32::from(entry.pace.first == 0),
    };
    Some((entry.pace, first))
}

/// What the work of a method's turns is multiplied by, where the others seldom succeed.
pub fn factor(method: Method, system: &System) -> u64 {
    let mut variables = system.locations.iter().flat_map(|location| &location.variables);
    match method {
        Method::BoundedRuns if variables.any(|own| own.sort() == Sort::Array) => FACTOR_FOR_ARRAYS,
        Method::Universal if UniversalSearch::follows_links(system) => FACTOR_FOR_LISTS,
        Method::Ranges if has_large_steps(system) => FACTOR_FOR_LARGE_STEPS,
        _ => 1,
    }
}

fn has_large_steps(system: &System) -> bool {
    system.transitions.iter().any(|step| Term::subterms(step.terms()).nth(LARGE_STEP).is_some())
}
