//! Finds the variables of static storage that functions may write, and lets those start with any value.

use std::sync::Arc;

use bwbv_cfg::{Map, Set, Span, Term};
use lang_c::ast::Initializer;
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::names::bare;
use crate::lower::value::{Home, Place, Value};
use crate::lower::{Lowerer, span_of};
use crate::survey::Survey;
use crate::types::Type;
use crate::{Arbitrary, Start};

const STATIC: &str = "(static) ";

/// For the key of each variable, the functions that write it or take its address.
pub type Writers = Map<String, Set<Arc<str>>>;

/// The key of a static local.
pub fn key_at(span: Span) -> String {
    span.start.to_string()
}

impl<'a> Lowerer<'a> {
    /// Stands for a variable of static storage in code that is not run.
    pub(super) fn static_placeholder(&self, key: &str, ty: &Type) -> Place {
        self.placeholder(&format!("{STATIC}{key}"), ty)
    }

    pub(super) fn note_written(&mut self, place: &Place) {
        if let (Some(writers), Some(pointer)) = (&mut self.objects.writers, place.pointer()) {
            let name = pointer.object.name();
            if let Some(key) = name.strip_prefix('&').and_then(|name| name.strip_prefix(STATIC)) {
                writers.entry(key.into()).or_default().insert(self.frame.function.clone());
            }
        }
    }

    /// The keys of the variables that start with any value. It must be all that this lowerer does.
    pub fn find_arbitrary(mut self, entry: &str) -> Result<Set<String>> {
        self.objects.writers = Some(Writers::default());
        let mut unread = Vec::new();
        self.survey_functions(|name, _| {
            unread.push(name.to_owned());
            Ok(())
        })?;
        for (key, global) in self.initialised_globals() {
            let place = self.placeholder(&key, &self.names.globals()[&key].ty);
            _ = self.in_file_of(span_of(global), |this| this.initialize(&place, global));
        }
        let mut writers = self.objects.writers.take().unwrap_or_default();
        for name in unread {
            let Some(definition) = self.names.functions()[&name].definition else { continue };
            let mentioned = Survey::of_statement(&definition.node.statement).mentioned;
            for (key, global) in self.names.globals() {
                if mentioned.contains(bare(key)) && !global.ty.constant {
                    writers.entry(key.clone()).or_default().insert(name.as_str().into());
                }
            }
        }
        let counts = |function: &Arc<str>| {
            self.request.arbitrary == Arbitrary::Written || bare(function) != entry
        };
        writers.retain(|_, functions| functions.iter().any(counts));
        Ok(writers.into_keys().collect())
    }

    /// Gives a variable of static storage its first value, at start-up.
    pub fn start_static(
        &mut self,
        (key, name): (&str, &str),
        place: &Place,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let initialise =
            |this: &mut Self| initializer.map(|own| this.initialize(place, own)).transpose();
        if !self.objects.arbitrary_statics.contains(key) || self.library.is_in_model() {
            return initialise(self).map(drop);
        }
        // It is not run, but what it points to is still among what the variable may point to.
        self.fragment(initialise)?;
        self.start_arbitrarily(name, place, span);
        Ok(())
    }

    fn start_arbitrarily(&mut self, name: &str, place: &Place, span: Span) {
        let name = bare(name);
        match &place.home {
            Home::Variables(data) => {
                let variables = Value { ty: place.ty.clone(), data: data.clone() };
                self.make_arbitrary(&variables, &format!("the first value of {name}"), true, span);
            }
            Home::Memory { object, .. } => self.dependence.precision.arbitrary.extend(*object),
        }
        self.note_arbitrary_global(name, place, span);
    }

    pub(super) fn note_arbitrary_global(&mut self, name: &str, place: &Place, span: Span) {
        let (variables, object) = match &place.home {
            Home::Variables(data) => (data.terms(), None),
            Home::Memory { object, .. } => (Vec::new(), *object),
        };
        let start = Start { object, ..self.start_of(name, &place.ty, variables, span) };
        self.dependence.arbitrary_globals.push(start);
    }

    pub fn start_of(&self, name: &str, ty: &Type, variables: Vec<Term>, span: Span) -> Start {
        let ty = ty.integer().map(|own| own.c_name()).or(ty.pointee().map(|_| "void *".into()));
        Start { name: crate::normalise::unmangled(name).into(), span, ty, variables, object: None }
    }
}
