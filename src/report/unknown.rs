//! Why there is no verdict, and what to try.

use bwbv_cfg::Term;
use itertools::Itertools;
use serde::Serialize;

use super::{Place, at, shown};
use crate::engine::{Hindrance, Model, View};
use crate::{Error, Rules};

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

#[derive(Serialize)]
pub struct Reason {
    kind: Kind,
    pub(super) message: String,
    /// The loops that resisted.
    pub(super) loops: Vec<Resisting>,
    /// The conditions of a step there that no ranking function was found for.
    pub(super) step: Option<String>,
    pub(super) advice: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Resisting {
    pub location: Option<Place>,
    pub text: String,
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
        Self { kind, message, loops: Vec::new(), step: None, advice: vec![advice.into()] }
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
        let mut reason = Self { loops: self.loops, step: self.step, ..Self::of_error(error) };
        reason.advice.extend(self.advice);
        reason
    }

    pub(super) fn of_hindrance(model: &Model, views: &[View], hindrance: &Hindrance) -> Self {
        let map = &model.map;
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
        let View { program, system, .. } = &views[*view];
        let heads = obstacle
            .locations
            .iter()
            .filter_map(|location| program.heads.get(&system.locations[*location].point));
        let spans = heads.map(|head| head.span).sorted().dedup();
        reason.loops = spans
            .map(|span| Resisting { location: Place::of(map, span), text: map.written(span) })
            .collect();
        reason.step =
            (!obstacle.step.is_empty()).then(|| shown(&Term::all(obstacle.step.iter().cloned())));

        reason
    }
}
