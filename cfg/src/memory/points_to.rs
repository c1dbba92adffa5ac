//! A flow-insensitive points-to analysis (Andersen, 1994), with a congruence for each offset.

use std::collections::BTreeSet;

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::overwritten::{Links, is_unused, links_set_at_once};
use super::{ADDRESS, Cell, Load, NULL, OUTSIDE, Operation, Pointer, Storage};
use crate::{Action, Congruence, Int, Map, Node, Op, Set, Term, Unit, floor_mod, gcd};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Targets {
    pub objects: BTreeSet<usize>,
    /// The pointer may also be an arbitrary one, into any object whose address is taken.
    pub wild: bool,
}

impl Targets {
    fn only(object: usize) -> Self {
        Self { objects: BTreeSet::from([object]), wild: false }
    }

    fn wild() -> Self {
        Self { objects: BTreeSet::from([NULL, OUTSIDE]), wild: true }
    }

    fn absorb(&mut self, other: &Self) -> bool {
        let before = (self.objects.len(), self.wild);
        self.objects.extend(&other.objects);
        self.wild |= other.wild;
        before != (self.objects.len(), self.wild)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub cell: Cell,
    pub offset: Congruence,
    pub writes: bool,
}

impl Access {
    fn is_pointer(&self) -> bool {
        matches!(self.cell, Cell::Pointer { .. })
    }

    fn overlaps(&self, other: &Self) -> bool {
        let modulus = gcd(&self.offset.modulus, &other.offset.modulus);
        let starts_inside = |outer: &Self, inner: &Self| {
            let distance = &inner.offset.residue - &outer.offset.residue;
            let distance =
                if modulus.is_zero() { distance } else { floor_mod(&distance, &modulus) };
            Int::ZERO <= distance && distance < Int::from(outer.cell.bytes())
        };
        starts_inside(self, other) || starts_inside(other, self)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub accesses: Set<Access>,
    /// The targets of all pointers that are stored here.
    pointers: Targets,
    /// The targets and offsets of those that each tracked access stores.
    fields: Map<Access, (Targets, Option<Congruence>)>,
    /// Some cell may hold a value that no store put there.
    arbitrary: bool,
    has_untracked_pointer: bool,
    /// If instances start with arbitrary values: the pointer cells where those are never read.
    set_at_once: Option<Links>,
}

pub struct PointsTo<'a> {
    unit: &'a Unit,
    tells_fields_apart: bool,
    follows_bytes: bool,
    targets: FxHashMap<Term, Targets>,
    values: FxHashMap<Term, Congruence>,
    pub contents: Vec<Contents>,
    /// The objects whose addresses may have become integers.
    exposed: Targets,
    /// Bytes are read that may be those of any pointer.
    reads_punned_pointer: bool,
    changed: bool,
}

impl<'a> PointsTo<'a> {
    pub fn of(unit: &'a Unit, precision: &super::Precision) -> Self {
        let contents = unit.objects.iter().enumerate().map(|(number, object)| Contents {
            arbitrary: object.storage == Storage::Foreign
                || !object.volatile.is_empty()
                || precision.arbitrary.contains(&number),
            pointers: match precision.arbitrary_links.contains(&number) {
                true => at_start(unit),
                false => Targets::default(),
            },
            ..Contents::default()
        });
        let mut exposed = if precision.exposes_all { at_start(unit) } else { Targets::default() };
        exposed.objects.extend(&precision.exposed);
        let mut analysis = Self {
            unit,
            tells_fields_apart: precision.tells_fields_apart,
            follows_bytes: precision.follows_bytes,
            targets: FxHashMap::default(),
            values: FxHashMap::default(),
            contents: contents.collect(),
            exposed,
            reads_punned_pointer: false,
            changed: unit
                .graph
                .edge_weights()
                .any(|e| matches!(e.action, crate::Operation::Memory(_))),
        };
        let starts = unit.procedures.iter().map(|procedure| procedure.entry).chain([unit.entry]);
        let edges =
            unit.reachable_from(starts).into_iter().flat_map(|point| unit.graph.edges(point));
        let edges: Vec<_> =
            edges.filter(|e| !is_unused(unit, &e.weight().action, e.target())).collect();
        for edge in &edges {
            if let crate::Operation::Memory(allocation @ Operation::Allocate { object, .. }) =
                &edge.weight().action
                && let Some(links) = links_set_at_once(unit, allocation, edge.target())
            {
                let known = &mut analysis.contents[*object].set_at_once;
                *known = Some(known.as_ref().map_or_else(|| links.clone(), |other| other & &links));
            }
        }
        analysis.changed |= !unit.atom_loads.is_empty();
        while std::mem::take(&mut analysis.changed) {
            edges.iter().for_each(|edge| analysis.transfer(&edge.weight().action));
            unit.atom_loads.iter().for_each(|load| analysis.load(load));
        }
        analysis
    }

