//! What can go wrong with an input, and where.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The whole line.
    pub text: String,
}

impl Position {
    /// The place of a byte offset in `text`.
    pub fn in_text(file: &str, text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Self {
            file: file.into(),
            line: before.matches('\n').count() + 1,
            column: before[start..].chars().count() + 1,
            text: text[start..].lines().next().unwrap_or_default().into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub position: Option<Position>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>, position: Option<Position>) -> Self {
        Self { message: crate::normalise::unmangled(&message.into()).into(), position }
    }
}

/// `file:line:column: message`; with `{:#}`, the source line and a caret follow.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 70;
        let Some(Position { file, line, column, text }) = &self.position else {
            return f.write_str(&self.message);
        };
        write!(f, "{file}:{line}:{column}: {}", self.message)?;
        if f.alternate() && !text.is_empty() {
            let skipped = column.saturating_sub(CONTEXT);
            let shown = text.chars().skip(skipped).take(2 * CONTEXT);
            let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
            write!(f, "\n{line:>5} | {shown}\n      | {:>1$}", "^", column - skipped)?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The input is wrong.
    #[error("{0:#}")]
    Invalid(Box<Diagnostic>),
    /// The input is C that is not modelled.
    #[error("{0}")]
    Unsupported(Box<Diagnostic>),
    #[error("the time ran out")]
    Timeout,
    #[error("the preprocessor ran out of memory")]
    OutOfMemory,
}

impl Error {
    pub fn invalid(message: impl Into<String>, position: Option<Position>) -> Self {
        Self::Invalid(Box::new(Diagnostic::new(message, position)))
    }

    pub fn unsupported(what: &str, position: Option<Position>) -> Self {
        Self::Unsupported(Box::new(Diagnostic::new(format!("{what} is not supported"), position)))
    }
}

pub type Result<T> = std::result::Result<T, Error>;
