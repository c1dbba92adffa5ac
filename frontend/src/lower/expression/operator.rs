//! Arithmetic, comparisons and bit-level operators on values.

use bwbv_cfg::memory::{ADDRESS, Operation, Pointer};
use bwbv_cfg::{Action, BitKind, BitOp, Int, IntType, Interval, Note, Span, Term};
use lang_c::ast::{BinaryOperator, Expression};
use lang_c::span::Node;

use super::convert::FLOATING;
use crate::Environment;
use crate::error::Result;
use crate::lower::value::{Data, Value};
use crate::lower::{Lowerer, span_of};
use crate::splice::{Operand, OperatorUse, Target};
use crate::survey::{Survey, identifier};
use crate::types::{Integer, Kind, Type};

fn bit_kind(operator: &BinaryOperator) -> Option<BitKind> {
    Some(match operator {
        BinaryOperator::BitwiseAnd => BitKind::And,
        BinaryOperator::BitwiseOr => BitKind::Or,
        BinaryOperator::BitwiseXor => BitKind::Xor,
        BinaryOperator::ShiftLeft => BitKind::ShiftLeft,
        BinaryOperator::ShiftRight => BitKind::ShiftRight,
        _ => return None,
    })
}

fn comparison(operator: &BinaryOperator) -> Option<fn(&Term, &Term) -> Term> {
    Some(match operator {
        BinaryOperator::Less => Term::below,
        BinaryOperator::Greater => Term::above,
        BinaryOperator::LessOrEqual => Term::at_most,
        BinaryOperator::GreaterOrEqual => Term::at_least,
        BinaryOperator::Equals => Term::equals,
        BinaryOperator::NotEquals => |a, b| !&a.equals(b),
        _ => return None,
    })
}

/// A constant expression is computed, as by any compiler. Another is left to the rules.
pub fn bitwise(kind: BitKind, ty: IntType, operands: &[Term]) -> Term {
    let opaque = operands.iter().any(|operand| operand.as_int().is_none());
    Term::bitwise(BitOp { kind, ty, opaque }, operands)
}

