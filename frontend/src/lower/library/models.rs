//! Inlines the models of the C library. They have a file scope of their own, and all that they do is
//! put down to the program's call.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::LazyLock;

use bwbv_cfg::{Action, Note, Operation, Role, Set, Span, Term};

use crate::error::{Error, Result};
use crate::libc::{self, SCANNERS, STREAM_BYTE, STREAM_LEFT, catalogue};
use crate::lower::calls::{Arguments, Frame};
use crate::lower::names::{Function, Tables};
use crate::lower::value::{Home, Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::types::{Integer, Kind, Rank, Record, Signature, Type};
use crate::{Arbitrary, Environment, Parsed, Source};

const INEXACT: &str = "a part of the C library that is not modelled exactly";

static PARSED: LazyLock<Result<Parsed>> = LazyLock::new(|| {
    let text = libc::SOURCES.map(|(_, text)| text).concat();
    Parsed::from_preprocessed(Source::decode(Path::new("libc"), text.as_bytes())?, Vec::new(), text)
});

#[derive(Default)]
pub struct Models<'a> {
    /// The tables that are not in use. There are none until a model is first needed.
    other: Option<Tables<'a>>,
    /// The program's call, while a model is lowered.
    pub(super) call: Option<Span>,
    /// The models' globals that have their first values.
    started: Set<String>,
    reads_streams: OnceCell<bool>,
    /// Whether the run has written to a stream that it may have opened.
    has_written: Option<Term>,
    /// The call that comes next is of a scanner whose format converts an integer for each target.
    pub(super) scans_integers: bool,
}

impl<'a> Lowerer<'a> {
    /// Lowers a call by its model; none if there is no model, or the program means another function.
    pub(super) fn call_model(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        if self.library.is_in_model() {
            return self.call_primitive(name, arguments, span);
        }
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let is_scanner = SCANNERS.contains(&plain);
        if !is_scanner && libc::file_of(plain).is_none() || self.has_own_heap_for(plain) {
            return Ok(None);
        }
        if self.request.environment == Environment::Bare {
            self.note_model(plain);
            return Ok(None);
        }
        if libc::DUPLICATORS.contains(&plain) && self.names.has_body("malloc") {
            return self.unsupported(&format!("{plain}() with the program's own malloc"), span);
        }
        if libc::is_of_streams(plain) && plain != "read" && self.has_avr_streams() {
            return self.unsupported(&format!("{plain}() on a stream of avr-libc"), span);
        }
        if libc::is_of_streams(plain)
            && let Some(hook) = catalogue::INPUT_HOOKS.iter().find(|own| self.names.has_body(own))
        {
            return self.unsupported(&format!("{plain}() with the program's own {hook}"), span);
        }
        if (libc::may_read_again(plain)
            || libc::is_of_streams(plain) && self.uses(libc::makes_pipe))
            && let Some(has_written) = self.has_written()?
        {
            let end = self.point();
            self.jump_if(&has_written.is_zero(), end, span);
            self.forbid_counterexamples("reading what the program may have written", span);
            self.enter(end, span);
        }
        if plain == "strtok_r" && !self.target.dialect.is_x86 {
            self.forbid_counterexamples("what this library's strtok_r() keeps", span);
        }
        if plain == "freopen" {
            self.note_written_file(span)?;
        }
        let declared = self.names.result_type(name);
        let is_in_order = self.target.dialect.machine.is_big_endian && libc::swaps_bytes(plain);
        let result = if let ([only], true) = (arguments, is_in_order) {
            only.clone()
        } else if is_scanner {
            self.scan(plain, arguments, span)?
        } else {
            let signature =
                self.in_library(span, |this| Ok(this.names.functions()[plain].signature.clone()))?;
            if !is_meant(&signature, arguments, declared.as_ref()) {
                return Ok(None);
            }
            let arguments = self.as_declared(name, arguments, span)?;
            self.inline_model(plain, &arguments, span)?
        };
        self.note_model(plain);
        if self.names.globals().contains_key("errno") && (is_scanner || libc::may_set_errno(plain))
        {
            self.spoil_plain_errno(span)?;
        }
        match declared {
            Some(ty) if result.ty.kind != Kind::Void => self.convert(result, &ty, span).map(Some),
            Some(ty) => self.arbitrary(&ty, &format!("{name}()"), false, span).map(Some),
            None => Ok(Some(result)),
        }
    }

