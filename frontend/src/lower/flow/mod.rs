//! Control flow and emission: where the next edge starts, and the statements that move it.

mod assembly;
mod blocks;
mod emit;
mod labels;
mod statement;

use std::sync::Arc;

use bwbv_cfg::{Action, Map, Point, Span, Term};
use rustc_hash::FxHashMap;

pub use self::blocks::Renewal;
use super::Lowerer;
use crate::Assumption;
use crate::verifier_functions::STEP;

pub struct Flow {
    at: Point,
    guard: Term,
    procedure: Option<usize>,
    /// Whether assignments add states to the trace.
    tracing: bool,
    /// The first state of the trace is yet to come.
    before_trace: bool,
    /// Fragments that run before everything else, in order.
    startup: Vec<(Point, Point)>,
    name_uses: FxHashMap<String, u32>,
    label_objects: FxHashMap<Arc<str>, usize>,
}

impl Flow {
    pub fn new(at: Point) -> Self {
        let (procedure, tracing, startup, name_uses, label_objects) = Default::default();
        let (guard, before_trace) = (Term::bool(true), true);
        Self { at, guard, procedure, tracing, before_trace, startup, name_uses, label_objects }
    }

    /// Where the next edge starts.
    pub fn at(&self) -> Point {
        self.at
    }

    /// Holds where C evaluates the current operand, which we may evaluate regardless.
    pub fn guard(&self) -> &Term {
        &self.guard
    }

    pub fn is_in_procedure(&self) -> bool {
        self.procedure.is_some()
    }

    pub fn end_trace(&mut self) {
        self.tracing = false;
    }
}

/// Where the statements of one call may jump to.
#[derive(Default)]
pub struct Jumps {
    /// The starts of the open blocks, outermost first, if a jump may enter them.
    blocks: Vec<Point>,
    /// Each with the blocks around it.
    labels: Map<String, (Point, Vec<Point>)>,
    gotos: Vec<blocks::Goto>,
    breaks: Vec<Point>,
    continues: Vec<Point>,
    switches: Vec<statement::Switch>,
    /// Fragments that run when the function starts, for the locals that a jump may skip.
    prologue: Vec<(Point, Point)>,
    skippable: Vec<blocks::Skippable>,
}

impl Lowerer<'_> {
    /// Lowers an operand that C only evaluates where the condition holds.
    pub fn under<T>(&mut self, condition: &Term, body: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.flow.guard, self.flow.guard.and(condition), body)
    }

    /// Lowers code from the entry of a procedure, which owns the variables made meanwhile.
    pub fn in_procedure<T>(&mut self, number: usize, body: impl FnOnce(&mut Self) -> T) -> T {
        let entry = self.unit.procedures[number].entry;
        let from_entry = |this: &mut Self| this.with(|this| &mut this.flow.at, entry, body);
        self.with(|this| &mut this.flow.procedure, Some(number), from_entry)
    }

    /// Lowers code that is no step of the program's own: it adds no states and no operators.
    pub fn aside<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.flow.tracing, false, |this| this.without_operators(body))
    }

    pub fn start_trace(&mut self, span: Span) {
        let steps_are_explicit = self.names.survey().called.contains(STEP);
        if steps_are_explicit {
            self.assume(Assumption::ExplicitSteps);
        }
        self.emit(Action::Observe, span);
        (self.flow.tracing, self.flow.before_trace) = (!steps_are_explicit, false);
    }

    pub fn observe(&mut self, span: Span) {
        if self.flow.tracing {
            self.emit(Action::Observe, span);
        }
    }

    pub fn explicit_step(&mut self, span: Span) {
        if self.options.atoms.is_some() && !self.flow.before_trace {
            self.emit(Action::Observe, span);
        }
    }
}
