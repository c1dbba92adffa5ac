//! Lowers each function of a unit once, for a whole project: calls stay calls, and memory is flat.
//!
//! The expressions and statements are those of the inlining lowering, which turns to these files
//! wherever the two differ.

mod arithmetic;
mod calls;
mod classes;
mod control;
mod fallback;
mod memory;
mod symbols;

use std::sync::Arc;

use bwbv_cfg::project::{self, Body, Head, Instruction, Parameter, Shape, Source};
use bwbv_cfg::{Action, Edge, Map, Operation, Point, Set, Span, memory::Operation as Memory};
use lang_c::ast::FunctionDefinition;
use lang_c::span::Node;

use super::calls::{Arguments, Frame};
use super::flow::Flow;
use super::{Lowerer, Mode, span_of};
use crate::error::{Error, Result};
use crate::module::{Intrinsic, Module};
use crate::types::{Kind, Type};
use crate::{Dialect, Integers, Options, Parsed, Request};

pub struct Modular {
    dialect: Dialect,
    module: Module,
    body: Body,
    /// Those of `body`.
    replaceable: Vec<Intrinsic>,
    symbols: Map<String, symbols::Declarations>,
    /// The functions and globals whose address the lowered code uses.
    referenced: Set<String>,
    /// The globals that have been made so far, by their names.
    globals: Map<Arc<str>, usize>,
    /// Whether the code initialises globals, and so belongs to no function.
    is_initialising: bool,
    /// Who decides the arbitrary values that are made now.
    source: Source,
    types: classes::Types,
    jumps: control::ComputedJumps,
}

impl Modular {
    pub fn point(&mut self) -> Point {
        if self.is_initialising { self.body.entry } else { self.body.graph.add_node(()) }
    }

    pub fn mark_head(&mut self, point: Point, span: Span, runs: bool) {
        self.body.heads.extend(runs.then_some(Head { point, span, inside: None }));
    }
}

impl Parsed {
    /// Lowers each function of the unit once.
    pub fn module(&self, dialect: &Dialect) -> Result<Module> {
        module(self, dialect)
    }
}

fn module(parsed: &Parsed, dialect: &Dialect) -> Result<Module> {
    if dialect.machine.is_big_endian {
        return Err(Error::unsupported("a big-endian target", None));
    }
    let (options, request) =
        (Options { integers: Integers::Wrap, ..Options::default() }, Request::default());
    let mut this = Lowerer::empty(parsed, &options, &request);
    this.target.dialect = *dialect;
    this.modular = Some(Box::new(Modular {
        dialect: *dialect,
        module: Module::new(*dialect),
        body: Body::default(),
        replaceable: Vec::new(),
        symbols: Map::default(),
        referenced: Set::default(),
        globals: Map::default(),
        is_initialising: false,
        source: Source::Unset,
        types: classes::Types::default(),
        jumps: control::ComputedJumps::default(),
    }));
    let pragmas = parsed.units.iter().flat_map(|unit| &unit.notes.pragmas);
    for pragma in pragmas.filter(|own| dialect.is_clang || !own.is_for_clang) {
        this.note_pragma(pragma, parsed)?;
    }
    for declaration in &parsed.tree.0 {
        // What a declaration that is not modelled names is then unknown, wherever it is used.
        // A definition that was lost would hide its loops and its calls.
        let is_definition =
            matches!(declaration.node, lang_c::ast::ExternalDeclaration::FunctionDefinition(_));
        match this.at_file_scope(declaration) {
            Err(Error::Unsupported(_)) if !is_definition => {}
            result => result?,
        }
    }
    for (_, assembly) in parsed.units.iter().flat_map(|unit| &unit.notes.assembly) {
        this.note_outer_assembly(assembly);
    }
    this.lower_symbols();
    this.state().module.has_avr_streams = this.has_avr_streams();
    let module = std::mem::replace(&mut this.state().module, Module::new(*dialect));
    Ok(module.with_claims(this.report.claims()))
}

impl<'a> Lowerer<'a> {
    pub fn is_modular(&self) -> bool {
        self.modular.is_some()
    }

