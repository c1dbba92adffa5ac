//! Objects as bytes, at fixed addresses, least significant first. A copy shares what it has not changed.

use std::collections::BTreeMap;
use std::rc::Rc;

use bwbv_cfg::memory::Cell;
use bwbv_cfg::{Int, Linear, Term, floor_mod, power_of_two};

use super::{Stop, Value, World};

const PAGE: u64 = 64;
const INVALID: Stop = Stop::Fault(Stop::INVALID);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Byte {
    Known(u8),
    /// The numbered byte of a term.
    Part(Term, u8),
    /// What this address held at the start, which the driver knows.
    Lazy(u64),
    Unknown,
}

impl Byte {
    pub fn split(value: &Value, size: u64) -> Vec<Self> {
        let each = |index: u64| match value {
            Value::Known(value) => Self::Known(match i128::try_from(value) {
                Ok(small) => (small >> (8 * index).min(127)) as u8,
                Err(_) => u8::try_from(floor_mod(&(value >> (8 * index as usize)), &256.into()))
                    .unwrap_or(0),
            }),
            Value::Open(term) => Self::Part(term.clone(), index as u8),
            Value::Unknown => Self::Unknown,
        };
        (0..size).map(each).collect()
    }

    /// What a cell with these bytes holds.
    pub fn join(bytes: &[Self], cell: Cell) -> Value {
        let range = match cell {
            Cell::Int(ty) => ty.machine_range(),
            Cell::Pointer { bytes } => bwbv_cfg::project::pointer_range(bytes),
        };
        if let Some(Self::Part(term, _)) = bytes.first()
            && bytes.iter().zip(0..).all(
                |(byte, at)| matches!(byte, Self::Part(own, index) if own == term && *index == at),
            )
        {
            return Value::Open(term.clone()).fitted(&range);
        }
        let (mut constant, mut parts) = (Int::ZERO, Vec::new());
        for (byte, at) in bytes.iter().zip(0..) {
            match byte {
                Self::Known(byte) => constant += Int::from(*byte) << (8 * at as usize),
                Self::Part(term, index) => {
                    let byte =
                        term.div_by(&power_of_two(8 * u32::from(*index))).mod_by(&256.into());
                    parts.push((byte, power_of_two(8 * at)));
                }
                Self::Lazy(_) | Self::Unknown => return Value::Unknown,
            }
        }
        if parts.is_empty() {
            Value::Known(constant)
        } else {
            Value::of(Linear::combine(constant, parts).into_term())
        }
        .fitted(&range)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Constant,
    Lasting,
    Stack,
    Heap,
}

/// One object.
#[derive(Clone, Debug)]
pub struct Block {
    pub base: u64,
    pub size: u64,
    pub storage: Storage,
    /// What the pages that are absent are full of.
    rest: Byte,
    pages: BTreeMap<u64, Rc<[Byte]>>,
}

impl Block {
    pub fn new(base: u64, size: u64, storage: Storage, rest: Byte) -> Self {
        Self { base, size, storage, rest, pages: BTreeMap::new() }
    }

    pub fn byte(&self, offset: u64) -> Byte {
        match (self.pages.get(&(offset / PAGE)), &self.rest) {
            (Some(page), _) => page[(offset % PAGE) as usize].clone(),
            (None, Byte::Lazy(_)) => Byte::Lazy(self.base + offset),
            (None, rest) => rest.clone(),
        }
    }

    pub fn set(&mut self, offset: u64, byte: Byte) {
        let (number, within) = (offset / PAGE, offset % PAGE);
        if !self.pages.contains_key(&number) {
            self.pages.insert(number, (0..PAGE).map(|at| self.byte(number * PAGE + at)).collect());
        }
        self.pages.entry(number).and_modify(|page| Rc::make_mut(page)[within as usize] = byte);
    }

    pub fn put(&mut self, offset: u64, value: &Value, size: u64) {
        Byte::split(value, size)
            .into_iter()
            .zip(offset..)
            .for_each(|(byte, at)| self.set(at, byte));
    }

    pub fn reset(&mut self, rest: Byte) {
        (self.rest, self.pages) = (rest, BTreeMap::new());
    }

    /// The offsets of the pages in which something has been written.
    pub fn written(&self) -> impl Iterator<Item = std::ops::Range<u64>> {
        self.pages.keys().map(|page| page * PAGE..self.size.min((page + 1) * PAGE))
    }
}

#[derive(Clone)]
pub struct Memory<'a> {
    world: &'a World<'a>,
    /// The live objects by their numbers, but for the globals that have not been written.
    blocks: BTreeMap<u64, Rc<Block>>,
    /// No number is used twice, so a pointer to an object that is gone stays invalid.
    next: u64,
}

impl<'a> Memory<'a> {
    pub fn new(world: &'a World<'a>) -> Self {
        Self { world, blocks: BTreeMap::new(), next: world.model.project.globals.len() as u64 }
    }

    pub fn allocate(&mut self, size: u64, storage: Storage, contents: Byte) -> Result<u64, Stop> {
        let base = self.world.base(self.next).filter(|_| size < self.world.largest());
        let base = base.ok_or(Stop::Fault("the run needs too much memory"))?;
        self.blocks.insert(self.next, Rc::new(Block::new(base, size, storage, contents)));
        self.next += 1;
        Ok(base)
    }

