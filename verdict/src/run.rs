//! Settles a task by running its program.

use bwbv_certificate::execution::{CheckedExecution, Runner};
use bwbv_solver::{Budget, Exhausted};

use crate::question::Stamp;

/// The runs of a model's program, which the checker follows.
pub struct Run<'a> {
    pub(crate) runner: Runner<'a>,
    pub(crate) stamp: Stamp,
}

/// Runs that the checker has followed to an error, or all to their end.
#[derive(Clone, Copy)]
pub struct Executed {
    pub(crate) checked: CheckedExecution,
    pub(crate) stamp: Stamp,
}

impl Run<'_> {
    /// None if running does not settle the task. If the budget runs out, a later call goes on.
    pub fn settle(&mut self, budget: &mut Budget) -> Result<Option<Executed>, Exhausted> {
        Ok(self.runner.settle(budget)?.map(|checked| Executed { checked, stamp: self.stamp }))
    }
}

impl Executed {
    pub fn holds(self) -> bool {
        self.checked.verdict()
    }
}