impl Lowerer<'_> {
    pub fn operate(
        &mut self,
        operator: &BinaryOperator,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Result<Value> {
        use BinaryOperator::{Minus, Plus};
        match (&left.ty.kind, &right.ty.kind) {
            (Kind::Unsupported(name), _) | (_, Kind::Unsupported(name)) => {
                self.unsupported(name, span)
            }
            (Kind::Int(a), Kind::Int(b)) => {
                let is_shift = bit_kind(operator).is_some_and(BitKind::is_shift);
                let integer =
                    if is_shift { self.target.promoted(*a) } else { self.target.common(*a, *b) };
                let a = self.as_integer(left, integer, span)?;
                let b = self.as_integer(right, if is_shift { *b } else { integer }, span)?;
                match comparison(operator) {
                    Some(compare) => Ok(Value::truth(&compare(&a, &b))),
                    None => {
                        Ok(Value::int(integer, self.arithmetic(operator, integer, &a, &b, span)?))
                    }
                }
            }
            (Kind::Float { .. } | Kind::Int(_), Kind::Float { .. } | Kind::Int(_)) => {
                if comparison(operator).is_some() {
                    return Ok(Value::int(Integer::INT, self.undefined_bit(FLOATING, span)));
                }
                let floats = [left, right].into_iter().filter(|value| value.is_float());
                Ok(floats.max_by_key(|value| self.target.size(&value.ty)).unwrap_or(left).clone())
            }
            (Kind::Int(_), Kind::Pointer(_)) if *operator == Plus => {
                self.operate(operator, right, left, span)
            }
            (Kind::Pointer(_), Kind::Int(_)) if matches!(operator, Plus | Minus) => {
                self.premise(crate::Premise::PointerArithmetic);
                let moved = self.moved(left, right, *operator == Minus, span)?;
                Ok(Value { ty: left.ty.clone(), data: Data::Pointer(self.wrapped(moved, span)) })
            }
            (Kind::Pointer(_), _) | (_, Kind::Pointer(_)) => {
                let ty = if left.as_pointer().is_some() { &left.ty } else { &right.ty };
                let (a, b) =
                    (self.convert(left.clone(), ty, span)?, self.convert(right.clone(), ty, span)?);
                match a.as_pointer().zip(b.as_pointer()) {
                    Some(((pointee, a), (_, b))) => self.on_pointers(operator, pointee, a, b, span),
                    None => self.invalid("the operator does not apply to these operands", span),
                }
            }
            _ => self.invalid("the operator does not apply to these operands", span),
        }
    }

    /// A pointer, moved by a number of elements.
    pub fn moved(
        &self,
        base: &Value,
        count: &Value,
        backward: bool,
        span: Span,
    ) -> Result<Pointer> {
        let Some(((pointee, pointer), (_, count))) = base.as_pointer().zip(count.as_integer())
        else {
            return self.invalid("the operator does not apply to these operands", span);
        };
        let distance =
            count.times(&self.size_of(pointee, span)?).scale(if backward { -1 } else { 1 });
        // Programs add `-offsetof(...)`, which is a large unsigned constant.
        let word = self.target.int_type(self.target.word(true));
        let signed =
            distance.as_int().map_or(distance.clone(), |bytes| Term::int(word.wrap(bytes)));
        let mut moved = pointer.advanced(&signed);
        // From an integer address, so long a step may also be meant as it stands.
        if signed != distance && !self.is_modular() && self.request.environment != Environment::Bare
        {
            let address = moved.offset.wrap(self.target.int_type(self.target.word(false)));
            moved.offset = moved.object.is(ADDRESS).ite(&address, &moved.offset);
        }
        Ok(moved)
    }

    fn arithmetic(
        &mut self,
        operator: &BinaryOperator,
        integer: Integer,
        a: &Term,
        b: &Term,
        span: Span,
    ) -> Result<Term> {
        let ty = self.target.int_type(integer);
        let always = Term::bool(true);
        let (result, defined, otherwise) = match (operator, bit_kind(operator)) {
            (BinaryOperator::Plus, _) => (a + b, always, ""),
            (BinaryOperator::Minus, _) => (a - b, always, ""),
            (BinaryOperator::Multiply, _) => (a.times(b), always, ""),
            (BinaryOperator::Divide, _) => (a.quotient(b), b.is_nonzero(), "division by zero"),
            (BinaryOperator::Modulo, _) => (a.remainder(b), b.is_nonzero(), "division by zero"),
            (_, Some(kind)) => {
                let defined = if kind.is_shift() {
                    b.within(&Interval::between(0, ty.bits - 1))
                } else {
                    always
                };
                (
                    self.applied(kind, ty, &[a.clone(), b.clone()]),
                    defined,
                    "a shift by a count outside the width",
                )
            }
            _ => return self.invalid("the operator does not apply to integers", span),
        };
        let may_overflow = *operator != BinaryOperator::Modulo
            && bit_kind(operator).is_none_or(|kind| kind == BitKind::ShiftLeft);
        if may_overflow {
            self.note_arithmetic(&result, ty, span);
        }
        Ok(self.defined_if(&defined, &result.fit(ty), ty.range(), otherwise, span))
    }

    pub(super) fn note_arithmetic(&mut self, result: &Term, ty: IntType, span: Span) {
        if self.is_modular() {
            return self.note_exact(result, ty, span);
        }
        if ty.mathematical && !ty.machine_range().includes(result.range()) {
            self.emit(
                Action::Note(Note::Arithmetic {
                    result: self.flow.guard().ite(result, &Term::int(0)),
                    ty,
                }),
                span,
            );
        }
    }

    pub(super) fn complement(&mut self, value: &Value, span: Span) -> Result<Value> {
        let Some((integer, term)) = value.as_integer() else {
            return self.invalid("`~` needs an integer", span);
        };
        let integer = self.target.promoted(integer);
        Ok(Value::int(
            integer,
            self.applied(BitKind::Not, self.target.int_type(integer), std::slice::from_ref(term)),
        ))
    }

    fn on_pointers(
        &mut self,
        operator: &BinaryOperator,
        pointee: &Type,
        a: &Pointer,
        b: &Pointer,
        span: Span,
    ) -> Result<Value> {
        const UNRELATED: &str = "the distance between two objects";
        let related = a.object.equals(&b.object).or(&a.is_numeric().and(&b.is_numeric()));
        let is_measured = related.and(&self.is_label(a).implies(&a.offset.equals(&b.offset)));
        match (operator, comparison(operator)) {
            (BinaryOperator::Equals | BinaryOperator::NotEquals, _) => {
                // A made-up address may be that of any object.
                let made_up = Term::any([a, b].map(|p| p.is_numeric().and(&p.offset.is_nonzero())));
                let is_null = [(a, b), (b, a)]
                    .into_iter()
                    .find(|(null, _)| null.is_null().is_true())
                    .map(|(_, p)| p.is_null());
                let equal = is_null.unwrap_or_else(|| {
                    self.decided_if(
                        &made_up.implies(&related),
                        &related.and(&a.offset.equals(&b.offset)),
                        UNRELATED,
                        span,
                    )
                });
                Ok(Value::truth(&if *operator == BinaryOperator::Equals { equal } else { !&equal }))
            }
            (_, Some(compare)) => Ok(Value::truth(&self.decided_if(
                &is_measured,
                &compare(&a.offset, &b.offset),
                UNRELATED,
                span,
            ))),
            (BinaryOperator::Minus, _) => {
                // `p - (char *)0` is an old way to make an integer of an address.
                if self.is_modular() {
                    self.note_distance(&a.offset, &b.offset, span);
                } else if b.is_numeric().is_true() {
                    self.memory(Operation::Expose(a.clone()), span);
                }
                let integer = self.target.word(true);
                let ty = self.target.int_type(integer);
                let size = self.size_of(pointee, span)?;
                let size = size
                    .as_int()
                    .map_or(size.clone(), |size| Term::int(size.clone().max(Int::ONE)));
                let distance = (&a.offset - &b.offset).floor_div(&size).fit(ty);
                Ok(Value::int(
                    integer,
                    self.defined_if(&is_measured, &distance, ty.range(), UNRELATED, span),
                ))
            }
            _ => self.invalid("the operator does not apply to pointers", span),
        }
    }

    /// Remembers a bit-level operator, `~` if none is given, unless its value is a constant.
    pub(super) fn record_operator(
        &mut self,
        result: &Value,
        span: Span,
        operands: &[(&Node<Expression>, &Value)],
        operator: Option<&BinaryOperator>,
        assigns: bool,
    ) {
        if let Some(uses) = self.report.operators()
            && let Some(kind) = operator.map_or(Some(BitKind::Not), bit_kind)
            && let Some((integer, term)) = result.as_integer()
            && term.as_int().is_none()
        {
            let first = operands[0].0;
            let target = assigns.then(|| match &first.node {
                _ if identifier(first).is_some() => Target::Variable,
                Expression::Member(_) => Target::Member,
                _ => Target::Other,
            });
            let operands = operands.iter().map(|(operand, value)| {
                let has_effects = Survey::of_expression(operand).has_effects;
                let constant =
                    value.as_integer().and_then(|(_, term)| term.as_int()).filter(|_| !has_effects);
                Operand { span: span_of(operand), constant: constant.cloned(), has_effects }
            });
            let (ty, type_name) = (self.target.int_type(integer), integer.c_name());
            uses.push(OperatorUse {
                kind,
                ty,
                type_name,
                span,
                operands: operands.collect(),
                target,
            });
        }
    }
}
