//! Joins the units of a project, as a linker does.
//!
//! A database may hold several programs, and so several definitions of one name. A unit then uses
//! its own; a call from another unit may reach any of them, and they share one object.

use std::sync::Arc;

use bwbv_cfg::project::{
    self, Body, Call, Function, FunctionId, Global, Instruction, Linkage, Project, Symbol, Typing,
    Unit,
};
use bwbv_cfg::{Edge, Interval, Map, Role, Set, Span, Term};
use itertools::Itertools;

use crate::error::Result;
use crate::libc::catalogue::{MEMORY_STREAMS, OUTPUT_HOOKS, PRINTERS, is_hook, is_version_of};
use crate::module::Intrinsic;
use crate::normalise::is_listed;
use crate::{DataModel, Dialect, Module, Parsed};

/// The models of the C library, which yield to any definition in the project.
fn library(first: Option<&Module>) -> Result<Module> {
    let text: String = crate::libc::SOURCES.iter().map(|(_, text)| *text).collect();
    let usual = Dialect::x86(DataModel::Lp64);
    let machine = first.map_or(usual.machine, |module| module.dialect.machine);
    let dialect = Dialect { machine, signed_wraps: true, ..usual };
    let mut module = Parsed::of_text("libc", &text)?.module(&dialect)?;
    module.functions.iter_mut().for_each(|function| function.is_system = true);
    // In a C library without threads, it is an ordinary global.
    module.labels.insert(crate::libc::ERRNO.into(), "errno".into());
    Ok(module)
}

/// Whether a stream may lead to the project's own memory or functions.
fn has_memory_streams(module: &Module) -> bool {
    module.functions.iter().any(|own| own.body.is_none() && is_listed(MEMORY_STREAMS, &own.name))
}

/// Leaves the functions that take a `FILE *` without a body, so that they may write what has escaped.
fn forget_streams(library: &mut Module) {
    for function in library.functions.iter_mut().filter(|own| own.linkage != Linkage::Internal) {
        function.body.take_if(|body| body.parameters.iter().any(|own| &*own.name == "stream"));
    }
}

/// Which definition of a name wins: the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Declared,
    Inline,
    Library,
    Weak,
    Tentative,
    Strong,
}

/// A name that the linker must look up, with what else it may be known by.
type Import = (Arc<str>, Option<Arc<str>>);

#[derive(Default)]
struct Linker {
    project: Project,
    /// The strongest definitions of each name so far.
    exported: Map<Arc<str>, (Strength, Vec<Symbol>)>,
    /// For each unit.
    imported: Vec<Vec<Import>>,
    replaceable: Vec<(FunctionId, Intrinsic)>,
    fingerprints: Map<Symbol, u64>,
    /// The weak constants whose values their own files may have been compiled with.
    folded: Vec<(Arc<str>, Symbol)>,
}

/// The units are numbered as the modules are, and the models of libc come after them.
/// `is_complete` says that no file of the project is missing.
pub fn link(modules: Vec<Module>, is_complete: bool) -> Result<Project> {
    if !modules.iter().map(Module::pointer_bytes).all_equal() {
        return Err(crate::Error::invalid(
            "the files are compiled for pointers of different sizes",
            None,
        ));
    }
    let mut library = library(modules.first())?;
    let streams_are_outside = !modules.iter().any(has_memory_streams);
    if !streams_are_outside {
        forget_streams(&mut library);
    }
    let mut linker = Linker::default();
    (linker.project.pointer_bytes, linker.project.is_complete) =
        (library.pointer_bytes(), is_complete);
    let named_unseen: Set<String> = (modules.iter())
        .flat_map(|module| module.intrinsics.iter().chain(&module.assembly_words).cloned())
        .collect();
    let prints_through_pointers = modules.iter().any(|module| module.has_avr_streams);
    modules.into_iter().for_each(|module| linker.add(module, false));
    linker.add(library, true);
    linker.resolve();
    if linker.expose_output_hooks() || prints_through_pointers {
        linker.distrust_printing();
    } else if streams_are_outside {
        linker.drop_printing();
    }
    // No call leads to the project's own `memcpy`, so nothing is known of its arguments.
    for function in &mut linker.project.functions {
        function.is_root |= function.linkage != Linkage::Internal
            && (named_unseen.contains(&*function.name)
                || is_defined_by_project(function) && is_hook(&function.name));
    }
    for global in &mut linker.project.globals {
        global.is_root |=
            global.linkage != Linkage::Internal && named_unseen.contains(&*global.name);
    }
    Ok(linker.project)
}

