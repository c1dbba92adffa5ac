//! The bit-level operators: their meaning, their ranges and their constructor.

use dashu_base::{BitTest, UnsignedAbs};

use super::{Op, Term};
use crate::{Int, IntType, Interval, floor_mod, log2_exact, power_of_two};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitKind {
    And,
    Or,
    Xor,
    Not,
    /// 0 for a count outside `0..bits`.
    ShiftLeft,
    /// 0 for a count outside `0..bits`.
    ShiftRight,
    /// This and the two counts below read the low `bits` bits of the operand.
    Popcount,
    /// `bits` for 0.
    LeadingZeros,
    /// `bits` for 0.
    TrailingZeros,
}

impl BitKind {
    pub const ALL: [Self; 9] = [
        Self::And,
        Self::Or,
        Self::Xor,
        Self::Not,
        Self::ShiftLeft,
        Self::ShiftRight,
        Self::Popcount,
        Self::LeadingZeros,
        Self::TrailingZeros,
    ];

    pub fn arity(self) -> usize {
        if self.is_commutative() || self.is_shift() { 2 } else { 1 }
    }

    pub fn is_commutative(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn is_count(self) -> bool {
        matches!(self, Self::Popcount | Self::LeadingZeros | Self::TrailingZeros)
    }

    /// C's operator, or the name of the function.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Not => "~",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Popcount => "popcount",
            Self::LeadingZeros => "clz",
            Self::TrailingZeros => "ctz",
        }
    }
}

/// A bit-level operator at one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitOp {
    pub kind: BitKind,
    pub ty: IntType,
    /// Nothing may be concluded about the result but its type and what the rules say.
    pub opaque: bool,
}

impl BitOp {
    /// The operator with its exact meaning.
    pub fn exact(kind: BitKind, ty: IntType) -> Self {
        Self { kind, ty, opaque: false }
    }

    pub fn evaluate(self, operands: &[Int]) -> Int {
        let bits = self.ty.bits as usize;
        let a = &operands[0];
        let count = || usize::try_from(&operands[1]).ok().filter(|count| *count < bits);
        let word = || floor_mod(a, &power_of_two(self.ty.bits)).unsigned_abs();
        let result = match self.kind {
            BitKind::And => a & &operands[1],
            BitKind::Or => a | &operands[1],
            BitKind::Xor => a ^ &operands[1],
            BitKind::Not => !a,
            BitKind::ShiftLeft => count().map_or(Int::ZERO, |count| a << count),
            BitKind::ShiftRight => count().map_or(Int::ZERO, |count| a >> count),
            BitKind::Popcount => return word().count_ones().into(),
            BitKind::LeadingZeros => return (bits - word().bit_len()).into(),
            BitKind::TrailingZeros => return word().trailing_zeros().unwrap_or(bits).into(),
        };
        if self.ty.mathematical { result } else { self.ty.wrap(&result) }
    }

    /// An interval that holds the result, for operands of the type within the given intervals.
    pub fn range(self, operands: &[&Interval]) -> Interval {
        if self.kind.is_count() {
            return Interval::between(0, self.ty.bits);
        }
        let range = if self.opaque { Interval::ALL } else { self.unwrapped_range(operands) };
        if self.ty.range().includes(&range) { range } else { self.ty.range() }
    }

    fn unwrapped_range(self, operands: &[&Interval]) -> Interval {
        let a = operands[0];
        let zero = Interval::point(Int::ZERO);
        match self.kind {
            BitKind::Not => a.scale(&Int::NEG_ONE).map(|bound| bound - 1u8),
            BitKind::ShiftRight => a.hull(&zero),
            BitKind::ShiftLeft => {
                let largest = operands[1].high.as_ref().and_then(|high| u32::try_from(high).ok());
                let count = largest.unwrap_or(u32::MAX).min(self.ty.bits - 1);
                a.scale(&power_of_two(count)).hull(&zero)
            }
            BitKind::And if operands.iter().any(|operand| operand.is_natural()) => {
                let naturals = operands.iter().filter(|operand| operand.is_natural());
                let high = naturals.filter_map(|operand| operand.high.clone()).min();
                Interval { low: Some(Int::ZERO), high }
            }
            _ => {
                let both = a.hull(operands[1]);
                let widest = both.width().map(|width| IntType::signed(width).machine_range());
                let widest = widest.unwrap_or(Interval::ALL);
                if both.is_natural() { Interval { low: Some(Int::ZERO), ..widest } } else { widest }
            }
        }
    }
}

impl Term {
    /// Applies `op`, after converting its operands, but for a shift count, to its type.
    pub fn bitwise(mut op: BitOp, operands: &[Self]) -> Self {
        if op.kind.is_count() {
            op.ty = IntType::unsigned(op.ty.bits);
        }
        let mut operands = operands.to_vec();
        let converted = if op.kind.is_shift() { 1 } else { operands.len() };
        for operand in &mut operands[..converted] {
            *operand = operand.fit(op.ty);
        }
        let constants: Option<Vec<Int>> = operands.iter().map(|t| t.as_int().cloned()).collect();
        if let Some(constants) = constants.filter(|_| !op.opaque) {
            return Self::int(op.evaluate(&constants));
        }
        if op.kind.is_commutative() {
            if let Some(simpler) = absorbed(op, &operands[0], &operands[1])
                .or_else(|| absorbed(op, &operands[1], &operands[0]))
            {
                return simpler;
            }
            operands.sort_by_key(|operand| (operand.as_int().is_some(), operand.clone()));
            if op.kind == BitKind::And
                && !op.opaque
                && let Some(simpler) =
                    operands[1].as_int().and_then(|mask| operands[0].under_mask(mask))
            {
                return Self::bitwise(op, &[simpler, operands[1].clone()]);
            }
        }
        let range = op.range(&operands.iter().map(Self::range).collect::<Vec<_>>());
        Self::integer(Op::Bit(op), operands, range)
    }

    /// A term without the operator that has the same bits under `mask`, if this is `a OP constant`
    /// and the constant's bits there are all zeros or all ones.
    fn under_mask(&self, mask: &Int) -> Option<Self> {
        let (op, [a, constant]) = self.as_bitwise().filter(|(op, _)| !op.opaque)? else {
            return None;
        };
        let bits = constant.as_int()? & mask;
        match (op.kind, bits.is_zero(), bits == *mask) {
            (BitKind::And, true, _) | (BitKind::Or, _, true) => Some(constant.clone()),
            (BitKind::And, _, true) | (BitKind::Or | BitKind::Xor, true, _) => Some(a.clone()),
            _ => None,
        }
    }

    /// A simpler term with the same remainder by a power of two.
    pub(super) fn in_low_bits(&self, modulus: &Int) -> Option<Self> {
        log2_exact(modulus).and_then(|_| self.under_mask(&(modulus - 1u8)))
    }

    pub fn as_bitwise(&self) -> Option<(BitOp, &[Self])> {
        if let (Op::Bit(op), operands) = self.as_app()? { Some((op, operands)) } else { None }
    }
}

/// `a & (a & b)` is `a & b`, and so for `|`; `a ^ (a ^ b)` is `b`.
fn absorbed(op: BitOp, a: &Term, nested: &Term) -> Option<Term> {
    let (_, operands) = nested.as_bitwise().filter(|(inner, _)| *inner == op && !op.opaque)?;
    let position = operands.iter().position(|operand| operand == a)?;
    Some(if op.kind == BitKind::Xor { &operands[1 - position] } else { nested }.clone())
}
