//! Cuts a loop at its head, and relates the values there to those before it and after a round.

use bwbv_cfg::project::FunctionId;
use bwbv_cfg::{Op, Rewriter, Set, Term};
use petgraph::visit::EdgeRef;

use super::state::State;
use super::walk::Frame;
use super::{Encoding, Time, Unfit};
use crate::{Effect, Site};

/// A variable that a loop may change.
#[derive(Clone, Debug)]
pub struct Changed {
    pub head: Term,
    entry: Term,
    back: Term,
}

/// One loop. Its symbols stand for any visit of its head; after it, for the last.
#[derive(Clone, Debug)]
pub struct Rounds {
    pub function: FunctionId,
    /// The time of the symbols at its head.
    pub time: Time,
    /// Everything in its body is at most this young.
    pub end: Time,
    /// Holds where the run comes to it.
    pub entered: Term,
    /// Holds where the run comes back to the head.
    pub comes_back: Term,
    /// Holds where the round started at the head, and not with a jump into the body.
    pub is_whole: Term,
    pub variables: Vec<Changed>,
    /// The cells that it may change and that are read at an address which is known at the head.
    pub cells: Set<Term>,
    memory_before: usize,
    memory_after: usize,
}

impl Rounds {
    pub fn contains(&self, time: Time) -> bool {
        self.time < time && time <= self.end
    }
}

/// The time of an array whose cells are about to be replaced.
const MARKED: Time = Time::MAX;
/// Is added to the times of a round's symbols to give those of the next.
const LATER: Time = 1 << 30;

impl<'a> Encoding<'a> {
    /// Starts a loop: gives new symbols to `variables`, and to what `effect` may write.
    pub(super) fn open(
        &mut self,
        function: FunctionId,
        state: &mut State,
        variables: Vec<Term>,
        effect: Effect,
        is_target: bool,
    ) -> usize {
        let (time, number, memory_before) = (self.tick(), self.loops.len(), state.memory);
        let mut changed = Vec::new();
        for variable in variables {
            let (entry, head) =
                (self.value(function, state, &variable), self.like(function, &variable, time));
            state.variables.insert(variable, head.clone());
            changed.push(Changed { back: head.clone(), head, entry });
        }
        if is_target {
            (self.target, self.is_in_target) = (Some(number), true);
        }
        state.memory = self.change(state.memory, effect, time);
        self.loops.push(Rounds {
            function,
            time,
            end: time,
            entered: state.reach.clone(),
            comes_back: Term::bool(false),
            is_whole: Term::bool(true),
            variables: changed,
            cells: Set::default(),
            memory_before,
            memory_after: state.memory,
        });
        number
    }

    /// Ends a loop, with the states that have come back to its head.
    pub(super) fn close(&mut self, number: usize, variables: &[Term], back: Vec<State>) {
        let back = self.merge(self.loops[number].function, back, variables);
        let end = self.tick();
        let own = &mut self.loops[number];
        own.end = end;
        if let Some(back) = back {
            own.variables
                .iter_mut()
                .zip(back.variables.into_values())
                .for_each(|(own, value)| own.back = value);
            (own.comes_back, own.memory_after) = (back.reach, back.memory);
        }
        self.is_in_target &= self.target != Some(number);
    }