fn is_defined_by_project(function: &Function) -> bool {
    function.body.is_some() && !function.is_system
}

fn is_printer(function: &Function) -> bool {
    function.body.is_none() && PRINTERS.contains(&&*function.name)
}

impl Linker {
    fn add(&mut self, module: Module, is_library: bool) {
        let (number, project) = (self.project.units.len(), &mut self.project);
        let mut own: Map<Arc<str>, (Symbol, Linkage, Strength)> = Map::default();
        let strength = |linkage, is_defined: bool, is_tentative: bool| match linkage {
            _ if !is_defined => Strength::Declared,
            _ if is_library => Strength::Library,
            Linkage::Inline => Strength::Inline,
            Linkage::Weak => Strength::Weak,
            _ if is_tentative => Strength::Tentative,
            _ => Strength::Strong,
        };
        let first = project.functions.len();
        let kept =
            module.replaceable.into_iter().filter(|(id, _)| module.functions[*id].body.is_some());
        self.replaceable.extend(kept.map(|(id, own)| (first + id, own)));
        for function in module.functions {
            let (symbol, linkage) = (Symbol::Function(project.functions.len()), function.linkage);
            self.fingerprints
                .extend(module.fingerprints.get(&function.name).map(|own| (symbol, *own)));
            own.insert(
                function.name.clone(),
                (symbol, linkage, strength(linkage, function.body.is_some(), false)),
            );
            project.functions.push(Function { unit: number, ..function });
        }
        for global in module.globals {
            let (symbol, linkage) = (Symbol::Global(project.globals.len()), global.linkage);
            let is_folded = module.dialect.optimises && global.is_constant && global.is_defined;
            if is_folded && linkage == Linkage::Weak {
                self.folded.push((global.name.clone(), symbol));
            }
            own.insert(
                global.name.clone(),
                (symbol, linkage, strength(linkage, global.is_defined, global.is_tentative)),
            );
            project.globals.push(Global { unit: number, ..global });
        }
        let mut imported = Vec::new();
        // An alias may name one that comes later.
        for (name, target, linkage) in
            module.aliases.iter().cycle().take(module.aliases.len().pow(2).min(1 << 16))
        {
            match own.get(target).copied() {
                Some((_, _, Strength::Declared)) => {
                    imported.push((name.clone(), Some(target.clone())))
                }
                Some((symbol, ..)) => drop(
                    own.insert(name.clone(), (symbol, *linkage, strength(*linkage, true, false))),
                ),
                None => {}
            }
        }
        // The assembler gives a label to a static definition before the linker looks for one.
        let label_of = |name: &Arc<str>| module.labels.get(name).unwrap_or(name).clone();
        let statics =
            own.iter().filter(|(_, own)| own.1 == Linkage::Internal && own.2 != Strength::Declared);
        let statics: Map<_, _> = statics.map(|(name, own)| (label_of(name), *own)).collect();
        for (name, own) in own.iter_mut().filter(|(_, own)| own.2 == Strength::Declared) {
            *own = statics.get(&label_of(name)).copied().unwrap_or(*own);
        }
        let mut unit = Unit {
            startup: module.startup,
            signed_wraps: module.dialect.signed_wraps,
            ..Unit::default()
        };
        for (name, (symbol, linkage, strength)) in own {
            unit.symbols.insert(name.clone(), symbol);
            if linkage == Linkage::Internal {
                continue;
            }
            let label = module.labels.get(&name).cloned();
            let exported =
                label.clone().filter(|_| strength != Strength::Declared).unwrap_or(name.clone());
            let best = self.exported.entry(exported).or_insert((strength, Vec::new()));
            if strength > best.0 {
                *best = (strength, Vec::new());
            }
            if strength == best.0 && (best.1.is_empty() || strength > Strength::Inline) {
                best.1.push(symbol);
            }
            if strength != Strength::Strong || matches!(symbol, Symbol::Global(_)) {
                imported.push((name, label));
            }
        }
        project.units.push(unit);
        self.imported.push(imported);
        let Typing { ignores_types, puns, addressed, overlaid } = module.typing;
        project.typing.ignores_types |= ignores_types;
        project.typing.puns.extend(puns);
        project.typing.addressed.extend(addressed);
        project.typing.overlaid.extend(overlaid);
    }

