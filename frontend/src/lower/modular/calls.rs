//! Calls, and the functions that are instructions instead.

use bwbv_cfg::project::{self, Call, Instruction, Source, system};
use bwbv_cfg::{IntType, Point, Span, Term};
use lang_c::ast::VaArgExpression;

use crate::error::Result;
use crate::libc::catalogue::{self, FAILED_ASSERTIONS, FORMATTERS, PRINTERS};
use crate::lower::value::{Data, Value};
use crate::lower::{Lowerer, Mode};
use crate::module::Intrinsic;
use crate::normalise::is_listed;
use crate::types::{Integer, Kind, Rank, Signature, Type};
use crate::verifier_functions::{ERRORS, NONDET};

const RETURN_TWICE: [&str; 7] =
    ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "getcontext", "swapcontext", "vfork"];
const LONG_JUMPS: [&str; 3] = ["longjmp", "_longjmp", "siglongjmp"];

/// Whether the project's own definition takes the place of an intrinsic. That of `memcpy` or `abs`
/// does not, since compilers take these to mean what C says.
fn is_replaceable(function: &str) -> bool {
    ["malloc", "calloc", "free"].contains(&function)
        || FORMATTERS.contains(&function)
        || FAILED_ASSERTIONS.contains(&function)
        || catalogue::exits(function)
        || function.starts_with(NONDET)
}

/// Whether a compiler may give a call its standard meaning, whatever label the function has.
fn may_be_builtin(function: &str) -> bool {
    is_listed("abs labs llabs alloca memcpy memmove memset", function)
        || is_replaceable(function)
        || PRINTERS.contains(&function)
        || system::is_computed(function)
        || crate::libc::file_of(function).is_some()
}

