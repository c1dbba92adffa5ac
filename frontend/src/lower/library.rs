//! Functions without a body: the verifier's own, the modelled ones of the C library, and the rest.

use bwbv_cfg::memory::{Operation, Pointer, Storage};
use bwbv_cfg::{Action, Interval, Span, Term};

use super::value::{Data, Value};
use super::{Lowerer, Mode};
use crate::annotations::FAILED_ANNOTATION;
use crate::error::Result;
use crate::types::{Integer, Kind, Rank, Type};
use crate::{Assumption, Environment, ExternalRole, Premise};

pub const STEP: &str = "__VERIFIER_ltl_step";
pub const NONDET: &str = "__VERIFIER_nondet";
pub const ERRORS: [&str; 2] = ["reach_error", "__VERIFIER_error"];
pub const FAILED_ASSERTIONS: [&str; 4] =
    ["__assert_fail", "__assert", "__assert_perror_fail", "__assert_func"];
pub const EXITS: [&str; 7] =
    ["exit", "_exit", "_Exit", "quick_exit", "abort", "trap", "unreachable"];
pub const PRINTERS: [&str; 13] = [
    "printf", "fprintf", "dprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc",
    "fputc", "fwrite", "fflush", "perror",
];
pub const FORMATTERS: [&str; 4] = ["sprintf", "snprintf", "vsprintf", "vsnprintf"];
/// Each of these runs the program's code in a way that a plain call and return does not model.
const CONTROL: [&str; 27] = [
    "setjmp",
    "_setjmp",
    "__sigsetjmp",
    "sigsetjmp",
    "longjmp",
    "siglongjmp",
    "swapcontext",
    "pthread_create",
    "thrd_create",
    "fork",
    "vfork",
    "signal",
    "sigaction",
    "atexit",
    "qsort",
    "bsearch",
    "pthread_once",
    "call_once",
    "on_exit",
    "at_quick_exit",
    "__cxa_atexit",
    "qsort_r",
    "lfind",
    "tsearch",
    "twalk",
    "nftw",
    "clone",
];

pub fn is_printer(function: &str) -> bool {
    PRINTERS.contains(&function) || FORMATTERS.contains(&function)
}

