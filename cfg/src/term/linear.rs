//! Linear combinations: the normal form of sums.

use itertools::{EitherOrBoth, Itertools};

use super::{Node, Op, Sort, Term};
use crate::{Int, Interval, floor_div, gcd};

/// Each operation copies a sum, so one that grew with every line would take quadratic time.
const LONGEST_SUM: usize = 128;

/// A constant plus multiples of atoms. An atom is an integer term that is no sum and no constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted by atom, with no zero coefficient.
    summands: Vec<(Term, Int)>,
    pub constant: Int,
}

impl Linear {
    pub fn of(term: &Term) -> Self {
        match term.node() {
            Node::Int(value) => Self::constant(value.clone()),
            Node::Sum(linear) => linear.clone(),
            _ => Self { summands: vec![(term.clone(), Int::ONE)], constant: Int::ZERO },
        }
    }

    pub fn constant(constant: Int) -> Self {
        Self { summands: Vec::new(), constant }
    }

    /// `constant` plus the multiples of any integer terms.
    pub fn combine(constant: Int, multiples: impl IntoIterator<Item = (Term, Int)>) -> Self {
        let mut sum = Self::constant(constant);
        for (term, factor) in multiples {
            let part = Self::of(&term);
            sum.constant += part.constant * &factor;
            sum.summands.extend(part.summands.into_iter().map(|(atom, c)| (atom, c * &factor)));
        }
        sum.summands.sort_by(|a, b| a.0.cmp(&b.0));
        sum.summands.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        sum.summands.retain(|(_, coefficient)| !coefficient.is_zero());
        sum
    }

    pub fn summands(&self) -> &[(Term, Int)] {
        &self.summands
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Term> {
        self.summands.iter().map(|(atom, _)| atom)
    }

    pub fn coefficient(&self, atom: &Term) -> Option<&Int> {
        let index = self.summands.binary_search_by(|(other, _)| other.cmp(atom)).ok()?;
        Some(&self.summands[index].1)
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: &Int, other: &Self) -> Self {
        let summands = (self.summands.iter())
            .merge_join_by(&other.summands, |a, b| a.0.cmp(&b.0))
            .map(|pair| match pair {
                EitherOrBoth::Left(own) => own.clone(),
                EitherOrBoth::Right((atom, c)) => (atom.clone(), c * factor),
                EitherOrBoth::Both((atom, own), (_, c)) => (atom.clone(), own + c * factor),
            })
            .filter(|(_, coefficient)| !coefficient.is_zero())
            .collect();
        Self { summands, constant: &self.constant + &other.constant * factor }
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        Self::default().plus(factor, self)
    }

    /// The summands that `keep` accepts, without the constant.
    pub fn filtered(&self, keep: impl Fn(&Term, &Int) -> bool) -> Self {
        let summands = self.summands.iter().filter(|(atom, c)| keep(atom, c)).cloned().collect();
        Self { summands, constant: Int::ZERO }
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Int {
        self.summands.iter().fold(Int::ZERO, |divisor, (_, c)| gcd(&divisor, c))
    }

    /// Divides the coefficients by their common divisor, and the constant too, rounding down.
    /// The result is non-negative exactly where `self` is.
    pub fn primitive(&self) -> Self {
        self.divided(&self.content().max(Int::ONE))
    }

    /// Divides by a positive divisor of every coefficient, and rounds the constant down.
    pub fn divided(&self, divisor: &Int) -> Self {
        Self {
            summands: self.summands.iter().map(|(atom, c)| (atom.clone(), c / divisor)).collect(),
            constant: floor_div(&self.constant, divisor),
        }
    }

    /// Whether the first coefficient is negative: true for one of a sum and its negation.
    pub fn leads_negative(&self) -> bool {
        self.summands.first().is_some_and(|(_, coefficient)| *coefficient < Int::ZERO)
    }

    pub fn range(&self) -> Interval {
        let constant = Interval::point(self.constant.clone());
        self.summands.iter().fold(constant, |sum, (atom, c)| sum.add(&atom.range().scale(c)))
    }

    pub fn into_term(self) -> Term {
        match self.summands.as_slice() {
            [] => Term::int(self.constant),
            [(atom, coefficient)] if coefficient.is_one() && self.constant.is_zero() => {
                atom.clone()
            }
            summands
                if summands
                    .iter()
                    .filter(|(atom, _)| atom.as_app().is_some())
                    .nth(LONGEST_SUM)
                    .is_some() =>
            {
                self.bundled().into_term()
            }
            _ => match self.with_digits_joined() {
                Some(shorter) => shorter.into_term(),
                None => self.interned(),
            },
        }
    }

    /// `x mod d + d * (x div d)` is `x`, and `x mod d + d * (x div d mod k)` is `x mod (d * k)`. So a
    /// value that is stored as bytes and loaded again is itself, which a solver is slow to see.
    fn with_digits_joined(&self) -> Option<Self> {
        self.summands.iter().find_map(|(high, weight)| {
            let digit = high.as_division(Op::Mod);
            let (whole, base) = digit.map_or(high, |(inner, _)| inner).as_division(Op::Div)?;
            let factor = (*base > Int::ONE && (weight % base).is_zero()).then(|| weight / base)?;
            // Building the remainder joins digits in turn, which on a mere guess takes exponential time.
            let is_digit =
                |atom: &Term| atom.as_division(Op::Mod).is_some_and(|(_, own)| own == base);
            self.summands.iter().find(|(atom, other)| *other == factor && is_digit(atom))?;
            let low = whole.mod_by(base);
            self.coefficient(&low).filter(|other| **other == factor)?;
            let joined = match digit {
                Some((_, size)) if *size > Int::ZERO => whole.mod_by(&(base * size)),
                Some(_) => return None,
                None => whole.clone(),
            };
            let changes = [(joined, factor.clone()), (low, -factor), (high.clone(), -weight)];
            Some(self.plus(&Int::ONE, &Self::combine(Int::ZERO, changes)))
        })
    }

    fn interned(self) -> Term {
        let range = self.range();
        Term::intern(Node::Sum(self), Sort::Int, range)
    }

    /// The same sum with its applications in one atom, their sum divided by 1. The variables stay
    /// outside, so that they still cancel.
    fn bundled(self) -> Self {
        let inner = self.filtered(|atom, _| atom.as_var().is_none());
        let outer = self.filtered(|atom, _| atom.as_var().is_some()).summands;
        let range = inner.range();
        let bundle = Term::integer(Op::Div, vec![inner.interned(), Term::int(1)], range);
        Self::combine(self.constant, outer.into_iter().chain([(bundle, Int::ONE)]))
    }
}
