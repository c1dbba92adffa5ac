//! A lexicographic ranking function for a set of paths: rank some, drop them, and repeat on each
//! cycle that is left.
//!
//! That is the greedy method of Alias, Darte, Feautrier and Gonnord (SAS 2010).

use bwbv_cfg::{Map, Term};
use bwbv_search::table::limits::ranking::{MOST_PATHS_WITH_PHASES, MOST_PHASES};
use bwbv_solver::{Exhausted, Solver};

use crate::cycles::cycles;
use crate::farkas::{Component, component};
use crate::features::Features;
use crate::path::{Node, Path};

pub type Ranks = Map<Node, Vec<Term>>;

/// The indices of paths that form cycles which nothing ranks.
pub type Stuck = Vec<usize>;

pub struct Learner {
    most_phases: usize,
    pub paths: Vec<Path>,
    /// What was found for each set of paths, since a new path leaves most sets as they were.
    solved: Map<Vec<usize>, Component>,
}

impl Learner {
    /// Splitting cases finds phases too, so only a loop that is whole gets many.
    pub fn new(is_whole: bool) -> Self {
        Self {
            most_phases: if is_whole { MOST_PHASES } else { 2 },
            paths: Vec::new(),
            solved: Map::default(),
        }
    }

    pub fn rank(
        &mut self,
        features: &Features,
        solver: &mut Solver,
    ) -> Result<Result<Ranks, Stuck>, Exhausted> {
        let mut ranks = Ranks::default();
        let stuck =
            self.rank_some((0..self.paths.len()).collect(), features, &mut ranks, solver)?;
        Ok(stuck.map_or(Ok(ranks), Err))
    }

    /// Appends terms to the ranks of the paths' nodes, which are equally long so far.
    fn rank_some(
        &mut self,
        chosen: Vec<usize>,
        features: &Features,
        ranks: &mut Ranks,
        solver: &mut Solver,
    ) -> Result<Option<Stuck>, Exhausted> {
        if !chosen.iter().any(|index| self.paths[*index].accepting) {
            return Ok(None);
        }
        let ends = chosen
            .iter()
            .map(|index| (self.paths[*index].source.clone(), self.paths[*index].target.clone()));
        for cycle in cycles(ends) {
            for node in cycle.nodes {
                ranks.entry(node).or_default().extend(cycle.height.clone());
            }
            let inner: Vec<usize> = cycle.edges.iter().map(|edge| chosen[*edge]).collect();
            if !inner.iter().any(|index| self.paths[*index].accepting) {
                continue;
            }
            let Some(component) = self.component(&inner, features, solver)? else {
                return Ok(Some(inner));
            };
            for (node, phases) in component.phases {
                ranks.entry(node).or_default().extend(phases);
            }
            let rest = inner
                .iter()
                .zip(component.ranks)
                .filter(|(_, is_ranked)| !is_ranked)
                .map(|(index, _)| *index);
            if let Some(stuck) = self.rank_some(rest.collect(), features, ranks, solver)? {
                return Ok(Some(stuck));
            }
        }
        Ok(None)
    }

    fn component(
        &mut self,
        chosen: &[usize],
        features: &Features,
        solver: &mut Solver,
    ) -> Result<Option<Component>, Exhausted> {
        if let Some(known) = self.solved.get(chosen) {
            return Ok(Some(known.clone()));
        }
        let paths: Vec<&Path> = chosen.iter().map(|index| &self.paths[*index]).collect();
        let deepest = (MOST_PATHS_WITH_PHASES / paths.len() + 1).min(self.most_phases);
        for depth in 1..=deepest {
            if let Some(found) = component(&paths, features, depth, solver)? {
                self.solved.insert(chosen.to_vec(), found.clone());
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
