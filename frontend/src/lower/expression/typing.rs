//! Operands that are there for their type: those of `sizeof`, `typeof` and `_Generic`.

use bwbv_cfg::Span;
use lang_c::ast::{
    BinaryOperator, BlockItem, Expression, GenericAssociation, GenericSelection, Statement,
    UnaryOperator,
};
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::value::Home;
use crate::lower::{Lowerer, span_of};
use crate::survey::{Survey, compound};
use crate::types::{Kind, Length, Type};

impl<'a> Lowerer<'a> {
    /// The type of the operand of `sizeof`, in which the operand of `typeof` is wrapped too.
    pub fn type_under_sizeof(&mut self, sizeof: &'a Node<Expression>) -> Result<Type> {
        let operand = match &sizeof.node {
            Expression::SizeOfTy(operand) => {
                let ty = self.type_name(&operand.node.0)?;
                let is_evaluated = matches!(ty.kind, Kind::Array(..));
                return self.unless_effects(ty, sizeof, is_evaluated);
            }
            Expression::SizeOfVal(operand) => &operand.node.0,
            _ => sizeof,
        };
        let ty = self.type_of(operand)?;
        let Survey { has_effects, has_cast, .. } = Survey::of_expression(operand);
        if ty.lengths().any(|own| matches!(own, Length::Variable(_))) && (has_effects || has_cast) {
            return self.unsupported("evaluating an operand of variable length", span_of(operand));
        }
        if !matches!(operand.node, Expression::Member(_)) && self.yields_bit_field(operand)? {
            return self.unsupported("the type of a bit-field's value", span_of(operand));
        }
        Ok(ty)
    }

    /// Lowering a type evaluates its lengths, which C does not do everywhere.
    pub(super) fn unless_effects(
        &self,
        ty: Type,
        operator: &'a Node<Expression>,
        is_evaluated: bool,
    ) -> Result<Type> {
        if !is_evaluated
            && ty.lengths().next().is_some()
            && Survey::of_expression(operator).has_effects
        {
            return self
                .unsupported("a side effect in a length that is not needed", span_of(operator));
        }
        Ok(ty)
    }

    /// Whether the value is a bit-field's, unpromoted. Compilers give it different types.
    pub fn yields_bit_field(&mut self, expression: &'a Node<Expression>) -> Result<bool> {
        use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
        let source = match &expression.node {
            Expression::Member(_) => {
                let place = self.silently(|this| this.place(expression))?;
                return Ok(
                    place.is_some_and(|own| matches!(own.home, Home::Memory { bits: Some(_), .. }))
                );
            }
            Expression::Comma(operands) => operands.last(),
            Expression::GenericSelection(selection) => Some(self.select_generic(selection)?),
            Expression::Call(call) => self.chosen_expression(&call.node)?,
            Expression::Statement(block) => {
                let Statement::Compound(items) = &block.node else { return Ok(false) };
                let Some((Node { node: BlockItem::Statement(last), .. }, before)) =
                    items.split_last()
                else {
                    return Ok(false);
                };
                let Statement::Expression(Some(last)) = &last.node else { return Ok(false) };
                let declarations =
                    before.iter().filter(|own| matches!(own.node, BlockItem::Declaration(_)));
                return self.silently(|this| {
                    this.in_scope(|this| {
                        declarations.into_iter().try_for_each(|item| this.item(item))?;
                        this.yields_bit_field(last)
                    })
                });
            }
            Expression::BinaryOperator(binary) => {
                let operator = &binary.node.operator.node;
                let assigns = *operator == BinaryOperator::Assign || compound(operator).is_some();
                assigns.then_some(&*binary.node.lhs)
            }
            Expression::UnaryOperator(unary) => {
                let steps = [PreIncrement, PreDecrement, PostIncrement, PostDecrement];
                steps.contains(&unary.node.operator.node).then_some(&*unary.node.operand)
            }
            _ => None,
        };
        source.map_or(Ok(false), |source| self.yields_bit_field(source))
    }

    pub fn select_generic(
        &mut self,
        selection: &'a Node<GenericSelection>,
    ) -> Result<&'a Node<Expression>> {
        let ty = self.type_of(&selection.node.expression)?.decayed().unqualified();
        let (mut matching, mut fallback, mut is_doubtful) = (Vec::new(), None, false);
        for association in &selection.node.associations {
            match &association.node {
                GenericAssociation::Type(case) => {
                    let own = self.type_name(&case.node.type_name)?;
                    is_doubtful |= own == ty
                        && own.enums() != ty.enums()
                        && own.enums().iter().any(Option::is_some);
                    matching.extend((own == ty).then_some(&*case.node.expression));
                }
                GenericAssociation::Default(expression) => fallback = Some(&**expression),
            }
        }
        match (&matching[..], fallback) {
            (&[chosen], _) | ([], Some(chosen)) if !is_doubtful => {
                self.claim_selection(selection, chosen);
                Ok(chosen)
            }
            ([], None) => self.unsupported(
                "_Generic without an association of exactly the operand's type",
                span_of(selection),
            ),
            _ => self.unsupported("telling enums apart with _Generic", span_of(selection)),
        }
    }

    /// Types here lack some of C's distinctions, so the compiler makes the choice again, among numbers.
    fn claim_selection(
        &mut self,
        selection: &'a Node<GenericSelection>,
        chosen: &Node<Expression>,
    ) {
        let whole = span_of(selection);
        let (mut condition, mut start) = (String::new(), whole.start);
        for association in &selection.node.associations {
            let expression = match &association.node {
                GenericAssociation::Type(case) => &case.node.expression,
                GenericAssociation::Default(expression) => expression,
            };
            let own = span_of(expression);
            condition += &self.map.text(Span { start, end: own.start });
            condition.push(if std::ptr::eq(&**expression, chosen) { '1' } else { '0' });
            start = own.end;
        }
        self.claim_that(condition + &self.map.text(Span { start, end: whole.end }), whole);
    }
}
