//! Adds points, edges and variables to the graph.

use std::time::Instant;

use bwbv_cfg::memory::{self, Pointer};
use bwbv_cfg::{Action, Edge, Interval, LoopHead, Operation, Point, Role, Span, Term};

use crate::error::{Error, Result};
use crate::lower::names::{Symbol, bare};
use crate::lower::value::{Data, Home, Value};
use crate::lower::{Lowerer, Mode};
use crate::normalise::unmangled;
use crate::types::{Integer, Kind, Type};

const MOST_POINTS: usize = 1_000_000;

impl Lowerer<'_> {
    pub fn check_limits(&self, span: Span) -> Result<()> {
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

    pub fn most_points(&self) -> usize {
        self.request.most_points.unwrap_or(MOST_POINTS)
    }

    pub fn point(&mut self) -> Point {
        match &mut self.modular {
            Some(modular) => modular.point(),
            None => self.unit.graph.add_node(()),
        }
    }

    fn edge(&mut self, to: Point, action: Operation, span: Span) {
        if self.is_modular() {
            self.modular_edge(to, action, span);
        } else if self.mode == Mode::Run {
            self.unit.graph.add_edge(self.flow.at, to, Edge { action, span });
        }
    }

    /// Continues at `point`; by nothing that is emitted, in a mode that emits nothing.
    pub fn resume(&mut self, point: Point) {
        if self.mode == Mode::Run {
            self.flow.at = point;
        }
    }

    pub fn operation(&mut self, operation: Operation, span: Span) {
        if self.is_modular() {
            return self.modular_operation(operation, span);
        }
        let next = self.point();
        self.edge(next, operation, span);
        self.resume(next);
    }

    pub fn emit(&mut self, action: Action, span: Span) {
        self.operation(Operation::Plain(action), span);
    }

    pub fn memory(&mut self, operation: memory::Operation, span: Span) {
        self.operation(Operation::Memory(operation), span);
    }

    /// Goes to `point`, and continues there.
    pub fn enter(&mut self, point: Point, span: Span) {
        self.edge(point, Operation::Plain(Action::Skip), span);
        self.resume(point);
    }

    /// Goes to `point`. What follows is unreachable, until a label or [`Self::resume`].
    pub fn jump(&mut self, point: Point, span: Span) {
        self.enter(point, span);
        let nowhere = self.point();
        self.resume(nowhere);
    }

    /// Returns the points where the condition holds and where it fails.
    pub fn branch(&mut self, condition: &Term, span: Span) -> (Point, Point) {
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
    pub fn jump_if(&mut self, condition: &Term, target: Point, span: Span) {
        let (holds, fails) = self.branch(condition, span);
        self.resume(holds);
        self.enter(target, span);
        self.resume(fails);
    }

    /// Lowers code that runs elsewhere, and returns its first and last points.
    pub fn fragment<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<((Point, Point), T)> {
        let start = self.point();
        let outer = std::mem::replace(&mut self.flow.at, start);
        let result = self.in_mode(Mode::Run, body);
        let end = std::mem::replace(&mut self.flow.at, outer);
        Ok(((start, end), result?))
    }

    /// Lowers code that runs once, before the program starts.
    pub fn at_startup<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let guard = std::mem::replace(&mut self.flow.guard, Term::bool(true));
        let outer = (self.flow.at, self.flow.procedure.take(), guard);
        let result = if self.is_modular() {
            self.as_initial_data(body)
        } else {
            self.aside(|this| this.fragment(body)).map(|(fragment, result)| {
                self.flow.startup.push(fragment);
                result
            })
        };
        (self.flow.at, self.flow.procedure, self.flow.guard) = outer;
        result
    }

    /// Emits code that runs when the current function starts.
    pub fn in_prologue(&mut self, body: impl FnOnce(&mut Self)) -> Result<()> {
        let (fragment, ()) = self.fragment(|this| {
            body(this);
            Ok(())
        })?;
        self.frame.jumps.prologue.push(fragment);
        Ok(())
    }

    pub fn run_prologue(&mut self) {
        let prologue = std::mem::take(&mut self.frame.jumps.prologue);
        self.run_fragments(&prologue);
    }

    /// Runs the start-up code, and then the program.
    pub fn run_from_startup(&mut self, program: (Point, Point)) {
        let startup = std::mem::take(&mut self.flow.startup);
        self.run_fragments(&startup);
        self.run_fragments(&[program]);
    }

    fn run_fragments(&mut self, fragments: &[(Point, Point)]) {
        for (start, end) in fragments {
            self.enter(*start, Span::default());
            self.resume(*end);
        }
    }

    /// Names a point that may be the head of a loop.
    pub fn mark_head(&mut self, point: Point, span: Span) {
        if let Some(modular) = &mut self.modular {
            return modular.mark_head(point, span, self.mode == Mode::Run);
        }
        let visible = self.frame.scopes.visible();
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
            function: unmangled(bare(&self.frame.function)).into(),
            scope: scope.collect(),
        };
        self.unit.heads.insert(point, head);
    }

    /// `name#function`, with a number added from the second use on.
    pub fn unique(&mut self, name: &str) -> String {
        let name = format!("{}#{}", name.replace('#', ""), self.frame.function);
        let uses = self.flow.name_uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}.{uses}") }
    }

    pub fn variable(&mut self, name: &str, range: Interval) -> Term {
        let variable = Term::scalar(&unmangled(name), Role::State, range);
        if let Some(procedure) = self.flow.procedure {
            self.unit.procedures[procedure].locals.push(variable.clone());
        }
        variable
    }

    pub fn range_of(&self, integer: Integer) -> Interval {
        if integer == Integer::BOOL {
            Interval::between(0, 1)
        } else {
            self.target.int_type(integer).range()
        }
    }

    /// Variables for a value of a type. `name` is unique.
    pub fn variables(&mut self, name: &str, ty: &Type) -> Value {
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

    pub fn temporary(&mut self, ty: &Type) -> Value {
        let name = self.unique("(temporary)");
        self.variables(&name, ty)
    }

    pub fn set(&mut self, variables: &Data, value: &Data, span: Span) {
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
    pub fn saved(&mut self, value: Value, span: Span) -> Value {
        if self.mode != Mode::Run || value.data.terms().iter().all(|term| term.as_int().is_some()) {
            return value;
        }
        let copy = self.temporary(&value.ty);
        self.set(&copy.data, &value.data, span);
        copy
    }

    /// A value that no counterexample may depend on.
    pub fn undefined(&mut self, range: Interval, what: &str, span: Span) -> Term {
        self.unit.inputs.scalar(Role::Undefined, range, what, self.library.blamed(span))
    }

    pub fn undefined_bit(&mut self, what: &str, span: Span) -> Term {
        self.undefined(Interval::between(0, 1), what, span)
    }

    /// A bit that is either in a proof, and 0 in a counterexample.
    pub fn mishap(&mut self, what: &str, span: Span) -> Term {
        let bit = self.undefined_bit(what, span);
        self.dependence.mishaps.push(bit.clone());
        bit
    }

    /// `value` where `defined` holds, else any value in the range.
    pub fn defined_if(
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
    pub fn decided_if(&mut self, defined: &Term, condition: &Term, what: &str, span: Span) -> Term {
        self.defined_if(defined, &condition.indicator(), Interval::between(0, 1), what, span)
            .is_nonzero()
    }
}
