//! Forgets the tests that have nothing to do with a goal. Each becomes a Boolean of its own, so
//! the formulas keep their shape and only gain models.

use bwbv_cfg::{Interval, Linear, Op, Rewriter, Role, Set, Sort, Term};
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

/// The comparisons in some formulas, each with its leaves.
pub struct Tests<'a> {
    formulas: &'a [Term],
    tests: Vec<(&'a Term, Set<Term>)>,
}

impl<'a> Tests<'a> {
    pub fn of(formulas: &'a [Term]) -> Self {
        let tests = Term::subterms(formulas).filter(|term| is_test(term) && !tells_way(term));
        Self { formulas, tests: tests.map(|test| (test, leaves([test]))).collect() }
    }

    /// Some leaves, and those that they are compared with.
    pub fn neighbours(&self, relevant: &Set<Term>) -> Set<Term> {
        let near = self.tests.iter().filter(|(_, own)| !own.is_disjoint(relevant));
        relevant.iter().chain(near.flat_map(|(_, own)| own)).cloned().collect()
    }

    /// The formulas without the tests that have none of these leaves.
    pub fn slice(&self, relevant: &Set<Term>) -> Vec<Term> {
        let boolean = |number| {
            Term::scalar(&format!("(test)#{number}"), Role::Undefined, Interval::between(0, 1))
                .is(1)
        };
        let forgotten: FxHashMap<Term, Term> = (self.tests.iter().enumerate())
            .filter(|(_, (_, own))| own.is_disjoint(relevant))
            .map(|(number, (test, _))| ((*test).clone(), boolean(number)))
            .collect();
        let mut rewriter = Rewriter::new(|_: &Term| None).replacing(&forgotten);
        self.formulas.iter().map(|formula| rewriter.rewrite(formula)).collect()
    }
}

/// Whether a test is of one merged value, such as a code of error, and so tells the way that led there.
fn tells_way(test: &Term) -> bool {
    test.children().all(|side| match Linear::of(side).summands() {
        [(atom, _)] => matches!(atom.as_app(), Some((Op::Ite, _))),
        _ => false,
    })
}
