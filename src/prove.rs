//! From a task to its verdict, and on to its report.

use std::sync::{Arc, Mutex};

use bwbv_engine::{Settled, Stuck, doubts, locked, settle};
use bwbv_report::verdict::Report;
use bwbv_task::stack::{Deep, run_beside};
use bwbv_task::{Control, Result, supervise};
use bwbv_verdict::Question;

use crate::{Error, Limits, Outcome, Task};

/// The best that can be said so far. It outlives the work, since a stuck solver may have to be left
/// behind.
enum Interim {
    Nothing,
    /// Where the searches are held up.
    Open(Report),
    /// A verdict whose warnings, or whose plainest run, are still looked for.
    Settled(Outcome),
}

/// Proves or refutes a task. The only error is [`Error::Input`]; whatever else stands in the way
/// makes the verdict UNKNOWN.
pub fn prove(task: &Task, limits: &Limits) -> Result<Outcome> {
    let (own, interim) = (task.clone(), Arc::new(Mutex::new(Interim::Nothing)));
    let shared = interim.clone();
    let stop = match supervise(limits, move |control| outcome(own, control, &shared)) {
        Ok(Some(outcome)) => return Ok(outcome),
        Err(error @ Error::Input(_)) => return Err(error),
        Ok(None) => None,
        Err(error) => Some(error),
    };
    let report = match std::mem::replace(&mut *locked(&interim), Interim::Nothing) {
        Interim::Nothing => Report::of_task(task),
        Interim::Open(report) => report,
        Interim::Settled(outcome) => return Ok(outcome),
    };
    let report = match stop {
        Some(error) => report.stopped_by(&error),
        None => report,
    };
    Ok(Outcome::new(report, None, limits))
}

/// None if every search has given up.
fn outcome(task: Task, control: &Control, interim: &Mutex<Interim>) -> Result<Option<Outcome>> {
    // Z3 takes about as long to start as the preprocessor takes to run.
    let question = run_beside(bwbv_solver::prepare_thread, || Question::new(task, control))?;
    *locked(interim) = Interim::Open(Report::of_reading(question.reading()));
    let note = |stuck: &Stuck| *locked(interim) = Interim::Open(Report::open(stuck));
    let Some(settled) = settle(&question, control, &note)? else { return Ok(None) };
    let outcome = |report, settled: &Arc<Deep<Settled>>| {
        Outcome::new(report, Some(settled.clone()), &control.limits)
    };
    let settled = Arc::new(Deep::new(settled));
    let report = Report::settled(&settled, control);
    if !settled.holds() {
        *locked(interim) = Interim::Settled(outcome(report.clone(), &settled));
        return Ok(Some(match settled.plainer(control) {
            Some(plainer) => {
                outcome(Report::settled(&plainer, control), &Arc::new(Deep::new(plainer)))
            }
            None => outcome(report, &settled),
        }));
    }
    *locked(interim) = Interim::Settled(outcome(report.clone().unexamined(), &settled));
    let report = report.with_doubts(&doubts::find(&settled, control), settled.model());
    Ok(Some(outcome(if control.is_stopped() { report.unexamined() } else { report }, &settled)))
}
