//! Definitions of structs, unions and enums, laid out as gcc does.

use bwbv_cfg::{Int, Span, Term};
use lang_c::ast::{EnumType, StructDeclaration, StructKind, StructType};
use lang_c::span::Node;

use super::Symbol;
use super::attributes::Attributes;
use super::declarator::{Declared, Specifiers};
use crate::error::Result;
use crate::lower::value::Value;
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::{PACK, UNDERLYING};
use crate::types::{BitField, EnumOrigin, Field, Integer, Kind, Length, Rank, Record, Type};

/// A record whose members are being placed.
struct Packer {
    record: Record,
    packed: bool,
    /// The largest alignment that `#pragma pack` allows.
    cap: Option<u64>,
    next_bit: u64,
    size_bits: u64,
    /// Words for the type of a member that has no size that we know.
    opaque: Option<String>,
}

/// Adjacent bit-fields are one memory location (C11, 3.14).
fn find_neighbours(fields: &mut [Field]) {
    const WIDEST_ACCESS: u64 = 8;
    let end_of = |field: &Field| {
        field.offset + field.bits.map_or(0, |bits| u64::from(bits.container().bits / 8))
    };
    for run in fields.chunk_by_mut(|a, b| a.bits.is_some() && b.bits.is_some()) {
        let (start, end) = (run[0].offset, end_of(&run[run.len() - 1]));
        for field in run {
            let [before, after] = [field.offset - start, end.saturating_sub(end_of(field))]
                .map(|bytes| bytes.min(WIDEST_ACCESS - 1) as u8);
            field.bits.iter_mut().for_each(|bits| bits.neighbours = (before, after));
        }
    }
}

impl<'a> Lowerer<'a> {
    /// `struct S;` alone hides an `S` of an outer scope.
    pub(super) fn declare_tag(&mut self, tag: &str, span: Span) {
        if !self.scope().tags.contains_key(tag) {
            self.target.records.push(Record::default());
            let ty = Kind::Record(self.target.records.len() - 1).into();
            self.add_tag(tag, ty, span);
        }
    }

    fn add_tag(&mut self, tag: &str, ty: Type, span: Span) {
        self.scope().tags.insert(tag.into(), ty);
        self.scope().tag_starts.insert(tag.into(), span.start);
    }

    /// How many scopes a use of a tag sees. That of the file is complete before a body is lowered.
    fn scopes_seen(&self, tag: &str, span: Span) -> usize {
        let start = self.names.tables.scope.tag_starts.get(tag);
        let is_later = start.is_some_and(|start| *start > span.start) && self.mode != Mode::Atom;
        if is_later { self.frame.scopes.0.len().max(1) } else { usize::MAX }
    }

