//! Facts that are inductive together, and the few of them that a proof needs.

use bwbv_cfg::{Evaluator, Instances, LocationId, Set, System, Term};
use bwbv_solver::{Answer, Exhausted, Solver};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Known {
    facts: Vec<Set<Term>>,
}

impl Known {
    pub fn nothing(system: &System) -> Self {
        Self { facts: vec![Set::default(); system.locations.len()] }
    }

    pub fn at(&self, location: LocationId) -> Term {
        Term::all(self.facts[location].iter().cloned())
    }

    pub fn facts(&self, location: LocationId) -> Vec<Term> {
        self.facts[location].iter().cloned().collect()
    }

    pub fn add(&mut self, location: LocationId, facts: impl IntoIterator<Item = Term>) {
        self.facts[location].extend(facts.into_iter().filter(|fact| !fact.is_true()));
    }

    /// An inductive part of the facts that still refutes each formula at its location. It is found
    /// backward from the goals: a model shows which fact is missing.
    pub fn needed_for(
        &self,
        system: &System,
        mut goals: Vec<(LocationId, Term)>,
        solver: &mut Solver,
    ) -> Result<Self, Exhausted> {
        let mut needed = Self::nothing(system);
        let mut incoming = vec![Vec::new(); system.locations.len()];
        system.transitions.iter().for_each(|step| incoming[step.target].push(step));
        let mut require = |location: LocationId,
                           facts: Vec<Term>,
                           needed: &mut Self,
                           goals: &mut Vec<(LocationId, Term)>| {
            let all = Term::all(facts.iter().cloned());
            for step in std::mem::take(&mut incoming[location]) {
                let guard = system.with_summaries(&step.guard, |end| self.at(end));
                goals.push((step.source, guard.and(&!&step.after(&all))));
                incoming[location].push(step);
            }
            needed.add(location, facts);
        };
        for end in system.procedure_ends() {
            require(end, self.facts(end), &mut needed, &mut goals);
        }
        while let Some((location, goal)) = goals.pop() {
            let added = self.missing(location, &goal, &needed, solver)?;
            if !added.is_empty() {
                require(location, added, &mut needed, &mut goals);
            }
        }
        Ok(needed)
    }

    fn missing(
        &self,
        location: LocationId,
        goal: &Term,
        needed: &Self,
        solver: &mut Solver,
    ) -> Result<Vec<Term>, Exhausted> {
        let mut spare: Vec<Term> =
            self.facts[location].difference(&needed.facts[location]).cloned().collect();
        let mut added: Vec<Term> = Vec::new();
        let instances = Instances::of(&self.facts[location], [goal]);
        let assume = |facts: &[Term]| Term::all(facts.iter().map(|fact| instances.assume(fact)));
        let before = assume(&needed.facts(location));
        let query = |added: &[Term]| [goal.clone(), before.clone(), assume(added)];
        while !spare.is_empty() {
            let violated = match solver.check(&query(&added))? {
                Answer::Unsat => break,
                answer => answer.model().and_then(|model| {
                    let mut evaluator = Evaluator::new(&model);
                    let violated = spare
                        .iter()
                        .enumerate()
                        .filter(|(_, fact)| !evaluator.holds(&instances.assume(fact)));
                    violated.min_by_key(|(_, fact)| complexity(fact)).map(|(index, _)| index)
                }),
            };
            match violated {
                Some(index) => added.push(spare.remove(index)),
                None => added.append(&mut spare),
            }
        }
        // A later fact may have made an earlier one needless.
        for index in (0..added.len().saturating_sub(1)).rev() {
            let dropped = added.remove(index);
            if !solver.refutes(&query(&added))? {
                added.insert(index, dropped);
            }
        }
        Ok(added)
    }
}

/// Roughly how long a fact is to read.
fn complexity(fact: &Term) -> usize {
    fact.to_string().len()
}
