//! Declarations of types, functions and variables.

use bwbv_cfg::Span;
use lang_c::ast::{
    Declaration, Declarator, DeclaratorKind, Expression, ExternalDeclaration, FunctionDefinition,
    Initializer, StorageClassSpecifier, StructType,
};
use lang_c::span::Node;

use super::declarator::{Declared, Specifiers};
use super::{Function, Global, Linked, Symbol, fingerprint};
use crate::error::Result;
use crate::lower::{Lowerer, span_of};
use crate::normalise::{INFERRED, SHADOW};
use crate::survey::Survey;
use crate::types::{Kind, Length, Type};

impl<'a> Lowerer<'a> {
    pub fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
        if let Some(definition) =
            self.names.nested.get(&declaration.span.start).filter(|_| !self.library.is_in_model())
        {
            return self.define_nested(definition);
        }
        if specifiers.attributes.has(SHADOW) {
            return Ok(());
        }
        if let Some(StructType { identifier: Some(tag), declarations: None, .. }) =
            specifiers.record().filter(|_| declaration.node.declarators.is_empty())
        {
            self.declare_tag(&tag.node.name, span_of(declaration));
        }
        let base = self.base_type(&specifiers)?;
        for item in &declaration.node.declarators {
            let span = span_of(item);
            let initializer = item.node.initializer.as_ref();
            let base = match initializer.map(|initializer| &initializer.node) {
                Some(Initializer::Expression(value)) if specifiers.attributes.has(INFERRED) => {
                    self.inferred(&base, &item.node.declarator, value)?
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
                self.bind(name, Symbol::Typedef(declared.ty));
                continue;
            }
            if is_function && storage == Some(&StorageClassSpecifier::Auto) {
                return self
                    .unsupported("a nested function that is declared before its body", span);
            }
            let is_extern = storage == Some(&StorageClassSpecifier::Extern);
            let is_static = storage == Some(&StorageClassSpecifier::Static);
            if !self.is_at_file_scope() && !is_function && !is_extern {
                self.note_attributes(&declared, None, span)?;
                let ty = self.completed(name, declared.ty, initializer)?;
                match is_static {
                    true => self.declare_static(name, &ty, initializer, span)?,
                    false => self.declare_local(name, &ty, initializer, span)?,
                }
                self.place_static(name, &declared.attributes);
                continue;
            }
            self.note_symbol(&specifiers, &declared);
            if is_function {
                self.declare_function(&specifiers, &declared, None, span)?;
            } else {
                self.take_earlier_length(name, &mut declared.ty);
                declared.ty = self.completed(name, declared.ty, initializer)?;
                let key = self.link(name, &declared.ty, is_static);
                self.note_attributes(&declared, Some(&key), span)?;
                let is_defined = !is_extern || initializer.is_some();
                self.declare_global(&key, declared, is_defined, initializer, span)?;
            }
        }
        Ok(())
    }

    /// The type that `__auto_type` stands for, with the qualifiers of `written`.
    fn inferred(
        &mut self,
        written: &Type,
        declarator: &Node<Declarator>,
        value: &'a Node<Expression>,
    ) -> Result<Type> {
        let (ty, survey) =
            (self.silently(|this| this.rvalue(value))?.ty, Survey::of_expression(value));
        // The name is not yet in scope in its initialiser, and lengths are evaluated once.
        let means_outer = |name: &str| {
            survey.called.contains(name)
                || survey.mentioned.contains(name) && self.lookup(name).is_some()
        };
        let is_plain = matches!(&declarator.node.kind.node, DeclaratorKind::Identifier(name)
            if !means_outer(&name.node.name));
        if !is_plain
            || !declarator.node.derived.is_empty()
            || ty.lengths().any(|own| matches!(own, Length::Variable(_)))
            || self.yields_bit_field(value)?
        {
            return self.unsupported("this use of __auto_type", span_of(declarator));
        }
        let Type { constant, volatile, atomic, .. } = *written;
        Ok(Type { constant, volatile, atomic, ..ty })
    }

    /// An array without a length has that of its file's earlier declaration (C11 6.2.7).
    fn take_earlier_length(&self, name: &str, ty: &mut Type) {
        if let Kind::Array(_, length @ Length::Unknown) = &mut ty.kind
            && let Some(Symbol::Global(Linked { key, ty: here })) = self.lookup(name)
            && let Some(earlier) =
                here.as_ref().or(self.names.globals().get(&**key).map(|own| &own.ty))
            && let Kind::Array(_, known @ Length::Fixed(_)) = &earlier.kind
        {
            length.clone_from(known);
        }
    }

    fn define_function(&mut self, definition: &'a Node<FunctionDefinition>) -> Result<()> {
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
        let key = format!("{name}#nested{}", self.names.tables.functions.len());
        self.bind(name, Symbol::Nested(key.as_str().into()));
        let outer = self.frame.scopes.0.clone();
        let function = Function::new(signature.clone(), span);
        self.names
            .tables
            .functions
            .insert(key, Function { definition: Some(definition), outer, ..function });
        Ok(())
    }

