//! What an outcome says, in the source's names and lines. The JSON output is these types.

mod assumptions;
mod brief;
mod proof;
mod rules;
mod run;
mod text;
mod unknown;

use bwbv_certificate::Certificate;
use bwbv_cfg::{Span, Term};
use bwbv_frontend::SourceMap;
use serde::Serialize;

use crate::engine::{Control, Hindrance, Model, Settled, View};
use crate::{DataModel, Error, Integers, Property, Rules, Task, Verdict};

#[derive(Serialize)]
pub struct Report {
    pub verdict: Verdict,
    file: String,
    property: Property,
    entry: String,
    integers: Integers,
    data_model: DataModel,
    bwb: Rules,
    proof: Option<proof::Proof>,
    counterexample: Option<run::Run>,
    reason: Option<unknown::Reason>,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
struct Place {
    file: String,
    line: usize,
    column: usize,
}

impl Place {
    fn of(map: &SourceMap, span: Span) -> Option<Self> {
        map.start(span).map(|position| Self {
            file: position.file,
            line: position.line,
            column: position.column,
        })
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{}:{}", self.file, self.line))
    }
}

/// ` at FILE:LINE`, or nothing for code that is not the user's.
pub fn at(map: &SourceMap, span: Span) -> String {
    Place::of(map, span).map(|place| format!(" at {place}")).unwrap_or_default()
}

/// A term as text, unless it is too large to read.
fn shown(term: &Term) -> String {
    const LONGEST: usize = 600;
    let text = term.to_string();
    if text.len() <= LONGEST {
        text
    } else {
        format!("(an expression of {} parts)", Term::subterms([term]).count())
    }
}

impl Report {
    fn new(task: &Task, model: Option<&Model>) -> Self {
        let warnings = model.into_iter().flat_map(|model| &model.translation.warnings);
        Self {
            verdict: Verdict::Unknown,
            file: task.source.name(),
            property: task.property.clone(),
            entry: task.entry.clone(),
            integers: task.integers,
            data_model: task.data_model,
            bwb: task.rules,
            proof: None,
            counterexample: None,
            reason: None,
            assumptions: assumptions::list(task, model),
            warnings: warnings.map(ToString::to_string).collect(),
        }
    }

    /// `interim` is the last that the searches said before they were stopped, if they got so far.
    pub fn stopped(task: &Task, interim: Option<Self>, error: &Error) -> Self {
        let report = interim.unwrap_or_else(|| Self::new(task, None));
        let reason = report
            .reason
            .map_or_else(|| unknown::Reason::of_error(error), |reason| reason.stopped_by(error));
        Self { reason: Some(reason), ..report }
    }

    pub fn open(model: &Model, views: &[View], hindrance: &Hindrance) -> Self {
        Self {
            reason: Some(unknown::Reason::of_hindrance(model, views, hindrance)),
            ..Self::new(&model.task, Some(model))
        }
    }

    pub fn settled(settled: &Settled, is_vacuous: bool, control: &Control) -> Self {
        let model = &settled.model;
        let mut report =
            Self { verdict: Verdict::of(&settled.checked), ..Self::new(&model.task, Some(model)) };
        if !matches!(settled.checked.certificate(), Certificate::Counterexample(_)) {
            report.proof = Some(proof::Proof::of(settled, control));
        }
        if let Some(replay) = &settled.replay {
            report.counterexample = Some(run::Run::of(replay, &model.map));
            let overflow =
                replay.overflow.as_ref().filter(|_| model.task.integers == Integers::NoWrap);
            report.warnings.extend(overflow.map(|overflow| {
                format!(
                    "{}; --integers wrap verifies two's complement",
                    overflow_message(overflow, &model.map)
                )
            }));
        }
        if is_vacuous {
            report
                .warnings
                .push("the property holds only because assumptions discard every run".into());
        }
        report
    }
}

pub use run::overflow_message;
