//! Forgets the tests that have nothing to do with a goal. Each becomes a Boolean of its own, so
//! the formulas keep their shape and only gain models.

use bwbv_cfg::{Interval, Op, Rewriter, Role, Set, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

fn is_test(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::NonNegative | Op::Zero, _)))
}

/// The variables and cells that a term computes with: not those that choose its way, or its cells.
pub fn leaves<'a>(roots: impl IntoIterator<Item = &'a Term>) -> Set<Term> {
    let (mut found, mut seen) = (Set::default(), FxHashSet::default());
    let mut pending: Vec<&Term> = roots.into_iter().collect();
    while let Some(term) = pending.pop() {
        match term.as_app() {
            _ if !seen.insert(term) => {}
            Some((Op::Select, _)) => drop(found.insert(term.clone())),
            Some((Op::Ite, [_, sides @ ..])) if term.sort() == Sort::Int => pending.extend(sides),
            _ if term.as_var().is_some() => drop(found.insert(term.clone())),
            _ => pending.extend(term.children()),
        }
    }
    found
}

pub struct Slice {
    /// The leaves of the goals, and of the tests that share one with them, and so on.
    pub relevant: Set<Term>,
    forgotten: FxHashMap<Term, Term>,
}

impl Slice {
    pub fn new<'a>(formulas: &[Term], goals: impl IntoIterator<Item = &'a Term>) -> Self {
        let tests: Vec<(&Term, Set<Term>)> = Term::subterms(formulas)
            .filter(|term| is_test(term))
            .map(|test| (test, leaves([test])))
            .collect();
        let mut users: FxHashMap<&Term, Vec<usize>> = FxHashMap::default();
        for (index, (_, own)) in tests.iter().enumerate() {
            own.iter().for_each(|leaf| users.entry(leaf).or_default().push(index));
        }
        let (mut relevant, mut is_kept, mut done) = (leaves(goals), vec![false; tests.len()], 0);
        while let Some(leaf) = relevant.get_index(done) {
            for index in users.remove(leaf).unwrap_or_default() {
                is_kept[index] = true;
                relevant.extend(tests[index].1.iter().cloned());
            }
            done += 1;
        }
        let dropped = tests
            .iter()
            .zip(is_kept)
            .enumerate()
            .filter(|(_, ((_, own), is_kept))| !is_kept && !own.is_empty());
        let boolean = |number| {
            Term::scalar(&format!("(test)#{number}"), Role::Undefined, Interval::between(0, 1))
                .is(1)
        };
        Self {
            forgotten: dropped
                .map(|(number, ((test, _), _))| ((*test).clone(), boolean(number)))
                .collect(),
            relevant,
        }
    }

    pub fn apply(&self, formulas: &[Term]) -> Vec<Term> {
        let mut rewriter = Rewriter::new(|_: &Term| None).replacing(&self.forgotten);
        formulas.iter().map(|formula| rewriter.rewrite(formula)).collect()
    }
}
