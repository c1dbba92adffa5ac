//! The functions and globals of a unit, as the linker sees them.

use std::sync::Arc;

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::project::{self, Function, Global, Initial, Instruction, Linkage, addressed_name};
use bwbv_cfg::{Linear, Span};
use lang_c::ast::{Declarator, DeclaratorKind, Expression, StorageClassSpecifier};
use lang_c::span::Node;

use super::Modular;
use super::memory::flat;
use crate::Parsed;
use crate::error::Result;
use crate::lower::names::{Attributes, Declared, Specifiers, Symbol, fingerprint};
use crate::lower::value::{Home, Place};
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::{BOUNDED_SECTION, HANDLER, OTHER_SECTION, Pragma};
use crate::survey::Survey;
use crate::types::Type;

/// What all the declarations of one name say together.
#[derive(Clone, Default)]
pub struct Declarations {
    is_static: bool,
    is_weak: bool,
    is_root: bool,
    placement: Placement,
    /// One of them asks for a definition that other units can use, under C99's rules and GNU's.
    exports: [bool; 2],
    is_inline: bool,
    is_gnu_inline: bool,
    /// The symbol that it is another name for.
    alias: Option<String>,
    /// The name that the linker knows it by.
    label: Option<String>,
}

/// How far the section of an object lets code find it that does not name it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Placement {
    #[default]
    Usual,
    /// Addresses in it are taken for a table, such as that of the interrupt handlers.
    Special,
    Found,
}

impl Placement {
    fn of(attributes: &Attributes) -> Self {
        if attributes.has(BOUNDED_SECTION) || attributes.has("constructor") {
            Self::Found
        } else if attributes.has(OTHER_SECTION) {
            Self::Special
        } else {
            Self::Usual
        }
    }

    fn apply(self, global: &mut Global) {
        let has_addresses = global.data.iter().any(|own| own.value.as_int().is_none());
        global.is_root |= self == Self::Found || self == Self::Special && has_addresses;
    }
}

fn name_span(declarator: &Node<Declarator>) -> Span {
    match &declarator.node.kind.node {
        DeclaratorKind::Declarator(inner) => name_span(inner),
        _ => span_of(&declarator.node.kind),
    }
}

impl<'a> Lowerer<'a> {
    pub fn note_symbol(&mut self, specifiers: &Specifiers, declared: &Declared) {
        let (Some(modular), Some(name)) = (&mut self.modular, declared.name) else { return };
        let (own, attributes) =
            (modular.symbols.entry(name.into()).or_default(), &declared.attributes);
        let is_extern = specifiers.storage == Some(&StorageClassSpecifier::Extern);
        own.is_static |= specifiers.storage == Some(&StorageClassSpecifier::Static);
        own.is_weak |= attributes.has("weak") || attributes.has("weakref");
        own.is_root |=
            ["constructor", "destructor", "used", HANDLER].iter().any(|name| attributes.has(name))
                || specifiers.storage == Some(&StorageClassSpecifier::Register);
        own.placement = own.placement.max(Placement::of(attributes));
        own.exports[0] |= !specifiers.inline || is_extern;
        own.exports[1] |= specifiers.inline && !is_extern;
        own.is_inline |= specifiers.inline;
        own.is_gnu_inline |= attributes.has("gnu_inline");
        own.label = attributes.label.clone().or(own.label.take());
        if let Some([Node { node: Expression::StringLiteral(target), .. }]) =
            attributes.get("alias").or(attributes.get("weakref"))
        {
            own.alias = Some(Self::string_text(&target.node));
        }
        // The loader calls the resolver, and what that returns has then left the program.
        if let Some([Node { node: Expression::StringLiteral(resolver), .. }]) =
            attributes.get("ifunc")
        {
            modular.symbols.entry(Self::string_text(&resolver.node)).or_default().is_root = true;
        }
    }

    pub fn make_root(&mut self, name: &str) {
        self.state().symbols.entry(name.into()).or_default().is_root = true;
    }

    pub fn note_assembly_words(&mut self, words: Vec<String>) {
        if let Some(modular) = &mut self.modular {
            modular.module.assembly_words.extend(words);
        }
    }

    /// Comes after the declaration of a static local.
    pub fn place_static(&mut self, name: &str, attributes: &Attributes) {
        if let Some(Symbol::Static(Place { home: Home::Memory { pointer, .. }, .. })) =
            self.lookup(name).cloned()
            && let Some(modular) = &mut self.modular
            && let Some(index) =
                addressed_name(&pointer.offset).and_then(|own| modular.globals.get(own))
        {
            Placement::of(attributes).apply(&mut modular.module.globals[*index]);
        }
    }