    pub(super) fn record(
        &mut self,
        node: &'a Node<StructType>,
        attributes: &Attributes<'a>,
    ) -> Result<Type> {
        let StructType { kind, identifier, declarations } = &node.node;
        let tag = identifier.as_ref().map(|tag| &tag.node.name);
        let visible = match tag {
            Some(tag) if declarations.is_none() => self.scopes_seen(tag, span_of(node)),
            _ => 1,
        };
        let known =
            tag.and_then(|tag| self.scopes().take(visible).find_map(|scope| scope.tags.get(tag)));
        let index = match known.map(|ty| &ty.kind) {
            Some(kind @ Kind::Unsupported(_)) if declarations.is_none() => {
                return Ok(kind.clone().into());
            }
            Some(Kind::Record(index)) => *index,
            _ => {
                self.target.records.push(Record::default());
                self.target.records.len() - 1
            }
        };
        let ty = Type::from(Kind::Record(index));
        if let Some(tag) = tag
            && !self.scopes().take(visible).any(|scope| scope.tags.contains_key(tag))
        {
            self.add_tag(tag, ty.clone(), span_of(node));
        }
        let Some(declarations) = declarations else { return Ok(ty) };
        let dialect = self.target.dialect;
        let cap = match attributes.get(PACK) {
            // gcc lays a record out at its end.
            Some([first, last]) => {
                u64::try_from(self.constant(if dialect.is_clang { first } else { last })?).ok()
            }
            _ => None,
        };
        let cap = cap.filter(|cap| *cap > 0).or(dialect.largest_member_alignment);
        let cap = cap.or((dialect.packs_structs && dialect.is_clang).then_some(1));
        let record = Record {
            tag: tag.cloned(),
            is_union: kind.node == StructKind::Union,
            alignment: 1,
            ..Record::default()
        };
        let mut packer = Packer {
            record,
            packed: attributes.has("packed") || dialect.packs_structs && !dialect.is_clang,
            cap,
            next_bit: 0,
            size_bits: 0,
            opaque: None,
        };
        for declaration in declarations {
            let StructDeclaration::Field(field) = &declaration.node else { continue };
            let specifiers = Specifiers::of_type(&field.node.specifiers);
            let base = self.base_type(&specifiers)?;
            let is_untagged = specifiers.record().is_some_and(|record| record.identifier.is_none());
            if field.node.declarators.is_empty() && is_untagged {
                let anonymous = self.declared(base.clone(), &specifiers, None)?;
                self.place_member(&mut packer, anonymous, None, span_of(field))?;
            } else if field.node.declarators.is_empty() && packer.record.is_union {
                // With -fms-extensions it is a member, which a union's layout may not show.
                packer.opaque = Some("a named type but no name".into());
            }
            for member in &field.node.declarators {
                let declared =
                    self.declared(base.clone(), &specifiers, member.node.declarator.as_ref())?;
                let width =
                    member.node.bit_width.as_ref().map(|width| self.constant(width)).transpose()?;
                // The parser drops the attributes of a member without a name.
                if declared.name.is_none() && self.map.text(span_of(field)).contains("__attribute")
                {
                    packer.opaque = Some("unnamed bits with an attribute".into());
                }
                self.place_member(&mut packer, declared, width, span_of(member))?;
            }
        }
        if let Some(what) = packer.opaque {
            let ty =
                Type::from(Kind::Unsupported(format!("a struct with a member of {what}").into()));
            self.scope().tags.extend(tag.map(|tag| (tag.clone(), ty.clone())));
            return Ok(ty);
        }
        let mut record = packer.record;
        if !record.is_union {
            find_neighbours(&mut record.fields);
        }
        record.alignment =
            record.alignment.max(self.requested_alignment(attributes, span_of(node))?.unwrap_or(1));
        record.size = Some(packer.size_bits.div_ceil(8).next_multiple_of(record.alignment));
        if self.target.records[index].size.is_some() {
            // Syntax may be lowered twice: once for its type, and once for its value.
            self.target.records.push(record);
            let ty = Type::from(Kind::Record(self.target.records.len() - 1));
            self.scope().tags.extend(tag.map(|tag| (tag.clone(), ty.clone())));
            return Ok(ty);
        }
        self.target.records[index] = record;
        self.claim_record(index, span_of(node));
        Ok(ty)
    }

    fn place_member(
        &mut self,
        packer: &mut Packer,
        member: Declared<'a>,
        width: Option<Int>,
        span: Span,
    ) -> Result<()> {
        const LARGEST: u64 = 1 << 44;
        let flexible = matches!(member.ty.kind, Kind::Array(_, Length::Unknown)).then_some(0);
        let Some(size) = self.target.size(&member.ty).or(flexible).filter(|size| *size < LARGEST)
        else {
            packer.opaque = Some(match &member.ty.kind {
                Kind::Unsupported(what) => format!("{what}, here or inside,"),
                _ => "such a type".into(),
            });
            return Ok(());
        };
        let natural = self.target.alignment(&member.ty);
        let packed = packer.packed || member.attributes.has("packed");
        let requested = self.requested_alignment(&member.attributes, span)?;
        let alignment = if packed { 1 } else { natural }
            .max(requested.unwrap_or(1))
            .min(packer.cap.unwrap_or(u64::MAX));
        let mut start = if packer.record.is_union { 0 } else { packer.next_bit };
        let width =
            match width.map(|width| u64::try_from(width).ok().filter(|width| *width <= 8 * size)) {
                Some(Some(width)) if member.ty.integer().is_some() => Some(width),
                Some(_) => return self.invalid("the bit-field does not fit an integer type", span),
                None => None,
            };
        // The compiler cannot be asked where a bit-field lies, and these rules differ among compilers.
        if width.is_some() && (requested.is_some() || member.ty.alignment.is_some()) {
            packer.opaque = Some("bits with an alignment of their own".into());
        }
        start = match width {
            Some(0) => {
                let cap = self
                    .target
                    .dialect
                    .largest_member_alignment
                    .filter(|_| !self.target.dialect.is_clang);
                start.next_multiple_of(8 * natural.min(cap.unwrap_or(u64::MAX)))
            }
            Some(width)
                if packed
                    || packer.cap.is_some()
                    || self.target.dialect.machine.bit_fields_straddle
                    || start % (8 * natural) + width <= 8 * size =>
            {
                start
            }
            _ => start.next_multiple_of(8 * alignment),
        };
        packer.next_bit = start + width.unwrap_or(8 * size);
        packer.size_bits = packer.size_bits.max(packer.next_bit);
        if packer.size_bits > 8 * LARGEST {
            packer.opaque = Some("such a size".into());
        }
        let machine = &self.target.dialect.machine;
        if member.name.is_none() && machine.unnamed_bit_fields_align {
            packer.record.alignment =
                packer.record.alignment.max(if width == Some(0) { natural } else { alignment });
        }
        if member.name.is_some() || width.is_none() {
            packer.record.alignment = packer.record.alignment.max(alignment);
            let shift = (start % 8) as u32;
            let bits =
                width.map(|width| BitField { shift, width: width as u32, neighbours: (0, 0) });
            if bits.is_some_and(|bits| bits.width == 0) {
                return self.invalid("a bit-field with a name needs a width", span);
            }
            packer.record.fields.push(Field {
                name: member.name.map(Into::into),
                ty: member.ty,
                offset: start / 8,
                bits,
            });
        }
        Ok(())
    }

