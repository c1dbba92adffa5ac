//! Says in the source's words what the checker has accepted.

use bwbv_certificate::cycle::{self, Evidence, Judged};
use bwbv_cfg::Span;
use bwbv_model::Cycle;
use itertools::Itertools;

use super::listing::Naming;
use super::program::Program;
use super::{Condition, Loop, Status};

impl Program {
    /// Fills in the entry of one instance of a loop.
    pub fn describe(&self, _cycle: &Cycle, judged: &Judged, blank: &Loop, _name: Naming) -> Loop {
        let conditions = judged.conditions().iter().map(|stated| Condition {
            kind: stated.kind.name().into(),
            text: stated.text(&|unit, span| self.quote(unit, span)),
        });
        let unreached = *judged.evidence() == Evidence::Unreached;
        Loop {
            status: match judged.status() {
                cycle::Status::Ends => Status::Ends,
                cycle::Status::EndsIf => Status::EndsIf,
                cycle::Status::Endless => Status::Endless,
                cycle::Status::Hangs => Status::Hangs,
            },
            conditions: conditions.unique().collect(),
            unreached,
            note: unreached.then(|| "no entry reaches it".into()),
            ..blank.clone()
        }
    }

    /// The models of libc have no source to quote.
    fn quote(&self, unit: usize, span: Span) -> String {
        self.maps.get(unit).map_or("(the C library)".into(), |map| map.written(span))
    }
}
