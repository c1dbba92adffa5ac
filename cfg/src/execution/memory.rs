//! The objects of an execution, as bytes.

use std::sync::Arc;

use super::value::{Value, wrapped};
use super::{BASES, Halt};
use crate::memory::{ADDRESS, Cell, NULL, Precision, Storage};
use crate::{Int, IntType, Interval, Linear, Op, Role, Set, Term, Unit, floor_mod};

/// In bytes of the program's, each of which takes eight here.
const MOST_BYTES: i128 = 1 << 25;
/// What each object and each whole counts as beside its bytes, for as long as the run lasts.
const OVERHEAD: i128 = 4;
/// The bytes of a `u128`. A packed bit-field can span one more.
const WIDEST_CELL: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Byte {
    /// The bits that are not known are 0 in `value`.
    Bits { value: u8, known: u8 },
    /// The numbered byte of a [`Whole`], counted from the least significant.
    Part { whole: u32, index: u8 },
}

impl Byte {
    const UNKNOWN: Self = Self::Bits { value: 0, known: 0 };

    const fn of(value: u8) -> Self {
        Self::Bits { value, known: u8::MAX }
    }

    /// The unsigned number that up to 16 bytes make, least significant first, if all are known.
    #[inline]
    pub fn join(bytes: impl DoubleEndedIterator<Item = Self>) -> Option<u128> {
        bytes.rev().try_fold(0, |high, byte| match byte {
            Self::Bits { value, known: u8::MAX } => Some(high << 8 | u128::from(value)),
            _ => None,
        })
    }
}

/// A value whose bytes are not known one by one.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Whole {
    Pointer { object: i128, offset: i128, bytes: u64 },
    Integer(Term, IntType),
}

#[derive(Clone)]
struct Block {
    bytes: Vec<Byte>,
    /// Its number in the unit.
    site: usize,
    /// The call that made it.
    call: u64,
    /// Tells it from the earlier objects with its number, which may have lain elsewhere.
    serial: u64,
}

#[derive(Clone)]
pub struct Memory {
    /// No number is used twice, but by a local of a function that is not recursive.
    blocks: Vec<Option<Arc<Block>>>,
    /// For each object of the unit, its storage and whether it has volatile parts.
    sites: Arc<[(Storage, bool)]>,
    wholes: Set<Whole>,
    is_big_endian: bool,
    used: i128,
    allocations: u64,
}

impl Memory {
    pub fn new(unit: &Unit, precision: &Precision) -> Self {
        let mut used = 0;
        let blocks = unit.objects.iter().enumerate().map(|(site, object)| {
            let Storage::Static { size } = object.storage else { return None };
            used += i128::from(size);
            let byte =
                if precision.arbitrary.contains(&site) { Byte::UNKNOWN } else { Byte::of(0) };
            (used <= MOST_BYTES).then(|| {
                Block { bytes: vec![byte; size as usize], site, call: 0, serial: 0 }.into()
            })
        });
        Self {
            blocks: blocks.collect(),
            sites: unit.objects.iter().map(|own| (own.storage, !own.volatile.is_empty())).collect(),
            wholes: Set::default(),
            is_big_endian: precision.is_big_endian,
            used,
            allocations: 0,
        }
    }

    /// A measure of what a copy costs.
    pub fn count(&self) -> u64 {
        (self.blocks.len() + self.wholes.len()) as u64
    }

    pub fn reserve(&mut self, bytes: i128) -> Result<(), Halt> {
        self.used = self.used.saturating_add(bytes);
        if self.used > MOST_BYTES { Err(Halt::Stuck) } else { Ok(()) }
    }

    fn block(&self, object: usize) -> Option<&Block> {
        self.blocks.get(object)?.as_deref()
    }

