//! Traversal and rewriting of terms, which visit a shared subterm once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linear, Node, Op, Role, Term};
use crate::{Evaluator, Map, Set};

impl Node {
    pub(super) fn children(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let (summands, operands): (&[_], &[_]) = match self {
            Self::Sum(sum) => (sum.summands(), &[]),
            Self::App(_, operands) => (&[], operands),
            _ => (&[], &[]),
        };
        summands.iter().map(|(atom, _)| atom).chain(operands)
    }
}

impl Term {
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.node().children()
    }

    /// The children that give the term its value here: of a choice, only the way that it went.
    pub fn deciding_children(&self, evaluator: &mut Evaluator) -> Vec<&Self> {
        match self.as_app() {
            Some((Op::Ite, [test, then, otherwise])) => {
                vec![test, if evaluator.holds(test) { then } else { otherwise }]
            }
            Some((op @ (Op::And | Op::Or), parts))
                if let Some(part) =
                    parts.iter().find(|part| evaluator.holds(part) == (op == Op::Or)) =>
            {
                vec![part]
            }
            _ => self.children().collect(),
        }
    }

    /// Every subterm of the roots, once, parents first.
    pub fn subterms<'a>(
        roots: impl IntoIterator<Item = &'a Self>,
    ) -> impl Iterator<Item = &'a Self> {
        let mut pending: Vec<&Self> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let term = std::iter::from_fn(|| pending.pop()).find(|term| seen.insert(*term))?;
            pending.extend(term.children().rev());
            Some(term)
        })
    }

    pub fn variables<'a>(roots: impl IntoIterator<Item = &'a Self>) -> Set<Self> {
        Self::subterms(roots).filter(|term| term.as_var().is_some()).cloned().collect()
    }

    pub fn contains(&self, test: impl Fn(&Self) -> bool) -> bool {
        Self::subterms([self]).any(test)
    }

    /// Whether the variable is read afresh in each step.
    pub fn is_input(&self) -> bool {
        self.role().is_some_and(|role| role != Role::State)
    }

    pub fn is_ground(&self) -> bool {
        !self.contains(|term| term.as_var().is_some())
    }

    /// Replaces variables, all at once.
    pub fn substitute(&self, values: &Map<Self, Self>) -> Self {
        Rewriter::substituting(values).rewrite(self)
    }
}

/// Rebuilds terms from the leaves up, replacing each rebuilt subterm that `replace` maps.
pub struct Rewriter<F> {
    replace: F,
    done: FxHashMap<Term, Term>,
    least_copy: u32,
}

impl Rewriter<()> {
    pub fn substituting(values: &Map<Term, Term>) -> Rewriter<impl FnMut(&Term) -> Option<Term>> {
        Self::of_variables(|variable| values.get(variable).cloned())
    }

    /// Replaces variables only. What replaces one is not rewritten again.
    pub fn of_variables(
        mut replace: impl FnMut(&Term) -> Option<Term>,
    ) -> Rewriter<impl FnMut(&Term) -> Option<Term>> {
        Rewriter::new(move |term: &Term| term.as_var().and_then(|_| replace(term)))
    }
}

impl<F: FnMut(&Term) -> Option<Term>> Rewriter<F> {
    pub fn new(replace: F) -> Self {
        Self { replace, done: FxHashMap::default(), least_copy: 0 }
    }

    /// Leaves the subterms as they are whose variables all have a smaller [`Term::copy`].
    pub fn since_copy(self, least_copy: u32) -> Self {
        Self { least_copy, ..self }
    }

    /// Leaves these subterms as they are, and does not look inside them.
    pub fn keeping<'a>(mut self, terms: impl IntoIterator<Item = &'a Term>) -> Self {
        self.done.extend(terms.into_iter().map(|term| (term.clone(), term.clone())));
        self
    }

    /// Replaces these subterms, and does not look inside them.
    pub fn replacing(mut self, values: &FxHashMap<Term, Term>) -> Self {
        self.done.extend(values.iter().map(|(term, value)| (term.clone(), value.clone())));
        self
    }

    pub fn rewrite(&mut self, term: &Term) -> Term {
        if term.latest_copy() < self.least_copy {
            return term.clone();
        }
        if let Some(done) = self.done.get(term) {
            return done.clone();
        }
        let rebuilt = match term.node() {
            Node::Int(_) | Node::Bool(_) => return term.clone(),
            Node::Var(_) => (self.replace)(term).unwrap_or_else(|| term.clone()),
            Node::Sum(sum) => {
                let parts: Vec<_> =
                    sum.summands().iter().map(|(a, c)| (self.rewrite(a), c.clone())).collect();
                if parts == sum.summands() {
                    term.clone()
                } else {
                    Linear::combine(sum.constant.clone(), parts).into_term()
                }
            }
            Node::App(Op::Ite, operands)
                if let Some(holds) = self.rewrite(&operands[0]).as_bool() =>
            {
                self.rewrite(&operands[if holds { 1 } else { 2 }])
            }
            Node::App(op @ (Op::And | Op::Or), operands)
                if operands
                    .iter()
                    .any(|part| self.rewrite(part).as_bool() == Some(*op == Op::Or)) =>
            {
                Term::bool(*op == Op::Or)
            }
            Node::App(op, operands) => {
                let parts: Vec<Term> = operands.iter().map(|part| self.rewrite(part)).collect();
                let rebuilt =
                    if parts == *operands { term.clone() } else { Term::apply(*op, &parts) };
                // An application that simplified to a variable has been through `replace`.
                rebuilt.as_app().and_then(|_| (self.replace)(&rebuilt)).unwrap_or(rebuilt)
            }
        };
        self.done.insert(term.clone(), rebuilt.clone());
        rebuilt
    }
}
