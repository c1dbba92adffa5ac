//! Calls of functions without a body or a model.
//!
//! Such a function may write through its arguments and through the pointers that any of them was
//! given before, write the globals that the program only declares, the memory that the program
//! was led to and the objects whose addresses became integers, and call the functions that any of
//! them was given. What there is of these is only known once the program has been lowered, so it is
//! lowered again until nothing is added.

use bwbv_cfg::memory::{ADDRESS, OUTSIDE, Operation, Pointer, Storage};
use bwbv_cfg::project::system::{self, may_end_the_run, reads_unseen, takes_integer_addresses};
use bwbv_cfg::{Action, Interval, Set, Span, Term};

use crate::error::Result;
use crate::libc::catalogue::{self, STANDARD_STREAMS};
use crate::lower::names::bare;
use crate::lower::value::{Data, Home, Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::normalise::unmangled;
use crate::types::{Kind, Length, Type};
use crate::{Arbitrary, Assumption, Environment, ExternalRole, Premise};

/// What functions without a body can reach, beside their arguments.
#[derive(Clone, Default, PartialEq)]
pub struct Reach {
    keeps_pointers: bool,
    /// The program may have got a pointer to memory of theirs.
    shares_memory: bool,
    follows_integers: bool,
    callbacks: Set<String>,
    globals: Set<String>,
}

impl Reach {
    pub fn words(&self) -> Vec<String> {
        let list = |verb: &str, keys: &Set<String>| {
            let names: Vec<_> = keys.iter().map(|key| unmangled(bare(key))).collect();
            (!keys.is_empty()).then(|| format!("{verb} {}", names.join(" or ")))
        };
        let kept = self.keeps_pointers.then(|| "or those of an earlier call".into());
        let shared = self.shares_memory.then(|| "may write memory outside the program".into());
        let numbered =
            self.follows_integers.then(|| "may write at addresses that became integers".into());
        [
            kept,
            shared,
            numbered,
            list("may write", &self.globals),
            list("may call", &self.callbacks),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

#[derive(Default)]
pub struct Outside {
    pub(super) reach: Reach,
    is_called: bool,
    is_given_pointers: bool,
    gives_pointers: bool,
    /// The object that holds the kept pointers, and whether there are some yet.
    keeper: Option<(Pointer, Term)>,
}

impl Lowerer<'_> {
    pub fn call_unknown(
        &mut self,
        name: &str,
        result: &Type,
        arguments: &[Value],
        span: Span,
    ) -> Result<Value> {
        let is_bare = self.request.environment == Environment::Bare;
        let is_tame = !self.hand_out_hooks(name, span) && system::is_tame(name) && !is_bare;
        // A program may declare a `sleep` or a `log` of its own.
        let declared = self.names.functions().get(name).map(|own| own.span);
        let is_systems = declared.is_none_or(|own| self.map.is_in_system_header(own));
        let is_computed = system::is_computed(name) && !is_bare;
        if is_tame && is_systems {
            self.premise(Premise::Tame(name.into()));
        } else {
            self.assume(Assumption::NoBody { function: name.into() });
        }
        // What it calls may change the variables that the arguments were read from.
        let mut arguments: Vec<Value> = match self.library.outside.reach.callbacks.is_empty() {
            true => arguments.to_vec(),
            false => arguments.iter().map(|own| self.saved(own.clone(), span)).collect(),
        };
        for argument in arguments.iter_mut().filter(|_| takes_integer_addresses(name) && !is_bare) {
            *argument = self.as_possible_address(argument.clone(), span)?;
        }
        if reads_unseen(name) && !is_bare && self.reads_streams() {
            self.forbid_counterexamples(&format!("what {name}() takes from its stream"), span);
        }
        if may_end_the_run(name) && !is_bare {
            self.forbid_counterexamples(&format!("whether {name}() ends the run"), span);
        }
        self.note_output(name, &arguments, span)?;
        let signature = self.names.functions().get(name).map(|own| own.signature.clone());
        let parameters = signature.iter().flat_map(|own| own.parameters.iter().flatten());
        let only_reads =
            parameters.map(|own| is_tame && own.pointee().is_some_and(|to| to.constant));
        let written = arguments.iter().zip(only_reads.chain(std::iter::repeat(false)));
        let pointers = self.clobber(name, written.filter(|own| !own.1).map(|own| own.0), span);
        if !is_tame && self.mode == Mode::Run {
            self.reach_beyond_arguments(name, result, &pointers, span)?;
        } else if !is_systems && self.mode == Mode::Run {
            let is_own = self.mishap(&format!("a {name}() that is not the system's"), span);
            let end = self.point();
            self.jump_if(&is_own.is_zero(), end, span);
            let pointers = self.clobber(name, &arguments, span);
            self.reach_beyond_arguments(name, result, &pointers, span)?;
            self.enter(end, span);
        }
        self.disturb_library(name, span)?;
        match result.integer().filter(|_| is_computed) {
            Some(integer) => {
                let range = self.target.int_type(integer).machine_range();
                let any = self.undefined(range, &format!("{name}()"), span);
                Ok(self.saved(Value::int(integer, any), span))
            }
            None if is_computed => {
                if !matches!(result.kind, Kind::Void | Kind::Float { .. }) {
                    self.forbid_counterexamples(&format!("{name}()"), span);
                }
                self.arbitrary(result, &format!("{name}()"), false, span)
            }
            None => self.input(name, result, span),
        }
    }

    /// The program's own functions that the library, or a compiler, may call for one that writes.
    pub(super) fn output_hooks(&self, function: &str) -> Vec<&'static str> {
        let is_current = self.request.environment != Environment::Bare;
        let hooks = catalogue::output_hooks(function);
        hooks.filter(|hook| is_current && self.names.has_body(hook)).collect()
    }

    /// Returns whether there are some.
    fn hand_out_hooks(&mut self, function: &str, span: Span) -> bool {
        let hooks = self.output_hooks(function);
        for hook in &hooks {
            let object = self.function_object(hook);
            self.expose_pointer(&Pointer::to(object), span);
        }
        !hooks.is_empty()
    }

    fn reach_beyond_arguments(
        &mut self,
        name: &str,
        result: &Type,
        pointers: &[Value],
        span: Span,
    ) -> Result<()> {
        self.library.outside.is_called = true;
        let pointees = pointers.iter().filter_map(|own| own.ty.pointee());
        self.library.outside.gives_pointers |= (pointees.chain([result]))
            .any(|own| own.kind != Kind::Void && self.may_hold_pointers(own));
        self.write_elsewhere(name, span)?;
        self.keep(pointers, span)?;
        self.call_back(name, pointers, span)
    }

    /// One that never returns, such as the start of a scheduler, may still call back first.
    pub(super) fn call_for_good(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<()> {
        if self.request.environment != Environment::Bare && self.mode == Mode::Run {
            let pointers = self.clobber(name, arguments, span);
            self.reach_beyond_arguments(name, &Kind::Void.into(), &pointers, span)?;
        }
        self.jump(self.unit.exit, span);
        Ok(())
    }

    /// A pointer, if the value is an integer that may hold the address of an object; else the value.
    pub fn as_possible_address(&mut self, value: Value, span: Span) -> Result<Value> {
        let is_wide = self.target.size(&value.ty) >= Some(self.target.pointer_bytes());
        match value.as_integer().is_some_and(|(_, term)| is_wide && term.as_int().is_none()) {
            true => self.convert(value, &Type::from(Kind::Void).pointer(), span),
            false => Ok(value),
        }
    }

    /// A proof covers the runs that pass here, but no counterexample may.
    pub fn forbid_counterexamples(&mut self, why: &str, span: Span) {
        let goes_on = self.undefined_bit(why, span);
        self.emit(Action::Assume(goes_on.is(1)), span);
    }

    fn write_elsewhere(&mut self, function: &str, span: Span) -> Result<()> {
        for name in self.library.outside.reach.globals.clone() {
            let Some(Place { ty, home, .. }) = self.global_place(&name)? else { continue };
            match home {
                Home::Variables(data) => {
                    let what = format!("what {function}() writes in {name}");
                    self.make_arbitrary(&Value { ty, data }, &what, false, span)
                }
                Home::Memory { pointer, .. } => self.clobber_at(pointer, function, span),
            }
        }
        if self.library.outside.reach.keeps_pointers {
            let (keeper, is_used) = self.keeper()?;
            let what = format!("a write by {function}() through a pointer from an earlier call");
            self.clobber_in_proofs(keeper, &is_used.is_zero(), function, &what, span);
        }
        if self.library.outside.reach.shares_memory {
            let what = format!("a write by {function}() to memory outside the program");
            self.clobber_in_proofs(Pointer::to(OUTSIDE), &Term::bool(false), function, &what, span);
        }
        if self.library.outside.reach.follows_integers {
            let what = format!("a write by {function}() at an address that became an integer");
            let offset = self.undefined(Interval::NATURAL, &what, span);
            let anywhere = Pointer { object: Term::int(ADDRESS), offset };
            self.clobber_in_proofs(anywhere, &Term::bool(false), function, &what, span);
        }
        Ok(())
    }

    fn clobber_in_proofs(
        &mut self,
        pointer: Pointer,
        unless: &Term,
        function: &str,
        what: &str,
        span: Span,
    ) {
        let writes = self.mishap(what, span);
        let end = self.point();
        self.jump_if(&writes.is_zero().or(unless), end, span);
        self.clobber_at(pointer, function, span);
        self.enter(end, span);
    }

    pub fn may_hold_pointers(&self, ty: &Type) -> bool {
        match &ty.kind {
            Kind::Int(_) | Kind::Float { .. } | Kind::Function(_) => false,
            Kind::Array(element, _) => self.may_hold_pointers(element),
            Kind::Record(record) => {
                let record = &self.target.records[*record];
                record.size.is_none()
                    || record.fields.iter().any(|field| self.may_hold_pointers(&field.ty))
            }
            Kind::Void | Kind::Pointer(_) | Kind::Unsupported(_) => true,
        }
    }

    /// A variable that is 0 or 1, and starts at 0.
    pub(super) fn flag(&mut self, name: &str) -> Result<Term> {
        self.at_startup(|this| {
            let flag = this.variable(name, Interval::between(0, 1));
            this.emit(Action::Assign(flag.clone(), Term::int(0)), Span::default());
            Ok(flag)
        })
    }

    fn keeper(&mut self) -> Result<(Pointer, Term)> {
        if let Some(keeper) = &self.library.outside.keeper {
            return Ok(keeper.clone());
        }
        let storage = Storage::Static { size: self.target.pointer_bytes() };
        let pointer = Pointer::to(self.object("(kept pointers)", None, storage));
        let is_used = self.flag("(a pointer is kept)")?;
        Ok(self.library.outside.keeper.insert((pointer, is_used)).clone())
    }

    /// The points-to analysis remembers every pointer that is stored in the keeper.
    fn keep(&mut self, pointers: &[Value], span: Span) -> Result<()> {
        for value in pointers {
            let Some((pointee, pointer)) = value.as_pointer() else { continue };
            let object = pointer.object.as_int().and_then(|own| usize::try_from(own).ok());
            let is_text =
                object.is_some_and(|own| self.unit.objects[own].name.starts_with("(string)"));
            let is_data = !matches!(pointee.kind, Kind::Function(_));
            if is_text || !is_data || pointer.is_null().is_true() {
                continue;
            }
            self.library.outside.is_given_pointers = true;
            if self.library.outside.reach.keeps_pointers {
                let (keeper, is_used) = self.keeper()?;
                self.write(&Place::at(value.ty.clone(), keeper), value.clone(), span)?;
                self.emit(Action::Assign(is_used, Term::int(1)), span);
            }
        }
        Ok(())
    }

    /// Any finite number of calls, with any arguments, and more writes after each.
    fn call_back(&mut self, function: &str, pointers: &[Value], span: Span) -> Result<()> {
        if self.library.outside.reach.callbacks.is_empty() {
            return Ok(());
        }
        if self.request.environment == Environment::Execution {
            // It is stuck at an assumption that fails.
            self.emit(Action::Assume(Term::bool(false)), span);
            return Ok(());
        }
        let what = format!("the calls that {function}() makes of the functions handed out");
        let name = self.unique("(calls left)");
        let (left, count) =
            (self.variable(&name, Interval::ALL), self.undefined(Interval::NATURAL, &what, span));
        self.emit(Action::Assign(left.clone(), count), span);
        let (head, end) = (self.point(), self.point());
        self.mark_head(head, span);
        self.enter(head, span);
        self.jump_if(&left.at_most(&Term::int(0)), end, span);
        self.emit(Action::Assign(left.clone(), left.offset(-1)), span);
        for callback in self.library.outside.reach.callbacks.clone() {
            let parameters = match self.names.functions()[&callback].definition {
                Some(definition) => self.parameter_types(&callback, definition)?,
                None => Vec::new(),
            };
            let (skips, next) = (self.undefined_bit(&what, span), self.point());
            self.jump_if(&skips.is(1), next, span);
            let mut arguments = Vec::new();
            for ty in parameters {
                arguments.push(self.arbitrary(
                    &ty,
                    &format!("an argument of {callback}"),
                    false,
                    span,
                )?);
            }
            let result = self.call_named(&callback, &arguments, span)?;
            self.library.outside.gives_pointers |=
                arguments.iter().any(|own| self.may_hold_pointers(&own.ty));
            let returned = self.clobber(function, [&result], span);
            self.keep(&returned, span)?;
            self.enter(next, span);
        }
        self.clobber(function, pointers, span);
        self.write_elsewhere(function, span)?;
        self.jump(head, span);
        self.resume(end);
        Ok(())
    }

    /// What the program that has just been lowered lets functions without a body reach.
    pub fn reach(&self) -> Reach {
        let mut reach = self.library.outside.reach.clone();
        if !self.library.outside.is_called {
            return reach;
        }
        let is_bare = self.request.environment == Environment::Bare;
        let written = self.names.globals().iter().filter(|(name, global)| {
            // Format 1 knows no such writes, but a verdict that ignored the C library's was wrong.
            let counts =
                !is_bare || name.starts_with("opt") && self.map.is_in_system_header(global.span);
            let is_open = !global.is_defined && !global.ty.constant && global.place.is_some();
            is_open && counts && !STANDARD_STREAMS.contains(&name.as_str())
        });
        reach.globals.extend(written.map(|(name, _)| name.clone()));
        let leads_outside = self.names.globals().iter().any(|(name, global)| {
            let is_used = global.place.is_some() && !STANDARD_STREAMS.contains(&name.as_str());
            !global.is_defined && is_used && self.may_hold_pointers(&global.ty)
        });
        if is_bare {
            return reach;
        }
        // An execution has no analysis of pointers.
        let escapes = (self.request.environment != Environment::Execution)
            .then(|| self.unit.escapes(&self.dependence.precision));
        reach.shares_memory |= self.library.outside.gives_pointers
            || leads_outside
            || escapes.as_ref().is_some_and(|own| own.receives_pointers);
        reach.follows_integers |= escapes.as_ref().is_none_or(|own| own.has_integer_addresses);
        reach.keeps_pointers |= self.library.outside.is_given_pointers;
        // An arbitrary global may hold any function.
        let handed = escapes.filter(|_| self.request.arbitrary == Arbitrary::None);
        let is_handed = |object| handed.as_ref().is_none_or(|own| own.objects.contains(&object));
        let callbacks = self.names.functions().iter().filter(|(name, own)| {
            (own.definition.is_some() || self.is_error_function(name))
                && own.object.is_some_and(is_handed)
        });
        reach.callbacks.extend(callbacks.map(|(name, _)| name.clone()));
        reach
    }

    /// Lets a function write all that the arguments lead to, and returns the pointers among them.
    pub(super) fn clobber<'v>(
        &mut self,
        function: &str,
        arguments: impl IntoIterator<Item = &'v Value>,
        span: Span,
    ) -> Vec<Value> {
        let mut all = Vec::new();
        for argument in arguments {
            let pointers = match (&argument.data, &argument.ty.kind) {
                (Data::Pointer(_), Kind::Pointer(_)) => vec![argument.clone()],
                (Data::Pointer(bytes), _) => self.pointers_in(bytes, &argument.ty, span),
                _ => Vec::new(),
            };
            for (_, pointer) in pointers.iter().filter_map(Value::as_pointer) {
                self.clobber_at(pointer.clone(), function, span);
            }
            all.extend(pointers);
        }
        all
    }

    fn clobber_at(&mut self, pointer: Pointer, function: &str, span: Span) {
        let is_computed = system::is_computed(function.trim_start_matches("__builtin_"));
        let function = format!("{function}()");
        if is_computed && self.request.environment != Environment::Bare {
            self.dependence.precision.computed_writers.insert(function.clone());
        }
        self.memory(Operation::Clobber { pointer, function }, span);
    }

    /// The pointers in a struct or union that is passed by value.
    fn pointers_in(&mut self, bytes: &Pointer, ty: &Type, span: Span) -> Vec<Value> {
        let parts: Vec<(Type, u64)> = match &ty.kind {
            _ if !self.may_hold_pointers(ty) => Vec::new(),
            Kind::Pointer(_) => {
                return Vec::from_iter(self.read(&Place::at(ty.clone(), bytes.clone()), span));
            }
            Kind::Record(record) => {
                let fields = self.target.records[*record].fields.iter();
                fields.map(|field| (field.ty.clone(), field.offset)).collect()
            }
            Kind::Array(element, Length::Fixed(length)) => {
                let step = self.target.size(element).unwrap_or(0);
                (0..*length).map(|index| ((**element).clone(), index * step)).collect()
            }
            _ => Vec::new(),
        };
        let pointers = parts.iter().flat_map(|(ty, offset)| {
            self.pointers_in(&bytes.advanced(&Term::int(*offset)), ty, span)
        });
        pointers.collect()
    }

    pub(super) fn input(&mut self, function: &str, ty: &Type, span: Span) -> Result<Value> {
        self.note_external(function, ty, ExternalRole::Input);
        let value = self.arbitrary(ty, &format!("{function}()"), false, span)?;
        if let Some((_, term)) = value.as_integer() {
            let note = bwbv_cfg::Note::Returned { function: function.into(), value: term.clone() };
            self.emit(Action::Note(note), span);
        }
        Ok(value)
    }
}
