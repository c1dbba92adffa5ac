//! Collects the layouts and constants that the compiler is to confirm.

use std::cell::RefCell;

use bwbv_cfg::{Int, Map, Set, Span};
use itertools::Itertools;

use super::Report;
use crate::Claim;
use crate::confirm::{THE_TYPE, literal};
use crate::lower::Lowerer;
use crate::lower::value::Value;
use crate::normalise::unmangled;
use crate::types::{Integer, Kind, Type};

#[derive(Default)]
pub struct Claims {
    own: Set<Claim>,
    /// The records of system headers, which only count if they are used.
    of_system: Map<usize, Claim>,
    used: RefCell<Set<usize>>,
}

impl Report {
    pub fn note_use(&self, ty: &Type) {
        match &ty.kind {
            Kind::Record(record) => drop(self.claims.used.borrow_mut().insert(*record)),
            Kind::Array(element, _) => self.note_use(element),
            _ => {}
        }
    }

    pub fn claims(&self) -> Vec<Claim> {
        let used = self.claims.used.borrow();
        let used = used.iter().filter_map(|record| self.claims.of_system.get(record));
        self.claims.own.iter().chain(used).cloned().collect()
    }
}

impl Lowerer<'_> {
    fn is_users(&self, span: Span) -> bool {
        !self.library.is_in_model() && !self.map.is_in_system_header(span)
    }

    pub fn claim_value(&mut self, value: Value, span: Span) -> Value {
        if let Some((integer, term)) = value.as_integer()
            && let Some(known) = term.as_int().filter(|_| self.is_users(span))
        {
            self.report.claims.own.insert(Claim::Value {
                span,
                value: known.clone(),
                ty: integer.c_name(),
            });
        }
        value
    }

    pub fn claim_that(&mut self, condition: String, span: Span) {
        if self.is_users(span) {
            self.report.claims.own.insert(Claim::Holds { span, condition });
        }
    }

    pub fn claim_record(&mut self, index: usize, span: Span) {
        if self.library.is_in_model() {
            return;
        }
        let record = &self.target.records[index];
        let mut conditions = vec![
            format!("sizeof({THE_TYPE}) == {}", record.size.unwrap_or(0)),
            format!("_Alignof({THE_TYPE}) == {}", record.alignment),
        ];
        self.add_offsets(index, 0, &mut conditions);
        let claim = Claim::Type { span, conditions };
        if self.is_users(span) {
            self.report.claims.own.insert(claim);
        } else {
            self.report.claims.of_system.insert(index, claim);
        }
    }

    fn add_offsets(&self, record: usize, start: u64, conditions: &mut Vec<String>) {
        for field in self.target.records[record].fields.iter().filter(|own| own.bits.is_none()) {
            let offset = start + field.offset;
            match (&field.name, &field.ty.kind) {
                (Some(name), _) => conditions.push(format!(
                    "__builtin_offsetof({THE_TYPE}, {}) == {offset}",
                    unmangled(name)
                )),
                (None, Kind::Record(inner)) => self.add_offsets(*inner, offset, conditions),
                (None, _) => {}
            }
        }
    }

    pub fn claim_enum(&mut self, integer: Integer, values: &[(&String, Int)], span: Span) {
        if !self.is_users(span) {
            return;
        }
        let bytes = self.target.int_type(integer).bits / 8;
        let own = [
            format!("sizeof({THE_TYPE}) == {bytes}"),
            format!("(({THE_TYPE})-1 < 0) == {}", u8::from(integer.signed)),
        ];
        let values =
            values.iter().map(|(name, value)| format!("{} == {}", unmangled(name), literal(value)));
        self.report
            .claims
            .own
            .insert(Claim::Type { span, conditions: values.chain(own).collect_vec() });
    }
}
