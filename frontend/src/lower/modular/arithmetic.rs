//! Arithmetic on the machine's integers and on flat pointers.

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::project::{Instruction, Overflow};
use bwbv_cfg::{BitKind, IntType, Interval, Span, Term, power_of_two};
use lang_c::ast::Expression;
use lang_c::span::Node;

use crate::lower::expression::bitwise;
use crate::lower::{Lowerer, Mode};
use crate::types::{Kind, Type};

impl<'a> Lowerer<'a> {
    /// A bit-level operator. A whole project has no use for the modes that leave it open.
    pub fn applied(&self, kind: BitKind, ty: IntType, operands: &[Term]) -> Term {
        let count =
            operands.get(1).and_then(Term::as_int).and_then(|count| u32::try_from(count).ok());
        match count.filter(|count| kind == BitKind::ShiftLeft && *count < ty.bits) {
            _ if !self.is_modular() => bitwise(kind, ty, operands),
            Some(count) => operands[0].scale(power_of_two(count)),
            None => bwbv_bwb::interpret(&bitwise(kind, ty, operands)),
        }
    }

    fn exact_if(&mut self, value: &Term, range: &Interval, overflow: Overflow, span: Span) {
        let holds = self.flow.guard().implies(&value.within(range));
        if holds.as_bool().is_none() {
            self.instruct(Instruction::Exact(holds, overflow), span);
        }
    }

    pub fn note_exact(&mut self, result: &Term, ty: IntType, span: Span) {
        let overflow = if ty.signed { Overflow::Signed } else { Overflow::Unsigned };
        self.exact_if(result, &ty.machine_range(), overflow, span);
    }

    /// A short step never takes a pointer across an end of the address space. A long one wraps.
    pub fn wrapped(&mut self, pointer: Pointer, span: Span) -> Pointer {
        if !self.is_modular() || self.mode != Mode::Run {
            return pointer;
        }
        let word = self.target.int_type(self.target.word(false));
        let short = power_of_two(if word.bits == 64 { 48 } else { word.bits * 5 / 8 });
        if Interval::between(-&short, word.max() + &short).includes(pointer.offset.range()) {
            return pointer;
        }
        self.exact_if(&pointer.offset, &word.machine_range(), Overflow::Pointer, span);
        Pointer { offset: pointer.offset.wrap(word), ..pointer }
    }

    /// Two pointers into one object are less than half the address space apart.
    pub fn note_distance(&mut self, a: &Term, b: &Term, span: Span) {
        if b.as_int().is_some() {
            return self.expose(a, span);
        }
        let range = self.target.int_type(self.target.word(true)).machine_range();
        self.instruct(
            Instruction::Assume(self.flow.guard().implies(&(a - b).within(&range))),
            span,
        );
    }

    /// Nothing is known of a vector's value, as of a floating-point one.
    pub fn vector(&mut self, element: &Type, size: &'a [Node<Expression>]) -> Option<Type> {
        let is_number = matches!(element.kind, Kind::Int(_) | Kind::Float { .. });
        let size = size.first().filter(|_| self.is_modular() && is_number)?;
        let bytes = u64::try_from(self.constant(size).ok()?)
            .ok()
            .filter(|bytes| (1..=256).contains(bytes))?;
        Some(Type { may_alias: true, ..Kind::Float { bytes }.into() })
    }
}
