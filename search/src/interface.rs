//! A system and a budget go in, and a certificate or nothing comes out.

use bwbv_certificate::Certificate;
use bwbv_cfg::{LocationId, System, Term};
use bwbv_solver::{Exhausted, Solver};

/// A search for a certificate of one system.
pub trait Search: Send {
    /// The next certificate to check; none once the search has nothing more to offer. If the
    /// solver's budget runs out, the search goes on at the next call. It is not called again after
    /// it has offered a [`Certificate::Proof`] or a [`Certificate::Bound`].
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted>;

    /// Where it is held up, if that may help another search.
    fn obstacle(&self) -> Option<Obstacle> {
        None
    }

    /// Hears where another search is held up.
    fn steer(&mut self, _obstacle: &Obstacle) {}
}

/// The component that the prover is held up at.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub locations: Vec<LocationId>,
    /// The conditions of a step there that no ranking function was found for.
    pub step: Vec<Term>,
    /// Paths there that no ranking function was found for, each with its source.
    pub paths: Vec<(LocationId, Term)>,
    /// The locations of the components that have been ranked: no counterexample ends there.
    pub ranked: Vec<LocationId>,
}

impl Obstacle {
    /// The same loops in another system of the same program.
    pub fn moved(&self, from: &System, to: &System) -> Self {
        let moved = |location: &LocationId| {
            to.locations.iter().position(|other| other.name == from.locations[*location].name)
        };
        let paths = self.paths.iter().filter_map(|(at, path)| Some((moved(at)?, path.clone())));
        Self {
            locations: self.locations.iter().filter_map(moved).collect(),
            step: self.step.clone(),
            paths: paths.collect(),
            ranked: self.ranked.iter().filter_map(moved).collect(),
        }
    }
}
