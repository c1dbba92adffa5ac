//! What a register holds, and what an operator makes of such values.
//!
//! Small numbers take a short way, which must agree with [`crate::Evaluator`]. All else goes
//! through the constructors of terms.

use std::sync::Arc;

use super::code::Operand;
use super::memory::{Byte, Memory};
use super::{BASES, OBJECTS};
use crate::{BitKind, BitOp, Int, Linear, Node, Op, Sort, Term};

/// A larger term is forgotten.
const MOST_PARTS: usize = 24;
/// So is a wider value, since repeated squaring would soon fill the memory.
const MOST_BITS: u32 = 1024;

#[derive(Clone, Debug)]
pub enum Value {
    /// A truth value is 0 or 1.
    Small(i128),
    /// A large constant, or a term over symbols.
    Open(Term),
    /// An input, which has another value each time that it is read.
    Input(Term),
    /// What a cell held, if that is no number: least significant first. It can be stored again.
    Bytes(Arc<[Byte]>),
    Unknown,
}

impl Value {
    pub fn of_leaf(term: &Term) -> Self {
        match term.as_var() {
            Some(_) if term.is_input() => Self::Input(term.clone()),
            Some(_) => Self::Unknown,
            None => Self::of(term.clone()),
        }
    }

    pub fn of(term: Term) -> Self {
        match term.node() {
            Node::Int(value) if let Ok(small) = i128::try_from(value) => Self::Small(small),
            Node::Bool(holds) => Self::Small((*holds).into()),
            _ if Term::subterms([&term]).nth(MOST_PARTS).is_some() => Self::Unknown,
            _ if term.range().width() > Some(MOST_BITS) => Self::Unknown,
            _ => Self::Open(term),
        }
    }

    #[inline]
    pub fn small(&self) -> Option<i128> {
        if let Self::Small(value) = self { Some(*value) } else { None }
    }

    pub fn known(&self) -> Option<Int> {
        self.term(Sort::Int, 0)?.as_int().cloned()
    }

    /// `time` tells this reading of an input from all others.
    #[inline]
    pub fn kept(&self, time: u64) -> Self {
        match self {
            Self::Input(_) => self.term(Sort::Int, time).map_or(Self::Unknown, Self::Open),
            _ => self.clone(),
        }
    }

    fn term(&self, sort: Sort, time: u64) -> Option<Term> {
        match self {
            Self::Small(value) if sort == Sort::Bool => Some(Term::bool(*value != 0)),
            Self::Small(value) => Some(Term::int(*value)),
            Self::Open(term) => Some(term.clone()),
            Self::Input(input) => Some(input.copy(u32::try_from(time).ok()?)),
            Self::Bytes(_) | Self::Unknown => None,
        }
    }
}

enum Shape {
    Sum(i128, Box<[i128]>),
    /// The exponent of the divisor.
    Shift(u32),
    Mask(i128),
    Plain(Op),
    /// It has no short way.
    Long,
}

/// One operator, and where its operands are.
pub struct Formula {
    shape: Shape,
    operands: Box<[Operand]>,
    term: Term,
}

impl Formula {
    pub fn new(term: &Term, operands: Box<[Operand]>) -> Self {
        let exponent = |op| crate::log2_exact(term.as_division(op)?.1).filter(|own| *own < 127);
        let shape = match term.node() {
            Node::Sum(sum) => {
                let factors = sum.summands().iter().map(|(_, own)| i128::try_from(own).ok());
                let parts = i128::try_from(&sum.constant).ok().zip(factors.collect());
                parts.map_or(Shape::Long, |(constant, factors)| Shape::Sum(constant, factors))
            }
            _ if let Some(exponent) = exponent(Op::Div) => Shape::Shift(exponent),
            _ if let Some(exponent) = exponent(Op::Mod) => Shape::Mask((1 << exponent) - 1),
            Node::App(Op::Bit(op), _) if op.ty.bits > 64 => Shape::Long,
            Node::App(op, _) => Shape::Plain(*op),
            _ => Shape::Long,
        };
        Self { shape, operands, term: term.clone() }
    }

    #[inline]
    pub fn value(&self, registers: &[Value], memory: &Memory, time: u64) -> Value {
        let operand = |index: usize| &registers[self.operands[index]];
        if let (Shape::Plain(Op::Ite), Value::Small(holds)) = (&self.shape, operand(0)) {
            return operand(if *holds == 0 { 2 } else { 1 }).kept(time);
        }
        self.short_way(registers)
            .map_or_else(|| self.long_way(registers, memory, time), Value::Small)
    }

