//! Decoding, and all that reads C after the preprocessor. Seed it with `tests/programs`.

#![no_main]

use std::path::Path;

use bwbv_cfg::Recursion;
use bwbv_frontend::{Options, Parsed, Source};

fn read(bytes: &[u8]) -> Option<()> {
    let source = Source::decode(Path::new("fuzz.c"), bytes).ok()?;
    source.ltl_annotation();
    let text = source.text.clone();
    let parsed = Parsed::from_preprocessed(source, Vec::new(), text).ok()?;
    parsed.translate(&Options::default()).ok()?.unit.lower(Recursion::Stack);
    Some(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The library, too, reads C on a large stack.
    let thread = std::thread::Builder::new().stack_size(1 << 30);
    std::thread::scope(|scope| drop(thread.spawn_scoped(scope, || read(bytes))));
});
