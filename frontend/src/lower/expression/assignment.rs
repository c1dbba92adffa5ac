//! Assignments in the source, each of which adds a state to the trace.

use bwbv_cfg::{Action, Note, Span, Term};
use lang_c::ast::{BinaryOperator, BinaryOperatorExpression, Expression};
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::value::{Data, Home, Place, Value};
use crate::lower::{Lowerer, Mode, span_of};
use crate::survey::Survey;
use crate::types::Integer;

impl<'a> Lowerer<'a> {
    /// `=`, or with `applied`, a compound assignment.
    pub(super) fn assignment(
        &mut self,
        binary: &'a BinaryOperatorExpression,
        applied: Option<&BinaryOperator>,
        span: Span,
    ) -> Result<Value> {
        self.note_order([&binary.lhs, &binary.rhs], span);
        let mut place = self.lvalue(&binary.lhs)?;
        if Survey::of_expression(&binary.rhs).has_effects {
            place = self.pinned(place, span);
        }
        let value = self.rvalue(&binary.rhs)?;
        let Some(operator) = applied else { return self.assign(&binary.lhs, &place, value, span) };
        self.update(&place, span, |this| {
            let old = this.read(&place, span)?;
            let result = this.operate(operator, &old, &value, span)?;
            let operands = [(&*binary.lhs, &old), (&*binary.rhs, &value)];
            this.record_operator(&result, span, &operands, applied, true);
            this.assign(&binary.lhs, &place, result, span)
        })
    }

    pub(super) fn increment(
        &mut self,
        target: &'a Node<Expression>,
        operator: &BinaryOperator,
        yields_old: bool,
        span: Span,
    ) -> Result<Value> {
        let place = self.lvalue(target)?;
        self.update(&place, span, |this| {
            let mut old = this.read(&place, span)?;
            if yields_old && matches!(place.home, Home::Variables(_)) {
                old = this.saved(old, span);
            }
            let new =
                this.operate(operator, &old, &Value::int(Integer::INT, Term::int(1)), span)?;
            let new = this.assign(target, &place, new, span)?;
            match yields_old {
                // clang does not promote a bit-field's old value by its width.
                true if this.target.dialect.is_clang => this.convert(old, &place.ty, span),
                true => Ok(old),
                false => Ok(new),
            }
        })
    }

    fn assign(
        &mut self,
        target: &Node<Expression>,
        place: &Place,
        value: Value,
        span: Span,
    ) -> Result<Value> {
        if self.mode == Mode::Atom {
            return self.invalid("an atom cannot have side effects; is `==` meant?", span);
        }
        if place.ty.constant {
            self.warn("a write to a const object is taken as an ordinary write", span);
        }
        let stored = self.write(place, value, span)?;
        if !self.is_modular() {
            self.note_assigned(&self.map.text(span_of(target)), &stored, span);
        }
        self.observe(span);
        Ok(stored)
    }

    pub fn note_assigned(&mut self, target: &str, value: &Value, span: Span) {
        let (target, value) = match (&value.data, value.as_pointer()) {
            (Data::Int(term), _) => (target.into(), term.clone()),
            (_, Some((_, pointer))) => (format!("{target}.offset").into(), pointer.offset.clone()),
            _ => return,
        };
        self.emit(Action::Note(Note::Assigned { target, value }), span);
    }
}
