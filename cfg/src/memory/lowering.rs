//! Turns each memory operation into assumptions and assignments on the regions' variables.

use petgraph::visit::EdgeRef;

use super::points_to::{PointsTo, at_start};
use super::region::{Extent, LARGEST_OBJECT, Region};
use super::{ADDRESS, Cell, Datum, Load, NULL, OUTSIDE, Operation, Pointer, Storage};
use crate::{
    Action, Congruence, Inputs, Int, Interval, Map, Point, Role, Set, Sort, Span, Term, Unit,
};

const UNTRACKED: &str = "an access through an arbitrary or computed pointer";

pub struct Lowering<'a> {
    unit: &'a Unit,
    precision: &'a super::Precision,
    analysis: PointsTo<'a>,
    regions: Vec<Region>,
    /// Whether the instances of each object start as zeros.
    zeroed: Vec<bool>,
    inputs: Inputs,
    /// The number of the next instance of an object that has many.
    next_number: Term,
}

impl<'a> Lowering<'a> {
    pub fn new(unit: &'a Unit, precision: &'a super::Precision) -> Self {
        let analysis = PointsTo::of(unit, precision);
        let mut allocations = Map::default();
        for edge in unit.graph.edge_references() {
            if let crate::Operation::Memory(Operation::Allocate { object, size, zeroed, .. }) =
                &edge.weight().action
            {
                allocations.insert(*object, (edge.source(), size, *zeroed));
            }
        }
        let repeated = if allocations.is_empty() { Set::default() } else { repeated_points(unit) };
        let regions = unit.objects.iter().enumerate().map(|(number, object)| {
            let allocation = allocations.get(&number);
            let name = format!("sizeof({}", object.name.replacen('#', ")#", 1));
            let size = match (object.storage, allocation) {
                (Storage::Static { size }, _) => Some(Int::from(size)),
                (_, Some((_, size, _))) => size.as_int().cloned(),
                _ => None,
            };
            let many = match object.storage {
                Storage::Automatic { recursive } => recursive,
                _ => allocation.is_some_and(|(point, ..)| repeated.contains(point)),
            };
            let sizes = Interval::between(-1, LARGEST_OBJECT);
            let extent = match &size {
                _ if many => Extent::Many {
                    sizes: Term::array(&name, Role::State, sizes),
                    first_number: unit.objects.len(),
                },
                Some(size) if allocation.is_none() || !object.address_taken => {
                    Extent::Single(Term::int(size.clone()))
                }
                _ => Extent::Single(Term::scalar(&name, Role::State, sizes)),
            };
            let accesses = match object.storage {
                Storage::None => &Set::default(),
                _ => &analysis.contents[number].accesses,
            };
            Region::new(number, object, accesses, extent, size.as_ref(), precision.is_big_endian)
        });
        let regions = regions.collect();
        let zeroed = unit.objects.iter().enumerate().map(|(number, object)| {
            matches!(object.storage, Storage::Static { .. })
                && !precision.arbitrary.contains(&number)
                || allocations.get(&number).is_some_and(|a| a.2)
        });
        Self {
            unit,
            precision,
            analysis,
            regions,
            zeroed: zeroed.collect(),
            inputs: unit.inputs.clone(),
            next_number: Term::scalar("next allocation", Role::State, Interval::NATURAL),
        }
    }

    pub fn cells(&self) -> Vec<super::Cells> {
        self.regions.iter().flat_map(Region::cells).collect()
    }

    pub fn into_inputs(self) -> Inputs {
        self.inputs
    }

