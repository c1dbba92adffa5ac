//! Declarations of types, functions and variables.

use bwbv_cfg::Span;
use lang_c::ast::{
    Declaration, FunctionDefinition, Initializer, StorageClassSpecifier, StructType,
};
use lang_c::span::Node;

use super::declarator::{Declared, Specifiers};
use super::writers::key_at;
use super::{Function, Global, Lowerer, Mode, Symbol, span_of};
use crate::error::Result;
use crate::normalise::{INFERRED, SHADOW};
use crate::types::{Kind, Length, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
        if let Some(definition) =
            self.nested.get(&declaration.span.start).filter(|_| self.models.call.is_none())
        {
            return self.define_nested(definition);
        }
        if specifiers.attributes.has(SHADOW) {
            return Ok(());
        }
        if let Some(StructType { identifier: Some(tag), declarations: None, .. }) =
            specifiers.record().filter(|_| declaration.node.declarators.is_empty())
        {
            self.declare_tag(&tag.node.name);
        }
        let base = self.base_type(&specifiers)?;
        for item in &declaration.node.declarators {
            let span = span_of(item);
            let initializer = item.node.initializer.as_ref();
            let base = match initializer.map(|initializer| &initializer.node) {
                Some(Initializer::Expression(value)) if specifiers.attributes.has(INFERRED) => {
                    self.silently(|this| this.rvalue(value))?.ty
                }
                _ => base.clone(),
            };
            let mut declared = self.declared(base, &specifiers, Some(&item.node.declarator))?;
            let Some(name) = declared.name else { continue };
            let (storage, is_function) =
                (specifiers.storage, matches!(declared.ty.kind, Kind::Function(_)));
            if storage == Some(&StorageClassSpecifier::Typedef) {
                declared.ty.alignment =
                    self.requested_alignment(&declared.attributes, span)?.or(declared.ty.alignment);
                self.scope().symbols.insert(name.into(), Symbol::Typedef(declared.ty));
                continue;
            }
            if is_function && storage == Some(&StorageClassSpecifier::Auto) {
                return self
                    .unsupported("a nested function that is declared before its body", span);
            }
            let is_extern = storage == Some(&StorageClassSpecifier::Extern);
            let is_static = storage == Some(&StorageClassSpecifier::Static);
            if !self.frame.scopes.is_empty() && !is_function && !is_extern {
                self.note_attributes(&declared, None, span)?;
                let ty = self.completed(declared.ty, initializer)?;
                match is_static {
                    true => self.declare_static(name, &ty, initializer, span)?,
                    false => self.declare_local(name, &ty, initializer, span)?,
                }
                continue;
            }
            self.note_symbol(&specifiers, &declared);
            if is_function {
                self.declare_function(&specifiers, &declared, None, span)?;
            } else {
                declared.ty = self.completed(declared.ty, initializer)?;
                let key = self.link(name, &declared.ty, is_static);
                self.note_attributes(&declared, Some(&key), span)?;
                let is_defined = !is_extern || initializer.is_some();
                self.declare_global(&key, declared, is_defined, initializer, span)?;
            }
        }
        Ok(())
    }

    pub(super) fn define_function(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<()> {
        let (specifiers, declared) = self.function_header(definition)?;
        self.note_symbol(&specifiers, &declared);
        self.declare_function(&specifiers, &declared, Some(definition), span_of(definition))
    }

    /// It is inlined among the variables of the call that defines it.
    fn define_nested(&mut self, definition: &'a Node<FunctionDefinition>) -> Result<()> {
        let (span, declared) = (span_of(definition), self.function_header(definition)?.1);
        let (Some(name), Kind::Function(signature)) = (declared.name, &declared.ty.kind) else {
            return self.invalid("this has a body, but is not a function", span);
        };
        let key = format!("{name}#nested{}", self.functions.len());
        self.scope().symbols.insert(name.into(), Symbol::Nested(key.as_str().into()));
        let outer = self.frame.scopes.clone();
        let function = Function::new(signature.clone(), span);
        self.functions.insert(key, Function { definition: Some(definition), outer, ..function });
        Ok(())
    }

    pub(super) fn function_header(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<(Specifiers<'a>, Declared<'a>)> {
        let specifiers = Specifiers::of_declaration(&definition.node.specifiers);
        let base = self.base_type(&specifiers)?;
        let declared = self.declared(base, &specifiers, Some(&definition.node.declarator))?;
        Ok((specifiers, declared))
    }

    fn declare_function(
        &mut self,
        specifiers: &Specifiers,
        declared: &Declared,
        definition: Option<&'a Node<FunctionDefinition>>,
        span: Span,
    ) -> Result<()> {
        let (Some(name), Kind::Function(signature)) = (declared.name, &declared.ty.kind) else {
            return self.invalid("this has a body, but is not a function", span);
        };
        let is_static = specifiers.storage == Some(&StorageClassSpecifier::Static);
        let key = self.link(name, &declared.ty, is_static);
        self.note_attributes(declared, Some(&key), span)?;
        let yields = specifiers.inline || self.is_weak(&key, span);
        let earlier =
            self.functions.get(&*key).and_then(|own| Some((span_of(own.definition?), own.yields)));
        let defines = definition.is_some() && self.replaces(&key, earlier, (span, yields))?;
        let new = || Function::new(signature.clone(), span);
        let function = self.functions.entry(key.to_string()).or_insert_with(new);
        if defines || function.signature.parameters.is_none() {
            function.signature = signature.clone();
        }
        if defines {
            (function.definition, function.yields) = (definition, yields);
        }
        function.noreturn |= specifiers.noreturn || declared.attributes.has("noreturn");
        Ok(())
    }

    fn declare_global(
        &mut self,
        key: &str,
        Declared { ty, .. }: Declared,
        is_defined: bool,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let yields = self.is_weak(key, span);
        let earlier =
            self.globals.get(key).and_then(|own| Some((span_of(own.initializer?), own.yields)));
        let defines = initializer.is_some() && self.replaces(key, earlier, (span, yields))?;
        // Initialisers run in the order in which they stand, not that of the first declarations.
        let earlier = if defines { self.globals.shift_remove(key) } else { None };
        let new = Global { ty: ty.clone(), span, is_defined, initializer, yields, place: None };
        let is_shared = self.has_several_files();
        let global = self.globals.entry(key.into()).or_insert(earlier.unwrap_or(new));
        // Only in the file that defines it is its type sure to be complete, and to fit its initialiser.
        let knows_better = !is_shared || defines || is_defined && global.initializer.is_none();
        if !matches!(ty.kind, Kind::Array(_, Length::Unknown))
            && global.place.is_none()
            && knows_better
        {
            global.ty = ty;
        }
        global.is_defined |= is_defined;
        if defines {
            (global.initializer, global.yields) = (initializer, yields);
        }
        Ok(())
    }

    fn declare_static(
        &mut self,
        name: &str,
        ty: &Type,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let place = match self.statics.get(&span) {
            Some(place) => place.clone(),
            None if self.mode == Mode::Silent => self.static_placeholder(&key_at(span), ty),
            None => self.at_startup(|this| {
                let unique = this.unique(name);
                let place = this.static_place(
                    &unique,
                    ty,
                    this.frame.survey.addressed.contains(name),
                    span,
                )?;
                this.statics.insert(span, place.clone());
                this.scope().symbols.insert(name.into(), Symbol::Static(place.clone()));
                this.frame.initialises_static = true;
                this.start_static((&key_at(span), name), &place, initializer, span)?;
                this.frame.initialises_static = false;
                Ok(place)
            })?,
        };
        // The type is this inlining's, whose local records are new.
        self.scope()
            .symbols
            .insert(name.into(), Symbol::Static(super::Place { ty: ty.clone(), ..place }));
        if let (Some(initializer), true) = (initializer, self.writers.is_some()) {
            self.initialize(&self.placeholder(name, ty), initializer)?;
        }
        Ok(())
    }

    fn declare_local(
        &mut self,
        name: &str,
        ty: &Type,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let place = self.local(name, ty, initializer.is_some() && ty.is_aggregate(), span)?;
        let reads_itself = initializer.is_some_and(|initializer| {
            super::initializer::survey(initializer).mentioned.contains(name)
        });
        if initializer.is_none() || reads_itself {
            self.uninitialised(&place, name, span);
        }
        if let Some(initializer) = initializer {
            let survey = || super::initializer::survey(initializer);
            match self.tolerate(survey, span, |this| this.initialize(&place, initializer))? {
                Some(Some(value)) => self.note_assigned(name, &value, span),
                Some(None) => {}
                None => self.spoil(&place, span),
            }
            self.observe(span);
        }
        Ok(())
    }
}
