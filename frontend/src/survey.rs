//! What the lowering must know about a piece of syntax before it starts on it.

use lang_c::ast::{
    AsmStatement, BinaryOperator, CallExpression, Expression, GnuExtendedAsmStatement, Initializer,
    MemberOperator, Statement, StringLiteral, UnaryOperator,
};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashSet;

use crate::normalise::{LABEL_ADDRESS, UNSUPPORTED};

/// The constraints that let an operand of assembly lie in memory.
pub const IN_MEMORY: [char; 4] = ['m', 'o', 'Q', 'g'];

#[derive(Debug, Default)]
pub struct Survey<'a> {
    /// The names that stand under `&`.
    pub addressed: FxHashSet<&'a str>,
    /// The names that assembly with outputs may be given by their addresses.
    pub memory_operands: FxHashSet<&'a str>,
    /// The names that stand to the left of `=`.
    pub assigned: FxHashSet<&'a str>,
    /// The names that are used other than by calling them.
    pub mentioned: FxHashSet<&'a str>,
    pub called: FxHashSet<&'a str>,
    pub has_goto_or_label: bool,
    pub has_switch: bool,
    pub assembly_templates: Vec<&'a StringLiteral>,
    pub has_va_arg: bool,
    pub label_addresses: Vec<&'a str>,
    /// Whether an expression has statements in it.
    pub has_statements: bool,
    /// The loop statements, but for `do ... while (0)`.
    pub loops: Vec<&'a Span>,
    pub has_effects: bool,
    pub has_cast: bool,
    pub dereferences: bool,
}

impl<'a> Survey<'a> {
    pub fn of_expression(expression: &'a Node<Expression>) -> Self {
        let mut survey = Self::default();
        survey.visit_expression(&expression.node, &expression.span);
        survey
    }

    pub fn of_statement(statement: &'a Node<Statement>) -> Self {
        let mut survey = Self::default();
        survey.visit_statement(&statement.node, &statement.span);
        survey
    }

    pub fn of_initializer(initializer: &'a Node<Initializer>) -> Self {
        let mut survey = Self::default();
        survey.visit_initializer(&initializer.node, &initializer.span);
        survey
    }

    fn note_assembly(&mut self, assembly: &'a AsmStatement) {
        let (AsmStatement::GnuBasic(template)
        | AsmStatement::GnuExtended(GnuExtendedAsmStatement { template, .. })) = assembly;
        self.assembly_templates.push(&template.node);
        if let AsmStatement::GnuExtended(own) = assembly
            && !own.outputs.is_empty()
            && template.node.iter().any(|piece| piece != "\"\"")
        {
            let operands = own.inputs.iter().chain(&own.outputs).map(|operand| &operand.node);
            let in_memory =
                operands.filter(|own| own.constraints.node.concat().contains(IN_MEMORY));
            self.memory_operands.extend(in_memory.filter_map(|own| identifier(&own.variable_name)));
        }
    }

    /// Whether evaluating it where C would not is harmless.
    pub fn is_harmless(&self) -> bool {
        !self.has_effects && !self.dereferences
    }
}

pub fn identifier(expression: &Node<Expression>) -> Option<&str> {
    if let Expression::Identifier(name) = &expression.node { Some(&name.node.name) } else { None }
}

/// The arguments of a call that stands for what the parser has no syntax for.
pub fn stand_in(call: &CallExpression) -> Vec<&str> {
    let arguments = call.arguments.iter().filter(|_| identifier(&call.callee) == Some(UNSUPPORTED));
    let texts = arguments.filter_map(|argument| match &argument.node {
        Expression::StringLiteral(text) => Some(text.node.first()?.trim().trim_matches('"')),
        _ => None,
    });
    texts.collect()
}

fn is_zero(expression: &Node<Expression>) -> bool {
    matches!(&expression.node, Expression::Constant(constant)
        if matches!(&constant.node, lang_c::ast::Constant::Integer(number) if &*number.number == "0"))
}

