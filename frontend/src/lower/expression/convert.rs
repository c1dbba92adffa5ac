//! Conversions between types.

use bwbv_cfg::execution::pointer_at;
use bwbv_cfg::memory::{ADDRESS, NULL, Pointer};
use bwbv_cfg::{Span, Term};

use crate::Environment;
use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::value::{Data, Value};
use crate::types::{Field, Integer, Kind, Type};

pub const FLOATING: &str = "a floating-point value";

impl Lowerer<'_> {
    pub fn convert(&mut self, value: Value, to: &Type, span: Span) -> Result<Value> {
        let data = match (&to.kind, &value.ty.kind) {
            (Kind::Unsupported(name), _) | (_, Kind::Unsupported(name)) => {
                return self.unsupported(name, span);
            }
            (Kind::Void, _) | (Kind::Float { .. }, Kind::Int(_) | Kind::Float { .. }) => {
                Data::Nothing
            }
            (Kind::Int(integer), _) => Data::Int(self.as_integer(&value, *integer, span)?),
            (Kind::Pointer(pointee), Kind::Pointer(_)) => {
                self.note_cast(&value, pointee);
                value.data
            }
            (Kind::Pointer(pointee), Kind::Int(_)) => {
                let offset = self.as_integer(&value, self.target.word(false), span)?;
                let object = Term::int(if offset.is_zero().is_true() { NULL } else { ADDRESS });
                let pointer = match offset.as_int() {
                    None if self.request.environment == Environment::Execution => {
                        pointer_at(&offset)
                    }
                    _ => Pointer { object, offset: self.conjured(offset, span) },
                };
                self.note_cast(&Value::pointer_to(Kind::Void.into(), pointer.clone()), pointee);
                Data::Pointer(pointer)
            }
            // Each inlining of a function defines its local records anew.
            (Kind::Record(_), Kind::Record(_))
                if self.target.size(to) == self.target.size(&value.ty) =>
            {
                value.data
            }
            (Kind::Record(record), _) if self.target.records[*record].is_union => {
                let fields = &self.target.records[*record].fields;
                let is_alike = |ty: &Type| ty.pointee().is_some() && value.ty.pointee().is_some();
                let member = fields.iter().find(|own| own.ty.kind == value.ty.kind);
                let member =
                    member.or(fields.iter().find(|own| is_alike(&own.ty))).or(fields.first());
                let Some(Field { ty, bits, .. }) = member.cloned() else {
                    return self.invalid("the union has no member for this value", span);
                };
                let place = self.automatic("(union)", to, false, span)?;
                self.write(&place.part(&ty, &Term::int(0), bits), value, span)?;
                return self.read(&place, span);
            }
            _ => {
                return self.invalid(
                    "the value cannot be converted to the type that is needed here",
                    span,
                );
            }
        };
        Ok(Value { ty: to.unqualified(), data })
    }

    pub fn as_integer(&mut self, value: &Value, to: Integer, span: Span) -> Result<Term> {
        let ty = self.target.int_type(to);
        if to == Integer::BOOL {
            Ok(self.truth(value, span)?.indicator())
        } else if let Some((from, term)) = value.as_integer() {
            let holds_all =
                ty.machine_range().includes(&self.target.int_type(from).machine_range());
            Ok(if holds_all { term.clone() } else { term.wrap(ty) })
        } else if let Some((_, pointer)) = value.as_pointer() {
            // In a wider integer, gcc extends the sign, and clang does not.
            let word = self.target.int_type(self.target.word(!self.target.dialect.is_clang));
            Ok(self.address(pointer, span)?.wrap(word).wrap(ty))
        } else if value.is_float() {
            Ok(self.undefined(self.range_of(to), FLOATING, span))
        } else {
            self.invalid("an integer is needed here", span)
        }
    }

    /// Whether a scalar is other than zero.
    pub fn truth(&mut self, value: &Value, span: Span) -> Result<Term> {
        match (&value.data, &value.ty.kind) {
            (Data::Int(term), _) => Ok(term.is_nonzero()),
            (Data::Pointer(pointer), Kind::Pointer(_)) => Ok(!&pointer.is_null()),
            (_, Kind::Float { .. }) => Ok(self.undefined_bit(FLOATING, span).is_nonzero()),
            (_, Kind::Unsupported(name)) => self.unsupported(name, span),
            _ => self.invalid("a number or a pointer is needed here", span),
        }
    }
}
