//! Keeps the task that was asked apart from the near ones that searches make of it.

use bwbv_task::{Control, Result, Task};

use crate::{Model, Reading};

/// Tells the models of a [`Question`] from one another, and from all others, which have none.
pub(crate) type Stamp = Option<u64>;

/// The task as the user or a certificate states it.
pub struct Question(pub(crate) Reading);

impl Question {
    pub fn new(task: Task, control: &Control) -> Result<Self> {
        Reading::new(task, control).map(Self)
    }

    pub fn reading(&self) -> &Reading {
        &self.0
    }

    /// An error if there is a limit on the program's points, and inlining passes it.
    pub fn model(&self, most_points: Option<usize>, control: &Control) -> Result<Model> {
        let mut reading = self.0.clone();
        reading.request.most_points = most_points.or(reading.request.most_points);
        Model::new(reading, control).map(Model::stamped)
    }

    /// As [`Model::for_execution`].
    pub fn runnable(&self, control: &Control) -> Option<Model> {
        Model::for_execution(self.0.clone(), control).map(Model::stamped)
    }
}