    /// Sets up the objects that exist at the start.
    pub fn prologue(&mut self) -> Vec<Action> {
        let span = Span::default();
        let first_number = Term::int(self.unit.objects.len());
        let mut actions = vec![Action::Assign(self.next_number.clone(), first_number)];
        for (number, object) in self.unit.objects.iter().enumerate() {
            match (&self.regions[number].extent, object.storage) {
                (_, Storage::None) => continue,
                (Extent::Single(size), Storage::Foreign) => {
                    let sizes = Interval::between(0, self.unit.largest_offset);
                    let any = self.inputs.scalar(Role::Input, sizes, &size.to_string(), span);
                    actions.push(Action::Assign(size.clone(), any));
                }
                (Extent::Single(size), _) if size.as_var().is_some() => {
                    actions.push(Action::Assign(size.clone(), Term::int(-1)));
                    continue;
                }
                (Extent::Single(_), Storage::Static { .. }) => {}
                (Extent::Single(_), _) => continue,
                (Extent::Many { sizes, .. }, _) => {
                    actions.push(Action::Assign(sizes.clone(), Term::fill(&Term::int(-1))));
                }
            }
            actions.extend(self.initialise(number, self.zeroed[number], span));
        }
        actions
    }

    /// The atoms over the regions' variables. An invalid read there has an undefined value.
    pub fn atoms(&mut self) -> Vec<Term> {
        let mut values: Map<Term, Term> = Map::default();
        let mut known = Vec::new();
        for load in &self.unit.atom_loads {
            let (valid, mut datum) = self.read(load, Span::default());
            // In one state a register has one value, however many atoms read it.
            let Pointer { object, offset } = &load.from;
            let cell = ([object, offset].map(|term| term.substitute(&values)), load.cell);
            match known.iter().find(|(own, _)| *own == cell) {
                Some((_, earlier)) => datum.clone_from(earlier),
                None => known.push((cell, datum.clone())),
            }
            let pairs = [
                (Some(&load.into.value), Some(datum.value)),
                (load.into.object.as_ref(), datum.object),
            ];
            for (variable, value) in pairs.into_iter().filter_map(|(a, b)| a.zip(b)) {
                let what = "an invalid read in an atom";
                let junk = self.inputs.like(variable, Role::Undefined, what, Span::default());
                let value = valid.ite(&value, &junk).substitute(&values);
                values.insert(variable.clone(), value);
            }
        }
        self.unit.atoms.iter().map(|atom| atom.substitute(&values)).collect()
    }

    /// The number of bytes from the pointer to the end of its object.
    pub fn size_from(&self, pointer: &Pointer) -> Term {
        self.reachable(pointer).fold(Term::int(0), |other, object| {
            let region = &self.regions[object];
            region.owns(pointer).ite(&(&region.size(pointer) - &pointer.offset), &other)
        })
    }

