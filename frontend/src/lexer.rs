//! A coarse C lexer that never fails, for the work around the real parser.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier, a keyword or part of a number.
    Word,
    Literal,
    Comment,
    /// A line that starts with `#`.
    Directive,
    /// Any other character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let rest = text[position..].trim_start();
        let start = text.len() - rest.len();
        let starts_line = position == 0 || text[position..start].contains('\n');
        let line = || rest.find('\n').unwrap_or(rest.len());
        let (kind, length) = match rest.chars().next()? {
            '#' if starts_line => (Kind::Directive, line()),
            '/' if rest.starts_with("//") => (Kind::Comment, line()),
            '/' if rest.starts_with("/*") => {
                (Kind::Comment, rest[2..].find("*/").map_or(rest.len(), |end| end + 4))
            }
            quote @ ('"' | '\'') => (Kind::Literal, literal_length(rest, quote)),
            _ if let length @ 1.. = word_length(rest) => (Kind::Word, length),
            other => (Kind::Symbol, other.len_utf8()),
        };
        position = start + length;
        Some(Token { kind, text: &rest[..length], start })
    })
}

/// A name may have universal character names, and a number may have C23's separators.
fn word_length(text: &str) -> usize {
    let is_number = text.starts_with(|c: char| c.is_ascii_digit());
    let ends = |(offset, character): &(usize, char)| match character {
        '\\' => !text[offset + 1..].starts_with(['u', 'U']),
        '\'' => !(is_number && text[offset + 1..].starts_with(|c: char| c.is_ascii_hexdigit())),
        _ => !(character.is_alphanumeric() || matches!(character, '_' | '$')),
    };
    text.char_indices().find(ends).map_or(text.len(), |(offset, _)| offset)
}

/// A literal that is not closed ends with its line.
fn literal_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        match character {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '\n' => return offset,
            _ if character == quote => return offset + 1,
            _ => {}
        }
    }
    text.len()
}
