//! Joins the reports of shards.

use std::collections::HashSet;

use bwbv_task::Shard;
use itertools::Itertools;

use super::{Loop, Report};

impl Report {
    /// All that the reports say. A loop that several have is listed once, with its weakest status.
    pub fn merge(reports: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for report in reports {
            all.loops.extend(report.loops);
            all.skipped.extend(report.skipped);
            all.warnings.extend(report.warnings);
            all.shards.extend(report.shards);
        }
        let identity = |one: &Loop| (one.location.clone(), one.kind, one.fingerprint.clone());
        all.loops.sort_by_cached_key(identity);
        let instances = all.loops.into_iter().chunk_by(identity);
        let loops = instances.into_iter().filter_map(|(_, same)| same.reduce(Loop::weakest));
        let shards = all.shards.into_iter().sorted().dedup().collect_vec();
        let mut merged = Self {
            loops: loops.collect(),
            skipped: all.skipped.into_iter().sorted().dedup_by(|a, b| a.file == b.file).collect(),
            warnings: all.warnings.into_iter().unique().collect(),
            shards,
        };
        // With every shard in, it is the report of one whole scan.
        if merged.missing_shards().is_empty() {
            merged.shards.clear();
        }
        merged
    }

    /// The shards without which the report is not whole.
    pub fn missing_shards(&self) -> Vec<Shard> {
        let scans = self.shards.iter().into_group_map_by(|part| (&part.of, part.shard.count()));
        let missing = scans.into_values().flat_map(|parts| {
            let present = parts.iter().map(|part| part.shard).collect_vec();
            let found: HashSet<usize> = present.iter().map(|shard| shard.first()).collect();
            Shard::siblings(&present).filter(move |shard| !found.contains(&shard.first()))
        });
        missing.sorted().dedup().collect()
    }

    pub(super) fn shard_warnings(&self) -> Vec<String> {
        const MOST_NAMED: usize = 10;
        let missing = self.missing_shards();
        let named = missing.iter().take(MOST_NAMED).join(", ");
        let gap = match missing.len() {
            0 => return Vec::new(),
            1 => format!("shard {named} is missing, so its loops are not listed"),
            2..=MOST_NAMED => format!("shards {named} are missing, so their loops are not listed"),
            all => format!("{all} shards are missing, among them {named}"),
        };
        let is_mixed = !self.shards.iter().map(|part| &part.of).all_equal();
        let mixed =
            is_mixed.then(|| "the shards are not all from one scan of the same files".into());
        [gap].into_iter().chain(mixed).collect()
    }
}
