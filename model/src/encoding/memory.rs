//! Memory as a history of changes. A read looks back through it for what bears on its cell, and
//! where that is not known, reads an array that stands for the cells of its class at that time.

use std::sync::Arc;

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Class, pointer_range};
use bwbv_cfg::{Int, Linear, Op, Role, Set, Term, Variable, power_of_two};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Encoding, Identity, Origin, Time, age};
use crate::effects::is_stream;
use crate::{Effect, Interference, Region, bases};

/// A read stops looking back after so many writes that may or may not have hit it.
const MOST_DOUBTS: usize = 6;

pub enum Contents {
    Value(Term, Cell),
    /// What was at this address.
    Copy(Term),
    Zeros,
    Any,
}

#[derive(Clone)]
struct Address {
    whole: Term,
    /// The whole, less `offset`.
    base: Term,
    offset: Int,
    region: Region,
    identity: Option<Identity>,
    /// The time of the youngest pointer that it is computed from.
    age: Time,
}

struct Write {
    to: Address,
    size: Term,
    classes: Vec<Class>,
    contents: Contents,
}

#[derive(Clone)]
enum Change {
    Write(Arc<Write>),
    Effect(Arc<Effect>),
    /// Where the test holds, memory is as after the numbered change instead.
    Unless(Term, usize),
}

#[derive(Clone)]
struct Entry {
    time: Time,
    before: usize,
    change: Change,
    is_in_target: bool,
}

struct Read {
    from: Address,
    class: Class,
    merged: Class,
    cell: Cell,
}

/// Changes are numbered from 1; 0 is memory at the start.
#[derive(Default)]
pub struct Memory {
    history: Vec<Entry>,
    known: FxHashMap<(usize, Term, Class, Cell), Term>,
    /// What the arrays of each name hold.
    pub kinds: FxHashMap<Arc<str>, (Class, Cell)>,
    pub read: Set<Term>,
    /// How many changes all reads have looked at.
    pub looks: u64,
    /// The counts of what streams hold that are known to be at most the one before.
    drained: Set<Term>,
}

