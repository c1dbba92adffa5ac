//! From a task to an outcome.

mod model;
mod portfolio;
mod search;
pub mod stack;
mod watchdog;

use std::sync::{Arc, Mutex, PoisonError};

use bwbv_certificate::{Certificate, Checked};
use bwbv_frontend::Assumption;
pub use model::{Model, Variant, View, formula_of, frontend_options};
pub use portfolio::Hindrance;
use portfolio::{Finding, Portfolio};
pub use watchdog::{Control, supervise};

use crate::error::{Error, Result};
use crate::replay::Replay;
use crate::report::Report;
use crate::{Integers, Limits, Outcome, Task};

/// A certificate that the checker has accepted, and all that it speaks of.
pub struct Settled {
    pub model: Model,
    pub view: View,
    pub checked: Checked,
    /// The run of a counterexample.
    pub replay: Option<Replay>,
}

/// Proves or refutes a task. The only error is [`Error::Input`]; whatever else stands in the way
/// makes the verdict UNKNOWN.
pub fn prove(task: &Task, limits: &Limits) -> Result<Outcome> {
    let (own, interim) = (task.clone(), Arc::new(Interim::default()));
    let shared = interim.clone();
    supervise(limits, move |control| settle(own, control, &shared)).or_else(|error| match error {
        Error::Input(_) => Err(error),
        _ => Ok(Outcome::new(Report::stopped(task, interim.replace(None), &error), None, limits)),
    })
}

/// Where the searches are held up. It outlives them, since a stuck solver may have to be left behind.
#[derive(Default)]
struct Interim(Mutex<Option<Report>>);

impl Interim {
    fn replace(&self, report: Option<Report>) -> Option<Report> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), report)
    }
}

fn settle(task: Task, control: &Control, interim: &Interim) -> Result<Outcome> {
    let model = Model::new(task, control)?;
    let mut views = views(|variant| model.view(variant, control))?;
    control.tell(|| {
        let system = &views[0].system;
        format!(
            "the system has {} locations and {} transitions",
            system.locations.len(),
            system.transitions.len()
        )
    });
    let note = |hindrance: &Hindrance| {
        drop(interim.replace(Some(Report::open(&model, &views, hindrance))))
    };
    note(&Hindrance::default());
    let portfolio = Portfolio::new(&views, model.task.rules.mode(), control, u32::MAX, &note);
    let (view, checked) = match portfolio.run(control.limits.jobs.get() - 1)? {
        Finding::Settled(view, checked) => (views.swap_remove(view), checked),
        Finding::Open(_) if control.is_stopped() => return Err(control.passed_limit()),
        Finding::Open(hindrance) => {
            return Ok(Outcome::new(
                Report::open(&model, &views, &hindrance),
                None,
                &control.limits,
            ));
        }
    };
    let mut settled = Settled { replay: replay_of(&view, &checked), model, view, checked };
    prefer_no_overflow(&mut settled, control);
    let is_vacuous = settled.checked.verdict() && discards_every_run(&settled.model, control);
    Ok(Outcome::new(Report::settled(&settled, is_vacuous, control), Some(settled), &control.limits))
}

fn views(view: impl Fn(Variant) -> Result<Option<View>>) -> Result<Vec<View>> {
    [Variant::Exact, Variant::Summaries, Variant::NoMishap, Variant::SeparateArguments]
        .into_iter()
        .filter_map(|variant| view(variant).transpose())
        .collect()
}

fn replay_of(view: &View, checked: &Checked) -> Option<Replay> {
    let Certificate::Counterexample(counterexample) = checked.certificate() else { return None };
    Some(Replay::of(view, counterexample))
}

/// Two turns for each search, on this thread.
fn try_briefly(views: &[View], model: &Model, control: &Control) -> Option<Checked> {
    match Portfolio::new(views, model.task.rules.mode(), control, 2, &|_| ()).run(0) {
        Ok(Finding::Settled(_, checked)) => Some(checked),
        _ => None,
    }
}

fn prefer_no_overflow(settled: &mut Settled, control: &Control) {
    if settled.model.task.integers != Integers::NoWrap
        || settled.replay.as_ref().is_none_or(|replay| replay.overflow.is_none())
    {
        return;
    }
    control.tell(|| "looking for a counterexample without overflow".into());
    if let Ok(Some(view)) = settled.model.view(Variant::NoOverflow, control)
        && let Some(checked) = try_briefly(std::slice::from_ref(&view), &settled.model, control)
    {
        (settled.replay, settled.view, settled.checked) =
            (replay_of(&view, &checked), view, checked);
    }
}

fn discards_every_run(model: &Model, control: &Control) -> bool {
    let assumptions = &model.translation.assumptions;
    if !assumptions.contains(&Assumption::Assumes)
        && !assumptions.contains(&Assumption::ValidMemory)
    {
        return false;
    }
    control.tell(|| "looking for a run that the assumptions allow".into());
    let views = views(|variant| model.view_of_any_run(variant, control));
    views
        .ok()
        .and_then(|views| try_briefly(&views, model, control))
        .is_some_and(|checked| checked.verdict())
}
