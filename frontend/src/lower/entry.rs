//! The whole program: file scope, start-up, the entry function and the formula's atoms.

use bwbv_cfg::memory::{LARGEST_OBJECT, OUTSIDE, Storage};
use bwbv_cfg::{Action, Graph, Inputs, Map, Set, Span, Term, Unit};
use lang_c::ast::{
    BlockItem, Declarator, DeclaratorKind, Expression, ExternalDeclaration, Initializer, Statement,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

use super::function::{Arguments, Items};
use super::{Frame, Lowerer, Mode, Scope, span_of};
use crate::error::{Error, Result};
use crate::parse::ATOM_FUNCTION;
use crate::survey::Survey;
use crate::types::Target;
use crate::{
    Assumption, DataModel, Declared, Dependence, Environment, Integers, OperatorUse, Operators,
    Options, Parsed, Translation,
};

pub fn translate(
    parsed: &Parsed,
    environment: Environment,
    options: &Options,
) -> Result<(Translation, Dependence)> {
    let mut lowerer = Lowerer::new(parsed, options)?;
    lowerer.environment = environment;
    lowerer.program()?;
    let mut dependence = std::mem::take(&mut lowerer.dependence);
    dependence.precision.tells_fields_apart = environment != Environment::Bare;
    lowerer.note_unreached_externals();
    if options.entry.as_ref().is_some_and(|entry| entry != "main") {
        // An argument may point to a global whose address only another function takes.
        lowerer.survey_functions(|_| Ok(()))?;
    }
    let translation = Translation {
        unit: lowerer.unit,
        assumptions: lowerer.assumptions,
        warnings: lowerer.warnings.into_values().collect(),
        externals: lowerer.externals.into_values().collect(),
        globals: lowerer.globals.into_keys().collect(),
        unsequenced: lowerer.unsequenced,
    };
    Ok((translation, dependence))
}

pub fn operators(parsed: &Parsed, options: &Options) -> Result<Operators> {
    let mut lowerer = Lowerer::new(parsed, options)?;
    // The operators that were not reached stay as they are, which loses no behaviour.
    let all = lowerer.survey_functions(|error| {
        if matches!(error, Error::Unsupported(_)) { Ok(()) } else { Err(error) }
    })?;
    let functions = lowerer.functions.iter().map(|(name, function)| {
        let signature = &function.signature;
        let result = signature.result.integer().map(|integer| integer.c_name());
        (name.clone(), Declared { result, has_body: function.definition.is_some() })
    });
    Ok(Operators { uses: all, functions: functions.collect() })
}

pub(super) fn declared_name(declarator: &Declarator) -> Option<&str> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(&name.node.name),
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

impl<'a> Lowerer<'a> {
    /// Reads the declarations at file scope.
    fn new(parsed: &'a Parsed, options: &'a Options) -> Result<Self> {
        let mut this = Self::empty(parsed, options);
        parsed.tree.0.iter().try_for_each(|declaration| this.at_file_scope(declaration))?;
        Ok(this)
    }

    pub(super) fn at_file_scope(
        &mut self,
        declaration: &'a Node<ExternalDeclaration>,
    ) -> Result<()> {
        self.silently(|this| match &declaration.node {
            ExternalDeclaration::Declaration(declaration) => this.declaration(declaration),
            ExternalDeclaration::FunctionDefinition(definition) => this.define_function(definition),
            ExternalDeclaration::StaticAssert(_) => Ok(()),
        })
    }

    pub(super) fn empty(parsed: &'a Parsed, options: &'a Options) -> Self {
        let mut graph = Graph::new();
        let [entry, exit, error] = [(); 3].map(|()| graph.add_node(()));
        let unit = Unit {
            graph,
            entry,
            exit,
            error,
            heads: Map::default(),
            inputs: Inputs::default(),
            objects: Vec::new(),
            procedures: Vec::new(),
            atoms: Vec::new(),
            atom_loads: Vec::new(),
            unbounded_inputs: options.integers == Integers::Unbounded,
            largest_offset: if options.data_model == DataModel::Lp64 {
                LARGEST_OBJECT
            } else {
                i32::MAX as u64
            },
        };
        let mut whole_file = Survey::default();
        whole_file.visit_translation_unit(&parsed.tree);
        let mut this = Self {
            options,
            map: &parsed.map,
            target: Target {
                model: options.data_model,
                integers: options.integers,
                records: Vec::new(),
                char_is_signed: true,
                short_enums: false,
            },
            unit,
            at: entry,
            mode: Mode::Run,
            guard: Term::bool(true),
            tracing: false,
            before_trace: true,
            whole_file,
            file_scope: Scope::default(),
            globals: Map::default(),
            functions: Map::default(),
            linkages: Map::default(),
            early_enums: Set::default(),
            surveys: Default::default(),
            frame: Frame::default(),
            call_stack: Vec::new(),
            procedure: None,
            startup: Vec::new(),
            statics: Default::default(),
            addresses: None,
            name_uses: Default::default(),
            assumptions: Set::default(),
            warnings: Map::default(),
            externals: Map::default(),
            operators: None,
            modular: None,
            called: Set::default(),
            unsequenced: Set::default(),
            models: Default::default(),
            environment: Environment::Bare,
            dependence: Dependence::default(),
            buffers: Map::default(),
        };
        for (name, storage) in [
            ("(address)", Storage::None),
            ("(null)", Storage::None),
            ("memory#(outside)", Storage::Foreign),
        ] {
            let object = this.object(name, None, storage);
            this.unit.objects[object].address_taken = object == OUTSIDE;
        }
        this
    }

    /// Types the body of every function, and returns the operators in them. It emits nothing.
    fn survey_functions(
        &mut self,
        on_error: impl Fn(Error) -> Result<()>,
    ) -> Result<Vec<OperatorUse>> {
        let mut all = Vec::new();
        (self.mode, self.tracing) = (Mode::Silent, false);
        for (name, function) in self.functions.clone() {
            let Some(definition) = function.definition.filter(|_| !name.starts_with(ATOM_FUNCTION))
            else {
                continue;
            };
            self.operators = Some(Vec::new());
            match self.inline(&name, definition, Arguments::Arbitrary, Self::lower_items) {
                Err(Error::Timeout) => return Err(Error::Timeout),
                result => result.map(drop).or_else(&on_error)?,
            }
            all.extend(self.operators.take().unwrap_or_default());
        }
        Ok(all)
    }

    fn program(&mut self) -> Result<()> {
        let name = self.options.entry.as_deref().unwrap_or("main");
        let Some(definition) = self.functions.get(name).and_then(|function| function.definition)
        else {
            return Err(self.missing_entry(name));
        };
        // Static locals start up later, since their initialisers may read constant globals.
        self.at_startup(Self::initialise_globals)?;
        let ((start, end), ()) = self.fragment(|this| {
            this.inline(name, definition, Arguments::Arbitrary, Self::entry_body).map(drop)
        })?;
        self.startup.push((start, end));
        let startup = std::mem::take(&mut self.startup);
        self.run_fragments(&startup);
        self.enter(self.unit.exit, Span::default());
        Ok(())
    }

    fn missing_entry(&self, name: &str) -> Error {
        let is_users = |span| {
            self.map.start(span).is_some_and(|position| position.file == self.map.source().name())
        };
        let defined = self
            .functions
            .iter()
            .filter(|(_, function)| function.definition.is_some_and(|d| is_users(span_of(d))));
        let names: Vec<&str> = defined.map(|(name, _)| name.as_str()).take(8).collect();
        let hint = if names.is_empty() {
            String::new()
        } else {
            format!("; --entry can name one of: {}", names.join(", "))
        };
        Error::invalid(
            format!("{} has no entry function `{name}`{hint}", self.map.source().name()),
            None,
        )
    }

    fn initialise_globals(&mut self) -> Result<()> {
        let globals = self
            .globals
            .iter()
            .filter_map(|(name, global)| Some((name.clone(), global.initializer?)));
        for (name, initializer) in globals.collect::<Vec<_>>() {
            let Some(place) = self.global_place(&name)? else { continue };
            self.initialize(&place, initializer)?;
            if let Initializer::Expression(value) = &initializer.node
                && self
                    .silently(|this| this.rvalue(value))?
                    .as_integer()
                    .is_some_and(|(_, term)| term.as_int().is_none())
            {
                self.warn("this initialiser is not constant; it runs, in order, before the entry function", span_of(initializer));
            }
        }
        Ok(())
    }

    fn atom_expressions(&self) -> Vec<&'a Node<Expression>> {
        let count = self.options.atoms.as_ref().map_or(0, Vec::len);
        let bodies = (0..count).filter_map(|number| {
            self.functions.get(&format!("{ATOM_FUNCTION}{number}"))?.definition
        });
        let atoms = bodies.filter_map(|definition| match &definition.node.statement.node {
            Statement::Compound(items) => match &items.first()?.node {
                BlockItem::Statement(Node { node: Statement::Expression(atom), .. }) => {
                    atom.as_deref()
                }
                _ => None,
            },
            _ => None,
        });
        atoms.collect()
    }

    /// Starts the trace once the locals that atoms name are declared.
    fn entry_body(&mut self, items: Items<'a>) -> Result<()> {
        let Some(texts) = &self.options.atoms else { return self.lower_items(items) };
        let atoms = self.atom_expressions();
        if atoms.len() != texts.len() {
            return Err(Error::invalid("an atom of the formula is not a C expression", None));
        }
        let mut named = Survey::default();
        atoms.iter().for_each(|atom| named.visit_expression(&atom.node, &atom.span));
        let declares_named = |item: &Node<BlockItem>| match &item.node {
            BlockItem::Declaration(declaration) => {
                (declaration.node.declarators.iter()).any(|item| {
                    declared_name(&item.node.declarator.node)
                        .is_some_and(|name| named.mentioned.contains(name))
                })
            }
            _ => false,
        };
        let (before, after) =
            items.split_at(items.iter().rposition(declares_named).map_or(0, |last| last + 1));
        let mut skipped = Survey::default();
        before.iter().for_each(|item| skipped.visit_block_item(&item.node, &item.span));
        self.lower_items(before)?;
        let span = before.last().map_or(Span::default(), span_of);
        if !before.is_empty() {
            if skipped.has_goto_or_label {
                return self.unsupported(
                    "a jump before the declaration of a local that the formula names",
                    span,
                );
            }
            self.assume(Assumption::TraceStartsAfter(span));
        }
        // A procedure has one body, which cannot both add states and not add them.
        if !self.unit.procedures.is_empty() {
            return self.unsupported("recursion before the start of the trace", span);
        }
        if self.steps_are_explicit() {
            self.assume(Assumption::ExplicitSteps);
        }
        self.emit(Action::Observe, span);
        (self.tracing, self.before_trace) = (!self.steps_are_explicit(), false);
        self.lower_items(after)?;
        for atom in atoms {
            let condition = self.in_mode(Mode::Atom, |this| this.condition(atom))?;
            self.unit.atoms.push(condition);
        }
        Ok(())
    }
}
