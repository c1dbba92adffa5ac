//! Knows a finding again after its lines have moved.

use itertools::Itertools;

use super::{Loop, Report, Status};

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
