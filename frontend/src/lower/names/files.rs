//! Several files as one program. Each has a scope of its own, and they share the tables of
//! functions and globals, where the key of a `static` name has `#` and its file's number.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use bwbv_cfg::Span;
use lang_c::ast::FunctionDefinition;
use lang_c::print::Printer;
use lang_c::span::Node;
use lang_c::visit::Visit;

use super::{Scope, Symbol};
use crate::error::Result;
use crate::lower::{Lowerer, Mode};
use crate::types::Type;

/// A function or global, as one file has declared it.
#[derive(Clone)]
pub struct Linked {
    pub key: Rc<str>,
    /// Only if there are several files, whose structs are all distinct.
    pub ty: Option<Type>,
}

#[derive(Default)]
pub struct Files {
    /// Where the spans of each file start.
    starts: Vec<usize>,
    /// Their scopes, but for the current one.
    scopes: Vec<Scope>,
    current: usize,
}

/// The name in a key.
pub fn bare(key: &str) -> &str {
    key.split('#').next().unwrap_or(key)
}

/// It is the same for the copies that several files have of a definition in a header.
pub fn fingerprint(definition: &Node<FunctionDefinition>) -> u64 {
    let FunctionDefinition { declarator, statement, .. } = &definition.node;
    let (mut text, mut hasher) = (String::new(), DefaultHasher::new());
    Printer::new(&mut text).visit_declarator(&declarator.node, &declarator.span);
    Printer::new(&mut text).visit_statement(&statement.node, &statement.span);
    text.hash(&mut hasher);
    hasher.finish()
}

impl Files {
    pub fn new(starts: Vec<usize>) -> Self {
        Self { scopes: vec![Scope::default(); starts.len()], starts, current: 0 }
    }

    pub fn index_of(&self, span: Span) -> usize {
        self.starts.partition_point(|start| *start <= span.start as usize).saturating_sub(1)
    }

    /// An atom also sees what the other files declare.
    pub fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().find_map(|scope| scope.symbols.get(name))
    }
}

impl Lowerer<'_> {
    /// Whether an atom's name, which its own file lacks, means different things in two others.
    pub fn is_ambiguous(&self, name: &str) -> bool {
        let others = self.names.files.scopes.iter().filter_map(|scope| scope.symbols.get(name));
        let mut meanings = others.map(|symbol| match symbol {
            Symbol::Global(linked) => (Some(&linked.key), None),
            Symbol::Constant(value) => (None, Some(value.data.terms())),
            _ => (None, None),
        });
        self.mode == Mode::Atom
            && self.scopes().all(|scope| !scope.symbols.contains_key(name))
            && meanings.next().is_some_and(|first| meanings.any(|other| other != first))
    }

    pub(super) fn has_several_files(&self) -> bool {
        self.names.files.starts.len() > 1 && !self.library.is_in_model()
    }

    pub(super) fn file_scope(&self, index: usize) -> &Scope {
        let files = &self.names.files;
        let other =
            files.scopes.get(index).filter(|_| self.has_several_files() && index != files.current);
        other.unwrap_or(&self.names.tables.scope)
    }

    fn switch_to_file(&mut self, index: usize) -> usize {
        let files = &mut self.names.files;
        std::mem::swap(&mut self.names.tables.scope, &mut files.scopes[files.current]);
        std::mem::swap(&mut self.names.tables.scope, &mut files.scopes[index]);
        std::mem::replace(&mut files.current, index)
    }

    /// Runs `body` in the scope of the file that a span lies in.
    pub fn in_file_of<T>(&mut self, span: Span, body: impl FnOnce(&mut Self) -> T) -> T {
        if !self.has_several_files() {
            return body(self);
        }
        let outer = self.switch_to_file(self.names.files.index_of(span));
        let result = body(self);
        self.switch_to_file(outer);
        result
    }

    /// Declares the name of a function or global in the current scope, and returns its key.
    pub(super) fn link(&mut self, name: &str, ty: &Type, is_static: bool) -> Rc<str> {
        if is_static && !self.library.is_in_model() {
            self.dependence.internal.insert(name.into());
        }
        let key: Rc<str> = match self.names.tables.scope.symbols.get(name) {
            Some(Symbol::Global(earlier)) => earlier.key.clone(),
            _ if is_static && self.has_several_files() => {
                format!("{name}#{}", self.names.files.current + 1).into()
            }
            _ => name.into(),
        };
        let linked = Linked { key: key.clone(), ty: self.has_several_files().then(|| ty.clone()) };
        self.bind(name, Symbol::Global(linked));
        key
    }

    /// Whether a definition takes the place of an earlier one. One that yields is weak or inline.
    pub(super) fn replaces(
        &self,
        key: &str,
        earlier: Option<(Span, bool)>,
        (span, yields): (Span, bool),
    ) -> Result<bool> {
        match earlier
            .filter(|(own, _)| self.names.files.index_of(*own) != self.names.files.index_of(span))
        {
            Some(_) if yields => Ok(false),
            Some((_, false)) => self.invalid(format!("another file defines `{key}` too"), span),
            _ => Ok(true),
        }
    }
}
