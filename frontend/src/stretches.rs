//! Follows the preprocessor's line markers to the lines that were really read, whatever `#line`
//! made of their numbers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lexer::{Kind, tokens};

/// A stretch of the preprocessor's output that comes from consecutive lines of one file.
#[derive(Debug)]
pub struct Stretch {
    pub start: usize,
    /// An index into the names of the files.
    pub file: usize,
    pub first_line: usize,
    /// Whether the file is a system header, and not just a macro that is used in it.
    pub is_system: bool,
}

/// A line marker in the output, or a `#line` in a file. A macro may stand for either part.
#[derive(PartialEq)]
struct Marker<'a> {
    line: Option<usize>,
    file: Option<&'a str>,
    flags: &'a str,
}

impl<'a> Marker<'a> {
    fn of(directive: &'a str) -> Option<Self> {
        let rest = directive.strip_prefix('#')?.trim_start();
        let named = rest.strip_prefix("line").filter(|rest| rest.starts_with([' ', '\t']));
        let mut words = tokens(named.unwrap_or(rest)).filter(|word| word.kind != Kind::Comment);
        let line = words.next()?.text.parse().ok();
        named.map(drop).or(line.map(drop))?;
        let file = words.next().filter(|word| word.kind == Kind::Literal);
        let flags = file.map_or("", |file| named.unwrap_or(rest)[file.end()..].trim());
        let file = file.and_then(|file| file.text.strip_prefix('"')?.strip_suffix('"'));
        Some(Self { line, file, flags: if named.is_some() { "" } else { flags } })
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn may_print_as(&self, printed: &Marker) -> bool {
        self.line.is_none_or(|line| Some(line) == printed.line)
            && self.file.is_none_or(|file| Some(file) == printed.file)
            && ['1', '2'].iter().all(|flag| self.has(*flag) == printed.has(*flag))
    }
}

/// A `#line` of a file.
struct Renumbering {
    directive: String,
    /// The real number of the line that follows it.
    next_line: usize,
    /// The first word after it, if that is code.
    next_word: String,
}

fn renumberings(text: &str) -> Vec<Renumbering> {
    let (mut found, mut line, mut counted) = (Vec::new(), 1, 0);
    if !text.lines().any(|line| Marker::of(line.trim_start()).is_some()) {
        return found;
    }
    for token in tokens(text).filter(|token| token.kind == Kind::Directive) {
        if Marker::of(token.text).is_some() {
            line += text[counted..token.start].matches('\n').count();
            counted = token.start;
            let next_word = first_word(&text[token.end()..]).into();
            found.push(Renumbering {
                directive: token.text.into(),
                next_line: line + 1,
                next_word,
            });
        }
    }
    found
}

fn first_word(text: &str) -> &str {
    let first = tokens(text).find(|token| token.kind != Kind::Comment);
    first.filter(|token| token.kind != Kind::Directive).map_or("", |token| token.text)
}

/// A file that the preprocessor has open.
struct Open<'a> {
    file: usize,
    /// What the markers call it at present.
    alias: Option<&'a str>,
    /// Its real line numbers, less those of the markers.
    shift: isize,
    /// The real line of the last output.
    reached: usize,
    is_system: bool,
    renumberings: Rc<[Renumbering]>,
}

impl Open<'_> {
    /// The real line after the `#line` that made the preprocessor print this marker, if one did.
    fn renumbered(&self, marker: &Marker, output: &str) -> Option<usize> {
        let next = self.renumberings.partition_point(|one| one.next_line <= self.reached + 1);
        let next = next.saturating_sub(1);
        // A marker also skips empty lines, and then no later directive is its cause.
        let target = marker.line?.saturating_add_signed(self.shift);
        let may_skip = marker.file == self.alias && target >= self.reached;
        let is_pseudo = marker.file?.starts_with('<') && self.reached == 0;
        let word = first_word(output);
        let candidates = self.renumberings[next..]
            .iter()
            .filter(|one| !is_pseudo && one.next_line > self.reached)
            .take(LOOK_AHEAD)
            .filter(|one| Marker::of(&one.directive).is_some_and(|one| one.may_print_as(marker)))
            .filter(|one| {
                let is_echoed = target > self.reached && !word.is_empty() && one.next_word == word;
                !may_skip || one.next_line <= target || is_echoed
            });
        // The first may lie in a branch of `#if` that was not taken.
        candidates
            .min_by_key(|one| one.next_word != word && !word.is_empty())
            .map(|one| one.next_line)
    }
}

/// How many `#line` in a row may have been skipped by `#if`.
const LOOK_AHEAD: usize = 200;

/// The stretches, and the names of their files. `read` gives the text of a file of the user's.
pub fn stretches(
    output: &str,
    read: impl Fn(&str) -> Option<String>,
) -> (Vec<Stretch>, Vec<String>) {
    let mut names = Vec::new();
    let mut known: FxHashMap<&str, (usize, Rc<[Renumbering]>)> = FxHashMap::default();
    let mut open: Vec<Open> = Vec::new();
    let mut result: Vec<Stretch> = Vec::new();
    let (mut offset, mut next_line) = (0, 0);
    for text in output.split_inclusive('\n') {
        offset += text.len();
        let marker = text.starts_with("# ").then(|| Marker::of(text)).flatten();
        let Some(marker @ Marker { line: Some(line), file: Some(name), .. }) = marker else {
            if let Some(top) = open.last_mut().filter(|_| !text.trim().is_empty()) {
                top.reached = next_line;
            }
            next_line += 1;
            continue;
        };
        let renumbered = open.last().and_then(|top| top.renumbered(&marker, &output[offset..]));
        if renumbered.is_none() && marker.has('2') {
            open.pop();
        }
        match (open.last_mut(), renumbered) {
            (Some(top), Some(real)) => {
                top.shift = (real as isize).wrapping_sub_unsigned(line);
                (top.alias, top.reached) = (marker.file, real - 1);
            }
            (Some(top), None) if top.alias == marker.file && !marker.has('1') => {}
            _ => {
                if !marker.has('1') {
                    open.pop();
                }
                let is_system = marker.has('3');
                let (file, renumberings) = known.entry(name).or_insert_with(|| {
                    let name = unquoted(name);
                    let text = if is_system { None } else { read(&name) };
                    names.push(name);
                    (names.len() - 1, renumberings(&text.unwrap_or_default()).into())
                });
                let (file, alias, renumberings) = (*file, marker.file, renumberings.clone());
                open.push(Open { file, alias, shift: 0, reached: 0, is_system, renumberings });
            }
        }
        if let Some(Open { file, shift, is_system, .. }) = open.last() {
            next_line = line.saturating_add_signed(*shift).min(u32::MAX as usize);
            let (file, is_system) = (*file, *is_system);
            result.push(Stretch { start: offset, file, first_line: next_line, is_system });
        }
    }
    (result, names)
}

/// A marker writes a file's name as a string literal.
fn unquoted(name: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), name.as_bytes());
    while let Some((byte, tail)) = match rest {
        [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', tail @ ..] => {
            Some(((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), tail))
        }
        [b'\\', b'n', tail @ ..] => Some((b'\n', tail)),
        [b'\\', byte, tail @ ..] | [byte, tail @ ..] => Some((*byte, tail)),
        [] => None,
    } {
        bytes.push(byte);
        rest = tail;
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
