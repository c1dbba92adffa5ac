//! Finds the results of the hardware, or of code without a body, that leave a loop.

use bwbv_certificate::cycle::{Argument, Condition, Tests, is_decided_at, leaves};
use bwbv_cfg::project::is_pointer;
use bwbv_cfg::{Int, Linear, Set, Term};
use bwbv_model::encoding::{Event, age};
use bwbv_search::table::limits::scan_proof::{MOST_AWAITED_RESULTS, MOST_AWAITED_VALUES};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use super::attempt::ask;
use super::view::{View, as_cell, compared};

impl View<'_> {
    /// The leaves of a comparison's cone that the environment decides in the loop, each with its event.
    fn decided(&mut self, comparison: &Term) -> Vec<(usize, Term)> {
        let cone = self.cone([comparison]);
        // A local is volatile for the sake of `longjmp`.
        let is_local =
            |event: &Event| event.address().is_some_and(|own| self.encoding.is_allocated(own));
        let pairs = self
            .events_in(self.target)
            .filter(|(_, event)| !is_local(event))
            .cartesian_product(cone.iter().collect_vec());
        pairs
            .filter(|((_, event), leaf)| is_decided_at(event, leaf))
            // What a callee's callee might write is nothing that the loop waits for.
            .filter(|((_, event), leaf)| {
                as_cell(leaf).is_none() || event.site.function == self.rounds.function
            })
            .map(|((number, _), leaf)| (number, leaf.clone()))
            .collect()
    }

    /// The results that the loop waits for. A loop that can also fail for a result, such as that of an
    /// allocation, does not wait for it: so they must bear on its first exit, or on all.
    fn awaited(&mut self) -> Vec<(usize, Term)> {
        let exits = self.exits[..self.own_exits]
            .iter()
            .filter(|exit| age(exit) >= self.rounds.time)
            .cloned()
            .collect_vec();
        let decided = exits.iter().map(|exit| self.decided(exit)).collect_vec();
        let taken = if decided.iter().all(|own| !own.is_empty()) { decided.len() } else { 1 };
        let is_allocation = |position: usize, leaf: &Term| position > 0 && is_pointer(leaf);
        let decided = decided.into_iter().take(taken).enumerate().flat_map(|(position, own)| {
            own.into_iter().filter(move |(_, leaf)| !is_allocation(position, leaf))
        });
        decided.unique().take(MOST_AWAITED_RESULTS).collect()
    }

    fn values_for(&self, leaf: &Term) -> Vec<Int> {
        let tests = self
            .exits
            .iter()
            .filter_map(compared)
            .filter(|(difference, _)| leaves([*difference]).contains(leaf));
        let constants = tests.flat_map(|(difference, _)| {
            let masks = Term::subterms([difference]).filter_map(Term::as_int).cloned();
            let constant = Linear::of(difference).constant;
            [-&constant, constant].into_iter().chain(masks).collect_vec()
        });
        let range = leaf.range();
        let all = [Int::ZERO, Int::NEG_ONE, Int::ONE]
            .into_iter()
            .chain(range.high.clone())
            .chain(constants);
        all.filter(|value| range.contains(value)).unique().take(MOST_AWAITED_VALUES).collect()
    }

    /// Whether the results that an argument expects of the environment do leave the loop.
    pub fn results_leave(
        &mut self,
        argument: &Argument,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        let count = argument.conditions.iter().filter_map(|own| own.given(&self.encoding)).count();
        if count == 0 {
            return Ok(true);
        }
        let Ok(goals) = argument.goals(&mut self.encoding) else { return Ok(false) };
        for goal in goals.into_iter().rev().take(count) {
            let whole = [goal.known, vec![goal.failure.clone()]].concat();
            let tests = Tests::of(&whole);
            let relevant = tests.neighbours(&leaves([&goal.failure]));
            if !ask(solver, &tests.slice(&relevant))?.is_unsat() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `others` are the conditions that are assumed beside.
    pub fn environment(
        &mut self,
        others: &[Condition<Term>],
        solver: &mut Solver,
    ) -> Result<Vec<Condition<Term>>, Exhausted> {
        let (awaited, mut all) = (self.awaited(), Vec::new());
        let single = awaited.iter().map(|own| vec![own]);
        let mut done = Set::default();
        for group in single.chain(awaited.iter().combinations(2)) {
            let event = group[0].0;
            let values = group.iter().map(|(_, leaf)| {
                self.values_for(leaf).into_iter().take(MOST_AWAITED_VALUES / group.len())
            });
            for values in values.multi_cartesian_product().collect_vec() {
                if group.iter().any(|(event, _)| done.contains(event)) {
                    break;
                }
                let results = group
                    .iter()
                    .zip(values)
                    .map(|((_, leaf), value)| (leaf.clone(), Term::int(value)));
                let condition = Condition::Environment { event, results: results.collect() };
                let argument = Argument {
                    conditions: [others, std::slice::from_ref(&condition)].concat(),
                    ..Argument::default()
                };
                if self.results_leave(&argument, solver)? {
                    all.push(condition);
                    done.insert(event);
                }
            }
        }
        all.reverse();
        Ok(all)
    }
}
