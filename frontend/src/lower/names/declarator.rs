//! From specifiers and declarators to types.

use std::rc::Rc;

use lang_c::ast::{
    ArraySize, DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis,
    Expression, Extension, FunctionDeclarator, FunctionSpecifier, ParameterDeclaration,
    PointerQualifier, SpecifierQualifier, StorageClassSpecifier, StructType, TS18661FloatFormat,
    TypeName, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::Symbol;
use super::attributes::Attributes;
use crate::error::Result;
use crate::lower::value::Data;
use crate::lower::{Lowerer, Mode, span_of};
use crate::survey::identifier;
use crate::types::{Integer, Kind, Length, Rank, Signature, Type};

/// The specifiers of one declaration, sorted by what they do.
#[derive(Default)]
pub struct Specifiers<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    qualifiers: Vec<&'a TypeQualifier>,
    pub storage: Option<&'a StorageClassSpecifier>,
    pub noreturn: bool,
    pub inline: bool,

    pub attributes: Attributes<'a>,
    /// The attributes straight after the body of a struct, union or enum, which belong to it.
    of_body: Attributes<'a>,
    after_body: bool,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(list: &'a [Node<DeclarationSpecifier>]) -> Self {
        let mut all = Self::default();
        for specifier in list {
            match &specifier.node {
                DeclarationSpecifier::StorageClass(class) => all.storage = Some(&class.node),
                DeclarationSpecifier::TypeSpecifier(ty) => all.add_type(ty),
                DeclarationSpecifier::TypeQualifier(qualifier) => {
                    all.qualifiers.push(&qualifier.node)
                }
                DeclarationSpecifier::Function(function) => {
                    all.noreturn |= function.node == FunctionSpecifier::Noreturn;
                    all.inline |= function.node == FunctionSpecifier::Inline;
                }
                // It has become an attribute.
                DeclarationSpecifier::Alignment(_) => {}
                DeclarationSpecifier::Extension(extensions) => all.add_extensions(extensions),
            }
            all.after_body &= matches!(
                specifier.node,
                DeclarationSpecifier::TypeSpecifier(_) | DeclarationSpecifier::Extension(_)
            );
        }
        all
    }

    pub fn of_type(list: &'a [Node<SpecifierQualifier>]) -> Self {
        let mut all = Self::default();
        for specifier in list {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(ty) => all.add_type(ty),
                SpecifierQualifier::TypeQualifier(qualifier) => {
                    all.qualifiers.push(&qualifier.node)
                }
                SpecifierQualifier::Extension(extensions) => all.add_extensions(extensions),
            }
            all.after_body &= !matches!(specifier.node, SpecifierQualifier::TypeQualifier(_));
        }
        all
    }

    /// The struct or union that the specifiers name or define.
    pub fn record(&self) -> Option<&'a StructType> {
        self.types.iter().find_map(|ty| {
            if let TypeSpecifier::Struct(record) = &ty.node { Some(&record.node) } else { None }
        })
    }

    fn add_type(&mut self, ty: &'a Node<TypeSpecifier>) {
        self.after_body = match &ty.node {
            TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
            TypeSpecifier::Enum(enumeration) => !enumeration.node.enumerators.is_empty(),
            _ => false,
        };
        self.types.push(ty);
    }

    fn add_extensions(&mut self, extensions: &'a [Node<Extension>]) {
        if self.after_body { &mut self.of_body } else { &mut self.attributes }.add(extensions);
    }
}

/// What one declarator declares.
pub struct Declared<'a> {
    pub name: Option<&'a str>,
    pub ty: Type,
    pub attributes: Attributes<'a>,
    /// For a function, the declarator that lists its parameters.
    pub parameters: Option<&'a DerivedDeclarator>,
}

fn qualify<'q>(mut ty: Type, qualifiers: impl IntoIterator<Item = &'q TypeQualifier>) -> Type {
    for qualifier in qualifiers {
        ty.constant |= *qualifier == TypeQualifier::Const;
        ty.volatile |= *qualifier == TypeQualifier::Volatile;
        ty.atomic |= *qualifier == TypeQualifier::Atomic;
    }
    ty
}

impl<'a> Lowerer<'a> {
    pub fn type_name(&mut self, name: &'a Node<TypeName>) -> Result<Type> {
        let specifiers = Specifiers::of_type(&name.node.specifiers);
        let base = self.base_type(&specifiers)?;
        Ok(self.declared(base, &specifiers, name.node.declarator.as_ref())?.ty)
    }