impl Lowerer<'_> {
    /// Whether the function has its special meaning even if the program defines it.
    pub(super) fn overrides_body(&self, name: &str) -> bool {
        self.is_error_function(name) || name == "__VERIFIER_assume" || name == STEP
    }

    /// Whether only the functions that the property names are errors. If it names a usual one that
    /// the program does not have, any usual error is meant.
    fn has_own_errors(&self) -> bool {
        let is_known =
            |name: &str| self.functions.contains_key(name) || self.whole_file.called.contains(name);
        self.request
            .error_functions
            .iter()
            .any(|name| is_known(name) || !ERRORS.contains(&name.as_str()))
    }

    pub(super) fn is_error_function(&self, name: &str) -> bool {
        let name = super::files::bare(name);
        match self.has_own_errors() {
            _ if name == FAILED_ANNOTATION => true,
            true => self.request.error_functions.iter().any(|own| own == name),
            false => ERRORS.contains(&name),
        }
    }

    /// A call of an error function.
    pub(super) fn fail(&mut self, name: &str, span: Span) -> Result<Value> {
        if self.mode == Mode::Atom {
            return self.invalid("an atom cannot call a function", span);
        }
        let declared = self.functions.get(name).map(|function| function.signature.result.clone());
        let result = declared.unwrap_or(Integer::INT.into());
        self.called.extend((self.mode == Mode::Run).then(|| name.into()));
        self.note_external(name, &result, ExternalRole::Error);
        self.go_to_error(span);
        self.arbitrary(&result, &format!("{name}()"), false, span)
    }

    fn go_to_error(&mut self, span: Span) {
        if self.mode == Mode::Run {
            self.dependence.assertions.insert(self.at, self.assertion.unwrap_or(span));
        }
        self.jump(self.unit.error, span);
    }

    /// Whether string literals among the arguments can be left unlowered.
    pub(super) fn ignores_strings(&self, name: &str) -> bool {
        let has_body =
            self.functions.get(name).is_some_and(|function| function.definition.is_some());
        !has_body && (PRINTERS.contains(&name) || FAILED_ASSERTIONS.contains(&name))
    }

    pub(super) fn steps_are_explicit(&self) -> bool {
        self.whole_file.called.contains(STEP)
    }

    pub(super) fn call_library(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<Value> {
        let span = self.models.call.unwrap_or(span);
        self.called.extend((self.mode == Mode::Run).then(|| name.into()));
        if let Some(value) = self.arithmetic_builtin(name, arguments, span)? {
            return Ok(value);
        }
        if self.mode == Mode::Atom {
            return self.invalid("an atom cannot call a function", span);
        }
        if let Some(value) = self.call_model(name, arguments, span)? {
            return Ok(value);
        }
        let declared = self.functions.get(name).map(|function| function.signature.result.clone());
        let result = declared.clone().unwrap_or(Integer::INT.into());
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        match (plain, arguments) {
            _ if let Some(suffix) = name.strip_prefix(NONDET) => {
                let result =
                    declared.unwrap_or_else(|| self.type_in_name(suffix.trim_start_matches('_')));
                return self.input(name, &result, span);
            }
            ("__VERIFIER_assume" | "assume", [condition]) => {
                let condition = self.condition_argument(name, condition, span)?;
                self.assume(Assumption::Assumes);
                self.premise(Premise::Assume(span));
                self.note_external(name, &result, ExternalRole::Assume);
                self.emit(Action::Assume(condition), span);
            }
            ("__VERIFIER_assert" | "assert", [condition]) => {
                let condition = self.condition_argument(name, condition, span)?;
                self.note_external(name, &result, ExternalRole::Assert);
                let (fails, holds) = self.branch(&!&condition, span);
                self.resume(fails);
                self.go_to_error(span);
                self.resume(holds);
            }
            _ if FAILED_ASSERTIONS.contains(&name) && !self.has_own_errors() => {
                self.go_to_error(span)
            }
            // They are no error for this property, but still do not return.
            _ if ERRORS.contains(&name) || FAILED_ASSERTIONS.contains(&name) => {
                if ERRORS.contains(&name) {
                    self.note_external(name, &result, ExternalRole::Exit);
                }
                self.jump(self.unit.exit, span);
            }
            _ if EXITS.contains(&plain)
                && (plain != name || !matches!(name, "trap" | "unreachable")) =>
            {
                self.jump(self.unit.exit, span)
            }
            (STEP, _) => {
                self.note_external(name, &Kind::Void.into(), ExternalRole::Input);
                if self.options.atoms.is_some() && !self.before_trace {
                    self.emit(Action::Observe, span);
                }
            }
            ("malloc" | "alloca", [size]) => return self.allocate(plain, &[size], span),
            ("calloc", [count, size]) => return self.allocate(plain, &[count, size], span),
            ("free", [pointer]) => {
                let pointer = self.pointer_argument(pointer, span)?.1;
                self.assume(Assumption::ValidMemory);
                self.memory(Operation::Free(pointer), span);
            }
            ("memset" | "memcpy" | "memmove", [to, from, size]) => {
                return self.write_bytes(plain, to, from, size, span);
            }
            _ if is_printer(plain) => {
                self.note_output(plain, arguments);
                self.disturb_library(plain, span)?;
                let written = if FORMATTERS.contains(&plain) { arguments.first() } else { None };
                self.clobber(name, written, span);
                if let Some(integer) = result.integer() {
                    let (range, what) =
                        (self.target.int_type(integer).machine_range(), format!("{name}()"));
                    let count = Value::int(integer, self.undefined(range, &what, span));
                    return Ok(self.saved(count, span));
                }
            }
            ("va_start" | "va_end" | "va_copy" | "prefetch", _) if plain != name => {}
            ("__sync_synchronize" | "__atomic_thread_fence" | "__atomic_signal_fence", _) => {}
            _ if plain != name
                && super::catalogue::is_tame(plain)
                && self.functions.contains_key(plain) =>
            {
                return self.call_library(plain, arguments, span);
            }
            _ if CONTROL.contains(&plain)
                || plain == "lsearch" && self.request.environment == Environment::Bare
                || ["__builtin_", "__sync_", "__atomic_"].iter().any(|p| name.starts_with(p)) =>
            {
                return self.unsupported(&format!("the function {name}"), span);
            }
            _ if self.functions.get(name).is_some_and(|function| function.noreturn) => {
                self.assume(Assumption::NeverReturns { function: name.into() });
                self.note_external(name, &result, ExternalRole::Exit);
                self.jump(self.unit.exit, span);
            }
            _ => return self.call_unknown(name, &result, arguments, span),
        }
        self.arbitrary(&result, &format!("{name}()"), false, span)
    }

    /// The argument, converted to the parameter's type if the function has a prototype.
    pub(super) fn condition_argument(
        &mut self,
        name: &str,
        argument: &Value,
        span: Span,
    ) -> Result<Term> {
        let parameter = self
            .functions
            .get(name)
            .and_then(|function| function.signature.parameters.as_ref()?.first().cloned());
        let converted =
            self.convert(argument.clone(), parameter.as_ref().unwrap_or(&argument.ty), span)?;
        self.truth(&converted, span)
    }

    /// The type that the name of an undeclared nondet function gives.
    pub(super) fn type_in_name(&self, suffix: &str) -> Type {
        let bare = suffix.strip_prefix("unsigned").map(|rest| rest.trim_start_matches('_'));
        let bare = bare.or(suffix.strip_prefix('u'));
        let signed = bare.is_none();
        let rank = match bare.unwrap_or(suffix) {
            "bool" | "Bool" => return Integer::BOOL.into(),
            "size_t" | "sector_t" | "pthread_t" => return self.target.word(false).into(),
            "pointer" => return Type::from(Kind::Void).pointer(),
            "pchar" | "charp" => return Type::from(Integer::CHAR).pointer(),
            "float" => return Kind::Float { bytes: 4 }.into(),
            "double" => return Kind::Float { bytes: 8 }.into(),
            "char" | "schar" | "8" | "int8_t" | "int8" => Rank::Char,
            "short" | "16" | "int16_t" | "int16" => Rank::Short,
            "32" | "int32_t" | "int32" if self.target.int_bytes() < 4 => Rank::Long,
            "long" => Rank::Long,
            "longlong" | "long_long" | "loff_t" | "64" | "int64_t" | "int64" => Rank::LongLong,
            "int128" => Rank::Int128,
            _ => Rank::Int,
        };
        Integer { rank, signed }.into()
    }

    pub(super) fn pointer_argument(
        &mut self,
        argument: &Value,
        span: Span,
    ) -> Result<(Type, Pointer)> {
        let ty = argument.ty.pointee().cloned().unwrap_or(Kind::Void.into());
        let converted = self.convert(argument.clone(), &ty.clone().pointer(), span)?;
        match self.saved(converted, span).data {
            Data::Pointer(pointer) => Ok((ty, pointer)),
            _ => self.invalid("a pointer is needed here", span),
        }
    }

    fn allocate(&mut self, function: &str, factors: &[&Value], span: Span) -> Result<Value> {
        let mut size = Term::int(1);
        for factor in factors {
            size = size.times(&self.as_integer(factor, self.target.word(false), span)?);
        }
        self.premise(Premise::Allocation);
        let mut line = self.map.line(span).map_or(0, |(_, line)| line);
        if self.mode == Mode::Run {
            let (index, is_new) = self.allocations.insert_full(span);
            line = self.request.allocation_lines.get(index).copied().unwrap_or(line);
            self.dependence.allocation_lines.extend(is_new.then_some(line));
        }
        let name = self.unique(&format!("{function}_line_{line}"));
        let number = self.variable(&format!("&{name}"), Interval::NATURAL);
        if self.mode == Mode::Run {
            let object = self.object(&name, None, Storage::Heap);
            self.memory(
                Operation::Allocate {
                    object,
                    size,
                    zeroed: function == "calloc",
                    number: number.clone(),
                },
                span,
            );
        }
        Ok(Value::pointer_to(Kind::Void.into(), Pointer { object: number, offset: Term::int(0) }))
    }

    fn write_bytes(
        &mut self,
        function: &str,
        to: &Value,
        from: &Value,
        size: &Value,
        span: Span,
    ) -> Result<Value> {
        let (unit, to) = self.pointer_argument(to, span)?;
        let size_t = self.target.word(false);
        let bytes = self.as_integer(size, size_t, span)?;
        // A size that no input is part of stays as it is, so that its factors can be seen.
        let bytes = if bytes.contains(Term::is_input) {
            self.saved(Value::int(size_t, bytes), span).data.terms().remove(0)
        } else {
            bytes
        };
        if function == "memset" {
            let byte = Value::int(Integer::BYTE, self.as_integer(from, Integer::BYTE, span)?);
            let byte = self.saved(byte, span).data.terms().remove(0);
            self.fill_bytes(&to, &unit, &bytes, &byte, span)?;
        } else {
            let (other, from) = self.pointer_argument(from, span)?;
            let unit = if unit.kind == Kind::Void { other } else { unit.inside(&other) };
            let overlaps = to.object.equals(&from.object).and(&to.offset.above(&from.offset));
            let (backward, forward) =
                self.branch(&overlaps.and(&Term::bool(function == "memmove")), span);
            let end = self.point();
            for start in [forward].into_iter().chain((function == "memmove").then_some(backward)) {
                self.resume(start);
                self.copy_bytes(&to, &from, &unit, &bytes, start == backward, span)?;
                self.enter(end, span);
            }
        }
        Ok(Value::pointer_to(Kind::Void.into(), to))
    }
}
