//! Constructors of conditions and choices.

use std::ops::Not;

use super::{Linear, Node, Op, Sort, Term};
use crate::{Int, Interval, Set};

impl Term {
    pub fn non_negative(&self) -> Self {
        if self.range().is_natural() || self.range().at_most(&Int::NEG_ONE) {
            return Self::bool(self.range().is_natural());
        }
        let sum = Linear::of(self).primitive();
        if let Some(lifted) = test_of_choice(&sum, Self::non_negative) {
            return lifted;
        }
        // A test and its negation share one node, so that they are recognised as complements.
        if sum.leads_negative() {
            let opposite = Linear::constant(Int::NEG_ONE).plus(&Int::NEG_ONE, &sum);
            !&Self::predicate(Op::NonNegative, vec![opposite.into_term()])
        } else {
            Self::predicate(Op::NonNegative, vec![sum.into_term()])
        }
    }

    pub fn is_zero(&self) -> Self {
        if let Some(value) = self.as_int() {
            return Self::bool(value.is_zero());
        }
        let sum = Linear::of(self);
        if !self.range().contains(&Int::ZERO) || !(&sum.constant % sum.content()).is_zero() {
            return Self::bool(false);
        }
        let sum = if sum.leads_negative() { sum.scaled(&Int::NEG_ONE) } else { sum }.primitive();
        test_of_choice(&sum, Self::is_zero)
            .unwrap_or_else(|| Self::predicate(Op::Zero, vec![sum.into_term()]))
    }

    pub fn is_nonzero(&self) -> Self {
        !&self.is_zero()
    }

    pub fn equals(&self, other: &Self) -> Self {
        (self - other).is_zero()
    }

    pub fn is(&self, value: impl Into<Int>) -> Self {
        self.offset(-value.into()).is_zero()
    }

    pub fn at_least(&self, other: &Self) -> Self {
        (self - other).non_negative()
    }

    pub fn at_most(&self, other: &Self) -> Self {
        other.at_least(self)
    }

    pub fn below(&self, other: &Self) -> Self {
        !&self.at_least(other)
    }

    pub fn above(&self, other: &Self) -> Self {
        other.below(self)
    }

    pub fn negative(&self) -> Self {
        !&self.non_negative()
    }

    pub fn within(&self, range: &Interval) -> Self {
        let low = range.low.iter().map(|low| self.offset(-low).non_negative());
        let high = range.high.iter().map(|high| (-self).offset(high.clone()).non_negative());
        Self::all(low.chain(high))
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Self) -> Self {
        (!self).or(other)
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        junction(Op::And, conditions)
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        junction(Op::Or, conditions)
    }

    /// The conditions whose conjunction this is.
    pub fn conjuncts(&self) -> Vec<Self> {
        match self.as_app() {
            Some((Op::And, parts)) => parts.iter().flat_map(Self::conjuncts).collect(),
            Some((Op::Not, [inner])) if let Some((Op::Or, parts)) = inner.as_app() => {
                parts.iter().flat_map(|part| (!part).conjuncts()).collect()
            }
            _ if self.is_true() => Vec::new(),
            _ => vec![self.clone()],
        }
    }

    /// The condition under a negation, if any, and whether there was none.
    pub fn polarity(&self) -> (&Self, bool) {
        match self.as_app() {
            Some((Op::Not, [inner])) => (inner, false),
            _ => (self, true),
        }
    }

    /// 1 where this condition holds, else 0.
    pub fn indicator(&self) -> Self {
        self.ite(&Self::int(1), &Self::int(0))
    }

