//! A counterexample, line by line.

use bwbv_cfg::{Map, Span};
use bwbv_engine::Settled;
use bwbv_engine::replay::{Effect, Event, Overflow, Replay};
use bwbv_frontend::SourceMap;
use bwbv_frontend::libc::{STREAM_BYTE, STREAM_LEFT};
use itertools::Itertools;
use serde::Serialize;

use super::{Place, at};

#[derive(Clone, Serialize)]
pub struct Run {
    /// What the run needs that the program's callers or libraries may never give it.
    pub(super) needs: Vec<String>,
    pub(super) inputs: Vec<Input>,
    pub(super) stem: Vec<Step>,
    pub(super) cycle: Vec<Step>,
    pub(super) recurrent_set: Option<String>,
    pub(super) ending: Ending,
    overflows: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Ending {
    Cycle,
    Exit,
    Error,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Input {
    pub location: Option<Place>,
    pub what: String,
    pub value: String,
    /// Whether it comes again in each round.
    pub in_cycle: bool,
}

#[derive(Clone, Serialize)]
pub(super) struct Step {
    pub location: Option<Place>,
    pub text: String,
    pub effect: String,
}

pub fn overflow_message(overflow: &Overflow, map: &SourceMap) -> String {
    let Overflow { span, ty, result } = overflow;
    let operation = format!("`{}`{}", map.written(*span), at(map, *span));
    match result {
        Some(result) => format!("in this run {operation} gives {result}, which overflows {ty}"),
        None => format!("in this run {operation} keeps growing, and so overflows {ty} in time"),
    }
}

impl Run {
    pub(super) fn of(settled: &Settled, replay: &Replay) -> Self {
        let map = &settled.model().parsed.map;
        // Finding a place takes a pass over the source, and a long run visits few places.
        let mut places: Map<Span, (Option<Place>, String)> = Map::default();
        let mut locate = |span: Span| {
            places.entry(span).or_insert_with(|| (Place::of(map, span), map.step(span))).clone()
        };
        let mut inputs: Vec<Input> = Vec::new();
        for hidden in &replay.hidden {
            inputs.push(Input {
                location: locate(hidden.span).0,
                what: hidden.what(),
                value: hidden.value.to_string(),
                in_cycle: false,
            });
        }
        inputs.dedup();
        let [stem, cycle] =
            [(&replay.stem, false), (&replay.cycle, true)].map(|(events, in_cycle)| {
                let steps = events.iter().filter_map(|Event { span, effect }| {
                    let (location, text) = locate(*span);
                    let effect = match effect {
                        Effect::Interrupt(Some(_)) => "interrupt starts".into(),
                        Effect::Interrupt(None) => "interrupt ends".into(),
                        Effect::Returned { function, value } => {
                            inputs.push(Input {
                                location,
                                what: match &**function {
                                    STREAM_BYTE => "the next byte of input".into(),
                                    STREAM_LEFT => "the length of the input".into(),
                                    _ => format!("{function}()"),
                                },
                                value: value.to_string(),
                                in_cycle,
                            });
                            return None;
                        }
                        Effect::Assigned { target, value } => format!(
                            "{target} = {}",
                            value.as_ref().map_or("?".into(), ToString::to_string)
                        ),
                        Effect::Tested(holds) => holds.to_string(),
                        Effect::Skipped { rounds, .. } => {
                            return Some(Step {
                                location: None,
                                text: "...".into(),
                                effect: format!("{rounds} more such rounds"),
                            });
                        }
                        Effect::LeftOut(count) => {
                            let effect = format!("{count} more steps");
                            return Some(Step { location: None, text: "...".into(), effect });
                        }
                        Effect::Error => "error".into(),
                        Effect::Exit => return None,
                    };
                    Some(Step { location, text, effect })
                });
                steps.collect_vec()
            });
        let ending = match replay.stem.last().map(|event| &event.effect) {
            Some(Effect::Exit) => Ending::Exit,
            Some(Effect::Error) => Ending::Error,
            _ => Ending::Cycle,
        };
        Self {
            needs: needs(settled, replay),
            inputs,
            stem,
            cycle,
            recurrent_set: replay.recurrent_set.as_ref().map(ToString::to_string),
            ending,
            overflows: replay.overflow.is_some(),
        }
    }
}

fn needs(settled: &Settled, replay: &Replay) -> Vec<String> {
    let map = &settled.model().parsed.map;
    let mut all = Vec::new();
    let reads_links = replay.hidden.iter().any(|own| {
        own.is_at_start
            && own.input.starts_with("the first value in ")
            && own.input.contains(".offset")
    });
    let follows_link = |event: &&Event| match &event.effect {
        Effect::Assigned { target, .. } if target.ends_with(".offset") => {
            let text = map.text(event.span);
            text.split_once('=').is_some_and(|(_, value)| value.contains(['>', '.', '[', '*']))
        }
        _ => false,
    };
    let link = replay.cycle.iter().find(follows_link).filter(|_| reads_links);
    all.extend(link.map(|own| {
        format!("a cyclic list, which `{}`{} follows", map.step(own.span), at(map, own.span))
    }));
    if settled.needs_overlap && link.is_none() {
        all.push("overlapping arguments: two of them, or one and a global, share memory".into());
    }
    let results = replay.cycle.iter().chain(&replay.stem).filter_map(|event| match &event.effect {
        Effect::Returned { function, value } if replay.deciding_calls.contains(&event.span) => {
            Some((function, value, event.span))
        }
        _ => None,
    });
    all.extend(results.unique_by(|(function, ..)| *function).map(|(function, value, span)| {
        format!(
            "results such as {value} from {function}(){}, a function without a body",
            at(map, span)
        )
    }));
    all
}
