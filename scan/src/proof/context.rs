//! The search in one context: from no conditions to many, and from no inlining to all that matters.

use bwbv_certificate::cycle::{Argument, Condition, Tests, leaves};
use bwbv_cfg::Term;
use bwbv_cfg::project::{Overflow, is_pointer};
use bwbv_model::Site;
use bwbv_model::encoding::{EventKind, Scope};
use bwbv_search::table::limits::scan_proof::{
    MOST_FOCI, QUERIES_AT_A_GLANCE, RANKS_AT_A_GLANCE, SMALL_LOOP, WORK_PER_ATTEMPT,
};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use super::attempt::{Failure, ask, attempt};
use super::facts::Breadth;
use super::minimise::is_fair;
use super::scopes::Inlined;
use super::view::View;
use super::walker::Walker;
use super::{LEVELS, Level, Prover, WORK_TO_IMPROVE};

#[derive(Clone)]
pub struct Found {
    pub scope: Scope,
    pub argument: Argument,
    /// Input might break one of its conditions.
    pub is_fragile: bool,
    /// The least level that has its conditions.
    pub level: Level,
    /// A wider scope might make one of its conditions needless.
    pub may_improve: bool,
}

impl Found {
    pub fn plain(scope: Scope, argument: Argument) -> Self {
        Self { scope, argument, is_fragile: false, level: Level::Plain, may_improve: false }
    }

    /// The level at which a better argument might be found.
    pub fn lower(&self) -> Option<Level> {
        let lower = LEVELS.into_iter().rfind(|level| *level < self.level);
        lower.filter(|_| self.may_improve || self.level == Level::Environment)
    }
}

