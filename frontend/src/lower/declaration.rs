//! Declarations of types, functions and variables.

use bwbv_cfg::Span;
use lang_c::ast::{
    Declaration, FunctionDefinition, Initializer, StorageClassSpecifier, StructType,
};
use lang_c::span::Node;

use super::declarator::{Declared, Specifiers};
use super::{Function, Global, Lowerer, Mode, Symbol, span_of};
use crate::error::Result;
use crate::normalise::INFERRED;
use crate::types::{Kind, Length, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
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
            let is_linked = self.frame.scopes.is_empty()
                || matches!(declared.ty.kind, Kind::Function(_))
                || specifiers.storage == Some(&StorageClassSpecifier::Extern);
            self.note_attributes(&declared, is_linked, span)?;
            if is_linked {
                self.note_symbol(&specifiers, &declared);
            }
            if specifiers.storage == Some(&StorageClassSpecifier::Typedef) {
                declared.ty.alignment =
                    self.requested_alignment(&declared.attributes, span)?.or(declared.ty.alignment);
                self.scope().symbols.insert(name.into(), Symbol::Typedef(declared.ty));
                continue;
            }
            if matches!(declared.ty.kind, Kind::Function(_)) {
                self.declare_function(&declared, specifiers.noreturn, None, span);
                continue;
            }
            let ty = self.completed(declared.ty, initializer)?;
            match specifiers.storage {
                Some(StorageClassSpecifier::Extern) => {
                    self.declare_global(name, ty, initializer.is_some(), initializer, span)
                }
                _ if self.frame.scopes.is_empty() => {
                    self.declare_global(name, ty, true, initializer, span)
                }
                Some(StorageClassSpecifier::Static) => {
                    self.declare_static(name, &ty, initializer, span)?
                }
                _ => self.declare_local(name, &ty, initializer, span)?,
            }
        }
        Ok(())
    }

    pub(super) fn define_function(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<()> {
        let (specifiers, declared) = self.function_header(definition)?;
        if !matches!(declared.ty.kind, Kind::Function(_)) {
            return self.invalid("this has a body, but is not a function", span_of(definition));
        }
        self.note_attributes(&declared, true, span_of(definition))?;
        self.note_symbol(&specifiers, &declared);
        self.declare_function(
            &declared,
            specifiers.noreturn,
            Some(definition),
            span_of(definition),
        );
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
        declared: &Declared,
        noreturn: bool,
        definition: Option<&'a Node<FunctionDefinition>>,
        span: Span,
    ) {
        let (Some(name), Kind::Function(signature)) = (declared.name, &declared.ty.kind) else {
            return;
        };
        let new = Function {
            signature: signature.clone(),
            definition,
            noreturn: false,
            span,
            object: None,
            procedure: None,
        };
        let function = self.functions.entry(name.into()).or_insert(new);
        if definition.is_some() || function.signature.parameters.is_none() {
            function.signature = signature.clone();
        }
        function.definition = definition.or(function.definition);
        function.noreturn |= noreturn || declared.attributes.has("noreturn");
        self.scope().symbols.insert(name.into(), Symbol::Global);
    }

    fn declare_global(
        &mut self,
        name: &str,
        ty: Type,
        is_defined: bool,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) {
        // Initialisers run in the order in which they stand, not that of the first declarations.
        let earlier = if initializer.is_some() { self.globals.shift_remove(name) } else { None };
        let new = earlier.unwrap_or(Global {
            ty: ty.clone(),
            span,
            is_defined,
            initializer,
            place: None,
        });
        let global = self.globals.entry(name.into()).or_insert(new);
        if !matches!(ty.kind, Kind::Array(_, Length::Unknown)) && global.place.is_none() {
            global.ty = ty;
        }
        global.is_defined |= is_defined;
        global.initializer = initializer.or(global.initializer);
        self.scope().symbols.insert(name.into(), Symbol::Global);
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
            None if self.mode == Mode::Silent => self.placeholder(name, ty),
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
                initializer.map(|initializer| this.initialize(&place, initializer)).transpose()?;
                this.frame.initialises_static = false;
                Ok(place)
            })?,
        };
        // The type is this inlining's, whose local records are new.
        self.scope()
            .symbols
            .insert(name.into(), Symbol::Static(super::Place { ty: ty.clone(), ..place }));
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
