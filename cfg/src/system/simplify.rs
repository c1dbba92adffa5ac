//! Passes that shrink a system and keep its violating runs.

use std::collections::BTreeSet;

use super::{LocationId, Place, State, System, Transition};
use crate::{Rewriter, Set, Term};

impl System {
    /// Propagates constants, and drops what cannot matter to a run that accepts for ever.
    pub fn simplified(self) -> Self {
        self.with_constants_folded().pruned().sliced()
    }

    /// Conditional constant propagation (Wegman and Zadeck, 1991). It drops the transitions that
    /// it finds unreachable.
    pub fn with_constants_folded(mut self) -> Self {
        let mut constants: Vec<Option<State>> = vec![None; self.locations.len()];
        constants[Self::START] = Some(State::default());
        let mut pending = BTreeSet::from([Self::START]);
        while let Some(location) = pending.pop_first() {
            let known = constants[location].clone().unwrap_or_default();
            let mut rewriter = Rewriter::substituting(&known);
            for (_, transition) in self.outgoing(location) {
                if rewriter.rewrite(&transition.guard).is_false() {
                    continue;
                }
                let mut after = |variable: &Term| match transition.updates.get(variable) {
                    Some(value) => Some(rewriter.rewrite(value)).filter(Term::is_ground),
                    None => known.get(variable).cloned(),
                };
                let target = transition.target;
                if let Some(before) = &mut constants[target] {
                    let count = before.len();
                    before.retain(|variable, value| after(variable).as_ref() == Some(value));
                    pending.extend((before.len() < count).then_some(target));
                } else {
                    let variables = self.locations[target].variables.iter();
                    constants[target] =
                        Some(variables.filter_map(|v| Some((v.clone(), after(v)?))).collect());
                    pending.insert(target);
                }
            }
        }
        self.transitions.retain_mut(|transition| {
            let Some((known, later)) =
                constants[transition.source].as_ref().zip(constants[transition.target].as_ref())
            else {
                return false;
            };
            let mut rewriter = Rewriter::substituting(known);
            transition.rewrite(|term| rewriter.rewrite(term));
            let target = &self.locations[transition.target];
            let is_needed = |variable: &Term| {
                target.variables.contains(variable)
                    && (matches!(target.place, Place::Return(_)) || !later.contains_key(variable))
            };
            for (variable, value) in known.iter().filter(|(variable, _)| is_needed(variable)) {
                transition.updates.entry(variable.clone()).or_insert_with(|| value.clone());
            }
            transition.updates.retain(|variable, _| is_needed(variable));
            !transition.guard.is_false()
        });
        for (location, known) in self.locations.iter_mut().zip(&constants) {
            if let Some(known) =
                known.as_ref().filter(|_| !matches!(location.place, Place::Return(_)))
            {
                location.variables.retain(|variable| !known.contains_key(variable));
            }
        }
        Self::new(self.locations, self.transitions, self.interfaces)
    }

    /// Keeps the start, and the locations that lead to an accepting cycle or a procedure's end.
    fn pruned(mut self) -> Self {
        let mut useful = vec![false; self.locations.len()];
        for component in self.components().iter().rev() {
            let is_useful = self.inside(component).any(|(_, transition)| transition.accepting)
                || component.iter().any(|&location| {
                    matches!(self.locations[location].place, Place::Return(_))
                        || self.outgoing(location).any(|(_, transition)| useful[transition.target])
                });
            component.iter().for_each(|location| useful[*location] = is_useful);
        }
        useful[Self::START] = true;
        let kept: Set<LocationId> =
            (0..useful.len()).filter(|location| useful[*location]).collect();
        let transitions = self.transitions.drain(..).filter_map(|transition| {
            let (source, target) =
                kept.get_index_of(&transition.source).zip(kept.get_index_of(&transition.target))?;
            Some(Transition { source, target, ..transition })
        });
        let transitions = transitions.collect();
        Self::new(
            kept.iter().map(|l| self.locations[*l].clone()).collect(),
            transitions,
            self.interfaces,
        )
    }

    /// Keeps the variables that some later guard depends on.
    fn sliced(mut self) -> Self {
        let mut needed: Vec<Set<Term>> = (self.locations.iter())
            .map(|location| match location.place {
                Place::Return(procedure) => {
                    self.interfaces[procedure as usize].iter().cloned().collect()
                }
                _ => Set::default(),
            })
            .collect();
        let mut incoming = vec![Vec::new(); self.locations.len()];
        self.transitions.iter().for_each(|transition| incoming[transition.target].push(transition));
        let mut pending: BTreeSet<LocationId> = (0..self.locations.len()).collect();
        while let Some(location) = pending.pop_last() {
            for transition in &incoming[location] {
                let values =
                    needed[location].iter().map(|v| transition.updates.get(v).unwrap_or(v));
                let read = Term::variables([&transition.guard].into_iter().chain(values));
                let count = needed[transition.source].len();
                needed[transition.source]
                    .extend(read.into_iter().filter(|variable| !variable.is_input()));
                pending
                    .extend((needed[transition.source].len() > count).then_some(transition.source));
            }
        }
        for transition in &mut self.transitions {
            let needed = &needed[transition.target];
            transition
                .updates
                .retain(|variable, value| variable != value && needed.contains(variable));
        }
        for (location, mut variables) in self.locations.iter_mut().zip(needed) {
            variables.sort_by(|a, b| a.name().cmp(b.name()));
            location.variables = variables;
        }
        self
    }
}