    fn resolve(&mut self) {
        let mut winners: Map<Arc<str>, (Strength, Symbol)> = Map::default();
        for (name, (strength, symbols)) in std::mem::take(&mut self.exported) {
            for symbol in symbols.iter().filter(|_| strength > Strength::Library) {
                // An alias gives a static function a name that others can call.
                if let Symbol::Function(id) = symbol {
                    self.project.functions[*id].linkage = Linkage::External;
                }
            }
            let symbol = match symbols[..] {
                [Symbol::Function(_), _, ..] => self.any_function_of(&name, &symbols),
                _ => self.one_object_of(&symbols),
            };
            winners.insert(name, (strength, symbol));
        }
        for (name, own) in &self.folded {
            if let Some((_, winner @ Symbol::Global(id))) = winners.get(name) {
                self.project.globals[*id].is_known &= winner == own;
            }
        }
        let mut used = self.restore_calls(&winners);
        for (unit, imported) in std::mem::take(&mut self.imported).into_iter().enumerate() {
            for (name, other) in imported {
                let is_other = other.as_ref().is_some_and(|own| !is_version_of(&name, own));
                let by_name =
                    winners.get(&name).filter(|own| !is_other || own.0 != Strength::Library);
                let found = by_name.into_iter().chain(other.and_then(|own| winners.get(&own)));
                let Some((strength, symbol)) = found.max_by_key(|(strength, _)| *strength) else {
                    continue;
                };
                let callee = self.beside_inline(unit, &name, *strength, *symbol);
                self.project.units[unit].symbols.insert(name, callee);
                used.insert(*symbol);
            }
        }
        // A weak definition that another has replaced is no longer anybody's to call.
        for (id, function) in self.project.functions.iter_mut().enumerate() {
            if function.linkage == Linkage::Weak && !used.contains(&Symbol::Function(id)) {
                function.linkage = Linkage::Internal;
            }
        }
    }

    /// What a name stands for in a unit. If that has an inline definition, the compiler may use it
    /// or call the winner.
    fn beside_inline(
        &mut self,
        unit: usize,
        name: &Arc<str>,
        strength: Strength,
        winner: Symbol,
    ) -> Symbol {
        let Some(&own @ Symbol::Function(id)) = self.project.units[unit].symbols.get(name) else {
            return winner;
        };
        let Function { linkage: Linkage::Inline, body: Some(_), is_system, .. } =
            self.project.functions[id]
        else {
            return winner;
        };
        match strength {
            Strength::Declared | Strength::Inline => own,
            _ if is_system => winner,
            Strength::Library => own,
            _ if self.fingerprints.get(&own) == self.fingerprints.get(&winner) => own,
            _ => self.any_function_of(name, &[own, winner]),
        }
    }

    /// Makes calls again of the intrinsics that the project defines, and returns those.
    fn restore_calls(&mut self, winners: &Map<Arc<str>, (Strength, Symbol)>) -> Set<Symbol> {
        let mut used = Set::default();
        for (caller, Intrinsic { call, from, to, span }) in std::mem::take(&mut self.replaceable) {
            let Function { body, unit, .. } = &mut self.project.functions[caller];
            let found =
                project::addressed_name(&call.callee).and_then(|own| winners.get_key_value(own));
            if let Some(((name, (strength, symbol)), body)) = found.zip(body.as_mut())
                && *strength > Strength::Library
            {
                self.project.units[*unit].symbols.insert(name.clone(), *symbol);
                while let Some(edge) = body.graph.first_edge(from, petgraph::Outgoing) {
                    body.graph.remove_edge(edge);
                }
                body.graph.add_edge(from, to, Edge { action: Instruction::Call(call), span });
                used.insert(*symbol);
            }
        }
        used
    }

    /// Returns whether the project defines a function that the system's `printf` may call.
    fn expose_output_hooks(&mut self) -> bool {
        let Project { functions, units, pointer_bytes, .. } = &mut self.project;
        let is_hook = |own: &&Function| {
            is_defined_by_project(own)
                && own.linkage != Linkage::Internal
                && is_listed(OUTPUT_HOOKS, &own.name)
        };
        for hook in functions.iter().filter(is_hook) {
            let address = project::address_of(&hook.name, project::address_range(*pointer_bytes));
            units[hook.unit].startup.push(Instruction::Expose(address));
        }
        functions.iter().any(|own| is_hook(&own))
    }