    /// `then` where this condition holds, else `otherwise`. The two have one sort.
    pub fn ite(&self, then: &Self, otherwise: &Self) -> Self {
        if self.is_true() || then == otherwise {
            return then.clone();
        }
        if self.is_false() {
            return otherwise.clone();
        }
        if let (condition, false) = self.polarity() {
            return condition.ite(otherwise, then);
        }
        let (then, otherwise) = (then.branch(self, 1), otherwise.branch(self, 2));
        match (then.sort(), then.as_bool(), otherwise.as_bool()) {
            (_, Some(true), _) => self.or(otherwise),
            (_, Some(false), _) => (!self).and(otherwise),
            (_, _, Some(true)) => self.implies(then),
            (_, _, Some(false)) => self.and(then),
            (Sort::Int, ..) => {
                // Taking out what both branches add keeps a run of conditional updates flat.
                let other = Linear::of(otherwise);
                let mut common = Linear::of(then).filtered(|a, c| other.coefficient(a) == Some(c));
                if common.summands().is_empty() {
                    return self.choice(then, otherwise);
                }
                common.constant = other.constant;
                let common = common.into_term();
                &common + &self.ite(&(then - &common), &(otherwise - &common))
            }
            _ => self.choice(then, otherwise),
        }
    }

    /// The numbered operand, if this is a choice on `condition`.
    fn branch(&self, condition: &Self, operand: usize) -> &Self {
        match self.as_app() {
            Some((Op::Ite, operands)) if operands[0] == *condition => &operands[operand],
            _ => self,
        }
    }

    fn choice(&self, then: &Self, otherwise: &Self) -> Self {
        if then == otherwise {
            return then.clone();
        }
        let node = Node::App(Op::Ite, vec![self.clone(), then.clone(), otherwise.clone()]);
        Self::intern(node, then.sort(), then.range().hull(otherwise.range()))
    }
}

/// Moves a test into a choice with a constant branch, where it folds.
fn test_of_choice(sum: &Linear, test: fn(&Term) -> Term) -> Option<Term> {
    let [(atom, factor)] = sum.summands() else { return None };
    let (Op::Ite, [condition, then, otherwise]) = atom.as_app()? else { return None };
    then.as_int().or(otherwise.as_int())?;
    let branch = |value: &Term| test(&value.scale(factor.clone()).offset(sum.constant.clone()));
    Some(condition.ite(&branch(then), &branch(otherwise)))
}

fn junction(op: Op, conditions: impl IntoIterator<Item = Term>) -> Term {
    /// Longer junctions stay nested, or a chain of them would take quadratic space.
    const LONGEST_FLATTENED: usize = 48;
    let neutral = op == Op::And;
    let mut parts = Set::default();
    for condition in conditions {
        match condition.node() {
            Node::Bool(value) if *value == neutral => {}
            Node::Bool(_) => return condition,
            Node::App(inner, nested) if *inner == op && nested.len() <= LONGEST_FLATTENED => {
                parts.extend(nested.iter().cloned());
            }
            _ => drop(parts.insert(condition)),
        }
    }
    if parts.iter().any(|part| matches!(part.polarity(), (inner, false) if parts.contains(inner))) {
        return Term::bool(!neutral);
    }
    if neutral && parts.len() > 1 {
        drop_implied_differences(&mut parts);
    }
    match parts.len() {
        0 => Term::bool(neutral),
        1 => parts[0].clone(),
        _ => Term::predicate(op, parts.into_iter().collect()),
    }
}

/// Beside `x == 1`, `x != 2` says nothing. A `switch` gives long rows of these.
fn drop_implied_differences(conjuncts: &mut Set<Term>) {
    fn equation(test: &Term) -> Option<Linear> {
        if let (Op::Zero, [difference]) = test.as_app()? {
            Some(Linear::of(difference))
        } else {
            None
        }
    }
    let equations: Vec<Linear> = conjuncts.iter().filter_map(equation).collect();
    let is_refuted = |other: Linear| {
        equations
            .iter()
            .any(|own| own.summands() == other.summands() && own.constant != other.constant)
    };
    if !equations.is_empty() {
        conjuncts.retain(|test| !matches!(test.polarity(), (inner, false) if equation(inner).is_some_and(is_refuted)));
    }
}

impl Not for &Term {
    type Output = Term;

    fn not(self) -> Term {
        match (self.as_bool(), self.polarity()) {
            (Some(value), _) => Term::bool(!value),
            (_, (inner, false)) => inner.clone(),
            _ => Term::predicate(Op::Not, vec![self.clone()]),
        }
    }
}
