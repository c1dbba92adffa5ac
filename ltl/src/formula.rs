//! Formulas in negation normal form.

use std::sync::Arc;

/// Subformulas are shared, since `<->` and `W` mention their operands twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Formula {
    Constant(bool),
    /// The numbered atom has this truth value.
    Atom(usize, bool),
    And(Arc<Formula>, Arc<Formula>),
    Or(Arc<Formula>, Arc<Formula>),
    Next(Arc<Formula>),
    Until(Arc<Formula>, Arc<Formula>),
    Release(Arc<Formula>, Arc<Formula>),
}

/// A parsed formula, and the C text of its atoms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub formula: Formula,
    pub atoms: Vec<String>,
}

impl Formula {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(true), only) | (only, Self::Constant(true)) => only,
            (Self::Constant(false), _) | (_, Self::Constant(false)) => Self::Constant(false),
            (a, b) if a == b => a,
            (a, b) => Self::And(a.into(), b.into()),
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(false), only) | (only, Self::Constant(false)) => only,
            (Self::Constant(true), _) | (_, Self::Constant(true)) => Self::Constant(true),
            (a, b) if a == b => a,
            (a, b) => Self::Or(a.into(), b.into()),
        }
    }

    pub fn implies(self, other: Self) -> Self {
        self.negated().or(other)
    }

    pub fn iff(self, other: Self) -> Self {
        self.negated().and(other.negated()).or(self.and(other))
    }

    pub fn next(self) -> Self {
        if matches!(self, Self::Constant(_)) { self } else { Self::Next(self.into()) }
    }

    pub fn until(self, goal: Self) -> Self {
        match (self, goal) {
            (Self::Constant(false), goal) | (_, goal @ Self::Constant(_)) => goal,
            (hold, goal) if matches!(&goal, Self::Until(same, _) if **same == hold) => goal,
            (hold, goal) => Self::Until(hold.into(), goal.into()),
        }
    }

    pub fn release(self, kept: Self) -> Self {
        match (self, kept) {
            (Self::Constant(true), kept) | (_, kept @ Self::Constant(_)) => kept,
            (end, kept) if matches!(&kept, Self::Release(same, _) if **same == end) => kept,
            (end, kept) => Self::Release(end.into(), kept.into()),
        }
    }

    pub fn weak_until(self, goal: Self) -> Self {
        goal.clone().release(self.or(goal))
    }

    pub fn eventually(self) -> Self {
        Self::Constant(true).until(self)
    }

    pub fn always(self) -> Self {
        Self::Constant(false).release(self)
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Atom(atom, value) => Self::Atom(*atom, !value),
            Self::And(a, b) => a.negated().or(b.negated()),
            Self::Or(a, b) => a.negated().and(b.negated()),
            Self::Next(a) => a.negated().next(),
            Self::Until(a, b) => a.negated().release(b.negated()),
            Self::Release(a, b) => a.negated().until(b.negated()),
        }
    }

    /// What the formula says about a trace that repeats one state: a formula without time.
    pub fn on_constant_trace(&self) -> Self {
        match self {
            Self::Constant(_) | Self::Atom(..) => self.clone(),
            Self::And(a, b) => a.on_constant_trace().and(b.on_constant_trace()),
            Self::Or(a, b) => a.on_constant_trace().or(b.on_constant_trace()),
            Self::Next(last) | Self::Until(_, last) | Self::Release(_, last) => {
                last.on_constant_trace()
            }
        }
    }

    fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Atom(..) => Vec::new(),
            Self::Next(a) => vec![a],
            Self::And(a, b) | Self::Or(a, b) | Self::Until(a, b) | Self::Release(a, b) => {
                vec![a, b]
            }
        }
    }

    /// Without `X`, a formula cannot tell how often a state repeats.
    pub fn has_next(&self) -> bool {
        matches!(self, Self::Next(_)) || self.operands().into_iter().any(Self::has_next)
    }

    /// The number of operators and atoms, with shared ones counted each time.
    pub fn size(&self) -> usize {
        1 + self.operands().into_iter().map(Self::size).sum::<usize>()
    }
}
