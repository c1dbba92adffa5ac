//! Types the syntax tree and lowers it to a graph, in one pass that inlines calls.
//!
//! Each folder is one part. Its state is private to it, and the other parts use its `pub` methods.
//! Imports go one way: `names`, then `flow`, `expression` and `report`, then `memory`, `calls`, and
//! last `library` and `modular`.

mod calls;
mod entry;
mod expression;
mod flow;
mod interrupts;
mod library;
mod memory;
mod modular;
mod names;
mod races;
mod report;
mod value;

use bwbv_cfg::{Span, Unit};

use crate::error::{Diagnostic, Error, Result};
use crate::syntax::span_of;
use crate::types::Target;
use crate::{Dependence, Options, Request, SourceMap};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Run,
    /// Only the type, or a constant value, is wanted: nothing is emitted.
    Silent,
    /// An atom of the formula: reads are collected, and there can be no effects.
    Atom,
}

struct Lowerer<'a> {
    options: &'a Options,
    request: &'a Request,
    map: &'a SourceMap,
    target: Target,
    /// The two results, to which every part adds.
    unit: Unit,
    dependence: Dependence,
    mode: Mode,
    frame: calls::Frame<'a>,
    names: names::Names<'a>,
    flow: flow::Flow,
    objects: memory::Objects,
    calls: calls::Calls<'a>,
    library: library::Library<'a>,
    report: report::Report,
    /// Where the AVR may have the register that masks interrupts.
    status_addresses: Vec<u64>,
    /// Present if each function is lowered once, with flat memory.
    modular: Option<Box<modular::Modular>>,
}

impl Lowerer<'_> {
    fn diagnostic(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::new(message, self.map.start(span))
    }

    fn invalid<T>(&self, message: impl Into<String>, span: Span) -> Result<T> {
        Err(Error::Invalid(self.diagnostic(message, span).into()))
    }

    fn unsupported<T>(&self, construct: &str, span: Span) -> Result<T> {
        Err(Error::unsupported(construct, self.map.start(span)))
    }

    /// Runs `body` with another value in a field.
    fn with<F, T>(
        &mut self,
        field: impl Fn(&mut Self) -> &mut F,
        value: F,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(field(self), value);
        let result = body(self);
        *field(self) = outer;
        result
    }

    fn in_mode<T>(&mut self, mode: Mode, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.with(|this| &mut this.mode, mode, body)
    }

    /// False only where a proof must keep the meaning that certificates of format 1 were made with.
    fn has_current_meaning(&self) -> bool {
        self.is_modular() || self.request.environment != crate::Environment::Bare
    }

    /// Lowers what is evaluated at compile time or not at all.
    fn silently<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.without_operators(|this| this.in_mode(Mode::Silent, body))
    }
}
