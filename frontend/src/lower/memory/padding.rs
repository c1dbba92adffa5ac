//! The bytes that a local's initialiser leaves unspecified: padding, and the rest of a union.

use std::ops::Range;

use bwbv_cfg::memory::Storage;
use bwbv_cfg::{Interval, Map, Span, Term};

use crate::Environment;
use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::value::{Home, Place, Value};
use crate::types::{Integer, Kind, Length, Type};

/// For each union, by its offset and its record, the member that is given a value.
pub type Members = Map<(u64, usize), u64>;

impl Lowerer<'_> {
    /// The parts from `end` on have no initialiser, and are zeros throughout.
    pub(super) fn spoil_padding(
        &mut self,
        place: &Place,
        members: &Members,
        end: u64,
        span: Span,
    ) -> Result<()> {
        let Home::Memory { object: Some(object), .. } = place.home else { return Ok(()) };
        if self.is_modular()
            || self.request.environment == Environment::Bare
            || !matches!(self.unit.objects[object].storage, Storage::Automatic { .. })
        {
            return Ok(());
        }
        for offset in self.padding(&place.ty, 0, members, end).into_iter().flatten() {
            self.check_limits(span)?;
            let any = self.undefined(Interval::between(0, 255), "a byte of padding", span);
            let byte = place.part(&Integer::BYTE.into(), &Term::int(offset), None);
            self.write(&byte, Value::int(Integer::BYTE, any), span)?;
        }
        Ok(())
    }

    fn padding(&self, ty: &Type, start: u64, members: &Members, end: u64) -> Vec<Range<u64>> {
        let size = |ty: &Type| self.target.size(ty).unwrap_or(0);
        match &ty.kind {
            _ if start >= end || !matches!(ty.innermost().kind, Kind::Record(_)) => Vec::new(),
            Kind::Array(element, Length::Fixed(length)) if size(element) > 0 => {
                let starts = (0..*length).map(|index| start + index * size(element));
                let starts = starts.take_while(|own| *own < end);
                starts.flat_map(|own| self.padding(element, own, members, end)).collect()
            }
            Kind::Record(index) => {
                let record = &self.target.records[*index];
                let fields = match members.get(&(start, *index)) {
                    Some(member) => record.fields.get(*member as usize..=*member as usize),
                    None => Some(&record.fields[..]).filter(|_| !record.is_union),
                };
                let Some(fields) = fields else { return Vec::new() };
                let (mut all, mut covered) = (Vec::new(), start);
                for field in fields {
                    let own = start + field.offset;
                    all.push(covered..own);
                    all.extend(self.padding(&field.ty, own, members, end));
                    let bits = field.bits.map(|bits| u64::from(bits.container().bits / 8));
                    covered = own + bits.unwrap_or(size(&field.ty));
                }
                all.push(covered..start + size(ty));
                all
            }
            _ => Vec::new(),
        }
    }
}
