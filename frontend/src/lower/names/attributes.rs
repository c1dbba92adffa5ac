//! What the attributes of a declaration ask for.

use bwbv_cfg::project::system::bounds_section;
use bwbv_cfg::{Int, Span};
use lang_c::ast::{Attribute, Expression, Extension};
use lang_c::span::Node;

use super::Symbol;
use super::declarator::Declared;
use crate::Environment;
use crate::error::Result;
use crate::libc::catalogue::is_version_of;
use crate::lower::{Lowerer, span_of};
use crate::normalise::{ALIGNAS, HANDLER, UNKNOWN};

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
    /// The name that `alias` gives, and the file in which it does.
    target: Option<(String, usize)>,
    /// Words for what is not modelled about it, such as an attribute that is not known.
    unknown: Option<String>,
    /// An attribute says that it handles an interrupt.
    is_handler: bool,
    /// The files in which it is weak.
    weak_in: Vec<usize>,
    label: Option<String>,
}

impl<'a> Lowerer<'a> {
    /// The largest alignment that the attributes ask for.
    pub(super) fn requested_alignment(
        &mut self,
        attributes: &Attributes<'a>,
        span: Span,
    ) -> Result<Option<u64>> {
        let largest = self.target.dialect.machine.largest_alignment;
        let mut requests: Vec<Int> = Vec::new();
        for arguments in attributes.all("aligned") {
            requests
                .push(arguments.first().map_or(Ok(largest.into()), |bytes| self.constant(bytes))?);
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

    /// Words for an attribute or type that is not known. Format 1 ignored the attributes.
    pub(super) fn unknown_in(&self, attributes: &Attributes) -> Option<String> {
        let ignores = self.request.environment == Environment::Bare && !self.is_modular();
        attributes.all(UNKNOWN).find_map(|arguments| {
            let Expression::StringLiteral(name) = &arguments.first()?.node else { return None };
            match (Self::string_text(&name.node), arguments.len()) {
                (name, 1) => (!ignores).then(|| format!("the attribute {name}")),
                (name, _) => Some(format!("the type {name}")),
            }
        })
    }

    /// The key of the function or global that an alias stands for; else the key itself.
    pub fn resolved(&self, key: &str) -> String {
        let linkages = &self.names.tables.linkages;
        let target = |key: &String| {
            let (target, file) =
                linkages.get(key).filter(|_| !self.is_modular())?.target.as_ref()?;
            let symbol = self.file_scope(*file).symbols.get(target);
            let Symbol::Global(linked) = symbol.filter(|_| !self.is_defined_outside(key, *file))?
            else {
                return None;
            };
            // It names the definition in its own file, even if that yields to another.
            let own = &*linked.key;
            let alias = linkages.get(own).and_then(|linkage| linkage.target.as_ref());
            let is_overridden =
                self.is_defined_outside(own, *file) || alias.is_some_and(|(_, home)| home != file);
            let type_of = |key: &str| self.names.globals().get(key).map(|global| &global.ty);
            (!is_overridden && type_of(key) == type_of(own)).then(|| own.to_owned())
        };
        let chain = std::iter::successors(Some(key.to_owned()), target);
        chain.take(1 + linkages.len()).last().unwrap_or_default()
    }

    /// The file whose definition the linker takes, so far.
    fn home_of(&self, key: &str) -> Option<usize> {
        let global = self.names.globals().get(key).and_then(|own| own.definition);
        let definition = self.names.definition(key).map(span_of).or(global);
        definition.map(|own| self.names.files.index_of(own))
    }

    fn is_defined_outside(&self, key: &str, file: usize) -> bool {
        self.home_of(key).is_some_and(|home| home != file)
    }

    /// Whether a function's weak alias yields to a definition in another file.
    fn overrides_alias(&self, key: &str) -> bool {
        let Some(Linkage { target: Some((_, file)), weak_in, .. }) =
            self.names.tables.linkages.get(key)
        else {
            return false;
        };
        let is_strong = self
            .names
            .functions()
            .get(key)
            .is_some_and(|own| own.definition.is_some() && !own.yields);
        weak_in.contains(file) && is_strong
    }

    /// Refuses the attributes that make code run which no call in the source names, and remembers
    /// those that speak to the linker.
    pub(super) fn note_attributes(
        &mut self,
        declared: &Declared,
        key: Option<&str>,
        span: Span,
    ) -> Result<()> {
        let attributes = &declared.attributes;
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
        let unknown = self.unknown_in(attributes);
        let is_handler = attributes.has(HANDLER);
        if let Some(key) = key.filter(|_| {
            is_alias || is_weak || is_handler || attributes.label.is_some() || unknown.is_some()
        }) {
            let (file, home) = (self.names.files.index_of(span), self.home_of(key));
            let has_rivals = self.has_several_files();
            let linkage = self.names.tables.linkages.entry(key.into()).or_default();
            let alias_home = linkage.target.as_ref().map(|(_, home)| *home);
            let was_weak = linkage.weak_in.contains(&file);
            let is_late = is_weak && !was_weak && [home, alias_home].contains(&Some(file));
            let late = (is_late && has_rivals).then(|| "`weak` after the definition".into());
            if let Some([Node { node: Expression::StringLiteral(target), .. }]) =
                attributes.get("alias")
                && !attributes.has("weakref")
                && (alias_home.is_none() || !is_weak && !was_weak)
            {
                linkage.target = Some((Self::string_text(&target.node), file));
            }
            linkage.unknown = unknown.or(late).or(linkage.unknown.take());
            linkage.is_alias |= is_alias;
            linkage.is_handler |= is_handler;
            linkage.weak_in.extend(is_weak.then_some(file));
            linkage.label = attributes.label.clone().or(linkage.label.take());
        }
        Ok(())
    }

    pub(super) fn refuse_uses(&mut self, key: &str, why: &str) {
        self.names.tables.linkages.entry(key.into()).or_default().unknown = Some(why.into());
    }

    /// Whether a label makes the name of a function stand for quite another one.
    pub fn is_relabelled(&self, name: &str) -> bool {
        let label = self.names.tables.linkages.get(name).and_then(|own| own.label.as_ref());
        // The names that start so are the C library's to choose.
        label.is_some_and(|label| !is_version_of(name, label) && !name.starts_with("__"))
            && (self.names.functions().get(name))
                .is_some_and(|own| !self.map.is_in_system_header(own.span))
    }

    pub fn is_marked_as_handler(&self, key: &str) -> bool {
        self.names.tables.linkages.get(key).is_some_and(|own| own.is_handler)
    }

    pub fn is_weak(&self, key: &str, span: Span) -> bool {
        self.names
            .tables
            .linkages
            .get(key)
            .is_some_and(|own| own.weak_in.contains(&self.names.files.index_of(span)))
    }

    /// Refuses a use of a global name that may stand for another, or for nothing.
    pub fn check_linkage(&self, name: &str, is_call: bool, span: Span) -> Result<()> {
        if self.is_modular() {
            return Ok(());
        }
        let (linkages, plain) = (&self.names.tables.linkages, Linkage::default());
        let Linkage { is_alias, weak_in, label, unknown, .. } =
            linkages.get(name).unwrap_or(&plain);
        let is_defined = |name: &str| {
            self.names.has_body(name)
                || self.names.tables.globals.get(name).is_some_and(|global| global.is_defined)
        };
        let is_label_of = |(key, own): (&String, &Linkage)| {
            own.label.as_deref() == Some(name) && key != name && is_defined(key)
        };
        // The C library's headers rename functions that the program does not define.
        let is_renamed = label
            .as_ref()
            .is_some_and(|label| is_defined(label) || self.names.tables.globals.contains_key(name))
            || self.is_relabelled(name) && !is_defined(name)
            || linkages.iter().any(is_label_of);
        if let Some(unknown) = unknown {
            self.unsupported(&format!("{unknown}, on `{name}`,"), span)
        } else if *is_alias && !self.overrides_alias(name) || is_renamed {
            self.unsupported(
                &format!("`{name}`, which is another name for a symbol or register,"),
                span,
            )
        } else if bounds_section(name) && !is_call && !is_defined(name) {
            self.unsupported(&format!("`{name}`, which is a bound of a section,"), span)
        } else if !weak_in.is_empty() && !is_call && !is_defined(name) {
            self.unsupported(&format!("the weak symbol `{name}`, which may be missing,"), span)
        } else {
            Ok(())
        }
    }
}