    pub fn function_header(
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
        if self.calls.has_listed_targets
            && !self.library.is_in_model()
            && !self.names.functions().contains_key(&*key)
            && self.names.survey().mentioned.contains(name)
        {
            let what = format!("the address of `{name}`, which only a block declares,");
            return self.unsupported(&what, span);
        }
        self.note_attributes(declared, Some(&key), span)?;
        if let Some(definition) = definition {
            self.compare_with_earlier(&key, definition, specifiers.inline)?;
        }
        let yields = specifiers.inline || self.is_weak(&key, span);
        let earlier = self
            .names
            .tables
            .functions
            .get(&*key)
            .and_then(|own| Some((span_of(own.definition?), own.yields)));
        let defines = definition.is_some() && self.replaces(&key, earlier, (span, yields))?;
        let new = || Function::new(signature.clone(), span);
        let function = self.names.tables.functions.entry(key.to_string()).or_insert_with(new);
        if defines || function.signature.parameters.is_none() {
            function.signature = signature.clone();
        }
        if defines {
            (function.definition, function.yields) = (definition, yields);
            function.is_inline = specifiers.inline;
        }
        function.noreturn |= specifiers.noreturn || declared.attributes.has("noreturn");
        Ok(())
    }

    /// Where one of two definitions is inline, each call may take either. The system's agree with
    /// what they stand for.
    fn compare_with_earlier(
        &mut self,
        key: &str,
        definition: &Node<FunctionDefinition>,
        is_inline: bool,
    ) -> Result<()> {
        const WHAT: &str = "an inline definition that differs from another";
        let Some(&Function { definition: Some(earlier), is_inline: was_inline, .. }) =
            self.names.functions().get(key)
        else {
            return Ok(());
        };
        let is_choice =
            [(definition, is_inline), (earlier, was_inline)].iter().any(|(own, is_inline)| {
                *is_inline && !self.map.is_in_system_header(span_of(&own.node.statement))
            });
        if is_choice && fingerprint(definition) != fingerprint(earlier) {
            if self.is_modular() {
                return self.unsupported(WHAT, span_of(definition));
            }
            self.refuse_uses(key, WHAT);
        }
        Ok(())
    }

    /// Whether a definition of a global takes the place of the one so far.
    fn replaces_global(
        &self,
        key: &str,
        ty: &Type,
        has_initializer: bool,
        span: Span,
    ) -> Result<bool> {
        let Some(own @ &Global { definition: Some(earlier), .. }) = self.names.globals().get(key)
        else {
            return Ok(true);
        };
        if self.names.files.index_of(earlier) == self.names.files.index_of(span) {
            return Ok(has_initializer);
        }
        Ok(match (self.is_weak(key, earlier), self.is_weak(key, span)) {
            (_, true) => false,
            (true, _) => true,
            _ if own.initializer.is_some() => {
                has_initializer && self.replaces(key, Some((earlier, false)), (span, false))?
            }
            // Of common symbols, the largest is taken.
            _ => has_initializer || self.target.size(ty) > self.target.size(&own.ty),
        })
    }

    fn declare_global(
        &mut self,
        key: &str,
        Declared { ty, .. }: Declared,
        is_defined: bool,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let defines = is_defined && self.replaces_global(key, &ty, initializer.is_some(), span)?;
        let other =
            self.names.globals().get(key).and_then(|own| own.definition).filter(|_| is_defined);
        let is_contested = other.is_some_and(|own| {
            self.names.files.index_of(own) != self.names.files.index_of(span)
                && (self.is_weak(key, own) || self.is_weak(key, span))
        });
        // Its own file may have been compiled with its value.
        if is_contested
            && ty.innermost().constant
            && !ty.innermost().volatile
            && self.target.dialect.optimises
        {
            self.refuse_uses(key, "a weak constant that another file overrides");
        }
        // Initialisers run in the order in which they stand, not that of the first declarations.
        let moves = defines && initializer.is_some();
        let earlier = if moves { self.names.tables.globals.shift_remove(key) } else { None };
        let new =
            Global { ty: ty.clone(), span, is_defined, initializer, definition: None, place: None };
        let (is_shared, files) = (self.has_several_files(), &self.names.files);
        let global = self.names.tables.globals.entry(key.into()).or_insert(earlier.unwrap_or(new));
        // Only in the file that defines it is its type sure to be complete, and to fit its initialiser.
        let is_home =
            global.definition.is_some_and(|own| files.index_of(own) == files.index_of(span));
        let knows_better =
            !is_shared || defines || is_defined && is_home && global.initializer.is_none();
        if !matches!(ty.kind, Kind::Array(_, Length::Unknown))
            && global.place.is_none()
            && knows_better
        {
            global.ty = ty;
        }
        global.is_defined |= is_defined;
        if defines {
            (global.initializer, global.definition) = (initializer, Some(span));
        }
        Ok(())
    }

    pub fn at_file_scope(&mut self, declaration: &'a Node<ExternalDeclaration>) -> Result<()> {
        self.silently(|this| match &declaration.node {
            ExternalDeclaration::Declaration(declaration) => this.declaration(declaration),
            ExternalDeclaration::FunctionDefinition(definition) => this.define_function(definition),
            ExternalDeclaration::StaticAssert(_) => Ok(()),
        })
    }
}