impl<'a> Prover<'a> {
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
        let mut all = [
            view.starts(),
            view.walks(),
            view.disjoint(),
            view.unlinked(),
            view.lists(self.survey, true),
        ]
        .concat();
        if level >= Level::Numbers {
            all.splice(0..0, view.lists(self.survey, false));
            let ranks = view.ranks(&all);
            let relevant = view.cone(&ranks);
            let mut state = [view.state(self.survey), view.arguments()].concat();
            state.reverse();
            all = [state, all, view.exact(self.survey, &relevant)].concat();
        }
        if level == Level::Environment && view.focus.is_none() {
            all.splice(0..0, view.environment(&all, solver)?);
        }
        Ok(all)
    }

    pub(super) fn attempt(
        &mut self,
        view: &mut View,
        conditions: &[Condition<Term>],
        guesses: Option<&[(usize, Term)]>,
        solver: &mut Solver,
    ) -> Result<Result<Argument, Failure>, Exhausted> {
        self.pay(solver)?;
        let result =
            solver.within(WORK_PER_ATTEMPT, |solver| attempt(view, conditions, guesses, solver))?;
        Ok(result
            .unwrap_or(Err(Failure::TooHard))
            .inspect_err(|failure| self.failure = self.failure.max(*failure)))
    }

    fn found(&self, view: &mut View, mut argument: Argument, level: Level) -> Found {
        let by_loop = argument
            .facts
            .drain(..)
            .chunk_by(|(number, _)| *number)
            .into_iter()
            .map(|(number, facts)| (number, Term::all(facts.map(|(_, fact)| fact))))
            .collect();
        argument.facts = by_loop;
        let tested = view.tested();
        let (events, project) = (&view.encoding.events, &self.model.project);
        let is_fragile = |condition: &Condition<Term>| {
            match condition {
            Condition::Exact(event) => {
                !matches!(events[*event].kind, EventKind::Exact(_, Overflow::Signed)) || project.units[project.functions[events[*event].site.function].unit].signed_wraps
            }
            Condition::Acyclic { links, .. } => links.iter().any(|(read, _)| matches!(&events[*read].kind, EventKind::Read { access, .. } if !access.class.is_pointer())),
            Condition::Environment { .. } | Condition::Within { .. } => true,
            Condition::Initially(limit) => !leaves([limit]).iter().any(is_pointer),
            Condition::Disjoint { .. } | Condition::InBounds(_) | Condition::Unlinks { .. } => false,
        }
        };
        let is_lasting = |condition: &Condition<Term>| match condition {
            Condition::Acyclic { .. }
            | Condition::Unlinks { .. }
            | Condition::Environment { .. } => true,
            Condition::InBounds(event) => {
                matches!(&events[*event].kind, EventKind::Read { value, .. } if !leaves([value]).is_disjoint(&tested))
            }
            _ => false,
        };
        let has_conditions =
            !argument.conditions.is_empty() || !view.encoding.scope.separate.is_empty();
        Found {
            level: if has_conditions { level } else { Level::Plain },
            is_fragile: argument.conditions.iter().any(is_fragile),
            may_improve: has_conditions && !argument.conditions.iter().any(is_lasting),
            scope: view.encoding.scope.clone(),
            argument,
        }
    }

    /// A rank that the first tests give, and that needs no facts. It settles most loops.
    pub(super) fn at_a_glance(
        &self,
        scope: &Scope,
        solver: &mut Solver,
    ) -> Result<Option<Found>, Exhausted> {
        let Some(mut view) = self.view(scope).flatten() else { return Ok(None) };
        let exits = view.exits[..view.own_exits].to_vec();
        let mut ranks = view.distances(&exits, true);
        ranks.extend(view.distances_around(&exits));
        let may_fall =
            |rank: &Term| view.steps(view.target, rank).iter().all(|step| *step < 0.into());
        let (mut walker, mut asked) = (Walker::new(), 0);
        for rank in ranks.into_iter().filter(may_fall).take(RANKS_AT_A_GLANCE).collect_vec() {
            let argument = Argument { rank: vec![rank], ..Argument::default() };
            let Some(goal) =
                argument.goals(&mut view.encoding).ok().and_then(|mut goals| goals.pop())
            else {
                continue;
            };
            let whole = [goal.known, vec![goal.failure.clone()]].concat();
            let sliced = Tests::of(&whole).slice(&leaves([&goal.failure]));
            if asked == QUERIES_AT_A_GLANCE || asked > 0 && walker.finds(&sliced) {
                continue;
            }
            asked += 1;
            if solver.within(WORK_PER_ATTEMPT / 4, |solver| Ok(ask(solver, &sliced)?.is_unsat()))?
                == Some(true)
            {
                return Ok(Some(Found::plain(scope.clone(), argument)));
            }
        }
        Ok(None)
    }

    /// The ways out that may be looked at alone: those that the loop itself works towards.
    fn foci(view: &mut View) -> Vec<Site> {
        let (ways_out, always) = (view.ways_out.clone(), view.rounds.comes_back.conjuncts());
        let is_always = |test: &Term| always.contains(test) || always.contains(&!test);
        let ways_out = ways_out.iter().enumerate().filter(|(position, (_, test))| {
            *position == 0
                || view.cone([test]).iter().any(|leaf| view.loop_of(leaf) == Some(view.target))
        });
        let ways_out = ways_out.map(|(_, own)| own).sorted_by_key(|(_, test)| !is_always(test));
        ways_out.map(|(site, _)| *site).take(MOST_FOCI).collect()
    }

    /// An argument with the conditions of the least level that has one, and with few of them.
    fn at_levels(
        &mut self,
        plain: &mut View<'a>,
        most: Level,
        solver: &mut Solver,
    ) -> Result<Option<Found>, Exhausted> {
        let mut separated = if most > Level::Plain { self.separated(plain) } else { None };
        let mut tried = None;
        // What fails with the conditions on memory fails without them, so those come first.
        for level in
            LEVELS.into_iter().filter(|level| (most.min(Level::Memory)..=most).contains(level))
        {
            let view = separated.as_mut().unwrap_or(plain);
            self.pay(solver)?;
            let offer =
                solver.within(WORK_PER_ATTEMPT, |solver| self.offered(view, level, solver))?;
            let Some(conditions) = offer.filter(|own| tried.as_ref() != Some(own)) else {
                continue;
            };
            let is_bare = conditions.is_empty() && view.encoding.scope.separate.is_empty();
            let conditions = tried.insert(conditions);
            let mut result = self.attempt(view, conditions, None, solver)?;
            if matches!(result, Err(Failure::TooHard)) && view.breadth > Breadth::Bounds {
                view.breadth = Breadth::Bounds;
                result = self.attempt(view, conditions, None, solver)?;
            }
            let argument = match result {
                Ok(argument) => argument,
                Err(Failure::TooHard) => break,
                Err(Failure::NoRank) => continue,
            };
            if level == Level::Memory
                && !is_bare
                && let Ok(argument) = self.attempt(plain, &[], None, solver)?
            {
                return Ok(Some(self.found(plain, argument, Level::Plain)));
            }
            let view = separated.as_mut().unwrap_or(plain);
            let argument = self.minimise(view, argument, solver)?;
            let (mut narrower, argument) = self.rejoin(view, argument, solver)?;
            let view = narrower.as_mut().unwrap_or(view);
            let is_fair = |solver: &mut Solver| is_fair(view, &argument, solver);
            if argument.conditions.is_empty()
                || solver.within(WORK_PER_ATTEMPT, is_fair)? == Some(true)
            {
                return Ok(Some(self.found(view, argument, level)));
            }
        }
        Ok(None)
    }

    /// Looks at each way out and then at all, first without the callees. Once there is an argument,
    /// it looks only for one of a lower level. `best` keeps it in case the work runs out.
    pub(super) fn in_context(
        &mut self,
        scope: &Scope,
        mut most: Level,
        best: &mut Option<Found>,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let mut plain = match self.view(scope) {
            Some(Some(view)) => view,
            Some(None) => {
                *best = Some(Found::plain(scope.clone(), Argument::default()));
                return Ok(());
            }
            None => {
                self.failure = Failure::TooHard;
                return Ok(());
            }
        };
        let foci = Self::foci(&mut plain).into_iter().map(Some).chain([None]).collect_vec();
        let is_small = plain.events_in(plain.target).nth(SMALL_LOOP).is_none();
        for (is_inlined, focus) in [false, true].into_iter().cartesian_product(foci) {
            if is_small && focus.is_some() && (!is_inlined || plain.ways_out.len() == 1) {
                continue;
            }
            plain.look_at(focus);
            let search = |solver: &mut Solver| match is_inlined
                .then(|| self.inlined(&mut plain, solver))
                .transpose()?
            {
                None => self.at_levels(&mut plain, most, solver),
                Some(Inlined::Nothing) => Ok(None),
                Some(Inlined::Unreached(scope)) => {
                    Ok(Some(Found::plain(scope, Argument::default())))
                }
                Some(Inlined::View(mut view)) => self.at_levels(&mut view, most, solver),
            };
            let work = if best.is_some() { WORK_TO_IMPROVE / 2 } else { u64::MAX };
            if let Some(found) = solver.within(work, search)?.flatten() {
                let Some(lower) = best.insert(found).lower() else { break };
                most = lower;
            }
        }
        Ok(())
    }
}
