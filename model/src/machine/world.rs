//! What the machines of one run share: where things lie, the globals at the start, and the fuel.

use std::cell::{Cell as Counter, OnceCell};
use std::rc::Rc;

use bwbv_cfg::project::{FunctionId, GlobalId, Linkage, Symbol};
use bwbv_cfg::{Int, Linear};

use super::memory::{Block, Byte, Storage};
use super::{Stop, Value};
use crate::Model;

/// Functions lie at its multiples, below all objects.
const FUNCTION_SPACING: u64 = 16;
const FIRST_FUNCTION: u64 = 0x1000;
const STANDARD_STREAMS: [&str; 3] = ["stdin", "stdout", "stderr"];

/// Where the objects lie. A run that is the same in both does not depend on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Rising,
    Falling,
}

pub struct World<'a> {
    pub model: &'a Model,
    /// How many more units of work the machines may do.
    pub fuel: Counter<u64>,
    layout: Layout,
    globals: Vec<OnceCell<Rc<Block>>>,
}

impl<'a> World<'a> {
    /// The `FILE *` of the standard input. Nothing can be read or written there.
    pub const STANDARD_INPUT: u64 = 0x100;
    /// The address of a function that the project does not have.
    pub const CALLBACK: u64 = 0x200;

    pub fn new(model: &'a Model, layout: Layout, fuel: u64) -> Self {
        let globals = vec![OnceCell::new(); model.project.globals.len()];
        Self { model, fuel: fuel.into(), layout, globals }
    }

    pub fn charge(&self, work: u64) -> Result<(), Stop> {
        let left = self.fuel.get().saturating_sub(work);
        self.fuel.set(left);
        if left == 0 { Err(Stop::Fault("the run is too long")) } else { Ok(()) }
    }

    /// The lowest address of an object, the distance from one to the next, and how many there can be.
    fn grid(&self) -> (u64, u64, u64) {
        match (self.model.project.pointer_bytes, self.layout) {
            (2, _) => (1 << 14, 1 << 9, 96),
            (4, _) => (1 << 24, 1 << 19, 7 << 10),
            (_, Layout::Rising) => (1 << 46, 1 << 38, 1 << 20),
            (_, Layout::Falling) => (3 << 45, (1 << 39) + (1 << 12), 1 << 20),
        }
    }

    /// The size that no object reaches.
    pub fn largest(&self) -> u64 {
        self.grid().1 / 2
    }

    /// The address of the object with a number. The globals come first.
    pub fn base(&self, number: u64) -> Option<u64> {
        let (first, stride, count) = self.grid();
        let falling = count.checked_sub(number)?.checked_sub(1)?;
        Some(first + stride * if self.layout == Layout::Rising { number } else { falling })
    }

    /// The number of the object that would lie at an address, and the offset there.
    pub fn split(&self, address: u64) -> Option<(u64, u64)> {
        let (first, stride, count) = self.grid();
        let distance = address.checked_sub(first)?;
        let falling = (count - 1).checked_sub(distance / stride)?;
        Some((
            if self.layout == Layout::Rising { distance / stride } else { falling },
            distance % stride,
        ))
    }

    pub fn address_of(&self, symbol: Symbol) -> Option<u64> {
        match symbol {
            Symbol::Function(id) => Some(FIRST_FUNCTION + FUNCTION_SPACING * id as u64),
            Symbol::Global(id) => self.base(id as u64),
        }
    }

    pub fn function_at(&self, address: u64) -> Option<FunctionId> {
        let distance =
            address.checked_sub(FIRST_FUNCTION).filter(|own| own % FUNCTION_SPACING == 0)?;
        usize::try_from(distance / FUNCTION_SPACING)
            .ok()
            .filter(|id| *id < self.model.project.functions.len())
    }

    /// Whether a call of an entry may find another value in a global than its initialiser gives.
    pub fn may_have_changed(&self, id: GlobalId) -> bool {
        let (model, global) = (self.model, &self.model.project.globals[id]);
        !model.calls.is_program
            && global.is_defined
            && !global.is_constant
            && !global.name.starts_with("__bwbv_")
            && (global.linkage != Linkage::Internal || !model.effects.is_fixed(&model.pointers, id))
    }

    /// The global that lies at an address.
    pub fn global_at(&self, address: u64) -> Option<GlobalId> {
        usize::try_from(self.split(address)?.0).ok().filter(|id| *id < self.globals.len())
    }

    pub(super) fn global(&self, number: u64) -> Option<&Rc<Block>> {
        let id = usize::try_from(number).ok()?;
        Some(self.globals.get(id)?.get_or_init(|| Rc::new(self.initial(id))))
    }

    /// A global as its initialiser gives it.
    fn initial(&self, id: GlobalId) -> Block {
        let (project, global) = (&self.model.project, &self.model.project.globals[id]);
        let storage = if global.is_constant { Storage::Constant } else { Storage::Lasting };
        let size = global.size.filter(|_| !global.bounds_section()).unwrap_or(0);
        let (base, size) = (self.base(id as u64).unwrap_or(0), size.min(self.largest()));
        let mut block = Block::new(
            base,
            size,
            storage,
            if global.is_known { Byte::Known(0) } else { Byte::Unknown },
        );
        let stream = STANDARD_STREAMS.iter().position(|name| **name == *global.name);
        if let Some(stream) = stream.filter(|_| !global.is_defined) {
            block.put(
                0,
                &Value::int(Self::STANDARD_INPUT + 16 * stream as u64),
                project.pointer_bytes,
            );
        }
        for initial in global.data.iter().filter(|_| global.is_known) {
            let sum = Linear::of(&initial.value);
            let address = match sum.atoms().next() {
                Some(atom) => {
                    project.symbol(global.unit, atom).and_then(|own| self.address_of(own))
                }
                None => Some(0),
            };
            let value =
                address.map_or(Value::Unknown, |own| Value::Known(Int::from(own) + sum.constant));
            block.put(initial.offset, &value, initial.cell.bytes());
        }
        block
    }
}
