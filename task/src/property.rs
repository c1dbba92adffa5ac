//! Properties, and SV-COMP's property files.

use std::fmt;

use bwbv_frontend::{Position, Source};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::stack;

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

/// A property, its entry function, and the functions whose call is the error.
type Specification = (Property, String, Vec<String>);

/// Reads a property file, which asks for all of its lines to hold.
pub fn parse_specification(source: &Source) -> Result<Specification> {
    let text = &source.text;
    let is_first_word =
        |start: &usize| text[..*start].trim_end_matches([' ', '\t']).ends_with('\n');
    let later = text.match_indices("CHECK").map(|(start, _)| start);
    let later = later.filter(|start| is_first_word(start) && !text[..*start].trim().is_empty());
    let bounds: Vec<usize> = [0].into_iter().chain(later).chain([text.len()]).collect();
    let mut whole = parse_check(source, bounds[0]..bounds[1])?;
    for bounds in bounds[1..].windows(2) {
        let (property, entry, functions) = parse_check(source, bounds[0]..bounds[1])?;
        whole.0 = match (whole.0, property) {
            (a, b) if a == b && entry == whole.1 => a,
            (Property::Ltl(a), Property::Ltl(b)) if entry == whole.1 => {
                Property::Ltl(format!("({a}) && ({b})"))
            }
            _ => {
                return Err(Error::OtherProperty(format!(
                    "{} joins kinds of property, or entry functions, that bwbv checks one at a time",
                    source.name()
                )));
            }
        };
        whole.2.extend(functions);
    }
    Ok(whole)
}

/// Reads `CHECK( init(ENTRY()), LTL(FORMULA) )`.
fn parse_check(source: &Source, range: std::ops::Range<usize>) -> Result<Specification> {
    const UNCHECKED: [&str; 5] =
        ["Gvalid-", "G!overflow", "G!data-race", "Gdef-behavior", "G!uncaught("];
    let text = &source.text[..range.end];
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
    let name_start = expect(range.start, &["CHECK", "(", "init", "("])?;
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
    let called = bare.strip_prefix("G!call(").and_then(|rest| rest.strip_suffix("())"));
    let called = called.filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'));
    let property = match bare.as_str() {
        "Fend" => Property::Termination,
        _ if called.is_some() => Property::Reachability,
        _ if bare.starts_with("G!call(")
            || UNCHECKED.iter().any(|other| bare.starts_with(other)) =>
        {
            return other();
        }
        _ => formula_in(source, formula, start)?,
    };
    Ok((property, entry.trim().into(), called.into_iter().map(Into::into).collect()))
}
