//! Searches for the evidence of each loop of a project, and hands it to the checker.
//!
//! This crate is not trusted.

mod cache;
mod findings;
pub mod hang;
mod keys;
mod proof;
mod survey;

use bwbv_certificate::cycle::{Evidence, Judged};
use bwbv_model::{Cycle, Model};
use bwbv_solver::{Budget, Solver};
pub use cache::Cache;
pub use findings::{Finding, Judge};
use proof::Prover;
pub use survey::Survey;

/// The status of a loop or recursion, or else why it has none. `budget` gives the deadline; the
/// searches limit their own work, so that the result does not depend on the machine's load.
pub fn judge(
    model: &Model,
    survey: &Survey,
    cycle: &Cycle,
    budget: Budget,
) -> Result<Judged, String> {
    let solver = &mut Solver::new(bwbv_bwb::Mode::Full, budget);
    let by_shape = [Evidence::NoWayOut, Evidence::NeverComesRound, Evidence::Unreached];
    if let Some(judged) =
        by_shape.into_iter().find_map(|evidence| evidence.check(model, cycle, solver).ok())
    {
        return Ok(judged);
    }
    if let Some(why) = model.failure(cycle) {
        return Err(why.into());
    }
    let mut prover = Prover::new(model, survey, cycle);
    let proof = prover.prove(solver).map_err(|error| error.to_string())?;
    if proof.as_ref().is_none_or(|proof| proof.is_fragile)
        && let Some(judged) = hang::find(model, cycle, solver, hang::WORK)
    {
        return Ok(judged);
    }
    let evidence = proof.ok_or_else(|| prover.reason())?.evidence;
    evidence
        .check(model, cycle, solver)
        .map_err(|why| format!("the checker did not accept the proof: {why}"))
}
