//! The conditions of a path, and input that meets them.
//!
//! Most new conditions are met by changing one symbol, which is far cheaper than a query. A query
//! gets only the conditions that share symbols with the new one (Cadar, Dunbar and Engler, OSDI 2008).

use std::rc::Rc;

use bwbv_cfg::{Evaluator, Set, Term};
use bwbv_search::table::limits::scan_hang::{
    MOST_CHANGED_SYMBOLS, MOST_TRIED_SYMBOLS, OPERATIONS_PER_WORK, WORK_PER_QUERY,
};
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::formulas::{Formulas, Values, small};

pub struct Condition {
    pub term: Term,
    symbols: Set<Term>,
}

#[derive(Clone, Default)]
pub struct Facts {
    pub conditions: Vec<Rc<Condition>>,
    /// They meet all the conditions.
    values: Rc<Values>,
}

enum Guess {
    Found,
    Impossible,
    Missed,
}

impl Facts {
    /// A truth value is 0 or 1.
    pub fn value(&self, term: &Term) -> i128 {
        let mut formulas = Formulas::default();
        let slot = formulas.add(term, &self.values);
        formulas.values[slot]
    }

    /// Gives values to those of the symbols that no condition has.
    pub fn choose_free(&mut self, values: Vec<(Term, i128)>) {
        let bound: FxHashSet<&Term> = self.conditions.iter().flat_map(|own| &own.symbols).collect();
        Rc::make_mut(&mut self.values)
            .extend(values.into_iter().filter(|(own, _)| !bound.contains(own)));
    }

    pub fn has(&self, condition: &Term) -> bool {
        self.conditions.iter().rev().any(|own| own.term == *condition)
    }

    /// Adds a condition, if some input meets it too. Else nothing changes.
    pub fn assume(&mut self, condition: &Term, solver: &mut Solver) -> Result<bool, Exhausted> {
        if let Some(holds) = condition.as_bool() {
            return Ok(holds);
        }
        let count = self.conditions.len();
        for term in condition.conjuncts() {
            if !self.has(&term) {
                self.conditions
                    .push(Rc::new(Condition { symbols: Term::variables([&term]), term }));
            }
        }
        let mut formulas = Formulas::default();
        let slot = formulas.add(condition, &self.values);
        solver.budget.spend(4 + count as u64 / 32 + formulas.work / 8)?;
        let is_met = formulas.values[slot] != 0 || self.solve(count, solver)?;
        if !is_met {
            self.conditions.truncate(count);
        }
        Ok(is_met)
    }

    /// Looks for values that also meet the conditions from the numbered one on.
    fn solve(&mut self, first_new: usize, solver: &mut Solver) -> Result<bool, Exhausted> {
        let related = self.related(first_new);
        let mut formulas = Formulas::default();
        let (guess, changes) = guess(&related, &self.values, &mut formulas);
        solver
            .budget
            .spend(formulas.work / OPERATIONS_PER_WORK + self.conditions.len() as u64 / 4)?;
        match guess {
            Guess::Found => Rc::make_mut(&mut self.values).extend(changes),
            Guess::Impossible => return Ok(false),
            Guess::Missed => {
                let terms: Vec<Term> = related.iter().map(|own| own.term.clone()).collect();
                let before = solver.budget.remaining();
                let answer = solver.within(WORK_PER_QUERY, |solver| solver.check(&terms))?;
                // Z3 takes twice as long for a unit of work as the rest of the search does.
                solver.budget.spend(before - solver.budget.remaining())?;
                let Some(Answer::Sat(model)) = answer else { return Ok(false) };
                let mut evaluator = Evaluator::new(&model);
                let symbols = related.iter().flat_map(|own| &own.symbols).unique();
                Rc::make_mut(&mut self.values)
                    .extend(symbols.map(|own| (own.clone(), small(&evaluator.int(own)))));
            }
        }
        Ok(true)
    }

