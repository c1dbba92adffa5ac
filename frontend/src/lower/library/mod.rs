//! Functions without a body: the verifier's own, the modelled ones of the C library, and the rest.

mod formats;
mod models;
mod outside;

use bwbv_cfg::memory::{Operation, Pointer};
use bwbv_cfg::project::system;
use bwbv_cfg::{Action, Span, Term};

pub use self::outside::Reach;
use super::names::bare;
use super::value::{Data, Value};
use super::{Lowerer, Mode};
use crate::annotations::FAILED_ANNOTATION;
use crate::error::Result;
use crate::libc::catalogue::{
    self, CONTROL, FAILED_ASSERTIONS, FORMATTERS, MEMORY_STREAMS, PRINTERS, is_printer,
};
use crate::normalise::is_listed;
use crate::types::{Integer, Kind, Rank, Type};
use crate::verifier_functions::{ERRORS, NONDET, STEP};
use crate::{Assumption, Environment, ExternalRole, Premise};

#[derive(Default)]
pub struct Library<'a> {
    models: models::Models<'a>,
    outside: outside::Outside,
}

impl Library<'_> {
    /// What functions without a body are taken to reach in this lowering.
    pub fn reach(&self) -> &Reach {
        &self.outside.reach
    }

    pub fn set_reach(&mut self, reach: Reach) {
        self.outside.reach = reach;
    }

    pub fn is_in_model(&self) -> bool {
        self.models.call.is_some()
    }

    /// The program's call, while a model is lowered; else the span itself.
    pub fn blamed(&self, span: Span) -> Span {
        self.models.call.unwrap_or(span)
    }
}

impl Lowerer<'_> {
    /// Whether the function has its special meaning even if the program defines it.
    pub fn overrides_body(&self, name: &str) -> bool {
        self.is_error_function(name)
            || ["__VERIFIER_assume", STEP, crate::libc::PROOFS_ONLY].contains(&name)
    }

    /// Whether only the functions that the property names are errors. If it names a usual one that
    /// the program does not have, any usual error is meant.
    fn has_own_errors(&self) -> bool {
        let is_known = |name: &str| {
            self.names.functions().contains_key(name) || self.names.survey().called.contains(name)
        };
        self.request
            .error_functions
            .iter()
            .any(|name| is_known(name) || !ERRORS.contains(&name.as_str()))
    }

    pub fn is_error_function(&self, name: &str) -> bool {
        let name = bare(name);
        match self.has_own_errors() {
            _ if name == FAILED_ANNOTATION => true,
            true => self.request.error_functions.iter().any(|own| own == name),
            false => ERRORS.contains(&name),
        }
    }

    /// A call of an error function.
    pub fn fail(&mut self, name: &str, span: Span) -> Result<Value> {
        if self.mode == Mode::Atom {
            return self.invalid("an atom cannot call a function", span);
        }
        let declared = self.names.result_type(name);
        let result = declared.unwrap_or(Integer::INT.into());
        self.note_called(name);
        self.note_external(name, &result, ExternalRole::Error);
        self.go_to_error(span);
        self.arbitrary(&result, &format!("{name}()"), false, span)
    }

    fn go_to_error(&mut self, span: Span) {
        if self.mode == Mode::Run {
            self.dependence
                .assertions
                .insert(self.flow.at(), self.calls.assertion().unwrap_or(span));
        }
        self.jump(self.unit.error, span);
    }

    /// Whether string literals among the arguments can be left unlowered.
    pub fn ignores_strings(&self, name: &str) -> bool {
        !self.names.has_body(name)
            && (PRINTERS.contains(&name) || FAILED_ASSERTIONS.contains(&name))
    }

    pub fn call_library(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Value> {
        let span = self.library.blamed(span);
        self.note_called(name);
        if let Some(value) = self.arithmetic_builtin(name, arguments, span)? {
            return Ok(value);
        }
        if self.mode == Mode::Atom {
            return self.invalid("an atom cannot call a function", span);
        }
        if let Some(value) = self.call_model(name, arguments, span)? {
            return Ok(value);
        }
        let declared = self.names.result_type(name);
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
            _ if catalogue::exits(name) => self.jump(self.unit.exit, span),
            (STEP, _) => {
                self.note_external(name, &Kind::Void.into(), ExternalRole::Input);
                self.explicit_step(span);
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
            // It calls the function that the program has put in the stream.
            _ if PRINTERS.contains(&plain) && self.has_avr_streams() => {
                self.global_place("__iob")?;
                return self.call_unknown(name, &result, arguments, span);
            }
            _ if !self.output_hooks(plain).is_empty() => {
                return self.call_unknown(plain, &result, arguments, span);
            }
            _ if is_printer(plain) => {
                self.note_output(plain, arguments, span)?;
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
                && system::is_tame(plain)
                && self.names.functions().contains_key(plain) =>
            {
                return self.call_library(plain, arguments, span);
            }
            _ if is_listed(CONTROL, plain)
                || is_listed(MEMORY_STREAMS, plain)
                || plain == "lsearch" && self.request.environment == Environment::Bare
                || ["__builtin_", "__sync_", "__atomic_"].iter().any(|p| name.starts_with(p)) =>
            {
                return self.unsupported(&format!("the function {name}"), span);
            }
            _ if self.names.functions().get(name).is_some_and(|function| function.noreturn) => {
                self.assume(Assumption::NeverReturns { function: name.into() });
                self.note_external(name, &result, ExternalRole::Exit);
                self.call_for_good(name, arguments, span)?;
            }
            _ => return self.call_unknown(name, &result, arguments, span),
        }
        self.arbitrary(&result, &format!("{name}()"), false, span)
    }

    /// The argument, converted to the parameter's type if the function has a prototype.
    pub fn condition_argument(&mut self, name: &str, argument: &Value, span: Span) -> Result<Term> {
        let parameter = self
            .names
            .functions()
            .get(name)
            .and_then(|function| function.signature.parameters.as_ref()?.first().cloned());
        let converted =
            self.convert(argument.clone(), parameter.as_ref().unwrap_or(&argument.ty), span)?;
        self.truth(&converted, span)
    }

    /// The type that the name of an undeclared nondet function gives.
    pub fn type_in_name(&self, suffix: &str) -> Type {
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

    pub fn pointer_argument(&mut self, argument: &Value, span: Span) -> Result<(Type, Pointer)> {
        let ty = argument.ty.pointee().cloned().unwrap_or(Kind::Void.into());
        let converted = self.convert(argument.clone(), &ty.clone().pointer(), span)?;
        match self.saved(converted, span).data {
            Data::Pointer(pointer) => Ok((ty, pointer)),
            _ => self.invalid("a pointer is needed here", span),
        }
    }
}
