//! Notices when a part of the tasks has not come back.

use bwbv::Shard;
use itertools::Itertools;

use super::row::Row;

/// What is missing from rows that were read back.
pub fn gaps(rows: &[Row]) -> Vec<String> {
    let parts = rows
        .iter()
        .filter_map(|row| Some((row.shard.as_ref()?.parse::<Shard>().ok()?, row.total?)))
        .collect_vec();
    let runs = parts.iter().map(|(shard, total)| (shard.count(), *total)).unique();
    let gaps = runs.flat_map(|(count, total)| {
        let own = parts.iter().filter(|part| (part.0.count(), part.1) == (count, total));
        let own = own.map(|(shard, _)| *shard).collect_vec();
        let found = own.iter().counts_by(|shard| shard.first());
        Shard::siblings(&own).filter_map(move |shard| {
            let size = total.saturating_sub(shard.first()).div_ceil(count);
            match found.get(&shard.first()).copied().unwrap_or(0) {
                found if found >= size => None,
                0 => Some(format!("shard {shard} is missing, with its {size} tasks")),
                found => Some(format!(
                    "shard {shard} is incomplete: {} of its {size} tasks are missing",
                    size - found
                )),
            }
        })
    });
    gaps.collect()
}
