//! What the attributes of a declaration ask for.

use bwbv_cfg::{Int, Span};
use lang_c::ast::{Attribute, Expression, Extension};
use lang_c::span::Node;

use super::Lowerer;
use super::declarator::Declared;
use crate::error::Result;
use crate::normalise::ALIGNAS;

#[derive(Clone, Default)]
pub struct Attributes<'a> {
    list: Vec<&'a Attribute>,
    /// The symbol or register that `asm("...")` names.
    pub label: Option<String>,
}

impl<'a> Attributes<'a> {
    pub fn add(&mut self, extensions: &'a [Node<Extension>]) {
        for extension in extensions {
            match &extension.node {
                Extension::Attribute(attribute) => self.list.push(attribute),
                Extension::AsmLabel(label) => self.label = Some(Lowerer::string_text(&label.node)),
                Extension::AvailabilityAttribute(_) => {}
            }
        }
    }

    /// The arguments of each attribute with a name.
    fn all(&self, name: &str) -> impl Iterator<Item = &'a [Node<Expression>]> {
        let named = self.list.iter().filter(move |attribute| attribute.name.node == name);
        named.map(|attribute| &attribute.arguments[..])
    }

    pub fn get(&self, name: &str) -> Option<&'a [Node<Expression>]> {
        self.all(name).next()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }
}

/// How the linker may give a name another meaning than the source does.
#[derive(Clone, Default)]
pub struct Linkage {
    is_alias: bool,
    is_weak: bool,
    label: Option<String>,
}

impl<'a> Lowerer<'a> {
    /// The largest alignment that the attributes ask for.
    pub(super) fn requested_alignment(
        &mut self,
        attributes: &Attributes<'a>,
        span: Span,
    ) -> Result<Option<u64>> {
        const LARGEST_USEFUL: u64 = 16;
        let mut requests: Vec<Int> = Vec::new();
        for arguments in attributes.all("aligned") {
            requests.push(
                arguments
                    .first()
                    .map_or(Ok(LARGEST_USEFUL.into()), |bytes| self.constant(bytes))?,
            );
        }
        for operand in attributes.all(ALIGNAS).flatten() {
            requests.push(match &operand.node {
                Expression::SizeOfVal(bytes) => self.constant(&bytes.node.0)?.max(Int::ONE),
                _ => {
                    let ty = self.type_under_sizeof(operand)?;
                    self.target.alignment(&ty).into()
                }
            });
        }
        let is_valid = |bytes: &u64| bytes.is_power_of_two() && *bytes <= 1 << 28;
        match requests.into_iter().max().map(|bytes| u64::try_from(bytes).ok().filter(is_valid)) {
            Some(None) => self.invalid("an alignment must be a power of two", span),
            largest => Ok(largest.flatten()),
        }
    }

    /// Refuses the attributes that make code run which no call in the source names, and remembers
    /// those that speak to the linker.
    pub(super) fn note_attributes(
        &mut self,
        declared: &Declared,
        is_linked: bool,
        span: Span,
    ) -> Result<()> {
        let Declared { name, attributes, .. } = declared;
        let refused: &[&str] = if self.is_modular() {
            &["cleanup"]
        } else {
            &["cleanup", "constructor", "destructor"]
        };
        if let Some(name) = refused.iter().find(|name| attributes.has(name)) {
            return self.unsupported(&format!("the {name} attribute"), span);
        }
        let is_alias = ["alias", "weakref", "ifunc"].iter().any(|name| attributes.has(name));
        let is_weak = attributes.has("weak");
        if let Some(name) =
            name.filter(|_| is_linked && (is_alias || is_weak || attributes.label.is_some()))
        {
            let linkage = self.linkages.entry(name.into()).or_default();
            linkage.is_alias |= is_alias;
            linkage.is_weak |= is_weak;
            linkage.label = attributes.label.clone().or(linkage.label.take());
        }
        Ok(())
    }

    /// Refuses a use of a global name that may stand for another, or for nothing.
    pub(super) fn check_linkage(&self, name: &str, is_call: bool, span: Span) -> Result<()> {
        let Some(Linkage { is_alias, is_weak, label }) =
            self.linkages.get(name).filter(|_| !self.is_modular())
        else {
            return Ok(());
        };
        let is_defined = |name: &str| {
            self.functions.get(name).is_some_and(|function| function.definition.is_some())
                || self.globals.get(name).is_some_and(|global| global.is_defined)
        };
        // The C library's headers rename functions that the program does not define.
        let is_renamed = label
            .as_ref()
            .is_some_and(|label| is_defined(label) || self.globals.contains_key(name));
        if *is_alias || is_renamed {
            self.unsupported(
                &format!("`{name}`, which is another name for a symbol or register,"),
                span,
            )
        } else if *is_weak && !is_call && !is_defined(name) {
            self.unsupported(&format!("the weak symbol `{name}`, which may be missing,"), span)
        } else {
            Ok(())
        }
    }
}