    pub fn base_type(&mut self, specifiers: &Specifiers<'a>) -> Result<Type> {
        use TypeSpecifier as T;
        let count = |wanted: T| specifiers.types.iter().filter(|ty| ty.node == wanted).count();
        let signed = count(T::Unsigned) == 0;
        let rank = match count(T::Long) {
            _ if count(T::Bool) > 0 => Rank::Bool,
            _ if count(T::Char) > 0 && signed && count(T::Signed) == 0 => Rank::PlainChar,
            _ if count(T::Char) > 0 => Rank::Char,
            _ if count(T::Short) > 0 => Rank::Short,
            0 => Rank::Int,
            1 => Rank::Long,
            2 => Rank::LongLong,
            _ => Rank::Int128,
        };
        let mut ty =
            Type::from(self.target.plain(Integer { rank, signed: signed && rank != Rank::Bool }));
        for specifier in &specifiers.types {
            let (float, machine) =
                (|bytes| Type::from(Kind::Float { bytes }), self.target.dialect.machine);
            ty = match &specifier.node {
                T::Void => Kind::Void.into(),
                T::Float => float(machine.float.size),
                T::Double if rank == Rank::Long => float(machine.long_double.size),
                T::Double => float(machine.double.size),
                T::TS18661Float(own) => match (&own.format, own.width) {
                    (TS18661FloatFormat::BinaryExtended, 32) => float(machine.double.size),
                    (TS18661FloatFormat::BinaryExtended, _) => float(machine.long_double.size),
                    (_, bits) => float(bits as u64 / 8),
                },
                T::Atomic(name) => Type { atomic: true, ..self.type_name(name)? },
                T::Struct(record) => self.record(record, &specifiers.of_body)?,
                T::Enum(enumeration) => self.enumeration(enumeration, &specifiers.of_body)?,
                T::TypedefName(name) => match self.lookup(&name.node.name) {
                    Some(Symbol::Typedef(ty)) => ty.clone(),
                    _ if name.node.name == "__builtin_va_list" => self.target.va_list(),
                    _ => {
                        return self
                            .invalid(format!("`{}` is not a type", name.node.name), span_of(name));
                    }
                },
                T::TypeOf(operand) => match &operand.node {
                    TypeOf::Type(name) => self.type_name(name)?,
                    TypeOf::Expression(operand) => self.type_under_sizeof(operand)?,
                },
                _ => continue,
            };
        }
        if count(T::Complex) > 0 {
            ty = Kind::Unsupported("a complex number".into()).into();
        }
        let reorders =
            specifiers.of_body.has("scalar_storage_order").then(|| "scalar_storage_order".into());
        if let Some(what) = reorders.or_else(|| self.unknown_in(&specifiers.of_body)) {
            ty = Kind::Unsupported(what.into()).into();
            if let Some(tag) = specifiers.record().and_then(|record| record.identifier.as_ref()) {
                self.scope().tags.insert(tag.node.name.clone(), ty.clone());
            }
        }
        if self.is_modular() {
            // Another thread may change an atomic object.
            ty.volatile |= specifiers.qualifiers.contains(&&TypeQualifier::Atomic)
                || specifiers.types.iter().any(|ty| matches!(ty.node, T::Atomic(_)));
            ty.may_alias |=
                specifiers.of_body.has("may_alias") || specifiers.attributes.has("may_alias");
        }
        Ok(qualify(ty, specifiers.qualifiers.iter().copied()))
    }

