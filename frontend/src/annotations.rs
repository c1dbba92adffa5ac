//! Comments that start with `@`, as ACSL and Ultimate have them.

use itertools::Itertools;

use crate::lexer::{Kind, Token, tokens};

/// The function that an `//@ assert` calls if it fails.
pub const FAILED_ANNOTATION: &str = "__bwbv_annotation_fails";
/// After `@`, these words start documentation.
const DOCUMENTATION: &str = "author brief details file note param remark return returns see todo";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// `ltl invariant NAME: FORMULA;`, with the formula's offset.
    Formula(String, usize),
    /// `assert CONDITION;` at the place of a statement, as C.
    Assertion(String),
    Other,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub offset: usize,
    length: usize,
    pub meaning: Meaning,
}

pub fn annotations(text: &str) -> Vec<Annotation> {
    let mut found = Vec::new();
    if !text.contains('@') {
        return found;
    }
    let all = tokens(text).filter(|token| token.kind != Kind::Directive).collect_vec();
    let (mut open, mut before) = (Vec::new(), "");
    for (index, token) in all.iter().enumerate() {
        match token.text {
            "(" | "[" | "{" => open.push((token.text, before)),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
        if token.kind != Kind::Comment {
            before = token.text;
            continue;
        }
        let is_in_function = matches!(open[..], [("{", ")" | ";"), ..]);
        let is_in_block = is_in_function && open.last().is_some_and(|(own, _)| *own == "{");
        let next = all[index..].iter().find(|token| token.kind != Kind::Comment);
        let around = is_in_block.then_some((before, next.map_or("", |token| token.text)));
        found.extend(meaning(token, around).map(|meaning| Annotation {
            offset: token.start,
            length: token.text.len(),
            meaning,
        }));
    }
    found
}

/// `around` has the tokens before and after a comment that lies in a block.
fn meaning(comment: &Token, around: Option<(&str, &str)>) -> Option<Meaning> {
    let text = comment.text.strip_suffix("*/").unwrap_or(comment.text);
    let words = text.get(2..)?.trim_start().strip_prefix('@')?.trim_start();
    let keyword = words.split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let rest = words[keyword.len()..].trim_start();
    if let ("ltl", Some(named)) = (keyword, rest.strip_prefix("invariant")) {
        let formula = named.split_once(':').map_or(named, |(_, formula)| formula);
        let offset = comment.start + text.len() - formula.len();
        return Some(Meaning::Formula(formula.split(';').next()?.into(), offset));
    }
    // Splint's marks, such as `/*@null@*/`, are no claims.
    let is_claim = text[2..].starts_with('@')
        && keyword.starts_with(|c: char| c.is_ascii_lowercase())
        && !crate::normalise::is_listed(DOCUMENTATION, keyword)
        && !text.ends_with(&format!("{keyword}@"));
    let statement = || assertion(rest, around?).filter(|_| keyword == "assert");
    is_claim.then(|| statement().map_or(Meaning::Other, Meaning::Assertion))
}

fn assertion(text: &str, (before, after): (&str, &str)) -> Option<String> {
    let text = text.replace(['@', '\n'], " ");
    let condition = text.trim_end().strip_suffix(';').unwrap_or(&text);
    let check = format!("if (!({})) {FAILED_ANNOTATION}();", as_c(condition)?);
    match before {
        _ if after == "else" => None,
        ";" | "{" | "}" => Some(format!("{{{check}}}")),
        ":" if after == "}" => Some(check),
        ")" | "else" | "do" | ":" => Some(check + " else"),
        _ => None,
    }
}

/// None if ACSL means something else by the text than C would.
fn as_c(condition: &str) -> Option<String> {
    let is_balanced = |text: &str| text.matches('(').count() == text.matches(')').count();
    if let Some((premise, conclusion)) = condition.split_once("==>") {
        let is_plain = is_balanced(premise) && !premise.ends_with('<') && !premise.contains('?');
        return is_plain.then_some(format!("!({}) || ({})", as_c(premise)?, as_c(conclusion)?));
    }
    let mut bare = condition.replace("->", ".");
    for operator in ["<<", ">>"] {
        bare = bare.replace(operator, "+");
    }
    for operator in ["==", "!=", "<=", ">=", ">"] {
        bare = bare.replace(operator, "<");
    }
    // `a < b < c` is a conjunction there.
    let is_chain = bare
        .split(['(', ')', '?', ':', ','])
        .flat_map(|part| part.split("&&"))
        .any(|part| part.split("||").any(|operand| operand.matches('<').count() > 1));
    let is_foreign = ["\\", "..", "^^", ";", "=", "++", "--", "{", "}", "#", "//", "/*"];
    let is_c =
        !is_chain && is_balanced(condition) && !is_foreign.iter().any(|own| bare.contains(own));
    (is_c && !condition.trim().is_empty()).then(|| condition.into())
}

/// The text with C in the place of each `//@ assert`; none if it has none.
pub fn with_assertions(text: &str) -> Option<String> {
    let (mut result, mut copied) = (String::new(), 0);
    for Annotation { offset, length, meaning } in annotations(text) {
        if let Meaning::Assertion(statement) = meaning {
            result.extend([&text[copied..offset], &statement]);
            copied = offset + length;
            result.extend(text[offset..copied].matches('\n'));
        }
    }
    (copied > 0).then(|| result + &text[copied..])
}