impl<'a> Lowerer<'a> {
    pub fn call_symbol(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Value> {
        let function = self.names.functions().get(name).cloned();
        let implicit =
            || Signature { result: Integer::INT.into(), parameters: None, variadic: false }.into();
        let signature =
            function.as_ref().map_or_else(implicit, |function| function.signature.clone());
        let is_defined = self.names.has_body(name);
        if !is_defined && self.is_relabelled(name) && may_be_builtin(name) {
            return self.unsupported(&format!("a label on the library's `{name}`"), span);
        }
        let from = self.flow.at();
        if (!is_defined || self.overrides_body(name))
            && let Some(value) = self.intrinsic(name, &signature.result, arguments, span)?
        {
            if self.mode == Mode::Run {
                let plain = name.trim_start_matches("__builtin_");
                self.state().module.intrinsics.insert(plain.into());
                if is_replaceable(plain) && !function.is_some_and(|own| own.noreturn) {
                    self.note_replaceable(plain, &signature, (arguments, &value), from, span)?;
                }
            }
            return Ok(value);
        }
        let (name, signature) = match name.strip_prefix("__builtin_").filter(|_| !is_defined) {
            Some(plain) if let Some(function) = self.names.functions().get(plain) => {
                (plain, function.signature.clone())
            }
            Some(_) => return self.unknown_builtin(name, arguments, span),
            None => (name, signature),
        };
        let callee = self.symbol_address(name).map_or(Term::int(0), |address| address.offset);
        let value = self.call_address(&callee, &signature, arguments, span)?;
        if function.is_some_and(|function| function.noreturn) {
            self.jump(self.unit.exit, span);
        }
        Ok(value)
    }

    fn note_replaceable(
        &mut self,
        name: &str,
        signature: &Signature,
        (given, result): (&[Value], &Value),
        from: Point,
        span: Span,
    ) -> Result<()> {
        let mut arguments = Vec::new();
        for (position, argument) in given.iter().enumerate() {
            let parameter =
                signature.parameters.as_ref().and_then(|own| own.get(position)?.integer());
            arguments.push(match parameter.filter(|_| argument.as_integer().is_some()) {
                Some(integer) => Some(self.as_integer(argument, integer, span)?),
                None => argument.data.terms().pop(),
            });
        }
        let callee = project::address_of(name, project::address_range(self.target.pointer_bytes()));
        let call =
            Call { callee, arguments, result: result.data.terms().pop(), read_only: Vec::new() };
        let (to, state) = (self.flow.at(), self.state());
        state.replaceable.extend((!state.is_initialising).then_some(Intrinsic {
            call,
            from,
            to,
            span,
        }));
        Ok(())
    }

    /// Whether a function takes the member of a transparent union in place of the union.
    fn is_of_library(&self, callee: &Term) -> bool {
        project::addressed_name(callee).filter(|name| !self.names.has_body(name)).is_some_and(
            |name| {
                let declared = self.names.functions().get(name);
                crate::libc::file_of(name).is_some()
                    || declared.is_some_and(|own| self.map.is_in_system_header(own.span))
            },
        )
    }

    pub fn call_address(
        &mut self,
        callee: &Term,
        signature: &Signature,
        given: &[Value],
        span: Span,
    ) -> Result<Value> {
        let (mut arguments, mut read_only) = (Vec::new(), Vec::new());
        for (position, argument) in given.iter().enumerate() {
            let argument = match signature.parameters.as_ref().and_then(|types| types.get(position))
            {
                Some(ty)
                    if ty.is_aggregate()
                        && (argument.ty.is_aggregate() || self.is_of_library(callee)) =>
                {
                    argument.clone()
                }
                // A string that is printed is not lowered.
                Some(ty) if argument.ty.kind != Kind::Void => {
                    self.convert(argument.clone(), ty, span)?
                }
                _ => argument.clone(),
            };
            read_only.extend(argument.ty.pointee().filter(|ty| ty.constant).map(|_| position));
            arguments.push(argument.data.terms().pop());
        }
        let result = self.temporary(&signature.result);
        let call = Call {
            callee: callee.clone(),
            arguments,
            result: result.data.terms().pop(),
            read_only,
        };
        self.instruct(Instruction::Call(call), span);
        Ok(result)
    }

    fn any_value(&mut self, source: Source, ty: &Type, span: Span) -> Result<Value> {
        let value = self.deciding(source, |this| this.arbitrary(ty, "(result)", false, span))?;
        // The pointers in a struct of any value lead anywhere.
        if ty.is_aggregate() {
            value.data.terms().iter().for_each(|address| self.expose(address, span));
        }
        Ok(value)
    }

    pub fn next_argument(&mut self, argument: &'a VaArgExpression, span: Span) -> Result<Value> {
        self.rvalue(&argument.va_list)?;
        let ty = self.type_name(&argument.type_name)?;
        self.any_value(Source::Environment, &ty, span)
    }

    /// Its type is not known either, so its result is any value of the widest.
    fn unknown_builtin(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Value> {
        let pointers: Vec<_> = arguments.iter().filter_map(Value::as_pointer).collect();
        pointers.iter().for_each(|(_, pointer)| self.expose(&pointer.offset, span));
        // `__atomic_load` takes a second pointer, for its result.
        let only_reads =
            name.contains("_load") && pointers.len() == 1 || name.ends_with("object_size");
        if !pointers.is_empty() && !only_reads {
            self.instruct(Instruction::Opaque(format!("{name}()").into()), span);
        }
        let is_atomic = name.contains("atomic_") || name.starts_with("__sync_");
        let cell = pointers
            .first()
            .map(|(pointee, _)| pointee.unqualified())
            .filter(|ty| is_atomic && ty.pointee().is_some());
        let source = if is_atomic { Source::Environment } else { Source::Undefined };
        self.any_value(source, &cell.unwrap_or(Integer::signed(Rank::Int128).into()), span)
    }

    fn intrinsic(
        &mut self,
        name: &str,
        result: &Type,
        arguments: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        if let Some(value) = self.arithmetic_builtin(name, arguments, span)? {
            return Ok(Some(value));
        }
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let is_declared = self.names.functions().contains_key(name);
        let source = match (plain, arguments) {
            ("__bwbv_stream_byte", []) => Source::Stream,
            ("__bwbv_mishap", []) => Source::Mishap,
            ("__bwbv_any" | "__bwbv_object_size", _) => Source::Undefined,
            (crate::libc::PROOFS_ONLY, []) => {
                let goes_on = self.undefined_bit(name, span).is(1);
                self.instruct(Instruction::Assume(goes_on), span);
                Source::Undefined
            }
            _ if let Some(suffix) = name.strip_prefix(NONDET) => {
                let ty = if is_declared {
                    result.clone()
                } else {
                    self.type_in_name(suffix.trim_start_matches('_'))
                };
                return self.any_value(Source::Input, &ty, span).map(Some);
            }
            ("__VERIFIER_assume", [condition]) => {
                let condition = self.condition_argument(name, condition, span)?;
                self.instruct(Instruction::Assume(condition), span);
                Source::Undefined
            }
            _ if ERRORS.contains(&name) || FAILED_ASSERTIONS.contains(&name) => {
                self.jump(self.unit.error, span);
                Source::Undefined
            }
            _ if LONG_JUMPS.contains(&plain) || catalogue::exits(name) => {
                self.jump(self.unit.exit, span);
                Source::Undefined
            }
            _ if RETURN_TWICE.contains(&plain) => {
                self.instruct(Instruction::Reenter, span);
                Source::Undefined
            }
            ("malloc" | "alloca", [size]) => {
                return self.allocate_flat(plain, &[size], span).map(Some);
            }
            ("calloc", [count, size]) => {
                return self.allocate_flat(plain, &[count, size], span).map(Some);
            }
            ("free", [pointer]) => {
                let pointer = self.pointer_argument(pointer, span)?.1;
                self.instruct(Instruction::Free(pointer.offset), span);
                Source::Undefined
            }
            ("memset" | "memcpy" | "memmove", [to, from, size]) => {
                return self.write_flat(plain == "memset", to, from, size, span).map(Some);
            }
            // Under their plain names they are calls, until the linker finds no body for them.
            _ if PRINTERS.contains(&plain) && plain != name => Source::Environment,
            (_, [buffer, ..]) if FORMATTERS.contains(&plain) => {
                let to = self.pointer_argument(buffer, span)?.1;
                let size = self.undefined(IntType::unsigned(31).range(), name, span);
                self.fill_arbitrarily(&to, &Kind::Void.into(), size, span);
                Source::Undefined
            }
            ("va_start" | "va_end" | "va_copy" | "prefetch", _) if plain != name => {
                Source::Undefined
            }
            _ if ["__sync_", "__atomic_", "__c11_atomic_"]
                .iter()
                .any(|prefix| name.starts_with(prefix)) =>
            {
                return self.unknown_builtin(name, arguments, span).map(Some);
            }
            _ => return Ok(None),
        };
        self.any_value(source, result, span).map(Some)
    }

    fn allocate_flat(&mut self, function: &str, factors: &[&Value], span: Span) -> Result<Value> {
        let size = self.requested_size(factors, span)?;
        let (name, void) = (self.unique(&format!("{function}()")), Type::from(Kind::Void));
        let pointer = self.pointer_variable(&name, &void.clone().pointer());
        let into = pointer.offset.clone();
        self.instruct(
            Instruction::Allocate { into, size: size.clone(), is_heap: function != "alloca" },
            span,
        );
        if function == "calloc" {
            self.flat_fill(&pointer, &void, size, Term::int(0), span);
        }
        Ok(Value::pointer_to(void, pointer))
    }

    fn write_flat(
        &mut self,
        fills: bool,
        to: &Value,
        from: &Value,
        size: &Value,
        span: Span,
    ) -> Result<Value> {
        let (unit, pointer) = self.pointer_argument(to, span)?;
        let size = self.as_integer(size, self.target.word(false), span)?;
        let (to, classes) = (pointer.offset.clone(), self.classes_in(&unit, true));
        let instruction = if fills {
            Instruction::Fill {
                to,
                byte: self.as_integer(from, Integer::BYTE, span)?,
                size,
                classes,
            }
        } else {
            Instruction::Copy {
                to,
                from: self.pointer_argument(from, span)?.1.offset,
                size,
                classes,
            }
        };
        self.instruct(instruction, span);
        Ok(Value { ty: Type::from(Kind::Void).pointer(), data: Data::Pointer(pointer) })
    }
}
