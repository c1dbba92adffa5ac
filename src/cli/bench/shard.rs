//! Splits the tasks among machines, and notices when a part has not come back.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::row::Row;

/// Shard N of N is shard 0, so job arrays may count from either end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const MOST: usize = 1 << 20;
        let parts = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parts
            .filter(|shard| (1..=MOST).contains(&shard.count) && shard.index <= shard.count)
            .ok_or("expected I/N, such as 2/8, with I at most N")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Whether it has the task at this position, counted from 0.
    pub fn has(self, position: usize) -> bool {
        (position + 1) % self.count == self.index % self.count
    }

    fn size(self, total: usize) -> usize {
        let first = (self.index + self.count - 1) % self.count;
        total.saturating_sub(first).div_ceil(self.count)
    }
}

/// What is missing from rows that were read back.
pub fn gaps(rows: &[Row]) -> Vec<String> {
    let parts = rows
        .iter()
        .filter_map(|row| Some((row.shard.as_ref()?.parse::<Shard>().ok()?, row.total?)))
        .collect_vec();
    let runs = parts.iter().map(|(shard, total)| (shard.count, *total)).unique();
    let gaps = runs.flat_map(|(count, total)| {
        let own = parts.iter().filter(|part| (part.0.count, part.1) == (count, total));
        let first = usize::from(own.clone().all(|(shard, _)| shard.index != 0));
        let found = own.counts_by(|(shard, _)| shard.index % count);
        (first..first + count).filter_map(move |index| {
            let shard = Shard { index, count };
            match (found.get(&(index % count)).copied().unwrap_or(0), shard.size(total)) {
                (found, size) if found >= size => None,
                (0, size) => Some(format!("shard {shard} is missing, with its {size} tasks")),
                (found, size) => Some(format!(
                    "shard {shard} is incomplete: {} of its {size} tasks are missing",
                    size - found
                )),
            }
        })
    });
    gaps.collect()
}