    #[inline]
    fn short_way(&self, registers: &[Value]) -> Option<i128> {
        let all = || self.operands.iter().map(|own| registers[*own].small());
        let operand = |index: usize| registers[self.operands[index]].small();
        Some(match &self.shape {
            Shape::Sum(constant, factors) => {
                all().zip(factors).try_fold(*constant, |sum, (value, factor)| match factor {
                    1 => sum.checked_add(value?),
                    _ => sum.checked_add(product(value?, *factor)?),
                })?
            }
            Shape::Shift(exponent) => operand(0)? >> exponent,
            Shape::Mask(mask) => operand(0)? & mask,
            Shape::Plain(Op::Mul) => product(operand(0)?, operand(1)?)?,
            Shape::Plain(Op::Div | Op::Mod) if operand(1)? <= 0 => 0,
            Shape::Plain(Op::Div) => operand(0)?.div_euclid(operand(1)?),
            Shape::Plain(Op::Mod) => operand(0)?.rem_euclid(operand(1)?),
            Shape::Plain(Op::NonNegative) => (operand(0)? >= 0).into(),
            Shape::Plain(Op::Zero | Op::Not) => (operand(0)? == 0).into(),
            Shape::Plain(op @ (Op::And | Op::Or)) => {
                let deciding = i128::from(*op == Op::Or);
                match all().any(|own| own == Some(deciding)) {
                    true => deciding,
                    false => all().try_fold(0, |_, own| own.map(|_| 1 - deciding))?,
                }
            }
            Shape::Plain(Op::Bit(op)) => {
                bitwise(*op, operand(0)?, if op.kind.arity() == 2 { operand(1)? } else { 0 })?
            }
            Shape::Plain(_) | Shape::Long => return None,
        })
    }

    #[cold]
    fn long_way(&self, registers: &[Value], memory: &Memory, time: u64) -> Value {
        let values: Vec<&Value> = self.operands.iter().map(|own| &registers[*own]).collect();
        match (self.term.as_app(), &values[..]) {
            (Some((Op::Select, [array, _])), [_, index]) => {
                return selected(array, index, memory, time);
            }
            (Some((Op::Bit(op), _)), [Value::Bytes(bytes), Value::Small(mask)])
            | (Some((Op::Bit(op), _)), [Value::Small(mask), Value::Bytes(bytes)]) => {
                return masked(op, bytes, *mask).unwrap_or(Value::Unknown);
            }
            _ => {}
        }
        let terms = values.iter().zip(self.term.children());
        let terms = terms.map(|(value, child)| value.term(child.sort(), time));
        match (terms.collect::<Option<Vec<Term>>>(), self.term.node()) {
            (Some(terms), Node::Sum(sum)) => {
                let factors = sum.summands().iter().map(|(_, factor)| factor.clone());
                let sum = Linear::combine(sum.constant.clone(), terms.into_iter().zip(factors));
                Value::of(sum.into_term())
            }
            (Some(terms), Node::App(Op::Bit(op), _)) => {
                Value::of(Term::bitwise(BitOp::exact(op.kind, op.ty), &terms))
            }
            (Some(terms), Node::App(op, _)) => Value::of(Term::apply(*op, &terms)),
            _ => Value::Unknown,
        }
    }
}

#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// For a type of at most 64 bits.
#[inline]
fn bitwise(op: BitOp, a: i128, b: i128) -> Option<i128> {
    let bits = op.ty.bits;
    let word = a as u64 & u64::MAX >> (64 - bits);
    let result = match op.kind {
        BitKind::And => a & b,
        BitKind::Or => a | b,
        BitKind::Xor => a ^ b,
        BitKind::Not => !a,
        BitKind::ShiftLeft | BitKind::ShiftRight if !(0..bits.into()).contains(&b) => 0,
        BitKind::ShiftLeft => product(a, 1 << b)?,
        BitKind::ShiftRight => a >> b,
        BitKind::Popcount => return Some(word.count_ones().into()),
        BitKind::LeadingZeros => return Some((word.leading_zeros() + bits - 64).into()),
        BitKind::TrailingZeros => return Some(word.trailing_zeros().min(bits).into()),
    };
    Some(if op.ty.mathematical { result } else { wrapped(result, bits, op.ty.signed) })
}

/// The low bits of a value, of which there are fewer than 128 unless they are signed.
#[inline]
pub fn wrapped(value: i128, bits: u32, is_signed: bool) -> i128 {
    let high = value << (128 - bits);
    if is_signed { high >> (128 - bits) } else { (high as u128 >> (128 - bits)) as i128 }
}

/// `&` and `|` of a number with unsigned bytes, some of whose bits are not known.
fn masked(op: BitOp, bytes: &[Byte], mask: i128) -> Option<Value> {
    let is_fit = !op.ty.signed && op.ty.bits as usize == 8 * bytes.len() && bytes.len() < 16;
    let result = bytes.iter().zip(mask.to_le_bytes()).map(|(byte, mask)| {
        let (value, known) =
            if let Byte::Bits { value, known } = *byte { (value, known) } else { (0, 0) };
        match op.kind {
            BitKind::And => Some(Byte::Bits { value: value & mask, known: known | !mask }),
            BitKind::Or => Some(Byte::Bits { value: value | mask, known: known | mask }),
            _ => None,
        }
    });
    let result: Vec<Byte> = result.collect::<Option<_>>().filter(|_| is_fit)?;
    let number = Byte::join(result.iter().copied());
    Some(number.map_or_else(|| Value::Bytes(result.into()), |own| Value::Small(own as i128)))
}

/// The arrays of [`super::address_of`] and [`super::pointer_at`].
fn selected(array: &Term, index: &Value, memory: &Memory, time: u64) -> Value {
    let Some(index) = index.term(Sort::Int, time) else { return Value::Unknown };
    if array.name() == BASES {
        let object = Value::of(index).small().and_then(|own| usize::try_from(own).ok());
        return object.map_or(Value::Unknown, |own| Value::Open(memory.base(own, array.range())));
    }
    match (memory.pointer_at(&index), array.name() == OBJECTS) {
        (Some((object, _)), true) => Value::Small(object as i128),
        (Some((_, offset)), false) => Value::of(Term::int(offset)),
        (None, _) => Value::Unknown,
    }
}
