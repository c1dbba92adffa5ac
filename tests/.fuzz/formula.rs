//! The parser of LTL formulas.

#![no_main]

use bwbv_ltl::Property;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = text.parse::<Property>() {
        assert!(text.is_char_boundary(error.offset));
    }
});
