//! A verdict by running a program to its end. Here the checker and the search are one.

use bwbv_cfg::execution::{End, Execution};
use bwbv_cfg::memory::Precision;
use bwbv_cfg::{Ending, Unit};
use bwbv_solver::{Budget, Exhausted};

/// An execution does this much work for one unit of a [`Budget`].
pub const STEPS_PER_WORK: u64 = 32;

/// An execution that has settled a property. Nothing else can make one.
#[derive(Clone, Copy, Debug)]
pub struct CheckedExecution {
    verdict: bool,
    steps: u64,
}

impl CheckedExecution {
    /// Whether the property holds.
    pub fn verdict(self) -> bool {
        self.verdict
    }

    pub fn steps(self) -> u64 {
        self.steps
    }
}

pub struct Runner<'a> {
    execution: Execution<'a>,
    ending: Ending,
}

impl<'a> Runner<'a> {
    pub fn new(unit: &'a Unit, precision: &Precision, ending: Ending) -> Self {
        Self { execution: Execution::new(unit, precision, false), ending }
    }

    /// Goes on from where the last call ran out of work. It is none if running settles nothing.
    pub fn settle(&mut self, budget: &mut Budget) -> Result<Option<CheckedExecution>, Exhausted> {
        const WORK_AT_ONCE: u64 = 1000;
        let end = loop {
            match self.execution.advance(WORK_AT_ONCE * STEPS_PER_WORK, &mut |_| ()) {
                Some(end) => break end,
                None => budget.spend(WORK_AT_ONCE)?,
            }
        };
        let verdict = match (end, self.ending) {
            (End::Stuck, _) | (End::Either, Ending::Reachability) => None,
            (End::Exit, _) | (_, Ending::Termination) => Some(true),
            (End::Error, Ending::Reachability) => Some(false),
        };
        Ok(verdict.map(|verdict| CheckedExecution { verdict, steps: self.execution.work() }))
    }
}
