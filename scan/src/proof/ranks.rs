//! The terms that may rank a loop, read off its tests, the likeliest first.

use bwbv_certificate::cycle::{Condition, leaves, links_left, object_bounds};
use bwbv_cfg::project::is_pointer;
use bwbv_cfg::{BitKind, BitOp, Int, IntType, Linear, Op, Set, Term};
use bwbv_model::encoding::{EventKind, age};
use bwbv_search::table::limits::scan_proof::{MOST_RANKS, RANK_SLACK};

use super::facts::Breadth;
use super::view::{View, compared, is_flag};

/// Makes a difference non-negative while it matters. Every integer has a least value, which serves
/// unless overflow is assumed away. A pointer's does not, since a short step never wraps.
fn bounded(term: &Term, may_use_types: bool) -> Option<Term> {
    let sum = Linear::of(term);
    let pointers = sum.summands().iter().filter(|(atom, _)| is_pointer(atom));
    let is_distance = pointers.map(|(_, factor)| factor).sum::<Int>().is_zero();
    match &term.range().low {
        Some(low) if may_use_types && !leaves([term]).iter().any(is_pointer) => {
            Some(term.offset(-low))
        }
        _ => is_distance.then(|| term.offset(RANK_SLACK)),
    }
}

impl View<'_> {
    /// A difference as it stands, if it can be said at the head, and what it resembles there.
    fn forms(&mut self, difference: &Term) -> Vec<Term> {
        let mut all = self.project(self.target, difference);
        all.extend(self.is_of_head(self.target, difference).then(|| difference.clone()));
        all.retain(|form| !self.changing(self.target, form).is_empty());
        all
    }

    /// The distances to what comparisons ask for, either way.
    pub fn distances(&mut self, comparisons: &[Term], may_use_types: bool) -> Set<Term> {
        let mut all = Set::default();
        for (difference, _) in comparisons.iter().filter_map(compared) {
            for form in self.forms(difference) {
                let rises =
                    self.steps(self.target, &form).first().is_some_and(|step| *step > Int::ZERO);
                let signed = if rises { [-&form, form] } else { [form.clone(), -&form] };
                all.extend(signed.iter().filter_map(|term| bounded(term, may_use_types)));
            }
        }
        all
    }

    /// The distances to an equality, for a counter that may have to wrap first.
    pub fn distances_around(&mut self, comparisons: &[Term]) -> Set<Term> {
        let mut all = Set::default();
        for (difference, _) in
            comparisons.iter().filter_map(compared).filter(|(_, is_equality)| *is_equality)
        {
            for form in self.forms(difference) {
                let (steps, changing) =
                    (self.steps(self.target, &form), self.changing(self.target, &form));
                if let (Some(step), Some((low, high))) =
                    (steps.first(), changing[0].range().bounds())
                {
                    all.insert(
                        if *step > Int::ZERO { -&form } else { form.clone() }
                            .mod_by(&(high - low + 1u8)),
                    );
                }
            }
        }
        all
    }

    /// The room that conditions leave: in an object, and in a list.
    fn rooms(&mut self, conditions: &[Condition<Term>]) -> Set<Term> {
        let mut all = Set::default();
        for condition in conditions {
            match condition {
                Condition::InBounds(event) => {
                    let (EventKind::Read { address, .. } | EventKind::Write { address, .. }) =
                        self.encoding.events[*event].kind.clone()
                    else {
                        continue;
                    };
                    let [start, end] = object_bounds(*event);
                    for form in self.forms(&address) {
                        let steps = self.steps(self.target, &form);
                        all.extend(
                            (steps.is_empty() || steps.iter().any(|step| *step > Int::ZERO))
                                .then(|| (&end - &form).offset(RANK_SLACK)),
                        );
                        all.extend(
                            (steps.is_empty() || steps.iter().any(|step| *step < Int::ZERO))
                                .then(|| (&form - &start).offset(RANK_SLACK)),
                        );
                    }
                }
                Condition::Acyclic { cursor, links } => {
                    all.insert(links_left(links[0].0, cursor));
                }
                _ => {}
            }
        }
        all
    }

    /// Each integer of the head that the exits depend on, either way, and its bits that are still to be shifted out.
    fn values(&mut self) -> Set<Term> {
        let mut all = Set::default();
        for leaf in self.influences() {
            let Some([_, after]) = self
                .sides(&leaf)
                .filter(|_| self.loop_of(&leaf) == Some(self.target) && !is_pointer(&leaf))
            else {
                continue;
            };
            all.extend([leaf.clone(), -&leaf].iter().filter_map(|term| bounded(term, true)));
            let doubles = |term: &Term| {
                Linear::of(term).coefficient(&leaf).is_some_and(|factor| (factor % 2i8) == 0)
            };
            if let Some(bits) = leaf
                .range()
                .width()
                .filter(|_| self.project(self.target, &after).iter().any(doubles))
            {
                let ty = IntType::unsigned(bits & !7);
                let zeros = Term::bitwise(
                    BitOp::exact(BitKind::TrailingZeros, ty),
                    std::slice::from_ref(&leaf),
                );
                all.extend(bounded(&-&zeros, true));
            }
        }
        all
    }

    /// Whether each test of a flag or a mode holds, and whether it fails.
    fn phases(&mut self, tests: &[Term]) -> Set<Term> {
        let mut all = Set::default();
        let time = self.rounds.time;
        for test in tests.iter().filter(|test| age(test) == time) {
            let changing = self.changing(self.target, test);
            let is_mode = matches!(test.as_app(), Some((Op::Zero, _)))
                || changing
                    .iter()
                    .all(|leaf| self.sides(leaf).is_some_and(|[_, after]| is_flag(leaf, &after)));
            if is_mode
                && !changing.is_empty()
                && self.is_of_head(
                    self.target,
                    &test.children().next().cloned().unwrap_or(Term::int(0)),
                )
            {
                all.extend([test.indicator(), (!test).indicator()]);
            }
        }
        all
    }

    pub fn ranks(&mut self, conditions: &[Condition<Term>]) -> Vec<Term> {
        let may_use_types =
            !conditions.iter().any(|condition| matches!(condition, Condition::Exact(_)));
        let is_narrow = self.breadth <= Breadth::Cone;
        let exits =
            self.exits[..if is_narrow { self.own_exits } else { self.exits.len() }].to_vec();
        let tests = if is_narrow {
            Vec::new()
        } else if self.focus.is_some() {
            let cone = self.cone(&exits);
            self.tests_near(self.target, &cone)
        } else {
            self.tests_in(self.target)
        };
        let mut all = self.distances(&exits, may_use_types);
        all.truncate(MOST_RANKS / 2);
        all.extend(self.distances_around(&exits[..self.own_exits]));
        if may_use_types {
            all.extend(self.values().into_iter().take(MOST_RANKS / 4));
        }
        all.extend(self.rooms(conditions));
        all.extend(self.phases(&tests).into_iter().take(MOST_RANKS / 2));
        if may_use_types {
            let room = MOST_RANKS.saturating_sub(all.len());
            all.extend(self.distances(&tests, true).into_iter().take(room));
        }
        all.into_iter().collect()
    }
}