    pub fn targets(&self, object: &Term) -> Targets {
        match object.node() {
            Node::Int(number) => (usize::try_from(number).ok())
                .filter(|number| *number < self.contents.len())
                .map(Targets::only)
                .unwrap_or_default(),
            Node::App(Op::Ite, operands) => {
                let mut targets = self.targets(&operands[1]);
                targets.absorb(&self.targets(&operands[2]));
                targets
            }
            _ => self.targets.get(object).cloned().unwrap_or_default(),
        }
    }

    /// The values of a term; none while one of its variables has no value yet.
    pub fn values(&self, term: &Term) -> Option<Congruence> {
        self.values_within(term, 12)
    }

    fn values_within(&self, term: &Term, depth: u32) -> Option<Congruence> {
        let inner = |term| self.values_within(term, depth - 1);
        match term.node() {
            Node::Int(value) => Some(Congruence::exactly(value.clone())),
            Node::Var(_) if !term.is_input() => self.values.get(term).cloned(),
            _ if depth == 0 => Some(Congruence::ANY),
            Node::Sum(sum) => (sum.summands().iter())
                .try_fold(Congruence::exactly(sum.constant.clone()), |total, (atom, factor)| {
                    Some(total.plus(factor, &inner(atom)?))
                }),
            Node::App(Op::Ite, operands) => {
                operands[1..].iter().filter_map(inner).reduce(|a, b| a.join(&b))
            }
            _ if let Some((dividend, modulus)) = term.as_division(Op::Mod) => {
                let values = inner(dividend)?;
                let exact = values.modulus.is_zero();
                let rest = values.modulo(modulus);
                Some(if exact { Congruence::exactly(rest.residue) } else { rest })
            }
            _ => Some(Congruence::ANY),
        }
    }

    /// The objects that an access through `pointer` may reach without being tracked there.
    pub fn untracked(&self, pointer: &Pointer) -> BTreeSet<usize> {
        let targets = self.targets(&pointer.object);
        let all = self.unit.objects.iter().enumerate();
        let taken =
            all.filter(|(_, o)| targets.wild && o.address_taken && o.storage != Storage::None);
        taken.map(|(number, _)| number).filter(|number| !targets.objects.contains(number)).collect()
    }

    /// The objects that `pointer` may reach when it is a computed numeric address.
    pub fn forgeable(&self, pointer: &Pointer) -> BTreeSet<usize> {
        let computed = self.values(&pointer.offset).is_some_and(|values| !values.modulus.is_zero());
        if computed && self.targets(&pointer.object).objects.contains(&ADDRESS) {
            let mut targets = self.exposed.clone();
            if self.reads_punned_pointer {
                targets.absorb(&Targets::wild());
            }
            self.with_bytes(&targets)
        } else {
            BTreeSet::new()
        }
    }

    fn with_bytes(&self, targets: &Targets) -> BTreeSet<usize> {
        let objects = self.unit.objects.iter().enumerate();
        let reached = objects.filter(|(number, object)| {
            object.storage != Storage::None
                && (targets.objects.contains(number) || targets.wild && object.address_taken)
        });
        reached.map(|(number, _)| number).collect()
    }

    /// The objects that the program's own stores may have made reachable from those of `pointer`,
    /// also by addresses that it keeps as integers.
    pub fn reachable_beyond(&self, pointer: &Pointer) -> BTreeSet<usize> {
        let mut sources = self.with_bytes(&self.targets(&pointer.object));
        if self.follows_bytes {
            sources.extend(self.forgeable(pointer));
        }
        let is_written =
            |object: &usize| self.contents[*object].accesses.iter().any(|access| access.writes);
        let mut beyond =
            if sources.iter().any(is_written) { self.exposed.clone() } else { Targets::default() };
        sources.extend(self.with_bytes(&beyond));
        while sources
            .iter()
            .fold(false, |grew, o| beyond.absorb(&self.contents[*o].pointers) | grew)
        {
            sources = self.with_bytes(&beyond);
        }
        self.with_bytes(&beyond)
    }

