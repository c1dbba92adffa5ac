//! How wide and how divisible an update is, which only an interrupt handler can tell.

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::{Span, Term};

use super::Lowerer;
use super::value::{Place, Value};
use crate::error::Result;
use crate::types::{BitField, Integer, Kind};

impl Lowerer<'_> {
    /// The bytes of adjacent bit-fields, which the compiler may read and write with this one's.
    pub(super) fn read_neighbours(
        &mut self,
        container: &Pointer,
        bits: BitField,
        span: Span,
    ) -> Result<Vec<(Place, Value)>> {
        if !self.can_be_interrupted() {
            return Ok(Vec::new());
        }
        let (before, after) = (i64::from(bits.neighbours.0), i64::from(bits.neighbours.1));
        let end = i64::from(bits.container().bits / 8);
        let bytes = (-before..0).chain(end..end + after).map(|offset| {
            let place = Place::at(Integer::BYTE.into(), container.advanced(&Term::int(offset)));
            let value = self.read(&place, span)?;
            Ok((place, value))
        });
        bytes.collect()
    }

    pub(super) fn write_back(&mut self, bytes: Vec<(Place, Value)>, span: Span) -> Result<()> {
        for (place, value) in bytes {
            let writes = self.mishap("how many adjacent bit-fields are written back", span);
            let end = self.point();
            self.jump_if(&writes.is_zero(), end, span);
            self.write(&place, value, span)?;
            self.enter(end, span);
        }
        Ok(())
    }

    /// It would be copied member by member.
    pub(super) fn refuse_atomic_record(&self, place: &Place, span: Span) -> Result<()> {
        match place.ty.atomic
            && matches!(place.ty.kind, Kind::Record(_))
            && self.can_be_interrupted()
        {
            true => self.unsupported("an atomic struct or union with interrupts", span),
            false => Ok(()),
        }
    }

    /// Lowers a read and a write of a place. If it is atomic, no handler starts between them.
    pub(super) fn update(
        &mut self,
        place: &Place,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        if !place.ty.atomic || !self.can_be_interrupted() {
            return body(self);
        }
        // The read makes the gap, which a critical section at the program's start would not.
        self.read(place, span)?;
        self.in_critical_section(span, body)
    }
}
