//! Searches for a proof that a loop ends, in the smallest context that gives one: the loop alone,
//! then its function, then each of the calls that lead there.

mod attempt;
mod conditions;
mod context;
mod environment;
mod facts;
mod minimise;
mod ranks;
mod scopes;
mod view;
mod walker;

use std::cell::Cell;

use attempt::Failure;
use bwbv_certificate::cycle::{Case, Evidence, contexts_of};
use bwbv_cfg::project::FunctionId;
use bwbv_model::encoding::Scope;
use bwbv_model::{Cycle, CycleKind, Model, Site};
use bwbv_search::ablation::is_on;
use bwbv_search::table::limits::scan_proof::{
    LARGE_FUNCTION, LARGEST_CALLER, LARGEST_RECURSION, LONGEST_CALLER_CHAIN, MOST_CONTEXTS,
    WORK_ALONE, WORK_IN_CALLERS, WORK_IN_FUNCTION, WORK_TO_IMPROVE,
};
use bwbv_solver::{Exhausted, Solver};
use context::Found;
use itertools::Itertools;

use crate::Survey;

/// Which conditions may be assumed. Each level has those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Plain,
    /// `separate`, `in-bounds`, and `acyclic` for pointers.
    Memory,
    /// `no-overflow`, `state`, and `acyclic` for indices.
    Numbers,
    Environment,
}

const LEVELS: [Level; 4] = [Level::Plain, Level::Memory, Level::Numbers, Level::Environment];

pub struct Proof {
    pub evidence: Evidence,
    /// Input might break one of its conditions, so a hang must be looked for first.
    pub is_fragile: bool,
}

pub struct Prover<'a> {
    model: &'a Model,
    survey: &'a Survey,
    cycle: &'a Cycle,
    failure: Failure,
    /// The functions that the loop's exits depend on, and that could not be inlined.
    unfollowed: Vec<FunctionId>,
    contexts_left: usize,
    /// Work that the budget does not know of yet.
    unpaid: Cell<u64>,
}

impl<'a> Prover<'a> {
    pub fn new(model: &'a Model, survey: &'a Survey, cycle: &'a Cycle) -> Self {
        Self {
            model,
            survey,
            cycle,
            failure: Failure::NoRank,
            unfollowed: Vec::new(),
            contexts_left: MOST_CONTEXTS,
            unpaid: Cell::new(0),
        }
    }

    fn size(&self, function: FunctionId) -> usize {
        self.model.body(function).map_or(0, |body| body.graph.edge_count())
    }

    /// The scopes of the cycle's own function; of a recursion, one for each function that can be its head.
    fn scopes(&self) -> Vec<Scope> {
        let CycleKind::Recursion(_) = self.cycle.kind else { return vec![Scope::default()] };
        let all = Some(self.model.functions_of(self.cycle))
            .filter(|all| all.len() <= LARGEST_RECURSION)
            .unwrap_or_default();
        let is_head = |head: &&FunctionId| {
            !self.model.calls.has_cycle(all.iter().copied().filter(|own| own != *head).collect())
        };
        all.iter()
            .filter(is_head)
            .take(2)
            .map(|head| Scope { head: Some(*head), ..Scope::default() })
            .collect()
    }

    /// Arguments for all the ways into the outermost function of a scope.
    fn in_callers(
        &mut self,
        scope: &Scope,
        most: Level,
        solver: &mut Solver,
    ) -> Result<Option<Vec<Found>>, Exhausted> {
        let root = scope.callers.last().map_or(self.cycle.function, |site| site.function);
        let is_closed = |sites: &Vec<Site>| {
            !self.model.calls.entries.contains(&root)
                && scope.callers.len() < LONGEST_CALLER_CHAIN
                && sites.len() <= self.contexts_left
                && sites.iter().all(|site| self.size(site.function) <= LARGEST_CALLER)
        };
        let Some(sites) =
            contexts_of(self.model, self.cycle, root, &scope.callers).filter(is_closed)
        else {
            return Ok(None);
        };
        self.contexts_left -= sites.len();
        let mut all = Vec::new();
        for site in sites {
            let wider = Scope { callers: [&scope.callers[..], &[site]].concat(), ..scope.clone() };
            match self.within(WORK_IN_CALLERS / 2, &wider, most, solver)? {
                Some(found) => all.push(found),
                None => match self.in_callers(&wider, most, solver)? {
                    Some(found) => all.extend(found),
                    None => return Ok(None),
                },
            }
        }
        Ok(Some(all))
    }

