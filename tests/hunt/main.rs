//! The hunt for wrong verdicts and statuses: random programs, with gcc as the judge.
//!
//! `HUNT_PROGRAMS` sets how many programs each test makes, and `HUNT_SEED` the first seed.

mod expressions;
mod generator;
mod interrupts;
mod statuses;
mod tally;
mod verdicts;

use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Compiles and runs a program, and returns the lines that it prints.
fn run_with_gcc(source: &str, flags: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let (file, binary) = (folder.path().join("batch.c"), folder.path().join("batch"));
    std::fs::write(&file, source).unwrap();
    let compiled = Command::new("gcc")
        .args(["-w", "-fsigned-char", "-fno-strict-aliasing"])
        .args(flags)
        .arg(&file)
        .arg("-o")
        .arg(&binary)
        .output()
        .unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let output = Command::new(binary).output().unwrap();
    assert!(output.status.success(), "{:?}", output.status);
    String::from_utf8(output.stdout).unwrap().lines().map(Into::into).collect()
}

/// Calls `batch` with one seed after another, on every core, for enough programs in all.
fn in_batches(default_programs: u64, batch_size: u64, batch: impl Fn(u64) + Sync) {
    let first = setting("HUNT_SEED", 0);
    let (next, end) = (
        AtomicU64::new(first),
        first + setting("HUNT_PROGRAMS", default_programs).div_ceil(batch_size),
    );
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::SeqCst))
                .take_while(|seed| *seed < end);
            std::thread::Builder::new()
                .stack_size(256 << 20)
                .spawn_scoped(scope, || seeds.for_each(&batch))
                .unwrap();
        }
    });
}
