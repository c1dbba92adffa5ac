//! What an outcome says, in the source's names and lines. The JSON output is these types.

mod assumptions;
mod brief;
mod proof;
mod rules;
mod run;
mod text;
mod unknown;
mod warnings;

use bwbv_cfg::Span;
use bwbv_engine::doubts::Doubt;
use bwbv_engine::{Settled, Stuck};
use bwbv_frontend::{Dialect, SourceMap};
use bwbv_task::{Control, Error, Globals, Integers, Property, Rules, Task};
use bwbv_verdict::{Model, Reading, Verdict};
pub use run::overflow_message;
use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct Report {
    verdict: Verdict,
    file: String,
    files: Vec<String>,
    property: Property,
    entry: String,
    integers: Integers,
    data_model: String,
    globals: Globals,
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

impl Report {
    fn new(task: &Task, dialect: Option<Dialect>) -> Self {
        Self {
            verdict: Verdict::Unknown,
            file: task.source().name(),
            files: task.sources.iter().map(|source| source.name()).collect(),
            property: task.property.clone(),
            entry: task.entry.clone(),
            integers: task.integers,
            data_model: dialect.map_or(task.data_model.to_string(), |own| own.machine.data_model()),
            globals: task.globals,
            bwb: task.rules,
            proof: None,
            counterexample: None,
            reason: None,
            assumptions: assumptions::of_task(task, dialect),
            warnings: task.warnings.clone(),
        }
    }

    pub fn of_task(task: &Task) -> Self {
        Self::new(task, None)
    }

    pub fn of_reading(reading: &Reading) -> Self {
        Self {
            warnings: warnings::of_reading(reading),
            ..Self::new(&reading.task, reading.parsed.dialect())
        }
    }

    fn of_model(model: &Model) -> Self {
        let mut report = Self::of_reading(model);
        report.assumptions.extend(assumptions::of_program(model));
        let warnings = model.translation.warnings.iter().chain(&model.dependence.idle_handlers);
        report.warnings.extend(warnings.map(ToString::to_string));
        report
    }

    /// The work did not give up: it was stopped.
    pub fn stopped_by(self, error: &Error) -> Self {
        let reason = self
            .reason
            .map_or_else(|| unknown::Reason::of_error(error), |reason| reason.stopped_by(error));
        Self { reason: Some(reason), ..self }
    }

    pub fn open(&Stuck { model, views, hindrance, diagnosis }: &Stuck) -> Self {
        let reason = unknown::Reason::of_hindrance(model, views, hindrance).with(diagnosis, model);
        Self { reason: Some(reason), ..Self::of_model(model) }
    }

    pub fn settled(settled: &Settled, control: &Control) -> Self {
        let model = settled.model();
        let mut report = Self { verdict: settled.verdict(), ..Self::of_model(model) };
        match &settled.replay {
            Some(replay) => {
                report.counterexample = Some(run::Run::of(settled, replay));
                let overflow =
                    replay.overflow.as_ref().filter(|_| model.task.integers == Integers::NoWrap);
                report.warnings.extend(overflow.map(|overflow| {
                    let message = overflow_message(overflow, &model.parsed.map);
                    format!("{message}; --integers wrap verifies two's complement")
                }));
            }
            None => {
                report.proof = Some(proof::Proof::of(settled, control));
                if model.task.property == Property::Reachability {
                    report.warnings.extend(warnings::missing_assertions(model));
                }
            }
        }
        report
    }

    pub fn with_doubts(mut self, doubts: &[Doubt], model: &Model) -> Self {
        self.warnings.extend(doubts.iter().map(|doubt| warnings::of_doubt(doubt, model)));
        self
    }

    pub fn unexamined(mut self) -> Self {
        self.warnings.push(
            "a limit was reached before it was known whether this TRUE needs a warning".into(),
        );
        self
    }
}