    fn state(&mut self) -> &mut Modular {
        self.modular.as_mut().expect("only the modular lowering comes here")
    }

    fn connect(&mut self, to: Point, action: Instruction, span: Span) {
        let (from, runs) = (self.flow.at(), self.mode == Mode::Run);
        if runs && self.state().is_initialising {
            self.initial_instruction(action);
        } else if runs {
            self.state().body.graph.add_edge(from, to, Edge { action, span });
        }
    }

    fn instruct(&mut self, instruction: Instruction, span: Span) {
        if self.mode == Mode::Run {
            let next = self.point();
            self.connect(next, instruction, span);
            self.resume(next);
        }
    }

    pub fn modular_edge(&mut self, to: Point, operation: Operation, span: Span) {
        let instruction = match operation {
            Operation::Plain(Action::Branch(test, polarity)) => Instruction::Branch(test, polarity),
            _ => Instruction::Skip,
        };
        self.connect(to, instruction, span);
    }

    pub fn modular_operation(&mut self, operation: Operation, span: Span) {
        let instruction = match operation {
            Operation::Plain(Action::Assign(variable, value)) => {
                Instruction::Assign(variable, value)
            }
            Operation::Plain(Action::Assume(condition)) => Instruction::Assume(condition),
            Operation::Plain(Action::Note(_) | Action::Observe) => return,
            Operation::Memory(Memory::Clobber { pointer, function }) => {
                self.expose(&pointer.offset, span);
                Instruction::Opaque(function.into())
            }
            // The other files of this folder take the place of whatever else would be emitted.
            _ => Instruction::Reenter,
        };
        self.instruct(instruction, span);
    }

    /// The body of a function. If it cannot be lowered, the body says that anything may happen.
    fn lower_body(&mut self, name: &str, definition: &'a Node<FunctionDefinition>) -> Body {
        self.start_body(name);
        if let Err(error) = self.lower_statements(name, definition) {
            self.start_body(name);
            self.give_up_on(definition, &error);
        }
        self.frame = Frame::default();
        std::mem::take(&mut self.state().body)
    }

    fn start_body(&mut self, name: &str) {
        let state = self.state();
        (state.body, state.jumps, state.replaceable) = Default::default();
        state.types.forget_variables();
        let [entry, exit, stop, error] = [(); 4].map(|()| state.point());
        state.body = Body { entry, exit, stop, error, ..std::mem::take(&mut state.body) };
        (self.flow, self.unit.exit, self.unit.error) = (Flow::new(entry), stop, error);
        self.frame = Frame::of(name);
        self.unit.inputs = Default::default();
    }

    fn lower_statements(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<()> {
        let span = span_of(&definition.node.declarator);
        let mut arguments = Vec::new();
        for (name, ty) in self.parameters(definition)? {
            let unique = self.unique(&name);
            let value = self.variables(&unique, &ty);
            let parameter = Parameter {
                name: name.into(),
                variable: value.data.terms().pop(),
                shape: self.shape(&ty),
                class: self.class(&ty, None),
            };
            self.state().body.parameters.push(parameter);
            arguments.push(value);
        }
        let result =
            self.inline(name, definition, Arguments::Given(&arguments), Self::lower_items)?;
        self.state().body.result = result.data.terms().pop();
        self.state().body.returns = (result.ty.kind != Kind::Void)
            .then(|| (self.shape(&result.ty), self.class(&result.ty, None)));
        let exit = self.state().body.exit;
        self.enter(exit, span);
        Ok(())
    }

    fn shape(&self, ty: &Type) -> Shape {
        match &ty.kind {
            Kind::Int(_) => Shape::Integer,
            Kind::Pointer(pointee) => match pointee.kind {
                Kind::Function(_) => Shape::FunctionPointer,
                Kind::Void => Shape::Pointer(None),
                _ => Shape::Pointer(self.target.size(pointee)),
            },
            Kind::Record(_) => Shape::Record(self.target.size(ty).unwrap_or(0)),
            _ => Shape::Float,
        }
    }

    fn pointer_range(&self) -> bwbv_cfg::Interval {
        project::pointer_range(self.target.pointer_bytes())
    }
}
