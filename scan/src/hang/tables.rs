//! A look-up in a constant table as a term, so that its index need not be given a value.

use bwbv_cfg::project::Access;
use bwbv_cfg::{Int, Interval, Linear, Term};
use bwbv_model::machine::{Block, Byte, Value};
use bwbv_search::table::limits::scan_hang::{LARGEST_TABLE, MOST_TABLE_STRETCHES};

/// What a table of numbers holds at an address, and the addresses for which that is so. The entries
/// must fall into a few stretches, in each of which they stay the same or count up.
pub fn table_entry(block: &Block, address: &Term, access: &Access) -> Option<(Term, Interval)> {
    let (size, sum) = (access.cell.bytes(), Linear::of(address));
    let stride =
        u64::try_from(Linear::combine(Int::ZERO, sum.summands().iter().cloned()).content()).ok()?;
    let range =
        address.range().meet(&Interval::between(block.base, block.base + block.size - size))?;
    let (low, high) = range.bounds()?;
    let (first, last) = (
        u64::try_from(low + bwbv_cfg::floor_mod(&(&sum.constant - low), &stride.max(1).into()))
            .ok()?,
        u64::try_from(high).ok()?,
    );
    if stride < size
        || first > last
        || (last - first) / stride >= LARGEST_TABLE
        || access.class.is_pointer()
        || access.is_volatile
    {
        return None;
    }
    // The first index of each, its value, and its slope.
    let mut stretches: Vec<(u64, Int, Option<bool>)> = Vec::new();
    for (at, index) in (first..=last).step_by(stride as usize).zip(0..) {
        let bytes: Vec<Byte> = (at..at + size).map(|own| block.byte(own - block.base)).collect();
        let Value::Known(value) = Byte::join(&bytes, access.cell) else { return None };
        match stretches.last_mut() {
            Some((_, start, slope @ (None | Some(false)))) if *start == value => {
                *slope = Some(false)
            }
            Some((from, start, slope @ (None | Some(true))))
                if &*start + (index - *from) == value =>
            {
                *slope = Some(true)
            }
            _ => stretches.push((index, value, None)),
        }
    }
    let index = address.offset(-Int::from(first)).div_by(&stride.into());
    let entry = |(from, start, slope): &(u64, Int, Option<bool>)| match slope {
        Some(true) => index.offset(start - *from),
        _ => Term::int(start.clone()),
    };
    let (initial, rest) =
        stretches.split_first().filter(|_| stretches.len() <= MOST_TABLE_STRETCHES)?;
    let value = rest.iter().fold(entry(initial), |before, own| {
        index.at_least(&Term::int(own.0)).ite(&entry(own), &before)
    });
    Some((value, Interval::between(first, last)))
}
