//! A statement as the user wrote it, for reports.

use itertools::Itertools;

use crate::lexer::{Kind, tokens};

const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 400;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    /// Its first word and the brackets after it, without white space or comments.
    pub head: String,
    /// Its first lines.
    pub lines: Vec<String>,
}

impl Excerpt {
    /// The statement or function that starts at a column, counted from 1, of the text's first line.
    pub(crate) fn at(text: &str, column: usize) -> Self {
        let length = text.split_inclusive('\n').take(MOST_LINES).map(str::len).sum();
        let start = text.char_indices().nth(column.saturating_sub(1)).map_or(0, |(at, _)| at);
        let code = tokens(&text[start.min(length)..length]);
        let code = code.filter(|token| !matches!(token.kind, Kind::Comment | Kind::Directive));
        let mut code = code.scan(0, |depth, token| {
            *depth += i32::from(matches!(token.text, "(" | "{"));
            *depth -= i32::from(matches!(token.text, ")" | "}"));
            Some((token, *depth))
        });
        let Some((first, _)) = code.next() else { return Self::default() };
        let rest = code.collect_vec();
        let bracketed = match rest.first() {
            Some((open, _)) if open.text == "(" => {
                rest.iter().take_while_inclusive(|(_, depth)| *depth > 0).count()
            }
            _ => 0,
        };
        // Only the end of its block bounds what a label starts.
        let is_label = rest.first().is_some_and(|(token, _)| token.text == ":");
        let last = rest.iter().find(|(token, depth)| match token.text {
            _ if *depth != 0 || is_label => *depth < 0,
            "}" => first.text != "do",
            text => text == ";",
        });
        let end = last.map_or(length, |(token, _)| start + token.end());
        let lines = text.lines().take(text[..end].lines().count());
        Self {
            head: [first]
                .into_iter()
                .chain(rest[..bracketed].iter().map(|(token, _)| *token))
                .map(|token| token.text)
                .collect(),
            lines: lines.map(|line| line.chars().take(LONGEST_LINE).collect()).collect(),
        }
    }
}
