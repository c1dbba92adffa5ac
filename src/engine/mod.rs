//! From a task to an outcome.

pub mod diagnosis;
pub mod doubts;
mod model;
mod portfolio;
mod reading;
mod search;
pub mod stack;
mod watchdog;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bwbv_certificate::Checked;
use bwbv_certificate::execution::{CheckedExecution, Runner, STEPS_PER_WORK};
use bwbv_solver::{Exhausted, Solver};
use diagnosis::Diagnosis;
pub use model::{Model, Variant, View};
pub use portfolio::Hindrance;
use portfolio::{Effort, Errand, Finding, Portfolio};
pub use reading::{Reading, formula_of};
pub use watchdog::{Control, supervise};

use crate::error::{Error, Result};
use crate::replay::Replay;
use crate::report::Report;
use crate::{Integers, Limits, Outcome, Task};

/// With more points, a program is run before anything else is tried, since only making its system
/// may take all the time.
const LARGE_PROGRAM: usize = 2_500;
const TINY_PROGRAM: usize = 100;
/// The steps of that first run, for a small program and for a large one.
const FIRST_STEPS: [u64; 2] = [64_000, 400_000_000];

/// What the checker has accepted, and all that it speaks of.
pub struct Settled {
    pub model: Model,
    pub basis: Basis,
    /// The run of a counterexample.
    pub replay: Option<Replay>,
    /// No counterexample was found in which the arguments lie apart.
    pub needs_overlap: bool,
    /// Every run has been followed to its end, so none is discarded or makes an invalid access.
    pub was_run: bool,
}

pub enum Basis {
    System { view: Box<View>, checked: Checked },
    Execution(CheckedExecution),
}

impl Settled {
    fn of_system(model: Model, view: View, checked: Checked) -> Self {
        let replay = Replay::of(&model, &view, &checked);
        Self {
            model,
            basis: Basis::System { view: view.into(), checked },
            replay,
            needs_overlap: false,
            was_run: false,
        }
    }

    fn of_execution(model: Model, checked: CheckedExecution, control: &Control) -> Result<Self> {
        model.confirm(&model.dependence, control)?;
        let replay = (!checked.verdict()).then(|| Replay::of_execution(&model));
        Ok(Self {
            model,
            basis: Basis::Execution(checked),
            replay,
            needs_overlap: false,
            was_run: true,
        })
    }

    /// Whether the property holds.
    pub fn holds(&self) -> bool {
        match &self.basis {
            Basis::System { checked, .. } => checked.verdict(),
            Basis::Execution(checked) => checked.verdict(),
        }
    }

    pub fn variant(&self) -> Variant {
        match &self.basis {
            Basis::System { view, .. } => view.variant,
            Basis::Execution(_) => Variant::Exact,
        }
    }

    /// Takes a counterexample among fewer runs in the place of this one, if one is soon found.
    fn prefer(&mut self, variant: Variant, control: &Control) -> bool {
        let view = self.model.view(variant, control).ok().flatten();
        let found = view.and_then(|view| attempt(vec![view], &self.model, Effort::Brief, control));
        let Some((view, checked)) = found else { return false };
        self.replay = Replay::of(&self.model, &view, &checked);
        self.basis = Basis::System { view: view.into(), checked };
        true
    }

    fn prefer_plain_run(&mut self, control: &Control) {
        let (Some(replay), Basis::System { .. }) = (&self.replay, &self.basis) else { return };
        let overflows = self.model.task.integers == Integers::NoWrap && replay.overflow.is_some();
        if self.model.may_overlap(self.variant(), &replay.start) {
            control.tell(|| "looking for a counterexample whose arguments lie apart".into());
            self.needs_overlap = !self.prefer(Variant::DisjointArguments, control);
        } else if overflows {
            control.tell(|| "looking for a counterexample without overflow".into());
            self.prefer(Variant::NoOverflow, control);
        }
    }
}

/// Proves or refutes a task. The only error is [`Error::Input`]; whatever else stands in the way
/// makes the verdict UNKNOWN.
pub fn prove(task: &Task, limits: &Limits) -> Result<Outcome> {
    let (own, interim) = (task.clone(), Arc::new(Mutex::new(None)));
    let shared = interim.clone();
    supervise(limits, move |control| outcome(own, control, &shared)).or_else(|error| match error {
        Error::Input(_) => Err(error),
        _ => Ok(match locked(&interim).take() {
            Some(Ok(outcome)) => outcome,
            interim => Outcome::new(
                Report::stopped(task, interim.and_then(|own| own.err()), &error),
                None,
                limits,
            ),
        }),
    })
}

/// A verdict whose warnings are not all known yet, or where the searches are held up. It outlives
/// them, since a stuck solver may have to be left behind.
type Interim = Mutex<Option<std::result::Result<Outcome, Report>>>;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn outcome(task: Task, control: &Control, interim: &Interim) -> Result<Outcome> {
    let reading = Reading::new(task, control)?;
    *locked(interim) = Some(Err(Report::of_reading(&reading)));
    let mut settled = match settle(reading, control, interim)? {
        Ok(settled) => settled,
        Err(report) => return Ok(Outcome::new(*report, None, &control.limits)),
    };
    settled.prefer_plain_run(control);
    let settled = Arc::new(stack::Deep::new(settled));
    let outcome = |report| Outcome::new(report, Some(settled.clone()), &control.limits);
    let report = Report::settled(&settled, control);
    if !settled.holds() {
        return Ok(outcome(report));
    }
    *locked(interim) = Some(Ok(outcome(report.clone().unexamined())));
    let report = report.with_doubts(&doubts::find(&settled, control), &settled.model);
    Ok(outcome(if control.is_stopped() { report.unexamined() } else { report }))
}

