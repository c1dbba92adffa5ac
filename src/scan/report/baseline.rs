//! Knows a finding again after its lines have moved.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Loop, Report, Status};
use crate::evidence::sha256;

/// A fingerprint for each loop, given in the order of the source with the tokens of its head.
/// Folders are left out, since a checkout may lie anywhere. Loops that look alike are numbered.
pub fn fingerprints<'a>(loops: impl Iterator<Item = (&'a Loop, &'a str)>) -> Vec<String> {
    const DIGITS: usize = 20;
    let mut seen = HashMap::new();
    let fingerprints = loops.map(|(one, head)| {
        let look =
            format!("{}\n{}\n{}\n{head}", base_name(&one.location.file), one.function, one.kind);
        let hash = sha256(look.as_bytes())[..DIGITS].to_owned();
        let number = seen.entry(hash.clone()).and_modify(|number| *number += 1).or_insert(1);
        format!("{hash}:{number}")
    });
    fingerprints.collect()
}

fn base_name(file: &str) -> &str {
    file.rsplit('/').next().unwrap_or(file)
}

impl Report {
    /// Marks the findings that an older report has too. A loop that was `unknown` and now `hangs` is
    /// a new finding.
    pub fn compare_with(&mut self, baseline: Option<&Self>) {
        self.loops.iter_mut().for_each(|one| one.in_baseline = None);
        for file in &mut self.skipped {
            file.in_baseline =
                baseline.map(|old| old.skipped.iter().any(|old| old.file == file.file));
        }
        let Some(baseline) = baseline else { return };
        let has_fingerprints = baseline.loops.iter().all(|one| !one.fingerprint.is_empty());
        let look = |one: &Loop| match one.fingerprint.split_once(':') {
            Some((hash, _)) if has_fingerprints => hash.to_owned(),
            _ => format!("{}\n{}\n{}", one.location.file, one.function, one.kind),
        };
        let before = baseline.loops.iter().into_group_map_by(|one| look(one));
        for (look, alike) in self.loops.iter_mut().into_group_map_by(|one| look(one)) {
            mark(alike, before.get(&look).cloned().unwrap_or_default());
        }
    }
}

/// Pairs loops that look alike in their order. If one has come or gone, only their numbers tell.
fn mark(now: Vec<&mut Loop>, mut before: Vec<&Loop>) {
    let mut now = now;
    if now.len() != before.len() {
        now.sort_by_key(|one| std::cmp::Reverse(one.status));
        before.sort_by_key(|one| std::cmp::Reverse(one.status));
    }
    for (index, one) in now.into_iter().enumerate().filter(|(_, one)| one.status >= Status::Unknown)
    {
        one.in_baseline = Some(before.get(index).is_some_and(|old| old.status >= one.status));
    }
}
