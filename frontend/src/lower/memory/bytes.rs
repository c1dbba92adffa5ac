//! Copying and filling memory, one scalar at a time: unrolled if it is short, else as a loop.

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::{Int, Interval, Span, Term};

use crate::error::Result;
use crate::lower::value::{Data, Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::types::{Integer, Kind, Leaf, Rank, Type};

const MOST_UNROLLED: usize = 256;

impl Lowerer<'_> {
    /// Visits scalars that cover `bytes` bytes once each, as `unit`s if the size allows.
    /// The visitor gets each scalar's type and offset. `bytes` must not change meanwhile.
    fn for_each_scalar(
        &mut self,
        unit: &Type,
        bytes: &Term,
        backward: bool,
        span: Span,
        visit: &mut dyn FnMut(&mut Self, &Type, &Term) -> Result<()>,
    ) -> Result<()> {
        if self.mode != Mode::Run {
            return Ok(());
        }
        let unit = unit.innermost();
        let divides = |size: &u64| *size > 0 && bytes.mod_by(&Int::from(*size)).is_zero().is_true();
        let typed = self
            .target
            .size(unit)
            .filter(divides)
            .filter(|_| !matches!(unit.kind, Kind::Void | Kind::Function(_)));
        let (size, mut leaves) =
            typed.zip(self.target.leaves(unit, 16 * MOST_UNROLLED)).unwrap_or_else(|| {
                (
                    1,
                    vec![Leaf {
                        path: String::new(),
                        offset: 0,
                        ty: Type::from(Integer::BYTE).inside(unit),
                    }],
                )
            });
        if backward {
            leaves.reverse();
        }
        let mut visit_unit = |this: &mut Self, done: &Term| {
            let start =
                if backward { &bytes.offset(-Int::from(size)) - done } else { done.clone() };
            leaves.iter().try_for_each(|leaf| visit(this, &leaf.ty, &start.offset(leaf.offset)))
        };
        let count = bytes.as_int().and_then(|bytes| usize::try_from(bytes / size).ok());
        if let Some(count) = count.filter(|count| *count <= (MOST_UNROLLED / leaves.len()).max(1)) {
            return (0..count as u64)
                .try_for_each(|index| visit_unit(self, &Term::int(index * size)));
        }
        let name = self.unique("(units done)");
        let index = self.variable(&name, Interval::NATURAL);
        let (head, end) = (self.point(), self.point());
        self.set(&Data::Int(index.clone()), &Data::Int(Term::int(0)), span);
        self.mark_head(head, span);
        self.enter(head, span);
        self.jump_if(&index.scale(size).at_least(bytes), end, span);
        visit_unit(self, &index.scale(size))?;
        self.set(&Data::Int(index.clone()), &Data::Int(index.offset(1)), span);
        self.jump(head, span);
        self.resume(end);
        Ok(())
    }

    pub(super) fn copy_object(
        &mut self,
        to: &Pointer,
        from: &Pointer,
        ty: &Type,
        span: Span,
    ) -> Result<()> {
        let bytes = self.size_of(ty, span)?;
        if self.is_modular() {
            self.flat_copy(to, from, ty, bytes, span);
            return Ok(());
        }
        self.copy_bytes(to, from, ty, &bytes, false, span)
    }

    fn copy_bytes(
        &mut self,
        to: &Pointer,
        from: &Pointer,
        unit: &Type,
        bytes: &Term,
        backward: bool,
        span: Span,
    ) -> Result<()> {
        self.for_each_scalar(unit, bytes, backward, span, &mut |this, ty, offset| {
            this.copy_scalar(&to.advanced(offset), &from.advanced(offset), ty, span)
        })
    }

    /// Sets each byte to `byte`, which is in `0..256`.
    fn fill_bytes(
        &mut self,
        to: &Pointer,
        unit: &Type,
        bytes: &Term,
        byte: &Term,
        span: Span,
    ) -> Result<()> {
        if self.is_modular() {
            self.flat_fill(to, unit, bytes.clone(), byte.clone(), span);
            return Ok(());
        }
        self.for_each_scalar(unit, bytes, false, span, &mut |this, ty, offset| {
            let size = this.target.size(ty).unwrap_or(1);
            let pattern = byte.scale((0..size).fold(Int::ZERO, |ones, _| ones * 256u16 + 1u8));
            let ty =
                if ty.integer() == Some(Integer::BOOL) { Integer::BYTE.into() } else { ty.clone() };
            this.write(
                &Place::at(ty, to.advanced(offset)),
                Value::int(Integer::unsigned(Rank::Int128), pattern),
                span,
            )
            .map(drop)
        })
    }

    pub(super) fn zero(&mut self, place: &Place, span: Span) -> Result<()> {
        match place.pointer().filter(|_| place.ty.is_aggregate()) {
            Some(pointer) => self.fill_bytes(
                pointer,
                &place.ty,
                &self.size_of(&place.ty, span)?,
                &Term::int(0),
                span,
            ),
            None => self.write(place, Value::int(Integer::INT, Term::int(0)), span).map(drop),
        }
    }

    /// A call of `memset`, `memcpy` or `memmove`.
    pub fn write_bytes(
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
