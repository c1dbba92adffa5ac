//! The models' declarations and definitions one by one, found without parsing: each starts at the
//! left margin.

use std::sync::LazyLock;

use bwbv_cfg::Set;

use super::SOURCES;
use crate::lexer::{Kind, tokens};

struct Item {
    file: &'static str,
    name: &'static str,
    text: &'static str,
}

static ITEMS: LazyLock<Vec<Item>> =
    LazyLock::new(|| SOURCES.iter().flat_map(|(file, text)| items_of(file, text)).collect());

fn items_of(file: &'static str, source: &'static str) -> Vec<Item> {
    let starts_name = |c: char| c.is_alphabetic() || c == '_';
    let lines = source.match_indices('\n').map(|(newline, _)| newline + 1);
    let starts = lines.filter(|start| source[*start..].starts_with(starts_name));
    let bounds: Vec<usize> = starts.chain([source.len()]).collect();
    let items = bounds.windows(2).filter_map(|bounds| {
        let text = source[bounds[0]..bounds[1]].trim_end();
        let ends: &[char] =
            if text.starts_with("typedef") { &[';'] } else { &['(', '[', '=', ';'] };
        let head = text.split(ends).next()?.trim_end();
        Some(Item { file, name: head.rsplit([' ', '*']).next()?, text })
    });
    items.collect()
}

/// The file of the model of a function, if it has one.
pub fn file_of(function: &str) -> Option<&'static str> {
    let is_model = |item: &&Item| {
        item.name == function && item.text.ends_with('}') && !item.text.starts_with("static")
    };
    ITEMS.iter().find(is_model).map(|item| item.file)
}

/// Whether a function reads, opens or moves a stream.
pub fn is_of_streams(function: &str) -> bool {
    super::SCANNERS.contains(&function) || matches!(file_of(function), Some("stream.c" | "file.c"))
}

pub(crate) fn may_set_errno(model: &str) -> bool {
    excerpt([model], &[]).contains(super::ERRNO)
}

/// C that defines some functions and all that they need, but for the names in `provided`.
pub fn excerpt<'a>(functions: impl IntoIterator<Item = &'a str>, provided: &[&str]) -> String {
    let mut needed: Set<&str> = functions.into_iter().collect();
    let mut kept = Vec::new();
    // An item only uses earlier ones.
    for item in ITEMS.iter().rev().filter(|item| !provided.contains(&item.name)) {
        if needed.contains(item.name) {
            let words = tokens(item.text).filter(|token| token.kind == Kind::Word);
            needed.extend(words.map(|word| word.text));
            kept.push(item.text);
        }
    }
    let lines = kept.iter().rev().flat_map(|text| text.lines());
    lines.filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect()
}
