//! Labels as values. Those of one function are the offsets of an object without bytes.

use bwbv_cfg::memory::{Pointer, Storage};
use bwbv_cfg::{Action, Span, Term};
use itertools::Itertools;
use lang_c::ast::Expression;
use lang_c::span::Node;

use crate::Assumption;
use crate::error::Result;
use crate::lower::value::Value;
use crate::lower::{Lowerer, span_of};
use crate::normalise::COMPUTED_GOTO;
use crate::survey::stand_in;
use crate::types::Kind;

impl<'a> Lowerer<'a> {
    fn label_pointer(&mut self, index: usize) -> Pointer {
        let function = self.frame.function.clone();
        let known = self.flow.label_objects.get(&function).copied();
        let name = format!("(labels)#{function}");
        let object = known.unwrap_or_else(|| self.object(&name, None, Storage::None));
        self.flow.label_objects.insert(function, object);
        Pointer::to(object).advanced(&Term::int(index))
    }

    /// Where labels lie is the compiler's choice, so their offsets tell no order or distance.
    pub fn is_label(&self, pointer: &Pointer) -> Term {
        let objects = self.flow.label_objects.values().sorted();
        Term::any(objects.map(|object| pointer.object.is(*object)))
    }

    pub fn label_address(&mut self, label: &str, span: Span) -> Result<Value> {
        match self.frame.survey.label_addresses.iter().position(|own| *own == label) {
            Some(index) => Ok(Value::pointer_to(Kind::Void.into(), self.label_pointer(index))),
            None => self.invalid("a label has an address only in its function", span),
        }
    }

    /// Lowers a statement if it is a computed `goto`, and returns whether it is.
    pub(super) fn jump_to_address(&mut self, statement: &'a Node<Expression>) -> Result<bool> {
        let Expression::Comma(operands) = &statement.node else { return Ok(false) };
        let is_jump = |first: &Node<Expression>| match &first.node {
            Expression::Call(call) => stand_in(&call.node).first() == Some(&COMPUTED_GOTO),
            _ => false,
        };
        if self.is_modular() || !operands.first().is_some_and(is_jump) {
            return Ok(false);
        }
        let span = span_of(statement);
        let target = operands[1..].iter().try_fold(Value::void(), |_, own| self.rvalue(own))?;
        let target = self.pointer_argument(&target, span)?.1;
        for (index, label) in self.frame.survey.clone().label_addresses.iter().enumerate() {
            let own = self.label_pointer(index);
            // An address that has been an integer may be that of any label.
            let is_there =
                target.object.equals(&own.object).and(&target.offset.equals(&own.offset));
            let is_there = self.decided_if(&!&target.is_numeric(), &is_there, COMPUTED_GOTO, span);
            let (there, elsewhere) = self.branch(&is_there, span);
            self.resume(there);
            self.goto(label, span);
            self.resume(elsewhere);
        }
        self.assume(Assumption::ValidMemory);
        self.emit(Action::Assume(Term::bool(false)), span);
        Ok(true)
    }
}
