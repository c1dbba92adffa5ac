//! The search in one context: from no conditions to many, and from no inlining to all that matters.

use bwbv_certificate::cycle::{Argument, Condition, Slice};
use bwbv_cfg::project::{Class, Overflow};
use bwbv_cfg::{Set, Term};
use bwbv_model::encoding::{Encoding, EventKind, Scope};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use super::attempt::{Failure, ask, attempt};
use super::view::View;
use super::{Level, Prover};

const DEEPEST_INLINING: usize = 5;
const LARGEST_CALLEE: usize = 700;
/// How many edges inlining may add.
const MOST_INLINED: usize = 2_500;
const WORK_PER_ATTEMPT: u64 = 400_000;

#[derive(Clone)]
pub struct Found {
    pub scope: Scope,
    pub argument: Argument,
    /// Input might break one of its conditions.
    pub is_fragile: bool,
    /// A caller might make one of its conditions needless.
    pub may_improve: bool,
}

impl Found {
    pub fn plain(scope: Scope, argument: Argument) -> Self {
        Self { scope, argument, is_fragile: false, may_improve: false }
    }
}

impl<'a> Prover<'a> {
    /// The inner option is none if no path comes to the loop.
    pub(super) fn view(&self, scope: &Scope) -> Option<Option<View<'a>>> {
        let encoding = Encoding::new(self.model, self.cycle, scope.clone()).ok()?;
        Some(View::new(encoding, self.model.loop_of(self.cycle)))
    }

    /// With the cells kept apart that would otherwise hide what the exits depend on.
    fn separated(&self, mut view: View<'a>) -> View<'a> {
        for _ in 0..DEEPEST_INLINING {
            let mut scope = view.encoding.scope.clone();
            scope.separate.extend(view.blocked());
            match Some(&scope)
                .filter(|scope| **scope != view.encoding.scope)
                .and_then(|scope| self.view(scope)?)
            {
                Some(wider) => view = wider,
                None => break,
            }
        }
        view
    }

    /// The scope with the callees that matter, as far as they fit; none if there are none.
    fn inlined(&mut self, plain: &Scope) -> Option<Scope> {
        let mut view = self.view(plain)??;
        let (most, mut refused) = (view.encoding.size() + MOST_INLINED, Set::default());
        for _ in 0..DEEPEST_INLINING {
            view = self.separated(view);
            let scope = view.encoding.scope.clone();
            let wanted = view
                .unfollowed()
                .into_iter()
                .filter(|id| !scope.inlined.contains(id) && !refused.contains(id))
                .collect_vec();
            let (small, large): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|id| {
                self.model.body(*id).is_some_and(|body| body.graph.edge_count() <= LARGEST_CALLEE)
            });
            refused.extend(large);
            let mut groups = vec![&small[..small.len().min(16)]];
            while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
                let mut wider = view.encoding.scope.clone();
                wider.inlined.extend(group);
                match self.view(&wider) {
                    Some(None) => return Some(Scope { separate: Set::default(), ..wider }),
                    Some(Some(wider)) if wider.encoding.size() <= most => view = wider,
                    _ if group.len() == 1 => refused.extend(group),
                    _ => groups.extend([&group[group.len() / 2..], &group[..group.len() / 2]]),
                }
            }
            if view.encoding.scope == scope {
                break;
            }
        }
        if plain.callers.is_empty() {
            self.unfollowed = view.unfollowed();
        }
        Some(Scope { separate: Set::default(), ..view.encoding.scope })
            .filter(|scope| scope != plain)
    }

    /// What a level may assume, the least welcome first.
    fn offered(
        &self,
        view: &mut View,
        level: Level,
        solver: &mut Solver,
    ) -> Result<Vec<Condition<Term>>, Exhausted> {
        if level == Level::Plain {
            return Ok(Vec::new());
        }
        let mut all =
            [view.starts(), view.walks(), view.disjoint(), view.lists(self.survey, true)].concat();
        if level >= Level::Numbers {
            all.splice(0..0, view.lists(self.survey, false));
            let ranks = view.ranks(&all);
            let relevant = view.cone(&ranks);
            let mut state = view.state(self.survey);
            state.reverse();
            all = [state, all, view.exact(self.survey, &relevant)].concat();
        }
        if level == Level::Environment {
            all.splice(0..0, view.environment(&all, solver)?);
        }
        Ok(all)
    }

    fn attempt(
        &mut self,
        view: &mut View,
        conditions: &[Condition<Term>],
        guesses: Option<&[(usize, Term)]>,
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        let result =
            solver.within(WORK_PER_ATTEMPT, |solver| attempt(view, conditions, guesses, solver))?;
        Ok(result
            .unwrap_or(Err(Failure::TooHard))
            .inspect_err(|failure| self.failure = self.failure.max(*failure))
            .ok())
    }

    /// Drops each group of conditions that is not needed, in halves.
    fn minimise(
        &mut self,
        view: &mut View,
        mut argument: Argument,
        solver: &mut Solver,
    ) -> Result<Argument, Exhausted> {
        let mut groups = vec![argument.conditions.clone()];
        while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
            let rest = argument
                .conditions
                .iter()
                .filter(|own| !group.contains(own))
                .cloned()
                .collect_vec();
            let is_known_to_fail = rest.is_empty() && view.encoding.scope.separate.is_empty();
            match if is_known_to_fail {
                None
            } else {
                self.attempt(view, &rest, Some(&argument.facts), solver)?
            } {
                Some(smaller) => argument = smaller,
                None if group.len() == 1 => {}
                None => groups
                    .extend([group[group.len() / 2..].to_vec(), group[..group.len() / 2].to_vec()]),
            }
        }
        Ok(argument)
    }

    /// Drops each class that need not be kept apart.
    fn rejoin(
        &mut self,
        mut view: View<'a>,
        mut argument: Argument,
        solver: &mut Solver,
    ) -> Result<(View<'a>, Argument), Exhausted> {
        let classes: Vec<Class> = view.encoding.scope.separate.iter().rev().cloned().collect();
        for class in classes {
            let mut scope = view.encoding.scope.clone();
            scope.separate.shift_remove(&class);
            let is_same_code =
                |other: &View| other.encoding.events.len() == view.encoding.events.len();
            if let Some(mut narrower) = self.view(&scope).flatten().filter(is_same_code)
                && let Some(found) =
                    self.attempt(&mut narrower, &argument.conditions, None, solver)?
            {
                (view, argument) = (narrower, found);
            }
        }
        Ok((view, argument))
    }

    /// Whether the conditions let the loop come round twice, unless it never can.
    fn is_fair(
        view: &mut View,
        argument: &Argument,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        let head = view.rounds.variables.iter().map(|own| &own.head).chain(&view.rounds.cells);
        let head = head.cloned().collect_vec();
        let (encoding, target) = (&mut view.encoding, view.target);
        let bare = Argument { conditions: argument.conditions.clone(), ..Argument::default() };
        let Ok(known) = bare.knowledge(encoding) else { return Ok(false) };
        let once = Term::all(
            known.into_iter().map(|(_, formula)| formula).chain([view.rounds.comes_back.clone()]),
        );
        let is_first = |leaf: &Term| leaf.equals(&encoding.before(target, leaf));
        let first = Term::all(head.iter().map(is_first));
        let twice = |encoding: &mut Encoding, once: &Term| {
            [first.clone(), once.clone(), encoding.after(target, once)]
        };
        let (with, without) = (twice(encoding, &once), twice(encoding, &view.rounds.comes_back));
        Ok(!solver.loosely(|solver| solver.refutes(&with))?
            || solver.loosely(|solver| solver.refutes(&without))?)
    }

    fn found(&self, view: View, mut argument: Argument) -> Found {
        let by_loop = argument
            .facts
            .drain(..)
            .chunk_by(|(number, _)| *number)
            .into_iter()
            .map(|(number, facts)| (number, Term::all(facts.map(|(_, fact)| fact))))
            .collect();
        argument.facts = by_loop;
        let (events, project) = (&view.encoding.events, &self.model.project);
        let is_fragile = |condition: &Condition<Term>| {
            match condition {
            Condition::Exact(event) => {
                !matches!(events[*event].kind, EventKind::Exact(_, Overflow::Signed)) || project.units[project.functions[events[*event].site.function].unit].signed_wraps
            }
            Condition::Acyclic { links, .. } => links.iter().any(|(read, _)| matches!(&events[*read].kind, EventKind::Read { access, .. } if !access.class.is_pointer())),
            Condition::Environment { .. } | Condition::Within { .. } => true,
            Condition::Disjoint { .. } | Condition::InBounds(_) | Condition::Initially(_) => false,
        }
        };
        let is_lasting = |condition: &Condition<Term>| {
            matches!(condition, Condition::Acyclic { .. } | Condition::Environment { .. })
        };
        let has_conditions =
            !argument.conditions.is_empty() || !view.encoding.scope.separate.is_empty();
        Found {
            is_fragile: argument.conditions.iter().any(is_fragile),
            may_improve: has_conditions && !argument.conditions.iter().any(is_lasting),
            scope: view.encoding.scope,
            argument,
        }
    }

    /// A rank that the first tests give, and that needs no facts. It settles most loops.
    pub(super) fn at_a_glance(
        &self,
        scope: &Scope,
        solver: &mut Solver,
    ) -> Result<Option<Found>, Exhausted> {
        const MOST_TRIED: usize = 3;
        let Some(mut view) = self.view(scope).flatten() else { return Ok(None) };
        let exits = view.exits[..view.own_exits].to_vec();
        let mut ranks = view.distances(&exits, true);
        ranks.extend(view.distances_around(&exits));
        let may_fall =
            |rank: &Term| view.steps(view.target, rank).iter().all(|step| *step < 0.into());
        for rank in ranks.into_iter().filter(may_fall).take(MOST_TRIED).collect_vec() {
            let argument = Argument { rank: vec![rank], ..Argument::default() };
            let Some(goal) =
                argument.goals(&mut view.encoding).ok().and_then(|mut goals| goals.pop())
            else {
                continue;
            };
            let whole = [goal.known, vec![goal.failure.clone()]].concat();
            let sliced = Slice::new(&whole, [&goal.failure]).apply(&whole);
            if solver.within(WORK_PER_ATTEMPT / 4, |solver| Ok(ask(solver, &sliced)?.is_unsat()))?
                == Some(true)
            {
                return Ok(Some(Found::plain(scope.clone(), argument)));
            }
        }
        Ok(None)
    }

    /// The first argument that one of the levels gives, in a scope or with callees inlined.
    pub(super) fn in_context(
        &mut self,
        plain: &Scope,
        levels: &[Level],
        solver: &mut Solver,
    ) -> Result<Option<Found>, Exhausted> {
        let mut inlined = None;
        let mut tried: Vec<(Scope, Vec<Condition<Term>>)> = Vec::new();
        for (level, is_inlined) in levels.iter().copied().cartesian_product([false, true]) {
            let scope = if is_inlined {
                inlined.get_or_insert_with(|| self.inlined(plain)).clone()
            } else {
                Some(plain.clone())
            };
            let Some(scope) = scope else { continue };
            let mut view = match self.view(&scope) {
                Some(Some(view)) if level == Level::Plain => view,
                Some(Some(view)) => self.separated(view),
                Some(None) => return Ok(Some(Found::plain(scope, Argument::default()))),
                None => {
                    self.failure = Failure::TooHard;
                    return Ok(None);
                }
            };
            let Some(conditions) =
                solver.within(WORK_PER_ATTEMPT, |solver| self.offered(&mut view, level, solver))?
            else {
                continue;
            };
            let key = (view.encoding.scope.clone(), conditions.clone());
            let is_new = level != Level::Environment
                || conditions.iter().any(|own| matches!(own, Condition::Environment { .. }));
            if tried.contains(&key) || !is_new {
                continue;
            }
            tried.push(key);
            let Some(argument) = self.attempt(&mut view, &conditions, None, solver)? else {
                continue;
            };
            let argument = self.minimise(&mut view, argument, solver)?;
            let (mut view, argument) = self.rejoin(view, argument, solver)?;
            if argument.conditions.is_empty()
                || solver.within(WORK_PER_ATTEMPT, |solver| {
                    Self::is_fair(&mut view, &argument, solver)
                })? == Some(true)
            {
                return Ok(Some(self.found(view, argument)));
            }
        }
        Ok(None)
    }
}