    /// A pragma that a compiler does not know changes nothing, and is common in libraries.
    pub(super) fn note_pragma(&mut self, pragma: &Pragma, parsed: &Parsed) -> Result<()> {
        let is_on = |name: &str| parsed.map.preprocessed.contains(&format!("\n#define {name} "));
        let is_refused = |name: &str| match name {
            "omp" => is_on("_OPENMP"),
            "acc" => is_on("_OPENACC"),
            _ => ["scalar_storage_order", "redefine_extname"].contains(&name),
        };
        match &pragma.words[..] {
            [weak, name, target @ ..] if weak == "weak" => {
                let own = self.state().symbols.entry(name.clone()).or_default();
                (own.is_weak, own.alias) = (true, target.first().cloned().or(own.alias.take()));
            }
            [name, ..] if is_refused(name) => {
                let position = parsed.map.locate(pragma.offset);
                return Err(crate::Error::unsupported(&format!("#pragma {name}"), position));
            }
            _ => {}
        }
        Ok(())
    }

    fn linkage(&mut self, name: &str) -> (Linkage, Declarations) {
        let state = self.state();
        let own = state.symbols.get(name).cloned().unwrap_or_default();
        let exports = own.exports[usize::from(own.is_gnu_inline || state.dialect.gnu_inline)];
        let linkage = match own {
            Declarations { is_static: true, .. } => Linkage::Internal,
            Declarations { is_inline: true, .. } if !exports => Linkage::Inline,
            Declarations { is_weak: true, .. } => Linkage::Weak,
            _ => Linkage::External,
        };
        (linkage, own)
    }

    /// The address of a function or global, if memory is flat.
    pub fn symbol_address(&mut self, name: &str) -> Option<Pointer> {
        let (runs, bytes) = (self.mode == Mode::Run, self.target.pointer_bytes());
        let modular = self.modular.as_mut()?;
        if runs && !modular.referenced.contains(name) {
            modular.referenced.insert(name.into());
        }
        let may_be_missing = modular.symbols.get(name).is_some_and(|own| own.is_weak);
        let range = if may_be_missing {
            project::pointer_range(bytes)
        } else {
            project::address_range(bytes)
        };
        Some(flat(project::address_of(name, range)))
    }

    fn add_global(&mut self, name: Arc<str>, ty: &Type, linkage: Linkage) -> &mut Global {
        let (size, element) = (self.target.size(ty), ty.innermost());
        let is_constant = element.constant && !element.volatile || name.starts_with("(string)");
        let state = self.state();
        let (index, globals) = (state.module.globals.len(), &mut state.module.globals);
        state.globals.insert(name.clone(), index);
        globals.push(Global {
            name,
            unit: 0,
            linkage,
            size,
            is_defined: true,
            is_tentative: false,
            is_constant,
            is_root: false,
            is_known: true,
            data: Vec::new(),
        });
        &mut globals[index]
    }

    /// A static local, a string, or a compound literal at file scope.
    pub fn unnamed_global(&mut self, name: &str, ty: &Type) -> Place {
        let state = self.state();
        let names = (1..)
            .map(|number| if number == 1 { name.to_owned() } else { format!("{name}'{number}") });
        let name = names
            .into_iter()
            .find(|name| !state.globals.contains_key(name.as_str()))
            .unwrap_or_default();
        self.add_global(name.as_str().into(), ty, Linkage::Internal);
        let address =
            project::address_of(&name, project::address_range(self.target.pointer_bytes()));
        self.note_origin(&address, ty);
        Place::at(ty.clone(), flat(address))
    }