    fn search(
        &mut self,
        scope: &Scope,
        solver: &mut Solver,
    ) -> Result<Option<Vec<Found>>, Exhausted> {
        let alone = Scope { is_alone: scope.head.is_none(), ..scope.clone() };
        if is_on("glance")
            && let Some(found) = self.at_a_glance(&alone, solver)?
        {
            return Ok(Some(vec![found]));
        }
        let mut own;
        if alone != *scope
            && self.size(self.cycle.function) > LARGE_FUNCTION
            && is_on("alone-first")
        {
            own = self.within(WORK_IN_FUNCTION, &alone, Level::Environment, solver)?;
            let most = own.as_ref().map_or(Some(Level::Environment), Found::lower);
            let wider = most.map(|most| self.within(WORK_IN_FUNCTION / 2, scope, most, solver));
            own = wider.transpose()?.flatten().or(own);
        } else {
            own = self.within(WORK_IN_FUNCTION, scope, Level::Environment, solver)?;
            if own.is_none()
                && self.failure == Failure::TooHard
                && alone != *scope
                && is_on("alone-after")
            {
                own = self.within(WORK_ALONE, &alone, Level::Environment, solver)?;
            }
        }
        let (failure, most) = (
            self.failure,
            match &own {
                Some(own) if !own.may_improve => return Ok(Some(vec![own.clone()])),
                Some(_) => Level::Plain,
                None => Level::Numbers,
            },
        );
        if !is_on("callers") {
            return Ok(own.map(|own| vec![own]));
        }
        let wider = solver
            .within(if own.is_some() { WORK_TO_IMPROVE } else { WORK_IN_CALLERS }, |solver| {
                self.in_callers(scope, most, solver)
            })?;
        self.failure = failure;
        Ok(wider.flatten().or(own.map(|own| vec![own])))
    }

    /// The best argument in one context that some work finds.
    fn within(
        &mut self,
        work: u64,
        scope: &Scope,
        most: Level,
        solver: &mut Solver,
    ) -> Result<Option<Found>, Exhausted> {
        let mut best = None;
        if solver.within(work, |solver| self.in_context(scope, most, &mut best, solver))?.is_none()
        {
            self.failure = Failure::TooHard;
        }
        Ok(best)
    }

    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        for scope in self.scopes() {
            if let Some(all) = self.search(&scope, solver)? {
                let cases =
                    all.iter().map(|found| Case::new(self.model, &found.scope, &found.argument));
                return Ok(Some(Proof {
                    evidence: Evidence::Proof(cases.collect()),
                    is_fragile: all.iter().any(|found| found.is_fragile),
                }));
            }
        }
        Ok(None)
    }

    /// Why [`Self::prove`] found nothing.
    pub fn reason(&self) -> String {
        let name = |id: &FunctionId| format!("`{}`", self.model.project.functions[*id].name);
        if self.scopes().is_empty() {
            format!(
                "the calls among its {} functions form too many cycles to follow",
                self.model.functions_of(self.cycle).len()
            )
        } else if !self.unfollowed.is_empty() {
            format!(
                "its exits depend on calls that are too large or too deep to follow: {}",
                self.unfollowed.iter().take(3).map(name).join(", ")
            )
        } else if self.failure == Failure::TooHard {
            "its formulas are too hard for the work that one loop gets".into()
        } else {
            "no measure was found that falls in every round".into()
        }
    }
}
