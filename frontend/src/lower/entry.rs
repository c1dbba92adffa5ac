//! The whole program: file scope, start-up, the entry function and the formula's atoms.

use bwbv_cfg::memory::{LARGEST_OBJECT, OUTSIDE, Storage};
use bwbv_cfg::{Graph, Inputs, Map, Point, Role, Set, Sort, Span, Unit};
use lang_c::ast::{
    BlockItem, Declaration, DeclarationSpecifier, Expression, Initializer, Statement,
    StorageClassSpecifier,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

use super::calls::{Arguments, Calls, Frame, Items};
use super::flow::Flow;
use super::interrupts::status_addresses;
use super::library::{Library, Reach};
use super::memory::Objects;
use super::names::{Names, bare};
use super::report::Report;
use super::{Lowerer, Mode, span_of};
use crate::error::{Error, Result};
use crate::normalise::{Pragma, is_listed, mangled};
use crate::parse::ATOM_FUNCTION;
use crate::survey::Survey;
use crate::syntax::declared_name;
use crate::types::Target;
use crate::{
    Arbitrary, Assumption, Declared, Dependence, Dialect, Environment, Integers, OperatorUse,
    Operators, Options, Parsed, Request, Translation,
};

impl Parsed {
    /// Lowers what the entry function can reach.
    pub fn translate(&self, options: &Options) -> Result<Translation> {
        Ok(self.translate_as(&Request::default(), options)?.0)
    }

    pub fn translate_as(
        &self,
        request: &Request,
        options: &Options,
    ) -> Result<(Translation, Dependence)> {
        translate(self, request, options)
    }

    /// The bit-level operators in the user's functions that are evaluated when the program runs.
    pub fn operators(&self, options: &Options) -> Result<Operators> {
        operators(self, options)
    }
}

fn translate(
    parsed: &Parsed,
    request: &Request,
    options: &Options,
) -> Result<(Translation, Dependence)> {
    let is_bare = request.environment == Environment::Bare;
    for unit in &parsed.units {
        let was_refused =
            |own: &&Pragma| is_listed("weak scalar_storage_order redefine_extname", &own.words[0]);
        let is_clang = parsed.dialect().is_some_and(|own| own.is_clang);
        let mut pragmas = unit.notes.pragmas.iter().filter(|own| is_clang || !own.is_for_clang);
        if let Some(pragma) = pragmas.find(|own| !is_bare || was_refused(own)) {
            let what = format!("#pragma {}", pragma.words[..pragma.words.len().min(2)].join(" "));
            return Err(Error::unsupported(
                &what,
                parsed.map.locate(unit.text.start + pragma.offset),
            ));
        }
    }
    let entry = mangled(options.entry.as_deref().unwrap_or("main"));
    let arbitrary_statics = match request.arbitrary {
        Arbitrary::None => Set::default(),
        _ => Lowerer::new(parsed, options, request)?.find_arbitrary(&entry)?,
    };
    let mut reach = Reach::default();
    loop {
        let mut lowerer = Lowerer::new(parsed, options, request)?;
        lowerer.refuse_unseen_code(parsed)?;
        lowerer.library.set_reach(reach);
        lowerer.objects.set_arbitrary_statics(arbitrary_statics.clone());
        let precision = &mut lowerer.dependence.precision;
        precision.tells_fields_apart = !is_bare;
        precision.follows_bytes = !is_bare;
        precision.is_big_endian = lowerer.target.dialect.machine.is_big_endian;
        let in_handlers = lowerer.program(&entry)?;
        lowerer.note_unreached_externals();
        let claims = lowerer.report.claims();
        if entry != "main" || request.arbitrary != Arbitrary::None {
            lowerer.survey_addresses()?;
        }
        reach = lowerer.reach();
        if reach == *lowerer.library.reach() {
            return Ok(lowerer.finish(claims, in_handlers));
        }
    }
}

fn operators(parsed: &Parsed, options: &Options) -> Result<Operators> {
    let request = Request::default();
    let mut lowerer = Lowerer::new(parsed, options, &request)?;
    // The operators that were not reached stay as they are, which loses no behaviour.
    let all = lowerer.survey_functions(|_, error| {
        if matches!(error, Error::Unsupported(_)) { Ok(()) } else { Err(error) }
    })?;
    let functions = lowerer.names.functions().iter().map(|(name, function)| {
        let signature = &function.signature;
        let result = signature.result.integer().map(|integer| integer.c_name());
        (name.clone(), Declared { result, has_body: function.definition.is_some() })
    });
    Ok(Operators { uses: all, functions: functions.collect() })
}

impl<'a> Lowerer<'a> {
    /// Reads the declarations at file scope.
    fn new(parsed: &'a Parsed, options: &'a Options, request: &'a Request) -> Result<Self> {
        let mut this = Self::empty(parsed, options, request);
        for declaration in &parsed.tree.0 {
            this.in_file_of(span_of(declaration), |this| this.at_file_scope(declaration))?;
        }
        Ok(this)
    }

    pub fn empty(parsed: &'a Parsed, options: &'a Options, request: &'a Request) -> Self {
        let dialect = parsed.dialect().unwrap_or_else(|| Dialect::x86(options.data_model));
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
            largest_offset: LARGEST_OBJECT.min((1 << (8 * dialect.machine.pointer.size - 1)) - 1),
        };
        let mut this = Self {
            options,
            request,
            map: &parsed.map,
            target: Target { dialect, integers: options.integers, records: Vec::new() },
            unit,
            dependence: Dependence::default(),
            mode: Mode::Run,
            frame: Frame::default(),
            names: Names::new(parsed),
            flow: Flow::new(entry),
            objects: Objects::default(),
            calls: Calls::default(),
            library: Library::default(),
            report: Report::default(),
            status_addresses: status_addresses(&parsed.map, dialect.machine.pointer.size),
            modular: None,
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

    /// Code that runs, or that uses the program's names, though nothing that is lowered shows it.
    fn refuse_unseen_code(&self, parsed: &Parsed) -> Result<()> {
        for unit in parsed.units.iter().filter(|_| self.request.environment != Environment::Bare) {
            let constructor =
                unit.notes.constructor.map(|at| (at, "a constructor or destructor".into()));
            let assembly = unit.notes.assembly.iter().find_map(|(at, text)| {
                let named = self.named_in_assembly(text).into_iter();
                let mut own = named
                    .filter(|key| self.names.globals().get(key).is_none_or(|own| own.is_defined));
                Some((*at, format!("assembly that names `{}`", bare(&own.next()?))))
            });
            if let Some((at, what)) = constructor.or(assembly) {
                return Err(Error::unsupported(&what, parsed.map.locate(unit.text.start + at)));
            }
        }
        Ok(())
    }

    /// Types the body of every function, and returns the operators in them. It emits nothing.
    pub fn survey_functions(
        &mut self,
        mut on_error: impl FnMut(&str, Error) -> Result<()>,
    ) -> Result<Vec<OperatorUse>> {
        let mut all = Vec::new();
        self.mode = Mode::Silent;
        self.flow.end_trace();
        for (name, function) in self.names.functions().clone() {
            let Some(definition) = function
                .definition
                .filter(|_| !name.starts_with(ATOM_FUNCTION) && !function.is_nested())
            else {
                continue;
            };
            self.report.collect_operators();
            let nested =
                |this: &Self| this.names.functions().values().rposition(|own| own.is_nested());
            let before = nested(self);
            match self.inline(&name, definition, Arguments::Arbitrary, Self::lower_items) {
                // The body of a nested function is only read where it is called in a run.
                Ok(_) if nested(self) != before => {
                    on_error(&name, Error::unsupported("a nested function", None))?
                }
                Err(Error::Timeout) => return Err(Error::Timeout),
                result => result.map(drop).or_else(|error| on_error(&name, error))?,
            }
            all.extend(self.report.take_operators());
        }
        Ok(all)
    }

    /// Returns the points of the interrupt handlers whose copies can run.
    fn program(&mut self, entry: &str) -> Result<Set<Point>> {
        let named = self.names.functions().iter().filter(|(key, _)| bare(key) == entry);
        let mut defined = named.filter_map(|(key, own)| Some((key.clone(), own.definition?)));
        let Some((name, definition)) = defined.next() else {
            return Err(self.missing_entry(entry));
        };
        if let Some((_, other)) = defined.next() {
            return self.invalid(format!("two files have a function `{entry}`"), span_of(other));
        }
        let name = name.as_str();
        self.dependence.returns_record =
            self.names.functions()[name].signature.result.is_aggregate();
        self.dependence.entry.0 = span_of(&definition.node.declarator);
        self.check_linkage(name, true, self.dependence.entry.0)?;
        // Static locals start up later, since their initialisers may read constant globals.
        self.at_startup(Self::initialise_globals)?;
        let (program, ()) = self.fragment(|this| {
            this.inline(name, definition, Arguments::Arbitrary, Self::entry_body).map(drop)
        })?;
        let interrupts = self.handlers()?;
        self.run_from_startup(program);
        self.enter(self.unit.exit, Span::default());
        self.warn_of_handlers(name);
        self.weave(&interrupts)
    }

    fn missing_entry(&self, name: &str) -> Error {
        let is_users = |span| {
            self.map.start(span).is_some_and(|position| position.file == self.map.source().name())
        };
        let defined = self
            .names
            .functions()
            .iter()
            .filter(|(_, function)| function.definition.is_some_and(|d| is_users(span_of(d))));
        let names: Vec<&str> = defined.map(|(name, _)| bare(name)).take(8).collect();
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

    pub fn initialised_globals(&self) -> Vec<(String, &'a Node<Initializer>)> {
        let globals = self.names.globals().iter();
        globals.filter_map(|(key, global)| Some((key.clone(), global.initializer?))).collect()
    }

    fn initialise_globals(&mut self) -> Result<()> {
        self.initialised_globals().into_iter().try_for_each(|(key, initializer)| {
            self.in_file_of(span_of(initializer), |this| this.initialise_global(&key, initializer))
        })
    }

    fn initialise_global(&mut self, key: &str, initializer: &'a Node<Initializer>) -> Result<()> {
        let Some(place) = self.global_place(key)? else { return Ok(()) };
        self.start_static((key, key), &place, Some(initializer), self.names.globals()[key].span)?;
        // An address is constant, though it is not known.
        if let Initializer::Expression(value) = &initializer.node
            && let Some((_, term)) = self.silently(|this| this.rvalue(value))?.as_integer()
            && term.contains(|part| {
                part.role() == Some(Role::State)
                    && !part.name().starts_with('&')
                    && part.sort() == Sort::Int
            })
        {
            let message =
                "this initialiser is not constant; it runs, in order, before the entry function";
            self.warn(message, span_of(initializer));
        }
        Ok(())
    }

    fn atom_expressions(&self) -> Vec<&'a Node<Expression>> {
        let count = self.options.atoms.as_ref().map_or(0, Vec::len);
        let bodies = (0..count).filter_map(|number| {
            self.names.functions().get(&format!("{ATOM_FUNCTION}{number}"))?.definition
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
        self.dependence.entry.1 = self.flow.at();
        let Some(texts) = &self.options.atoms else { return self.lower_items(items) };
        let atoms = self.atom_expressions();
        if atoms.len() != texts.len() {
            return Err(Error::invalid("an atom of the formula is not a C expression", None));
        }
        let mut named = Survey::default();
        atoms.iter().for_each(|atom| named.visit_expression(&atom.node, &atom.span));
        let declares_named = |item: &Node<BlockItem>| match &item.node {
            BlockItem::Declaration(declaration) if declares_objects(&declaration.node) => {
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
        self.start_trace(span);
        self.lower_items(after)?;
        for atom in atoms {
            let condition = self.in_mode(Mode::Atom, |this| this.condition(atom))?;
            self.unit.atoms.push(condition);
        }
        Ok(())
    }
}

fn declares_objects(declaration: &Declaration) -> bool {
    !declaration.specifiers.iter().any(|specifier| {
        matches!(&specifier.node, DeclarationSpecifier::StorageClass(class)
            if matches!(class.node, StorageClassSpecifier::Extern | StorageClassSpecifier::Typedef))
    })
}
