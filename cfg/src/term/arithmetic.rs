//! Constructors of integer terms.

use std::ops::{Add, Neg, Sub};

use super::{Linear, Node, Op, Sort, Term};
use crate::{Int, IntType, Interval, floor_div, floor_mod, power_of_two};

impl Term {
    /// An integer application; a constant, if `range` leaves one value.
    pub(super) fn integer(op: Op, operands: Vec<Self>, range: Interval) -> Self {
        match range.bounds() {
            Some((low, high)) if low == high => Self::int(low.clone()),
            _ => Self::intern(Node::App(op, operands), Sort::Int, range),
        }
    }

    pub fn offset(&self, amount: impl Into<Int>) -> Self {
        let mut sum = Linear::of(self);
        sum.constant += amount.into();
        sum.into_term()
    }

    pub fn scale(&self, factor: impl Into<Int>) -> Self {
        Linear::of(self).scaled(&factor.into()).into_term()
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self.as_int(), other.as_int()) {
            (Some(factor), _) => other.scale(factor.clone()),
            (_, Some(factor)) => self.scale(factor.clone()),
            _ => {
                let (a, a_factor) = self.without_factor();
                let (b, b_factor) = other.without_factor();
                let mut range = a.range().multiply(b.range());
                if a == b {
                    range = range.meet(&Interval::NATURAL).unwrap_or(range);
                }
                let operands = if a <= b { vec![a, b] } else { vec![b, a] };
                Self::integer(Op::Mul, operands, range).scale(a_factor * b_factor)
            }
        }
    }

    fn without_factor(&self) -> (Self, Int) {
        let sum = Linear::of(self);
        match sum.summands() {
            [(atom, factor)] if sum.constant.is_zero() => (atom.clone(), factor.clone()),
            _ => (self.clone(), Int::ONE),
        }
    }

    pub fn floor_div(&self, divisor: &Self) -> Self {
        match divisor.as_int() {
            Some(constant) if *constant > Int::ZERO => self.div_by(constant),
            Some(_) => Self::int(0),
            None => {
                let range = self.range().hull(&Interval::point(Int::ZERO));
                Self::integer(Op::Div, vec![self.clone(), divisor.clone()], range)
            }
        }
    }

    pub fn floor_mod(&self, divisor: &Self) -> Self {
        match divisor.as_int() {
            Some(constant) if *constant > Int::ZERO => self.mod_by(constant),
            Some(_) => Self::int(0),
            None => {
                let high = divisor.range().high.as_ref().map(|high| (high - 1u8).max(Int::ZERO));
                let range = Interval { low: Some(Int::ZERO), high };
                Self::integer(Op::Mod, vec![self.clone(), divisor.clone()], range)
            }
        }
    }

    /// Whether the term multiplies two variable values, or divides by one.
    pub fn is_nonlinear(&self) -> bool {
        matches!(self.as_app(), Some((Op::Mul | Op::Div | Op::Mod, [_, b])) if b.as_int().is_none())
    }

    /// The dividend and divisor, if the term applies `op` to a constant divisor.
    pub fn as_division(&self, op: Op) -> Option<(&Self, &Int)> {
        match self.as_app()? {
            (found, [dividend, divisor]) if found == op => Some((dividend, divisor.as_int()?)),
            _ => None,
        }
    }

    /// Divides by a positive constant, rounding down.
    pub fn div_by(&self, divisor: &Int) -> Self {
        let sum = Linear::of(self);
        if (sum.content() % divisor).is_zero() {
            return sum.divided(divisor).into_term();
        }
        if let Some((dividend, inner)) = self.as_division(Op::Div) {
            return dividend.div_by(&(inner * divisor));
        }
        let range = self.range().map(|bound| floor_div(bound, divisor));
        Self::integer(Op::Div, vec![self.clone(), Self::int(divisor.clone())], range)
    }

    /// The remainder in `0..modulus`, for a positive constant.
    pub fn mod_by(&self, modulus: &Int) -> Self {
        if let Some(shifted) = self.shifted_into(modulus) {
            return shifted;
        }
        let reduced = self.congruent(modulus);
        reduced.shifted_into(modulus).unwrap_or_else(|| {
            let range = Interval::between(0, modulus - 1u8);
            Self::integer(Op::Mod, vec![reduced, Self::int(modulus.clone())], range)
        })
    }

    /// The term moved into `0..modulus`, if one multiple of the modulus does that for all values.
    fn shifted_into(&self, modulus: &Int) -> Option<Self> {
        let (low, high) = self.range().bounds()?;
        let periods = floor_div(low, modulus);
        (periods == floor_div(high, modulus)).then(|| self.offset(-periods * modulus))
    }

    /// A simpler term with the same remainder.
    fn congruent(&self, modulus: &Int) -> Self {
        let sum = Linear::of(self);
        let unwrapped = sum.summands().iter().map(|(atom, c)| match atom.as_division(Op::Mod) {
            Some((inner, period)) if (period % modulus).is_zero() => (inner.clone(), c.clone()),
            _ => (atom.in_low_bits(modulus).unwrap_or(atom.clone()), c.clone()),
        });
        let sum = Linear::combine(sum.constant.clone(), unwrapped);
        let nearest_zero = |value: &Int| {
            let rest = floor_mod(value, modulus);
            if &rest * 2u8 > *modulus { rest - modulus } else { rest }
        };
        let summands = sum.summands().iter().map(|(atom, c)| (atom.clone(), nearest_zero(c)));
        Linear::combine(nearest_zero(&sum.constant), summands).into_term()
    }

    /// The value in the machine range of `ty` that is congruent to this one.
    pub fn wrap(&self, ty: IntType) -> Self {
        self.offset(-ty.min()).mod_by(&power_of_two(ty.bits)).offset(ty.min())
    }

    /// The result of arithmetic in `ty`: wrapped, unless the type is mathematical.
    pub fn fit(&self, ty: IntType) -> Self {
        if ty.mathematical { self.clone() } else { self.wrap(ty) }
    }

    pub fn abs(&self) -> Self {
        self.non_negative().ite(self, &-self)
    }

    /// C's `/`, which rounds toward zero.
    pub fn quotient(&self, divisor: &Self) -> Self {
        let by_magnitude = self.on_magnitude(|value| value.floor_div(&divisor.abs()));
        divisor.non_negative().ite(&by_magnitude, &-&by_magnitude)
    }

    /// C's `%`, which has the sign of the dividend.
    pub fn remainder(&self, divisor: &Self) -> Self {
        self.on_magnitude(|value| value.floor_mod(&divisor.abs()))
    }

    fn on_magnitude(&self, operation: impl Fn(&Self) -> Self) -> Self {
        self.non_negative().ite(&operation(self), &-&operation(&-self))
    }
}

impl Add for &Term {
    type Output = Term;

    fn add(self, other: Self) -> Term {
        Linear::of(self).plus(&Int::ONE, &Linear::of(other)).into_term()
    }
}

impl Sub for &Term {
    type Output = Term;

    fn sub(self, other: Self) -> Term {
        Linear::of(self).plus(&Int::NEG_ONE, &Linear::of(other)).into_term()
    }
}

impl Neg for &Term {
    type Output = Term;

    fn neg(self) -> Term {
        self.scale(-1)
    }
}
