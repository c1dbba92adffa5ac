//! Rewrites the GNU and old C that `lang-c` rejects into C that it accepts.

mod attributes;
mod brackets;
mod declarations;

use brackets::match_brackets;

use crate::lexer::{Kind, Token, tokens};

/// The attribute that `#pragma pack` becomes.
pub const PACK: &str = "bwbv_pack";
/// The attribute that marks `__auto_type`.
pub const INFERRED: &str = "bwbv_inferred";
/// The attribute that `_Alignas(X)` becomes, with `sizeof(X)` as its argument.
pub const ALIGNAS: &str = "bwbv_alignas";
/// The string that stands for `__func__`.
pub const FUNCTION_NAME: &str = "\"__bwbv_function\"";
/// The middle operand of `a ?: b`.
pub const OMITTED: &str = "__bwbv_omitted";
/// Calls of this function stand for statements that are not modelled. Its argument names them.
pub const UNSUPPORTED: &str = "__bwbv_unsupported";
/// The target follows the call, after a comma.
pub const COMPUTED_GOTO: &str = "a computed goto";
/// The label is the second argument.
pub const LABEL_ADDRESS: &str = "the address of a label";

pub struct Normalised {
    pub text: String,
    /// Pairs of offsets in the new and the old text, from which on the two run alike.
    pub anchors: Vec<(usize, usize)>,
}

/// A message, and the offset that it is about.
pub type Problem = (String, usize);

pub fn normalise(text: &str) -> Result<Normalised, Problem> {
    let all: Vec<Token> = tokens(text).filter(|token| token.kind != Kind::Comment).collect();
    let closers = match_brackets(&all)?;
    let mut rewriter = Rewriter {
        replacements: vec![None; all.len()],
        suffixes: vec![String::new(); all.len()],
        tokens: &all,
        closers,
        packing: vec![None],
    };
    rewriter.rewrite();
    let mut result = Normalised { text: String::with_capacity(text.len()), anchors: vec![(0, 0)] };
    let mut copied = 0;
    for ((token, replacement), suffix) in
        all.iter().zip(&rewriter.replacements).zip(&rewriter.suffixes)
    {
        if replacement.is_some() || !suffix.is_empty() {
            result.text.push_str(&text[copied..token.start]);
            result.text.push_str(replacement.as_deref().unwrap_or(token.text));
            result.text.push_str(suffix);
            copied = token.end();
            result.anchors.push((result.text.len(), copied));
        }
    }
    result.text.push_str(&text[copied..]);
    Ok(result)
}

struct Rewriter<'a> {
    tokens: &'a [Token<'a>],
    closers: Vec<usize>,
    replacements: Vec<Option<String>>,
    suffixes: Vec<String>,
    /// The stack of `#pragma pack`.
    packing: Vec<Option<u64>>,
}

impl<'a> Rewriter<'a> {
    fn text(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    fn replace(&mut self, index: usize, text: impl Into<String>) {
        self.replacements[index] = Some(text.into());
    }

    /// Replaces the tokens from `first` to `last`.
    fn replace_all(&mut self, first: usize, last: usize, text: impl Into<String>) {
        (first..=last).for_each(|index| self.replace(index, ""));
        self.replace(first, text);
    }

    /// The first token from `index` on that is still there and is no directive.
    fn next_kept(&self, index: usize) -> usize {
        let is_gone = |i: &usize| {
            self.tokens[*i].kind == Kind::Directive || self.replacements[*i].as_deref() == Some("")
        };
        (index..self.tokens.len()).find(|i| !is_gone(i)).unwrap_or(self.tokens.len())
    }

    fn last_before(&self, index: usize) -> &'a str {
        self.tokens[..index]
            .iter()
            .rfind(|token| token.kind != Kind::Directive)
            .map_or("", |token| token.text)
    }

    fn rewrite(&mut self) {
        let mut moved = Vec::new();
        for index in 0..self.tokens.len() {
            if self.replacements[index].is_none() {
                moved.extend(self.rewrite_token(index));
            }
        }
        for (brace, attributes) in moved {
            self.suffixes[brace].push_str(&attributes);
        }
        self.add_implicit_ints();
    }

