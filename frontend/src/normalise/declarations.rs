//! Declarations that the parser does not expect: without a type, or after a label.

use super::Rewriter;
use crate::lexer::Kind;

const QUALIFIERS: [&str; 7] =
    ["static", "extern", "const", "volatile", "register", "auto", "inline"];
const TYPE_WORDS: [&str; 18] = [
    "void",
    "char",
    "short",
    "int",
    "long",
    "float",
    "double",
    "signed",
    "unsigned",
    "_Bool",
    "typeof",
    "__typeof",
    "__typeof__",
    "asm",
    "__asm__",
    "_Static_assert",
    "_Alignas",
    "_Atomic",
];

impl Rewriter<'_> {
    /// Finds declarations without a type, such as `main() {` and `static count = 0;`.
    pub(super) fn add_implicit_ints(&mut self) {
        let mut body_end = None;
        let mut index = self.next_kept(0);
        let (mut previous, mut starts_declaration) = ("", true);
        let mut nested_until = 0;
        while index < self.tokens.len() {
            let at_file_scope = index >= nested_until;
            if starts_declaration {
                self.add_implicit_int(index, at_file_scope);
            }
            let text = self.text(index);
            if at_file_scope && self.closers[index] > 0 {
                nested_until = self.closers[index];
                body_end = (text == "{" && matches!(previous, ")" | ";")).then_some(nested_until);
            }
            starts_declaration = text == ";"
                || body_end
                    .is_some_and(|end| index == end || index < end && matches!(text, "{" | "}"));
            previous = text;
            index = self.next_kept(index + 1);
        }
    }

    fn add_implicit_int(&mut self, start: usize, at_file_scope: bool) {
        let mut name = start;
        while QUALIFIERS.contains(&self.text(name)) {
            name = self.next_kept(name + 1);
        }
        let next = self.next_kept(name + 1);
        let is_name = self.tokens.get(name).is_some_and(|token| token.kind == Kind::Word)
            && self.replacements[name].is_none()
            && !TYPE_WORDS.contains(&self.text(name));
        let is_declarator = match self.text(next) {
            // After a type's name, a bracket starts a declarator, as in `size_t (*f)(void)`.
            "(" => {
                self.text(next + 1) != "*"
                    && !matches!(self.text(self.closers[next] + 1), "(" | "[" | "=")
            }
            following => matches!(following, "=" | ";" | "," | "["),
        };
        if is_name && is_declarator && (at_file_scope || name != start) {
            self.replace(name, format!("int {}", self.text(name)));
        }
    }

    /// Whether a declaration plainly starts here, without knowing which names are types.
    pub(super) fn starts_declaration(&self, index: usize) -> bool {
        const BEFORE_A_NAME: [&str; 8] =
            ["sizeof", "return", "goto", "case", "do", "asm", "__asm", "__asm__"];
        let is_name = |index: usize| {
            let text = self.text(index);
            text.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && !text.starts_with("__attribute")
                && !text.starts_with("__extension")
                && !BEFORE_A_NAME.contains(&text)
        };
        let after = (index + 1..).find(|later| self.text(*later) != "*").unwrap_or(index);
        is_name(index)
            && is_name(after)
            && (after == index + 1
                || self.text(after + 1) == "="
                || TYPE_WORDS.contains(&self.text(index)))
    }
}
