//! Initialisers, with designators and elided braces (C11 6.7.9).

use std::ops::RangeInclusive;

use bwbv_cfg::memory::{NULL, Pointer, Storage};
use bwbv_cfg::{Span, Term};
use lang_c::ast::{Constant, Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::padding::Members;
use crate::Arbitrary;
use crate::error::Result;
use crate::lower::names::Symbol;
use crate::lower::value::{Home, Place, Value};
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::OMITTED;
use crate::survey::Survey;
use crate::types::{BitField, Kind, Length, Type};

#[derive(Clone)]
struct Part {
    ty: Type,
    offset: u64,
    bits: Option<BitField>,
}

/// One part of the object and its value. Without an expression, the part is zeroed again.
struct Entry<'a> {
    part: Part,
    value: Option<&'a Node<Expression>>,
}

/// An aggregate, and which of its members or elements comes next.
type Cursor = (Part, u64);

#[derive(Default)]
struct Plan<'a> {
    entries: Vec<Entry<'a>>,
    /// One past the last byte that is given a value.
    end: u64,
    members: Members,
}

impl Plan<'_> {
    /// Compilers take `{0}` and `{}` to clear the whole object.
    fn is_one_zero(&self) -> bool {
        let is_zero = |value: &Node<Expression>| {
            matches!(&value.node, Expression::Constant(own)
                if matches!(&own.node, Constant::Integer(own) if &*own.number == "0"))
        };
        self.entries.len() <= 1 && self.entries.iter().all(|own| own.value.is_none_or(is_zero))
    }

    /// One past the start of the last part that has a value of its own.
    fn explicit_end(&self) -> u64 {
        self.entries.iter().map(|own| own.part.offset + 1).max().unwrap_or(0)
    }
}

fn is_string_for(ty: &Type, value: &Node<Expression>) -> bool {
    matches!((&ty.kind, &value.node), (Kind::Array(element, _), Expression::StringLiteral(_)) if element.integer().is_some())
}

impl<'a> Lowerer<'a> {
    /// Gives an array of unknown length the length of its initialiser.
    pub fn completed(
        &mut self,
        name: &str,
        ty: Type,
        initializer: Option<&'a Node<Initializer>>,
    ) -> Result<Type> {
        let (Some(initializer), Kind::Array(element, Length::Unknown)) = (initializer, &ty.kind)
        else {
            return Ok(ty);
        };
        let (mut plan, whole) = (Plan::default(), Part { ty: ty.clone(), offset: 0, bits: None });
        if Survey::of_initializer(initializer).mentioned.contains(name) {
            // The array is not declared yet, and only the types of the values count here.
            let start = Value::pointer_to((**element).clone(), Pointer::to(NULL));
            self.in_scope(|this| {
                this.bind(name, Symbol::Constant(start));
                this.plan(&mut plan, whole, initializer)
            })?;
        } else {
            self.plan(&mut plan, whole, initializer)?;
        }
        Ok(self.with_length(ty, &plan))
    }

    fn with_length(&self, mut ty: Type, plan: &Plan) -> Type {
        if let Kind::Array(element, length @ Length::Unknown) = &mut ty.kind {
            *length =
                Length::Fixed(plan.end.div_ceil(self.target.size(element).unwrap_or(1).max(1)));
        }
        ty
    }

    /// Stores the initialiser's values in a place that, if it is an aggregate, is zeroed already.
    /// Returns the value of a scalar.
    pub fn initialize(
        &mut self,
        place: &Place,
        initializer: &'a Node<Initializer>,
    ) -> Result<Option<Value>> {
        let mut plan = Plan::default();
        self.plan(&mut plan, Part { ty: place.ty.clone(), offset: 0, bits: None }, initializer)?;
        self.carry_out(place, plan, span_of(initializer))
    }