    /// The objects, functions among them, whose addresses can be found from a pointer.
    pub fn found_from(&self, pointer: &Pointer) -> BTreeSet<usize> {
        let mut found = self.targets(&pointer.object);
        for object in &self.with_bytes(&found) | &self.reachable_beyond(pointer) {
            found.absorb(&self.contents[object].pointers);
        }
        found.objects
    }

    /// Whether the program reads a pointer from an object that `pointer` may lead into.
    pub fn reads_pointer_at(&self, pointer: &Pointer) -> bool {
        let objects = self.with_bytes(&self.targets(&pointer.object));
        let mut accesses = objects.iter().flat_map(|own| &self.contents[*own].accesses);
        accesses.any(|access| access.is_pointer() && !access.writes)
    }

    pub fn exposed(&self) -> &BTreeSet<usize> {
        &self.exposed.objects
    }

    fn transfer(&mut self, operation: &crate::Operation) {
        match operation {
            crate::Operation::Plain(Action::Assign(variable, value)) => {
                self.assign(variable, value)
            }
            crate::Operation::Plain(_) => {}
            crate::Operation::Memory(operation) => self.memory(operation),
            crate::Operation::Call { procedure, arguments, results } => {
                let callee = &self.unit.procedures[*procedure];
                let passed = callee.parameters.iter().zip(arguments);
                for (variable, value) in passed.chain(results.iter().zip(&callee.results)) {
                    self.assign(variable, value);
                }
            }
        }
    }

    fn assign(&mut self, variable: &Term, value: &Term) {
        self.point(variable, &self.targets(value));
        self.hold(variable, self.values(value));
    }

    fn point(&mut self, variable: &Term, targets: &Targets) {
        self.changed |= self.targets.entry(variable.clone()).or_default().absorb(targets);
    }

    fn hold(&mut self, variable: &Term, values: Option<Congruence>) {
        let mut known = self.values.get(variable).cloned();
        self.changed |= widen(&mut known, values);
        self.values.extend(known.map(|known| (variable.clone(), known)));
    }

    fn make_arbitrary(&mut self, objects: BTreeSet<usize>) {
        for object in objects {
            self.changed |= !std::mem::replace(&mut self.contents[object].arbitrary, true);
        }
    }

    fn memory(&mut self, operation: &Operation) {
        match operation {
            Operation::Allocate { object, number, .. } => {
                self.point(number, &Targets::only(*object))
            }
            Operation::Release(_) | Operation::Free(_) => {}
            Operation::Load(load) => self.load(load),
            Operation::Store { to, cell, datum } => {
                let stored =
                    datum.object.as_ref().map(|o| (self.targets(o), self.values(&datum.value)));
                for (object, access) in self.access(to, *cell, true) {
                    if let Some((targets, offsets)) = &stored
                        && self.is_recorded(object)
                    {
                        // Whoever knows that address can read the pointer there.
                        self.changed |=
                            object == ADDRESS && self.follows_bytes && self.exposed.absorb(targets);
                        let contents = &mut self.contents[object];
                        self.changed |= contents.pointers.absorb(targets);
                        let field = contents.fields.entry(access).or_default();
                        self.changed |= field.0.absorb(targets);
                        self.changed |= widen(&mut field.1, offsets.clone());
                    }
                }
                let others = &self.untracked(to) | &self.forgeable(to);
                for (object, (targets, _)) in itertools::iproduct!(&others, &stored) {
                    let contents = &mut self.contents[*object];
                    self.changed |= contents.pointers.absorb(targets);
                    self.changed |= !std::mem::replace(&mut contents.has_untracked_pointer, true);
                }
                self.make_arbitrary(others);
            }
            Operation::Arbitrary { into, alignment, at_entry, .. } => {
                let targets = if *at_entry { at_start(self.unit) } else { Targets::wild() };
                self.point(&into.object, &targets);
                self.hold(&into.offset, Some(Congruence::new(Int::ZERO, (*alignment).into())));
            }
            Operation::Clobber { pointer, .. } => {
                self.make_arbitrary(self.with_bytes(&self.targets(&pointer.object)));
                self.make_arbitrary(&self.reachable_beyond(pointer) | &self.forgeable(pointer));
            }
            Operation::Expose(pointer) => {
                self.changed |= self.exposed.absorb(&self.targets(&pointer.object));
            }
        }
    }