    pub fn lower(&mut self, operation: &Operation, span: Span) -> Vec<Action> {
        match operation {
            Operation::Allocate { object, size, zeroed, number } => {
                self.allocate(*object, size, *zeroed, number, span)
            }
            Operation::Release(pointer) => self.release(pointer),
            Operation::Free(pointer) => {
                let on_heap = |object: &usize| {
                    matches!(self.unit.objects[*object].storage, Storage::Heap | Storage::Foreign)
                };
                let live = self.reachable(pointer).filter(on_heap).map(|object| {
                    let region = &self.regions[object];
                    let first_byte = pointer.offset.is_zero().or(&Term::bool(object == OUTSIDE));
                    Term::all([region.owns(pointer), region.fits(pointer, 0), first_byte])
                });
                let valid = Term::any(live.chain([pointer.is_numeric()]));
                [Action::Assume(valid)].into_iter().chain(self.release(pointer)).collect()
            }
            Operation::Load(load) => {
                let (valid, datum) = self.read(load, span);
                let mut actions = vec![Action::Assume(valid)];
                // Most links only ever point to the start of a node, and then need no offset.
                let only =
                    self.analysis.values(&load.into.value).filter(|all| all.modulus.is_zero());
                let value = only.map_or(datum.value, |only| Term::int(only.residue));
                actions.push(Action::Assign(load.into.value.clone(), value));
                if let Some((variable, object)) = load.into.object.clone().zip(datum.object) {
                    actions.push(Action::Assign(variable.clone(), object));
                    actions.extend(self.assume_aligned(&load.into.value, &variable));
                }
                actions
            }
            Operation::Store { to, cell, datum } => self.store(to, *cell, datum, span),
            Operation::Arbitrary { into, alignment, at_entry, what } => {
                let numbers = Interval { low: Some(NULL.into()), high: None };
                let mut object = self.inputs.scalar(
                    Role::Input,
                    numbers,
                    &format!("the object of {what}"),
                    span,
                );
                if *at_entry {
                    let exists =
                        Term::any(at_start(self.unit).objects.iter().map(|o| object.is(*o)));
                    object = exists.ite(&object, &Term::int(OUTSIDE));
                }
                let units = Interval::between(0, self.unit.largest_offset / alignment);
                let units = self.inputs.scalar(
                    Role::Input,
                    units,
                    &format!("the position of {what}"),
                    span,
                );
                let offset = object.is(NULL).ite(&Term::int(0), &units).scale(*alignment);
                vec![
                    Action::Assign(into.object.clone(), object),
                    Action::Assign(into.offset.clone(), offset),
                ]
            }
            Operation::Clobber { pointer, function } => {
                let what = format!("what {function} writes");
                let mut actions = Vec::new();
                for object in self.reachable(pointer).collect::<Vec<_>>() {
                    // A choice for the whole array would also change the other instances.
                    let exact = matches!(self.regions[object].extent, Extent::Single(_))
                        && !self.precision.read_only.contains(&object)
                        && !self.precision.computed_writers.contains(function);
                    let role = if exact { Role::Input } else { Role::Undefined };
                    actions.extend(self.havoc(
                        object,
                        &self.regions[object].owns(pointer),
                        role,
                        &what,
                        span,
                    ));
                }
                for object in
                    &self.analysis.reachable_beyond(pointer) | &self.analysis.forgeable(pointer)
                {
                    actions.extend(self.havoc(
                        object,
                        &Term::bool(true),
                        Role::Undefined,
                        &what,
                        span,
                    ));
                }
                actions
            }
            Operation::Expose(_) => Vec::new(),
        }
    }