    pub(super) fn enumeration(
        &mut self,
        node: &'a Node<EnumType>,
        attributes: &Attributes<'a>,
    ) -> Result<Type> {
        let tag = node.node.identifier.as_ref().map(|tag| &tag.node.name);
        let origin = EnumOrigin(Some(span_of(node)));
        let usual = Type { origin, ..Integer::unsigned(Rank::Int).into() };
        if node.node.enumerators.is_empty() {
            let known = tag.and_then(|tag| self.scopes().find_map(|scope| scope.tags.get(tag)));
            let known = known.cloned();
            self.names.early_enums.extend(tag.filter(|_| known.is_none()).cloned());
            return Ok(known.unwrap_or(usual));
        }
        if attributes.has("mode") {
            return self.unsupported("a mode attribute on an enum", span_of(node));
        }
        let mut values: Vec<(&String, Int)> = Vec::new();
        for enumerator in &node.node.enumerators {
            let value = match &enumerator.node.expression {
                Some(expression) => self.constant(expression)?,
                None => values.last().map_or(Int::ZERO, |(_, last)| last + 1u8),
            };
            values.push((&enumerator.node.identifier.node.name, value));
            let latest = &values[values.len() - 1..];
            self.define_enumerators(
                latest,
                self.smallest_holding(latest, self.target.int_bytes()),
                span_of(enumerator),
            )?;
        }
        let is_short = attributes.has("packed") || self.target.dialect.short_enums;
        let least = if is_short { 1 } else { self.target.int_bytes() };
        let mut integer =
            self.define_enumerators(&values, self.smallest_holding(&values, least), span_of(node))?;
        if let Some([fixed]) = attributes.get(UNDERLYING) {
            let Some(fixed) = self.type_under_sizeof(fixed)?.integer() else {
                return self.invalid("an enum needs an integer type", span_of(node));
            };
            integer = fixed;
            for (name, value) in &values {
                let constant =
                    Value::int(fixed, Term::int(self.target.int_type(fixed).wrap(value)));
                self.bind(name, Symbol::Constant(constant));
            }
        }
        self.claim_enum(integer, &values, span_of(node));
        let ty = Type { origin, ..integer.into() };
        if ty != usual && tag.is_some_and(|tag| self.names.early_enums.contains(tag)) {
            return self.unsupported(
                "an enum of this size or sign that is used before its body",
                span_of(node),
            );
        }
        self.scope().tags.extend(tag.map(|tag| (tag.clone(), ty.clone())));
        Ok(ty)
    }

    /// The type is unsigned unless a value is negative.
    fn smallest_holding(&self, values: &[(&String, Int)], least_bytes: u64) -> Option<Integer> {
        let signed = values.iter().any(|(_, value)| *value < Int::ZERO);
        let sizes = [1, 2, 4, 8].into_iter().filter(|bytes| *bytes >= least_bytes);
        sizes.filter_map(|bytes| self.target.sized(bytes, signed)).find(|integer| {
            let range = self.target.int_type(*integer).machine_range();
            values.iter().all(|(_, value)| range.contains(value))
        })
    }

    /// A constant is an `int` if it fits one, and has the enum's type otherwise.
    fn define_enumerators(
        &mut self,
        values: &[(&String, Int)],
        underlying: Option<Integer>,
        span: Span,
    ) -> Result<Integer> {
        let Some(underlying) = underlying else {
            return self.invalid("no integer type holds the enum's values", span);
        };
        let int_range = self.target.int_type(Integer::INT).machine_range();
        for (name, value) in values {
            let integer = if int_range.contains(value) { Integer::INT } else { underlying };
            let constant = Symbol::Constant(Value::int(integer, Term::int(value.clone())));
            self.bind(name, constant);
        }
        Ok(underlying)
    }
}