    pub fn declared(
        &mut self,
        base: Type,
        specifiers: &Specifiers<'a>,
        declarator: Option<&'a Node<Declarator>>,
    ) -> Result<Declared<'a>> {
        let mut declared = Declared {
            name: None,
            ty: base,
            attributes: specifiers.attributes.clone(),
            parameters: None,
        };
        let mut next = declarator;
        while let Some(Node { node: declarator, .. }) = next.take() {
            declared.attributes.add(&declarator.extensions);
            let is_pointer =
                |d: &&Node<DerivedDeclarator>| matches!(d.node, DerivedDeclarator::Pointer(_));
            let suffixes = declarator.derived.iter().rev().filter(|d| !is_pointer(d));
            for derived in declarator.derived.iter().filter(is_pointer).chain(suffixes) {
                declared.ty = self.derive(declared.ty, derived)?;
                declared.parameters = Some(&derived.node);
                if let DerivedDeclarator::Pointer(qualifiers) = &derived.node {
                    for qualifier in qualifiers {
                        if let PointerQualifier::Extension(extensions) = &qualifier.node {
                            declared.attributes.add(extensions);
                        }
                    }
                }
            }
            match &declarator.kind.node {
                DeclaratorKind::Abstract => {}
                DeclaratorKind::Identifier(name) => declared.name = Some(&name.node.name),
                DeclaratorKind::Declarator(inner) => next = Some(inner),
            }
        }
        if let Some(([mode], integer)) = declared.attributes.get("mode").zip(declared.ty.integer())
        {
            let bytes = match identifier(mode).unwrap_or_default().trim_matches('_') {
                "QI" | "byte" => 1,
                "HI" => 2,
                "SI" => 4,
                "DI" => 8,
                "TI" => 16,
                // A machine with such pointers may have words of one byte.
                "word" if self.target.pointer_bytes() == 2 => 0,
                "word" | "pointer" => self.target.pointer_bytes(),
                _ => 0,
            };
            declared.ty.kind = self
                .target
                .sized(bytes, integer.signed)
                .map_or(Kind::Unsupported("this mode attribute".into()), Kind::Int);
        }
        declared.ty.may_alias |= self.is_modular() && declared.attributes.has("may_alias");
        if let Some(arguments) = declared.attributes.get("vector_size") {
            declared.ty = self
                .vector(&declared.ty, arguments)
                .unwrap_or(Kind::Unsupported("a vector type".into()).into());
        }
        if let Some(what) = self.unknown_in(&declared.attributes) {
            match &mut declared.ty.kind {
                Kind::Function(_) if what.contains("attribute") => {}
                Kind::Function(own) => {
                    Rc::make_mut(own).result = Kind::Unsupported(what.into()).into()
                }
                kind => *kind = Kind::Unsupported(what.into()),
            }
        }
        // An ordinary read of what lies in flash gets something else.
        declared.ty.volatile |= declared.attributes.has("progmem");
        Ok(declared)
    }

    fn derive(&mut self, ty: Type, derived: &'a Node<DerivedDeclarator>) -> Result<Type> {
        Ok(match &derived.node {
            DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
                let qualifiers = qualifiers.iter().filter_map(|qualifier| match &qualifier.node {
                    PointerQualifier::TypeQualifier(qualifier) => Some(&qualifier.node),
                    PointerQualifier::Extension(_) => None,
                });
                qualify(ty.pointer(), qualifiers)
            }
            DerivedDeclarator::Array(array) => {
                let length = match &array.node.size {
                    ArraySize::Unknown | ArraySize::VariableUnknown => Length::Unknown,
                    ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                        self.length(size)?
                    }
                };
                Type::from(Kind::Array(Rc::new(ty.clone()), length)).inside(&ty)
            }
            DerivedDeclarator::Function(function) => self.prototype(ty, &function.node)?,
            DerivedDeclarator::KRFunction(_) => Kind::Function(Rc::new(Signature {
                result: ty.unqualified(),
                parameters: None,
                variadic: false,
            }))
            .into(),
        })
    }

    fn length(&mut self, size: &'a Node<Expression>) -> Result<Length> {
        const LONGEST: u64 = 1 << 40;
        let span = span_of(size);
        let silent = self.silently(|this| this.integer(size))?.1;
        if let Some(length) = silent.as_int() {
            if self.mode == Mode::Run && crate::survey::Survey::of_expression(size).has_effects {
                self.rvalue(size)?;
            }
            if i64::try_from(length).is_ok_and(|length| length > LONGEST as i64) {
                return self.unsupported("an array of this length", span);
            }
            let length = u64::try_from(length).ok().filter(|length| *length <= LONGEST);
            return length.map_or_else(
                || self.invalid("the array's length is negative or too large", span),
                |n| Ok(Length::Fixed(n)),
            );
        }
        if self.mode != Mode::Run {
            if self.is_at_file_scope() {
                self.constant(size)?;
            }
            return Ok(Length::Variable(silent));
        }
        let value = self.rvalue(size)?;
        match self.saved(value, span).data {
            Data::Int(length) => Ok(Length::Variable(length)),
            _ => self.invalid("the array's length is not an integer", span),
        }
    }

    fn prototype(&mut self, result: Type, function: &'a FunctionDeclarator) -> Result<Type> {
        let mut parameters = Vec::new();
        self.silently(|this| {
            this.in_scope(|this| {
                for parameter in &function.parameters {
                    let declared = this.parameter(parameter)?;
                    if let Some(name) = declared.name {
                        let place = this.placeholder(name, &declared.ty);
                        this.bind(name, Symbol::Local(place));
                    }
                    parameters
                        .extend(Some(declared.ty.unqualified()).filter(|ty| ty.kind != Kind::Void));
                }
                Ok(())
            })
        })?;
        let variadic = function.ellipsis == Ellipsis::Some;
        Ok(Kind::Function(Rc::new(Signature {
            result: result.unqualified(),
            parameters: Some(parameters),
            variadic,
        }))
        .into())
    }

    pub fn parameter(&mut self, parameter: &'a Node<ParameterDeclaration>) -> Result<Declared<'a>> {
        let mut specifiers = Specifiers::of_declaration(&parameter.node.specifiers);
        specifiers.attributes.add(&parameter.node.extensions);
        let base = self.base_type(&specifiers)?;
        let declared = self.declared(base, &specifiers, parameter.node.declarator.as_ref())?;
        Ok(Declared { ty: declared.ty.decayed(), ..declared })
    }
}