/// A verdict, or the report of why every search has given up.
type Searched = std::result::Result<Settled, Box<Report>>;

fn settle(reading: Reading, control: &Control, interim: &Interim) -> Result<Searched> {
    let Some(runnable) = Model::for_execution(reading.clone(), control) else {
        return Ok(search(Model::new(reading, control)?, None, control, interim)?.0);
    };
    let points = runnable.translation.unit.graph.node_count();
    let is_large = points > LARGE_PROGRAM;
    let mut runner = runnable.runner();
    control.tell(|| "running the program".into());
    let mut result =
        runner.settle(&mut control.budget(FIRST_STEPS[usize::from(is_large)] / STEPS_PER_WORK));
    if let (Ok(Some(executed)), false) = (result, is_large) {
        // An argument explains more than a run does, and has obligations for another solver.
        let effort = if points <= TINY_PROGRAM { Effort::Brief } else { Effort::Least };
        let mut small = reading.clone();
        small.request.most_points = Some(2 * LARGE_PROGRAM);
        if let Ok(model) = Model::new(small, control)
            && let Ok(views) = model.usual_views(control)
            && let Some((view, checked)) = attempt(views, &model, effort, control)
        {
            model.confirm(&model.dependence, control)?;
            if checked.verdict() != executed.verdict() {
                return Err(Error::Internal("a run and an argument disagree".into()));
            }
            return Ok(Ok(Settled { was_run: true, ..Settled::of_system(model, view, checked) }));
        }
    }
    if !matches!(result, Ok(Some(_))) {
        let unfinished = result.is_err().then_some(&mut runner);
        match (Model::new(reading, control), unfinished) {
            (Ok(model), unfinished) => match search(model, unfinished, control, interim)? {
                (_, Some(executed)) => result = Ok(Some(executed)),
                (searched, None) => return Ok(searched),
            },
            (Err(error @ Error::Unsupported(_)), Some(runner)) => {
                result = Ok(Some(
                    runner.settle(&mut control.budget(u64::MAX)).ok().flatten().ok_or(error)?,
                ))
            }
            (Err(error), _) => return Err(error),
        }
    }
    drop(runner);
    let executed = result.ok().flatten().ok_or_else(|| control.passed_limit())?;
    Settled::of_execution(runnable, executed, control).map(Ok)
}

/// Gives turns to the searches, to a run that has not ended yet, and to the diagnosis.
fn search(
    model: Model,
    runner: Option<&mut Runner>,
    control: &Control,
    interim: &Interim,
) -> Result<(Searched, Option<CheckedExecution>)> {
    model.confirm(&model.dependence, control)?;
    let mut views = model.usual_views(control)?;
    control.tell(|| {
        let system = &views[0].system;
        format!(
            "the system has {} locations and {} transitions",
            system.locations.len(),
            system.transitions.len()
        )
    });
    let proving = views.iter().find(|view| view.variant == Variant::Summaries).unwrap_or(&views[0]);
    let (diagnosis, executed) = (Mutex::new(Diagnosis::new(&model, proving)), Mutex::new(None));
    let report =
        |hindrance: &Hindrance| Report::open(&model, &views, hindrance, &locked(&diagnosis));
    let note = |hindrance: &Hindrance| *locked(interim) = Some(Err(report(hindrance)));
    note(&Hindrance::default());

    let mut errands = vec![Errand::diagnosis(|solver: &mut Solver| {
        let mut own = locked(&diagnosis).clone();
        let result = own.advance(&model, proving, solver, control);
        *locked(&diagnosis) = own;
        result.map(|()| false)
    })];
    errands.extend(runner.map(|runner| {
        Errand::execution(|solver: &mut Solver| {
            *locked(&executed) = runner.settle(&mut solver.budget)?;
            Ok::<_, Exhausted>(locked(&executed).is_some())
        })
    }));
    let portfolio = Portfolio::new(&views, model.task.rules.mode(), control, Effort::Full, &note);
    let finding = portfolio.with(errands).run(control.limits.jobs.get() - 1)?;
    let executed = *locked(&executed);
    match finding {
        Finding::Settled(view, checked) => {
            let view = views.swap_remove(view);
            Ok((Ok(Settled::of_system(model, view, checked)), None))
        }
        Finding::Open(_) if control.is_stopped() && executed.is_none() => {
            Err(control.passed_limit())
        }
        Finding::Open(hindrance) => Ok((Err(report(&hindrance).into()), executed)),
    }
}

/// An argument for what running has settled, for a format that needs one.
pub fn argue(settled: &Settled, control: &Control) -> Result<Option<Settled>> {
    let mut reading = settled.model.reading.clone();
    reading.request.environment = bwbv_frontend::Environment::Library;
    let model = Model::new(reading, control)?;
    let found = attempt(model.usual_views(control)?, &model, Effort::Full, control);
    Ok(found.map(|(view, checked)| Settled::of_system(model, view, checked)))
}

/// A few turns for the searches, on this thread.
fn attempt(
    mut views: Vec<View>,
    model: &Model,
    effort: Effort,
    control: &Control,
) -> Option<(View, Checked)> {
    match Portfolio::new(&views, model.task.rules.mode(), control, effort, &|_| ()).run(0) {
        Ok(Finding::Settled(view, checked)) => Some((views.swap_remove(view), checked)),
        _ => None,
    }
}
