//! Finds the variables of static storage that functions may write, and lets those start with any value.

use std::sync::Arc;

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::{Map, Set, Span, Term};
use lang_c::ast::Initializer;
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::names::bare;
use crate::lower::value::{Home, Place, Value};
use crate::lower::{Lowerer, span_of};
use crate::survey::Survey;
use crate::types::Type;
use crate::{Arbitrary, Environment, Start};

const STATIC: &str = "(static) ";

/// For the key of each variable, the functions that write it or take its address.
pub type Writers = Map<String, Set<Arc<str>>>;

/// The key of a static local.
pub fn key_at(span: Span) -> String {
    span.start.to_string()
}

fn key_of(place: &Place) -> Option<&str> {
    place.pointer()?.object.name().strip_prefix('&')?.strip_prefix(STATIC)
}

impl<'a> Lowerer<'a> {
    /// Stands for a variable of static storage in code that is not run.
    pub(super) fn static_placeholder(&self, key: &str, ty: &Type) -> Place {
        self.placeholder(&format!("{STATIC}{key}"), ty)
    }

    pub(super) fn note_written(&mut self, place: &Place) {
        if let (Some(writers), Some(key)) = (&mut self.objects.writers, key_of(place)) {
            writers.entry(key.into()).or_default().insert(self.frame.function.clone());
        }
    }

    /// Finds the addresses that any function takes or turns into integers, since an argument or an
    /// arbitrary global may hold one.
    pub fn survey_addresses(&mut self) -> Result<()> {
        self.objects.notes_addresses = self.request.environment != Environment::Bare;
        let unread = self.unread_functions()?;
        for (_, survey) in unread.iter().filter(|_| self.request.environment != Environment::Bare) {
            self.dependence.precision.exposes_all |=
                survey.has_cast || !survey.assembly_templates.is_empty();
            let named = self.named_in(survey);
            let is_named = |key: &String| named.contains(key);
            for (_, global) in self.names.globals().iter().filter(|(key, _)| is_named(key)) {
                if let Some(Place { home: Home::Memory { object: Some(object), .. }, .. }) =
                    global.place
                {
                    self.unit.objects[object].address_taken = true;
                }
            }
            let functions: Vec<_> =
                self.names.functions().keys().filter(|key| is_named(key)).cloned().collect();
            for key in functions {
                self.function_object(&key);
            }
        }
        Ok(())
    }

    /// Types every function, and returns those that could not be followed to their ends.
    fn unread_functions(&mut self) -> Result<Vec<(String, Survey<'a>)>> {
        let mut unread = Vec::new();
        self.survey_functions(|name, _| {
            unread.push(name.to_owned());
            Ok(())
        })?;
        let surveys = unread.into_iter().filter_map(|name| {
            let body = &self.names.definition(&name)?.node.statement;
            Some((name, Survey::of_statement(body)))
        });
        Ok(surveys.collect())
    }

    /// The keys of the globals and functions that code names, in C or in assembly.
    fn named_in(&self, survey: &Survey) -> Set<String> {
        let keys = self.names.globals().keys().chain(self.names.functions().keys());
        let in_assembly = (survey.assembly_templates.iter())
            .flat_map(|template| self.named_in_assembly(&Self::string_text(template)));
        keys.filter(|key| survey.mentioned.contains(bare(key)))
            .cloned()
            .chain(in_assembly)
            .collect()
    }

    pub(super) fn note_exposed(&mut self, pointer: &Pointer) {
        let precision = &mut self.dependence.precision;
        match pointer.object.as_int().and_then(|own| usize::try_from(own).ok()) {
            _ if !self.objects.notes_addresses => {}
            Some(object) => precision.exposed.extend([object]),
            // The entry function does not use that variable.
            None if pointer.object.name().starts_with(&format!("&{STATIC}")) => {}
            None => precision.exposes_all = true,
        }
    }

    /// The keys of the variables that start with any value. It must be all that this lowerer does.
    pub fn find_arbitrary(mut self, entry: &str) -> Result<Set<String>> {
        self.objects.writers = Some(Writers::default());
        let unread = self.unread_functions()?;
        for (key, global) in self.initialised_globals() {
            let place = self.placeholder(&key, &self.names.globals()[&key].ty);
            _ = self.in_file_of(span_of(global), |this| this.initialize(&place, global));
        }
        let mut writers = self.objects.writers.take().unwrap_or_default();
        for (name, survey) in unread {
            for key in self.named_in(&survey) {
                writers.entry(key).or_default().insert(name.as_str().into());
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
        if place.ty.is_read_only()
            || !self.objects.arbitrary_statics.contains(key)
            || self.library.is_in_model()
        {
            return initialise(self).map(drop);
        }
        self.pass_over(initialise)?;
        self.start_arbitrarily(name, place, span);
        self.note_arbitrary_global(bare(name), place, span);
        Ok(())
    }

    /// An initialiser that is not run. What it points to is still among what its object may point to.
    pub(super) fn pass_over<T>(
        &mut self,
        initialise: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<()> {
        self.with(|this| &mut this.objects.notes_addresses, true, |this| this.fragment(initialise))
            .map(drop)
    }

    pub fn start_arbitrarily(&mut self, name: &str, place: &Place, span: Span) {
        match &place.home {
            Home::Variables(data) => {
                let variables = Value { ty: place.ty.clone(), data: data.clone() };
                let what = format!("the first value of {}", bare(name));
                self.make_arbitrary(&variables, &what, true, span);
            }
            Home::Memory { object, .. } => {
                let links = object.filter(|_| self.may_hold_pointers(&place.ty));
                self.dependence.precision.arbitrary.extend(*object);
                self.dependence.precision.arbitrary_links.extend(links);
            }
        }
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
