//! The macros that the preprocessor's output defines, as far as positions need them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Kind, tokens};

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
}
