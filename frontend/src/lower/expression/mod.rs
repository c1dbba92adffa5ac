//! The values of expressions. Operands are evaluated from left to right.

mod assignment;
mod builtin;
mod convert;
mod literal;
mod operator;
mod typing;

use bwbv_cfg::memory::{ADDRESS, NULL, Pointer};
use bwbv_cfg::{Int, Role, Span, Term};
use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, ConditionalExpression, Expression, OffsetMember,
    OffsetOfExpression, SpecifierQualifier, TypeName, TypeOf, TypeSpecifier, UnaryOperator,
    UnaryOperatorExpression,
};
use lang_c::span::Node;

pub use self::convert::FLOATING;
pub use self::operator::bitwise;
use super::names::{Specifiers, Symbol};
use super::value::{Data, Place, Value};
use super::{Lowerer, Mode, span_of};
use crate::error::Result;
use crate::normalise::{OMITTED, PREFERRED};
use crate::survey::{Survey, compound, identifier};
use crate::types::{Integer, Kind, Type};

impl<'a> Lowerer<'a> {
    pub fn rvalue(&mut self, expression: &'a Node<Expression>) -> Result<Value> {
        let span = span_of(expression);
        if let Some(place) = self.place(expression)? {
            return self.read(&place, span);
        }
        let size_t = self.target.word(false);
        match &expression.node {
            Expression::Identifier(name)
                if let Some(Symbol::Constant(value)) = self.lookup(&name.node.name) =>
            {
                Ok(value.clone())
            }
            Expression::Constant(constant) => self.literal(constant),
            Expression::GenericSelection(selection) => {
                let selected = self.select_generic(selection)?;
                self.rvalue(selected)
            }
            Expression::Call(call) => self.call(call),
            Expression::SizeOfTy(_) | Expression::SizeOfVal(_) => {
                let ty = self.type_under_sizeof(expression)?;
                let size = self.size_of(&ty, span)?.wrap(self.target.int_type(size_t));
                let value = Value::int(size_t, size);
                Ok(if only_checks_syntax(expression) {
                    value
                } else {
                    self.claim_value(value, span)
                })
            }
            // A variable or member can have another alignment than its type.
            Expression::AlignOf(operand) if is_variable_or_member(&operand.node.0.node) => {
                self.unsupported("the alignment of a variable or member", span)
            }
            Expression::AlignOf(operand) => {
                let ty = self.type_name(&operand.node.0)?;
                let ty = self.unless_effects(ty, expression, false)?;
                if let Kind::Unsupported(name) = &ty.kind {
                    return self.unsupported(name, span);
                }
                let alignment = match Specifiers::of_type(&operand.node.0.node.specifiers) {
                    own if own.attributes.has(PREFERRED) => self.target.preferred_alignment(&ty),
                    _ => self.target.alignment(&ty),
                };
                Ok(self.claim_value(Value::int(size_t, Term::int(alignment)), span))
            }
            Expression::OffsetOf(offset) => {
                let offset = self.offset_of(&offset.node, span)?;
                Ok(self.claim_value(Value::int(size_t, offset), span))
            }
            Expression::Cast(cast) => {
                let ty = self.type_name(&cast.node.type_name)?;
                let value = self.rvalue(&cast.node.expression)?;
                let is_integer = value.as_integer().is_some() && ty.pointee().is_some();
                let mut value = self.convert(value, &ty, span)?;
                // `x * 0` has folded to 0, but only a constant makes a null pointer constant.
                if let Data::Pointer(pointer) = &mut value.data
                    && is_integer
                    && pointer.object.as_int().is_some()
                    && self.names_a_variable(&cast.node.expression)
                {
                    pointer.object = Term::int(ADDRESS);
                }
                Ok(value)
            }
            Expression::UnaryOperator(unary) => self.unary(&unary.node, span),
            Expression::BinaryOperator(binary) => self.binary(&binary.node, span),
            Expression::Conditional(conditional) => self.conditional(&conditional.node, span),
            Expression::Comma(operands) => {
                operands.iter().try_fold(Value::void(), |_, operand| self.rvalue(operand))
            }
            Expression::Statement(block) => self.statement_expression(block),
            Expression::VaArg(argument) if self.is_modular() => {
                self.next_argument(&argument.node, span)
            }
            Expression::VaArg(argument) => self.take_argument(&argument.node, span),
            _ => self.invalid("this has no value", span),
        }
    }

    pub fn names_a_variable(&self, expression: &'a Node<Expression>) -> bool {
        Survey::of_expression(expression)
            .mentioned
            .iter()
            .any(|name| !matches!(self.lookup(name), Some(Symbol::Constant(_))))
    }

