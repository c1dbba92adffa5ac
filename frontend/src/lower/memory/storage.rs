//! Makes the variables and memory objects that hold C's objects.

use bwbv_cfg::execution::address_of;
use bwbv_cfg::memory::{OUTSIDE, Object, Operation, Pointer, Storage};
use bwbv_cfg::{Action, Interval, Role, Span, Term};

use crate::error::Result;
use crate::libc::catalogue::STANDARD_STREAMS;
use crate::lower::names::bare;
use crate::lower::value::{Data, Home, Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::normalise::unmangled;
use crate::survey::Survey;
use crate::types::{Integer, Kind, Length, Type};
use crate::{Assumption, Environment, Integers};

/// The parts of a larger object are named by their offsets.
const MOST_NAMED_PARTS: usize = 64;

const ADDRESS_OF_OBJECT: &str = "the address of an object";

impl Lowerer<'_> {
    pub fn size_of(&self, ty: &Type, span: Span) -> Result<Term> {
        self.report.note_use(ty);
        match (self.target.size_term(ty), &ty.kind) {
            (Some(size), _) => Ok(size),
            (None, Kind::Unsupported(name)) => self.unsupported(name, span),
            (None, Kind::Array(element, Length::Fixed(_))) => self.size_of(element, span),
            (None, _) => self.invalid("the type is incomplete, so it has no size", span),
        }
    }

    pub fn object(&mut self, name: &str, ty: Option<&Type>, storage: Storage) -> usize {
        let leaves = ty.and_then(|ty| self.target.leaves(ty, MOST_NAMED_PARTS)).unwrap_or_default();
        let whole = leaves.len() == 1;
        let named = leaves.into_iter().filter(|leaf| whole || !leaf.path.is_empty());
        let name = unmangled(name);
        self.unit.objects.push(Object {
            name: if name.contains('#') { name.into() } else { format!("{name}#") },
            storage,
            address_taken: matches!(storage, Storage::Heap | Storage::None),
            parts: named.map(|leaf| (leaf.offset, leaf.path)).collect(),
            volatile: Vec::new(),
        });
        self.unit.objects.len() - 1
    }

    /// A place for an object in code that is not run. Its address is no constant, and is not null.
    pub fn placeholder(&self, name: &str, ty: &Type) -> Place {
        let numbers = Interval { low: Some((OUTSIDE + 1).into()), high: None };
        let object = Term::scalar(&format!("&{name}"), Role::State, numbers);
        Place::at(ty.clone(), Pointer { object, offset: Term::int(0) })
    }

    fn object_place(&mut self, name: &str, ty: &Type, storage: Storage) -> Place {
        let object = self.object(name, Some(ty), storage);
        Place::new(
            ty.clone(),
            Home::Memory { pointer: Pointer::to(object), bits: None, object: Some(object) },
        )
    }

    /// A zeroed object that lives for the whole run. It must be made at start-up.
    pub(super) fn static_place(
        &mut self,
        name: &str,
        ty: &Type,
        addressed: bool,
        span: Span,
    ) -> Result<Place> {
        if self.is_modular() {
            return Ok(self.unnamed_global(name, ty));
        }
        // A handler can start between two accesses, so each must be an operation of its own.
        if addressed || ty.is_aggregate() || self.has_interrupts() {
            let size = self.size_of(ty, span)?.as_int().and_then(|size| u64::try_from(size).ok());
            let Some(size) = size else {
                return self.invalid("a static object needs a constant size", span);
            };
            let place = self.object_place(name, ty, Storage::Static { size });
            if ty.is_read_only() {
                self.note_read_only(&place);
            }
            return Ok(place);
        }
        let variables = self.variables(name, ty);
        let zero = self.convert(Value::int(Integer::INT, Term::int(0)), ty, span)?;
        self.set(&variables.data, &zero.data, span);
        Ok(Place::new(ty.clone(), Home::Variables(variables.data)))
    }

    pub fn global_place(&mut self, name: &str) -> Result<Option<Place>> {
        let Some(global) = self.names.globals().get(name) else { return Ok(None) };
        if global.place.is_some() {
            return Ok(global.place.clone());
        }
        let (ty, span, is_defined) = (global.ty.clone(), global.span, global.is_defined);
        let starts_here = global.initializer.is_none();
        if self.mode == Mode::Silent {
            return Ok(Some(self.static_placeholder(name, &ty)));
        }
        if let Some(pointer) = self.symbol_address(name) {
            self.note_origin(&pointer.offset, &ty);
            return Ok(Some(Place::at(ty, pointer)));
        }
        let ty = self.names.globals()[name].final_type();
        let is_steady = is_defined && self.has_interrupts();
        let volatile = if is_steady { Vec::new() } else { self.volatile_bytes(&ty, 0) };
        let in_memory = self.needs_address(self.names.survey(), bare(name)) || !volatile.is_empty();
        let place = self.at_startup(|this| {
            if is_defined {
                let place = this.static_place(name, &ty, in_memory, span)?;
                if starts_here {
                    this.start_static((name, name), &place, None, span)?;
                }
                return Ok(place);
            }
            this.assume(Assumption::NoDefinition { variable: unmangled(name).into() });
            // Functions without a body follow what the program has stored in memory.
            let hands_out = ty.pointee().is_some()
                && this.names.survey().assigned.contains(bare(name))
                && this.request.environment != Environment::Bare;
            let place = if in_memory || hands_out || ty.is_aggregate() || this.has_interrupts() {
                this.object_place(name, &ty, Storage::Foreign)
            } else {
                let variables = this.variables(name, &ty);
                this.make_arbitrary(&variables, name, true, span);
                if let Some((_, stream)) = variables.as_pointer()
                    && STANDARD_STREAMS.contains(&name)
                    && this.request.environment != Environment::Bare
                {
                    let opened = stream.is_null().ite(&Term::int(OUTSIDE), &stream.object);
                    this.emit(Action::Assign(stream.object.clone(), opened), span);
                }
                Place::new(ty.clone(), Home::Variables(variables.data))
            };
            this.note_arbitrary_global(name, &place, span);
            Ok(place)
        })?;
        if let Home::Memory { object: Some(object), .. } = place.home {
            self.unit.objects[object].volatile = volatile;
        }
        self.names.set_place(name, place.clone());
        Ok(Some(place))
    }

    /// An array with a volatile part counts as volatile throughout; a read must still say so.
    pub fn volatile_bytes(&self, ty: &Type, offset: u64) -> Vec<std::ops::Range<u64>> {
        let whole = offset..self.target.size(ty).map_or(u64::MAX, |size| offset + size.max(1));
        match &ty.kind {
            _ if ty.volatile => vec![whole],
            Kind::Array(element, _) if !self.volatile_bytes(element, 0).is_empty() => vec![whole],
            Kind::Record(record) => (self.target.records[*record].fields.iter())
                .flat_map(|field| self.volatile_bytes(&field.ty, offset + field.offset))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Allocates an object on the stack.
    pub fn automatic(&mut self, name: &str, ty: &Type, zeroed: bool, span: Span) -> Result<Place> {
        let (place, allocation) = self.unallocated(name, ty, zeroed, span)?;
        if let Some(allocation) = allocation {
            self.memory(allocation, span);
        }
        Ok(place)
    }

    /// An object on the stack, with the operation that will allocate it.
    pub(super) fn unallocated(
        &mut self,
        name: &str,
        ty: &Type,
        zeroed: bool,
        span: Span,
    ) -> Result<(Place, Option<Operation>)> {
        let size = self.size_of(ty, span)?;
        match self.mode {
            Mode::Atom => return self.unsupported("an object that an atom makes", span),
            Mode::Silent => return Ok((self.placeholder(name, ty), None)),
            Mode::Run => {}
        }
        if self.is_modular() {
            return Ok((self.flat_local(name, ty, size, zeroed, span)?, None));
        }
        let (name, recursive) = (self.unique(name), self.flow.is_in_procedure());
        let object = self.object(&name, Some(ty), Storage::Automatic { recursive });
        let number = self.variable(&format!("&{name}"), Interval::NATURAL);
        let pointer = if recursive {
            Pointer { object: number.clone(), offset: Term::int(0) }
        } else {
            Pointer::to(object)
        };
        // Where an array of variable length lies depends on its length.
        if size.as_int().is_none()
            && ![Environment::Bare, Environment::Execution].contains(&self.request.environment)
        {
            let (addresses, range) = (self.addresses(span)?, self.range_of_addresses());
            let moved = self.undefined(range, ADDRESS_OF_OBJECT, span);
            let changed = addresses.store(&Term::int(object), &moved);
            self.emit(Action::Assign(addresses, changed), span);
        }
        let allocation = Operation::Allocate { object, size, zeroed, number };
        Ok((
            Place::new(ty.clone(), Home::Memory { pointer, bits: None, object: Some(object) }),
            Some(allocation),
        ))
    }

    /// Gives variables any value of their type.
    pub fn make_arbitrary(&mut self, variables: &Value, what: &str, at_entry: bool, span: Span) {
        if self.is_modular() {
            return self.give_any_value(&variables.data, span);
        }
        if let Some((integer, variable)) = variables.as_integer() {
            let unbounded = self.options.integers == Integers::Unbounded;
            let range = self.target.int_type(integer).input_range(unbounded);
            let range = range.meet(variable.range()).unwrap_or(range);
            let input = self.unit.inputs.scalar(Role::Input, range, what, span);
            self.emit(Action::Assign(variable.clone(), input), span);
        } else if let Some((pointee, pointer)) = variables.as_pointer() {
            let alignment = self.target.alignment(pointee);
            self.memory(
                Operation::Arbitrary {
                    into: pointer.clone(),
                    alignment,
                    at_entry,
                    what: what.into(),
                },
                span,
            );
        }
    }

    /// Any value of a type.
    pub fn arbitrary(
        &mut self,
        ty: &Type,
        what: &str,
        at_entry: bool,
        span: Span,
    ) -> Result<Value> {
        if ty.is_aggregate() {
            let place = self.automatic(what, ty, false, span)?;
            return Ok(Value {
                ty: ty.clone(),
                data: place.pointer().cloned().map_or(Data::Nothing, Data::Pointer),
            });
        }
        let value = self.temporary(ty);
        self.make_arbitrary(&value, what, at_entry, span);
        Ok(value)
    }

    /// Objects lie at addresses that are fixed for the run, but that no counterexample may rely on.
    pub fn address(&mut self, pointer: &Pointer, span: Span) -> Result<Term> {
        if pointer.is_numeric().is_true() {
            self.expose(&pointer.offset, span);
            return Ok(pointer.offset.clone());
        }
        if self.request.environment == Environment::Execution {
            return Ok(address_of(pointer, self.range_of_addresses()));
        }
        let addresses = self.addresses(span)?;
        self.note_exposed(pointer);
        self.memory(Operation::Expose(pointer.clone()), span);
        Ok(&pointer.offset
            + &pointer.is_numeric().ite(&Term::int(0), &addresses.select(&pointer.object)))
    }

    /// Its address leaves as text.
    pub fn expose_pointer(&mut self, pointer: &Pointer, span: Span) {
        if self.is_modular() {
            self.expose(&pointer.offset, span);
        } else if self.request.environment != Environment::Bare {
            self.memory(Operation::Expose(pointer.clone()), span);
        }
    }

    pub(super) fn needs_address(&self, survey: &Survey, name: &str) -> bool {
        survey.addressed.contains(name)
            || self.has_current_meaning() && survey.memory_operands.contains(name)
    }

    /// Nothing outside the program writes a string literal or a `const` object.
    pub(super) fn note_read_only(&mut self, place: &Place) {
        if let Home::Memory { object: Some(object), .. } = place.home
            && self.request.environment != Environment::Bare
        {
            self.dependence.precision.read_only.insert(object);
        }
    }

    fn range_of_addresses(&self) -> Interval {
        const FIRST_PAGE: u64 = 4096;
        let lowest = if self.target.dialect.is_x86 { FIRST_PAGE } else { 1 };
        Interval::between(lowest, self.target.int_type(self.target.word(false)).max())
    }

    /// The array that gives each object its address.
    fn addresses(&mut self, span: Span) -> Result<Term> {
        let range = self.range_of_addresses();
        let addresses = Term::array("address#(objects)", Role::State, range.clone());
        if self.objects.addresses.is_none() && self.mode != Mode::Silent {
            self.objects.addresses = Some(addresses.clone());
            let any = self.unit.inputs.array(Role::Undefined, range, ADDRESS_OF_OBJECT, span);
            self.at_startup(|this| {
                this.emit(Action::Assign(addresses.clone(), any), span);
                Ok(())
            })?;
        }
        Ok(addresses)
    }
}