/// The operator that a compound assignment applies.
pub fn compound(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator as B;
    Some(match operator {
        B::AssignMultiply => B::Multiply,
        B::AssignDivide => B::Divide,
        B::AssignModulo => B::Modulo,
        B::AssignPlus => B::Plus,
        B::AssignMinus => B::Minus,
        B::AssignShiftLeft => B::ShiftLeft,
        B::AssignShiftRight => B::ShiftRight,
        B::AssignBitwiseAnd => B::BitwiseAnd,
        B::AssignBitwiseXor => B::BitwiseXor,
        B::AssignBitwiseOr => B::BitwiseOr,
        _ => return None,
    })
}

impl<'a> Visit<'a> for Survey<'a> {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        match expression {
            Expression::Identifier(name) => drop(self.mentioned.insert(&name.node.name)),
            Expression::UnaryOperator(unary) => match unary.node.operator.node {
                UnaryOperator::Address => match &unary.node.operand.node {
                    // `_Generic` and `__builtin_choose_expr` may choose a variable.
                    Expression::GenericSelection(_) | Expression::Call(_) => {
                        self.addressed.extend(Self::of_expression(&unary.node.operand).mentioned)
                    }
                    _ => self.addressed.extend(identifier(&unary.node.operand)),
                },
                UnaryOperator::Indirection => self.dereferences = true,
                UnaryOperator::Plus
                | UnaryOperator::Minus
                | UnaryOperator::Complement
                | UnaryOperator::Negate => {}
                _ => self.has_effects = true,
            },
            Expression::BinaryOperator(binary) => match &binary.node.operator.node {
                BinaryOperator::Index => self.dereferences = true,
                BinaryOperator::Assign => {
                    self.assigned.extend(identifier(&binary.node.lhs));
                    self.has_effects = true
                }
                other => self.has_effects |= compound(other).is_some(),
            },
            Expression::Cast(_) => self.has_cast = true,
            Expression::Member(member) => {
                self.dereferences |= member.node.operator.node == MemberOperator::Indirect
            }
            Expression::Call(_)
            | Expression::Statement(_)
            | Expression::VaArg(_)
            | Expression::CompoundLiteral(_) => {
                self.has_effects = true;
            }
            _ => {}
        }
        self.has_va_arg |= matches!(expression, Expression::VaArg(_));
        self.has_statements |= matches!(expression, Expression::Statement(_));
        visit::visit_expression(self, expression, span);
    }

    fn visit_call_expression(&mut self, call: &'a CallExpression, span: &'a Span) {
        let Some(name) = identifier(&call.callee) else {
            return visit::visit_call_expression(self, call, span);
        };
        self.called.insert(name);
        if let [LABEL_ADDRESS, label] = stand_in(call)[..]
            && !self.label_addresses.contains(&label)
        {
            self.label_addresses.push(label);
        }
        call.arguments
            .iter()
            .for_each(|argument| self.visit_expression(&argument.node, &argument.span));
    }

    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        match statement {
            Statement::Goto(_) => self.has_goto_or_label = true,
            Statement::Labeled(labeled) => {
                self.has_goto_or_label |=
                    matches!(labeled.node.label.node, lang_c::ast::Label::Identifier(_));
            }
            Statement::Switch(_) => self.has_switch = true,
            Statement::Asm(assembly) => self.note_assembly(&assembly.node),
            Statement::DoWhile(once) if is_zero(&once.node.expression) => {}
            Statement::While(_) | Statement::DoWhile(_) | Statement::For(_) => {
                self.loops.push(span)
            }
            _ => {}
        }
        let count = self.label_addresses.len();
        visit::visit_statement(self, statement, span);
        // A nested function has labels of its own.
        if crate::nested::body_in(statement).is_some() {
            self.label_addresses.truncate(count);
        }
    }
}
