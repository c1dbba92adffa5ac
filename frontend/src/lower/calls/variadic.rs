//! Variable arguments. The caller puts them into one object, and a `va_list` holds a pointer there.

use bwbv_cfg::{Span, Term};
use lang_c::ast::{Expression, VaArgExpression};
use lang_c::span::Node;

use crate::Environment;
use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::names::Symbol;
use crate::lower::value::{Place, Value};
use crate::types::{Integer, Kind, Length, Rank, Signature, Type};

/// The parameter that points to the object.
pub const REST: &str = "(variable arguments)";
/// Each argument takes a multiple of this many bytes.
const SLOT: u64 = 8;

fn address() -> Type {
    Type::from(Kind::Void).pointer()
}

impl<'a> Lowerer<'a> {
    pub(super) fn packs_arguments(&self) -> bool {
        let survey = self.names.survey();
        // A `va_list` may be passed on to a function without a body.
        (survey.has_va_arg || survey.called.contains("__builtin_va_start"))
            && !self.is_modular()
            && self.request.environment != Environment::Bare
    }

    /// The arguments, with one pointer in the place of those beyond the parameters.
    pub fn packed(
        &mut self,
        signature: &Signature,
        arguments: &[Value],
        span: Span,
    ) -> Result<Vec<Value>> {
        let count = signature.parameters.as_ref().map_or(0, Vec::len);
        if !signature.variadic || !self.packs_arguments() || arguments.len() < count {
            return Ok(arguments.to_vec());
        }
        let (mut slots, mut size) = (Vec::new(), 0);
        for argument in &arguments[count..] {
            let ty = match argument.ty.kind {
                Kind::Int(Integer { rank: Rank::Bits(_), signed }) => {
                    Integer { rank: Rank::LongLong, signed }.into()
                }
                Kind::Int(integer) => self.target.promoted(integer).into(),
                Kind::Float { bytes } => Kind::Float { bytes: bytes.max(SLOT) }.into(),
                _ => argument.ty.unqualified(),
            };
            let offset = size;
            size += self.slot_size(&ty, span)?;
            slots.push((ty, offset, argument.clone()));
        }
        let ty = Kind::Array(Type::from(Integer::BYTE).into(), Length::Fixed(size)).into();
        let object = self.automatic(REST, &ty, false, span)?;
        for (ty, offset, argument) in slots {
            self.write(&object.part(&ty, &Term::int(offset), None), argument, span)?;
        }
        let rest = Value::pointer_to(Kind::Void.into(), self.address_of(&object, span)?);
        Ok([&arguments[..count], &[rest]].concat())
    }

    fn slot_size(&self, ty: &Type, span: Span) -> Result<u64> {
        let size = self.target.size(ty).map(|size| size.next_multiple_of(SLOT));
        size.map_or_else(|| self.unsupported("a variable argument of this type", span), Ok)
    }

    /// Where a `va_list` keeps its pointer.
    fn cursor(&mut self, list: &'a Node<Expression>, span: Span) -> Result<Place> {
        if !self.target.va_list().is_aggregate() {
            return self.lvalue(list);
        }
        let value = self.rvalue(list)?;
        Ok(Place::at(address(), self.pointer_argument(&value, span)?.1))
    }

    /// `va_start` and `va_copy`; none for another function.
    pub fn start_list(
        &mut self,
        name: &str,
        arguments: &'a [Node<Expression>],
        span: Span,
    ) -> Result<Option<Value>> {
        let (list, source) = match (name, arguments, self.lookup(REST)) {
            _ if !self.packs_arguments() => return Ok(None),
            ("__builtin_va_start", [list, ..], Some(Symbol::Local(rest))) => (list, rest.clone()),
            ("__builtin_va_copy", [list, other], _) => (list, self.cursor(other, span)?),
            _ => return Ok(None),
        };
        let (list, value) = (self.cursor(list, span)?, self.read(&source, span)?);
        self.write(&list, value, span)?;
        Ok(Some(Value::void()))
    }

    pub fn take_argument(&mut self, argument: &'a VaArgExpression, span: Span) -> Result<Value> {
        if !self.packs_arguments() {
            return self.unsupported("va_arg", span);
        }
        let (cursor, ty) =
            (self.cursor(&argument.va_list, span)?, self.type_name(&argument.type_name)?);
        let value = self.read(&cursor, span)?;
        let here = self.pointer_argument(&value, span)?.1;
        let next = here.advanced(&Term::int(self.slot_size(&ty, span)?));
        self.write(&cursor, Value::pointer_to(Kind::Void.into(), next), span)?;
        self.read(&Place::at(ty, here), span)
    }
}