    /// The objects with bytes that the analysis tracks `pointer` to.
    fn tracked(&self, pointer: &Pointer) -> impl Iterator<Item = usize> + use<'a> {
        let objects = &self.unit.objects;
        let targets = self.analysis.targets(&pointer.object).objects;
        targets.into_iter().filter(|object| objects[*object].storage != Storage::None)
    }

    fn reachable(&self, pointer: &Pointer) -> impl Iterator<Item = usize> + use<'a> {
        self.tracked(pointer).chain(self.analysis.untracked(pointer))
    }

    fn is_address(&self, pointer: &Pointer) -> Term {
        let possible = self.analysis.targets(&pointer.object).objects.contains(&ADDRESS);
        Term::bool(possible).and(&pointer.object.is(ADDRESS))
    }

    fn is_valid(&self, pointer: &Pointer, cell: Cell) -> Term {
        let regions = self.reachable(pointer).map(|object| &self.regions[object]);
        let inside = regions.map(|region| {
            // This holds of every live instance. Saying it bounds a walk toward newer ones.
            let is_many = matches!(region.extent, Extent::Many { .. });
            let is_numbered = Term::bool(is_many).implies(&pointer.object.below(&self.next_number));
            let fits =
                region.fits(pointer, cell.bytes()).or(&Term::bool(self.precision.ignores_bounds));
            Term::all([region.owns(pointer), fits, is_numbered])
        });
        Term::any(inside.chain([self.is_address(pointer).and(&pointer.offset.is_nonzero())]))
    }

    fn offsets(&self, pointer: &Pointer) -> Congruence {
        self.analysis.values(&pointer.offset).unwrap_or(Congruence::ANY)
    }

    /// An arbitrary pointer in memory is aligned for its type, as the analysis took it to be.
    fn assume_aligned(&self, offset: &Term, object: &Term) -> Option<Action> {
        let offsets = self.analysis.values(offset).filter(|offsets| offsets.modulus > Int::ONE)?;
        let aligned = offset.mod_by(&offsets.modulus).is(offsets.residue);
        self.analysis.targets(object).wild.then_some(Action::Assume(aligned))
    }

    fn arbitrary_datum(&mut self, cell: Cell, what: &str, span: Span) -> Datum {
        let (values, objects) = match cell {
            Cell::Int(ty) => (ty.input_range(self.unit.unbounded_inputs), None),
            Cell::Pointer { .. } => (
                Interval::between(0, self.unit.largest_offset),
                Some(Interval { low: Some(NULL.into()), high: None }),
            ),
        };
        let mut input = |range| self.inputs.scalar(Role::Input, range, what, span);
        Datum { value: input(values), object: objects.map(input) }
    }

    /// Whether the read is valid, and its result if so.
    fn read(&mut self, load: &Load, span: Span) -> (Term, Datum) {
        let Load { from, cell, .. } = load;
        let offsets = self.offsets(from);
        let mut cases: Vec<(Term, Datum)> = Vec::new();
        for object in self.tracked(from) {
            let owns = self.regions[object].owns(from);
            let declared = self.unit.objects[object].volatile.iter().map(|bytes| {
                let first = Int::from(bytes.start) - cell.bytes() + 1u8;
                from.offset.within(&Interval::between(first, bytes.end - 1))
            });
            let changes = Term::any(declared).or(&Term::bool(object == OUTSIDE));
            if load.volatile && !changes.is_false() {
                cases.push((
                    owns.and(&changes),
                    self.arbitrary_datum(*cell, "a volatile read", span),
                ));
            }
            // The linker may have put a declared object over registers.
            let is_foreign = self.unit.objects[object].storage == Storage::Foreign;
            if load.volatile && is_foreign && !changes.is_true() && self.precision.follows_bytes {
                let what = "a volatile read of an object that is only declared";
                let mut any = |own| self.inputs.like(own, Role::Undefined, what, span);
                let (value, object) = (any(&load.into.value), load.into.object.as_ref().map(any));
                cases.push((owns.clone(), Datum { value, object }));
            }
            if self.precision.ignores_bounds {
                let is_beyond = owns.and(&!&self.regions[object].fits(from, cell.bytes()));
                cases.push((is_beyond, self.arbitrary_datum(*cell, "a read out of bounds", span)));
            }
            let address_bytes = || {
                self.inputs.like(&load.into.value, Role::Undefined, "the bytes of a pointer", span)
            };
            let (region, follows_bytes) = (&self.regions[object], self.precision.follows_bytes);
            cases.push((owns, region.read(from, &offsets, *cell, follows_bytes, address_bytes)));
        }
        let is_address = self.is_address(from);
        let forged = !self.analysis.forgeable(from).is_empty();
        if !is_address.is_false() && !forged {
            cases.push((
                is_address,
                self.arbitrary_datum(*cell, "a read at an integer address", span),
            ));
        }
        if forged || !self.analysis.untracked(from).is_empty() {
            let mut any = |variable| self.inputs.like(variable, Role::Undefined, UNTRACKED, span);
            let datum =
                Datum { value: any(&load.into.value), object: load.into.object.as_ref().map(any) };
            cases.push((Term::bool(true), datum));
        }
        let last = cases
            .pop()
            .map_or(Datum { value: Term::int(0), object: Some(Term::int(NULL)) }, |case| case.1);
        let datum = cases.into_iter().rev().fold(last, |rest, (when, datum)| Datum {
            value: when.ite(&datum.value, &rest.value),
            object: datum.object.zip(rest.object).map(|(own, rest)| when.ite(&own, &rest)),
        });
        (self.is_valid(from, *cell), datum)
    }

    fn store(&mut self, to: &Pointer, cell: Cell, datum: &Datum, span: Span) -> Vec<Action> {
        let mut actions = vec![Action::Assume(self.is_valid(to, cell))];
        let is_address = self.is_address(to);
        let certain = self.reachable(to).count() == 1 && is_address.is_false();
        for object in self.tracked(to) {
            let region = &self.regions[object];
            let mut when = region.owns(to).or(&Term::bool(certain));
            if self.precision.ignores_bounds {
                when = when.and(&region.fits(to, cell.bytes()));
            }
            actions.extend(region.write(&when, to, &self.offsets(to), cell, datum));
        }
        for object in self.analysis.untracked(to) {
            actions.extend(self.havoc(
                object,
                &self.regions[object].owns(to),
                Role::Undefined,
                UNTRACKED,
                span,
            ));
        }
        for object in self.analysis.forgeable(to) {
            actions.extend(self.havoc(object, &is_address, Role::Undefined, UNTRACKED, span));
        }
        actions
    }

    fn havoc(
        &mut self,
        object: usize,
        when: &Term,
        role: Role,
        what: &str,
        span: Span,
    ) -> Vec<Action> {
        let slots = self.regions[object].slots(self.unit);
        let assignments = slots.into_iter().map(|slot| {
            let what = format!("{what} in {}", slot.variable);
            let make =
                if slot.variable.sort() == Sort::Array { Inputs::array } else { Inputs::scalar };
            // An undefined value stands for one that the program computed, which may have overflowed.
            let range =
                if role == Role::Input { slot.arbitrary } else { slot.variable.range().clone() };
            let input = make(&mut self.inputs, role, range, &what, span);
            Action::Assign(slot.variable.clone(), when.ite(&input, slot.variable))
        });
        assignments.collect()
    }

    fn initialise(&mut self, object: usize, zeroed: bool, span: Span) -> Vec<Action> {
        if !zeroed {
            return self.havoc(object, &Term::bool(true), Role::Input, "the first value", span);
        }
        let slots = self.regions[object].slots(self.unit);
        slots.into_iter().map(|slot| Action::Assign(slot.variable.clone(), slot.zero)).collect()
    }

    fn allocate(
        &mut self,
        object: usize,
        size: &Term,
        zeroed: bool,
        number: &Term,
        span: Span,
    ) -> Vec<Action> {
        let size = clamp_size(size);
        match &self.regions[object].extent {
            Extent::Single(variable) => {
                let mut actions = vec![Action::Assign(number.clone(), Term::int(object))];
                actions.extend(variable.as_var().map(|_| Action::Assign(variable.clone(), size)));
                actions.extend(self.initialise(object, zeroed, span));
                actions
            }
            // Numbers are never used twice, so the instance still has its contents from the start.
            Extent::Many { sizes, .. } => vec![
                Action::Assign(sizes.clone(), sizes.store(&self.next_number, &size)),
                Action::Assign(number.clone(), self.next_number.clone()),
                Action::Assign(self.next_number.clone(), self.next_number.offset(1)),
            ],
        }
    }

    fn release(&self, pointer: &Pointer) -> Vec<Action> {
        let mortal = |object: &usize| {
            matches!(self.unit.objects[*object].storage, Storage::Heap | Storage::Automatic { .. })
        };
        let dead = Term::int(-1);
        let ends = self.reachable(pointer).filter(mortal).filter_map(|object| {
            let region = &self.regions[object];
            let (variable, ended) = match &region.extent {
                Extent::Single(size) => (size.as_var().map(|_| size)?, dead.clone()),
                Extent::Many { sizes, .. } => (sizes, sizes.store(&pointer.object, &dead)),
            };
            Some(Action::Assign(variable.clone(), region.owns(pointer).ite(&ended, variable)))
        });
        ends.collect()
    }
}

/// Allocation succeeds whatever the size, so a larger request gets the largest object.
fn clamp_size(size: &Term) -> Term {
    let largest = Term::int(LARGEST_OBJECT);
    size.within(&Interval::between(0, LARGEST_OBJECT)).ite(size, &largest)
}

/// The points that a run can pass more than once.
fn repeated_points(unit: &Unit) -> Set<Point> {
    let cycles = petgraph::algo::kosaraju_scc(&unit.graph).into_iter().filter(|c| c.len() > 1);
    cycles
        .flatten()
        .chain(unit.reachable_from(unit.procedures.iter().map(|procedure| procedure.entry)))
        .collect()
}
