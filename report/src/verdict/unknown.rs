//! Why there is no verdict, and what to try.

use std::sync::Arc;

use bwbv_cfg::Term;
use bwbv_engine::Hindrance;
use bwbv_engine::diagnosis::{Diagnosis, Part, Standing};
use bwbv_task::{Error, Property, Rules};
use bwbv_verdict::{Model, View};
use itertools::Itertools;
use serde::Serialize;

use super::{Place, at};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Timeout,
    Memory,
    Unsupported,
    /// A violating run depends on undefined behaviour, or on a value that is not modelled.
    Undefined,
    /// Every method has given up.
    Incomplete,
    Internal,
}

#[derive(Clone, Serialize)]
pub struct Reason {
    kind: Kind,
    pub(super) message: String,
    /// The loops that resisted.
    pub(super) loops: Vec<Resisting>,
    /// The conditions of a step there that no ranking function was found for.
    pub(super) step: Option<String>,
    pub(super) advice: Vec<String>,
    /// The assertions that resisted.
    pub(super) assertions: Vec<Resisting>,
    /// The loops or assertions that were proved on their own.
    pub(super) proved: Vec<Resisting>,
}

/// Values that the facts found at a loop allow, and that the proof cannot cope with.
#[derive(Clone, Serialize)]
pub(super) struct State {
    pub location: Option<Place>,
    pub values: Vec<String>,
}

#[derive(Clone, Serialize)]
pub(super) struct Resisting {
    pub location: Option<Place>,
    pub text: String,
    pub state: Option<State>,
}

impl Reason {
    fn new(kind: Kind, message: String) -> Self {
        let advice = match kind {
            Kind::Timeout => "a longer --timeout",
            Kind::Memory => "a larger --memory, or --jobs 1",
            Kind::Unsupported => "leaving that code out, or declaring its function without a body",
            Kind::Undefined => "guarding that operation, or assuming that it is defined",
            Kind::Incomplete => "__VERIFIER_assume for what you know about the inputs",
            Kind::Internal => "reporting this as a bug, with the program",
        };
        let (loops, assertions, proved) = Default::default();
        Self { kind, message, loops, step: None, advice: vec![advice.into()], assertions, proved }
    }

    pub(super) fn of_error(error: &Error) -> Self {
        let kind = match error {
            Error::Timeout(_) => Kind::Timeout,
            Error::Memory(_) => Kind::Memory,
            Error::Unsupported(_) => Kind::Unsupported,
            _ => Kind::Internal,
        };
        Self::new(kind, error.to_string())
    }

    /// The searches did not give up: they were stopped.
    pub(super) fn stopped_by(self, error: &Error) -> Self {
        if self.kind == Kind::Undefined {
            return self;
        }
        let Self { kind, message, advice, .. } = Self::of_error(error);
        Self { kind, message, advice: [advice, self.advice].concat(), ..self }
    }

    /// Adds what trying each loop or assertion alone has shown.
    pub(super) fn with(mut self, diagnosis: &Diagnosis, model: &Model) -> Self {
        let map = &model.parsed.map;
        let described = |part: &Part| Resisting {
            location: Place::of(map, part.span),
            text: map.step(part.span),
            state: part.state.as_ref().filter(|state| !state.values.is_empty()).map(|state| {
                State {
                    location: state.head.and_then(|head| Place::of(map, head)),
                    values: state
                        .values
                        .iter()
                        .map(|(variable, value)| format!("{variable} = {value}"))
                        .collect(),
                }
            }),
        };
        let with = |standing: Standing| {
            diagnosis.parts.iter().filter(move |part| part.standing == standing)
        };
        self.proved = with(Standing::Proved).map(described).collect();
        let mut resisting = with(Standing::Resists).map(described).collect_vec();
        if model.task.property == Property::Reachability {
            let only = with(Standing::Untried).exactly_one().ok().filter(|_| resisting.is_empty());
            resisting.extend(only.map(described));
            self.assertions = resisting;
        } else if resisting.is_empty() {
            self.loops
                .retain(|one| self.proved.iter().all(|proved| proved.location != one.location));
        } else {
            self.loops = resisting;
        }
        self
    }

    pub(super) fn of_hindrance(model: &Model, views: &[Arc<View>], hindrance: &Hindrance) -> Self {
        let map = &model.parsed.map;
        let mut reason = match &hindrance.undefined {
            Some(origin) => Self::new(
                Kind::Undefined,
                format!(
                    "a run violates the property, but only for some results of {}{}",
                    origin.what,
                    at(map, origin.span)
                ),
            ),

            None => {
                Self::new(Kind::Incomplete, "no method found a proof or a counterexample".into())
            }
        };
        let has_operators = views
            .iter()
            .flat_map(|view| &view.system.transitions)
            .any(|step| !step.sites.is_empty());
        if model.task.rules != Rules::Full && has_operators {
            reason
                .advice
                .insert(0, "--bwb full, which knows the exact meaning of bitwise operators".into());
        }
        let Some((view, obstacle)) = &hindrance.obstacle else { return reason };
        let View { program, system, .. } = &*views[*view];
        let heads = obstacle
            .locations
            .iter()
            .filter_map(|location| program.heads.get(&system.locations[*location].point));
        let spans = heads.map(|head| head.span).sorted().dedup();
        reason.loops = spans
            .map(|span| Resisting {
                location: Place::of(map, span),
                text: map.step(span),
                state: None,
            })
            .collect();
        reason.step = (!obstacle.step.is_empty())
            .then(|| Term::all(obstacle.step.iter().cloned()).to_string());

        reason
    }
}
