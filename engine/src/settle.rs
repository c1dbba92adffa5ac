//! From a question to its verdict: by running the program, or by the searches.

use std::sync::{Arc, Mutex};

use bwbv_certificate::execution::STEPS_PER_WORK;
use bwbv_search::ablation;
use bwbv_search::table::limits::engine::{FIRST_STEPS, LARGE_PROGRAM, TINY_PROGRAM};
use bwbv_search::table::methods::{DIAGNOSIS, EXECUTION};
use bwbv_task::{Control, Error, Result};
use bwbv_verdict::{Executed, Model, Question, Run, Shown, Variant, Verified, View};

use crate::diagnosis::Diagnosis;
use crate::portfolio::{Effort, Hindrance, Portfolio, attempt};
use crate::{Settled, locked, views};

/// How far the searches have come without a verdict.
pub struct Stuck<'a> {
    pub model: &'a Model,
    pub views: &'a [Arc<View>],
    pub hindrance: &'a Hindrance,
    pub diagnosis: &'a Diagnosis,
}

/// Hears where the searches are held up: at their start, and after each turn.
type Note<'a> = &'a (dyn Fn(&Stuck) + Sync);

/// None if every search has given up.
pub fn settle(question: &Question, control: &Control, note: Note) -> Result<Option<Settled>> {
    let of_system = |model, shown, was_run| {
        Ok(Some(Settled::new(Verified::of_system(model, shown, control)?, was_run)))
    };
    let runnable = ablation::is_on("execution").then(|| question.runnable(control)).flatten();
    let points = runnable.as_ref().map_or(0, |own| own.translation.unit.graph.node_count());
    let is_large = points > LARGE_PROGRAM;
    let mut run = runnable.as_ref().map(Model::runner);
    let first = run.as_mut().map_or(Ok(None), |run| {
        control.tell(|| "running the program".into());
        run.settle(&mut control.budget(FIRST_STEPS[usize::from(is_large)] / STEPS_PER_WORK))
    });
    let executed = match first {
        Ok(Some(executed)) if is_large => executed,
        Ok(Some(executed)) => match explain(question, points, control) {
            Some((_, shown)) if shown.holds() != executed.holds() => {
                return Err(Error::Internal("a run and an argument disagree".into()));
            }
            Some((model, shown)) => return of_system(model, shown, true),
            None => executed,
        },
        _ => match (question.model(None, control), run.as_mut().filter(|_| first.is_err())) {
            (Ok(model), unfinished) => match search(&model, unfinished, control, note)? {
                Some(Found::Shown(shown)) => return of_system(model, shown, false),
                Some(Found::Executed(executed)) => executed,
                None => return Ok(None),
            },
            (Err(error @ Error::Unsupported(_)), Some(run)) => {
                run.settle(&mut control.budget(u64::MAX)).ok().flatten().ok_or(error)?
            }
            (Err(error), _) => return Err(error),
        },
    };
    drop(run);
    let verified = runnable.map(|model| Verified::of_execution(model, executed, control));
    Ok(verified.transpose()?.map(|verified| Settled::new(verified, true)))
}

/// An argument explains more than a run does, and has obligations for another solver.
fn explain(question: &Question, points: usize, control: &Control) -> Option<(Model, Shown)> {
    let effort = if points <= TINY_PROGRAM { Effort::Brief } else { Effort::Least };
    let model = question.model(Some(2 * LARGE_PROGRAM), control).ok()?;
    let shown = attempt(&views::usual(&model, control).ok()?, &model, effort, control)?;
    Some((model, shown))
}

enum Found {
    Shown(Shown),
    Executed(Executed),
}

/// Gives turns to the searches, to a run that has not ended yet, and to the diagnosis.
fn search(
    model: &Model,
    run: Option<&mut Run>,
    control: &Control,
    note: Note,
) -> Result<Option<Found>> {
    model.confirm(control)?;
    let views = &views::usual(model, control)?;
    control.tell(|| {
        let (locations, steps) =
            (views[0].system.locations.len(), views[0].system.transitions.len());
        format!("the system has {locations} locations and {steps} transitions")
    });
    let proving = views.iter().find(|view| view.variant == Variant::Summaries).unwrap_or(&views[0]);
    let (diagnosis, executed) = (Mutex::new(Diagnosis::new(model, proving)), Mutex::new(None));
    let note = |hindrance: &Hindrance| {
        note(&Stuck { model, views, hindrance, diagnosis: &locked(&diagnosis) })
    };
    note(&Hindrance::default());

    let mut portfolio = Portfolio::new(model, control, Effort::Full, &note);
    portfolio.add_errand("trying each loop or assertion alone", DIAGNOSIS, |solver| {
        let mut own = locked(&diagnosis).clone();
        let result = own.advance(model, proving, solver, control);
        *locked(&diagnosis) = own;
        result.map(|()| false)
    });
    if let Some(run) = run {
        portfolio.add_errand("running the program", EXECUTION, |solver| {
            *locked(&executed) = run.settle(&mut solver.budget)?;
            Ok(locked(&executed).is_some())
        });
    }
    let shown = portfolio.run(views, control.limits.jobs.get() - 1)?;
    match shown.map(Found::Shown).or(locked(&executed).map(Found::Executed)) {
        None if control.is_stopped() => Err(control.passed_limit()),
        found => Ok(found),
    }
}

/// An argument for what running has settled, for a format that needs one.
pub fn argue(settled: &Settled, control: &Control) -> Result<Option<Shown>> {
    let mut reading = settled.model().reading.clone();
    reading.request.environment = bwbv_frontend::Environment::Library;
    let model = Model::new(reading, control)?;
    Ok(attempt(&views::usual(&model, control)?, &model, Effort::Full, control))
}
