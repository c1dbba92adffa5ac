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
        let idle = self.tests.iter().filter(|(_, own)| own.is_disjoint(relevant));
        let (sliced, booleans) = forget(self.formulas, idle.map(|(test, _)| *test), "test");
        // The ways round code that no longer bears on anything are forgotten too.
        let choices = Term::subterms(&sliced).filter_map(|term| match term.as_app() {
            Some((Op::Ite, [test, ..])) if term.sort() == Sort::Int => Some(test),
            _ => None,
        });
        let mut is_idle: FxHashMap<&Term, bool> = booleans.iter().map(|own| (own, true)).collect();
        is_idle.extend(Term::subterms(choices).map(|term| (term, false)));
        let ways =
            Term::subterms(&sliced).filter(|term| matches!(term.as_app(), Some((Op::Or, _))));
        forget(&sliced, ways.filter(|term| has_only_idle(term, &mut is_idle)), "way").0
    }
}

/// The formulas with a new Boolean for each of some conditions, and those Booleans.
fn forget<'a>(
    formulas: &[Term],
    conditions: impl Iterator<Item = &'a Term>,
    name: &str,
) -> (Vec<Term>, Vec<Term>) {
    let boolean = |number| {
        Term::scalar(&format!("({name})#{number}"), Role::Undefined, Interval::between(0, 1)).is(1)
    };
    let forgotten: FxHashMap<Term, Term> = conditions.cloned().zip((0..).map(boolean)).collect();
    let mut rewriter = Rewriter::new(|_: &Term| None).replacing(&forgotten);
    (
        formulas.iter().map(|formula| rewriter.rewrite(formula)).collect(),
        forgotten.into_values().collect(),
    )
}

fn has_only_idle<'a>(condition: &'a Term, is_idle: &mut FxHashMap<&'a Term, bool>) -> bool {
    if let Some(known) = is_idle.get(condition) {
        return *known;
    }
    let own = matches!(condition.as_app(), Some((Op::And | Op::Or | Op::Not, _)))
        && condition.children().all(|part| has_only_idle(part, is_idle));
    is_idle.insert(condition, own);
    own
}

/// Whether a test is of one merged value, such as a code of error, and so tells the way that led there.
fn tells_way(test: &Term) -> bool {
    test.children().all(|side| match Linear::of(side).summands() {
        [(atom, _)] => matches!(atom.as_app(), Some((Op::Ite, _))),
        _ => false,
    })
}
