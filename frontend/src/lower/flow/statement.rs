//! Statements.

use std::mem::take;

use bwbv_cfg::{Action, Int, Interval, Note, Point, Span};
use lang_c::ast::{
    BlockItem, Expression, ForInitializer, ForStatement, Label, Statement, SwitchStatement,
};
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::value::Value;
use crate::lower::{Lowerer, Mode, span_of};
use crate::survey::Survey;
use crate::types::Integer;

/// The labels of a `switch` whose body is being lowered.
pub struct Switch {
    integer: Integer,
    cases: Vec<(Interval, Point, Span)>,
    default: Option<Point>,
}

/// The parts of `while`, `do` and `for`.
struct Loop<'a> {
    /// The statement up to its body; for `do`, the keyword.
    header: Span,
    before: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    step: Option<&'a Node<Expression>>,
    after: Option<&'a Node<Expression>>,
}

impl<'a> Lowerer<'a> {
    pub fn item(&mut self, item: &'a Node<BlockItem>) -> Result<()> {
        match &item.node {
            BlockItem::Declaration(declaration) => self.declaration(declaration),
            BlockItem::Statement(statement) => self.statement(statement),
            BlockItem::StaticAssert(_) => Ok(()),
        }
    }

    /// A tag or an enumerator that a test defines ends with its statement (C11 6.8.4, 6.8.5).
    fn statement(&mut self, statement: &'a Node<Statement>) -> Result<()> {
        use Statement::{DoWhile, If, Switch, While};
        match statement.node {
            If(_) | While(_) | DoWhile(_) | Switch(_) => {
                self.in_scope(|this| this.in_this_scope(statement))
            }
            _ => self.in_this_scope(statement),
        }
    }

