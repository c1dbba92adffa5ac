//! The reader of baselines and shards, and all that writes them. Seed it with `scan --json`.

#![no_main]

use bwbv::scan::Report;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.json");
    std::fs::write(&path, bytes).unwrap();
    let Ok(read) = Report::read(&path) else { return };
    let mut report = Report::merge([read.clone()]);
    report.compare_with(Some(&read));
    assert!(!report.text().contains('\u{1b}'));
    assert_eq!(report.html().matches("<script").count(), 1);
    report.sarif();
    std::fs::write(&path, report.json()).unwrap();
    assert_eq!(Report::read(&path), Ok(report));
});
