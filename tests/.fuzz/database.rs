//! The reader of compilation databases and their commands. It runs no compiler.

#![no_main]

use bwbv::Error;
use bwbv::scan::Project;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("compile_commands.json");
    std::fs::write(&path, bytes).unwrap();
    let mut project = Project::default();
    project.database = Some(path);
    assert!(matches!(project.files(), Ok(_) | Err(Error::Input(_))));
});
