//! Expressions that designate objects, and reads and writes of them.

use std::borrow::Cow;
use std::cmp::Ordering;

use bwbv_cfg::memory::{ADDRESS, Cell, Datum, Load, Operation, Pointer, Storage};
use bwbv_cfg::{BitKind, BitOp, Int, IntType, Span, Term, power_of_two};
use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, Expression, MemberExpression, MemberOperator,
    UnaryOperator,
};
use lang_c::span::Node;

use crate::error::Result;
use crate::libc::catalogue::STREAM_TAGS;
use crate::lower::expression::FLOATING;
use crate::lower::names::{Linked, Symbol};
use crate::lower::value::{Data, Home, Place, Value};
use crate::lower::{Lowerer, Mode, span_of};
use crate::survey::Survey;
use crate::types::{BitField, Integer, Kind, Rank, Type};
use crate::{Assumption, Environment, Premise};

impl<'a> Lowerer<'a> {
    /// The place that an expression designates; none if it only has a value.
    pub fn place(&mut self, expression: &'a Node<Expression>) -> Result<Option<Place>> {
        let span = span_of(expression);
        let place = match &expression.node {
            Expression::Identifier(name) => match self.named(&name.node.name, span)? {
                Some(place) => place,
                None => return Ok(None),
            },
            Expression::StringLiteral(literal) => self.string(expression, &literal.node)?,
            Expression::Member(member) => self.member(&member.node, span)?,
            Expression::CompoundLiteral(literal) => {
                let ty = self.type_name(&literal.node.type_name)?;
                self.compound_literal(ty, &literal.node.initializer_list, span)?
            }
            Expression::UnaryOperator(unary)
                if unary.node.operator.node == UnaryOperator::Indirection =>
            {
                let pointer = self.rvalue(&unary.node.operand)?;
                self.dereference(&pointer, span)?
            }
            Expression::BinaryOperator(binary)
                if binary.node.operator.node == BinaryOperator::Index =>
            {
                self.element(&binary.node, span)?
            }
            Expression::GenericSelection(selection) => {
                let selected = self.select_generic(selection)?;
                return self.place(selected);
            }
            Expression::Call(call) if let Some(chosen) = self.chosen_expression(&call.node)? => {
                return self.place(chosen);
            }
            _ => return Ok(None),
        };
        Ok(Some(Place { span, ..place }))
    }

    pub fn lvalue(&mut self, expression: &'a Node<Expression>) -> Result<Place> {
        match self.place(expression)? {
            Some(place) => Ok(place),
            None => self.invalid(
                "this is a value, where a variable or other object is needed",
                span_of(expression),
            ),
        }
    }

