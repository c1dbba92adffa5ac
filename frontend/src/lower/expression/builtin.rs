//! GCC's builtins, and `abs`.

use bwbv_cfg::{BitKind, Int, IntType, Span, Term, power_of_two};
use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;

use super::convert::FLOATING;
use super::operator::bitwise;
use crate::error::Result;
use crate::lower::value::{Data, Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::normalise::UNSUPPORTED;
use crate::survey::{Survey, identifier};
use crate::types::{Integer, Kind, Length, Rank, Type};

impl<'a> Lowerer<'a> {
    /// The operand that a call of `__builtin_choose_expr` stands for.
    pub fn chosen_expression(
        &mut self,
        call: &'a CallExpression,
    ) -> Result<Option<&'a Node<Expression>>> {
        match (identifier(&call.callee), &call.arguments[..]) {
            (Some("__builtin_choose_expr"), [condition, then, otherwise]) => {
                Ok(Some(if self.constant(condition)?.is_zero() { otherwise } else { then }))
            }
            _ => Ok(None),
        }
    }

    /// The builtins that do not evaluate all their arguments.
    pub fn syntactic_builtin(
        &mut self,
        name: &str,
        arguments: &'a [Node<Expression>],
        span: Span,
    ) -> Result<Option<Value>> {
        Ok(Some(match (name, arguments) {
            _ if let Some(value) = self.start_list(name, arguments, span)? => value,
            (UNSUPPORTED, [Node { node: Expression::StringLiteral(what), .. }, rest @ ..]) => {
                let what = Self::string_text(&what.node);
                match (self.computed_jump(&what, rest), rest) {
                    (Some(value), _) => value,
                    (None, [Node { node: Expression::StringLiteral(label), .. }]) => {
                        self.label_address(&Self::string_text(&label.node), span)?
                    }
                    _ => return self.unsupported(&what, span),
                }
            }
            ("__builtin_constant_p", [operand]) => self.is_constant(operand, span)?,
            ("__builtin_object_size" | "__builtin_dynamic_object_size", [_, _]) => {
                let size_t = self.target.word(false);
                Value::int(size_t, self.undefined(self.range_of(size_t), name, span))
            }
            // The two types have become null pointers to them.
            ("__builtin_types_compatible_p", [a, b]) => {
                let (a, b) = (self.type_of(a)?, self.type_of(b)?);
                let is_doubtful = a.enums() != b.enums();
                let [a, b] = [&a, &b].map(|pointer| &pointer.pointee().unwrap_or(pointer).kind);
                let are_alike = match (a, b) {
                    (Kind::Array(a, Length::Fixed(m)), Kind::Array(b, Length::Fixed(n)))
                        if m != n || a.kind != b.kind =>
                    {
                        false
                    }
                    (Kind::Array(a, _), Kind::Array(b, _)) => a.kind == b.kind,
                    _ => a == b,
                };
                if are_alike && is_doubtful {
                    return self.unsupported(
                        "telling enums apart with __builtin_types_compatible_p",
                        span,
                    );
                }
                self.claim_value(Value::truth(&Term::bool(are_alike)), span)
            }
            _ => return Ok(None),
        }))
    }

    /// An optimiser may find more to be constant, but not where the answer itself must be so.
    fn is_constant(&mut self, operand: &'a Node<Expression>, span: Span) -> Result<Value> {
        let value = self.silently(|this| this.rvalue(operand))?;
        let is_text = matches!(operand.node, Expression::StringLiteral(_));
        let is_constant = match &value.data {
            _ if Survey::of_expression(operand).has_effects => false,
            Data::Nothing => value.is_float() && !self.names_a_variable(operand),
            Data::Int(term) => term.as_int().is_some(),
            Data::Pointer(own) => {
                is_text || own.is_numeric().is_true() && own.offset.as_int().is_some()
            }
        };
        if !is_constant && self.target.dialect.optimises && self.mode == Mode::Run {
            let any = self.undefined_bit("__builtin_constant_p", span);
            return Ok(Value::int(Integer::INT, any));
        }
        Ok(self.claim_value(Value::truth(&Term::bool(is_constant)), span))
    }

    pub fn arithmetic_builtin(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        let builtin = name.strip_prefix("__builtin_");
        match (builtin.unwrap_or(name), arguments) {
            (function @ ("abs" | "labs" | "llabs"), [operand]) => {
                let integer = Integer::signed(rank_of(function.trim_end_matches("abs")));
                let ty = self.target.int_type(integer);
                let magnitude = self.as_integer(operand, integer, span)?.abs();
                self.note_arithmetic(&magnitude, ty, span);
                Ok(Some(Value::int(integer, magnitude.fit(ty))))
            }
            (function @ ("ffs" | "ffsl" | "ffsll"), [operand])
                if self.request.environment != crate::Environment::Bare =>
            {
                self.count_bits(function, operand, span)
            }
            _ if builtin.is_none() => Ok(None),
            ("expect" | "expect_with_probability", [value, ..]) => {
                self.convert(value.clone(), &Integer::signed(Rank::Long).into(), span).map(Some)
            }
            ("inf" | "inff" | "huge_val" | "huge_valf" | "nan" | "nanf" | "fabs" | "fabsf", _) => {
                let bytes = if name.ends_with('f') && !name.ends_with("_inf") { 4 } else { 8 };
                Ok(Some(Value { ty: Kind::Float { bytes }.into(), data: Data::Nothing }))
            }
            ("isnan" | "isinf" | "isinf_sign" | "isfinite" | "isnormal" | "signbit", _) => {
                let range = self.range_of(Integer::INT);
                Ok(Some(Value::int(Integer::INT, self.undefined(range, FLOATING, span))))
            }
            ("assume_aligned", [pointer, ..]) => {
                self.convert(pointer.clone(), &Type::from(Kind::Void).pointer(), span).map(Some)
            }
            (function, [operand]) if let Some(bits) = function.strip_prefix("bswap") => {
                let integer =
                    bits.parse().ok().and_then(|bits: u64| self.target.sized(bits / 8, false));
                integer.map(|integer| self.swap_bytes(operand, integer, span)).transpose()
            }
            (function, [operand]) => self.count_bits(function, operand, span),
            (function, [a, b, result])
                if let Some(operation) = function.strip_suffix("_overflow") =>
            {
                self.checked_arithmetic(operation, a, b, result, span)
            }
            _ => Ok(None),
        }
    }

    fn swap_bytes(&mut self, operand: &Value, integer: Integer, span: Span) -> Result<Value> {
        let word = self.as_integer(operand, integer, span)?;
        let bytes = (0..self.target.int_type(integer).bits / 8)
            .map(|byte| word.div_by(&power_of_two(8 * byte)).wrap(IntType::unsigned(8)));
        Ok(Value::int(integer, bytes.fold(Term::int(0), |high, byte| &high.scale(256) + &byte)))
    }

    fn count_bits(&mut self, function: &str, operand: &Value, span: Span) -> Result<Option<Value>> {
        let stem = function.trim_end_matches('l');
        if !["popcount", "parity", "clz", "ctz", "ffs", "clrsb"].contains(&stem) {
            return Ok(None);
        }
        let integer = Integer::unsigned(rank_of(&function[stem.len()..]));
        let ty = self.target.int_type(integer);
        let word = self.as_integer(operand, integer, span)?;
        let count = |kind, word: &Term| bitwise(kind, ty, std::slice::from_ref(word));
        let result = match stem {
            "popcount" => count(BitKind::Popcount, &word),
            "parity" => count(BitKind::Popcount, &word).mod_by(&Int::from(2)),
            "ffs" => {
                word.is_zero().ite(&Term::int(0), &count(BitKind::TrailingZeros, &word).offset(1))
            }
            "clrsb" => {
                let is_negative = word.at_least(&Term::int(power_of_two(ty.bits - 1)));
                count(BitKind::LeadingZeros, &is_negative.ite(&(-&word).offset(ty.max()), &word))
                    .offset(-1)
            }
            _ => {
                let zeros = count(
                    if stem == "clz" { BitKind::LeadingZeros } else { BitKind::TrailingZeros },
                    &word,
                );
                let range = self.target.int_type(Integer::INT).machine_range();
                self.defined_if(
                    &word.is_nonzero(),
                    &zeros,
                    range,
                    &format!("__builtin_{function} of 0"),
                    span,
                )
            }
        };
        Ok(Some(Value::int(Integer::INT, result)))
    }

    /// `__builtin_add_overflow` and its kin, such as `__builtin_umull_overflow`.
    fn checked_arithmetic(
        &mut self,
        operation: &str,
        a: &Value,
        b: &Value,
        result: &Value,
        span: Span,
    ) -> Result<Option<Value>> {
        let Some((pointee, pointer)) = result.as_pointer() else { return Ok(None) };
        let Some(integer) = pointee.integer().filter(|own| *own != Integer::BOOL) else {
            return Ok(None);
        };
        let is_generic = operation.len() == 3;
        let mut operand = |value: &Value| {
            self.as_integer(
                value,
                value.ty.integer().filter(|_| is_generic).unwrap_or(integer),
                span,
            )
        };
        let (a, b) = (operand(a)?, operand(b)?);
        let exact = match if is_generic { Some(operation) } else { operation.get(1..4) } {
            Some("add") => &a + &b,
            Some("sub") => &a - &b,
            Some("mul") => a.times(&b),
            _ => return Ok(None),
        };
        let ty = self.target.int_type(integer);
        let overflows = self.saved(
            Value::int(Integer::BOOL, (!&exact.within(&ty.machine_range())).indicator()),
            span,
        );
        self.write(
            &Place::at(pointee.clone(), pointer.clone()),
            Value::int(integer, exact.wrap(ty)),
            span,
        )?;
        Ok(Some(overflows))
    }
}

/// The rank that `l` or `ll` in a function's name stands for.
fn rank_of(letters: &str) -> Rank {
    match letters {
        "" => Rank::Int,
        "l" => Rank::Long,
        _ => Rank::LongLong,
    }
}
