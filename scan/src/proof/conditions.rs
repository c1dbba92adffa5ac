//! The conditions that a proof may be offered.

use bwbv_certificate::cycle::{Condition, leaves, unlinks};
use bwbv_cfg::project::{Instruction, is_pointer};
use bwbv_cfg::{Int, Interval, Linear, Op, Rewriter, Set, Term};
use bwbv_model::encoding::{Event, EventKind, Scope, age};
use bwbv_model::{Interference, bases};
use bwbv_search::table::limits::scan_proof::{MOST_CONDITIONS_OF_A_KIND, MOST_WALKS_PER_CURSOR};
use itertools::Itertools;

use super::view::{View, as_cell, compared};
use crate::Survey;

impl View<'_> {
    /// The reads whose value is a cell among the leaves.
    fn reads_of<'v>(&'v self, cells: &'v Set<Term>) -> impl Iterator<Item = (usize, &'v Event)> {
        let is_wanted = |event: &Event| matches!(&event.kind, EventKind::Read { value, .. } if as_cell(value).is_some() && cells.contains(value));
        self.encoding.events.iter().enumerate().filter(move |(_, event)| is_wanted(event))
    }

    /// That stores through other pointers miss the cells that the exits depend on.
    pub fn disjoint(&mut self) -> Vec<Condition<Term>> {
        let (support, mut all) = (self.influences(), Vec::new());
        let reads = self.events_in(self.target).filter_map(|(number, event)| match &event.kind {
            EventKind::Read { address, value, access }
                if age(address) < self.rounds.time
                    && leaves([value]).iter().any(|leaf| support.contains(leaf)) =>
            {
                Some((number, address, access))
            }
            _ => None,
        });
        for (read, from, access) in reads.unique_by(|(_, address, _)| *address) {
            let (own, region) = (bases(from), self.encoding.region(from));
            for (write, event) in self.events_in(self.target) {
                if let EventKind::Write { address, classes, .. } = &event.kind
                    && classes.iter().any(|class| {
                        self.encoding.model.aliasing.interference(class, &access.class)
                            == Interference::Seen
                    })
                    && !bases(address)
                        .iter()
                        .any(|base| own.contains(base) || self.is_renewed(base, &own))
                    && self.encoding.region(address).iter().any(|object| region.contains(object))
                {
                    all.push(Condition::Disjoint { write, read });
                }
            }
        }
        all.truncate(MOST_CONDITIONS_OF_A_KIND);
        all
    }

    /// Whether a pointer is one of some others, read again after its cell may have changed.
    fn is_renewed(&self, pointer: &Term, others: &[&Term]) -> bool {
        let place = |pointer: &Term| {
            as_cell(pointer).map(|(array, address)| (array.name().to_owned(), address.clone()))
        };
        place(pointer).is_some() && others.iter().any(|other| place(other) == place(pointer))
    }

    /// What the exits compare, and what that is after a round.
    pub fn tested(&mut self) -> Set<Term> {
        let mut all = leaves(&self.exits[..self.own_exits]);
        let sides = all.iter().filter_map(|leaf| self.sides(leaf)).collect_vec();
        all.extend(sides.iter().flat_map(|[_, after]| leaves([after])).filter(|leaf| {
            as_cell(leaf).is_some()
                && sides.iter().any(|[_, after]| Linear::of(after).coefficient(leaf).is_some())
        }));
        let addresses = all.iter().filter_map(|leaf| Some(as_cell(leaf)?.1.clone())).collect_vec();
        all.extend(leaves(&addresses));
        all
    }

    /// That the accesses which move with the loop stay in their objects; first those that its exits read.
    pub fn walks(&mut self) -> Vec<Condition<Term>> {
        let support = if self.focus.is_some() { self.tested() } else { self.influences() };
        let accesses =
            self.events_in(self.target).filter_map(|(number, event)| match &event.kind {
                EventKind::Read { address, value, .. } => Some((
                    !leaves([value]).iter().any(|leaf| support.contains(leaf)),
                    number,
                    address.clone(),
                )),
                EventKind::Write { address, .. } => Some((true, number, address.clone())),
                _ => None,
            });
        let (mut all, mut cursors) = (Vec::new(), Vec::new());
        for (is_idle, number, address) in
            accesses.sorted_by_key(|(is_idle, number, _)| (*is_idle, *number)).collect_vec()
        {
            let forms = self.project(self.target, &address);
            let moving: Vec<Term> =
                forms.iter().flat_map(|form| self.changing(self.target, form)).unique().collect();
            let advances = |leaf: &Term| {
                self.sides(leaf).is_some_and(|[_, after]| {
                    self.project(self.target, &after)
                        .iter()
                        .any(|form| Linear::of(form).coefficient(leaf).is_some())
                })
            };
            let cursor: Vec<Term> = moving.into_iter().filter(advances).collect();
            let is_aside = is_idle && !cursor.iter().any(|leaf| support.contains(leaf));
            if !(cursor.is_empty() || is_aside && self.focus.is_some())
                && cursors.iter().filter(|own| **own == cursor).count() < MOST_WALKS_PER_CURSOR
            {
                all.push(Condition::InBounds(number));
                cursors.push(cursor);
            }
        }
        all.truncate(MOST_CONDITIONS_OF_A_KIND / 2);
        all
    }

    /// That the lists which the loop follows are finite, if their links are pointers, or else if not.
    pub fn lists(&mut self, survey: &Survey, by_pointers: bool) -> Vec<Condition<Term>> {
        let mut all = Vec::new();
        for cursor in self.influences() {
            // It may be the cell that a pointer to a link leads to, as where a node is taken out.
            let is_cursor = age(&cursor) == self.rounds.time
                && (is_pointer(&cursor) || self.loop_of(&cursor) == Some(self.target));
            if !is_cursor {
                continue;
            }
            let after = self.encoding.after(self.target, &cursor);
            let reads =
                self.events_in(self.target).filter_map(|(number, event)| match &event.kind {
                    EventKind::Read { address, value, access }
                        if !access.class.is_byte()
                            && access.class.is_pointer() == by_pointers
                            && !access.is_volatile =>
                    {
                        let is_link = address.contains(|part| *part == cursor)
                            && value.contains(|part| as_cell(part).is_some());
                        (is_link
                            && !survey.reads_input(
                                self.encoding.model,
                                access,
                                address,
                                &self.encoding.region(address),
                            ))
                        .then_some((number, value))
                    }
                    _ => None,
                });
            let reads = reads.collect_vec();
            let (mut ways, mut done, mut links) = (Set::from_iter([after]), 0, Vec::new());
            while let Some(next) =
                ways.get_index(done).cloned().filter(|_| done < 4 * MOST_CONDITIONS_OF_A_KIND)
            {
                let sum = Linear::of(&next);
                let choice = sum.summands().iter().find_map(|(atom, factor)| {
                    Some((atom, factor, atom.as_app().filter(|(op, _)| *op == Op::Ite)?.1))
                });
                let is_part = |value: &Term| {
                    *value == next
                        || sum.coefficient(value).is_some()
                        || choice.is_none() && leaves([&next]).contains(value)
                };
                match (reads.iter().rfind(|(_, value)| is_part(value)), choice) {
                    (Some((_, link)), _) => {
                        let same = reads.iter().filter(|(_, value)| value == link);
                        links.extend(same.map(|(read, _)| (*read, next.clone())));
                    }
                    (None, Some((atom, factor, operands))) => ways.extend(
                        operands[1..]
                            .iter()
                            .map(|side| &next + &(side - atom).scale(factor.clone())),
                    ),
                    (None, None) => {}
                }
                done += 1;
            }
            all.extend((!links.is_empty()).then_some(Condition::Acyclic { cursor, links }));
        }
        all
    }

    /// That the lists which the loop takes nodes out of are finite.
    pub fn unlinked(&mut self) -> Vec<Condition<Term>> {
        let influences = self.influences();
        let is_tested = |cell: &Term| {
            influences.iter().any(|leaf| as_cell(leaf).is_some_and(|(_, address)| address == cell))
        };
        let events = self.events_in(self.target).collect_vec();
        let writes = events.iter().filter(|(_, event)| matches!(&event.kind, EventKind::Write { address, place: Some(_), .. } if is_tested(address)));
        let mut all = Vec::new();
        for same_cell in writes
            .into_group_map_by(|(_, event)| event.address())
            .into_values()
            .sorted_by_key(|own| own[0].0)
        {
            let unlink = |(write, event): &&(usize, &Event)| {
                let (read, _) =
                    events.iter().rfind(|(_, read)| unlinks(&self.encoding, event, read))?;
                Some(Condition::Unlinks { write: *write, read: *read })
            };
            // Any other write to the cell may put a node in.
            all.extend(
                same_cell.iter().map(unlink).collect::<Option<Vec<_>>>().into_iter().flatten(),
            );
        }
        all
    }

    /// Whether a leaf may hold input.
    pub fn is_input(&self, survey: &Survey, leaf: &Term) -> bool {
        let (model, scope) = (self.encoding.model, &self.encoding.scope);
        let mut functions = scope
            .callers
            .iter()
            .map(|site| site.function)
            .chain(scope.inlined.iter().copied())
            .chain([self.rounds.function]);
        let Some((_, address)) = as_cell(leaf) else {
            return functions.any(|function| survey.holds_input(function, leaf));
        };
        let own = Set::from_iter([leaf.clone()]);
        let is_input = |(_, event): (usize, &Event)| matches!(&event.kind, EventKind::Read { access, .. } if survey.reads_input(model, access, address, &self.encoding.region(address)));
        self.reads_of(&own).next().map_or(!is_pointer(leaf), is_input)
    }

    /// That arithmetic on the relevant leaves is exact. It may involve input only if no input makes it
    /// overflow while the counters and sizes are moderate.
    pub fn exact(&self, survey: &Survey, relevant: &Set<Term>) -> Vec<Condition<Term>> {
        let moderate = |leaf: &Term| {
            if is_pointer(leaf) {
                Interval::between(1 << 24, 1 << 30)
            } else {
                Interval::between(0, 1 << 24)
            }
        };
        let is_harmless = |holds: &Term| {
            let inputs: Set<Term> = leaves([holds])
                .into_iter()
                .filter(|leaf| self.loop_of(leaf).is_none() && self.is_input(survey, leaf))
                .collect();
            let narrowed = leaves([holds])
                .into_iter()
                .enumerate()
                .filter(|(_, leaf)| !inputs.contains(leaf))
                .map(|(number, leaf)| {
                    let range = leaf.range().meet(&moderate(&leaf)).unwrap_or(leaf.range().clone());
                    (leaf, Term::scalar(&number.to_string(), bwbv_cfg::Role::State, range))
                });
            let is_free_of_input =
                || !leaves([holds]).iter().any(|leaf| self.is_input(survey, leaf));
            Rewriter::new(|_: &Term| None).replacing(&narrowed.collect()).rewrite(holds).is_true()
                || is_free_of_input()
        };
        let all = self.events_in(self.target).filter(|(_, event)| match &event.kind {
            EventKind::Exact(holds, _) => {
                holds.as_bool().is_none()
                    && leaves([holds])
                        .iter()
                        .any(|leaf| relevant.contains(leaf) && age(leaf) >= self.rounds.time)
                    && is_harmless(holds)
            }
            _ => false,
        });
        all.map(|(number, _)| Condition::Exact(number)).take(MOST_CONDITIONS_OF_A_KIND).collect()
    }

    /// That the members and globals which the steps and limits come from are positive.
    pub fn state(&mut self, survey: &Survey) -> Vec<Condition<Term>> {
        let exits = self.exits.clone();
        let counters: Vec<Term> = self
            .cone(&exits)
            .into_iter()
            .filter(|leaf| self.loop_of(leaf) == Some(self.target))
            .collect();
        let moves: Vec<Term> =
            counters.iter().filter_map(|leaf| self.sides(leaf)).map(|[_, after]| after).collect();
        let (cone, model) =
            (self.cone(moves.iter().chain(&exits[..self.own_exits])), self.encoding.model);
        let factors = leaves(Term::subterms(&moves).filter(|term| term.is_nonlinear()));
        let mut all = Vec::new();
        for (read, event) in self.reads_of(&cone).filter(|(_, event)| event.time <= self.rounds.end)
        {
            let EventKind::Read { address, value, access } = &event.kind else { continue };
            let is_written = |(_, event): (usize, &Event)| matches!(&event.kind, EventKind::Write { classes, .. } if classes[..] == [access.class.clone()]);
            let is_steady =
                event.time < self.rounds.time || !self.events_in(self.target).any(is_written);
            if let Some((least, high)) = value.range().bounds()
                && is_steady
                && !is_pointer(value)
                && survey.reads_state(model, access, address, &self.encoding.region(address))
            {
                let lows = (0..=1 + u8::from(factors.contains(value)))
                    .map(Int::from)
                    .filter(|low| low > least && low <= high);
                all.extend(lows.map(|low| Condition::Within {
                    read,
                    low: Term::int(low),
                    high: Term::int(high.clone()),
                }));
            }
        }
        all.truncate(MOST_CONDITIONS_OF_A_KIND);
        all
    }

    /// That the arguments of an entry are within limits that all the project's own calls keep.
    pub fn arguments(&mut self) -> Vec<Condition<Term>> {
        let (model, function) = (self.encoding.model, self.rounds.function);
        let Scope { is_alone, callers, head, .. } = &self.encoding.scope;
        if *is_alone
            || !callers.is_empty()
            || head.is_some()
            || !model.calls.entries.contains(&function)
        {
            return Vec::new();
        }
        let (exits, mut all) = (self.exits.clone(), Vec::new());
        let cone = self.cone(&exits);
        for (position, parameter) in
            model.body(function).iter().flat_map(|body| &body.parameters).enumerate()
        {
            let Some(variable) = parameter.variable.as_ref().filter(|own| !is_pointer(own)) else {
                continue;
            };
            let Some(symbol) = cone
                .iter()
                .filter(|leaf| leaf.name() == variable.name())
                .min_by_key(|leaf| age(leaf))
            else {
                continue;
            };
            let given = model.calls.callers[function].iter().map(|site| {
                match &model.body(site.function)?.graph[site.edge].action {
                    Instruction::Call(call) => {
                        Some(call.arguments.get(position)?.as_ref()?.range().clone())
                    }
                    _ => None,
                }
            });
            let hull = given.map(|own| own.unwrap_or(Interval::ALL)).reduce(|a, b| a.hull(&b));
            let Some((low, high)) =
                hull.as_ref().and_then(Interval::bounds).filter(|_| age(symbol) == 1)
            else {
                continue;
            };
            let lows = [Int::ZERO, Int::ONE, low.clone()].into_iter().filter(|own| own <= low);
            let limits = lows
                .map(|low| symbol.at_least(&Term::int(low)))
                .chain([symbol.at_most(&Term::int(high.clone()))]);
            all.extend(
                limits.filter(|limit| limit.as_bool().is_none()).unique().map(Condition::Initially),
            );
        }
        all
    }

    /// That a cursor starts on the near side of the pointer that it is compared with.
    pub fn starts(&mut self) -> Vec<Condition<Term>> {
        let mut all = Vec::new();
        for (difference, _) in
            self.exits.clone().iter().filter_map(compared).filter(|(_, is_equality)| *is_equality)
        {
            let pointers = Linear::of(difference).atoms().filter(|atom| is_pointer(atom)).count();
            if pointers == 2
                && self.is_of_head(self.target, difference)
                && let [step] = &self.steps(self.target, difference)[..]
            {
                let (distance, stride) = if *step > Int::ZERO {
                    (-difference, step.clone())
                } else {
                    (difference.clone(), -step)
                };
                all.push(Condition::Initially(
                    distance.non_negative().and(&distance.mod_by(&stride).is_zero()),
                ));
            }
        }
        all
    }
}