    /// A local that its call has made before, as the object `earlier`, starts anew there.
    pub fn allocate(
        &mut self,
        site: usize,
        size: i128,
        is_zeroed: bool,
        earlier: Option<i128>,
        call: u64,
    ) -> Result<usize, Halt> {
        let earlier = earlier.and_then(|own| usize::try_from(own).ok());
        let is_own =
            |own: &usize| self.block(*own).is_some_and(|own| (own.site, own.call) == (site, call));
        let object = match (self.sites[site].0, earlier.filter(is_own)) {
            (Storage::Automatic { recursive: false }, _) => site,
            (Storage::Automatic { .. }, Some(earlier)) => earlier,
            _ => {
                self.reserve(OVERHEAD)?;
                self.blocks.push(None);
                self.blocks.len() - 1
            }
        };
        let length = usize::try_from(size).map_err(|_| Halt::Stuck)?;
        self.reserve(size - self.block(object).map_or(0, |own| own.bytes.len() as i128))?;
        let bytes = vec![if is_zeroed { Byte::of(0) } else { Byte::UNKNOWN }; length];
        self.allocations += 1;
        self.blocks[object] = Some(Block { bytes, site, call, serial: self.allocations }.into());
        Ok(object)
    }

    pub fn release(&mut self, object: usize, offset: i128, is_free: bool) -> Result<(), Halt> {
        let on_heap = self.block(object).is_some_and(|own| self.sites[own.site].0 == Storage::Heap);
        if is_free && (offset != 0 || !on_heap && object > NULL) {
            return Err(Halt::Stuck);
        }
        let gone = self.blocks.get_mut(object).and_then(Option::take);
        self.reserve(-gone.map_or(0, |own| own.bytes.len() as i128))
    }

    pub fn size_from(&self, (object, offset): (usize, i128)) -> Option<i128> {
        let size = self.block(object)?.bytes.len() as i128;
        (0..=size).contains(&offset).then(|| size - offset)
    }

    /// The symbol for the address of an object.
    pub fn base(&self, object: usize, range: &Interval) -> Term {
        let serial = self.block(object).map_or(0, |own| own.serial);
        Term::scalar(&format!("{BASES}{object}.{serial}"), Role::State, range.clone())
    }

    /// The object and the offset at an address; none outside the object that it was computed from,
    /// where another may lie. Objects do not wrap, so the reduction of an address to its width
    /// changes nothing.
    pub fn pointer_at(&self, address: &Term) -> Option<(usize, Int)> {
        if let Some(number) = address.as_int() {
            return Some((if number.is_zero() { NULL } else { ADDRESS }, number.clone()));
        }
        let reduced = address.as_division(Op::Mod);
        let sum = Linear::of(reduced.map_or(address, |(dividend, _)| dividend));
        let [(symbol, factor)] = sum.summands() else { return None };
        let object = symbol.name().strip_prefix(BASES)?.split_once('.')?.0.parse().ok()?;
        let offset = match reduced {
            None => sum.constant.clone(),
            Some((_, modulus)) if symbol.range().high == Some(modulus - 1u8) => {
                floor_mod(&sum.constant, modulus)
            }
            Some(_) => return None,
        };
        let is_inside =
            offset.is_zero() || self.size_from((object, i128::try_from(&offset).ok()?)).is_some();
        let is_current = *symbol == self.base(object, symbol.range());
        (factor.is_one() && is_inside && is_current).then_some((object, offset))
    }

    /// The value and the object in a cell; none if the program does not own it.
    #[inline]
    pub fn load(
        &self,
        object: usize,
        offset: i128,
        cell: Cell,
        is_volatile: bool,
    ) -> Result<Option<(Value, Value)>, Halt> {
        let Some(block) = self.block(object) else {
            let is_foreign = self.sites.get(object).is_some_and(|own| own.0 == Storage::Foreign);
            return if is_foreign || object == ADDRESS && offset != 0 {
                Ok(None)
            } else {
                Err(Halt::Stuck)
            };
        };
        let stored = block.bytes.get(range(offset, cell)?).ok_or(Halt::Stuck)?;
        if is_volatile && self.sites[block.site].1 {
            return Ok(None);
        }
        let last = stored.len() - 1;
        let bytes =
            (0..=last).map(|index| stored[if self.is_big_endian { last - index } else { index }]);
        Ok(Some(match (Byte::join(bytes.clone()), cell) {
            (Some(number), Cell::Int(ty)) if ty.bits < 128 || ty.signed => {
                (Value::Small(wrapped(number as i128, ty.bits, ty.signed)), Value::Unknown)
            }
            (Some(number), Cell::Int(_)) => (Value::of(Term::int(number)), Value::Unknown),
            (Some(number), Cell::Pointer { .. }) => {
                let object = if number == 0 { NULL } else { ADDRESS };
                (Value::Small(number as i128), Value::Small(object as i128))
            }
            (None, _) => self.assembled(bytes, cell),
        }))
    }

