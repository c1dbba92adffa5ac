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
    pub(crate) fn new(verified: Verified, was_run: bool, control: &Control) -> Self {
        let mut settled =
            Self { replay: replay(&verified), verified, needs_overlap: false, was_run };
        settled.prefer_plain_run(control);
        settled
    }

    /// Takes a counterexample among fewer runs in the place of this one, if one is soon found.
    fn prefer(&mut self, variant: Variant, control: &Control) -> bool {
        let view = self.model().view(variant, control).ok().flatten();
        let found = view.and_then(|view| attempt(&[view], self.model(), Effort::Brief, control));
        let is_taken = found.is_some_and(|shown| self.verified.rest_on(shown));
        if is_taken {
            self.replay = replay(&self.verified);
        }
        is_taken
    }

    fn prefer_plain_run(&mut self, control: &Control) {
        let (Some(replay), Basis::System { .. }) = (&self.replay, self.basis()) else { return };
        let model = self.model();
        let overflows = model.task.integers == Integers::NoWrap && replay.overflow.is_some();
        let has_pointers = model.translation_for(Variant::SeparateArguments).is_some();
        let apart = has_pointers.then(|| model.disjointness(self.variant())).flatten();
        if apart.is_some_and(|apart| !Evaluator::new(&replay.start).holds(&apart)) {
            control.tell(|| "looking for a counterexample whose arguments lie apart".into());
            self.needs_overlap = !self.prefer(Variant::DisjointArguments, control);
        } else if overflows {
            control.tell(|| "looking for a counterexample without overflow".into());
            self.prefer(Variant::NoOverflow, control);
        }
    }
}