    fn named(&mut self, name: &str, span: Span) -> Result<Option<Place>> {
        if self.is_ambiguous(name) {
            return self.invalid(format!("two files each have a `{name}` of their own"), span);
        }
        match self.lookup(name) {
            Some(Symbol::Local(_))
                if self.frame.locals.initialises_static && self.mode == Mode::Run =>
            {
                self.unsupported("a local in the initialiser of a static one", span)
            }
            Some(Symbol::Local(place) | Symbol::Static(place)) => Ok(Some(place.clone())),
            Some(Symbol::Constant(_)) => Ok(None),
            Some(Symbol::Nested(_)) => self.unsupported("the address of a nested function", span),
            Some(Symbol::Global(Linked { key, ty })) => {
                let (key, declared) = (self.resolved(key), ty.clone());
                if self.mode != Mode::Silent {
                    self.check_linkage(&key, false, span)?;
                }
                let mut place =
                    match self.names.functions().get(&key).map(|own| own.signature.clone()) {
                        Some(signature) => {
                            let ty = Kind::Function(signature).into();
                            let pointer = self.symbol_address(&key);
                            Place::at(
                                ty,
                                pointer.unwrap_or_else(|| Pointer::to(self.function_object(&key))),
                            )
                        }
                        None if let Some(place) = self.global_place(&key)? => place,
                        None => return Ok(None),
                    };
                if self.is_table_of_library(&key) {
                    self.forbid_counterexamples(&format!("the library's table {name}"), span);
                }
                // The other file's structs are not this one's.
                let is_alike = |ty: &Type| match (&ty.kind, &place.ty.kind) {
                    (Kind::Int(_), _) | (_, Kind::Int(_)) => ty.kind == place.ty.kind,
                    (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
                };
                match declared {
                    Some(ty) if !is_alike(&ty) => {
                        return self
                            .invalid(format!("another file gives `{name}` another type"), span);
                    }
                    Some(ty) => place.ty = ty.inside(&place.ty),
                    None => {}
                }
                Ok(Some(place))
            }
            Some(Symbol::Typedef(_)) => {
                self.invalid(format!("`{name}` is a type, not a value"), span)
            }
            None => {
                let hint = self
                    .nearest_name(name)
                    .map_or(String::new(), |known| format!("; did you mean `{known}`?"));
                let rule = match self.mode {
                    Mode::Atom => {
                        " as a global, or a local of the entry function's outermost block"
                    }
                    _ => "",
                };
                self.invalid(format!("`{name}` is not declared{rule}{hint}"), span)
            }
        }
    }

    /// Its contents are fixed, but not known.
    fn is_table_of_library(&self, key: &str) -> bool {
        let is_table = self.names.globals().get(key).is_some_and(|global| {
            let is_constant = global.ty.is_read_only();
            !global.is_defined
                && is_constant
                && global.ty.is_aggregate()
                && self.map.is_in_system_header(global.span)
        });
        is_table && self.mode == Mode::Run && self.request.environment != Environment::Bare
    }

    pub fn function_object(&mut self, name: &str) -> usize {
        let known = self.names.functions()[name].object;
        let object = known.unwrap_or_else(|| self.object(name, None, Storage::None));
        self.names.set_object(name, object);
        object
    }

    fn dereference(&mut self, value: &Value, span: Span) -> Result<Place> {
        let Some((ty, pointer)) = value.as_pointer() else {
            return self.invalid("a pointer is needed here", span);
        };
        Ok(Place::at(ty.clone(), pointer.clone()))
    }

    fn member(&mut self, member: &'a MemberExpression, span: Span) -> Result<Place> {
        let direct = member.operator.node == MemberOperator::Direct;
        let whole = match if direct { self.place(&member.expression)? } else { None } {
            Some(place) => place,
            None => match self.rvalue(&member.expression)? {
                Value { ty, data: Data::Pointer(pointer) } if direct => Place::at(ty, pointer),
                value => self.dereference(&value, span)?,
            },
        };
        if let Kind::Record(record) = whole.ty.kind
            && self.target.records[record]
                .tag
                .as_deref()
                .is_some_and(|own| STREAM_TAGS.contains(&own))
            && self.mode == Mode::Run
            && (self.is_modular()
                || self.request.environment != Environment::Bare && self.reads_streams())
        {
            return self.unsupported("a member of FILE, which a macro such as feof may use,", span);
        }
        self.field(whole, &member.identifier.node.name, span)
    }

    pub fn field(&mut self, mut place: Place, name: &str, span: Span) -> Result<Place> {
        self.report.note_use(&place.ty);
        let path = match place.ty.kind {
            Kind::Record(record) if self.target.records[record].size.is_none() => {
                return self.unsupported("a member of an incomplete or unsupported struct", span);
            }
            Kind::Record(record) => self.target.member_path(record, name),
            Kind::Unsupported(ref name) => return self.unsupported(name, span),
            _ => None,
        };
        let Some(path) = path else {
            return self.invalid(format!("there is no member `{name}` here"), span);
        };
        for index in path {
            if let Kind::Record(record) = place.ty.kind {
                let field = &self.target.records[record].fields[index];
                place = place.part(&field.ty, &Term::int(field.offset), field.bits);
                place.member = self.member_name(record, index);
            }
        }
        Ok(place)
    }

    /// Indexing an array by name does not count as taking its address.
    fn element(&mut self, index: &'a BinaryOperatorExpression, span: Span) -> Result<Place> {
        let has_effects = Survey::of_expression(&index.rhs).has_effects;
        let base = match self.place(&index.lhs)? {
            Some(array) if let Kind::Array(element, _) = array.ty.kind.clone() => {
                let array = if has_effects { self.pinned(array, span) } else { array };
                let distance = self.integer(&index.rhs)?.1.times(&self.size_of(&element, span)?);
                return Ok(array.part(&element, &distance, None));
            }
            Some(place) => self.read(&place, span)?,
            None => self.rvalue(&index.lhs)?,
        };
        let base = if has_effects { self.saved(base, span) } else { base };
        let position = self.rvalue(&index.rhs)?;
        if let Some(element) = base.ty.pointee() {
            return Ok(Place::at(element.clone(), self.moved(&base, &position, false, span)?));
        }
        let pointer = self.operate(&BinaryOperator::Plus, &base, &position, span)?;
        self.dereference(&pointer, span)
    }

    /// The same place, in a form that later effects leave alone.
    pub fn pinned(&mut self, mut place: Place, span: Span) -> Place {
        if let Home::Memory { pointer, .. } = &mut place.home {
            let saved = self.saved(Value::pointer_to(Kind::Void.into(), pointer.clone()), span);
            saved.as_pointer().inspect(|(_, saved)| pointer.clone_from(saved));
        }
        place
    }

    pub fn address_of(&mut self, place: &Place, span: Span) -> Result<Pointer> {
        match &place.home {
            Home::Memory { pointer, bits: None, object } => {
                if let Some(object) = object
                    .filter(|_| self.mode != Mode::Silent || self.report.operators().is_some())
                {
                    self.unit.objects[object].address_taken = true;
                }
                self.note_addressed(place);
                self.note_written(place);
                Ok(self.wrapped(pointer.clone(), span))
            }
            Home::Memory { .. } => self.invalid("a bit-field has no address", span),
            Home::Variables(_) => self.unsupported("taking an address in this way", span),
        }
    }

    pub fn cell(&self, ty: &Type, span: Span) -> Result<Cell> {
        match ty.kind {
            Kind::Int(Integer { rank: Rank::Bits(_), .. }) => {
                self.unsupported("an object with the type of a wide bit-field", span)
            }
            Kind::Int(integer) => Ok(Cell::Int(self.target.int_type(integer))),
            Kind::Float { bytes } => Ok(Cell::Int(IntType::unsigned(8 * bytes as u32))),
            Kind::Pointer(_) => Ok(Cell::Pointer { bytes: self.target.pointer_bytes() }),
            Kind::Unsupported(ref name) => self.unsupported(name, span),
            _ => self.invalid("this has no value", span),
        }
    }

    /// Copies the bytes of a scalar, whatever they mean.
    pub(super) fn copy_scalar(
        &mut self,
        to: &Pointer,
        from: &Pointer,
        ty: &Type,
        span: Span,
    ) -> Result<()> {
        let cell = self.cell(ty, span)?;
        let [source, target] = [from, to].map(|pointer| Place::at(ty.clone(), pointer.clone()));
        let datum = self.load(from, cell, &source, span);
        self.store(to, cell, &target, datum, span);
        Ok(())
    }

    fn load(&mut self, from: &Pointer, cell: Cell, place: &Place, span: Span) -> Datum {
        let ty = &place.ty;
        let name = self.unique("(read)");
        let into = match cell {
            Cell::Int(ty) => Datum { value: self.variable(&name, ty.range()), object: None },
            Cell::Pointer { .. } => {
                let mut terms = self.variables(&name, ty).data.terms();
                Datum { value: terms.remove(1), object: terms.pop() }
            }
        };
        if self.is_modular() {
            self.flat_load(&into.value, &from.offset, cell, place, span);
            return into;
        }
        let alignment = ty.pointee().map_or(1, |pointee| self.target.alignment(pointee));
        let volatile = ty.volatile && self.mode == Mode::Run;
        let load = Load { from: from.clone(), cell, into: into.clone(), alignment, volatile };
        self.note_access(from);
        let object = from.object.as_int().and_then(|own| usize::try_from(own).ok());
        let is_steady =
            object.is_some_and(|own| own != ADDRESS && self.unit.objects[own].volatile.is_empty());
        if volatile && !is_steady || object == Some(ADDRESS) {
            self.premise(Premise::VolatileRead(self.library.blamed(place.span)));
        }
        match self.mode {
            Mode::Atom => self.unit.atom_loads.push(load),
            _ => self.memory(Operation::Load(load), span),
        }
        into
    }

    fn store(&mut self, to: &Pointer, cell: Cell, place: &Place, datum: Datum, span: Span) {
        if self.is_modular() {
            return self.flat_store(&to.offset, datum.value, cell, place, span);
        }
        self.note_access(to);
        self.memory(Operation::Store { to: to.clone(), cell, datum }, span);
    }

    /// An access to the start of a named object cannot be invalid.
    fn note_access(&mut self, pointer: &Pointer) {
        if pointer.object.as_int().is_none()
            || !pointer.offset.is_zero().is_true()
            || pointer.is_null().is_true()
        {
            self.assume(Assumption::ValidMemory);
        }
    }

    pub fn read(&mut self, place: &Place, span: Span) -> Result<Value> {
        let ty = place.ty.unqualified();
        self.refuse_atomic_record(place, span)?;
        if let (Some(pointer), Kind::Int(_)) = (place.pointer(), &ty.kind)
            && let Some(status) = self.read_status_register(pointer, place, span)?
        {
            return self.convert(status, &ty, span);
        }
        let data = match (&place.home, &ty.kind) {
            (_, Kind::Array(..) | Kind::Function(_)) => {
                return Ok(Value {
                    ty: place.ty.clone().decayed(),
                    data: Data::Pointer(self.address_of(place, span)?),
                });
            }
            (_, Kind::Unsupported(name)) => return self.unsupported(name, span),
            (_, Kind::Void) => Data::Nothing,
            (Home::Variables(data), _) => data.clone(),
            (Home::Memory { pointer, .. }, Kind::Record(_))
                if place.ty.volatile && self.mode == Mode::Run =>
            {
                // A value has no qualifiers, so the reads are made now.
                let copy = self.automatic("(read)", &ty, false, span)?;
                let bytes = self.address_of(&copy, span)?;
                self.copy_object(&bytes, pointer, &place.ty, span)?;
                Data::Pointer(bytes)
            }
            (Home::Memory { pointer, .. }, Kind::Record(_)) => Data::Pointer(pointer.clone()),
            (Home::Memory { pointer, bits: Some(bits), .. }, Kind::Int(integer)) => {
                let container = self.load(pointer, Cell::Int(bits.container()), place, span).value;
                let (unit, mask) = self.bits_in_container(*bits);
                let own = match self.request.environment {
                    Environment::Execution => {
                        combined(BitKind::And, *bits, container, Term::int(mask))
                    }
                    _ => container,
                };
                return Ok(self.bit_field_value(*integer, *bits, &own.div_by(&unit)));
            }
            (Home::Memory { pointer, .. }, kind) => {
                match (self.load(pointer, self.cell(&ty, span)?, place, span), kind) {
                    (Datum { value, object: Some(object) }, _) => {
                        Data::Pointer(Pointer { object, offset: value })
                    }
                    (Datum { value, .. }, Kind::Int(Integer::BOOL)) => {
                        Data::Int(value.is_nonzero().indicator())
                    }
                    (Datum { value, .. }, Kind::Int(_)) => Data::Int(value),
                    _ => Data::Nothing,
                }
            }
        };
        Ok(Value { ty, data })
    }

    /// The value of a bit-field's lowest bit, and of all its bits.
    fn bits_in_container(&self, bits: BitField) -> (Int, Int) {
        let unit = power_of_two(bits.low_bits(self.target.dialect.machine.is_big_endian));
        (unit.clone(), (power_of_two(bits.width) - 1u8) * unit)
    }

    /// The low bits of `raw`, in the type that the bit-field is promoted to.
    fn bit_field_value(&self, declared: Integer, bits: BitField, raw: &Term) -> Value {
        let is_whole = bits.width == self.target.int_type(declared).bits;
        let is_as_clang = self.target.dialect.is_clang
            || self.request.environment == Environment::Bare && !self.is_modular();
        let promoted = match u64::from(bits.width).cmp(&(8 * self.target.int_bytes())) {
            Ordering::Less => Integer::INT,
            Ordering::Equal => Integer { rank: Rank::Int, ..declared },
            Ordering::Greater if is_whole || is_as_clang => declared,
            Ordering::Greater => Integer { rank: Rank::Bits(bits.width), ..declared },
        };
        Value::int(
            promoted,
            raw.wrap(IntType { bits: bits.width, signed: declared.signed, mathematical: false }),
        )
    }

    /// Converts and stores a value, and returns what the place then holds.
    pub fn write(&mut self, place: &Place, value: Value, span: Span) -> Result<Value> {
        if matches!(place.ty.kind, Kind::Array(..) | Kind::Function(_) | Kind::Void) {
            return self.invalid("this cannot be assigned to", span);
        }
        self.note_written(place);
        self.refuse_atomic_record(place, span)?;
        let value = self.convert(value, &place.ty, span)?;
        let (pointer, bits) = match &place.home {
            Home::Variables(variables) => {
                self.set(variables, &value.data, span);
                return Ok(Value { data: variables.clone(), ..value });
            }
            Home::Memory { pointer, bits, .. } => (pointer, bits),
        };
        self.write_status_register(pointer, place, &value, span)?;
        // The value is used twice, and an undefined one must be the same both times.
        let has_inputs = value.data.terms().iter().any(|term| term.contains(Term::is_input));
        let value =
            if has_inputs { Cow::Owned(self.saved(value, span)) } else { Cow::Borrowed(&value) };
        let datum = match (&value.data, &value.ty.kind, bits) {
            (Data::Pointer(from), Kind::Record(_), _) => {
                self.copy_object(pointer, from, &value.ty, span)?;
                return Ok(Value { ty: value.ty.clone(), data: Data::Pointer(pointer.clone()) });
            }
            (Data::Int(new), Kind::Int(integer), Some(bits)) => {
                let (cell, (unit, mask)) =
                    (Cell::Int(bits.container()), self.bits_in_container(*bits));
                let neighbours = self.read_neighbours(pointer, *bits, span)?;
                let old = self
                    .load(pointer, cell, &Place { ty: value.ty.clone(), ..place.clone() }, span)
                    .value;
                let [old_field, new_field] =
                    [&old.div_by(&unit), new].map(|raw| raw.wrap(IntType::unsigned(bits.width)));
                // An execution follows single bits through masks, where the others are not yet set.
                let updated = if self.request.environment == Environment::Execution {
                    let others = combined(
                        BitKind::And,
                        *bits,
                        old,
                        Term::int(bits.container().max() - mask),
                    );
                    combined(BitKind::Or, *bits, others, new_field.scale(unit))
                } else {
                    (&old + &(&new_field - &old_field).scale(unit)).wrap(bits.container())
                };
                self.store(pointer, cell, place, Datum { value: updated, object: None }, span);
                self.write_back(neighbours, span)?;
                return Ok(self.bit_field_value(*integer, *bits, new));
            }
            (Data::Int(term), ..) => Datum { value: term.clone(), object: None },
            (Data::Pointer(stored), ..) => {
                Datum { value: stored.offset.clone(), object: Some(stored.object.clone()) }
            }
            (Data::Nothing, ..) => {
                let bits = IntType::unsigned(8 * self.cell(&place.ty, span)?.bytes() as u32);
                let (name, any) =
                    (self.unique("(temporary)"), self.undefined(bits.range(), FLOATING, span));
                let bytes = self.variable(&name, bits.range());
                self.set(&Data::Int(bytes.clone()), &Data::Int(any), span);
                Datum { value: bytes, object: None }
            }
        };
        self.store(pointer, self.cell(&place.ty, span)?, place, datum, span);
        Ok(value.into_owned())
    }
}

fn combined(kind: BitKind, bits: BitField, a: Term, b: Term) -> Term {
    Term::bitwise(BitOp::exact(kind, bits.container()), &[a, b])
}
