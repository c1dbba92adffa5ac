//! Ranks one strongly connected component: ask for a step that the candidate does not rank, add the
//! path around it, and find the next candidate. After Gonnord, Monniaux and Radanne (PLDI 2015).

use bwbv_certificate::{Stride, strides};
use bwbv_cfg::{Int, Linear, LocationId, Map, Op, System, Term};
use bwbv_invariant::{Known, is_over};
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::features::{Measures, features};
use crate::lexicographic::{Learner, Ranks};
use crate::path::{Path, Setting};

const MOST_PATHS: usize = 400;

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

    /// Each of `predicates` splits the locations that have its variables. With `measures`,
    /// bit-level terms are tried where linear ones fail.
    pub fn rank(
        &self,
        predicates: &[Term],
        measures: Measures,
        solver: &mut Solver,
    ) -> Result<Result<Ranking, Resisted>, Exhausted> {
        let strides = self.strides();
        if let Some(ranking) = self.counter(&strides, solver)? {
            return Ok(Ok(ranking));
        }
        let first = self.rank_with(&strides, predicates, Measures::None, solver)?;
        let is_nonlinear = |term: &Term| {
            matches!(term.as_app(), Some((Op::Bit(_) | Op::Mod | Op::Div | Op::Mul, _)))
        };
        let mut terms = Term::subterms(
            strides.iter().flat_map(|stride| stride.after.values().chain([&stride.condition])),
        );
        if measures != Measures::None
            && first.as_ref().is_err_and(|paths| !paths.is_empty())
            && terms.any(is_nonlinear)
        {
            return Ok(self.rank_with(&strides, predicates, measures, solver)?.or(first));
        }
        Ok(first)
    }

    /// Most loops move one side of a bound by a constant, which needs no linear program to see.
    fn counter(
        &self,
        strides: &[Stride],
        solver: &mut Solver,
    ) -> Result<Option<Ranking>, Exhausted> {
        let [stride] = strides else { return Ok(None) };
        let variables = &self.system.locations[stride.source].variables;
        for conjunct in
            stride.condition.conjuncts().into_iter().filter(|_| self.component.len() == 1)
        {
            let (test, holds) = conjunct.polarity();
            let Some((Op::NonNegative, [sum])) = test.as_app().filter(|_| is_over(test, variables))
            else {
                continue;
            };
            let slack = if holds { sum.clone() } else { (-sum).offset(-1) };
            if (&slack.substitute(&stride.after) - &slack).range().at_most(&Int::NEG_ONE) {
                // A constant of -1 only says that the comparison was strict.
                let rank = vec![if Linear::of(&slack).constant == Int::NEG_ONE {
                    slack.offset(1)
                } else {
                    slack
                }];
                if solver.refutes(&[stride.condition.clone(), !&stride.respects(&rank, &rank)])? {
                    return Ok(Some(Ranking::from_iter([(stride.source, rank)])));
                }
            }
        }
        Ok(None)
    }

    fn rank_with(
        &self,
        strides: &[Stride],
        predicates: &[Term],
        measures: Measures,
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
            features: features(self.system, self.component, strides, measures, solver.rules()),
            predicates: self.component.iter().copied().map(own).collect(),
            measures: measures != Measures::None,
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
            bwbv_cfg::trace!(
                2,
                "    try {ranking:?} left {} last {:?}",
                solver.budget.remaining(),
                learner.paths.last().map(|p| (
                    p.polyhedron.formula(),
                    p.after.iter().map(|a| a.clone().into_term()).collect::<Vec<_>>()
                ))
            );
            for stride in strides {
                let invariant = self.known.at(stride.source);
                let respects = stride.respects(&ranking[&stride.source], &ranking[&stride.target]);
                match solver.check(&[stride.condition.clone(), invariant.clone(), !&respects])? {
                    Answer::Unsat => {}
                    Answer::Sat(model) | Answer::Abstract(model) => {
                        learner.paths.push(setting.path(stride, &invariant, &model, solver)?)
                    }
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