    /// A model's integers may be wider than those of the program's prototype.
    fn as_declared(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Vec<Value>> {
        let signature = self.names.functions().get(name).map(|own| own.signature.clone());
        let mut parameters = signature.iter().flat_map(|own| own.parameters.iter().flatten());
        let converted = arguments.iter().map(|argument| match parameters.next() {
            Some(ty) if ty.integer().and(argument.ty.integer()).is_some() => {
                self.convert(argument.clone(), ty, span)
            }
            _ => Ok(argument.clone()),
        });
        converted.collect()
    }

    /// The models give any bytes, so no counterexample may read a file after it was written.
    pub(super) fn note_output(
        &mut self,
        function: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<()> {
        let stream = catalogue::output_position(function).and_then(|own| arguments.get(own));
        let is_standard =
            |term: &Term| matches!(term.name().split('.').next(), Some("stdout" | "stderr"));
        let is_own = |stream: &Value| match stream.as_integer() {
            Some((_, descriptor)) => !descriptor.is(1).or(&descriptor.is(2)).is_true(),
            None => !stream.data.terms().iter().any(is_standard),
        };
        if stream.is_some_and(is_own) { self.note_written_file(span) } else { Ok(()) }
    }

    fn note_written_file(&mut self, span: Span) -> Result<()> {
        if let Some(has_written) = self.has_written()? {
            self.emit(Action::Assign(has_written, Term::int(1)), span);
        }
        Ok(())
    }

    /// None unless the program has both a way to write a file and a way to read it again.
    fn has_written(&mut self) -> Result<Option<Term>> {
        if self.request.environment == Environment::Bare || self.mode != Mode::Run {
            return Ok(None);
        }
        if self.library.models.has_written.is_none()
            && self.uses(|name| catalogue::output_position(name).is_some() || name == "freopen")
            && self.uses(|name| {
                libc::may_read_again(name) && libc::is_of_streams(name) || libc::makes_pipe(name)
            })
        {
            self.library.models.has_written = Some(self.flag("(a file is written)")?);
        }
        Ok(self.library.models.has_written.clone())
    }

    pub fn has_avr_streams(&self) -> bool {
        let is_avr = |record: &Record| record.tag.as_deref() == Some(catalogue::AVR_STREAM_TAG);
        self.has_current_meaning() && self.target.records.iter().any(is_avr)
    }

    fn uses(&self, is_meant: impl Fn(&str) -> bool) -> bool {
        let survey = self.names.survey();
        survey.called.iter().chain(&survey.mentioned).any(|name| is_meant(name))
    }

    pub fn reads_streams(&self) -> bool {
        *self.library.models.reads_streams.get_or_init(|| self.uses(libc::is_of_streams))
    }

    fn note_model(&mut self, function: &str) {
        self.dependence.functions.extend((self.mode == Mode::Run).then(|| function.into()));
    }

    /// Whether the function would be given memory from the program's own `malloc`.
    fn has_own_heap_for(&self, function: &str) -> bool {
        libc::RESIZERS.contains(&function) && self.names.has_body("malloc")
    }

    fn scan(&mut self, function: &str, arguments: &[Value], span: Span) -> Result<Value> {
        let format = libc::scan_format_position(function);
        let targets = arguments.get(format + 1..).unwrap_or_default();
        let count = Value::int(Integer::INT, Term::int(targets.len()));
        let is_exact = std::mem::take(&mut self.library.models.scans_integers);
        if !is_exact {
            self.forbid_counterexamples(&format!("this format of {function}()"), span);
            self.clobber(function, targets, span);
        }
        let targets: Vec<_> = targets.iter().map(|own| self.saved(own.clone(), span)).collect();
        let result = match arguments.first().filter(|own| format > 0 && own.as_pointer().is_some())
        {
            Some(stream) => self.inline_model("__bwbv_scan", &[stream.clone(), count], span)?,
            None => self.inline_model("__bwbv_scan_input", &[count], span)?,
        };
        let Some((_, matched)) = result.as_integer().filter(|_| is_exact) else {
            return Ok(result);
        };
        // A conversion that fails writes nothing, and ends the call.
        let (matched, end) = (matched.clone(), self.point());
        for (number, (pointee, pointer)) in targets.iter().filter_map(Value::as_pointer).enumerate()
        {
            self.jump_if(&matched.at_most(&Term::int(number)), end, span);
            let value =
                self.arbitrary(pointee, &format!("what {function}() writes"), false, span)?;
            self.write(&Place::at(pointee.clone(), pointer.clone()), value, span)?;
        }
        self.enter(end, span);
        Ok(result)
    }

    /// What a function without a model may do to the library's state, if the program looks at that.
    pub(super) fn disturb_library(&mut self, function: &str, span: Span) -> Result<()> {
        if self.request.environment == Environment::Bare || self.mode != Mode::Run {
            return Ok(());
        }
        let meddles = !catalogue::spares_streams(function) && self.reads_streams();
        if ["__errno_location", "__errno"]
            .iter()
            .any(|own| self.names.survey().called.contains(own))
        {
            self.inline_model("__bwbv_spoil_errno", &[], span)?;
        }
        if meddles {
            self.inline_model("__bwbv_meddle", &[], span)?;
        }
        self.spoil_plain_errno(span)
    }

    /// In a C library without threads, such as avr-libc, `errno` is an ordinary global.
    fn spoil_plain_errno(&mut self, span: Span) -> Result<()> {
        if self.mode == Mode::Run
            && self.names.survey().mentioned.contains("errno")
            && let Some(place) = self.global_place("errno")?
            && let Some(integer) = place.ty.integer()
        {
            let any =
                self.undefined(self.range_of(integer), "what the C library leaves in errno", span);
            self.write(&place, Value::int(integer, any), span)?;
        }
        Ok(())
    }

    fn call_primitive(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        let size_t = self.target.word(false);
        let value = match (name, arguments) {
            (STREAM_BYTE, []) => return self.input(name, &Integer::BYTE.into(), span).map(Some),
            ("__bwbv_mishap", []) => {
                let range = self.target.int_type(Integer::INT).machine_range();
                let what = "an error, a short read or a choice of the C library";
                let mishap = self.undefined(range, what, span);
                self.dependence.mishaps.push(mishap.clone());
                Value::int(Integer::INT, mishap)
            }
            (libc::PROOFS_ONLY, []) => {
                self.forbid_counterexamples(INEXACT, span);
                return Ok(Some(Value::void()));
            }
            ("__bwbv_any", []) => {
                Value::int(size_t, self.undefined(self.range_of(size_t), INEXACT, span))
            }
            ("__bwbv_object_size", [pointer]) if let Some((_, pointer)) = pointer.as_pointer() => {
                let any = self.undefined(self.range_of(size_t), "the size of an object", span);
                self.dependence.precision.sizes.insert(any.clone(), pointer.clone());
                Value::int(size_t, any)
            }
            _ => return Ok(None),
        };
        Ok(Some(self.saved(value, span)))
    }

    fn inline_model(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Value> {
        let (edges, heads) = (self.unit.graph.edge_count(), self.unit.heads.len());
        let value = self.in_library(span, |this| {
            let Function { signature, definition, .. } = this.names.functions()[name].clone();
            let Some(definition) = definition.filter(|_| this.mode == Mode::Run) else {
                return Ok(this.temporary(&signature.result));
            };
            let value =
                this.inline(name, definition, Arguments::Given(arguments), Self::lower_items)?;
            this.start_globals(span)?;
            Ok(value)
        })?;
        self.dependence.library_calls.insert(span);
        for index in self.unit.graph.edge_indices().skip(edges) {
            let edge = &mut self.unit.graph[index];
            edge.span = span;
            if let Operation::Plain(Action::Note(note)) = &edge.action
                && !matches!(note, Note::Returned { .. })
            {
                edge.action = Operation::Plain(Action::Skip);
            }
        }
        for head in self.unit.heads[heads..].values_mut() {
            (head.span, head.function, head.scope) = (span, self.frame.function.clone(), [].into());
        }
        Ok(value)
    }

    /// Gives their first values to the models' globals that have just been used for the first time.
    fn start_globals(&mut self, span: Span) -> Result<()> {
        while let Some((name, place, initializer)) = (self.names.globals().iter())
            .filter(|(name, _)| !self.library.models.started.contains(*name))
            .find_map(|(name, global)| {
                Some((name.clone(), global.place.clone()?, global.initializer))
            })
        {
            self.library.models.started.insert(name.clone());
            if let Some(initializer) = initializer {
                self.at_startup(|this| this.initialize(&place, initializer))?;
            } else if libc::KEPT_BETWEEN_CALLS.contains(&&*name)
                && self.request.arbitrary == Arbitrary::Written
            {
                self.at_startup(|this| {
                    this.start_arbitrarily(name.trim_start_matches("__bwbv_"), &place, span);
                    Ok(())
                })?;
            } else if name == STREAM_LEFT {
                self.at_startup(|this| {
                    let integer = Integer::unsigned(Rank::LongLong);
                    let any =
                        this.unit.inputs.scalar(Role::Input, this.range_of(integer), &name, span);
                    let value =
                        this.write(&place, Value::int(integer, any), span)?.data.terms().remove(0);
                    this.emit(Action::Note(Note::Returned { function: name.into(), value }), span);
                    Ok(())
                })?;
            }
        }
        // No program may write the constant tables, so no arbitrary pointer need reach them.
        for global in self.names.globals().values().filter(|global| global.initializer.is_some()) {
            if let Some(Home::Memory { object: Some(object), .. }) =
                global.place.as_ref().map(|place| &place.home)
            {
                self.unit.objects[*object].address_taken = false;
            }
        }
        Ok(())
    }

    fn in_library<T>(
        &mut self,
        call: Span,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let is_new = self.library.models.other.is_none();
        self.library.models.call = Some(call);
        self.names.swap_tables(self.library.models.other.get_or_insert_default());
        let result = self.aside(|this| {
            if is_new {
                this.read_library()?;
            }
            body(this)
        });
        self.names.swap_tables(self.library.models.other.get_or_insert_default());
        self.library.models.call = None;
        result
    }

    fn read_library(&mut self) -> Result<()> {
        let parsed = PARSED.as_ref().map_err(|error| Error::invalid(error.to_string(), None))?;
        self.names.take_survey(parsed);
        let result = self.in_frame(Frame::default(), |this| {
            parsed.tree.0.iter().try_for_each(|item| this.at_file_scope(item))
        });
        self.names.define_globals("__bwbv_");
        result
    }
}

/// Whether a call fits the library's function. A program may use its name for an input of its own.
fn is_meant(model: &Signature, arguments: &[Value], declared: Option<&Type>) -> bool {
    let class = |ty: &Type| std::mem::discriminant(&ty.kind);
    let parameters = model.parameters.as_deref().unwrap_or_default();
    let fits = |(parameter, argument): (&Type, &Value)| {
        class(parameter) == class(&argument.ty)
            || argument.as_integer().is_some_and(|(_, null)| null.is_zero().is_true())
    };
    let returns = |declared: &Type| {
        class(declared) == class(&model.result)
            || [declared, &model.result].iter().any(|ty| ty.kind == Kind::Void)
    };
    (arguments.len() == parameters.len() || model.variadic && arguments.len() > parameters.len())
        && parameters.iter().zip(arguments).all(fits)
        && declared.is_none_or(returns)
}