    /// No access through a null pointer is valid, and the fields of all types would meet there.
    fn is_recorded(&self, object: usize) -> bool {
        object != NULL || !self.tells_fields_apart
    }

    /// Records an access in each object that it can reach, and returns those.
    fn access(&mut self, pointer: &Pointer, cell: Cell, writes: bool) -> Vec<(usize, Access)> {
        let Some(offset) = self.values(&pointer.offset) else { return Vec::new() };
        let access = Access { cell, offset, writes };
        let objects = self.targets(&pointer.object).objects;
        for &object in &objects {
            self.changed |=
                self.is_recorded(object) && self.contents[object].accesses.insert(access.clone());
        }
        objects.into_iter().map(|object| (object, access.clone())).collect()
    }

    fn load(&mut self, load: &Load) {
        let Load { into, .. } = load;
        for (object, access) in self.access(&load.from, load.cell, false) {
            let contents = &self.contents[object];
            let punned = contents.accesses.iter().any(|other| {
                other.writes && other.is_pointer() != access.is_pointer() && other.overlaps(&access)
            });
            let Some(number) = &into.object else {
                self.changed |= punned && self.exposed.absorb(&contents.pointers);
                continue;
            };
            // An untracked store makes its object arbitrary, and may have written any field.
            let is_mixed = contents.arbitrary || !self.tells_fields_apart;
            let mut pointers =
                if is_mixed { contents.pointers.clone() } else { Targets::default() };
            let mut offsets = None;
            for (store, field) in &contents.fields {
                if is_mixed || store.overlaps(&access) {
                    pointers.absorb(&field.0);
                    widen(&mut offsets, field.1.clone());
                }
            }
            let is_unset = contents.set_at_once.as_ref().is_some_and(|links| {
                let Congruence { residue, modulus } = &access.offset;
                !modulus.is_zero() || !links.contains(&(residue.clone(), access.cell))
            });
            let arbitrary = contents.arbitrary || is_unset || object == ADDRESS;
            self.point(number, &pointers);
            self.point(number, &Targets::only(NULL));
            self.hold(&into.value, offsets);
            self.hold(&into.value, Some(Congruence::exactly(Int::ZERO)));
            if arbitrary {
                self.point(number, &Targets::wild());
                self.hold(&into.value, Some(Congruence::new(Int::ZERO, load.alignment.into())));
            }
            if punned {
                self.note_punned_pointer();
                self.point(number, &Targets::only(ADDRESS));
                self.hold(&into.value, Some(Congruence::ANY));
            }
        }
        if into.object.is_none() {
            self.hold(&into.value, Some(Congruence::ANY));
            if !self.reads_punned_pointer && self.may_meet_untracked_pointer(&load.from) {
                self.note_punned_pointer();
            }
        }
    }

    /// Whether a read may find a stored pointer, where the read or the store is not tracked.
    fn may_meet_untracked_pointer(&self, from: &Pointer) -> bool {
        let tracked = self.targets(&from.object).objects;
        let mixed = tracked.into_iter().filter(|own| self.contents[*own].has_untracked_pointer);
        let mut objects = mixed.chain(self.untracked(from)).chain(self.forgeable(from));
        objects.any(|own| self.contents[own].pointers.objects.iter().any(|target| *target > NULL))
    }

    fn note_punned_pointer(&mut self) {
        self.changed |=
            self.follows_bytes && !std::mem::replace(&mut self.reads_punned_pointer, true);
    }
}

/// What an argument of the entry function can point to.
pub fn at_start(unit: &Unit) -> Targets {
    let existing = unit.objects.iter().enumerate().filter(|(_, object)| {
        object.address_taken
            && matches!(object.storage, Storage::Static { .. } | Storage::Foreign | Storage::None)
    });
    Targets {
        objects: existing.map(|(number, _)| number).chain([NULL, OUTSIDE]).collect(),
        wild: false,
    }
}

fn widen(known: &mut Option<Congruence>, more: Option<Congruence>) -> bool {
    let joined = known.iter().cloned().chain(more).reduce(|a, b| a.join(&b));
    std::mem::replace(known, joined) != *known
}