    fn assembled(&self, bytes: impl Iterator<Item = Byte> + Clone, cell: Cell) -> (Value, Value) {
        let whole = match bytes.clone().next() {
            Some(Byte::Part { whole, .. })
                if bytes
                    .clone()
                    .zip(0..)
                    .all(|(byte, index)| byte == Byte::Part { whole, index }) =>
            {
                Some(&self.wholes[whole as usize])
            }
            _ => None,
        };
        match (whole, cell) {
            (Some(&Whole::Pointer { object, offset, bytes }), _)
                if cell == (Cell::Pointer { bytes }) =>
            {
                (Value::Small(offset), Value::Small(object))
            }
            (Some(Whole::Integer(term, own)), Cell::Int(ty)) if own.bits == ty.bits => {
                (Value::of(if *own == ty { term.clone() } else { term.wrap(ty) }), Value::Unknown)
            }
            (Some(Whole::Integer(term, own)), Cell::Pointer { bytes })
                if u64::from(own.bits) == 8 * bytes
                    && let Some((object, offset)) =
                        self.pointer_at(&term.wrap(IntType::unsigned(own.bits))) =>
            {
                (Value::of(Term::int(offset)), Value::Small(object as i128))
            }
            _ => (Value::Bytes(bytes.collect()), Value::Unknown),
        }
    }

    #[inline]
    pub fn store(
        &mut self,
        object: usize,
        offset: i128,
        cell: Cell,
        value: Value,
        target: Option<Value>,
    ) -> Result<(), Halt> {
        let range = range(offset, cell)?;
        let (count, mut bytes) = (range.len(), [Byte::UNKNOWN; WIDEST_CELL]);
        let bytes = &mut bytes[..count];
        let whole = match (value, target.map(|own| own.small()), cell) {
            (Value::Small(offset), Some(Some(object)), _) if object > NULL as i128 => {
                Some(Whole::Pointer { object, offset, bytes: cell.bytes() })
            }
            // Signed arithmetic may have left the type's range.
            (Value::Small(number), None, Cell::Int(ty))
                if ty.mathematical && wrapped(number, ty.bits, true) != number =>
            {
                Some(Whole::Integer(Term::int(number), ty))
            }
            (Value::Small(number), None | Some(Some(_)), _) => {
                bytes
                    .iter_mut()
                    .zip(number.to_le_bytes())
                    .for_each(|(byte, own)| *byte = Byte::of(own));
                None
            }
            (Value::Open(term), None, Cell::Int(ty)) => match term.as_int().map(u128::try_from) {
                Some(Ok(number)) if !ty.mathematical => {
                    bytes
                        .iter_mut()
                        .zip(number.to_le_bytes())
                        .for_each(|(byte, own)| *byte = Byte::of(own));
                    None
                }
                _ => Some(Whole::Integer(term, ty)),
            },
            (Value::Bytes(own), ..) if own.len() == count => {
                bytes.copy_from_slice(&own);
                None
            }
            _ => None,
        };
        if let Some(whole) = whole {
            let (whole, is_new) = self.wholes.insert_full(whole);
            self.reserve(if is_new { 2 * OVERHEAD } else { 0 })?;
            bytes
                .iter_mut()
                .zip(0..)
                .for_each(|(byte, index)| *byte = Byte::Part { whole: whole as u32, index });
        }
        if self.is_big_endian {
            bytes.reverse();
        }
        let block = self.blocks.get_mut(object).and_then(Option::as_mut).ok_or(Halt::Stuck)?;
        // The other side of an open branch keeps the old block.
        let copied = if Arc::strong_count(block) > 1 { block.bytes.len() } else { 0 };
        Arc::make_mut(block).bytes.get_mut(range).ok_or(Halt::Stuck)?.copy_from_slice(bytes);
        self.reserve(copied as i128)
    }
}

fn range(offset: i128, cell: Cell) -> Result<std::ops::Range<usize>, Halt> {
    let start = u32::try_from(offset).map_err(|_| Halt::Stuck)? as usize;
    let count = cell.bytes() as usize;
    if count > WIDEST_CELL { Err(Halt::Stuck) } else { Ok(start..start + count) }
}
