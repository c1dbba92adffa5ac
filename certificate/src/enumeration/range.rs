//! Interval arithmetic on machine words. A number that is too large loses precision, never truth.

use bwbv_cfg::{BitKind, BitOp, Int, Interval};

/// As a lower bound its negation stands for none, and so does it as an upper one.
const FAR: i128 = 1 << 125;

/// The integers from `low` to `high`. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const ALL: Self = Self { low: -FAR, high: FAR };

    pub fn new(low: i128, high: i128) -> Self {
        Self { low: low.clamp(-FAR, FAR - 1), high: high.clamp(1 - FAR, FAR) }
    }

    pub fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    pub fn of(interval: &Interval) -> Self {
        let word = |value: &Int| {
            i128::try_from(value).unwrap_or(if *value < Int::ZERO { -FAR } else { FAR })
        };
        Self::new(
            interval.low.as_ref().map_or(-FAR, word),
            interval.high.as_ref().map_or(FAR, word),
        )
    }

    pub fn interval(self) -> Interval {
        Interval {
            low: (self.low > -FAR).then(|| self.low.into()),
            high: (self.high < FAR).then(|| self.high.into()),
        }
    }

    pub fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    fn is_bounded(self) -> bool {
        -FAR < self.low && self.high < FAR
    }

    pub fn has_at_most(self, count: usize) -> bool {
        self.is_bounded() && self.high - self.low < count as i128
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self::new(
            if self.low.min(other.low) == -FAR { -FAR } else { self.low + other.low },
            if self.high.max(other.high) == FAR { FAR } else { self.high + other.high },
        )
    }

    pub(super) fn times(self, other: Self) -> Self {
        if other.value() == Some(1) {
            return self;
        }
        if let Some((a, b)) = self.value().zip(other.value()) {
            return Self::point(a.saturating_mul(b));
        }
        let [a, b] = [self.low, self.high].map(|own| own.saturating_mul(other.low));
        let [c, d] = [self.low, self.high].map(|own| own.saturating_mul(other.high));
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    pub(super) fn floor_div(self, divisor: Self) -> Self {
        match divisor.value() {
            Some(divisor @ 1..) => Self::new(
                if self.low == -FAR { -FAR } else { quotient(self.low, divisor) },
                if self.high == FAR { FAR } else { quotient(self.high, divisor) },
            ),
            Some(_) => Self::point(0),
            None => self.hull(Self::point(0)),
        }
    }

    pub(super) fn floor_mod(self, divisor: Self) -> Self {
        if let Some(divisor @ 1..) = divisor.value()
            && self.is_bounded()
        {
            let whole = quotient(self.low, divisor) * divisor;
            if self.high - whole < divisor {
                return Self::new(self.low - whole, self.high - whole);
            }
        }
        Self::new(0, if divisor.high == FAR { FAR } else { (divisor.high - 1).max(0) })
    }

    /// An operator with one operand ignores `other`.
    pub(super) fn bitwise(self, op: BitOp, other: Self) -> Self {
        match (self.value().zip(other.value()).filter(|_| !op.opaque), op.kind) {
            (Some((a, b)), BitKind::And) => Self::point(a & b),
            (Some((a, b)), BitKind::Or) => Self::point(a | b),
            (Some((a, b)), BitKind::Xor) => Self::point(a ^ b),
            (Some((a, b)), _) => Self::of(&Interval::point(op.evaluate(&[a.into(), b.into()]))),
            (None, _) => Self::of(&op.range(&[&self.interval(), &other.interval()])),
        }
    }
}

/// Dividing 128 bits is slow, and most divisors are powers of two.
fn quotient(dividend: i128, divisor: i128) -> i128 {
    if divisor & (divisor - 1) == 0 {
        dividend >> divisor.trailing_zeros()
    } else {
        dividend.div_euclid(divisor)
    }
}
