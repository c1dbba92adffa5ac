//! Searches for the evidence of each loop of a project, and hands it to the checker.
//!
//! This crate is not trusted.

pub mod hang;

use bwbv_certificate::cycle::{Evidence, Judged};
use bwbv_model::{Cycle, Model};
use bwbv_solver::{Budget, Solver};

/// What the searches know of the whole project, beside its model.
pub struct Survey {}

impl Survey {
    pub fn new(_: &Model) -> Self {
        Self {}
    }
}

/// The status of a loop or recursion, or else why it has none. `budget` gives the deadline; the
/// searches limit their own work, so that the result does not depend on the machine's load.
pub fn judge(model: &Model, _: &Survey, cycle: &Cycle, budget: Budget) -> Result<Judged, String> {
    let mut solver = Solver::new(bwbv_bwb::Mode::Full, budget);
    let by_shape = [Evidence::NoWayOut, Evidence::NeverComesRound, Evidence::Unreached];
    let judged =
        by_shape.into_iter().find_map(|evidence| evidence.check(model, cycle, &mut solver).ok());
    let judged = judged.or_else(|| hang::find(model, cycle, &mut solver, hang::WORK));
    judged.ok_or("no proof was found".into())
}
