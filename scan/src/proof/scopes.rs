//! Widens an encoding by what its loop's exits turn out to depend on.

use bwbv_cfg::project::{Class, FunctionId};
use bwbv_cfg::{Set, Term};
use bwbv_model::encoding::{Encoding, Event, EventKind, Scope, age};
use bwbv_search::table::limits::scan_proof::{
    LARGEST_CALLEE, LARGEST_EARLIER_CALLEE, MOST_CALL_TARGETS, MOST_INLINED_AT_ONCE,
    MOST_INLINED_EDGES, MOST_WIDENINGS, WORK_PER_EFFORT,
};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use super::Prover;
use super::view::{View, as_cell, birth};

pub enum Inlined<'a> {
    Nothing,
    /// With these callees, no path comes to the loop.
    Unreached(Scope),
    View(Box<View<'a>>),
}

impl<'a> Prover<'a> {
    /// The inner option is none if no path comes to the loop.
    pub(super) fn view(&self, scope: &Scope) -> Option<Option<View<'a>>> {
        let encoding = Encoding::new(self.model, self.cycle, scope.clone()).ok()?;
        self.unpaid.update(|work| work + WORK_PER_EFFORT * encoding.effort());
        Some(View::new(encoding, self.model.loop_of(self.cycle)))
    }

    /// Pays for the views that were made.
    pub(super) fn pay(&self, solver: &mut Solver) -> Result<(), Exhausted> {
        solver.budget.spend(self.unpaid.take())
    }

    /// The same, with the focus of another view.
    pub(super) fn refocused(&self, scope: &Scope, other: &View) -> Option<Option<View<'a>>> {
        let mut view = self.view(scope)?;
        view.iter_mut().for_each(|view| view.look_at(other.focus));
        Some(view)
    }

    /// With the cells kept apart that would otherwise hide what the exits depend on, if there are any.
    pub(super) fn separated(&self, plain: &mut View<'a>) -> Option<View<'a>> {
        let mut widest: Option<View> = None;
        for _ in 0..MOST_WIDENINGS {
            let view = widest.as_mut().unwrap_or(plain);
            let mut scope = view.encoding.scope.clone();
            scope.separate.extend(view.blocked());
            let scope = Some(scope).filter(|scope| *scope != view.encoding.scope);
            match scope.and_then(|scope| self.refocused(&scope, view)?) {
                Some(wider) => widest = Some(wider),
                None => break,
            }
        }
        widest
    }

    /// With the callees that matter, as far as they fit.
    pub(super) fn inlined(
        &mut self,
        plain: &mut View<'a>,
        solver: &mut Solver,
    ) -> Result<Inlined<'a>, Exhausted> {
        let (most, mut refused) = (plain.encoding.size() + MOST_INLINED_EDGES, Set::default());
        let mut widest: Option<View> = None;
        let joined = |scope: Scope| Scope { separate: Set::default(), ..scope };
        for _ in 0..MOST_WIDENINGS {
            widest = self.separated(widest.as_mut().unwrap_or(plain)).or(widest);
            let view = widest.as_mut().unwrap_or(plain);
            let mut scope = view.encoding.scope.clone();
            let size = |id: &FunctionId| self.size(*id);
            let wanted = view.unfollowed().into_iter().filter(|id| !scope.inlined.contains(id));
            let (small, large): (Vec<_>, Vec<_>) = wanted
                .filter(|id| !refused.contains(id))
                .partition(|id| size(id) <= LARGEST_CALLEE);
            refused.extend(large);
            let (mut groups, before) =
                (vec![&small[..small.len().min(MOST_INLINED_AT_ONCE)]], scope.inlined.len());
            while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
                self.pay(solver)?;
                let mut wider = scope.clone();
                wider.inlined.extend(group);
                let least = widest.as_ref().unwrap_or(plain).encoding.size()
                    + group.iter().map(size).sum::<usize>();
                match (least <= most).then(|| self.refocused(&wider, plain)).flatten() {
                    Some(None) => return Ok(Inlined::Unreached(joined(wider))),
                    Some(Some(view)) if view.encoding.size() <= most => {
                        (scope, widest) = (wider, Some(view))
                    }
                    _ if group.len() == 1 => refused.extend(group),
                    _ => groups.extend([&group[group.len() / 2..], &group[..group.len() / 2]]),
                }
            }
            if scope.inlined.len() == before {
                break;
            }
        }
        if plain.encoding.scope.callers.is_empty() && self.unfollowed.is_empty() {
            self.unfollowed = refused.into_iter().collect_vec();
        }
        Ok(match widest.filter(|view| !view.encoding.scope.inlined.is_empty()) {
            Some(view) if view.encoding.scope.separate.is_empty() => Inlined::View(view.into()),
            Some(view) => {
                let view = self.refocused(&joined(view.encoding.scope), plain).flatten();
                view.map_or(Inlined::Nothing, |view| Inlined::View(view.into()))
            }
            None => Inlined::Nothing,
        })
    }
}

impl View<'_> {
    /// What the exits depend on, but for the contents of cells that the loop moves over.
    fn steady_support(&mut self) -> Set<Term> {
        let mut support = self.influences();
        let is_link = |leaf: &Term| bwbv_cfg::project::is_pointer(leaf);
        support.retain(|leaf| {
            as_cell(leaf)
                .is_none_or(|(_, address)| age(address) < self.rounds.time || is_link(leaf))
        });
        support
    }

    /// The classes of the cells that matter, and that only an unseen alias can change.
    fn blocked(&mut self) -> Vec<Class> {
        let support = self.steady_support();
        let steady = support.iter().filter(|leaf| {
            as_cell(leaf).is_some_and(|(_, address)| age(address) < self.rounds.time)
        });
        steady.filter_map(|leaf| self.encoding.blocked.get(leaf)).cloned().collect()
    }

    /// The functions whose results or writes matter and are not followed; first those in the loop.
    fn unfollowed(&mut self) -> Set<FunctionId> {
        let support = self.steady_support();
        let cells = support
            .iter()
            .filter(|leaf| as_cell(leaf).is_some() && !self.encoding.blocked.contains_key(*leaf));
        let times: Set<u32> = cells.map(birth).collect();
        let matters = |event: &&Event| matches!(&event.kind, EventKind::Call { result, effect, .. } if times.contains(effect) || result.as_ref().is_some_and(|own| support.contains(own)));
        let (model, events) = (self.encoding.model, &self.encoding.events);
        let is_small = |event: &Event| {
            let targets =
                model.calls.targets(event.site).into_iter().flat_map(|own| &own.functions);
            targets
                .filter_map(|id| model.body(*id))
                .map(|body| body.graph.edge_count())
                .sum::<usize>()
                <= LARGEST_EARLIER_CALLEE
        };
        let gives = |event: &Event| matches!(&event.kind, EventKind::Call { result: Some(own), .. } if support.contains(own));
        let earlier = events
            .iter()
            .rev()
            .filter(|event| event.time < self.rounds.time && (gives(event) || is_small(event)));
        let calls =
            self.events_in(self.target).map(|(_, event)| event).chain(earlier).filter(matters);
        let targets = calls.filter_map(|event| model.calls.targets(event.site));
        targets
            .filter(|targets| targets.functions.len() <= MOST_CALL_TARGETS)
            .flat_map(|targets| &targets.functions)
            .copied()
            .filter(|id| model.body(*id).is_some_and(|body| body.failure.is_none()))
            .collect()
    }
}
