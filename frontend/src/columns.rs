//! Finds a column in a line as it was written, though the preprocessor has changed its white space
//! and expanded its macros.

use itertools::Itertools;
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::lexer::{Kind, Token, tokens};

/// Comparing lines takes quadratic time, so of a longer one only the start is compared.
const MOST_TOKENS: usize = 1000;

/// Which end of a macro's call stands for a character of its expansion.
#[derive(Clone, Copy)]
pub enum Side {
    Start,
    End,
}

/// The column, from 1, of the character at `offset` of `expanded`. `may_yield` tells whether a name
/// is a macro that holds a word.
pub fn column_in(
    written: &str,
    expanded: &str,
    offset: usize,
    side: Side,
    may_yield: impl Fn(&str, &str) -> bool,
) -> usize {
    let [own, seen] = [written, expanded].map(|text| {
        tokens(text)
            .filter(|token| !matches!(token.kind, Kind::Comment | Kind::Directive))
            .collect_vec()
    });
    let index = seen.partition_point(|token| token.end() <= offset);
    let same = own.iter().zip(&seen).take(index + 1).take_while(|(a, b)| a.text == b.text).count();
    if same > index {
        let end = own[index].start + offset.saturating_sub(seen[index].start);
        return written[..written.floor_char_boundary(end)].chars().count() + 1;
    }
    let start = same;
    let [old, new] = [&own, &seen].map(|all: &Vec<Token>| {
        all[start..].iter().take(MOST_TOKENS).map(|token| token.text).collect_vec()
    });
    let changes = capture_diff_slices(Algorithm::Myers, &old, &new);
    let found = match changes.iter().find(|change| change.new_range().contains(&(index - start))) {
        Some(DiffOp::Equal { old_index, new_index, .. }) => Some(
            own[old_index + index - new_index].start + offset.saturating_sub(seen[index].start),
        ),
        Some(change) => match (side, change.old_range()) {
            (Side::Start, call) => {
                // The comparison may have matched parts of the macro's call with its expansion.
                let (before, after) = own.split_at(start + call.start);
                let (changed, after) = after.split_at(call.len());
                let nearest = changed.iter().chain(before.iter().rev()).chain(after);
                let word = Some(seen[index]).filter(|token| token.kind == Kind::Word);
                let holder = word.and_then(|word| {
                    nearest.take(MOST_TOKENS).find(|name| may_yield(name.text, word.text))
                });
                holder.or(own.get(start + call.start)).map(|token| token.start)
            }
            (Side::End, call) => own[..start + call.end].last().map(|token| token.end() - 1),
        },
        None => None,
    };
    let end = written.floor_char_boundary(found.unwrap_or(written.trim_end().len()));
    written[..end].chars().count() + 1
}
