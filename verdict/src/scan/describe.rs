//! Says in the source's words what the checker has accepted.

use bwbv_certificate::cycle::{self, Evidence, Judged};
use bwbv_certificate::hang::{CheckedHang, Waypoint};
use bwbv_cfg::Span;
use itertools::Itertools;

use super::listing::Naming;
use super::program::Program;
use super::{Condition, Hang, Location, Loop, Status, Step};

impl Program {
    /// Fills in the entry of one instance of a loop.
    pub fn describe(&self, judged: &Judged, blank: &Loop) -> Loop {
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

    /// The way of a run that never leaves a loop, without its call and its harness.
    pub fn describe_hang(&self, hang: &CheckedHang, name: Naming) -> Hang {
        let step = |(function, span): &Waypoint, in_cycle| {
            let unit = self.model.project.functions[*function].unit;
            let at = self.maps.get(unit)?.start(*span)?;
            let (line, column) = (at.line as u32, at.column as u32);
            let location = Location { file: name(at.file.as_ref()), line, column };
            Some(Step { location, text: self.quote(unit, *span), in_cycle })
        };
        let stem = hang.stem().iter().map(|waypoint| step(waypoint, false));
        let steps = stem.chain(hang.cycle().iter().map(|waypoint| step(waypoint, true)));
        Hang { path: steps.flatten().dedup().collect(), ..Hang::default() }
    }

    /// The models of libc have no source to quote.
    fn quote(&self, unit: usize, span: Span) -> String {
        self.maps.get(unit).map_or("(the C library)".into(), |map| map.quote(span))
    }
}
