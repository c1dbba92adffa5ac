//! The reader of certificates, and the checker behind it. Seed it with `tests/certificates/1`.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use bwbv::{Error, Limits, Task};

/// The checker stops early at a certificate for another program, so each is offered all of them.
static PROGRAMS: LazyLock<Vec<Task>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../certificates/1"));
    let paths = folder.unwrap().map(|entry| entry.unwrap().path());
    let programs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "c"));
    programs.map(|path| Task::read(path).unwrap()).collect()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut limits = Limits::default();
    limits.timeout = Duration::from_secs(2);
    for task in PROGRAMS.iter() {
        assert!(!matches!(bwbv::check(task, text, &limits), Err(Error::Internal(_))));
    }
});