    pub(super) fn compound_literal(
        &mut self,
        ty: Type,
        items: &'a [Node<InitializerListItem>],
        span: Span,
    ) -> Result<Place> {
        let is_empty = matches!(items, [only]
            if matches!(&only.node.initializer.node, Initializer::Expression(value)
                if matches!(&value.node, Expression::StringLiteral(text) if Self::string_text(&text.node) == OMITTED)));
        let (mut plan, items) = (Plan::default(), if is_empty { &[] } else { items });
        self.plan_list(&mut plan, Part { ty: ty.clone(), offset: 0, bits: None }, items)?;
        let ty = self.with_length(ty, &plan);
        let is_static = self.is_at_file_scope() && self.mode == Mode::Run;
        let place = if is_static {
            let name = self.unique("(literal)");
            self.at_startup(|this| this.static_place(&name, &ty, true, span))?
        } else {
            self.automatic("(literal)", &ty, true, span)?
        };
        if is_static && self.request.arbitrary != Arbitrary::None && !ty.is_read_only() {
            self.pass_over(|this| this.carry_out(&place, plan, span))?;
            self.start_arbitrarily("(literal)", &place, span);
        } else {
            self.carry_out(&place, plan, span)?;
        }
        Ok(place)
    }

    fn carry_out(&mut self, place: &Place, plan: Plan<'a>, span: Span) -> Result<Option<Value>> {
        if self.target.size(&place.ty).is_some_and(|size| size < plan.end) {
            let object = if let Home::Memory { object, .. } = place.home { object } else { None };
            match object.map(|object| &mut self.unit.objects[object].storage) {
                Some(Storage::Static { size }) => *size = plan.end,
                _ => return self.unsupported("an initialiser for a flexible array member", span),
            }
        }
        self.refuse_unclear_overrides(&plan)?;
        let is_copy = plan
            .entries
            .first()
            .is_some_and(|own| own.value.is_some() && own.part.ty.kind == place.ty.kind);
        if !is_copy && !plan.is_one_zero() {
            self.spoil_padding(place, &plan.members, plan.explicit_end(), span)?;
        }
        let mut last = None;
        for Entry { part, value } in plan.entries {
            self.check_limits(span)?;
            let target = place.part(&part.ty, &Term::int(part.offset), part.bits);
            match value {
                None => self.zero(&target, span)?,
                Some(string) if is_string_for(&part.ty, string) => {
                    self.store_string(&target, string)?
                }
                Some(expression) => {
                    let value = self.rvalue(expression)?;
                    last = Some(self.write(&target, value, span_of(expression))?);
                }
            }
        }
        Ok(last.filter(|_| !place.ty.is_aggregate()))
    }

    /// Compilers differ on what is left of a side effect, or of a whole struct, that a later
    /// designator overrides.
    fn refuse_unclear_overrides(&self, plan: &Plan<'a>) -> Result<()> {
        let bits = |Entry { part, .. }: &Entry| {
            let start = 8 * part.offset + part.bits.map_or(0, |own| own.shift.into());
            let whole = || 8 * self.target.size(&part.ty).unwrap_or(0);
            start..start + part.bits.map_or_else(whole, |own| own.width.into())
        };
        let mut first_later = u64::MAX;
        for (index, entry) in plan.entries.iter().enumerate().rev() {
            let own = bits(entry);
            let overlaps =
                |later: &Entry| bits(later).start < own.end && own.start < bits(later).end;
            if let Some(value) = entry.value.filter(|_| first_later < own.end)
                && (matches!(entry.part.ty.kind, Kind::Record(_))
                    || Survey::of_expression(value).has_effects)
                && plan.entries[index + 1..].iter().any(overlaps)
            {
                return self
                    .unsupported("overriding such a value in an initialiser", span_of(value));
            }
            first_later = first_later.min(own.start);
        }
        Ok(())
    }

    fn plan(
        &mut self,
        plan: &mut Plan<'a>,
        part: Part,
        initializer: &'a Node<Initializer>,
    ) -> Result<()> {
        match &initializer.node {
            Initializer::List(items) => self.plan_list(plan, part, items),
            Initializer::Expression(value) => self.plan_value(plan, part, value),
        }
    }