impl Encoding<'_> {
    fn push(&mut self, before: usize, change: Change, time: Time) -> usize {
        self.memory.history.push(Entry { time, before, change, is_in_target: self.is_in_target });
        self.memory.history.len()
    }

    pub(super) fn change(&mut self, before: usize, effect: Effect, time: Time) -> usize {
        self.push(before, Change::Effect(effect.into()), time)
    }

    pub(super) fn write(
        &mut self,
        before: usize,
        to: &Term,
        size: &Term,
        classes: &[Class],
        contents: Contents,
    ) -> usize {
        let (write, time) = (
            Write { to: self.address(to), size: size.clone(), classes: classes.to_vec(), contents },
            self.tick(),
        );
        self.push(before, Change::Write(write.into()), time)
    }

    pub(super) fn merge_memory(&mut self, test: &Term, then: usize, otherwise: usize) -> usize {
        if then == otherwise {
            then
        } else {
            self.push(otherwise, Change::Unless(test.clone(), then), self.time)
        }
    }

    pub(super) fn identity(&self, pointer: &Term) -> Option<Identity> {
        self.leaves.get(pointer)?.as_ref()?.identity
    }

    /// Whether an address lies in an object that the encoded code allocates.
    pub fn is_allocated(&self, address: &Term) -> bool {
        matches!(self.address(address).identity, Some(Identity::Allocated(_)))
    }

    /// The objects that an address may lie in.
    pub fn region(&self, address: &Term) -> Region {
        let pointers = &self.model.pointers;
        let region = |base: &Term| match (self.leaves.get(base), base.as_app()) {
            (Some(Some(origin)), _) => origin.region.clone(),
            (_, Some((Op::Select, [array, from])))
                if let Some((class, _)) = self.memory.kinds.get(array.name()) =>
            {
                pointers.loaded(&self.model.aliasing, &self.region(from), class)
            }
            _ => pointers.region([]),
        };
        match &bases(address).into_iter().map(region).dedup().collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            all => pointers.region(all.iter().flat_map(|region| region.iter().copied())),
        }
    }

    fn address(&self, whole: &Term) -> Address {
        let (offset, all) = (Linear::of(whole).constant, bases(whole));
        let identity = if let [only] = all[..] { self.identity(only) } else { None };
        let age = all.into_iter().map(age).max().unwrap_or(Time::MAX);
        Address {
            base: whole.offset(-&offset),
            whole: whole.clone(),
            offset,
            region: self.region(whole),
            identity,
            age,
        }
    }

    pub(super) fn load(
        &mut self,
        memory: usize,
        address: &Term,
        class: &Class,
        cell: Cell,
    ) -> Term {
        let read = Read {
            from: self.address(address),
            merged: self.model.aliasing.merged(class),
            class: class.clone(),
            cell,
        };
        if !self.is_fixed(&read.from.region) {
            return self.look_back(memory, &read, 0);
        }
        let value = self.cell_at(0, &read);
        self.constant(address, cell, &value).unwrap_or(value)
    }

    /// The cell of the array that stands for memory at a time.
    fn cell_at(&mut self, time: Time, read: &Read) -> Term {
        let (range, ty) = match read.cell {
            Cell::Int(ty) => (ty.range(), ty.to_string()),
            Cell::Pointer { bytes } => (pointer_range(bytes), "pointer".into()),
        };
        let name: Arc<str> = format!("{}#{ty}", read.merged).into();
        self.memory.kinds.entry(name.clone()).or_insert_with(|| (read.merged.clone(), read.cell));
        let cell =
            Term::var(Variable { name, copy: time, role: Role::State, is_array: true, range })
                .select(&read.from.whole);
        if self.memory.read.insert(cell.clone()) {
            let region = || {
                self.model.pointers.loaded(&self.model.aliasing, &read.from.region, &read.merged)
            };
            let origin = matches!(read.cell, Cell::Pointer { .. })
                .then(|| Origin { region: region(), identity: None });
            self.leaves.insert(cell.clone(), origin);
        }
        cell
    }

    fn look_back(&mut self, memory: usize, read: &Read, doubts: usize) -> Term {
        let key = (memory, read.from.whole.clone(), read.class.clone(), read.cell);
        if let Some(known) = self.memory.known.get(&key) {
            return known.clone();
        }
        let mut at = memory;
        let value = loop {
            self.memory.looks += 1;
            let Some(entry) = at.checked_sub(1).map(|index| self.memory.history[index].clone())
            else {
                break self.cell_at(0, read);
            };
            let interference = match &entry.change {
                Change::Unless(test, then) => {
                    let then = self.look_back(*then, read, doubts);
                    break test.ite(&then, &self.look_back(entry.before, read, doubts));
                }
                Change::Effect(effect) => self.model.effects.interference(
                    &self.model.aliasing,
                    effect,
                    &read.class,
                    &read.from.region,
                ),
                Change::Write(write) => match self.meet(&entry, write, read, doubts) {
                    Ok(value) => break value,
                    Err(interference) => interference,
                },
            };
            let is_separable = interference == Interference::Unseen && entry.is_in_target;
            if interference != Interference::None
                && !(is_separable && self.scope.separate.contains(&read.merged))
            {
                let cell = self.cell_at(entry.time, read);
                if let (Change::Effect(effect), [only]) = (&entry.change, &read.from.region[..])
                    && is_stream(&self.model.project, only)
                    && !effect.refills
                    && !effect.is_total
                    && self.memory.drained.insert(cell.clone())
                {
                    let before = self.look_back(entry.before, read, doubts);
                    self.assumptions.push((entry.time, cell.at_most(&before)));
                }
                self.blocked.extend(is_separable.then(|| (cell.clone(), read.merged.clone())));
                break cell;
            }
            at = entry.before;
        };
        self.memory.known.insert(key, value.clone());
        value
    }

    /// The value of a cell after a write, or else how the write bears on it.
    fn meet(
        &mut self,
        entry: &Entry,
        write: &Write,
        read: &Read,
        doubts: usize,
    ) -> Result<Term, Interference> {
        let (to, from, bytes) = (&write.to, &read.from, read.cell.bytes());
        if to.base == from.base {
            let start = &from.offset - &to.offset;
            let end = &start + bytes;
            match write.size.as_int() {
                _ if end <= Int::ZERO => return Err(Interference::None),
                Some(size) if start >= *size => return Err(Interference::None),
                Some(size) if start >= Int::ZERO && end <= *size => {
                    return self.written(entry, write, read, &start).ok_or(Interference::Seen);
                }
                Some(_) => return Err(Interference::Seen),
                None => {}
            }
        }
        let is_younger = |a: &Address, b: &Address| matches!(a.identity, Some(Identity::Allocated(time)) if time > b.age);
        let are_others = to.identity.zip(from.identity).is_some_and(|(a, b)| a != b)
            || is_younger(to, from)
            || is_younger(from, to);
        if are_others || !to.region.iter().any(|object| from.region.binary_search(object).is_ok()) {
            return Err(Interference::None);
        }
        let worst = write
            .classes
            .iter()
            .map(|class| self.model.aliasing.interference(class, &read.class))
            .max()
            .unwrap_or(Interference::Seen);
        if worst != Interference::Seen || doubts >= MOST_DOUBTS {
            return Err(worst);
        }
        let distance = &from.whole - &to.whole;
        let is_apart =
            distance.at_least(&write.size).or(&distance.offset(bytes).at_most(&Term::int(0)));
        let exact = matches!(write.contents, Contents::Value(_, cell) if cell.bytes() == bytes)
            .then(|| self.written(entry, write, read, &Int::ZERO));
        let older = self.look_back(entry.before, read, doubts + 1);
        Ok(match exact.flatten() {
            // Two cells of one type are the same or apart.
            Some(value) => distance.is_zero().ite(&value, &older),
            None => is_apart.ite(&older, &self.cell_at(entry.time, read)),
        })
    }

    /// What a write puts in a cell that lies `start` bytes into it.
    fn written(&mut self, entry: &Entry, write: &Write, read: &Read, start: &Int) -> Option<Term> {
        match (&write.contents, read.cell) {
            (Contents::Zeros, _) => Some(Term::int(0)),
            (Contents::Value(value, Cell::Pointer { .. }), Cell::Pointer { .. }) => {
                Some(value.clone())
            }
            (Contents::Value(value, Cell::Int(_)), Cell::Int(ty)) => {
                Some(value.div_by(&power_of_two(8 * u32::try_from(start).ok()?)).wrap(ty))
            }
            (Contents::Copy(from), _) => {
                let is_typed = write.classes.contains(&read.class)
                    && !write.classes.iter().any(Class::is_untyped);
                let class = if is_typed { read.class.clone() } else { Class::bytes() };
                Some(self.load(entry.before, &from.offset(start.clone()), &class, read.cell))
            }
            _ => None,
        }
    }
}