    fn related(&self, first_new: usize) -> Vec<Rc<Condition>> {
        let mut symbols: FxHashSet<&Term> = FxHashSet::default();
        let mut is_related = vec![false; self.conditions.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (number, own) in self.conditions.iter().enumerate().rev() {
                if !is_related[number]
                    && (number >= first_new
                        || own.symbols.iter().any(|symbol| symbols.contains(symbol)))
                {
                    symbols.extend(&own.symbols);
                    (is_related[number], has_grown) = (true, true);
                }
            }
        }
        self.conditions
            .iter()
            .zip(is_related)
            .filter(|(_, is)| *is)
            .map(|(own, _)| own.clone())
            .collect()
    }
}

/// Mends one broken condition after another, each by the change that breaks the fewest.
fn guess(
    conditions: &[Rc<Condition>],
    values: &Values,
    formulas: &mut Formulas,
) -> (Guess, Vec<(Term, i128)>) {
    let roots: Vec<usize> = conditions.iter().map(|own| formulas.add(&own.term, values)).collect();
    let mut changes: Vec<(Term, i128)> = Vec::new();
    while let Some(broken) = roots.iter().rposition(|root| formulas.values[*root] == 0) {
        let symbols = conditions[broken]
            .symbols
            .iter()
            .filter(|own| changes.iter().all(|(changed, _)| changed != *own));
        let mut best: Option<(usize, &Term, i128)> = None;
        'symbols: for symbol in symbols.take(MOST_TRIED_SYMBOLS) {
            let slot = formulas.add(symbol, values);
            let (dependents, before) = (formulas.dependents(slot), formulas.values[slot]);
            let own: Vec<usize> =
                (0..roots.len()).filter(|at| conditions[*at].symbols.contains(symbol)).collect();
            let (candidates, is_complete) = candidates(symbol, slot, &dependents, formulas);
            let mut is_possible = !is_complete;
            for value in candidates {
                formulas.set(slot, value, &dependents);
                let unmet = || own.iter().filter(|at| formulas.values[roots[**at]] == 0);
                is_possible |= unmet().all(|at| conditions[*at].symbols.len() > 1);
                let count = unmet().count();
                if formulas.values[roots[broken]] != 0
                    && best.is_none_or(|(fewest, ..)| count < fewest)
                {
                    best = Some((count, symbol, value));
                    if count == 0 {
                        formulas.set(slot, before, &dependents);
                        break 'symbols;
                    }
                }
            }
            formulas.set(slot, before, &dependents);
            if !is_possible {
                return (Guess::Impossible, changes);
            }
        }
        let Some((_, symbol, value)) = best.filter(|_| changes.len() < MOST_CHANGED_SYMBOLS) else {
            return (Guess::Missed, changes);
        };
        let slot = formulas.add(symbol, values);
        let dependents = formulas.dependents(slot);
        formulas.set(slot, value, &dependents);
        changes.push((symbol.clone(), value));
    }
    (Guess::Found, changes)
}

/// The values to try for a symbol, least first, and whether they are all that it has.
fn candidates(
    symbol: &Term,
    slot: usize,
    dependents: &[usize],
    formulas: &mut Formulas,
) -> (Vec<i128>, bool) {
    let (low, high) =
        symbol.range().bounds().map_or((0, 0), |(low, high)| (small(low), small(high)));
    let by_size = |value: &i128| (*value < 0, value.unsigned_abs());
    if high.saturating_sub(low) < 256 {
        return ((low..=high).sorted_by_key(by_size).collect(), true);
    }
    // Each comparison changes where the line through two of its values crosses zero.
    let compared: Vec<usize> =
        dependents.iter().filter_map(|own| formulas.compared(*own)).collect();
    let (now, mut found) = (formulas.values[slot], vec![0, 1, 2, 3, 4, 8, 16, high, low]);
    let before: Vec<i128> = compared.iter().map(|own| formulas.values[*own]).collect();
    formulas.set(slot, now.wrapping_add(1), dependents);
    for (own, before) in compared.iter().zip(before) {
        let crossing = before
            .checked_div(formulas.values[*own].wrapping_sub(before))
            .map(|steps| now.wrapping_sub(steps));
        found.extend(
            crossing.into_iter().flat_map(|at| [at.wrapping_sub(1), at, at.wrapping_add(1)]),
        );
    }
    (
        found
            .into_iter()
            .filter(|own| (low..=high).contains(own))
            .sorted_by_key(by_size)
            .dedup()
            .collect(),
        false,
    )
}
