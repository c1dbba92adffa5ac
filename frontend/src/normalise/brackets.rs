//! Pairs brackets, and enforces the limits on nesting that keep recursion within the stack.

use super::Problem;
use super::editor::Piece;

/// The parser takes exponential time to reject a longer row of `+` and `-`.
const MOST_SIGNS: usize = 20;
const DEEPEST_BRACKETS: usize = 256;
/// The most tokens in one expression or `else if` chain, not counting closed brackets.
const LONGEST_CHAIN: usize = 30_000;

/// For each opening bracket, the index of its partner.
pub fn match_brackets(tokens: &[Piece]) -> Result<Vec<usize>, Problem> {
    let mut closers = vec![0; tokens.len()];
    let mut open: Vec<(usize, usize)> = Vec::new();
    let (mut chain, mut signs) = (0, 0);
    for (index, token) in tokens.iter().enumerate() {
        chain += 1;
        match token.text {
            "(" | "[" | "{" => open.push((index, chain)),
            ")" | "]" | "}" => {
                let pairs = |(opener, _): &(usize, usize)| {
                    matches!(
                        (tokens[*opener].text, token.text),
                        ("(", ")") | ("[", "]") | ("{", "}")
                    )
                };
                let Some((opener, outer)) = open.pop().filter(pairs) else {
                    return Err((
                        format!("syntax error: this `{}` closes nothing", token.text),
                        token.start,
                    ));
                };
                closers[opener] = index;
                chain = outer;
            }
            _ => {}
        }
        let continues = tokens.get(index + 1).is_some_and(|next| next.text == "else");
        if matches!(token.text, ";" | "," | "}") && !continues {
            chain = open.last().map_or(0, |(_, outer)| *outer);
        }
        signs = if matches!(token.text, "+" | "-") { signs + 1 } else { 0 };
        if signs > MOST_SIGNS {
            return Err((
                format!("more than the limit of {MOST_SIGNS} signs stand in a row"),
                token.start,
            ));
        }
        if open.len() > DEEPEST_BRACKETS {
            return Err((
                format!("brackets nest deeper than the limit of {DEEPEST_BRACKETS}"),
                token.start,
            ));
        }
        if chain > LONGEST_CHAIN {
            return Err((
                format!("a statement is longer than the limit of {LONGEST_CHAIN} tokens"),
                token.start,
            ));
        }
    }
    match open.pop().map(|(opener, _)| tokens[opener]) {
        Some(token) => {
            Err((format!("syntax error: this `{}` is never closed", token.text), token.start))
        }
        None => Ok(closers),
    }
}
