//! Types the syntax tree and lowers it to a graph, in one pass that inlines calls.

mod assembly;
mod assignment;
mod attributes;
mod blocks;
mod builtin;
mod bytes;
mod call;
mod catalogue;
mod claims;
mod convert;
mod declaration;
mod declarator;
mod emit;
mod entry;
mod expression;
mod externals;
mod files;
mod function;
mod initializer;
mod interrupts;
mod labels;
mod library;
mod literal;
mod models;
mod modular;
mod operator;
mod outside;
mod place;
mod record;
mod separate;
mod statement;
mod storage;
mod value;
mod variadic;
mod writers;

use std::rc::Rc;
use std::sync::Arc;

use bwbv_cfg::{Map, Point, Set, Span, Term, Unit};
pub use entry::{declared_name, operators, translate};
use lang_c::ast::{FunctionDefinition, Initializer};
use lang_c::span::Node;
pub use library::{PRINTERS, STEP};
pub use modular::module;
use rustc_hash::FxHashMap;
use value::{Place, Value};

use crate::error::{Diagnostic, Error, Result};
use crate::survey::Survey;
use crate::types::{Signature, Target, Type};
use crate::{Assumption, External, OperatorUse, Options, Premise, Request, SourceMap};

#[derive(Clone)]
enum Symbol {
    Local(Place),
    Static(Place),
    /// A variable or function at file scope, which has its own table.
    Global(files::Linked),
    /// The key of a nested function.
    Nested(Rc<str>),
    Constant(Value),
    Typedef(Type),
}

#[derive(Clone, Default)]
struct Scope {
    symbols: Map<String, Symbol>,
    tags: FxHashMap<String, Type>,
}

struct Global<'a> {
    ty: Type,
    span: Span,
    is_defined: bool,
    initializer: Option<&'a Node<Initializer>>,
    /// Its initialiser is weak.
    yields: bool,
    /// Made when the variable is first used.
    place: Option<Place>,
}

#[derive(Clone)]
struct Function<'a> {
    signature: Rc<Signature>,
    definition: Option<&'a Node<FunctionDefinition>>,
    /// Its definition is weak or inline.
    yields: bool,
    noreturn: bool,
    /// For a nested function, the scopes around it.
    outer: Vec<Scope>,
    /// Where it was first declared.
    span: Span,
    /// The object that pointers to it point to.
    object: Option<usize>,
    /// Set once it is found to be recursive.
    procedure: Option<usize>,
}

impl Function<'_> {
    fn new(signature: Rc<Signature>, span: Span) -> Self {
        let (definition, object, procedure) = (None, None, None);
        let (yields, noreturn, outer) = (false, false, Vec::new());
        Self { signature, definition, yields, noreturn, outer, span, object, procedure }
    }
}

