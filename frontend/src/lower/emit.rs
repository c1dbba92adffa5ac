//! Adds points, edges and variables to the graph.

use std::time::Instant;

use bwbv_cfg::memory::{self, Pointer};
use bwbv_cfg::{Action, Edge, Interval, LoopHead, Operation, Point, Role, Span, Term};

use super::value::{Data, Home, Value};
use super::{Lowerer, Mode, Symbol};
use crate::error::{Error, Result};
use crate::normalise::unmangled;
use crate::types::{Integer, Kind, Type};

const MOST_POINTS: usize = 1_000_000;

impl Lowerer<'_> {
    pub(super) fn check_limits(&self, span: Span) -> Result<()> {
        if self.options.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(Error::Timeout);
        }
        let most = self.most_points();
        if self.unit.graph.node_count() > most {
            return self
                .unsupported(&format!("a program of more than {most} steps after inlining"), span);
        }
        Ok(())
    }

    pub(super) fn most_points(&self) -> usize {
        self.request.most_points.unwrap_or(MOST_POINTS)
    }

    pub(super) fn point(&mut self) -> Point {
        match &mut self.modular {
            Some(modular) => modular.point(),
            None => self.unit.graph.add_node(()),
        }
    }

    fn edge(&mut self, to: Point, action: Operation, span: Span) {
        if self.is_modular() {
            self.modular_edge(to, action, span);
        } else if self.mode == Mode::Run {
            self.unit.graph.add_edge(self.at, to, Edge { action, span });
        }
    }

    /// Continues at `point`; by nothing that is emitted, in a mode that emits nothing.
    pub(super) fn resume(&mut self, point: Point) {
        if self.mode == Mode::Run {
            self.at = point;
        }
    }

    pub(super) fn operation(&mut self, operation: Operation, span: Span) {
        if self.is_modular() {
            return self.modular_operation(operation, span);
        }
        let next = self.point();
        self.edge(next, operation, span);
        self.resume(next);
    }

    pub(super) fn emit(&mut self, action: Action, span: Span) {
        self.operation(Operation::Plain(action), span);
    }

    pub(super) fn memory(&mut self, operation: memory::Operation, span: Span) {
        self.operation(Operation::Memory(operation), span);
    }

    /// Goes to `point`, and continues there.
    pub(super) fn enter(&mut self, point: Point, span: Span) {
        self.edge(point, Operation::Plain(Action::Skip), span);
        self.resume(point);
    }

    /// Goes to `point`. What follows is unreachable, until a label or [`Self::resume`].
    pub(super) fn jump(&mut self, point: Point, span: Span) {
        self.enter(point, span);
        let nowhere = self.point();
        self.resume(nowhere);
    }

    /// Returns the points where the condition holds and where it fails.
    pub(super) fn branch(&mut self, condition: &Term, span: Span) -> (Point, Point) {
        let sides = (self.point(), self.point());
        for (side, polarity) in [(sides.0, true), (sides.1, false)] {
            // A test that only its types decide is still a way out of a loop.
            match condition.as_bool().filter(|_| !self.is_modular()) {
                None => self.edge(
                    side,
                    Operation::Plain(Action::Branch(condition.clone(), polarity)),
                    span,
                ),
                Some(holds) if holds == polarity => {
                    self.edge(side, Operation::Plain(Action::Skip), span)
                }
                Some(_) => {}
            }
        }
        sides
    }

    /// Goes to `target` if the condition holds, and continues otherwise.
    pub(super) fn jump_if(&mut self, condition: &Term, target: Point, span: Span) {
        let (holds, fails) = self.branch(condition, span);
        self.resume(holds);
        self.enter(target, span);
        self.resume(fails);
    }

    /// Lowers code that runs elsewhere, and returns its first and last points.
    pub(super) fn fragment<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<((Point, Point), T)> {
        let start = self.point();
        let outer = std::mem::replace(&mut self.at, start);
        let result = self.in_mode(Mode::Run, body);
        let end = std::mem::replace(&mut self.at, outer);
        Ok(((start, end), result?))
    }

    /// Lowers code that runs once, before the program starts.
    pub(super) fn at_startup<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_modular() {
            return self.as_initial_data(body);
        }
        let outer =
            (self.procedure.take(), std::mem::take(&mut self.tracing), self.operators.take());
        let guard = std::mem::replace(&mut self.guard, Term::bool(true));
        let result = self.fragment(body);
        (self.procedure, self.tracing, self.operators) = outer;
        self.guard = guard;
        let (fragment, result) = result?;
        self.startup.push(fragment);
        Ok(result)
    }

    /// Emits code that runs when the current function starts.
    pub(super) fn in_prologue(&mut self, body: impl FnOnce(&mut Self)) -> Result<()> {
        let (fragment, ()) = self.fragment(|this| {
            body(this);
            Ok(())
        })?;
        self.frame.prologue.push(fragment);
        Ok(())
    }

    pub(super) fn run_fragments(&mut self, fragments: &[(Point, Point)]) {
        for (start, end) in fragments {
            self.enter(*start, Span::default());
            self.resume(*end);
        }
    }

    /// Names a point that may be the head of a loop.
    pub(super) fn mark_head(&mut self, point: Point, span: Span) {
        if let Some(modular) = &mut self.modular {
            return modular.mark_head(point, span, self.mode == Mode::Run);
        }
        let mut visible = bwbv_cfg::Map::default();
        visible.extend(self.frame.scopes.iter().flat_map(|scope| &scope.symbols));
        let hiding = visible.iter().filter(|(_, symbol)| !matches!(symbol, Symbol::Global(_)));
        let hiding = hiding.map(|(name, _)| unmangled(name).into()).collect();
        self.dependence.local_names.insert(point, hiding);
        let scope = visible.into_values().filter_map(|symbol| match symbol {
            Symbol::Local(place) | Symbol::Static(place)
                if let Home::Variables(Data::Int(variable)) = &place.home =>
            {
                Some(variable.clone())
            }
            _ => None,
        });
        let head = LoopHead {
            span,
            function: unmangled(super::files::bare(&self.frame.function)).into(),
            scope: scope.collect(),
        };
        self.unit.heads.insert(point, head);
    }

    /// `name#function`, with a number added from the second use on.
    pub(super) fn unique(&mut self, name: &str) -> String {
        let name = format!("{}#{}", name.replace('#', ""), self.frame.function);
        let uses = self.name_uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}.{uses}") }
    }

    pub(super) fn variable(&mut self, name: &str, range: Interval) -> Term {
        let variable = Term::scalar(&unmangled(name), Role::State, range);
        if let Some(procedure) = self.procedure {
            self.unit.procedures[procedure].locals.push(variable.clone());
        }
        variable
    }

    pub(super) fn range_of(&self, integer: Integer) -> Interval {
        if integer == Integer::BOOL {
            Interval::between(0, 1)
        } else {
            self.target.int_type(integer).range()
        }
    }

    /// Variables for a value of a type. `name` is unique.
    pub(super) fn variables(&mut self, name: &str, ty: &Type) -> Value {
        let data = match &ty.kind {
            Kind::Int(integer) => Data::Int(self.variable(name, self.range_of(*integer))),
            Kind::Pointer(_) | Kind::Record(_) | Kind::Array(..) if self.is_modular() => {
                Data::Pointer(self.pointer_variable(name, ty))
            }
            Kind::Pointer(_) | Kind::Record(_) | Kind::Array(..) => {
                let (base, suffix) = name.split_once('#').unwrap_or((name, ""));
                Data::Pointer(Pointer {
                    object: self.variable(&format!("{base}.object#{suffix}"), Interval::NATURAL),
                    offset: self.variable(&format!("{base}.offset#{suffix}"), Interval::ALL),
                })
            }
            _ => Data::Nothing,
        };
        Value { ty: ty.clone(), data }
    }

    pub(super) fn temporary(&mut self, ty: &Type) -> Value {
        let name = self.unique("(temporary)");
        self.variables(&name, ty)
    }

    pub(super) fn set(&mut self, variables: &Data, value: &Data, span: Span) {
        if let (Data::Pointer(variable), Data::Pointer(value), true) =
            (variables, value, self.is_modular())
        {
            return self.set_pointer(&variable.offset, &value.offset, span);
        }
        let (variables, mut values) = (variables.terms(), value.terms());
        // A pointer's new offset may depend on its old object.
        if let ([object, _], [new_object, offset]) = (&variables[..], &mut values[..])
            && new_object != object
            && offset.contains(|term| term == object)
        {
            let name = self.unique("(temporary)");
            let saved = self.variable(&name, Interval::ALL);
            self.emit(Action::Assign(saved.clone(), std::mem::replace(offset, saved)), span);
        }
        for (variable, value) in
            variables.into_iter().zip(values).filter(|(variable, value)| variable != value)
        {
            self.emit(Action::Assign(variable, value), span);
        }
    }

    /// The same value, in a form that later effects leave alone.
    pub(super) fn saved(&mut self, value: Value, span: Span) -> Value {
        if self.mode != Mode::Run || value.data.terms().iter().all(|term| term.as_int().is_some()) {
            return value;
        }
        let copy = self.temporary(&value.ty);
        self.set(&copy.data, &value.data, span);
        copy
    }

    /// A value that no counterexample may depend on.
    pub(super) fn undefined(&mut self, range: Interval, what: &str, span: Span) -> Term {
        self.unit.inputs.scalar(Role::Undefined, range, what, self.models.call.unwrap_or(span))
    }

    /// `value` where `defined` holds, else any value in the range.
    pub(super) fn defined_if(
        &mut self,
        defined: &Term,
        value: &Term,
        range: Interval,
        what: &str,
        span: Span,
    ) -> Term {
        if defined.is_true() {
            value.clone()
        } else {
            defined.ite(value, &self.undefined(range, what, span))
        }
    }

    /// `condition` where `defined` holds, else true or false.
    pub(super) fn decided_if(
        &mut self,
        defined: &Term,
        condition: &Term,
        what: &str,
        span: Span,
    ) -> Term {
        self.defined_if(defined, &condition.indicator(), Interval::between(0, 1), what, span)
            .is_nonzero()
    }

    pub(super) fn observe(&mut self, span: Span) {
        if self.tracing {
            self.emit(Action::Observe, span);
        }
    }
}
