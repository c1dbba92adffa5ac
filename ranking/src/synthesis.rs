//! Ranks one strongly connected component: ask for a step that the candidate does not rank, add the
//! path around it, and find the next candidate. After Gonnord, Monniaux and Radanne (PLDI 2015).

use bwbv_certificate::{Stride, strides};
use bwbv_cfg::{LocationId, Map, System, Term};
use bwbv_invariant::{Known, is_over};
use bwbv_search::table::limits::ranking::MOST_PATHS;
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::features::features;
use crate::lexicographic::{Learner, Ranks};
use crate::path::{Path, Setting};

pub type Ranking = Map<LocationId, Vec<Term>>;

/// The paths that resisted; none if the solver gave up.
pub type Resisted = Vec<Path>;

pub struct Problem<'a> {
    pub system: &'a System,
    pub component: &'a [LocationId],
    pub known: &'a Known,
    pub stride: u32,
    /// The locations whose rounds are bounded.
    pub bounded: &'a [LocationId],
}

impl Problem<'_> {
    pub fn strides(&self) -> Vec<Stride> {
        strides(self.system, self.component, self.stride, self.bounded, |end| self.known.at(end))
    }

    /// What has no model if the stride respects the ranking.
    pub fn violation(&self, stride: &Stride, ranking: &Ranking) -> [Term; 3] {
        let respects = stride.respects(&ranking[&stride.source], &ranking[&stride.target]);
        [stride.condition.clone(), self.known.at(stride.source), !&respects]
    }

    /// Each of `predicates` splits the locations that have its variables.
    pub fn synthesise(
        &self,
        strides: &[Stride],
        predicates: &[Term],
        solver: &mut Solver,
    ) -> Result<Result<Ranking, Resisted>, Exhausted> {
        let own = |location: LocationId| {
            let variables = &self.system.locations[location].variables;
            (
                location,
                predicates
                    .iter()
                    .filter(|predicate| is_over(predicate, variables))
                    .cloned()
                    .collect(),
            )
        };
        let setting = Setting {
            system: self.system,
            features: features(self.system, self.component, strides),
            predicates: self.component.iter().copied().map(own).collect(),
            rules: solver.rules(),
        };
        let mut learner = Learner::new(predicates.is_empty());
        let mut ranks = Ranks::default();
        while learner.paths.len() < MOST_PATHS {
            let ranking: Ranking = setting
                .predicates
                .iter()
                .map(|(location, own)| (*location, piecewise(&ranks, *location, own)))
                .collect();
            let count = learner.paths.len();
            for stride in strides {
                match solver.check(&self.violation(stride, &ranking))? {
                    Answer::Unsat => {}
                    Answer::Sat(model) | Answer::Abstract(model) => learner
                        .paths
                        .push(setting.path(stride, &self.known.at(stride.source), &model)),
                    Answer::Unknown => return Ok(Err(Vec::new())),
                }
            }
            if learner.paths.len() == count {
                return Ok(Ok(ranking));
            }
            match learner.rank(&setting.features, solver)? {
                // The new paths taught nothing, so the solver's model was not a real step.
                Ok(next) if next == ranks => return Ok(Err(learner.paths.split_off(count))),
                Ok(next) => ranks = next,
                Err(stuck) => {
                    return Ok(Err(stuck
                        .into_iter()
                        .map(|index| learner.paths[index].clone())
                        .collect()));
                }
            }
        }
        Ok(Err(Vec::new()))
    }
}

/// The ranks of a location's cases as one list of terms. A case without a rank has zeros.
fn piecewise(ranks: &Ranks, location: LocationId, predicates: &[Term]) -> Vec<Term> {
    let cases: Vec<(&[bool], &Vec<Term>)> = ranks
        .iter()
        .filter(|(node, _)| node.0 == location)
        .map(|(node, rank)| (&node.1[..], rank))
        .collect();
    let length = cases.iter().map(|(_, rank)| rank.len()).max().unwrap_or(0);
    (0..length).map(|position| decision_tree(&cases, predicates, position)).collect()
}

/// Where only one side of a predicate has cases, it is not tested: the other may be unreachable.
fn decision_tree(cases: &[(&[bool], &Vec<Term>)], predicates: &[Term], position: usize) -> Term {
    let Some((predicate, rest)) = predicates.split_first() else {
        return cases
            .first()
            .and_then(|(_, rank)| rank.get(position))
            .cloned()
            .unwrap_or(Term::int(0));
    };
    let [holding, failing] = [true, false].map(|side| {
        let own: Vec<_> = cases
            .iter()
            .filter(|(case, _)| case[0] == side)
            .map(|(case, rank)| (&case[1..], *rank))
            .collect();
        (!own.is_empty()).then(|| decision_tree(&own, rest, position))
    });
    match (holding, failing) {
        (Some(holding), Some(failing)) => predicate.ite(&holding, &failing),
        (holding, failing) => holding.or(failing).unwrap_or(Term::int(0)),
    }
}