/// The lowering of one call.
#[derive(Default)]
struct Frame<'a> {
    function: Arc<str>,
    survey: Rc<Survey<'a>>,
    scopes: Vec<Scope>,
    /// The starts of the open blocks, outermost first, if a jump may enter them.
    blocks: Vec<Point>,
    /// Each with the blocks around it.
    labels: Map<String, (Point, Vec<Point>)>,
    gotos: Vec<blocks::Goto>,
    breaks: Vec<Point>,
    continues: Vec<Point>,
    switches: Vec<statement::Switch>,
    /// Where `return` goes, and the variables that take its value.
    exit: Option<(Point, Value)>,
    /// Fragments that run when the function starts, for the locals that a jump may skip.
    prologue: Vec<(Point, Point)>,
    /// The locals in memory, which end with the call.
    objects: Vec<Place>,
    skippable: Vec<blocks::Skippable>,
    /// Whether a static local's initialiser is being lowered, which runs before the function does.
    initialises_static: bool,
}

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
    nested: &'a Map<usize, Node<FunctionDefinition>>,
    map: &'a SourceMap,
    target: Target,
    unit: Unit,
    /// Where the next edge starts.
    at: Point,
    mode: Mode,
    /// Holds where C evaluates the current operand, which we may evaluate regardless.
    guard: Term,
    /// Whether assignments add states to the trace.
    tracing: bool,
    /// The first state of the trace is yet to come.
    before_trace: bool,
    whole_file: Survey<'a>,
    file_scope: Scope,
    files: files::Files,
    globals: Map<String, Global<'a>>,
    functions: Map<String, Function<'a>>,
    linkages: Map<String, attributes::Linkage>,
    /// The tags of the enums that were used before their bodies.
    early_enums: Set<String>,
    surveys: FxHashMap<Arc<str>, Rc<Survey<'a>>>,
    frame: Frame<'a>,
    /// The functions that are being inlined, outermost first.
    call_stack: Vec<Arc<str>>,
    /// The procedure that is being lowered, which owns the variables made now.
    procedure: Option<usize>,
    /// Fragments that run before everything else, in order.
    startup: Vec<(Point, Point)>,
    /// Static locals and string literals, by where they stand.
    statics: FxHashMap<Span, Place>,
    /// The array of the objects' addresses, once a pointer has become an integer.
    addresses: Option<Term>,
    name_uses: FxHashMap<String, u32>,
    label_objects: FxHashMap<Arc<str>, usize>,
    /// Each with a point that a run must reach for it to count.
    assumptions: Set<(Assumption, Point)>,
    premises: Set<(Premise, Point)>,
    claims: claims::Claims,
    outside: outside::Outside,
    /// The call of the function such as `__VERIFIER_assert` that is being inlined.
    assertion: Option<Span>,
    allocations: Set<Span>,
    /// The keys of the variables of static storage that start with any value.
    arbitrary_statics: Set<String>,
    /// Present while they are being found.
    writers: Option<writers::Writers>,
    warnings: Map<Span, Diagnostic>,
    externals: Map<String, External>,
    /// The functions without a body that the lowered code calls.
    called: Set<String>,
    unsequenced: Set<Span>,
    models: models::Models<'a>,
    dependence: crate::Dependence,
    /// For separate arguments, the object for integers of each size. They share one, since a cursor
    /// is compared with its end.
    buffers: Map<u64, usize>,
    /// Present while functions are surveyed, where their code is evaluated when it runs.
    operators: Option<Vec<OperatorUse>>,
    /// Present if each function is lowered once, with flat memory.
    modular: Option<Box<modular::Modular>>,
}

pub fn span_of<T>(node: &Node<T>) -> Span {
    Span { start: node.span.start as u32, end: node.span.end as u32 }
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

    fn warn(&mut self, message: &str, span: Span) {
        if self.mode == Mode::Run && !self.warnings.contains_key(&span) {
            self.warnings.insert(span, self.diagnostic(message, span));
        }
    }

    fn assume(&mut self, assumption: Assumption) {
        self.assumptions.extend(self.point_of_use().map(|point| (assumption, point)));
    }

    fn premise(&mut self, premise: Premise) {
        self.premises.extend(self.point_of_use().map(|point| (premise, point)));
    }

    fn point_of_use(&self) -> Option<Point> {
        match self.mode {
            _ if self.is_modular() => None,
            Mode::Run => Some(self.at),
            Mode::Atom => Some(self.unit.entry),
            Mode::Silent => None,
        }
    }

    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.frame.scopes.iter().rev().chain([&self.file_scope])
    }

    fn scope(&mut self) -> &mut Scope {
        self.frame.scopes.last_mut().unwrap_or(&mut self.file_scope)
    }

    fn lookup(&self, name: &str) -> Option<&Symbol> {
        let elsewhere = || self.files.lookup(name).filter(|_| self.mode == Mode::Atom);
        self.scopes().find_map(|scope| scope.symbols.get(name)).or_else(elsewhere)
    }

    fn in_scope<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.frame.scopes.push(Scope::default());
        let result = body(self);
        self.frame.scopes.pop();
        result
    }

    fn in_mode<T>(&mut self, mode: Mode, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = body(self);
        self.mode = outer;
        result
    }

    /// Lowers what is evaluated at compile time or not at all.
    fn silently<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let operators = self.operators.take();
        let result = self.in_mode(Mode::Silent, body);
        self.operators = operators;
        result
    }
}