    fn plan_value(
        &mut self,
        plan: &mut Plan<'a>,
        part: Part,
        value: &'a Node<Expression>,
    ) -> Result<()> {
        let size = match (self.target.size(&part.ty), part.bits) {
            (_, Some(bits)) => u64::from(bits.container().bits / 8),
            (Some(size), _) => size,
            (None, _) => {
                let ty = self.type_of(value)?;
                self.target.size(&ty).unwrap_or(0)
            }
        };
        if part.offset < plan.end && is_string_for(&part.ty, value) {
            plan.entries.push(Entry { part: part.clone(), value: None });
        }
        plan.end = plan.end.max(part.offset + size);
        plan.entries.push(Entry { part, value: Some(value) });
        Ok(())
    }

    fn plan_list(
        &mut self,
        plan: &mut Plan<'a>,
        whole: Part,
        items: &'a [Node<InitializerListItem>],
    ) -> Result<()> {
        // A list replaces all that earlier designators put in its part.
        if whole.offset < plan.end || !whole.ty.is_aggregate() && items.is_empty() {
            plan.entries.push(Entry { part: whole.clone(), value: None });
        }
        match items.first().map(|first| &*first.node.initializer) {
            Some(first) if whole.ty.may_alias && !whole.ty.is_aggregate() && items.len() > 1 => {
                return self.unsupported("the initialiser of a vector", span_of(first));
            }
            Some(first) if !whole.ty.is_aggregate() => return self.plan(plan, whole, first),
            Some(Node { node: Initializer::Expression(value), .. })
                if is_string_for(&whole.ty, value) =>
            {
                return self.plan_value(plan, whole, value);
            }
            _ => {}
        }
        let mut cursors: Vec<Cursor> = vec![(whole.clone(), 0)];
        for item in items {
            let mut repeats = 0;
            if !item.node.designation.is_empty() {
                cursors.truncate(1);
                repeats = self.designate(&mut cursors, &item.node.designation)?;
            }
            if repeats > 0 && Survey::of_initializer(&item.node.initializer).has_effects {
                return self.unsupported(
                    "a range of elements with a side effect in its value",
                    span_of(item),
                );
            }
            let start = cursors.clone();
            for repeat in 0..=repeats {
                self.check_limits(span_of(item))?;
                cursors.clone_from(&start);
                cursors.last_mut().into_iter().for_each(|cursor| cursor.1 += repeat);
                self.plan_next(plan, &mut cursors, &item.node.initializer)?;
            }
            if repeats > 0 && cursors.len() > start.len() && self.target.dialect.is_clang {
                return self.unsupported("a range of aggregates without braces", span_of(item));
            }
        }
        plan.end = plan.end.max(whole.offset + self.target.size(&whole.ty).unwrap_or(0));
        Ok(())
    }

    /// Gives the initialiser to the next part that can take it. As in gcc, a surplus one is dropped.
    fn plan_next(
        &mut self,
        plan: &mut Plan<'a>,
        cursors: &mut Vec<Cursor>,
        initializer: &'a Node<Initializer>,
    ) -> Result<()> {
        loop {
            let Some(part) = cursors.last().and_then(|cursor| self.current(cursor)) else {
                if cursors.len() == 1 {
                    return Ok(());
                }
                cursors.pop();
                self.step(cursors);
                continue;
            };
            let fits = match (&initializer.node, &part.ty.kind) {
                (Initializer::Expression(value), Kind::Record(_)) => {
                    self.type_of(value)?.kind == part.ty.kind
                }
                (Initializer::Expression(value), _) if is_string_for(&part.ty, value) => true,
                (Initializer::Expression(value), Kind::Array(element, _)) => {
                    if matches!(self.type_of(value)?.kind, Kind::Array(own, _) if own.kind == element.kind)
                    {
                        return self
                            .unsupported("an array as the value of an array", span_of(value));
                    }
                    false
                }
                _ => true,
            };
            if fits {
                self.switch_members(plan, cursors);
                self.step(cursors);
                return self.plan(plan, part, initializer);
            }
            if self.target.size(&part.ty) == Some(0) {
                return self.unsupported("a value for an empty aggregate", span_of(initializer));
            }
            cursors.push((part, 0));
        }
    }

