//! Switches parts of the search off, so that `benches/ablation.py` can measure what each is worth.

use std::collections::BTreeSet;
use std::sync::{LazyLock, Mutex, PoisonError};

/// The names in the environment variable `BWBV_WITHOUT`, between commas.
static OFF: LazyLock<Option<Vec<String>>> = LazyLock::new(|| {
    std::env::var("BWBV_WITHOUT").ok().map(|names| names.split(',').map(Into::into).collect())
});
static TRIED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());

/// Asked just before a method, strategy, template or tier is used.
pub fn is_on(name: &'static str) -> bool {
    let Some(off) = &*OFF else { return true };
    TRIED.lock().unwrap_or_else(PoisonError::into_inner).insert(name);
    off.iter().all(|other| other != name)
}

/// What has been asked about while the variable is set. Switching off anything else changes nothing.
pub fn tried() -> Vec<&'static str> {
    TRIED.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().collect()
}
