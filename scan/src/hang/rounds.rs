//! The rounds of the loop that a path has made.

use std::rc::Rc;

use bwbv_certificate::hang::Head;
use bwbv_cfg::project::Instruction;
use bwbv_model::machine::{Done, Machine};
use bwbv_search::table::limits::scan_hang::{LONGEST_PERIOD, LONGEST_ROUND};

use super::trace::Step;

/// How much a path has learnt of its input.
#[derive(Clone, Copy)]
pub struct Known {
    pub conditions: usize,
    pub stream_bytes: usize,
}

/// A round that a path has made.
pub struct Round<'a> {
    pub start: Machine<'a>,
    /// At its start.
    pub known: Known,
    pub steps: Vec<Step<'a>>,
}

/// The last rounds of a path that is in the loop, and the one that it is making.
#[derive(Clone, Default)]
pub struct Rounds<'a> {
    made: Vec<Rc<Round<'a>>>,
    start: Option<Rc<(Machine<'a>, Known)>>,
    steps: Vec<Step<'a>>,
    /// How many it has made in a row without a new condition.
    forced: usize,
}

impl<'a> Rounds<'a> {
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// How many rounds have been made, up to the longest period.
    pub fn count(&self) -> usize {
        self.made.len()
    }

    pub fn is_inside(&self) -> bool {
        self.start.is_some()
    }

    pub fn step_of(&self, machine: &Machine<'a>) -> Option<Step<'a>> {
        self.is_inside().then(|| Step::before(machine))
    }

    pub fn note(&mut self, step: Option<Step<'a>>, done: Done, machine: &Machine<'a>, head: &Head) {
        let (Some(step), Some(start)) = (step, &self.start) else { return };
        if head.is_left(machine, start.0.frames().len()) || self.steps.len() > LONGEST_ROUND {
            *self = Self::default();
        } else {
            self.steps.push(step.after(done, machine));
        }
    }

    /// Notes that the path is at the head, and says whether it has come round.
    pub fn arrive(&mut self, machine: &Machine<'a>, known: Known, head: &Head) -> bool {
        if self
            .start
            .as_ref()
            .is_some_and(|start| !head.has_come_round(machine, start.0.frames().len()))
        {
            return false;
        }
        let Some(start) = self.start.replace(Rc::new((machine.clone(), known))) else {
            return false;
        };
        let (start, before) = Rc::unwrap_or_clone(start);
        self.forced = if before.conditions == known.conditions { self.forced + 1 } else { 0 };
        self.made.insert(
            0,
            Rc::new(Round { start, known: before, steps: std::mem::take(&mut self.steps) }),
        );
        self.made.truncate(LONGEST_PERIOD);
        true
    }

    /// Where an instruction has read in the last rounds.
    pub fn addresses_read_by(&self, instruction: &Instruction) -> impl Iterator<Item = u64> {
        let steps = self.made.iter().flat_map(|round| &round.steps);
        steps.filter(move |own| own.is_of(instruction)).filter_map(|own| Some(own.read()?.0))
    }

    /// The last rounds, latest first; none if input has not borne on any of them.
    pub fn fresh(&self) -> impl Iterator<Item = &Round<'a>> {
        self.made.iter().filter(|_| self.forced <= LONGEST_PERIOD).map(Rc::as_ref)
    }
}