    /// Returns the closing brace of a record, and the attributes that belong after it.
    fn rewrite_token(&mut self, index: usize) -> Option<(usize, String)> {
        let next = self.next_kept(index + 1);
        match self.text(index) {
            directive if self.tokens[index].kind == Kind::Directive => {
                let replacement = self.directive(directive);
                self.replace(index, replacement);
            }
            "__attribute__" | "__attribute" if self.text(next) == "(" => {
                let kept = self.meaningful_attributes(next);
                self.replace_all(index, self.closers[next], kept);
            }
            "struct" | "union" | "enum" => return self.record(next),
            "__extension__" | "_Thread_local" | "__thread" => self.replace(index, ""),
            // `lang-c` takes any run of specifiers, so a third `long` can mean 128 bits.
            "__int128" | "__int128_t" => self.replace(index, "long long long"),
            "__uint128_t" => self.replace(index, "unsigned long long long"),
            "__float128" | "__float80" => self.replace(index, "_Float128"),
            "__auto_type" => self.replace(index, format!("int __attribute__(({INFERRED}))")),
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                self.replace(index, FUNCTION_NAME)
            }
            "?" if self.text(next) == ":" => self.replace(index, format!("? {OMITTED} ")),
            ":" if self.text(next) == "}" || self.starts_declaration(next) => {
                self.replace(index, ":;")
            }
            "__label__" => self.local_labels(index)?,
            "[" if self.is_idle_attribute(index) => {
                self.replace_all(index, self.closers[index], "")
            }
            "_Static_assert"
                if self.text(next) == "("
                    && self.text(self.next_kept(self.closers[next] + 1)) == ";" =>
            {
                self.replace_all(index, self.next_kept(self.closers[next] + 1), "");
            }
            // Only after `sizeof` does the parser tell a type's name from a variable's.
            "typeof" | "__typeof" | "__typeof__" if self.text(next) == "(" => {
                self.wrap(index, next, "__typeof(sizeof", ")")
            }
            "_Alignas" if self.text(next) == "(" => {
                self.wrap(index, next, &format!("__attribute__(({ALIGNAS}(sizeof"), ")))")
            }
            "goto" if self.text(next) == "*" => {
                self.replace_all(index, next, format!("{UNSUPPORTED}(\"{COMPUTED_GOTO}\"), "));
            }
            "&" if self.text(next) == "&"
                && self.tokens[next].start == self.tokens[index].end() =>
            {
                let before = self.last_before(index);
                if matches!(before, "=" | "{" | "," | "(" | "?" | ":")
                    && next + 1 < self.tokens.len()
                {
                    self.replace_all(
                        index,
                        next + 1,
                        format!("{UNSUPPORTED}(\"{LABEL_ADDRESS}\", \"{}\")", self.text(next + 1)),
                    );
                }
            }
            "asm" | "__asm" | "__asm__" => self.assembly(index),
            "_Alignof" | "__alignof" | "__alignof__" if self.text(next) == "(" => {
                self.wrap(index, next, "_Alignof(__typeof(sizeof", "))")
            }
            "__builtin_types_compatible_p" if self.text(next) == "(" => {
                let comma = self.top_level(next).find(|i| self.text(*i) == ",")?;
                self.wrap(index, next, "__builtin_types_compatible_p((__typeof(sizeof", ")*)0)");
                self.replace(comma, "))*)0, (__typeof(sizeof(");
            }
            _ => {}
        }
        None
    }

    /// Replaces a keyword, and adds text after its brackets.
    fn wrap(&mut self, keyword: usize, open: usize, before: &str, after: &str) {
        self.replace(keyword, before);
        self.suffixes[self.closers[open]].push_str(after);
    }

    /// The bracket that the token lies in, if any.
    fn enclosing(&self, index: usize) -> Option<usize> {
        (0..index).rev().find(|open| self.closers[*open] > index)
    }

    /// Gives the labels that `__label__` declares names that no other block has.
    fn local_labels(&mut self, index: usize) -> Option<()> {
        let end = (index..self.tokens.len()).find(|i| self.text(*i) == ";")?;
        let names: Vec<&str> = (index + 1..end).step_by(2).map(|i| self.text(i)).collect();
        self.replace_all(index, end, "");
        for at in end + 1..self.closers[self.enclosing(index)?] {
            let before = self.text(at - 1);
            let is_label = before == "goto"
                || self.text(at + 1) == ":"
                    && (matches!(before, ";" | "{" | "}" | ":" | ")" | "else")
                        || before.starts_with('#'));
            if is_label && names.contains(&self.text(at)) {
                self.replace(at, format!("{}__{index}", self.text(at)));
            }
        }
        Some(())
    }

    /// The tokens between a bracket and its partner that no inner bracket holds.
    fn top_level(&self, open: usize) -> impl Iterator<Item = usize> {
        let successor = |index: &usize| Some(self.closers[*index].max(*index) + 1);
        std::iter::successors(Some(open + 1), successor)
            .take_while(move |index| *index < self.closers[open])
    }

    fn assembly(&mut self, index: usize) {
        let Some(open) = (index + 1..self.tokens.len()).take(4).find(|i| self.text(*i) == "(")
        else {
            return;
        };
        let is_qualifier =
            |i| matches!(self.text(i).trim_matches('_'), "volatile" | "inline" | "goto");
        if !(index + 1..open).all(is_qualifier) {
            return;
        }
        if (index..open).any(|i| self.text(i) == "goto") {
            self.replace_all(index, self.closers[open], format!("{UNSUPPORTED}(\"asm goto\")"));
        } else if matches!(self.last_before(index), "" | ";" | "}")
            && self.text(self.closers[open] + 1) == ";"
            && self.enclosing(index).is_none()
        {
            // At file scope it only defines symbols, which have no body here.
            self.replace_all(index, self.closers[open] + 1, "");
        } else {
            self.replace_all(index, open - 1, "__asm__");
        }
    }
}
