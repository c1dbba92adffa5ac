//! The readers of task definitions and property files. Seed it with `examples`.

#![no_main]

use bwbv::Task;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("task.yml");
    std::fs::write(&path, bytes).unwrap();
    _ = Task::read(&path);
    _ = Task::from_source("empty.c", "int main;").unwrap().read_property(&path);
});
