//! The searches under one interface, and what each costs.

use bwbv_certificate::Certificate;
use bwbv_cfg::{Sort, System, Term};
use bwbv_finite::{StateSearch, SymbolicSearch};
use bwbv_lasso::{BoundedSearch, RandomSearch};
use bwbv_ranking::{BoundSearch, Obstacle, Prover, UniversalSearch};
use bwbv_solver::{Exhausted, Solver};

use super::Variant;

/// In the order in which they take their turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    RandomRuns,
    Ranking,
    BoundedRuns,
    Unrolling,
    Universal,
    States,
    Ranges,
    Diagrams,
    /// Checks again, for longer, a certificate that the checker could not decide.
    Recheck,
}

impl Method {
    pub fn for_variant(variant: Variant) -> &'static [Self] {
        match variant {
            Variant::Exact => &[
                Self::RandomRuns,
                Self::Ranking,
                Self::BoundedRuns,
                Self::Unrolling,
                Self::Universal,
                Self::States,
                Self::Ranges,
                Self::Diagrams,
            ],
            Variant::Summaries => &[Self::Ranking, Self::Universal],
            _ => &[Self::RandomRuns, Self::BoundedRuns],
        }
    }

    /// The work of a turn, counted from 0. The first is a short one, which settles most tasks, and
    /// after the second each is twice as long as the one before.
    pub fn slice(self, turn: u32) -> u64 {
        let (first, second) = match self {
            Self::RandomRuns => (6_000, 100_000),
            Self::Ranking => (210_000, 900_000),
            Self::BoundedRuns | Self::Recheck => (0, 160_000),
            Self::Ranges => (800_000, 800_000),
            Self::States => (100_000, 800_000),
            Self::Diagrams => (0, 300_000),
            Self::Unrolling => (0, 200_000),
            Self::Universal => (0, 1_000_000),
        };
        turn.checked_sub(1).map_or(first, |later| second << later.min(20))
    }

    /// The turn with which it starts. A listing tells a reader less than a rank does, so it waits,
    /// unless the steps are so large that the solver is slow on them.
    pub fn first_turn(self, system: &System) -> u32 {
        match self {
            Self::Ranges | Self::States => u32::from(!has_large_steps(system)),
            _ => u32::from(self.slice(0) == 0),
        }
    }

    /// A factor for the slices, where the other searches seldom succeed.
    pub fn weight(self, system: &System) -> u64 {
        let mut variables = system.locations.iter().flat_map(|location| &location.variables);
        match self {
            // Random runs miss the bytes that a buffer must hold.
            Self::BoundedRuns if variables.any(|variable| variable.sort() == Sort::Array) => 3,
            Self::Universal if UniversalSearch::follows_links(system) => 4,
            Self::Ranges if has_large_steps(system) => 20,
            _ => 1,
        }
    }

    pub fn activity(self) -> &'static str {
        match self {
            Self::RandomRuns => "running on random inputs",
            Self::Ranking => "looking for invariants and ranking functions",
            Self::BoundedRuns => "asking Z3 for a lasso",
            Self::States => "listing the states",
            Self::Ranges => "listing the states, with wide variables as ranges",
            Self::Diagrams => "going backward with decision diagrams",
            Self::Unrolling => "looking for a bound on the length of runs",
            Self::Universal => "looking for facts about every cell",
            Self::Recheck => "checking a certificate again",
        }
    }
}

fn has_large_steps(system: &System) -> bool {
    const MANY_TERMS: usize = 1000;
    system.transitions.iter().any(|step| Term::subterms(step.terms()).nth(MANY_TERMS).is_some())
}

pub enum Search<'a> {
    RandomRuns(RandomSearch<'a>),
    Ranking(Box<Prover<'a>>),
    BoundedRuns(BoundedSearch<'a>),
    States(Box<StateSearch<'a>>),
    Diagrams(Box<SymbolicSearch<'a>>),
    Unrolling(BoundSearch<'a>),
    Universal(UniversalSearch<'a>),
    Found(Option<Certificate>),
}

impl<'a> Search<'a> {
    pub fn new(method: Method, system: &'a System) -> Self {
        match method {
            Method::RandomRuns => Self::RandomRuns(RandomSearch::new(system)),
            Method::Ranking => Self::Ranking(Prover::new(system).into()),
            Method::BoundedRuns => Self::BoundedRuns(BoundedSearch::new(system)),
            Method::States => Self::States(StateSearch::fine(system).into()),
            Method::Ranges => Self::States(StateSearch::coarse(system).into()),
            Method::Diagrams => Self::Diagrams(SymbolicSearch::new(system).into()),
            Method::Unrolling => Self::Unrolling(BoundSearch::new(system)),
            Method::Universal => Self::Universal(UniversalSearch::new(system)),
            Method::Recheck => Self::Found(None),
        }
    }

    /// The next certificate to check; none once the search has nothing more to offer.
    pub fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        let only = match self {
            Self::RandomRuns(search) => {
                return Ok(search.refute(solver)?.map(Certificate::Counterexample));
            }
            Self::BoundedRuns(search) => {
                return Ok(search.refute(solver)?.map(Certificate::Counterexample));
            }
            Self::States(search) => return search.next(solver),
            Self::Found(certificate) => return Ok(certificate.take()),
            Self::Ranking(search) => search.prove(solver)?.map(Certificate::Proof),
            Self::Diagrams(search) => search.prove(solver)?.map(Certificate::Proof),
            Self::Universal(search) => search.prove(solver)?.map(Certificate::Proof),
            Self::Unrolling(search) => search.prove(solver)?.map(Certificate::Bound),
        };
        if only.is_some() {
            *self = Self::Found(None);
        }
        Ok(only)
    }

    /// Turns the search for a lasso to where the proof fails.
    pub fn steer(&mut self, obstacle: &Obstacle) {
        if let Self::BoundedRuns(search) = self {
            search.focus(&obstacle.locations, &obstacle.ranked);
            search.suspect(&obstacle.paths);
        }
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        if let Self::Ranking(prover) = self { prover.obstacle() } else { None }
    }
}
