//! A counterexample, line by line.

use bwbv_cfg::{Map, Span};
use bwbv_frontend::SourceMap;
use bwbv_frontend::libc::{STREAM_BYTE, STREAM_LEFT};
use itertools::Itertools;
use serde::Serialize;

use super::{Place, at, shown};
use crate::replay::{Effect, Event, Overflow, Replay};

#[derive(Serialize)]
pub struct Run {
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

#[derive(Serialize)]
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
    pub(super) fn of(replay: &Replay, map: &SourceMap) -> Self {
        // Finding a place takes a pass over the source, and a long run visits few places.
        let mut places: Map<Span, (Option<Place>, String)> = Map::default();
        let mut locate = |span: Span| {
            places.entry(span).or_insert_with(|| (Place::of(map, span), map.written(span))).clone()
        };
        let mut inputs: Vec<Input> = Vec::new();
        for hidden in &replay.hidden {
            inputs.push(Input {
                location: locate(hidden.span).0,
                what: hidden.what.clone(),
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
            inputs,
            stem,
            cycle,
            recurrent_set: replay.recurrent_set.as_ref().map(shown),
            ending,
            overflows: replay.overflow.is_some(),
        }
    }
}