    pub(super) fn pass_loop(&mut self, frame: &mut Frame<'a>, number: usize) -> Result<(), Unfit> {
        let (own, function) = (&frame.nest.loops[number], frame.function);
        let sides: Vec<_> = own.entries[1..]
            .iter()
            .filter(|point| frame.waiting.contains_key(point))
            .copied()
            .collect();
        let arrivals =
            own.entries.iter().flat_map(|point| frame.waiting.remove(point)).flatten().collect();
        let live: Set<&Term> =
            own.entries.iter().flat_map(|point| frame.nest.live.get(point)).flatten().collect();
        let live: Vec<Term> = live.into_iter().cloned().collect();
        let Some(mut state) = self.merge(function, arrivals, &live) else { return Ok(()) };
        let variables: Vec<Term> = live
            .into_iter()
            .filter(|variable| own.reenters || own.assigned.contains(variable))
            .collect();
        let mut effect = Effect::default();
        for edge in own.points.iter().flat_map(|point| frame.body.graph.edges(*point)) {
            // What is done on the way out is not done before a visit of the head.
            if own.points.contains(&edge.target()) {
                self.model.effects.add_site(
                    &mut effect,
                    &self.model.calls,
                    Site { function, edge: edge.id() },
                );
            }
        }
        let is_target =
            frame.calls_left == Some(0) && self.model.loop_number(&self.cycle) == Some(number);
        let rounds = self.open(function, &mut state, variables.clone(), effect, is_target);
        // A jump into the body is taken as a round that starts there, from the symbols of the head.
        let mut state = Some(state);
        for side in sides {
            let starts_there = self.choice();
            frame
                .waiting
                .entry(side)
                .or_default()
                .extend(state.clone().and_then(|state| state.passing(starts_there.clone())));
            state = state.and_then(|state| state.passing(!&starts_there));
            self.loops[rounds].is_whole = self.loops[rounds].is_whole.and(&!&starts_there);
        }
        let was_in_loop = std::mem::replace(&mut frame.is_in_loop, true);
        state.map(|state| self.leave(frame, own.head, state)).transpose()?;
        self.pass_items(frame, &own.items)?;
        frame.is_in_loop = was_in_loop;
        self.close(rounds, &variables, frame.waiting.remove(&own.head).unwrap_or_default());
        Ok(())
    }

    /// Finds each loop's cells, and with them the cells that their values before it and after a round read.
    pub(super) fn close_rounds(&mut self) {
        const PASSES: usize = 3;
        let mut done = 0;
        for _ in 0..PASSES {
            let read: Vec<Term> = self.memory.read.iter().skip(done).cloned().collect();
            done += read.len();
            for cell in read {
                let time = cell.children().next().map_or(0, super::age);
                if let Ok(number) = self.loops.binary_search_by_key(&time, |own| own.time)
                    && super::age(&cell) == time
                {
                    self.before(number, &cell);
                    self.after(number, &cell);
                    self.loops[number].cells.insert(cell);
                }
            }
        }
    }

    /// The value on entry to a loop of a term over the symbols at its head.
    pub fn before(&mut self, number: usize, term: &Term) -> Term {
        self.substitute(number, term, |own| &own.entry, self.loops[number].memory_before)
    }

    /// Its value after a round. Where it speaks of the body, it then speaks of the next round's.
    pub fn after(&mut self, number: usize, term: &Term) -> Term {
        self.substitute(number, term, |own| &own.back, self.loops[number].memory_after)
    }

    fn substitute(
        &mut self,
        number: usize,
        term: &Term,
        side: fn(&Changed) -> &Term,
        memory: usize,
    ) -> Term {
        let time = self.loops[number].time;
        let replace = |part: &Term| match (part.as_var(), part.as_app()) {
            (Some(array), _) if array.is_array && array.copy == time => Some(part.copy(MARKED)),
            (Some(variable), _) if variable.copy == time => self.loops[number]
                .variables
                .iter()
                .find(|own| own.head == *part)
                .map(|own| side(own).clone()),
            (Some(variable), _) if variable.copy > time => {
                let later = part.copy(variable.copy.saturating_add(LATER).min(MARKED - 1));
                let origin = self.leaves.get(part).cloned().flatten();
                // A local of the body may be at the same address in both rounds.
                self.leaves.insert(
                    later.clone(),
                    origin.map(|own| super::Origin { identity: None, ..own }),
                );
                Some(later)
            }
            (_, Some((Op::Select, [array, address]))) if array.as_var()?.copy == MARKED => {
                let (class, cell) = self.memory.kinds.get(array.name())?.clone();
                Some(self.load(memory, address, &class, cell))
            }
            _ => None,
        };
        Rewriter::new(replace).since_copy(time).rewrite(term)
    }
}
