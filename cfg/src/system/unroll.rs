//! The runs of a given length from one location, as terms.

use super::{LocationId, State, System, Transition};
use crate::{Map, Rewriter, Term};

/// The runs that are at one location after some steps.
#[derive(Clone, Debug)]
pub struct Reached {
    pub condition: Term,
    /// Some such run has taken an accepting transition.
    pub accepted: Term,
    pub state: State,
}

/// Step `n`, counted from 1, reads copy `n` of each input.
pub struct Unrolling<'a> {
    system: &'a System,
    pub depth: u32,
    pub frontier: Map<LocationId, Reached>,
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &'a System, start: LocationId, state: State) -> Self {
        let reached = Reached { condition: Term::bool(true), accepted: Term::bool(false), state };
        Self { system, depth: 0, frontier: Map::from_iter([(start, reached)]) }
    }

    /// Takes one more step, by the transitions for which `guard` gives one.
    pub fn advance(&mut self, guard: impl Fn(&Transition) -> Option<Term>) {
        self.advance_accepting(guard, |transition| transition.accepting);
    }

    /// As [`Self::advance`], with another idea of which transitions accept.
    pub fn advance_accepting(
        &mut self,
        guard: impl Fn(&Transition) -> Option<Term>,
        accepts: impl Fn(&Transition) -> bool,
    ) {
        self.depth += 1;
        let mut next: Map<LocationId, Reached> = Map::default();
        for (&location, before) in &self.frontier {
            let mut rewriter = Rewriter::of_variables(|variable| match variable.is_input() {
                true => Some(variable.copy(self.depth)),
                false => before.state.get(variable).cloned(),
            });
            for (_, transition) in self.system.outgoing(location) {
                let Some(guard) = guard(transition).map(|guard| rewriter.rewrite(&guard)) else {
                    continue;
                };
                let condition = before.condition.and(&guard);
                if condition.is_false() {
                    continue;
                }
                let accepted = if accepts(transition) {
                    condition.clone()
                } else {
                    before.accepted.and(&guard)
                };
                let variables = self.system.locations[transition.target].variables.iter();
                let state = variables
                    .map(|v| (v.clone(), rewriter.rewrite(transition.updates.get(v).unwrap_or(v))));
                let mut after = Reached { condition, accepted, state: state.collect() };
                if let Some(other) = next.get(&transition.target) {
                    // Where both conditions hold the states agree, since the inputs decide them.
                    for (variable, value) in &mut after.state {
                        *value = other.condition.ite(&other.state[variable], value);
                    }
                    after.condition = other.condition.or(&after.condition);
                    after.accepted = other.accepted.or(&after.accepted);
                }
                next.insert(transition.target, after);
            }
        }
        self.frontier = next;
    }
}