    /// The type of an expression that is not evaluated. An array stays an array.
    pub fn type_of(&mut self, expression: &'a Node<Expression>) -> Result<Type> {
        self.silently(|this| match this.place(expression)? {
            Some(place) => Ok(place.ty),
            None => Ok(this.rvalue(expression)?.ty),
        })
    }

    pub fn integer(&mut self, expression: &'a Node<Expression>) -> Result<(Integer, Term)> {
        match self.rvalue(expression)?.as_integer() {
            Some((integer, term)) => Ok((integer, term.clone())),
            None => self.invalid("an integer is needed here", span_of(expression)),
        }
    }

    /// An integer constant expression, as the compiler computes it.
    pub fn constant(&mut self, expression: &'a Node<Expression>) -> Result<Int> {
        let (integer, term) = self.silently(|this| this.integer(expression))?;
        match term.as_int() {
            Some(value) => Ok(self.target.int_type(integer).wrap(value)),
            None if term.contains(|part| part.role() == Some(Role::Undefined)) => self.unsupported(
                "a constant that depends on a floating-point or undefined value",
                span_of(expression),
            ),
            None => self.invalid("an integer constant is needed here", span_of(expression)),
        }
    }

    pub fn condition(&mut self, expression: &'a Node<Expression>) -> Result<Term> {
        let value = self.rvalue(expression)?;
        self.truth(&value, span_of(expression))
    }

    fn offset_of(&mut self, offset: &'a OffsetOfExpression, span: Span) -> Result<Term> {
        let ty = self.type_name(&offset.type_name)?;
        let whole = Place::at(ty, Pointer::to(NULL));
        let mut place = self.field(whole, &offset.designator.node.base.node.name, span)?;
        for member in &offset.designator.node.members {
            place = match (&member.node, place.ty.kind.clone()) {
                (OffsetMember::Member(name), _) => self.field(place, &name.node.name, span)?,
                (OffsetMember::Index(index), Kind::Array(element, _)) => place.part(
                    &element,
                    &self.integer(index)?.1.times(&self.size_of(&element, span)?),
                    None,
                ),
                _ => return self.invalid("offsetof cannot follow this designator", span),
            };
        }
        Ok(self
            .address_of(&place, span)?
            .offset
            .wrap(self.target.int_type(self.target.word(false))))
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression, span: Span) -> Result<Value> {
        use UnaryOperator as U;
        let operand = &*unary.operand;
        match &unary.operator.node {
            U::PreIncrement => self.increment(operand, &BinaryOperator::Plus, false, span),
            U::PreDecrement => self.increment(operand, &BinaryOperator::Minus, false, span),
            U::PostIncrement => self.increment(operand, &BinaryOperator::Plus, true, span),
            U::PostDecrement => self.increment(operand, &BinaryOperator::Minus, true, span),
            U::Address | U::Indirection => {
                let place = self.lvalue(operand)?;
                Ok(Value::pointer_to(place.ty.clone(), self.address_of(&place, span)?))
            }
            U::Negate => Ok(Value::truth(&!&self.condition(operand)?)),
            U::Complement => {
                let value = self.rvalue(operand)?;
                let result = self.complement(&value, span)?;
                self.record_operator(&result, span, &[(operand, &value)], None, false);
                Ok(result)
            }
            sign => {
                let operator =
                    if *sign == U::Minus { BinaryOperator::Minus } else { BinaryOperator::Plus };
                let value = self.rvalue(operand)?;
                self.operate(&operator, &Value::int(Integer::INT, Term::int(0)), &value, span)
            }
        }
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression, span: Span) -> Result<Value> {
        let operator = &binary.operator.node;
        match operator {
            BinaryOperator::LogicalAnd => self.short_circuit(binary, true, span),
            BinaryOperator::LogicalOr => self.short_circuit(binary, false, span),
            BinaryOperator::Assign => self.assignment(binary, None, span),
            _ if let Some(applied) = compound(operator) => {
                self.assignment(binary, Some(&applied), span)
            }
            _ => {
                self.note_order([&binary.lhs, &binary.rhs], span);
                let mut left = self.rvalue(&binary.lhs)?;
                if Survey::of_expression(&binary.rhs).has_effects {
                    left = self.saved(left, span);
                }
                let right = self.rvalue(&binary.rhs)?;
                let result = self.operate(operator, &left, &right, span)?;
                self.record_operator(
                    &result,
                    span,
                    &[(&binary.lhs, &left), (&binary.rhs, &right)],
                    Some(operator),
                    false,
                );
                Ok(result)
            }
        }
    }

    /// Whether an operand can be evaluated without a branch around it.
    fn needs_no_branch(&self, operand: &'a Node<Expression>) -> bool {
        self.mode != Mode::Run || Survey::of_expression(operand).is_harmless()
    }

