//! Attributes and pragmas: those that can change what a program does are kept, where the parser
//! takes them.

use super::{PACK, Rewriter, UNSUPPORTED};
use crate::lexer::{Kind, tokens};

/// The attributes that can change what a program does. The others are dropped.
const MEANINGFUL: [&str; 16] = [
    "gnu_inline",
    "may_alias",
    "used",
    "packed",
    "aligned",
    "mode",
    "noreturn",
    "cleanup",
    "constructor",
    "destructor",
    "alias",
    "weak",
    "weakref",
    "ifunc",
    "vector_size",
    "scalar_storage_order",
];

impl Rewriter<'_> {
    pub(super) fn meaningful_attributes(&self, open: usize) -> String {
        let kept =
            self.top_level(self.next_kept(open + 1).min(self.closers[open])).filter_map(|index| {
                let name = self.text(index).trim_matches('_');
                let last =
                    if self.text(index + 1) == "(" { self.closers[index + 1] } else { index };
                let arguments = self.tokens[index + 1..=last]
                    .iter()
                    .filter(|token| token.kind != Kind::Directive);
                let arguments: String = arguments.map(|token| format!("{} ", token.text)).collect();
                // Operators of two characters were two tokens.
                let arguments = arguments.replace("< <", "<<").replace("> >", ">>");
                // The C library calls what these sections point to.
                let runs = ["init_array", "fini_array", ".ctors", ".dtors"]
                    .iter()
                    .any(|section| arguments.contains(section));
                if name == "section" && runs {
                    return Some(" __attribute__((constructor)) ".into());
                }
                MEANINGFUL.contains(&name).then(|| format!(" __attribute__(({name}{arguments})) "))
            });
        kept.collect()
    }

    pub(super) fn record(&mut self, mut index: usize) -> Option<(usize, String)> {
        let mut attributes = String::new();
        while matches!(self.text(index), "__attribute__" | "__attribute")
            && self.text(index + 1) == "("
        {
            attributes += &self.meaningful_attributes(index + 1);
            self.replace_all(index, self.closers[index + 1], "");
            index = self.next_kept(index);
        }
        let brace =
            [index, self.next_kept(index + 1)].into_iter().find(|i| self.text(*i) == "{")?;
        if let Some(Some(alignment)) = self.packing.last() {
            attributes += &format!(" __attribute__(({PACK}({alignment}))) ");
        }
        Some((self.closers[brace], attributes))
    }

    /// Whether the brackets at `open` are C23's `[[...]]`, and can be dropped.
    pub(super) fn is_idle_attribute(&self, open: usize) -> bool {
        self.text(open + 1) == "["
            && (open..self.closers[open])
                .all(|index| !MEANINGFUL.contains(&self.text(index).trim_matches('_')))
    }

    /// What stands in a directive's place.
    pub(super) fn directive(&mut self, directive: &str) -> String {
        let words: Vec<&str> =
            tokens(&directive[1..]).filter(|t| t.kind == Kind::Word).map(|t| t.text).collect();
        match words.as_slice() {
            ["pragma", "pack", arguments @ ..] => self.track_packing(arguments),
            [
                "pragma",
                name @ ("weak" | "scalar_storage_order" | "redefine_extname"),
                rest @ ..,
            ] => {
                let rest: String = rest.iter().map(|word| format!(", \"{word}\"")).collect();
                return format!(
                    "typedef char {UNSUPPORTED}_pragma[{UNSUPPORTED}(\"#pragma {name}\"{rest})];"
                );
            }
            _ => {}
        }
        String::new()
    }

    fn track_packing(&mut self, arguments: &[&str]) {
        let current = self.packing.last().copied().flatten();
        let alignment = arguments.iter().find_map(|word| {
            word.strip_prefix("0x")
                .map_or_else(|| word.parse(), |hex| u64::from_str_radix(hex, 16))
                .ok()
        });
        if arguments.first() != Some(&"push") {
            self.packing.pop();
        }
        match arguments.first() {
            Some(&"pop") => {}
            Some(&"push") => self.packing.push(alignment.or(current)),
            _ => self.packing.push(alignment),
        }
    }
}
