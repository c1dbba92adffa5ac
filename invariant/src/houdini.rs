//! The largest set of conjectures that every step keeps: Houdini, from Flanagan and Leino (FME 2001).

use bwbv_cfg::{Evaluator, Instances, LocationId, Rewriter, Set, System, Term, Transition};
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;

use crate::Known;
use crate::conjectures::Conjectures;

/// It keeps its progress when its budget runs out.
pub struct Houdini<'a> {
    system: &'a System,
    conjectures: Conjectures,
    /// None at a location that no step has been seen to reach.
    facts: Vec<Option<Vec<Term>>>,
    /// The steps that may not keep the facts.
    pending: Set<usize>,
    /// How many locations are rid of their redundant facts.
    pruned: usize,
}

impl<'a> Houdini<'a> {
    /// None if the system suggests no fact about its arrays.
    pub fn new(system: &'a System) -> Option<Self> {
        let conjectures = Some(Conjectures::new(system)).filter(|all| !all.is_empty())?;
        let mut facts = vec![None; system.locations.len()];
        facts[System::START] = Some(Vec::new());
        let pending = system.outgoing(System::START).map(|(index, _)| index).collect();
        Some(Self { system, conjectures, facts, pending, pruned: 0 })
    }

    pub fn infer(&mut self, solver: &mut Solver) -> Result<Known, Exhausted> {
        let order: Set<LocationId> = self.system.components().concat().into_iter().collect();
        let steps = &self.system.transitions;
        while let Some(&index) =
            self.pending.iter().min_by_key(|index| order.get_index_of(&steps[**index].target))
        {
            if self.weaken(&steps[index], solver)? {
                self.pending
                    .extend(self.system.outgoing(steps[index].target).map(|(next, _)| next));
            } else {
                self.pending.shift_remove(&index);
            }
        }
        while let Some(facts) = self.facts.get_mut(self.pruned) {
            prune(facts.get_or_insert_with(|| vec![Term::bool(false)]), solver)?;
            self.pruned += 1;
        }
        let mut known = Known::nothing(self.system);
        for (location, facts) in self.facts.iter().enumerate() {
            known.add(location, facts.iter().flatten().cloned());
        }
        Ok(known)
    }

    /// Drops facts that the step does not keep, and returns whether the target's facts changed.
    fn weaken(&mut self, step: &Transition, solver: &mut Solver) -> Result<bool, Exhausted> {
        let guard = self.system.with_summaries(&step.guard, |_| Term::bool(true));
        let before = self.facts[step.source].clone().unwrap_or_default();
        let mut escapes = |goals: &[Term]| {
            // The goals' conjunction may simplify to false, and then reads no cell.
            let assumed = Instances::assume_all(&before, step.terms().chain(goals).collect_vec());
            solver.check(&[guard.clone(), assumed, !&Term::all(goals.iter().cloned())])
        };
        let Some(facts) = &mut self.facts[step.target] else {
            let is_reached = !escapes(&[Term::bool(false)])?.is_unsat();
            let variables = &self.system.locations[step.target].variables;
            self.facts[step.target] = is_reached.then(|| self.conjectures.over(variables));
            return Ok(is_reached);
        };
        let mut forward = Rewriter::substituting(&step.updates);
        let after = facts.iter().map(|fact| forward.rewrite(fact)).collect_vec();
        let mut kept = match escapes(&after)? {
            Answer::Unsat => return Ok(false),
            answer => answer.model().map_or_else(Vec::new, |model| {
                let mut evaluator = Evaluator::new(&model);
                after.iter().map(|fact| evaluator.holds(fact)).collect()
            }),
        };
        if !kept.contains(&false) {
            kept = after
                .iter()
                .map(|fact| Ok(escapes(std::slice::from_ref(fact))?.is_unsat()))
                .try_collect()?;
        }
        *facts = facts
            .iter()
            .zip(&kept)
            .filter(|(_, kept)| **kept)
            .map(|(fact, _)| fact.clone())
            .collect();
        Ok(kept.contains(&false))
    }
}

/// Drops the facts that the others imply, the last first.
fn prune(facts: &mut Vec<Term>, solver: &mut Solver) -> Result<(), Exhausted> {
    for index in (0..facts.len()).rev() {
        let is_universal = facts[index].is_universal();
        let usable = |fact: &&Term| is_universal || !fact.is_universal();
        let mut query = facts[..index].iter().filter(usable).cloned().collect_vec();
        query.push(
            Term::all(facts[index + 1..].iter().filter(usable).cloned()).and(&!&facts[index]),
        );
        if solver.refutes(&query)? {
            facts.remove(index);
        }
    }
    Ok(())
}
