//! A verdict, with the clearest run that shows it.

use std::ops::Deref;

use bwbv_cfg::Evaluator;
use bwbv_task::{Control, Integers};
use bwbv_verdict::{Basis, Variant, Verified};

use crate::portfolio::{Effort, attempt};
use crate::replay::Replay;

pub struct Settled {
    verified: Verified,
    /// The run of a counterexample.
    pub replay: Option<Replay>,
    /// No counterexample was found in which the arguments lie apart.
    pub needs_overlap: bool,
    /// Every run has been followed to its end, so none is discarded or makes an invalid access.
    pub was_run: bool,
}

impl Deref for Settled {
    type Target = Verified;

    fn deref(&self) -> &Verified {
        &self.verified
    }
}

fn replay(verified: &Verified) -> Option<Replay> {
    match verified.basis() {
        Basis::System { view, checked } => Replay::of(verified.model(), view, checked),
        Basis::Execution(_) => (!verified.holds()).then(|| Replay::of_execution(verified.model())),
    }
}

impl Settled {
    pub(crate) fn new(verified: Verified, was_run: bool) -> Self {
        Self { replay: replay(&verified), verified, needs_overlap: false, was_run }
    }

    /// The same verdict with a counterexample among fewer runs, if one is soon found.
    fn among(&self, variant: Variant, control: &Control) -> Option<Self> {
        let view = self.model().view(variant, control).ok()??;
        let shown = attempt(&[view], self.model(), Effort::Brief, control)?;
        Some(Self::new(self.resting_on(shown)?, self.was_run))
    }

    /// What is to be said in its place, if the counterexample overflows or has overlapping arguments.
    pub fn plainer(&self, control: &Control) -> Option<Self> {
        let (Some(replay), Basis::System { .. }) = (&self.replay, self.basis()) else {
            return None;
        };
        let model = self.model();
        let has_pointers = model.translation_for(Variant::SeparateArguments).is_some();
        let apart = has_pointers.then(|| model.disjointness(self.variant())).flatten();
        if apart.is_some_and(|apart| !Evaluator::new(&replay.start).holds(&apart)) {
            control.tell(|| "looking for a counterexample whose arguments lie apart".into());
            let overlapping =
                || Self { needs_overlap: true, ..Self::new(self.verified.clone(), self.was_run) };
            Some(self.among(Variant::DisjointArguments, control).unwrap_or_else(overlapping))
        } else if model.task.integers == Integers::NoWrap && replay.overflow.is_some() {
            control.tell(|| "looking for a counterexample without overflow".into());
            self.among(Variant::NoOverflow, control)
        } else {
            None
        }
    }
}