    /// Lowers initialisers, whose stores become the data of their globals.
    pub fn as_initial_data<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let run = |this: &mut Self| this.in_mode(Mode::Run, body);
        self.with(|this| &mut this.state().is_initialising, true, run)
    }

    pub(super) fn initial_instruction(&mut self, instruction: Instruction) {
        let state = self.state();
        let address = match &instruction {
            Instruction::Skip | Instruction::Exact(..) => return,
            Instruction::Store { address, .. }
            | Instruction::Copy { to: address, .. }
            | Instruction::Fill { to: address, .. } => Linear::of(address),
            _ => Linear::default(),
        };
        let index = address.atoms().find_map(|atom| state.globals.get(addressed_name(atom)?));
        if let Some(global) = index.map(|index| &mut state.module.globals[*index]) {
            if let Instruction::Store { value, access, .. } = &instruction
                && let Ok(offset) = u64::try_from(&address.constant)
                && matches!(Linear::of(value).summands(), [] | [_])
                && Linear::of(value)
                    .summands()
                    .iter()
                    .all(|(atom, factor)| factor.is_one() && addressed_name(atom).is_some())
            {
                let (cell, class) = (access.cell, access.class.clone());
                return global.data.push(Initial { offset, cell, class, value: value.clone() });
            }
            global.is_known = false;
        }
        state.module.startup.push(instruction);
    }

    /// Lowers all that the unit defines, and of the system's headers what that uses.
    pub(super) fn lower_symbols(&mut self) {
        let functions = self
            .names
            .functions()
            .iter()
            .filter_map(|(name, own)| Some((name, span_of(&own.definition?.node.statement))));
        let globals = self
            .names
            .globals()
            .iter()
            .filter(|(_, own)| own.is_defined)
            .map(|(name, own)| (name, own.span));
        let own = functions.chain(globals).filter(|(_, span)| !self.map.is_in_system_header(*span));
        let own: Vec<String> = own.map(|(name, _)| name.clone()).collect();
        let state = self.state();
        let aliases = state
            .symbols
            .iter()
            .filter(|(_, own)| own.alias.is_some())
            .map(|(name, _)| name.clone());
        state.referenced.extend(own.into_iter().chain(aliases));
        let mut done = 0;
        while let Some(name) = self.state().referenced.get_index(done).cloned() {
            done += 1;
            let (linkage, Declarations { alias, label, is_root, placement, .. }) =
                self.linkage(&name);
            self.state()
                .module
                .labels
                .extend(label.map(|label| (name.as_str().into(), label.into())));
            if let Some(target) = alias {
                self.state().module.aliases.push((name.into(), target.as_str().into(), linkage));
                self.state().referenced.insert(target);
            } else if self.names.globals().contains_key(&name) {
                self.lower_global(&name, linkage, is_root);
                let state = self.state();
                placement.apply(&mut state.module.globals[state.globals[name.as_str()]]);
            } else {
                self.lower_function(&name, linkage, is_root);
            }
        }
    }

    fn lower_function(&mut self, name: &str, linkage: Linkage, is_root: bool) {
        let declared = self.names.functions().get(name);
        let definition = declared.and_then(|function| function.definition);
        let span = definition
            .map_or(declared.map_or(Span::default(), |function| function.span), |own| {
                name_span(&own.node.declarator)
            });
        let whole = definition.map_or(span, |own| span_of(&own.node.statement));
        let is_system = whole != Span::default() && self.map.is_in_system_header(whole);
        let is_noreturn = declared.is_some_and(|function| function.noreturn);
        let body = definition.map(|definition| self.lower_body(name, definition));
        let function = Function {
            name: name.into(),
            unit: 0,
            linkage,
            span,
            body,
            is_system,
            is_root,
            is_noreturn,
        };
        let Modular { module, replaceable, symbols, .. } = self.state();
        let is_inline = symbols.get(name).is_some_and(|own| own.is_inline && !own.is_static);
        let inline = definition.filter(|_| is_inline);
        module.fingerprints.extend(inline.map(|own| (name.into(), fingerprint(own))));
        let position = module.functions.len();
        module.replaceable.extend(replaceable.drain(..).map(|own| (position, own)));
        module.functions.push(function);
    }

    fn lower_global(&mut self, name: &str, linkage: Linkage, is_root: bool) {
        let declared = &self.names.globals()[name];
        let (ty, is_defined, initializer, span) =
            (declared.final_type(), declared.is_defined, declared.initializer, declared.span);
        let global = self.add_global(name.into(), &ty, linkage);
        (global.is_defined, global.is_known, global.is_root) = (is_defined, is_defined, is_root);
        global.is_tentative = initializer.is_none();
        let (Some(initializer), Some(address)) = (initializer, self.symbol_address(name)) else {
            return;
        };
        _ = self.at_startup(|this| {
            if let Err(error) = this.initialize(&Place::at(ty, address.clone()), initializer) {
                let state = this.state();
                let global = &mut state.module.globals[state.globals[name]];
                (global.is_known, global.size) = (false, None);
                this.expose(&address.offset, span);
                this.do_anything(&Survey::of_initializer(initializer), &error, span);
            }
            Ok(())
        });
    }
}
