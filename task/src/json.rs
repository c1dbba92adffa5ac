//! JSON files as people and tools save them.

use std::io::Read;
use std::path::Path;

use bwbv_frontend::Source;
use serde::Serialize;

use crate::error::{Error, Result};

const LARGEST: u64 = 1 << 30;

/// The text of a file, whatever its encoding.
pub fn read(path: &Path) -> Result<String> {
    let failed = |why: &dyn std::fmt::Display| {
        Error::Input(format!("cannot read {}: {why}", path.display()))
    };
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).map_err(|error| failed(&error))?;
    if file.take(LARGEST).read_to_end(&mut bytes).map_err(|error| failed(&error))? as u64 == LARGEST
    {
        return Err(failed(&"it is larger than the limit of 1 GiB"));
    }
    // These files may be larger than a source may, and are then plain UTF-8.
    match str::from_utf8(&bytes).map(|text| text.trim_start_matches('\u{FEFF}')) {
        Ok(text) if !text.trim().is_empty() && !text.contains(['\0', '\x1A']) => Ok(text.into()),
        _ => Source::decode(path, &bytes).map(|source| source.text).map_err(Error::from_frontend),
    }
}

/// Indented JSON, in which no character is one that a terminal would obey.
pub fn write(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("the keys are strings");
    let mut safe = String::with_capacity(text.len() + 1);
    for character in text.chars().chain(['\n']) {
        match character != '\n' && is_invisible(character) {
            true => safe += &format!("\\u{:04x}", u32::from(character)),
            false => safe.push(character),
        }
    }
    safe
}

/// Control characters, and those that turn the direction of text.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