    fn in_this_scope(&mut self, statement: &'a Node<Statement>) -> Result<()> {
        let span = span_of(statement);
        self.check_limits(span)?;
        let plain = |body: &'a Node<Statement>| {
            let header = Span { start: span.start, end: span_of(body).start };
            Loop { header, before: None, body, step: None, after: None }
        };
        match &statement.node {
            own if let Some(body) = crate::nested::body_in(own) => match self.is_modular() {
                // Its loops would not be listed.
                true => self.unsupported("a nested function", span_of(body)),
                false => Ok(()),
            },
            Statement::Expression(Some(expression)) if self.jump_to_address(expression)? => Ok(()),
            Statement::Compound(items) => self.block(|this| this.lower_items(items)),
            Statement::Expression(expression) => {
                expression.iter().try_for_each(|expression| self.evaluate(expression))
            }
            Statement::If(branch) => {
                let header = plain(&branch.node.then_statement).header;
                let (holds, fails) = self.test(&branch.node.condition, header)?;
                let join = self.point();
                for (start, side) in [
                    (holds, Some(&branch.node.then_statement)),
                    (fails, branch.node.else_statement.as_ref()),
                ] {
                    self.resume(start);
                    side.map(|side| self.in_scope(|this| this.statement(side))).transpose()?;
                    self.enter(join, span);
                }
                Ok(())
            }
            Statement::While(l) => {
                self.repeat(&Loop { before: Some(&l.node.expression), ..plain(&l.node.statement) })
            }
            Statement::DoWhile(l) => {
                self.repeat(&Loop { after: Some(&l.node.expression), ..plain(&l.node.statement) })
            }
            Statement::For(Node {
                node: ForStatement { initializer, condition, step, statement },
                ..
            }) => self.block(|this| {
                match &initializer.node {
                    ForInitializer::Expression(expression) => this.evaluate(expression)?,
                    ForInitializer::Declaration(declaration) => this.declaration(declaration)?,
                    ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
                }
                this.repeat(&Loop {
                    before: condition.as_deref(),
                    step: step.as_deref(),
                    ..plain(statement)
                })
            }),
            Statement::Switch(switch) => self.switch(&switch.node, span),
            Statement::Labeled(labeled) => {
                self.place_label(&labeled.node.label)?;
                self.statement(&labeled.node.statement)
            }
            Statement::Goto(_) if self.mode != Mode::Run => Ok(()),
            Statement::Goto(name) => {
                self.goto(&name.node.name, span);
                Ok(())
            }
            Statement::Break => self.leave(
                self.frame.jumps.breaks.last().copied(),
                "`break` outside a loop or switch",
                span,
            ),
            Statement::Continue => self.leave(
                self.frame.jumps.continues.last().copied(),
                "`continue` outside a loop",
                span,
            ),
            Statement::Return(value) => {
                let survey = || Survey::of_statement(statement);
                let lowered = self
                    .tolerate(survey, span, |this| this.return_statement(value.as_deref(), span))?;
                lowered.map_or_else(|| self.return_statement(None, span), Ok)
            }
            Statement::Asm(assembly) if self.is_modular() => {
                self.flat_assembly(statement, &assembly.node)
            }
            Statement::Asm(assembly) => self.assembly(&assembly.node, span),
        }
    }

    /// Returns the points where a statement's condition has held and where it has failed.
    fn test(&mut self, condition: &'a Node<Expression>, header: Span) -> Result<(Point, Point)> {
        if self.is_modular() {
            return self.tolerant_test(condition);
        }
        let term = self.condition(condition)?;
        let (holds, fails) = self.branch(&term, span_of(condition));
        let sides = [(holds, true), (fails, false)].map(|(side, outcome)| {
            self.resume(side);
            self.emit(Action::Note(Note::Tested(outcome)), header);
            self.flow.at
        });
        Ok(sides.into())
    }

    fn leave(&mut self, target: Option<Point>, misplaced: &str, span: Span) -> Result<()> {
        match target {
            Some(target) => self.jump(target, span),
            None if self.target.dialect.is_clang => {
                return self.unsupported("`break` or `continue` outside a loop's body", span);
            }
            None => return self.invalid(misplaced, span),
        }
        Ok(())
    }

    fn repeat(&mut self, parts: &Loop<'a>) -> Result<()> {
        let (head, next, end) = (self.point(), self.point(), self.point());
        let test = |this: &mut Self, test: Option<&'a Node<Expression>>| {
            test.into_iter().try_for_each(|test| {
                let shown = if parts.after.is_some() { span_of(test) } else { parts.header };
                let (inside, outside) = this.test(test, shown)?;
                this.resume(outside);
                this.enter(end, span_of(test));
                this.resume(inside);
                Ok(())
            })
        };
        self.mark_head(head, parts.header);
        self.enter(head, parts.header);
        // In a test or a step, gcc takes `break` to mean the loop around, and clang this one.
        let jumps = &mut self.frame.jumps;
        let hidden = (self.target.dialect.is_clang)
            .then(|| (take(&mut jumps.breaks), take(&mut jumps.continues)));
        test(self, parts.before)?;
        self.frame.jumps.breaks.push(end);
        self.frame.jumps.continues.push(next);
        self.in_scope(|this| this.statement(parts.body))?;
        self.frame.jumps.breaks.pop();
        self.frame.jumps.continues.pop();
        self.enter(next, parts.header);
        parts.step.map(|step| self.evaluate(step)).transpose()?;
        test(self, parts.after)?;
        if let Some(outer) = hidden {
            (self.frame.jumps.breaks, self.frame.jumps.continues) = outer;
        }
        self.enter(head, parts.header);
        self.resume(end);
        self.close_loop(head, parts.after);
        Ok(())
    }

    fn switch(&mut self, switch: &'a SwitchStatement, span: Span) -> Result<()> {
        let (integer, value) = self.integer(&switch.expression)?;
        // The tests follow one another, so an undefined value must be read once.
        let value = self.saved(Value::int(integer, value), span).data.terms().remove(0);
        let (dispatch, body, end) = (self.flow.at, self.point(), self.point());
        self.resume(body);
        self.frame.jumps.switches.push(Switch {
            integer: self.target.promoted(integer),
            cases: Vec::new(),
            default: None,
        });
        self.frame.jumps.breaks.push(end);
        let outer = self.frame.jumps.skippable.len();
        self.statement(&switch.statement)?;
        self.frame.jumps.breaks.pop();
        self.enter(end, span);
        self.resume(dispatch);
        let inner = self.frame.jumps.skippable[outer..].to_vec();
        inner.iter().for_each(|local| self.renew(local));
        if let Some(Switch { cases, default, .. }) = self.frame.jumps.switches.pop() {
            for (values, target, label) in cases {
                let only = values
                    .bounds()
                    .filter(|(low, high)| low == high)
                    .map(|(only, _)| value.is(only.clone()));
                self.jump_if(&only.unwrap_or_else(|| value.within(&values)), target, label);
            }
            self.enter(default.unwrap_or(end), span);
        }
        self.resume(end);
        Ok(())
    }

    fn place_label(&mut self, label: &'a Node<Label>) -> Result<()> {
        let span = span_of(label);
        let point = self.point();
        let values = match &label.node {
            Label::Identifier(name) => {
                let place = (point, self.frame.jumps.blocks.clone());
                if self.mode == Mode::Run
                    && self.frame.jumps.labels.insert(name.node.name.clone(), place).is_some()
                {
                    return self.unsupported("a second label of one name in a function", span);
                }
                self.mark_head(point, span);
                self.enter(point, span);
                return Ok(());
            }
            Label::Case(value) => Some((self.constant(value)?, self.constant(value)?)),
            Label::CaseRange(range) => {
                Some((self.constant(&range.node.low)?, self.constant(&range.node.high)?))
            }
            Label::Default => None,
        };
        let Some(switch) = self.frame.jumps.switches.last_mut() else {
            return self.invalid("this label is outside a switch", span);
        };
        let wrap = |value: Int| self.target.int_type(switch.integer).wrap(&value);
        match values.map(|(low, high)| Interval::between(wrap(low), wrap(high))) {
            Some(values) => switch.cases.push((values, point, span)),
            None => switch.default = Some(point),
        }
        self.enter(point, span);
        Ok(())
    }

    /// GNU C's `({ ...; value; })`.
    pub fn statement_expression(&mut self, block: &'a Node<Statement>) -> Result<Value> {
        if self.mode == Mode::Atom {
            return self.unsupported("a statement expression in an atom", span_of(block));
        }
        let Statement::Compound(items) = &block.node else {
            return self.statement(block).map(|()| Value::void());
        };
        self.block(|this| {
            let mut value = Value::void();
            for item in items {
                value = match &item.node {
                    BlockItem::Statement(statement) => this.statement_value(statement)?,
                    _ => this.item(item).map(|()| Value::void())?,
                };
            }
            Ok(value)
        })
    }

    fn statement_value(&mut self, statement: &'a Node<Statement>) -> Result<Value> {
        match &statement.node {
            Statement::Expression(Some(last))
                if self.target.dialect.is_clang
                    && matches!(last.node, Expression::Member(_))
                    && self.yields_bit_field(last)? =>
            {
                self.unsupported("a bit-field as the value of a block", span_of(last))
            }
            Statement::Expression(Some(expression)) => self.rvalue(expression),
            Statement::Labeled(labeled) => {
                self.place_label(&labeled.node.label)?;
                self.statement_value(&labeled.node.statement)
            }
            _ => self.statement(statement).map(|()| Value::void()),
        }
    }
}
