//! Tests, the extent of loops, and computed jumps.

use bwbv_cfg::project::{Instruction, Source};
use bwbv_cfg::{Point, Set, Span, Term};
use lang_c::ast::{AsmStatement, Expression, Statement};
use lang_c::span::Node;

use super::memory::flat;
use crate::error::Result;
use crate::lower::value::Value;
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::{COMPUTED_GOTO, LABEL_ADDRESS};
use crate::survey::Survey;
use crate::types::Kind;

/// Every computed `goto` of a function may lead to every label whose address it takes.
#[derive(Default)]
pub struct ComputedJumps {
    labels: Set<String>,
    /// Where they all meet, which is the head of the loop that they make.
    hub: Option<(Point, Span)>,
    /// The current expression statement is the target of one.
    is_pending: bool,
}

impl<'a> Lowerer<'a> {
    /// Evaluates an expression for its effects.
    pub fn evaluate(&mut self, expression: &'a Node<Expression>) -> Result<()> {
        let span = span_of(expression);
        self.tolerate(|| Survey::of_expression(expression), span, |this| this.rvalue(expression))?;
        if self.is_modular() && std::mem::take(&mut self.state().jumps.is_pending) {
            let state = self.state();
            let hub = state.jumps.hub.unwrap_or_else(|| (state.point(), span));
            state.jumps.hub = Some(hub);
            self.jump(hub.0, span);
        }
        Ok(())
    }

    pub fn computed_jump(&mut self, what: &str, rest: &[Node<Expression>]) -> Option<Value> {
        let jumps = &mut self.modular.as_mut()?.jumps;
        match (what, rest) {
            (COMPUTED_GOTO, []) => {
                jumps.is_pending = self.mode == Mode::Run;
                Some(Value::void())
            }
            (LABEL_ADDRESS, [Node { node: Expression::StringLiteral(label), .. }]) => {
                let number = jumps.labels.insert_full(Self::string_text(&label.node)).0;
                Some(Value::pointer_to(Kind::Void.into(), flat(Term::int(number + 1))))
            }
            _ => None,
        }
    }

    pub fn connect_computed_gotos(&mut self) {
        let Some((hub, span)) = self.modular.as_ref().and_then(|modular| modular.jumps.hub) else {
            return;
        };
        self.mark_head(hub, span);
        self.resume(hub);
        for label in std::mem::take(&mut self.state().jumps.labels) {
            let is_chosen = self.undefined_bit(COMPUTED_GOTO, span).is(1);
            let (chosen, other) = self.branch(&is_chosen, span);
            self.resume(chosen);
            self.goto(&label, span);
            self.resume(other);
        }
    }

    fn is_written_constant(&self, expression: &'a Node<Expression>) -> bool {
        !Survey::of_expression(expression).has_effects && !self.names_a_variable(expression)
    }

    /// Returns the points where a statement's condition has held and where it has failed.
    pub fn tolerant_test(&mut self, condition: &'a Node<Expression>) -> Result<(Point, Point)> {
        let span = span_of(condition);
        let term = self.tolerate(
            || Survey::of_expression(condition),
            span,
            |this| this.condition(condition),
        )?;
        let term =
            term.unwrap_or_else(|| self.undefined_bit("a test that is not modelled", span).is(1));
        Ok(match term.as_bool().filter(|_| self.is_written_constant(condition)) {
            Some(true) => (self.flow.at(), self.point()),
            Some(false) => (self.point(), self.flow.at()),
            None => self.branch(&term, span),
        })
    }

    /// Notes the points of the loop statement that has just been lowered.
    pub fn close_loop(&mut self, head: Point, last_test: Option<&'a Node<Expression>>) {
        if !self.is_modular() || self.mode != Mode::Run {
            return;
        }
        let runs_once = last_test.is_some_and(|test| {
            self.is_written_constant(test)
                && self.silently(|this| this.condition(test)).is_ok_and(|test| test.is_false())
        });
        let body = &mut self.state().body;
        if let Some(index) = body.heads.iter().rposition(|own| own.point == head) {
            body.heads[index].inside = Some(head.index()..body.graph.node_count());
            // `do ... while (0)` is no loop, though a `goto` may make one that passes through it.
            if runs_once {
                body.heads.remove(index);
            }
        }
        self.instruct(Instruction::Skip, Span::default());
    }

    pub fn flat_assembly(
        &mut self,
        statement: &'a Node<Statement>,
        assembly: &'a AsmStatement,
    ) -> Result<()> {
        let survey = || Survey::of_statement(statement);
        let span = span_of(statement);
        self.tolerate(survey, span, |this| {
            this.deciding(Source::Environment, |this| this.assembly(assembly, span))
        })
        .map(drop)
    }
}
