//! Properties, and SV-COMP's property files.

use std::fmt;

use bwbv_frontend::{Position, Source};
use serde::{Deserialize, Serialize};

use crate::engine::stack;
use crate::error::{Error, Result};

/// What is to be proved or refuted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "formula", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Property {
    /// Every run ends.
    #[default]
    Termination,
    /// No run calls an error function or fails an assertion.
    Reachability,
    /// Every run satisfies the formula, such as `[](<>(n < 0))`.
    Ltl(String),
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Termination => f.write_str("every run ends"),
            Self::Reachability => f.write_str("no run reaches an error"),
            Self::Ltl(formula) => f.write_str(formula),
        }
    }
}

/// Parses the `length` bytes at `start` of a file's text.
pub fn parse_formula(
    file: &str,
    text: &str,
    start: usize,
    length: usize,
) -> Result<bwbv_ltl::Property> {
    text[start..start + length].parse().map_err(|error: bwbv_ltl::SyntaxError| {
        Error::at(error.message, Position::in_text(file, text, start + error.offset))
    })
}

/// A formula that stands in a file. It is parsed now, while an error can still name its place.
pub fn formula_in(source: &Source, formula: &str, offset: usize) -> Result<Property> {
    stack::run(|| parse_formula(&source.name(), &source.text, offset, formula.len()).map(drop))?;
    Ok(Property::Ltl(formula.trim().into()))
}

/// Reads `CHECK( init(ENTRY()), LTL(FORMULA) )`, and returns the property and the entry function.
pub fn parse_specification(source: &Source) -> Result<(Property, String)> {
    const UNCHECKED: [&str; 5] =
        ["Gvalid-", "G!overflow", "G!data-race", "Gdef-behavior", "G!uncaught("];
    let text = &source.text;
    let other = || {
        Err(Error::OtherProperty(format!(
            "{} states a property that bwbv does not check",
            source.name()
        )))
    };
    if text.trim_start().starts_with("COVER") {
        return other();
    }
    let expect = |rest: usize, words: &[&str]| {
        words.iter().try_fold(rest, |at, word| {
            let at = text.len() - text[at..].trim_start().len();
            let message = || format!("expected `{word}`, as in CHECK( init(main()), LTL(F end) )");
            text[at..]
                .starts_with(word)
                .then(|| at + word.len())
                .ok_or_else(|| Error::at(message(), Position::in_text(&source.name(), text, at)))
        })
    };
    let name_start = expect(0, &["CHECK", "(", "init", "("])?;
    let entry = text[name_start..].split(['(', ')']).next().unwrap_or_default();
    let start = expect(name_start + entry.len(), &["(", ")", ")", ",", "LTL", "("])?;
    let formula = text[start..]
        .trim_end()
        .strip_suffix(')')
        .and_then(|rest| rest.trim_end().strip_suffix(')'));
    let Some(formula) = formula else {
        return Err(Error::at(
            "expected `) )` at the end",
            Position::in_text(&source.name(), text, text.trim_end().len()),
        ));
    };
    let bare: String = formula.split_whitespace().collect();
    let property = match bare.as_str() {
        "Fend" => Property::Termination,
        "G!call(reach_error())" | "G!call(__VERIFIER_error())" => Property::Reachability,
        _ if bare.starts_with("G!call(")
            || UNCHECKED.iter().any(|other| bare.starts_with(other)) =>
        {
            return other();
        }
        _ => formula_in(source, formula, start)?,
    };
    Ok((property, entry.trim().into()))
}
