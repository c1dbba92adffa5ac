//! The classes of accesses, and which of them a cast or a union lays over each other.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use bwbv_cfg::project::{Class, is_pointer};
use bwbv_cfg::{Linear, Term};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lower::value::{Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::types::{Kind, Length, Type};

/// The bytes that the cells of one class take in an object. An array counts as one stretch.
type Cells = Rc<[(Range<i64>, Class)]>;

/// The type of an object, and how far into it a pointer leads, if that is a constant.
type Origin = (Type, Option<i64>);

const UNBOUNDED: i64 = 1 << 60;

#[derive(Default)]
pub struct Types {
    names: FxHashMap<usize, Arc<str>>,
    cells: FxHashMap<usize, Cells>,
    /// What each pointer of the current function was seen to point into.
    origins: FxHashMap<Term, Vec<Origin>>,
    /// The casts that have been noted, by their types' names and their distance.
    casts: FxHashSet<(String, String, Option<i64>)>,
}

impl Types {
    pub fn forget_variables(&mut self) {
        self.origins.clear();
    }
}

impl Lowerer<'_> {
    /// A name that is the same in every unit: the tag, or else the names of the members.
    fn record_name(&mut self, record: usize) -> Arc<str> {
        if let Some(name) = self.state().types.names.get(&record) {
            return name.clone();
        }
        let own = &self.target.records[record];
        let members =
            || format!("{{{}}}", own.fields.iter().flat_map(|field| &field.name).join(","));
        let (name, is_complete): (Arc<str>, _) =
            (own.tag.clone().unwrap_or_else(members).into(), own.size.is_some());
        self.state().types.names.extend(is_complete.then(|| (record, name.clone())));
        name
    }

    fn type_key(&mut self, ty: &Type) -> String {
        match &ty.innermost().kind {
            Kind::Void | Kind::Unsupported(_) => String::new(),
            Kind::Int(integer) => match self.target.int_type(*integer).bits {
                8 => Class::BYTES.into(),
                bits => format!("i{bits}"),
            },
            Kind::Float { bytes } => format!("f{bytes}"),
            Kind::Pointer(pointee) => format!("*{}", self.type_key(pointee)),
            Kind::Record(record) => format!("struct {}", self.record_name(*record)),
            Kind::Function(_) | Kind::Array(..) => "()".into(),
        }
    }

    fn own_member_name(&mut self, record: usize, index: usize) -> Arc<str> {
        let (whole, field) = (self.record_name(record), &self.target.records[record].fields[index]);
        // Bit-fields share their bytes.
        let name =
            if field.bits.is_some() { "(bits)" } else { field.name.as_deref().unwrap_or("") };
        format!("{whole}.{name}").into()
    }

    pub fn member_name(&mut self, record: usize, index: usize) -> Option<Arc<str>> {
        if !self.is_modular() || self.mode != Mode::Run {
            return None;
        }
        // The members of a union are noted as puns when its cells are first asked for.
        self.cells_of(&Kind::Record(record).into(), None);
        Some(self.own_member_name(record, index))
    }

    pub(super) fn class(&mut self, ty: &Type, member: Option<Arc<str>>) -> Class {
        match member {
            _ if ty.may_alias => Class::bytes(),
            Some(bits) if bits.ends_with(".(bits)") => Class::new(Some(bits), "bits"),
            member => Class::new(member, &self.type_key(ty)),
        }
    }

    pub(super) fn class_of(&mut self, place: &Place) -> Class {
        self.class(&place.ty, place.member.clone())
    }

    fn cells_of(&mut self, ty: &Type, member: Option<Arc<str>>) -> Cells {
        let size = self
            .target
            .size(ty)
            .filter(|size| *size > 0 && !matches!(ty.kind, Kind::Array(_, Length::Fixed(1))));
        let whole = 0..size.map_or(UNBOUNDED, |size| size as i64);
        match &ty.kind {
            Kind::Void | Kind::Function(_) | Kind::Unsupported(_) => Rc::new([]),
            Kind::Array(element, _) => self
                .cells_of(element, member)
                .iter()
                .map(|(_, class)| (whole.clone(), class.clone()))
                .collect(),
            Kind::Record(record) if !ty.may_alias => self.record_cells(*record),
            _ => Rc::new([(whole, self.class(ty, member))]),
        }
    }

    fn record_cells(&mut self, record: usize) -> Cells {
        if let Some(cells) = self.state().types.cells.get(&record) {
            return cells.clone();
        }
        let own = self.target.records[record].clone();
        let mut members: Vec<Cells> = Vec::new();
        for (index, field) in own.fields.iter().enumerate() {
            let (name, offset) = (self.own_member_name(record, index), field.offset as i64);
            let cells = self.cells_of(&field.ty, Some(name));
            let moved = cells
                .iter()
                .map(|(bytes, class)| (bytes.start + offset..bytes.end + offset, class.clone()));
            members.push(moved.collect());
        }
        for (a, b) in members.iter().filter(|_| own.is_union).tuple_combinations() {
            self.overlay(a, b, 0);
        }
        let cells: Cells =
            members.iter().flat_map(|cells| cells.iter().cloned()).unique().collect();
        self.state().types.cells.extend(own.size.map(|_| (record, cells.clone())));
        cells
    }

    /// The classes in an object. `is_untyped` says that the bytes may be any other object's too.
    pub(super) fn classes_in(&mut self, ty: &Type, is_untyped: bool) -> Arc<[Class]> {
        let cells = self.cells_of(ty, None);
        let own = cells.iter().map(|(_, class)| class.clone());
        own.chain((is_untyped || cells.is_empty()).then(Class::bytes)).unique().collect()
    }

    /// Notes the puns that come of laying `upper` over `lower`, `distance` bytes into it.
    fn overlay(&mut self, lower: &Cells, upper: &Cells, distance: i64) {
        let puns = &mut self.state().module.typing.puns;
        for ((below, a), (above, b)) in lower.iter().cartesian_product(upper.iter()) {
            let overlaps = below.start < above.end + distance && above.start + distance < below.end;
            if overlaps && a != b && !a.is_untyped() && !b.is_untyped() {
                puns.insert((a.clone(), b.clone()));
            }
        }
    }

    pub fn note_addressed(&mut self, place: &Place) {
        if let (Some(modular), Some(member)) = (&mut self.modular, &place.member) {
            modular.module.typing.addressed.insert(member.clone());
        }
    }

    pub fn note_origin(&mut self, pointer: &Term, pointee: &Type) {
        self.state()
            .types
            .origins
            .entry(pointer.clone())
            .or_insert_with(|| vec![(pointee.clone(), Some(0))]);
    }

    fn origins_of(&mut self, address: &Term) -> Vec<Origin> {
        let sum = Linear::of(address);
        let is_constant = matches!(sum.summands(), [(only, _)] if is_pointer(only));
        let distance = i64::try_from(&sum.constant)
            .ok()
            .filter(|bytes| is_constant && bytes.unsigned_abs() < 1 << 40);
        let origins = &self.state().types.origins;
        let known = Term::subterms([address])
            .filter(|term| is_pointer(term))
            .filter_map(|term| origins.get(term));
        known
            .flatten()
            .map(|(ty, own)| (ty.clone(), own.zip(distance).map(|(a, b)| a + b)))
            .collect()
    }

    /// A pointer without a type of its own, such as `void *`, keeps the types that it came from.
    pub(super) fn inherit_origins(&mut self, variable: &Term, value: &Term) {
        let inherited = self.origins_of(value);
        let own = self.state().types.origins.entry(variable.clone()).or_default();
        for origin in inherited {
            if !own.iter().any(|(ty, _)| ty.kind == origin.0.kind) {
                own.push(origin);
            }
        }
    }

    pub fn note_cast(&mut self, value: &Value, to: &Type) {
        let Some((from, pointer)) =
            value.as_pointer().filter(|_| self.is_modular() && self.mode == Mode::Run)
        else {
            return;
        };
        let is_generic = |name: &str| name.is_empty() || name == Class::BYTES;
        let (source, target) = (self.type_key(from), self.type_key(to));
        if source == target || is_generic(&target) {
            return;
        }
        let mut origins = self.origins_of(&pointer.offset);
        origins.retain(|(_, distance)| is_generic(&source) || *distance == Some(0));
        origins.push((from.clone(), Some(0)));
        // Two casts of one `void *` give two views of its object.
        if source.is_empty()
            && let Some(known) = self.state().types.origins.get_mut(&pointer.offset)
            && !known.iter().any(|(ty, _)| ty.kind == to.kind)
        {
            known.push((to.clone(), Some(0)));
        }
        for (ty, distance) in origins {
            let source = self.type_key(&ty);
            // A step of unknown length to the same type leads to another element.
            if source == target && distance.is_none()
                || !self.state().types.casts.insert((source.clone(), target.clone(), distance))
            {
                continue;
            }
            let [mut lower, mut upper] = [&ty, to].map(|ty| self.cells_of(ty, None));
            if source == Class::BYTES {
                let members = upper.iter().filter_map(|(_, class)| class.member().cloned());
                self.state().module.typing.overlaid.extend(members);
            }
            // A pointer to a scalar may walk over all the rest.
            for (cells, ty) in [(&mut lower, &ty), (&mut upper, to)] {
                let is_scalar = !matches!(ty.innermost().kind, Kind::Record(_));
                if distance.is_none_or(|bytes| is_scalar && bytes >= 0) {
                    *cells = cells.iter().map(|(_, class)| (0..UNBOUNDED, class.clone())).collect();
                }
            }
            self.overlay(&lower, &upper, distance.unwrap_or(0));
        }
    }
}