    fn short_circuit(
        &mut self,
        binary: &'a BinaryOperatorExpression,
        is_and: bool,
        span: Span,
    ) -> Result<Value> {
        let left = self.condition(&binary.lhs)?;
        let goes_on = if is_and { left.clone() } else { !&left };
        if self.needs_no_branch(&binary.rhs) {
            let right = self.under(&goes_on, |this| this.condition(&binary.rhs))?;
            return Ok(Value::truth(&if is_and { left.and(&right) } else { left.or(&right) }));
        }
        let decided = Value::truth(&Term::bool(!is_and));
        self.choose(
            &goes_on,
            span,
            |this| Ok(Value::truth(&this.condition(&binary.rhs)?)),
            |_| Ok(decided),
        )
    }

    fn conditional(&mut self, conditional: &'a ConditionalExpression, span: Span) -> Result<Value> {
        let (then, otherwise) = (&*conditional.then_expression, &*conditional.else_expression);
        let omitted = identifier(then) == Some(OMITTED);
        let mut tested = self.rvalue(&conditional.condition)?;
        if omitted {
            tested = self.saved(tested, span);
        }
        let condition = self.truth(&tested, span)?;
        let first = |this: &mut Self| if omitted { Ok(tested) } else { this.rvalue(then) };
        if !(self.needs_no_branch(then) && self.needs_no_branch(otherwise)) {
            return self.choose(&condition, span, first, |this| this.rvalue(otherwise));
        }
        let a = self.under(&condition, first)?;
        let b = self.under(&!&condition, |this| this.rvalue(otherwise))?;
        let ty = self.common_type(&a, &b);
        let (a, b) = (self.convert(a, &ty, span)?, self.convert(b, &ty, span)?);
        Ok(Value { ty, data: a.data.or_else(&condition, &b.data) })
    }

    /// Branches, and joins the values of the two sides.
    fn choose(
        &mut self,
        condition: &Term,
        span: Span,
        then: impl FnOnce(&mut Self) -> Result<Value>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let (holds, fails) = self.branch(condition, span);
        self.resume(holds);
        let first = (then(self)?, self.flow.at());
        self.resume(fails);
        let second = (otherwise(self)?, self.flow.at());
        let result = self.temporary(&self.common_type(&first.0, &second.0));
        let join = self.point();
        for (value, end) in [first, second] {
            self.resume(end);
            let value = self.convert(value, &result.ty, span)?;
            self.set(&result.data, &value.data, span);
            self.enter(join, span);
        }
        Ok(result)
    }

    /// The type of `c ? a : b`.
    fn common_type(&self, a: &Value, b: &Value) -> Type {
        let is_null = |value: &Value| {
            value
                .as_pointer()
                .is_some_and(|(to, pointer)| to.kind == Kind::Void && *pointer == Pointer::to(NULL))
        };
        match (&a.ty.kind, &b.ty.kind) {
            (Kind::Int(a), Kind::Int(b)) => self.target.common(*a, *b).into(),
            (Kind::Float { bytes: own }, Kind::Float { bytes }) if own >= bytes => a.ty.clone(),
            (Kind::Void, _) => a.ty.clone(),
            (Kind::Pointer(_), Kind::Pointer(_)) if is_null(b) => a.ty.clone(),
            (Kind::Pointer(_), Kind::Pointer(_)) if is_null(a) => b.ty.clone(),
            (Kind::Pointer(own), Kind::Pointer(other)) => {
                let to = Type::clone(if other.kind == Kind::Void { other } else { own });
                let (constant, volatile) =
                    (own.constant || other.constant, own.volatile || other.volatile);
                Type { constant, volatile, ..to }.pointer()
            }
            (Kind::Int(_), _) | (_, Kind::Void | Kind::Float { .. }) => b.ty.clone(),
            _ => a.ty.clone(),
        }
    }
}

/// Whether the operand of `_Alignof`, which has become `typeof(sizeof(X))`, names an object.
fn is_variable_or_member(operand: &TypeName) -> bool {
    operand.specifiers.iter().any(|specifier| {
        if let SpecifierQualifier::TypeSpecifier(ty) = &specifier.node
            && let TypeSpecifier::TypeOf(operand) = &ty.node
            && let TypeOf::Expression(Node { node: Expression::SizeOfVal(operand), .. }) =
                &operand.node
        {
            matches!(operand.node.0.node, Expression::Identifier(_) | Expression::Member(_))
        } else {
            false
        }
    })
}

/// Whether it is like `sizeof(c ? 1 : 0)`, which glibc's `assert` has for the sake of its warnings.
fn only_checks_syntax(sizeof: &Node<Expression>) -> bool {
    matches!(&sizeof.node, Expression::SizeOfVal(operand)
        if matches!(&operand.node.0.node, Expression::Conditional(own)
            if [&own.node.then_expression, &own.node.else_expression].iter().all(|arm| matches!(arm.node, Expression::Constant(_)))))
}
