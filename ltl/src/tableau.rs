//! What a formula asks of the first state and of the rest of a trace, after Couvreur, "On-the-fly
//! verification of linear temporal logic" (1999).

use std::collections::BTreeSet;

use bwbv_cfg::TooLarge;

use crate::Formula;

const MOST_BRANCHES: usize = 2_000;

/// A conjunction of atoms and negated atoms, as two sets of bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cube {
    holding: u64,
    failing: u64,
}

impl Cube {
    pub fn literal(atom: usize, holds: bool) -> Self {
        let bit = 1 << atom;
        if holds { Self { holding: bit, failing: 0 } } else { Self { holding: 0, failing: bit } }
    }

    pub fn literals(self) -> impl Iterator<Item = (usize, bool)> {
        let all = (0..u64::BITS as usize).flat_map(|atom| [(atom, true), (atom, false)]);
        all.filter(move |(atom, holds)| self.implies(Self::literal(*atom, *holds)))
    }

    pub fn implies(self, other: Self) -> bool {
        other.holding & !self.holding == 0 && other.failing & !self.failing == 0
    }

    fn and(self, other: Self) -> Option<Self> {
        let both =
            Self { holding: self.holding | other.holding, failing: self.failing | other.failing };
        (both.holding & both.failing == 0).then_some(both)
    }
}

pub type Obligations = BTreeSet<Formula>;

/// One way to satisfy a formula.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Branch {
    pub now: Cube,
    pub next: Obligations,
    /// The `U` formulas whose goal this branch puts off.
    pub postponed: Obligations,
}

impl Branch {
    fn asks_no_more_than(&self, other: &Self) -> bool {
        other.now.implies(self.now)
            && self.next.is_subset(&other.next)
            && self.postponed.is_subset(&other.postponed)
    }
}

/// The ways to satisfy all of the formulas.
pub fn expand_all<'a>(
    formulas: impl IntoIterator<Item = &'a Formula>,
) -> Result<Vec<Branch>, TooLarge> {
    formulas
        .into_iter()
        .try_fold(vec![Branch::default()], |all, formula| conjoin(&all, &expand(formula)?))
}

fn expand(formula: &Formula) -> Result<Vec<Branch>, TooLarge> {
    let later = |next: &Formula, postponed: Option<&Formula>| {
        vec![Branch {
            now: Cube::default(),
            next: [next.clone()].into(),
            postponed: postponed.cloned().into_iter().collect(),
        }]
    };
    match formula {
        Formula::Constant(holds) => Ok(holds.then(Branch::default).into_iter().collect()),
        Formula::Atom(atom, holds) => {
            Ok(vec![Branch { now: Cube::literal(*atom, *holds), ..Branch::default() }])
        }
        Formula::And(a, b) => expand_all([&**a, &**b]),
        Formula::Or(a, b) => minimal(expand(a)?.into_iter().chain(expand(b)?)),
        Formula::Next(a) => Ok(later(a, None)),
        Formula::Until(hold, goal) => minimal(
            expand(goal)?
                .into_iter()
                .chain(conjoin(&expand(hold)?, &later(formula, Some(formula)))?),
        ),
        Formula::Release(end, kept) => {
            conjoin(&expand(kept)?, &minimal(expand(end)?.into_iter().chain(later(formula, None)))?)
        }
    }
}

fn conjoin(left: &[Branch], right: &[Branch]) -> Result<Vec<Branch>, TooLarge> {
    minimal(itertools::iproduct!(left, right).filter_map(|(a, b)| {
        Some(Branch {
            now: a.now.and(b.now)?,
            next: &a.next | &b.next,
            postponed: &a.postponed | &b.postponed,
        })
    }))
}

/// Drops each branch that asks for more than another.
fn minimal(branches: impl Iterator<Item = Branch>) -> Result<Vec<Branch>, TooLarge> {
    let mut kept: Vec<Branch> = Vec::new();
    for branch in branches {
        if !kept.iter().any(|other| other.asks_no_more_than(&branch)) {
            kept.retain(|other| !branch.asks_no_more_than(other));
            kept.push(branch);
        }
        if kept.len() > MOST_BRANCHES {
            return Err(TooLarge);
        }
    }
    Ok(kept)
}
