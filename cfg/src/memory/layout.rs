//! Cuts an object into cells, so that every access covers whole cells.

use std::collections::BTreeSet;

use super::Cell;
use super::points_to::Access;
use crate::{Congruence, Int, IntType, Set, floor_mod, gcd};

/// The cells at `start`, `start + period` and so on.
#[derive(Clone, Debug)]
pub struct Lane {
    pub start: Int,
    /// The type that all accesses agree on; else unsigned bytes.
    pub cell: Cell,
    pub holds_pointers: bool,
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// 0 if every access has a constant offset, so that each lane is one cell.
    pub period: Int,
    pub lanes: Vec<Lane>,
}

impl Layout {
    pub fn of(accesses: &Set<Access>) -> Self {
        let period = accesses.iter().fold(Int::ZERO, |all, one| gcd(&all, &one.offset.modulus));
        let mut layout = Self { period, lanes: Vec::new() };
        let ends = accesses.iter().flat_map(|access| {
            [0, access.cell.bytes()].map(|size| layout.reduce(&access.offset.residue + size))
        });
        let cuts: Vec<Int> = ends.collect::<BTreeSet<_>>().into_iter().collect();
        let wrapped = cuts.first().filter(|_| !layout.period.is_zero()).map(|c| c + &layout.period);
        let mut agreed: Vec<Option<Option<Cell>>> = Vec::new();
        for (start, end) in cuts.iter().zip(cuts.iter().skip(1).chain(&wrapped)) {
            // A longer stretch than any access is a gap between them.
            if let Some(bytes) = u32::try_from(end - start).ok().filter(|bytes| *bytes <= 16) {
                let cell = Cell::Int(IntType::unsigned(bytes * 8));
                layout.lanes.push(Lane { start: start.clone(), cell, holds_pointers: false });
                agreed.push(None);
            }
        }
        for access in accesses {
            let pieces = layout.pieces(&access.offset, access.cell);
            let whole = (pieces.len() == 1).then_some(access.cell);
            for (lane, _) in pieces {
                agreed[lane] =
                    Some(whole.filter(|_| agreed[lane].is_none_or(|cell| cell == whole)));
                layout.lanes[lane].holds_pointers |= matches!(access.cell, Cell::Pointer { .. });
            }
        }
        let lanes = std::mem::take(&mut layout.lanes).into_iter().zip(agreed);
        layout.lanes = lanes
            .filter_map(|(lane, cell)| Some(Lane { cell: cell?.unwrap_or(lane.cell), ..lane }))
            .collect();
        layout
    }

    fn reduce(&self, offset: Int) -> Int {
        if self.period.is_zero() { offset } else { floor_mod(&offset, &self.period) }
    }

    /// The lane of each cell that a recorded access covers, and the cell's distance from its start.
    pub fn pieces(&self, offset: &Congruence, cell: Cell) -> Vec<(usize, u64)> {
        let mut pieces = Vec::new();
        let mut distance = 0;
        while distance < cell.bytes() {
            let start = self.reduce(&offset.residue + distance);
            let Ok(lane) = self.lanes.binary_search_by(|lane| lane.start.cmp(&start)) else {
                break;
            };
            pieces.push((lane, distance));
            distance += self.lanes[lane].cell.bytes();
        }
        pieces
    }
}
