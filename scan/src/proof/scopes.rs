//! Widens an encoding by what its loop's exits turn out to depend on.

use bwbv_cfg::project::{Class, FunctionId};
use bwbv_cfg::{Set, Term};
use bwbv_model::encoding::{Event, EventKind, age};

use super::view::{View, as_cell, birth};

impl View<'_> {
    /// What the exits depend on, but for the contents of cells that the loop moves over.
    fn steady_support(&mut self) -> Set<Term> {
        let exits = self.exits.clone();
        let mut support = self.support(&exits);
        let is_link = |leaf: &Term| bwbv_cfg::project::is_pointer(leaf);
        support.retain(|leaf| {
            as_cell(leaf)
                .is_none_or(|(_, address)| age(address) < self.rounds.time || is_link(leaf))
        });
        support
    }

    /// The classes of the cells that matter, and that only an unseen alias can change.
    pub fn blocked(&mut self) -> Vec<Class> {
        let support = self.steady_support();
        let steady = support.iter().filter(|leaf| {
            as_cell(leaf).is_some_and(|(_, address)| age(address) < self.rounds.time)
        });
        steady.filter_map(|leaf| self.encoding.blocked.get(leaf)).cloned().collect()
    }

    /// The functions whose results or writes matter and are not followed; first those in the loop.
    pub fn unfollowed(&mut self) -> Set<FunctionId> {
        let support = self.steady_support();
        let cells = support
            .iter()
            .filter(|leaf| as_cell(leaf).is_some() && !self.encoding.blocked.contains_key(*leaf));
        let times: Set<u32> = cells.map(birth).collect();
        let matters = |event: &&Event| matches!(&event.kind, EventKind::Call { result, effect, .. } if times.contains(effect) || result.as_ref().is_some_and(|own| support.contains(own)));
        let (model, events) = (self.encoding.model, &self.encoding.events);
        let earlier = events.iter().rev().filter(|event| event.time < self.rounds.time);
        let calls =
            self.events_in(self.target).map(|(_, event)| event).chain(earlier).filter(matters);
        let targets = calls.filter_map(|event| model.calls.targets(event.site));
        targets
            .flat_map(|targets| &targets.functions)
            .copied()
            .filter(|id| model.body(*id).is_some_and(|body| body.failure.is_none()))
            .collect()
    }
}