    /// Makes `printf` and its kin functions of which nothing is known.
    fn distrust_printing(&mut self) {
        let printers = self.project.functions.iter_mut().filter(|own| is_printer(own));
        printers.for_each(|printer| printer.is_system = false);
    }

    /// The system's `printf` and its kin change nothing. Firmware often has its own, which may.
    fn drop_printing(&mut self) {
        let Project { functions, units, .. } = &mut self.project;
        let printers: Set<Symbol> =
            functions.iter().positions(is_printer).map(Symbol::Function).collect();
        for Function { body, unit, .. } in functions {
            for edge in body.iter_mut().flat_map(|body| body.graph.edge_weights_mut()) {
                if let Instruction::Call(call) = &edge.action
                    && let Some(name) = project::addressed_name(&call.callee)
                    && units[*unit].symbols.get(name).is_some_and(|own| printers.contains(own))
                {
                    edge.action = call.result.clone().map_or(Instruction::Skip, |result| {
                        Instruction::Arbitrary(result, project::Source::Environment)
                    });
                }
            }
        }
    }

    /// The first of several globals of one name, which starts as any of them does.
    fn one_object_of(&mut self, symbols: &[Symbol]) -> Symbol {
        if let [Symbol::Global(first), others @ ..] = symbols {
            for other in others {
                let Symbol::Global(other) = *other else { continue };
                let other = self.project.globals[other].clone();
                let own = &mut self.project.globals[*first];
                own.is_known &= own.is_tentative && own.size == other.size;
                own.is_constant &= other.is_constant;
                own.size = own.size.max(other.size);
                let (address, range) =
                    (own.name.clone(), project::address_range(self.project.pointer_bytes));
                // The pointers in the other's data are no longer followed, so they may be anywhere.
                let pointers = other
                    .data
                    .iter()
                    .filter(|initial| initial.value.as_int().is_none())
                    .map(|initial| initial.value.clone());
                let exposed: Vec<Term> = pointers.collect();
                let whole = (!exposed.is_empty()).then(|| project::address_of(&address, range));
                self.project.units[other.unit]
                    .startup
                    .extend(exposed.into_iter().chain(whole).map(Instruction::Expose));
            }
        }
        symbols[0]
    }

    /// A function that passes its arguments to any one of several.
    fn any_function_of(&mut self, name: &Arc<str>, symbols: &[Symbol]) -> Symbol {
        let mut unit = Unit::default();
        let mut body = Body::default();
        [body.entry, body.exit, body.stop, body.error] = [(); 4].map(|()| body.graph.add_node(()));
        let bodies = symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Function(id) => self.project.functions[*id].body.as_ref(),
            Symbol::Global(_) => None,
        });
        if let Some(longest) = bodies.max_by_key(|own| own.parameters.len()) {
            (body.parameters, body.result) = (longest.parameters.clone(), longest.result.clone());
        }
        let mut at = body.entry;
        for (number, symbol) in symbols.iter().enumerate() {
            let own = format!("{name}#{number}");
            unit.symbols.insert(own.as_str().into(), *symbol);
            let callee =
                project::address_of(&own, project::address_range(self.project.pointer_bytes));
            let arguments =
                body.parameters.iter().map(|parameter| parameter.variable.clone()).collect();
            let is_chosen = Term::scalar(&own, Role::Undefined, Interval::between(0, 1))
                .is(1)
                .or(&Term::bool(number + 1 == symbols.len()));
            let [chosen, other] = [(); 2].map(|()| body.graph.add_node(()));
            for (from, to, action) in [
                (at, chosen, Instruction::Branch(is_chosen.clone(), true)),
                (at, other, Instruction::Branch(is_chosen, false)),
                (
                    chosen,
                    body.exit,
                    Instruction::Call(Call {
                        callee,
                        arguments,
                        result: body.result.clone(),
                        read_only: Vec::new(),
                    }),
                ),
            ] {
                body.graph.add_edge(from, to, Edge { action, span: Span::default() });
            }
            at = other;
        }
        let project = &mut self.project;
        project.functions.push(Function {
            name: name.clone(),
            unit: project.units.len(),
            linkage: Linkage::Internal,
            span: Span::default(),
            body: Some(body),
            is_system: true,
            is_root: false,
            is_noreturn: false,
        });
        project.units.push(unit);
        Symbol::Function(project.functions.len() - 1)
    }
}