    /// A union whose value goes to another member than before starts again from zeros.
    fn switch_members(&self, plan: &mut Plan<'a>, cursors: &[Cursor]) {
        for (whole, index) in cursors {
            if let Kind::Record(record) = whole.ty.kind
                && self.target.records[record].is_union
                && plan
                    .members
                    .insert((whole.offset, record), *index)
                    .is_some_and(|earlier| earlier != *index)
            {
                plan.entries.push(Entry { part: whole.clone(), value: None });
            }
        }
    }

    fn current(&self, (whole, index): &Cursor) -> Option<Part> {
        match &whole.ty.kind {
            Kind::Array(_, Length::Fixed(length)) if index >= length => None,
            Kind::Array(element, _) => {
                let offset = index
                    .checked_mul(self.target.size(element)?)
                    .filter(|offset| *offset < 1 << 47)?;
                Some(Part { ty: (**element).clone(), offset: whole.offset + offset, bits: None })
            }
            Kind::Record(record) => {
                let field =
                    self.target.records[*record].fields.get(usize::try_from(*index).ok()?)?;
                Some(Part {
                    ty: field.ty.clone(),
                    offset: whole.offset + field.offset,
                    bits: field.bits,
                })
            }
            _ => None,
        }
    }

    /// Moves past the current part. A union takes one value.
    fn step(&self, cursors: &mut [Cursor]) {
        if let Some((whole, index)) = cursors.last_mut() {
            let is_union = matches!(whole.ty.kind, Kind::Record(record) if self.target.records[record].is_union);
            *index = if is_union { u64::MAX } else { index.saturating_add(1) };
        }
    }

    /// Points the cursors at the designated part, and returns how many more a range covers.
    fn designate(
        &mut self,
        cursors: &mut Vec<Cursor>,
        designators: &'a [Node<Designator>],
    ) -> Result<u64> {
        let mut repeats = 0;
        for (position, designator) in designators.iter().enumerate() {
            let span = span_of(designator);
            if repeats > 0 {
                return self.unsupported("a designator after a range", span);
            }
            let outer = if position == 0 {
                cursors.pop().map(|(part, _)| part)
            } else {
                cursors.last().and_then(|c| self.current(c))
            };
            let path = match (&designator.node, outer.as_ref().map(|outer| &outer.ty.kind)) {
                (Designator::Member(name), Some(Kind::Record(record))) => self
                    .target
                    .member_path(*record, &name.node.name)
                    .map(|path| path.into_iter().map(|i| i as u64).collect()),
                (Designator::Index(index), Some(Kind::Array(..))) => {
                    self.indices(index, index)?.map(|range| vec![*range.start()])
                }
                (Designator::Range(range), Some(Kind::Array(..))) => {
                    self.indices(&range.node.from, &range.node.to)?.map(|range| {
                        repeats = range.end() - range.start();
                        vec![*range.start()]
                    })
                }
                _ => None,
            };
            let mut part = outer.filter(|_| path.is_some());
            for index in path.unwrap_or_default() {
                cursors.extend(part.map(|part| (part, index)));
                part = cursors.last().and_then(|cursor| self.current(cursor));
            }
            if part.is_none() {
                return self.invalid("the designator names no part of the object", span);
            }
        }
        Ok(repeats)
    }

    fn indices(
        &mut self,
        first: &'a Node<Expression>,
        last: &'a Node<Expression>,
    ) -> Result<Option<RangeInclusive<u64>>> {
        let (first, last) =
            (u32::try_from(self.constant(first)?).ok(), u32::try_from(self.constant(last)?).ok());
        Ok(first
            .zip(last)
            .filter(|(first, last)| first <= last)
            .map(|(first, last)| first.into()..=last.into()))
    }
}
