//! Ranks with single measures, which needs no linear program and keeps the operators' exact
//! meaning: take one that rises on no step, drop the steps where it falls, and repeat. Steps that
//! the solver has shown rule out most measures before it is asked about them.
//!
//! The greedy order is that of Alias, Darte, Feautrier and Gonnord (SAS 2010).

use bwbv_certificate::Stride;
use bwbv_cfg::{Evaluator, LocationId, Set, Term, Valuation};
use bwbv_invariant::is_over;
use bwbv_search::table::limits::ranking::{MOST_MEASURES, WORK_TO_SHORTEN};
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;

use crate::cycles::cycles;
use crate::synthesis::{Problem, Ranking};

/// The steps of a stride that are not ranked yet, and some of them.
struct Rest<'a> {
    stride: &'a Stride,
    invariant: Term,
    unranked: Term,
    samples: Vec<Valuation>,
}

impl Rest<'_> {
    fn rises(&self, measure: &Term) -> Term {
        measure.substitute(&self.stride.after).above(measure)
    }

    fn falls(&self, measure: &Term) -> Term {
        measure.non_negative().and(&measure.substitute(&self.stride.after).below(measure))
    }

    fn count(&self, condition: &Term) -> usize {
        self.samples.iter().filter(|sample| Evaluator::new(sample).holds(condition)).count()
    }

    /// Whether a step may satisfy the condition.
    fn allows(&mut self, condition: Term, solver: &mut Solver) -> Result<bool, Exhausted> {
        if self.count(&condition) > 0 {
            return Ok(true);
        }
        let query = [
            self.stride.condition.clone(),
            self.invariant.clone(),
            self.unranked.clone(),
            condition,
        ];
        Ok(match solver.check(&query)? {
            Answer::Unsat => false,
            answer => {
                self.samples.extend(answer.model());
                true
            }
        })
    }
}

impl Problem<'_> {
    pub fn select(
        &self,
        strides: &[Stride],
        candidates: Set<Term>,
        solver: &mut Solver,
    ) -> Result<Option<Ranking>, Exhausted> {
        let rests = strides.iter().map(|stride| Rest {
            stride,
            invariant: self.known.at(stride.source),
            unranked: Term::bool(true),
            samples: Vec::new(),
        });
        let mut ranking: Ranking =
            self.component.iter().map(|location| (*location, Vec::new())).collect();
        if !self.rank_rests(
            rests.collect(),
            &candidates.iter().collect_vec(),
            &mut ranking,
            solver,
        )? {
            return Ok(None);
        }
        self.shortened(strides, ranking, solver).map(Some)
    }

    fn rank_rests(
        &self,
        rests: Vec<Rest>,
        candidates: &[&Term],
        ranking: &mut Ranking,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        let mut left = Vec::new();
        for mut rest in rests {
            left.extend(rest.allows(Term::bool(true), solver)?.then_some(Some(rest)));
        }
        let accepts = |rest: &Rest| !rest.stride.accepting.is_false();
        if !left.iter().flatten().any(accepts) {
            return Ok(true);
        }
        for cycle in
            cycles(left.iter().flatten().map(|rest| (rest.stride.source, rest.stride.target)))
        {
            cycle.nodes.iter().for_each(|location| ranking[location].extend(cycle.height.clone()));
            let mut inner =
                cycle.edges.iter().filter_map(|index| left[*index].take()).collect_vec();
            if !inner.iter().any(accepts) {
                continue;
            }
            let Some(measure) = self.choose(&cycle.nodes, &mut inner, candidates, solver)? else {
                return Ok(false);
            };
            cycle.nodes.iter().for_each(|location| ranking[location].push(measure.clone()));
            for rest in &mut inner {
                let stays = !&rest.falls(measure);
                rest.samples.retain(|sample| Evaluator::new(sample).holds(&stays));
                rest.unranked = rest.unranked.and(&stays);
            }
            let others = candidates.iter().copied().filter(|other| *other != measure).collect_vec();
            if !self.rank_rests(inner, &others, ranking, solver)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A measure that never rises and sometimes falls; first those that fall on most samples.
    fn choose<'c>(
        &self,
        locations: &[LocationId],
        rests: &mut [Rest],
        candidates: &[&'c Term],
        solver: &mut Solver,
    ) -> Result<Option<&'c Term>, Exhausted> {
        let is_defined = |measure: &&Term| {
            locations.iter().all(|at| is_over(measure, &self.system.locations[*at].variables))
        };
        let mut open =
            candidates.iter().copied().filter(is_defined).take(MOST_MEASURES).collect_vec();
        // A step that comes back at once needs a measure of its own, now or in an inner cycle.
        let is_hopeless = |rest: &Rest| {
            let Stride { source, target, accepting, .. } = rest.stride;
            let own = candidates
                .iter()
                .filter(|measure| is_over(measure, &self.system.locations[*source].variables));
            source == target
                && rest.count(&accepting.and(&!&Term::any(own.map(|measure| rest.falls(measure)))))
                    > 0
        };
        if rests.iter().any(is_hopeless) {
            return Ok(None);
        }
        open.sort_by_cached_key(|measure| {
            rests.iter().map(|rest| rest.count(&!&rest.falls(measure))).sum::<usize>()
        });
        'measures: for measure in open {
            solver.budget.spend(1)?;
            if rests.iter().any(|rest| rest.count(&rest.rises(measure)) > 0) {
                continue;
            }
            for rest in rests.iter_mut() {
                if rest.allows(rest.rises(measure), solver)? {
                    continue 'measures;
                }
            }
            for rest in rests.iter_mut() {
                if rest.allows(rest.falls(measure), solver)? {
                    return Ok(Some(measure));
                }
            }
        }
        Ok(None)
    }

    /// Drops the positions of the ranks that later ones make needless.
    fn shortened(
        &self,
        strides: &[Stride],
        mut ranking: Ranking,
        solver: &mut Solver,
    ) -> Result<Ranking, Exhausted> {
        let length = ranking.values().map(Vec::len).max().unwrap_or(0);
        solver.within(WORK_TO_SHORTEN.min(solver.budget.remaining() / 2), |solver| {
            'positions: for position in (0..length.saturating_sub(1)).rev() {
                let mut shorter = ranking.clone();
                shorter
                    .values_mut()
                    .filter(|rank| rank.len() > position)
                    .for_each(|rank| drop(rank.remove(position)));
                for stride in strides {
                    if !solver.refutes(&self.violation(stride, &shorter))? {
                        continue 'positions;
                    }
                }
                ranking = shorter;
            }
            Ok(())
        })?;
        Ok(ranking)
    }
}
