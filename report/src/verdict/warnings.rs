//! What a reader should know before relying on a verdict.

use bwbv_engine::doubts::Doubt;
use bwbv_frontend::{Diagnostic, Meaning, Position, SourceMap};
use bwbv_task::Property;
use bwbv_verdict::{Model, Reading};
use itertools::Itertools;

use super::at;

fn located(message: impl Into<String>, position: Option<Position>) -> String {
    Diagnostic::new(message, position).to_string()
}

/// The annotations that are not read.
pub fn of_reading(reading: &Reading) -> Vec<String> {
    let mut all = reading.task.warnings.clone();
    for (number, source) in reading.task.sources.iter().enumerate() {
        let first = source.ltl_annotation().map(|(_, offset)| offset).filter(|_| number == 0);
        all.extend(source.annotations().into_iter().filter_map(|annotation| {
            let why = match annotation.meaning {
                Meaning::Formula(_, offset) if Some(offset) == first => return None,
                Meaning::Formula(..) => "only the first formula is read",
                Meaning::Assertion(_) if reading.has_annotations => return None,
                Meaning::Assertion(_) if reading.task.property != Property::Reachability => {
                    "only --reach checks it"
                }
                Meaning::Assertion(_) => "this or another `//@ assert` does not compile as C",
                Meaning::Other => {
                    "bwbv reads only `ltl invariant`, and `assert` with C in a function"
                }
            };
            let position = Position::in_text(&source.name(), &source.text, annotation.offset);
            Some(located(format!("this annotation is ignored: {why}"), Some(position)))
        }));
    }
    all
}

/// For a TRUE about reachability.
pub fn missing_assertions(model: &Model) -> Vec<String> {
    const MOST_LISTED: usize = 5;
    let map = &model.parsed.map;
    let emptied = map.emptied_assertions();
    let count = emptied.len();
    let listed =
        emptied.into_iter().take(MOST_LISTED).enumerate().map(|(index, (name, position))| {
            let more = count - (index + 1);
            let others = if index + 1 == MOST_LISTED && more > 0 {
                format!(", as are {more} more")
            } else {
                String::new()
            };
            located(
                format!("no assertion is checked here: this `{name}` is compiled out{others}"),
                Some(position),
            )
        });
    let mut all = listed.collect_vec();
    if all.is_empty() && model.dependence.assertions.is_empty() {
        let message =
            format!("{} has no assertion or error call, nor has what it calls", model.task.entry);
        all.push(located(message, map.start(model.dependence.entry.0)));
    }
    all
}

pub fn of_doubt(doubt: &Doubt, model: &Model) -> String {
    let (map, entry): (&SourceMap, _) = (&model.parsed.map, model.dependence.entry.0);
    let (message, span) = match doubt {
        Doubt::EveryRunIsDiscarded(assume) => {
            let cause = assume.map_or(", as one with an invalid access is not judged", |_| "");
            (
                format!("the property holds only because assumptions discard every run{cause}"),
                *assume,
            )
        }
        Doubt::Vacuous(premise) => {
            let message =
                format!("an implication is vacuous: its left side, {premise}, never holds");
            let source = model.task.source();
            let annotation = source
                .ltl_annotation()
                .filter(|(own, _)| model.task.property.to_string() == own.trim());
            let position = annotation
                .map(|(_, offset)| Position::in_text(&source.name(), &source.text, offset));
            return located(message, position.or(map.start(entry)));
        }
        Doubt::Initialiser { head, never_runs, globals } => {
            let what = match head {
                Some(_) if *never_runs => "this loop never runs",
                Some(_) => "this loop ends",
                None => "the property holds",
            };
            let declared = |name: &String| {
                let span = model.dependence.declarations.get(name).filter(|_| head.is_none());
                format!("{name}{}", span.map(|span| at(map, *span)).unwrap_or_default())
            };
            let names = globals.iter().map(declared).join(" or ");
            let message = format!(
                "{what} only because {names} keeps its initialiser, though other functions write it; \
                 --globals any covers the other values"
            );
            (message, *head)
        }
        Doubt::OutOfBounds(head) => {
            let message = "this loop can end by going out of bounds alone: nothing else stops it at the \
                           end of its object, and such a run is not judged";
            (message.into(), Some(*head))
        }
        Doubt::UnseenWrite(write) => {
            let message = "the trace may miss this write to what the formula names: only an assignment adds a state";
            (message.into(), Some(*write))
        }
        Doubt::Overflow(head) => {
            let message = "after a signed overflow this loop can go on for ever; --integers wrap shows the run";
            (message.into(), Some(*head))
        }
    };
    located(message, map.start(span.unwrap_or(entry)))
}
