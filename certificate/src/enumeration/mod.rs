//! Proofs by listing the states.
//!
//! The certificate says only how coarsely to look. The checker lists the states again, and finds
//! no cycle that accepts, but for those that a measure rules out.

mod cases;
mod code;
mod formulas;
mod graph;
mod range;

use bwbv_cfg::{LocationId, Map, Sort, System, Term};
use bwbv_solver::{Exhausted, Solver};
pub use cases::Outcome;
pub use formulas::Answers;
pub use graph::{Component, Graph};
pub use range::Range;

use crate::{Obligation, Rejection, malformed};

/// The most values that a variable without a partition may get from one range.
pub const WIDEST: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enumeration {
    /// The variables of which a state knows only a range; of an array among them it knows nothing.
    pub partitions: Map<Term, Partition>,
    /// Each in turn rules out steps of the cycles that are left.
    pub measures: Vec<Term>,
    pub states: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    /// Holds every value that the variable gets.
    pub bounds: Range,
    /// Where each part but the first starts, in rising order.
    pub cuts: Vec<i128>,
}

impl Partition {
    fn part(&self, value: i128) -> usize {
        self.cuts.partition_point(|cut| *cut <= value)
    }

    fn range(&self, part: usize) -> Range {
        let low = part.checked_sub(1).map_or(i128::MIN, |before| self.cuts[before]);
        let whole = Range::new(low, self.cuts.get(part).map_or(i128::MAX, |next| next - 1));
        whole.meet(self.bounds).unwrap_or(whole)
    }
}

/// Why the states cannot be listed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    #[error("`{0}` has too many values to list")]
    Wide(Term),
    #[error("the states or their steps are too many to list")]
    TooLarge,
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Finds the partition of a location's variable by its number.
struct Variables {
    partitions: Map<Term, Partition>,
    numbers: Vec<Vec<Option<usize>>>,
}

impl Variables {
    fn new(system: &System, partitions: Map<Term, Partition>) -> Self {
        let numbers = system.locations.iter().map(|location| {
            location.variables.iter().map(|variable| partitions.get_index_of(variable)).collect()
        });
        Self { numbers: numbers.collect(), partitions }
    }

    fn partition(&self, location: LocationId, variable: usize) -> Option<&Partition> {
        self.numbers[location][variable].map(|number| &self.partitions[number])
    }

    fn partition_mut(&mut self, location: LocationId, variable: usize) -> Option<&mut Partition> {
        self.numbers[location][variable].map(|number| &mut self.partitions[number])
    }
}

impl Enumeration {
    /// With more states, the formulas would run to many megabytes.
    pub const MOST_EXPORTED: usize = 2000;

    /// The graph, and what the solver has shown of the measures.
    pub(crate) fn check<'a>(
        &self,
        system: &'a System,
        solver: &mut Solver,
    ) -> Result<(Graph<'a>, Vec<Obligation>), Rejection> {
        let is_sound = |Partition { bounds, cuts }: &Partition| {
            bounds.low <= bounds.high
                && cuts.is_sorted_by(|a, b| a < b)
                && cuts.iter().all(|cut| Range::point(*cut).value() == Some(*cut))
        };
        if !self.partitions.values().all(is_sound) {
            return malformed("a variable's bounds and cuts must rise, and have at most 124 bits");
        }
        if self.measures.iter().any(|measure| measure.sort() != Sort::Int) {
            return malformed("a measure is the wrong kind of term");
        }
        let Some(mut graph) = Graph::new(system, self.partitions.clone()) else {
            return malformed("the states of a system with summaries cannot be listed");
        };
        while !graph.is_explored() && graph.steps().node_count() <= self.states {
            match graph.explore_next(WIDEST, &mut solver.budget) {
                Ok(()) => {}
                Err(Failure::Exhausted(exhausted)) => return Err(exhausted.into()),
                Err(failure) => return malformed(failure.to_string()),
            }
        }
        if graph.has_grown() {
            return malformed("a variable leaves its bounds");
        }
        if graph.steps().node_count() != self.states {
            return malformed(format!("the states do not number {}", self.states));
        }
        let mut components = graph.components(graph.steps().edge_indices());
        let (mut answers, mut obligations) = (Answers::default(), Vec::new());
        for measure in &self.measures {
            let shown;
            (components, shown) =
                graph.without_ranked(components, measure, &mut answers, solver)?;
            obligations.extend(shown);
        }
        match components.first() {
            None => Ok((graph, obligations)),
            Some(steps) => malformed(format!(
                "a cycle through {} may violate the property",
                system.locations[graph.transition(steps[0]).source].name
            )),
        }
    }

    /// All that the proof rests on, but that the graph which the claims describe has no accepting
    /// cycle. It is none if the states are too many, or hold arrays.
    pub fn obligations(
        &self,
        system: &System,
        solver: &mut Solver,
    ) -> Result<Option<Vec<Obligation>>, Rejection> {
        if self.states > Self::MOST_EXPORTED {
            return Ok(None);
        }
        let (graph, measured) = self.check(system, solver)?;
        let complete = graph.steps().node_indices().map(|state| graph.completeness(state));
        Ok(graph.memory.arrays.is_empty().then(|| complete.chain(measured).collect()))
    }
}
