//! The input of a path. Each pointer gets an object of its own when it is first read, and each
//! other cell a symbol (lazy initialisation: Khurshid, Păsăreanu and Visser, TACAS 2003).

use std::collections::BTreeMap;
use std::sync::Arc;

use bwbv_certificate::hang::Rules;
use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::Class;
use bwbv_cfg::{Interval, Map, Role, Term};
use bwbv_model::machine::{Byte, Memory, Stop, Storage, Value, World};
use bwbv_search::table::limits::scan_hang::{MOST_OBJECTS, NEAR_BYTES};

use super::plan::{Origin, Plan};

const STREAMS: [&str; 2] = ["struct _IO_FILE", "struct __sFILE"];

#[derive(Clone)]
pub struct Object {
    pub origin: Origin,
    pub base: u64,
    /// The size of what its pointer leads to, as far as that is known.
    pub element: u64,
    pub is_bytes: bool,
    pub is_record: bool,
    /// The offsets that other pointers lead to.
    pub ends: Vec<Term>,
}

/// A cell that the run has read.
#[derive(Clone)]
pub struct Given {
    pub size: u64,
    pub value: Value,
    /// The member's name, if it has one.
    pub name: Option<Arc<str>>,
    pub is_pointer: bool,
}

#[derive(Clone, Default)]
pub struct Inputs {
    /// By their addresses.
    pub objects: Map<u64, Object>,
    pub cells: BTreeMap<u64, Given>,
    /// Of each call so far.
    pub arguments: Vec<Vec<Value>>,
    pub stream: Vec<Term>,
    pub values: Vec<Term>,
    /// The origins of the pointers that lead into another's buffer, and their values.
    tied: Map<Origin, Value>,
}

pub fn symbol(name: &str, range: Interval) -> Term {
    Term::scalar(name, Role::State, range)
}

pub fn stream_length() -> Term {
    symbol("stream", Interval::between(0, NEAR_BYTES))
}

impl Inputs {
    /// A measure of the work that a copy takes.
    pub fn size(&self) -> u64 {
        (self.objects.len() + self.cells.len() + (self.stream.len() + self.values.len()) / 4) as u64
    }

    pub fn object_at(&self, memory: &Memory, address: u64) -> Option<&Object> {
        self.objects.get(&memory.block(address)?.base)
    }

    /// The pointer that the caller has put at an origin, if it is not null.
    pub fn pointer(
        &mut self,
        plan: &Plan,
        memory: &mut Memory,
        world: &World,
        origin: &Origin,
        class: &Class,
        size: Option<u64>,
    ) -> Result<Value, Stop> {
        let pointee = class.pointee().unwrap_or("struct");
        if pointee == "()" || STREAMS.contains(&pointee) {
            return Ok(Value::int(if pointee == "()" {
                World::CALLBACK
            } else {
                World::STANDARD_INPUT
            }));
        }
        if let Some(object) = self.objects.values().find(|own| own.origin == *origin) {
            return Ok(Value::int(object.base));
        }
        if let Some(value) = self.tied.get(origin) {
            return Ok(value.clone());
        }
        let scalar = pointee
            .strip_prefix(['i', 'f'])
            .and_then(|bits| bits.parse::<u64>().ok())
            .map(|bits| bits / 8);
        let element = size
            .or(scalar)
            .unwrap_or(if pointee.starts_with('*') { world.model.project.pointer_bytes } else { 1 })
            .max(1);
        if let Some((_, start)) = plan.ties.iter().find(|(end, _)| end == origin) {
            let start = self
                .pointer(plan, memory, world, start, class, size)?
                .term()
                .ok_or(Stop::Fault("a pointer is not known"))?;
            let count = symbol(
                &format!("distance#{}", self.tied.len()),
                Interval::between(0, 32 * NEAR_BYTES),
            );
            let end = &start + &count.scale(element);
            let base = start.range().low.as_ref().and_then(|low| u64::try_from(low).ok());
            if let Some(object) = base.and_then(|base| self.objects.get_mut(&base)) {
                object.ends.push(end.offset(-i128::from(object.base)));
            }
            self.tied.insert(origin.clone(), Value::of(end.clone()));
            return Ok(Value::of(end));
        }
        if self.objects.len() >= MOST_OBJECTS {
            return Err(Stop::Fault("the input has too many objects"));
        }
        let base = memory.allocate(world.largest() - 1, Storage::Lasting, Byte::Lazy(0))?;
        let (is_bytes, is_record) = (Rules::leads_to_bytes(class), pointee.starts_with("struct"));
        self.objects.insert(
            base,
            Object { origin: origin.clone(), base, element, is_bytes, is_record, ends: Vec::new() },
        );
        Ok(Value::int(base))
    }

    /// What the caller has put at an address, if the run has read it.
    pub fn byte(&self, address: u64) -> Option<Byte> {
        let (start, given) = self
            .cells
            .range(..=address)
            .next_back()
            .filter(|(start, given)| address < *start + given.size)?;
        Some(Byte::split(&given.value, given.size).swap_remove((address - start) as usize))
    }

    /// The number in a cell, with a new symbol for what the run has not read yet.
    pub fn number(&mut self, address: u64, cell: Cell, name: Option<Arc<str>>) -> Value {
        let size = cell.bytes();
        let fresh = |at: u64, range| Value::Open(symbol(&format!("cell#{at:x}"), range));
        if let Cell::Int(ty) = cell
            && (address..address + size).all(|at| self.byte(at).is_none())
        {
            let value = fresh(address, ty.machine_range());
            self.cells
                .insert(address, Given { size, value: value.clone(), name, is_pointer: false });
            return value;
        }
        let mut bytes = Vec::new();
        for at in address..address + size {
            if self.byte(at).is_none() {
                self.cells.insert(
                    at,
                    Given {
                        size: 1,
                        value: fresh(at, Interval::between(0, 255)),
                        name: None,
                        is_pointer: false,
                    },
                );
            }
            bytes.extend(self.byte(at));
        }
        Byte::join(&bytes, cell)
    }
}
