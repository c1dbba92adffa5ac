//! Weakens the facts of a group of locations until every step keeps them.
//!
//! It is an iteration with widening (Cousot and Cousot, POPL 1977).

use bwbv_cfg::{Evaluator, LocationId, Map, Op, Place, Set, System, Term, Transition, Valuation};
use bwbv_search::table::limits::invariant::{MOST_CASES, MOST_EXPLORED_STEPS, MOST_IDLE_STEPS};
use bwbv_solver::{Answer, Exhausted, Solver};
use fastrand::Rng;
use itertools::Itertools;

use crate::cases::{Cases, case_condition};
use crate::concrete::random_inputs;
use crate::{Known, Templates, enabled, state_after};

pub fn has_call(step: &Transition) -> bool {
    step.guard.contains(|term| matches!(term.as_app(), Some((Op::Returns(_), _))))
}

pub struct Fixpoint<'a> {
    pub system: &'a System,
    pub known: &'a Known,
    pub cases: &'a mut Map<LocationId, Cases>,
    pub random: Rng,
}

impl Fixpoint<'_> {
    /// `steps` lead into the group. Returns false if there are too many cases.
    pub fn reach(&mut self, steps: &[&Transition], solver: &mut Solver) -> Result<bool, Exhausted> {
        let mut pending: Set<usize> = (0..steps.len())
            .sorted_by_key(|index| self.cases.contains_key(&steps[*index].source))
            .collect();
        while let Some(index) = pending.shift_remove_index(0) {
            for location in self.weaken(steps[index], solver)? {
                if self.cases[&location].elements.len() > MOST_CASES {
                    return Ok(false);
                }
                let is_summary = matches!(self.system.locations[location].place, Place::Return(_));
                pending.extend(steps.iter().positions(|step| {
                    step.source == location
                        || step.target == location
                        || is_summary && has_call(step)
                }));
            }
        }
        Ok(true)
    }

    /// Takes a step that the solver found again with other inputs, and runs on from there. That weakens
    /// many facts for the price of one query. Returns the locations whose facts changed.
    fn explore(&mut self, step: &Transition, model: &Valuation) -> Set<LocationId> {
        let system = self.system;
        let (mut changed, mut idle) = (Set::default(), 0);
        let (mut location, mut state) = (step.source, model.clone());
        for count in 0..MOST_EXPLORED_STEPS {
            let inputs = random_inputs(system, location, &mut self.random);
            let mut evaluator = Evaluator::with_inputs(&inputs, &state);
            let options = enabled(system, location, &mut evaluator)
                .into_iter()
                .map(|index| &system.transitions[index]);
            let taken = self
                .random
                .choice(options.filter(|next| self.cases.contains_key(&next.target)).collect_vec());
            let after = taken.map(|next| (next.target, state_after(system, next, &mut evaluator)));
            let is_new =
                after.as_ref().is_some_and(|(target, state)| self.cases[target].absorb(state));
            changed.extend(after.as_ref().filter(|_| is_new).map(|(target, _)| *target));
            idle = if is_new { 0 } else { idle + 1 };
            if idle == MOST_IDLE_STEPS {
                break;
            }
            (location, state) =
                after.filter(|_| count % 8 != 7).unwrap_or_else(|| (step.source, model.clone()));
        }
        changed
    }

    fn invariant(&self, location: LocationId) -> Term {
        self.cases
            .get(&location)
            .map_or(Term::bool(true), Cases::formula)
            .and(&self.known.at(location))
    }

    /// Weakens the target's invariant if the step does not keep it, and returns the locations that changed.
    fn weaken(
        &mut self,
        step: &Transition,
        solver: &mut Solver,
    ) -> Result<Set<LocationId>, Exhausted> {
        let guard = self.system.with_summaries(&step.guard, |end| self.invariant(end));
        let before = self.invariant(step.source);
        let escapes = !&step.after(&self.cases[&step.target].formula());
        let model = match solver.check(&[guard.clone(), before.clone(), escapes])? {
            Answer::Unsat => return Ok(Set::default()),
            answer => answer.model(),
        };
        let system = self.system;
        let target = &mut self.cases[&step.target];
        let only_target = Set::from_iter([step.target]);
        if let Some(model) = model
            && target.absorb(&state_after(system, step, &mut Evaluator::new(&model)))
        {
            let state = system.locations[step.source]
                .variables
                .iter()
                .map(|v| (v.clone(), Evaluator::new(&model).value(v)));
            return Ok(&only_target | &self.explore(step, &state.collect()));
        }
        // The solver gave up, or its model is of no help: keep what it can show fact by fact.
        let mut changed = false;
        let covered =
            Term::any(target.elements.keys().map(|case| case_condition(&target.predicates, case)));
        if !solver.refutes(&[guard.clone(), before.clone(), !&step.after(&covered)])? {
            *target = Cases::new(Vec::new(), Templates::default());
            target.absorb(&Valuation::default());
            return Ok(only_target);
        }
        for (case, (element, _)) in target.elements.clone() {
            let lands = step.after(&case_condition(&target.predicates, &case));
            for fact in element.facts() {
                if !solver.refutes(&[
                    guard.clone(),
                    before.clone(),
                    lands.and(&!&step.after(&fact)),
                ])? {
                    changed |= target.change(&case, |element| element.ban(fact));
                }
            }
        }
        Ok(if changed { only_target } else { Set::default() })
    }
}
