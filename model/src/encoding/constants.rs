//! Reads of the globals that nothing writes.

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Global, Symbol};
use bwbv_cfg::{Int, Interval, Linear, Rewriter, Term, floor_mod};

use super::{Encoding, Identity};
use crate::{Object, Region, bases};

/// Nothing is said of the values in a larger table.
const LARGEST_TABLE: usize = 1100;
/// Of a table with more runs of equal values, only the least and the greatest value are said.
const MOST_RUNS: usize = 20;

/// What a global holds in a cell at the start.
fn initial(global: &Global, offset: u64, cell: Cell) -> Option<Term> {
    let end = offset.checked_add(cell.bytes()).filter(|end| Some(*end) <= global.size)?;
    let last = global
        .data
        .iter()
        .rev()
        .find(|own| own.offset < end && offset < own.offset + own.cell.bytes());
    match (last, cell) {
        (None, _) => Some(Term::int(0)),
        (Some(own), _) if own.offset != offset || own.cell.bytes() != cell.bytes() => None,
        (Some(own), Cell::Int(ty)) => own.value.as_int().map(|value| Term::int(ty.wrap(value))),
        (Some(own), Cell::Pointer { .. }) => Some(own.value.clone()),
    }
}

impl Encoding<'_> {
    pub(super) fn is_fixed(&self, region: &Region) -> bool {
        region.iter().all(|object| match object {
            Object::Global(id) => self.model.effects.is_fixed(&self.model.pointers, *id),
            other => self.model.pointers.is_constant(*other),
        })
    }

    /// The value of a cell that nothing writes, if it is known. If only its table is, `unknown`
    /// is assumed to be what the table allows.
    pub(super) fn constant(&mut self, address: &Term, cell: Cell, unknown: &Term) -> Option<Term> {
        let [base] = bases(address)[..] else { return None };
        let Identity::Symbol(Symbol::Global(id)) = self.identity(base)? else { return None };
        let project = &self.model.project;
        let global = Some(&project.globals[id])
            .filter(|own| own.is_known && own.data.len() <= LARGEST_TABLE)?;
        let offset = address - base;
        if let Some(offset) = offset.as_int() {
            let value = initial(global, u64::try_from(offset).ok()?, cell)?;
            let resolve = |written: &Term| {
                Some(self.address_of(project.symbol(global.unit, written)?, written))
            };
            return Some(Rewriter::of_variables(resolve).rewrite(&value));
        }
        let sum = Linear::of(&offset);
        let (stride, last) =
            (usize::try_from(sum.content()).ok()?, global.size?.checked_sub(cell.bytes())?);
        let first = u64::try_from(floor_mod(&sum.constant, &Int::from(stride))).ok()?;
        if last / stride as u64 >= LARGEST_TABLE as u64 {
            return None;
        }
        let offsets =
            (first..=last).step_by(stride).filter(|own| offset.range().contains(&Int::from(*own)));
        let cells = offsets.map(|own| Some((own, initial(global, own, cell)?.as_int()?.clone())));
        let mut runs = cells.collect::<Option<Vec<_>>>()?;
        runs.dedup_by(|next, run| next.1 == run.1);
        let holds = if runs.len() <= MOST_RUNS {
            let start = Term::int(runs.first()?.1.clone());
            let later = |earlier, (start, value): (u64, Int)| {
                offset.at_least(&Term::int(start)).ite(&Term::int(value), &earlier)
            };
            unknown.equals(&runs.into_iter().skip(1).fold(start, later))
        } else {
            unknown.within(
                &runs
                    .into_iter()
                    .map(|(_, value)| Interval::point(value))
                    .reduce(|a, b| a.hull(&b))?,
            )
        };
        // It holds of every cell of the table, whether or not a run reads it.
        let fact = offset.within(&Interval::between(0, last)).implies(&holds);
        if !self.assumptions.iter().any(|(_, known)| *known == fact) {
            self.assumptions.push((0, fact));
        }
        None
    }
}
