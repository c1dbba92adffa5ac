//! Scopes and symbols: what each name means, and the declarations that say so.

mod attributes;
mod declaration;
mod declarator;
mod files;
mod record;

use std::rc::Rc;

use bwbv_cfg::{Map, Set, Span};
use lang_c::ast::{FunctionDefinition, Initializer};
use lang_c::span::Node;
use lang_c::visit::Visit;
use rustc_hash::FxHashMap;

pub use self::attributes::Attributes;
pub use self::declarator::{Declared, Specifiers};
pub use self::files::{Linked, bare, fingerprint};
use super::value::{Place, Value};
use super::{Lowerer, Mode};
use crate::Parsed;
use crate::error::Result;
use crate::survey::Survey;
use crate::types::{Kind, Length, Signature, Type};

#[derive(Clone)]
pub enum Symbol {
    Local(Place),
    Static(Place),
    /// A variable or function at file scope, which has its own table.
    Global(Linked),
    /// The key of a nested function.
    Nested(Rc<str>),
    Constant(Value),
    Typedef(Type),
}

#[derive(Clone, Default)]
struct Scope {
    symbols: Map<String, Symbol>,
    tags: FxHashMap<String, Type>,
    /// Where the tags of structs and unions were first declared.
    tag_starts: FxHashMap<String, u32>,
}

pub struct Global<'a> {
    pub ty: Type,
    pub span: Span,
    pub is_defined: bool,
    pub initializer: Option<&'a Node<Initializer>>,
    /// The definition that the linker takes.
    definition: Option<Span>,
    /// Made when the variable is first used.
    pub place: Option<Place>,
}

impl Global<'_> {
    /// An array that is defined without a length has one element.
    pub fn final_type(&self) -> Type {
        let mut ty = self.ty.clone();
        if let (Kind::Array(_, length @ Length::Unknown), true) = (&mut ty.kind, self.is_defined) {
            *length = Length::Fixed(1);
        }
        ty
    }
}

#[derive(Clone)]
pub struct Function<'a> {
    pub signature: Rc<Signature>,
    pub definition: Option<&'a Node<FunctionDefinition>>,
    /// Its definition is weak or inline.
    yields: bool,
    is_inline: bool,
    pub noreturn: bool,
    /// For a nested function, the scopes around it.
    outer: Vec<Scope>,
    /// Where it was first declared.
    pub span: Span,
    /// The object that pointers to it point to.
    pub object: Option<usize>,
    /// Set once it is found to be recursive.
    pub procedure: Option<usize>,
}

impl Function<'_> {
    fn new(signature: Rc<Signature>, span: Span) -> Self {
        let (definition, object, procedure) = (None, None, None);
        let (yields, is_inline, noreturn, outer) = (false, false, false, Vec::new());
        Self { signature, definition, yields, is_inline, noreturn, outer, span, object, procedure }
    }

    pub fn is_nested(&self) -> bool {
        !self.outer.is_empty()
    }

    /// The scopes that a call starts with.
    pub fn scopes(&self) -> Scopes {
        Scopes(self.outer.iter().cloned().chain([Scope::default()]).collect())
    }
}

/// The open scopes of a call, outermost first.
#[derive(Default)]
pub struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn visible(&self) -> Map<&String, &Symbol> {
        self.0.iter().flat_map(|scope| &scope.symbols).collect()
    }
}

/// What is declared at file scope, by the program or by the models of the C library.
#[derive(Default)]
pub struct Tables<'a> {
    survey: Survey<'a>,
    scope: Scope,
    globals: Map<String, Global<'a>>,
    functions: Map<String, Function<'a>>,
    linkages: Map<String, attributes::Linkage>,
}

pub struct Names<'a> {
    tables: Tables<'a>,
    files: files::Files,
    nested: &'a Map<usize, Node<FunctionDefinition>>,
    /// The tags of the enums that were used before their bodies.
    early_enums: Set<String>,
}

impl<'a> Names<'a> {
    pub fn new(parsed: &'a Parsed) -> Self {
        let files = files::Files::new(parsed.units.iter().map(|unit| unit.start).collect());
        let (tables, early_enums) = Default::default();
        let mut names = Self { tables, files, nested: &parsed.nested, early_enums };
        names.take_survey(parsed);
        names
    }

    pub fn take_survey(&mut self, parsed: &'a Parsed) {
        self.tables.survey.visit_translation_unit(&parsed.tree);
    }

    pub fn swap_tables(&mut self, other: &mut Tables<'a>) {
        std::mem::swap(&mut self.tables, other);
    }

    /// Of all the code together.
    pub fn survey(&self) -> &Survey<'a> {
        &self.tables.survey
    }

    pub fn globals(&self) -> &Map<String, Global<'a>> {
        &self.tables.globals
    }

    pub fn functions(&self) -> &Map<String, Function<'a>> {
        &self.tables.functions
    }

    pub fn definition(&self, key: &str) -> Option<&'a Node<FunctionDefinition>> {
        self.functions().get(key)?.definition
    }

    pub fn has_body(&self, key: &str) -> bool {
        self.definition(key).is_some()
    }

    pub fn result_type(&self, key: &str) -> Option<Type> {
        Some(self.functions().get(key)?.signature.result.clone())
    }

    pub fn set_place(&mut self, global: &str, place: Place) {
        self.tables.globals[global].place = Some(place);
    }

    pub fn set_object(&mut self, function: &str, object: usize) {
        self.tables.functions[function].object = Some(object);
    }

    pub fn set_procedure(&mut self, function: &str, procedure: usize) {
        self.tables.functions[function].procedure = Some(procedure);
    }

    /// Takes the globals with a prefix as defined, though they are only declared.
    pub fn define_globals(&mut self, prefix: &str) {
        for (name, global) in &mut self.tables.globals {
            global.is_defined |= name.starts_with(prefix);
        }
    }
}

impl Lowerer<'_> {
    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.frame.scopes.0.iter().rev().chain([&self.names.tables.scope])
    }

    fn scope(&mut self) -> &mut Scope {
        self.frame.scopes.0.last_mut().unwrap_or(&mut self.names.tables.scope)
    }

    pub fn lookup(&self, name: &str) -> Option<&Symbol> {
        let elsewhere = || self.names.files.lookup(name).filter(|_| self.mode == Mode::Atom);
        self.scopes().find_map(|scope| scope.symbols.get(name)).or_else(elsewhere)
    }

    pub fn in_scope<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.frame.scopes.0.push(Scope::default());
        let result = body(self);
        self.frame.scopes.0.pop();
        result
    }

    pub fn bind(&mut self, name: &str, symbol: Symbol) {
        self.scope().symbols.insert(name.into(), symbol);
    }

    pub fn is_at_file_scope(&self) -> bool {
        self.frame.scopes.0.is_empty()
    }

    /// The visible name that `name` may be a misspelling of.
    pub fn nearest_name(&self, name: &str) -> Option<&String> {
        let distance = |known: &&String| strsim::damerau_levenshtein(known, name);
        let known = self.scopes().flat_map(|scope| scope.symbols.keys());
        known.min_by_key(distance).filter(|known| distance(known) <= 1 + name.len() / 3)
    }
}
