//! Follows which values in a run come from inputs that no call returned.

use std::collections::{BTreeMap, BTreeSet};

use bwbv_cfg::{Evaluator, Int, Map, Op, Set, Sort, Term};

/// The number of an input that the run has read, and for an array the index.
pub type Source = (usize, Option<Int>);
pub type Sources = BTreeSet<Source>;

/// Where a variable's value comes from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    sources: Sources,
    /// For an array: the cells that have been written, and the input that the others are from.
    cells: BTreeMap<Int, Sources>,
    unwritten: Option<usize>,
}

impl Origin {
    pub fn input(variable: &Term, number: usize) -> Self {
        match variable.sort() {
            Sort::Array => Self { unwritten: Some(number), ..Self::default() },
            _ => Self { sources: [(number, None)].into(), ..Self::default() },
        }
    }
}

#[derive(Default)]
pub struct Taint {
    pub origins: Map<Term, Origin>,
}

impl Taint {
    /// What a scalar's value depends on, following each choice only the way that it went.
    pub fn sources(&self, term: &Term, evaluator: &mut Evaluator) -> Sources {
        /// A long loop could gather one more in every round.
        const MOST: usize = 64;
        let (mut found, mut seen, mut pending) = (Sources::new(), Set::default(), vec![term]);
        while let Some(term) = pending.pop() {
            if let Some((Op::Select, [array, index])) = term.as_app() {
                let index = evaluator.int(index);
                if let Some(origin) = self.origins.get(array) {
                    let unwritten = || {
                        origin
                            .unwritten
                            .map(|input| (input, Some(index.clone())))
                            .into_iter()
                            .collect()
                    };
                    found.extend(origin.cells.get(&index).cloned().unwrap_or_else(unwritten));
                }
            }
            found.extend(
                self.origins
                    .get(term)
                    .into_iter()
                    .flat_map(|origin| origin.sources.iter().cloned()),
            );
            pending.extend(
                term.deciding_children(evaluator).into_iter().filter(|child| seen.insert(*child)),
            );
        }
        found.into_iter().take(MOST).collect()
    }

    pub fn origin(&self, term: &Term, evaluator: &mut Evaluator) -> Origin {
        let (mut origin, also) = match term.as_app() {
            _ if term.as_var().is_some() => {
                return self.origins.get(term).cloned().unwrap_or_default();
            }
            Some((Op::Store, [array, index, value])) => {
                let mut origin = self.origin(array, evaluator);
                origin.cells.insert(evaluator.int(index), self.sources(value, evaluator));
                (origin, index)
            }
            Some((Op::Ite, [test, then, otherwise])) => {
                (self.origin(if evaluator.holds(test) { then } else { otherwise }, evaluator), test)
            }
            _ => (Origin::default(), term),
        };
        origin.sources.extend(self.sources(also, evaluator));
        origin
    }
}
