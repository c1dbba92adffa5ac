//! Chooses between an expression as it was written and as it was preprocessed.

use itertools::Itertools;

use crate::lexer::{Kind, Token, tokens};

/// Beyond this, the use of a macro says more than what it yields.
const LONGEST_EXPANSION: usize = 48;
const LONGEST_QUOTE: usize = 100;

pub fn choose(written: String, preprocessed: &str) -> String {
    let start: String = preprocessed.chars().take(4 * LONGEST_QUOTE).collect();
    let expanded = without_idle_brackets(&start);
    let [own, other] = [&written, preprocessed].map(|text| tokens(text).collect_vec());
    let ends =
        |all: &[Token<'_>]| [all.first(), all.last()].map(|end| end.map(|own| own.text.to_owned()));
    let is_use = own.first().is_some_and(|own| own.kind == Kind::Word) && written.ends_with(')');
    if is_balanced(&own)
        && (ends(&own) == ends(&other) && !written.starts_with('(')
            || is_use && expanded.len() > LONGEST_EXPANSION)
    {
        return written;
    }
    match expanded.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &expanded[..end]),
        None => expanded,
    }
}

fn is_balanced(all: &[Token]) -> bool {
    let mut depths = all.iter().scan(0, |depth, token| {
        *depth +=
            i32::from(matches!(token.text, "(" | "[")) - i32::from(matches!(token.text, ")" | "]"));
        Some((token.text, *depth))
    });
    let is_within = |_, (text, depth)| (depth > 0 || depth == 0 && text != ",").then_some(depth);
    depths.try_fold(0, is_within) == Some(0)
}

/// Drops the brackets that macros put round all, and round one name where they are no cast and no call.
fn without_idle_brackets(text: &str) -> String {
    let all = tokens(text).collect_vec();
    let starts_operand = |token: &Token| {
        token.kind != Kind::Symbol || matches!(token.text, "(" | "*" | "&" | "~" | "!")
    };
    let is_idle = |(index, window): &(usize, &[Token])| {
        let is_arrow = |next: &Token| text[next.start..].starts_with("->");
        (window[0].text, window[1].kind, window[2].text) == ("(", Kind::Word, ")")
            && all[..*index]
                .last()
                .is_none_or(|before| before.kind != Kind::Word && before.text != ")")
            && all
                .get(index + 3)
                .is_none_or(|next| !starts_operand(next) && (next.text != "-" || is_arrow(next)))
    };
    match all.windows(3).enumerate().find(is_idle) {
        Some((_, own)) => without_idle_brackets(
            &[&text[..own[0].start], own[1].text, &text[own[2].end()..]].concat(),
        ),
        None => match &all[..] {
            [open, inner @ .., close]
                if (open.text, close.text) == ("(", ")") && is_balanced(inner) =>
            {
                without_idle_brackets(&text[open.end()..close.start])
            }
            _ => text.into(),
        },
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn pieces_of_macros_are_not_quoted() {
        for (written, preprocessed, expected) in [
            ("p[n + SIZE]", "p[n + 12]", "p[n + SIZE]"),
            (", ptr)", "*((ptr))", "*ptr"),
            ("REMOVE(&list, item)", "(at)->next", "at->next"),
            ("(p)", "((p)->next)", "p->next"),
            ("2", "(char)(p)[f(i)]", "(char)(p)[f(i)]"),
            ("FREE(p)", "parser->memory_functions.free_with_context(parser, (p))", "FREE(p)"),
        ] {
            assert_eq!(super::choose(written.into(), preprocessed), expected);
        }
    }
}
