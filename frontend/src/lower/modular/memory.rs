//! Pointers as addresses, and the instructions on memory.

use bwbv_cfg::memory::{ADDRESS, Cell, Pointer};
use bwbv_cfg::project::{Access, Instruction, Source};
use bwbv_cfg::{IntType, Span, Term};

use crate::error::Result;
use crate::lower::value::{Data, Place};
use crate::lower::{Lowerer, Mode};
use crate::types::Type;

pub fn flat(address: Term) -> Pointer {
    Pointer { object: Term::int(ADDRESS), offset: address }
}

impl Lowerer<'_> {
    pub fn pointer_variable(&mut self, name: &str, ty: &Type) -> Pointer {
        let variable = self.variable(name, self.pointer_range());
        self.note_origin(&variable, ty.pointee().unwrap_or(ty));
        flat(variable)
    }

    pub fn set_pointer(&mut self, variable: &Term, value: &Term, span: Span) {
        if variable != value {
            self.inherit_origins(variable, value);
            self.instruct(Instruction::Assign(variable.clone(), value.clone()), span);
        }
    }

    pub fn expose(&mut self, address: &Term, span: Span) {
        if self.is_modular() && address.as_int().is_none() {
            self.instruct(Instruction::Expose(address.clone()), span);
        }
    }

    /// An integer, as the address that a pointer holds.
    pub fn conjured(&mut self, address: Term, span: Span) -> Term {
        if !self.is_modular() || self.mode != Mode::Run || address.as_int().is_some() {
            return address;
        }
        let name = self.unique("(temporary)");
        let pointer = self.variable(&name, self.pointer_range());
        self.inherit_origins(&pointer, &address);
        self.instruct(Instruction::Conjure(pointer.clone(), address), span);
        pointer
    }

    pub fn give_any_value(&mut self, variables: &Data, span: Span) {
        if let Some(variable) = variables.terms().pop() {
            let source = self.state().source;
            self.instruct(Instruction::Arbitrary(variable, source), span);
        }
    }

    /// Lowers code whose arbitrary values come from `source`.
    pub(super) fn deciding<T>(&mut self, source: Source, body: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.state().source, source, body)
    }

    fn access(&mut self, cell: Cell, place: &Place) -> Access {
        Access {
            class: self.class_of(place),
            cell,
            is_volatile: place.ty.volatile,
            place: place.span,
        }
    }

    pub fn flat_load(
        &mut self,
        into: &Term,
        address: &Term,
        cell: Cell,
        place: &Place,
        span: Span,
    ) {
        let access = self.access(cell, place);
        self.instruct(
            Instruction::Load { into: into.clone(), address: address.clone(), access },
            span,
        );
    }

    pub fn flat_store(
        &mut self,
        address: &Term,
        value: Term,
        cell: Cell,
        place: &Place,
        span: Span,
    ) {
        let access = self.access(cell, place);
        self.instruct(Instruction::Store { address: address.clone(), value, access }, span);
    }

    pub fn flat_copy(&mut self, to: &Pointer, from: &Pointer, ty: &Type, size: Term, span: Span) {
        if !self.volatile_bytes(ty, 0).is_empty() {
            // The pointers in it are no longer followed.
            self.expose(&from.offset, span);
            self.expose(&to.offset, span);
            return self.fill_arbitrarily(to, ty, size, span);
        }
        let (to, from, classes) =
            (to.offset.clone(), from.offset.clone(), self.classes_in(ty, false));
        self.instruct(Instruction::Copy { to, from, size, classes }, span);
    }

    pub fn flat_fill(&mut self, to: &Pointer, ty: &Type, size: Term, byte: Term, span: Span) {
        let classes = self.classes_in(ty, false);
        self.instruct(Instruction::Fill { to: to.offset.clone(), byte, size, classes }, span);
    }

    /// Each byte gets a value of its own, since the term is undefined.
    pub(super) fn fill_arbitrarily(&mut self, to: &Pointer, ty: &Type, size: Term, span: Span) {
        let byte = self.undefined(IntType::unsigned(8).range(), "an unknown byte", span);
        self.flat_fill(to, ty, size, byte, span);
    }

    /// A local of a fixed size keeps its address for the whole call.
    pub fn flat_local(
        &mut self,
        name: &str,
        ty: &Type,
        size: Term,
        zeroed: bool,
        span: Span,
    ) -> Result<Place> {
        if self.state().is_initialising {
            return self.unsupported("a temporary object in the initialiser of a global", span);
        }
        let unique = self.unique(name);
        let pointer = self.pointer_variable(&unique, &ty.clone().pointer());
        let allocation = Instruction::Allocate {
            into: pointer.offset.clone(),
            size: size.clone(),
            is_heap: false,
        };
        if size.as_int().is_some() {
            self.in_prologue(|this| this.instruct(allocation, span))?;
        } else {
            self.instruct(allocation, span);
        }
        if zeroed {
            self.flat_fill(&pointer, ty, size, Term::int(0), span);
        } else {
            self.fill_arbitrarily(&pointer, ty, size, span);
        }
        Ok(Place::at(ty.clone(), pointer))
    }
}
