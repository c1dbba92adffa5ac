//! Intervals of integers.

use dashu_base::BitTest;

use crate::Int;

/// The integers from `low` to `high`, inclusive. A missing bound is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Interval {
    pub const ALL: Self = Self { low: None, high: None };
    pub const NATURAL: Self = Self { low: Some(Int::ZERO), high: None };

    pub fn between(low: impl Into<Int>, high: impl Into<Int>) -> Self {
        Self { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn point(value: Int) -> Self {
        Self::between(value.clone(), value)
    }

    pub fn bounds(&self) -> Option<(&Int, &Int)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub fn at_least(&self, bound: &Int) -> bool {
        self.low.as_ref().is_some_and(|low| low >= bound)
    }

    pub fn at_most(&self, bound: &Int) -> bool {
        self.high.as_ref().is_some_and(|high| high <= bound)
    }

    pub fn is_natural(&self) -> bool {
        self.at_least(&Int::ZERO)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.low.as_ref().is_none_or(|low| other.at_least(low))
            && self.high.as_ref().is_none_or(|high| other.at_most(high))
    }

    /// The member that is nearest to `value`.
    pub fn clamp(&self, value: Int) -> Int {
        match (&self.low, &self.high) {
            (Some(low), _) if value < *low => low.clone(),
            (_, Some(high)) if value > *high => high.clone(),
            _ => value,
        }
    }

    /// The smallest interval that includes both.
    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    /// The intersection, unless it is empty.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        let meet = Self {
            low: self.low.iter().chain(&other.low).max().cloned(),
            high: self.high.iter().chain(&other.high).min().cloned(),
        };
        meet.bounds().is_none_or(|(low, high)| low <= high).then_some(meet)
    }

    pub fn add(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    /// Multiplies by a factor other than zero.
    pub fn scale(&self, factor: &Int) -> Self {
        let Self { low, high } = self.map(|bound| bound * factor);
        if *factor < Int::ZERO { Self { low: high, high: low } } else { Self { low, high } }
    }

    /// The image under a function that never falls.
    pub fn map(&self, monotone: impl Fn(&Int) -> Int) -> Self {
        Self { low: self.low.as_ref().map(&monotone), high: self.high.as_ref().map(&monotone) }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        // Repeated squaring would otherwise make the bounds exponentially long.
        const WIDEST: u32 = 512;
        match self.bounds().zip(other.bounds()) {
            Some(((a, b), (c, d))) if self.width().max(other.width()) < Some(WIDEST) => {
                [a * d, b * c, b * d]
                    .into_iter()
                    .fold(Self::point(a * c), |hull, corner| hull.hull(&Self::point(corner)))
            }
            _ if self.is_natural() && other.is_natural() => Self::NATURAL,
            _ => Self::ALL,
        }
    }

    /// The number of bits that hold every member in two's complement.
    pub fn width(&self) -> Option<u32> {
        let magnitude = |v: &Int| if *v < Int::ZERO { (!v).bit_len() } else { v.bit_len() };
        self.bounds().map(|(low, high)| magnitude(low).max(magnitude(high)) as u32 + 1)
    }
}

fn both(a: &Option<Int>, b: &Option<Int>, join: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(join(a.as_ref()?, b.as_ref()?))
}
