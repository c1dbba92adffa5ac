//! What stands for code that is not modelled: it may do anything with what it names.

use bwbv_cfg::Span;
use bwbv_cfg::project::{Call, Head, Instruction, Source};
use itertools::Itertools;
use lang_c::ast::FunctionDefinition;
use lang_c::span::Node;

use crate::error::{Error, Result};
use crate::lower::names::Symbol;
use crate::lower::value::{Data, Home, Place};
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::UNSUPPORTED;
use crate::survey::Survey;

fn cause(error: &Error) -> String {
    match error {
        Error::Invalid(diagnostic) | Error::Unsupported(diagnostic) => diagnostic.to_string(),
        other => other.to_string(),
    }
}

impl<'a> Lowerer<'a> {
    /// Lowers code, or if that fails, anything that the surveyed syntax could do; then it gives none.
    pub fn tolerate<T>(
        &mut self,
        survey: impl FnOnce() -> Survey<'a>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.is_modular() || self.mode != Mode::Run {
            return body(self).map(Some);
        }
        let (before, intrinsics) = (self.flow.at(), self.state().replaceable.len());
        let error = match body(self) {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error,
        };
        let survey = survey();
        // It may jump.
        if survey.has_statements || survey.called.contains(UNSUPPORTED) {
            return Err(error);
        }
        self.state().replaceable.truncate(intrinsics);
        let graph = &mut self.state().body.graph;
        while let Some(edge) = graph.first_edge(before, petgraph::Outgoing) {
            graph.remove_edge(edge);
        }
        self.resume(before);
        self.do_anything(&survey, &error, span);
        Ok(None)
    }

    /// Code that may write all that has been exposed.
    pub fn opaque(&mut self, what: &str, span: Span) {
        self.instruct(Instruction::Opaque(what.into()), span);
    }

    /// Gives a place any value.
    pub fn spoil(&mut self, place: &Place, span: Span) {
        match &place.home {
            Home::Variables(variables) => {
                self.deciding(Source::Undefined, |this| this.give_any_value(variables, span))
            }
            Home::Memory { pointer, .. } => {
                self.expose(&pointer.offset, span);
                self.opaque("an initialiser that is not modelled", span);
            }
        }
    }

    pub(super) fn do_anything(&mut self, survey: &Survey<'a>, error: &Error, span: Span) {
        let mut changed = Vec::new();
        for name in survey.mentioned.union(&survey.called).sorted() {
            let place = match self.lookup(name) {
                Some(Symbol::Local(place) | Symbol::Static(place)) => place.clone(),
                Some(Symbol::Constant(_) | Symbol::Typedef(_)) => continue,
                _ => {
                    let address = self.symbol_address(name);
                    address.inspect(|address| self.expose(&address.offset, span));
                    continue;
                }
            };
            if let Home::Memory { pointer, .. } | Home::Variables(Data::Pointer(pointer)) =
                &place.home
            {
                self.expose(&pointer.offset, span);
            }
            if let Home::Variables(variables) = place.home {
                changed.push(variables);
            }
        }
        for name in
            survey.called.iter().filter(|name| self.names.functions().contains_key(**name)).sorted()
        {
            let is_called = self.undefined_bit("a call", span).is(1);
            let (before, after) = self.branch(&is_called, span);
            self.resume(before);
            if let Some(address) = self.symbol_address(name) {
                self.instruct(
                    Instruction::Call(Call {
                        read_only: Vec::new(),
                        callee: address.offset,
                        arguments: Vec::new(),
                        result: None,
                    }),
                    span,
                );
            }
            self.enter(after, span);
        }
        self.opaque(&cause(error), span);
        if survey.has_effects || !survey.assembly_templates.is_empty() {
            changed.iter().for_each(|variables| {
                self.deciding(Source::Undefined, |this| this.give_any_value(variables, span))
            });
        }
    }

    /// Lists a function's loops, and lets it do anything.
    pub(super) fn give_up_on(&mut self, definition: &'a Node<FunctionDefinition>, error: &Error) {
        let (survey, span) = (
            Survey::of_statement(&definition.node.statement),
            span_of(&definition.node.declarator),
        );
        self.do_anything(&survey, error, span);
        // With no parameters and no result, its arguments escape and its result may be anything.
        let exit = self.state().body.exit;
        self.enter(exit, span);
        let loops =
            survey.loops.iter().map(|own| Span { start: own.start as u32, end: own.end as u32 });
        // Its jumps may make loops, which are listed as one.
        for span in loops.chain(survey.has_goto_or_label.then_some(span)) {
            let point = self.point();
            self.state().body.heads.push(Head { point, span, inside: Some(0..0) });
        }
        self.state().body.failure = Some(cause(error));
    }
}
