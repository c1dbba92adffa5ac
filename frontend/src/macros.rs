//! The macros that the preprocessor's output defines, as far as positions need them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Kind, Token, tokens};

/// For each name, where its definitions lie in the output.
#[derive(Debug, Default)]
pub struct Macros(FxHashMap<Box<str>, Vec<Range<usize>>>);

impl Macros {
    pub fn new(output: &str) -> Self {
        const DEFINE: &str = "\n#define ";
        let mut macros = Self::default();
        for (start, _) in output.match_indices(DEFINE) {
            let start = start + DEFINE.len();
            let line = output[start..].lines().next().unwrap_or_default();
            if let Some(name) = tokens(line).next() {
                let body = start + name.end()..start + line.len();
                macros.0.entry(name.text.into()).or_default().push(body);
            }
        }
        macros
    }

    /// Whether `name` is a macro whose expansion may have `word` in it.
    pub fn may_yield(&self, output: &str, name: &str, word: &str) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(name) = pending.pop() {
            let bodies = self.0.get(name).into_iter().flatten();
            for token in bodies.flat_map(|body| tokens(&output[body.clone()])) {
                if token.text == word {
                    return true;
                }
                if token.kind == Kind::Word && seen.insert(token.text) {
                    pending.push(token.text);
                }
            }
        }
        false
    }

    /// Whether `name` is a macro that may yield nothing of its first argument, itself or through
    /// the one macro that it hands that to.
    pub fn drops_argument(&self, output: &str, name: &str) -> bool {
        let mut pending = vec![name];
        let mut seen = FxHashSet::default();
        while let Some(name) = pending.pop() {
            for body in self.0.get(name).into_iter().flatten() {
                let words: Vec<&str> = tokens(&output[body.clone()]).map(|own| own.text).collect();
                let Some(end) = words.iter().position(|word| *word == ")") else { continue };
                let parameter =
                    if words.get(1) == Some(&".") { "__VA_ARGS__" } else { words[1.min(end)] };
                if !words[end..].contains(&parameter) {
                    return true;
                }
                pending.extend(words.get(end + 1).filter(|next| seen.insert(**next)));
            }
        }
        false
    }
}

/// The calls in a text of what seems to be an assertion, each with the words in its brackets.
pub fn assertions(text: &str) -> Vec<(Token<'_>, Vec<&str>)> {
    let all: Vec<Token> = tokens(text).filter(|token| token.kind != Kind::Comment).collect();
    let calls = all.windows(2).enumerate().filter(|(_, pair)| {
        let name = || pair[0].text.to_lowercase();
        pair[1].text == "("
            && pair[0].kind == Kind::Word
            && name().contains("assert")
            && !name().contains("static")
    });
    let with_words = calls.map(|(index, pair)| {
        let inside = all[index + 2..].iter().take_while(|token| token.text != ";");
        let is_name = |word: &&str| word.starts_with(|c: char| c.is_alphabetic() || c == '_');
        (pair[0], inside.map(|token| token.text).filter(is_name).collect())
    });
    with_words.collect()
}

/// The name and the brackets that a text starts with, on one line.
pub fn call_at(text: &str) -> Option<String> {
    const MOST_TOKENS: usize = 200;
    let mut all = tokens(text).take(MOST_TOKENS);
    all.next().filter(|name| name.kind == Kind::Word)?;
    all.next().filter(|open| open.text == "(")?;
    let mut depth = 1;
    let last = all.find(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth == 0
    })?;
    Some(text[..last.end()].lines().map(str::trim).collect::<Vec<_>>().join(" "))
}