    pub fn free(&mut self, address: u64, storage: Storage) -> Result<(), Stop> {
        self.block(address)
            .filter(|own| own.base == address && own.storage == storage)
            .ok_or(INVALID)?;
        self.blocks.remove(&self.world.split(address).ok_or(INVALID)?.0);
        Ok(())
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn numbered(&self, number: u64) -> Option<&Rc<Block>> {
        self.blocks.get(&number).or_else(|| self.world.global(number))
    }

    /// The live object in whose stretch of addresses this one lies, within its bounds or not.
    pub fn block(&self, address: u64) -> Option<&Block> {
        self.numbered(self.world.split(address)?.0).map(Rc::as_ref)
    }

    pub fn block_mut(&mut self, address: u64) -> Option<&mut Block> {
        let number = self.world.split(address)?.0;
        let shared = match self.blocks.entry(number) {
            std::collections::btree_map::Entry::Occupied(own) => own.into_mut(),
            std::collections::btree_map::Entry::Vacant(own) => {
                own.insert(self.world.global(number)?.clone())
            }
        };
        if Rc::strong_count(shared) > 1 {
            // The next step fails if the fuel is gone.
            let _ = self.world.charge(PAGE / 4 + shared.pages.len() as u64 / 4);
        }
        Some(Rc::make_mut(shared))
    }

    fn holding(&self, address: u64, size: u64) -> Result<&Block, Stop> {
        self.block(address)
            .filter(|own| (address - own.base).saturating_add(size) <= own.size)
            .ok_or(INVALID)
    }

    pub fn read(&self, address: u64, size: u64) -> Result<Vec<Byte>, Stop> {
        let block = self.holding(address, size)?;
        self.world.charge(size)?;
        let effects = &self.world.model.effects;
        if self.world.global_at(address).is_some_and(|id| effects.is_written_unasked(id)) {
            return Ok(vec![Byte::Unknown; size as usize]);
        }
        Ok((0..size).map(|at| block.byte(address - block.base + at)).collect())
    }

    fn writable(&mut self, address: u64, size: u64) -> Result<&mut Block, Stop> {
        self.holding(address, size)?;
        self.block_mut(address).filter(|own| own.storage != Storage::Constant).ok_or(INVALID)
    }

    pub fn write(&mut self, address: u64, bytes: Vec<Byte>) -> Result<(), Stop> {
        self.world.charge(bytes.len() as u64)?;
        let block = self.writable(address, bytes.len() as u64)?;
        bytes.into_iter().zip(address - block.base..).for_each(|(byte, at)| block.set(at, byte));
        Ok(())
    }

    pub fn fill(&mut self, address: u64, size: u64, byte: Byte) -> Result<(), Stop> {
        let block = self.writable(address, size)?;
        if size == block.size {
            block.reset(byte);
            return Ok(());
        }
        self.world.charge(size)?;
        self.write(address, vec![byte; size as usize])
    }

    /// Forgets what the run has stored in the globals that the project only declares, such as `errno`.
    pub(super) fn forget_foreign_globals(&mut self) {
        let globals = &self.world.model.project.globals;
        for (number, block) in self.blocks.range_mut(..globals.len() as u64) {
            let global = &globals[*number as usize];
            if !global.is_defined && &*global.name != crate::STREAM {
                Rc::make_mut(block).reset(Byte::Unknown);
            }
        }
    }

    /// Forgets whether a stream has ended, and what was given back to one.
    pub(super) fn forget_stream_state(&mut self) -> Result<(), Stop> {
        let (world, state) = (self.world, ["__bwbv_has_ended", "__bwbv_pushed"]);
        let globals = &world.model.project.globals;
        world.charge(globals.len() as u64 / 16)?;
        for (_, id) in globals.iter().zip(0..).filter(|(own, _)| state.contains(&&*own.name)) {
            if let Some(block) = world.base(id).and_then(|base| self.block_mut(base)) {
                block.reset(Byte::Unknown);
            }
        }
        Ok(())
    }

    /// Says how much the streams hold.
    pub fn set_stream_left(&mut self, count: &Value) {
        let id =
            self.world.model.project.globals.iter().rposition(|own| &*own.name == crate::STREAM);
        if let Some(block) = id.and_then(|id| self.block_mut(self.world.base(id as u64)?)) {
            block.put(0, count, block.size);
        }
    }

    /// The addresses at which a later memory does not have what this one is known to have.
    pub fn differences(&self, later: &Self) -> Result<Vec<u64>, Stop> {
        let is_new_global = |number: &&u64| !self.blocks.contains_key(number);
        let globals = later
            .blocks
            .range(..self.world.model.project.globals.len() as u64)
            .map(|(number, _)| number);
        let mut found = Vec::new();
        for number in self.blocks.keys().chain(globals.filter(is_new_global)) {
            let pair = self.numbered(*number).zip(later.numbered(*number));
            let (own, other) = pair.ok_or(Stop::Fault("an object is freed"))?;
            self.world.charge(1)?;
            if Rc::ptr_eq(own, other) {
                continue;
            }
            let mut pages: Vec<u64> = own.pages.keys().chain(other.pages.keys()).copied().collect();
            if own.rest != other.rest && own.rest != Byte::Unknown {
                self.world.charge(own.size)?;
                pages = (0..own.size.div_ceil(PAGE)).collect();
            }
            pages.sort_unstable();
            pages.dedup();
            self.world.charge(pages.len() as u64)?;
            for page in pages {
                if own
                    .pages
                    .get(&page)
                    .zip(other.pages.get(&page))
                    .is_some_and(|(a, b)| Rc::ptr_eq(a, b))
                {
                    continue;
                }
                self.world.charge(PAGE / 4)?;
                let differs =
                    |at: &u64| own.byte(*at) != Byte::Unknown && own.byte(*at) != other.byte(*at);
                found.extend(
                    (page * PAGE..own.size.min((page + 1) * PAGE))
                        .filter(differs)
                        .map(|at| own.base + at),
                );
            }
        }
        Ok(found)
    }
}
