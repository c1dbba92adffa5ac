//! Calls: inlined, known by their effect, or the end of a recursion's round.

use bwbv_cfg::project::{Call, FunctionId, Instruction, Symbol, is_pointer};
use bwbv_cfg::{Edge, Map, Term};

use super::state::State;
use super::walk::Frame;
use super::{Encoding, EventKind, Identity, Unfit};
use crate::{CycleKind, Site, bases};

const DEEPEST: usize = 24;

/// The recursion whose round is being passed.
pub struct Recursion {
    /// The states in which its head is called again.
    back: Vec<State>,
}

impl<'a> Encoding<'a> {
    /// Returns the state at the function's exit.
    pub(super) fn pass_function(
        &mut self,
        mut frame: Frame<'a>,
        mut state: State,
    ) -> Result<Option<State>, Unfit> {
        let (function, body, nest) = (frame.function, frame.body, frame.nest);
        let parameters: Vec<Term> =
            body.parameters.iter().flat_map(|own| own.variable.clone()).collect();
        let is_head =
            frame.calls_left == Some(0) && matches!(self.cycle.kind, CycleKind::Recursion(_));
        let before = is_head.then(|| state.clone());
        let rounds = is_head.then(|| {
            self.recursion = Some(Recursion { back: Vec::new() });
            self.open(
                function,
                &mut state,
                parameters.clone(),
                self.model.effects.of_running(function),
                true,
            )
        });
        frame.waiting.insert(body.entry, vec![state]);
        self.pass_items(&mut frame, &nest.items)?;
        let Some(rounds) = rounds else { return Ok(self.arrivals(&mut frame, body.exit)) };
        let back = self.recursion.take().map(|own| own.back).unwrap_or_default();
        self.close(rounds, &parameters, back);
        // What was passed stands for any depth, so it says nothing of how the first call returns.
        Ok(before.map(|mut state| {
            let time = self.tick();
            state.memory = self.change(state.memory, self.model.effects.of_running(function), time);
            state
        }))
    }

    fn bind(
        &mut self,
        callee: FunctionId,
        call: &Call,
        arguments: &[Option<Term>],
        state: &State,
    ) -> State {
        let mut inner = state.clone();
        (inner.variables, inner.epoch) = (Map::default(), self.tick());
        let parameters =
            self.model.body(callee).iter().flat_map(|body| &body.parameters).collect::<Vec<_>>();
        for ((parameter, written), value) in
            parameters.into_iter().zip(&call.arguments).zip(arguments)
        {
            if let (Some(variable), Some(written), Some(value)) =
                (&parameter.variable, written, value)
                && fits(written, variable)
            {
                inner.variables.insert(variable.clone(), value.clone());
            }
        }
        inner
    }

    pub(super) fn call(
        &mut self,
        frame: &Frame<'a>,
        site: Site,
        edge: &Edge<Instruction>,
        call: &Call,
        state: State,
    ) -> Result<Option<State>, Unfit> {
        let (model, function) = (self.model, frame.function);
        let mut targets = model.calls.targets(site).cloned().unwrap_or_default();
        let callee = self.evaluate(function, &state, &call.callee);
        if let Some(Identity::Symbol(Symbol::Function(known))) = self.identity(&callee) {
            (targets.functions, targets.is_open) = (vec![known], false);
        }
        let arguments: Vec<_> = call
            .arguments
            .iter()
            .map(|own| own.as_ref().map(|own| self.evaluate(function, &state, own)))
            .collect();
        let left = frame
            .calls_left
            .and_then(|left| left.checked_sub(1))
            .filter(|left| self.scope.callers[*left] == site);
        let next = left.map(|left| {
            left.checked_sub(1)
                .map_or(self.cycle.function, |inner| self.scope.callers[inner].function)
        });
        let in_recursion = |this: &Self, id: &FunctionId| {
            this.recursion.is_some() && model.functions_of(&this.cycle).contains(id)
        };
        let (mut rest, mut results, mut is_left_out) = (Some(state), Vec::new(), targets.is_open);
        for (index, target) in targets.functions.iter().copied().enumerate() {
            let is_head = in_recursion(self, &target) && target == self.cycle.function;
            let is_forced = next == Some(target) || in_recursion(self, &target);
            let is_chosen = self.scope.inlined.contains(&target)
                && model.body(target).is_some()
                && !frame.stack.contains(&target)
                && frame.stack.len() < DEEPEST;
            is_left_out |= is_head || !is_forced && !is_chosen;
            let Some(state) = rest.take_if(|_| is_forced || is_chosen) else { continue };
            let is_taken = if is_left_out || index + 1 < targets.functions.len() {
                self.choice()
            } else {
                Term::bool(true)
            };
            rest = state.clone().passing(!&is_taken);
            let Some(state) = state.passing(is_taken) else { continue };
            let inner = self.bind(target, call, &arguments, &state);
            if let Some(recursion) = self.recursion.as_mut().filter(|_| is_head) {
                recursion.back.push(inner);
                continue;
            }
            let own = self.frame(target, Some(frame), left.filter(|_| next == Some(target)))?;
            let returned = own.body.result.clone();
            let through = model.project.functions[target]
                .is_system
                .then(|| self.through.unwrap_or((site, edge.span)));
            let outer = std::mem::replace(&mut self.through, through);
            let after = self.pass_function(own, inner)?;
            self.through = outer;
            if let Some(mut after) = after {
                let value = returned
                    .filter(|own| call.result.as_ref().is_some_and(|result| fits(own, result)))
                    .map(|own| self.value(target, &after, &own));
                (after.variables, after.epoch) = (state.variables, state.epoch);
                match (&call.result, value) {
                    (Some(result), Some(value)) => {
                        drop(after.variables.insert(result.clone(), value))
                    }
                    (Some(result), None) => drop(self.renew(function, &mut after, result)),
                    (None, _) => {}
                }
                results.push(after);
            }
        }
        if let Some(mut state) = rest.filter(|_| is_left_out && model.calls.comes_back(site)) {
            let effect = self.apply_effect(site, &mut state);
            let result =
                call.result.as_ref().map(|result| self.renew(function, &mut state, result));
            let is_foreign =
                targets.is_open || targets.functions.iter().all(|id| model.body(*id).is_none());
            self.record(site, edge, &state, EventKind::Call { result, is_foreign, effect });
            results.push(state);
        }
        let live: Vec<Term> =
            results.iter().take(1).flat_map(|state| state.variables.keys().cloned()).collect();
        Ok(if results.len() > 1 { self.merge(function, results, &live) } else { results.pop() })
    }
}

/// Whether a value is of the kind that a variable takes. Without a prototype it may not be.
fn fits(value: &Term, variable: &Term) -> bool {
    if is_pointer(variable) {
        value.as_int().is_some() || !bases(value).is_empty()
    } else {
        variable.range().includes(value.range())
    }
}
