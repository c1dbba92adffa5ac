//! C's integer types, and the arithmetic on big integers that their semantics needs.

use std::fmt;

use dashu_base::{BitTest, DivEuclid, Gcd, RemEuclid};

use crate::{Int, Interval};

/// An integer type, and whether its arithmetic wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub bits: u32,
    pub signed: bool,
    /// Values are mathematical integers, and may leave the type's range.
    pub mathematical: bool,
}

impl IntType {
    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, signed: false, mathematical: false }
    }

    pub const fn signed(bits: u32) -> Self {
        Self { bits, signed: true, mathematical: false }
    }

    pub const fn mathematical(bits: u32) -> Self {
        Self { bits, signed: true, mathematical: true }
    }

    pub fn min(self) -> Int {
        if self.signed { -power_of_two(self.bits - 1) } else { Int::ZERO }
    }

    pub fn max(self) -> Int {
        self.min() + power_of_two(self.bits) - 1
    }

    /// The values that a machine can hold in this type.
    pub fn machine_range(self) -> Interval {
        Interval::between(self.min(), self.max())
    }

    /// The values that an object of this type can take during a run.
    pub fn range(self) -> Interval {
        if self.mathematical { Interval::ALL } else { self.machine_range() }
    }

    /// The values that an input of this type can take.
    pub fn input_range(self, unbounded: bool) -> Interval {
        if unbounded { self.range() } else { self.machine_range() }
    }

    /// The value in the machine range that is congruent to `value`.
    pub fn wrap(self, value: &Int) -> Int {
        floor_mod(&(value - self.min()), &power_of_two(self.bits)) + self.min()
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}int{}_t", if self.signed { "" } else { "u" }, self.bits)
    }
}

pub fn power_of_two(exponent: u32) -> Int {
    Int::ONE << exponent as usize
}

/// The exponent, if `value` is a power of two.
pub fn log2_exact(value: &Int) -> Option<u32> {
    let zeros = value.trailing_zeros()?;
    (*value > Int::ZERO && value.bit_len() == zeros + 1).then_some(zeros as u32)
}

/// Division rounding down. The divisor must be positive.
pub fn floor_div(dividend: &Int, divisor: &Int) -> Int {
    dividend.div_euclid(divisor)
}

/// Division rounding up. The divisor must be positive.
pub fn ceil_div(dividend: &Int, divisor: &Int) -> Int {
    -floor_div(&-dividend, divisor)
}

/// The remainder in `0..divisor`. The divisor must be positive.
pub fn floor_mod(dividend: &Int, divisor: &Int) -> Int {
    dividend.rem_euclid(divisor).into()
}

/// The non-negative greatest common divisor; zero for two zeros.
pub fn gcd(a: &Int, b: &Int) -> Int {
    if a.is_zero() && b.is_zero() { Int::ZERO } else { a.gcd(b).into() }
}
