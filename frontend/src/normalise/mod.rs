//! Rewrites the GNU C, old C and C23 that `lang-c` rejects into C that it accepts.
//!
//! It edits single tokens, and copies all else. What it cannot mend stays a syntax error.

mod attributes;
mod brackets;
mod editor;
mod names;
mod outline;
mod pragmas;

pub use attributes::{BOUNDED_SECTION, HANDLER, OTHER_SECTION, is_listed};
use editor::Editor;
pub use names::{mangled, unmangled};
pub use pragmas::Pragma;
use rustc_hash::FxHashMap;

use crate::lexer::Kind;

/// The attribute that `#pragma pack` becomes, with its values at the two ends of the body.
pub const PACK: &str = "bwbv_pack";
/// The attribute that marks `__auto_type`.
pub const INFERRED: &str = "bwbv_inferred";
/// The attribute that `_Alignas(X)` becomes, with `sizeof(X)` as its argument.
pub const ALIGNAS: &str = "bwbv_alignas";
/// The attribute that tells `__alignof__` from `_Alignof`.
pub const PREFERRED: &str = "bwbv_preferred";
/// The attribute that `enum : T` becomes, with `sizeof(T)` as its argument.
pub const UNDERLYING: &str = "bwbv_underlying";
/// The attribute that stands for one which is not known. Its argument names that.
pub const UNKNOWN: &str = "bwbv_unknown";
/// The attribute of a declaration that is only there for the parser.
pub const SHADOW: &str = "bwbv_shadow";
/// The attribute of a nested function, and the condition of the `if` that holds its body.
pub const NESTED: &str = "bwbv_nested";
/// The string that stands for `__func__`.
pub const FUNCTION_NAME: &str = "\"__bwbv_function\"";
/// The middle operand of `a ?: b`, and as a string the value in `(T){}`.
pub const OMITTED: &str = "__bwbv_omitted";
/// Calls of this function stand for what the parser has no syntax for. Its argument names that.
pub const UNSUPPORTED: &str = "__bwbv_unsupported";
/// The target follows the call, after a comma.
pub const COMPUTED_GOTO: &str = "a computed goto";
/// The label is the second argument.
pub const LABEL_ADDRESS: &str = "the address of a label";

/// Offsets in the original text, for a struct, union or enum with a body.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub brace: usize,
    /// The end of the declaration that holds it.
    pub end: usize,
}

pub struct Normalised {
    pub text: String,
    /// Pairs of offsets in the new and the old text, from which on the two run alike.
    pub anchors: Vec<(usize, usize)>,
    pub notes: Notes,
}

/// What the original text has, and the new one does not show.
#[derive(Default)]
pub struct Notes {
    pub pragmas: Vec<Pragma>,
    /// By the offsets of their keywords.
    pub definitions: FxHashMap<usize, Definition>,
    /// The offsets of the `_Static_assert`s, which are left to the compiler.
    pub static_assertions: Vec<usize>,
    /// The offset of the first attribute that has code run around `main`.
    pub constructor: Option<usize>,
    /// Each `asm` at file scope, with its offset.
    pub assembly: Vec<(usize, String)>,
}

/// A message, and the offset that it is about.
pub type Problem = (String, usize);

pub fn normalise(text: &str) -> Result<Normalised, Problem> {
    let mut editor = Editor::new(text)?;
    let pragmas = pragmas::Pragmas::read(&editor.directives);
    for index in 0..editor.pieces.len() {
        if editor.is_replaced(index) {
            continue;
        }
        let after = editor.closer(index + 1) + 1;
        if editor.text(index) == "_Static_assert" && editor.text(after) == ";" {
            editor.notes.static_assertions.push(editor.pieces[index].start);
            editor.erase(index..after + 1);
        } else {
            editor.mend_token(index);
        }
    }
    let definitions = outline::Outline::mend(&mut editor, &pragmas);
    let notes = Notes { pragmas: pragmas.others, definitions, ..std::mem::take(&mut editor.notes) };
    let (text, anchors) = editor.finish();
    Ok(Normalised { text, anchors, notes })
}

impl Editor<'_> {
    fn mend_token(&mut self, index: usize) {
        let (word, next) = (self.text(index), self.text(index + 1));
        let unknown_type = |name| format!("int __attribute__(({UNKNOWN}(\"{name}\", 0)))");
        match word {
            _ if let Some(end) = self.after_attribute(index) => self.sort_attributes(index..end),
            "__extension__" | "_Thread_local" | "__thread" | "_Nullable" | "_Nonnull"
            | "_Null_unspecified" | "__flash" | "__memx" => self.replace(index, " "),
            // `lang-c` takes any run of specifiers, so a third `long` can mean 128 bits.
            "__int128" | "__int128_t" => self.replace(index, "long long long"),
            "__uint128_t" => self.replace(index, "unsigned long long long"),
            "__float128" => self.replace(index, "_Float128"),
            "__float80" => self.replace(index, "long double"),
            "__fp16" | "__bf16" => self.replace(index, "_Float16"),
            "__int24" | "__uint24" => self.replace(index, unknown_type(word)),
            "_BitInt" | "_ExtInt" if next == "(" => {
                self.erase(index..self.closer(index + 1) + 1);
                self.replace(index, unknown_type(word));
            }
            "__auto_type" => self.replace(index, format!("int __attribute__(({INFERRED}))")),
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                self.replace(index, FUNCTION_NAME)
            }
            "__real__" | "__real" | "__imag__" | "__imag" => self.replace(index, "*(_Complex)"),
            "u8" if next.starts_with('\'') => self.replace(index, "(unsigned char)"),
            "?" if next == ":" => self.put_after(index, &format!(" {OMITTED} ")),
            "__label__" => self.rename_local_labels(index),
            // Only after `sizeof` does the parser tell a type's name from a variable's.
            "typeof" | "__typeof" | "__typeof__" if next == "(" => {
                self.wrap(index, "__typeof(sizeof", ")")
            }
            "_Alignas" if next == "(" => {
                self.wrap(index, &format!("__attribute__(({ALIGNAS}(sizeof"), ")))")
            }
            // The parser would stop after the type of a compound literal.
            "sizeof" if next == "(" && self.text(self.closer(index + 1) + 1) == "{" => {
                self.put_after(index, "(");
                self.put_first_after(self.closer(self.closer(index + 1) + 1), ")");
            }
            "_Alignof" => self.wrap(index, "_Alignof(__typeof(sizeof ", "))"),
            "__alignof" | "__alignof__" => {
                let after = format!(") __attribute__(({PREFERRED})))");
                self.wrap(index, "_Alignof(__typeof(sizeof ", &after)
            }
            "__builtin_types_compatible_p"
                if next == "("
                    && let [first, _] = &self.items(index + 1)[..] =>
            {
                self.wrap(index, "__builtin_types_compatible_p((__typeof(sizeof", ")*)0)");
                self.replace(first.end, "))*)0, (__typeof(sizeof(");
            }
            "goto" if next == "*" => {
                self.replace(index, format!("{UNSUPPORTED}(\"{COMPUTED_GOTO}\")"));
                self.replace(index + 1, ",");
            }
            "&&" if self.is_name(index + 1) && self.expects_operand(index) => {
                let label = self.cut(index + 1..index + 2);
                let label = mangled(label.trim());
                self.replace(index, format!("{UNSUPPORTED}(\"{LABEL_ADDRESS}\", \"{label}\")"));
            }
            "asm" | "__asm" | "__asm__" => self.assembly(index),
            _ if self.pieces[index].kind != Kind::Word => {}
            _ if self.is_name(index) && mangled(word) != word => self.replace(index, mangled(word)),
            _ if word.contains('\'') => self.replace(index, word.replace('\'', "")),
            _ => {}
        }
    }

    /// Replaces a keyword, and adds text after its operand.
    fn wrap(&mut self, keyword: usize, before: &str, after: &str) {
        self.replace(keyword, before);
        self.put_first_after(self.closer(keyword + 1), after);
    }

    /// Whether an operator here is unary. After `)` that is only known for a plain cast.
    fn expects_operand(&self, index: usize) -> bool {
        let before = |count: usize| index.checked_sub(count).map_or("", |at| self.text(at));
        match before(1) {
            ")" if is_listed("* long int unsigned", before(2)) => {
                let open = (0..index - 1).rev().find(|at| self.closer(*at) == index - 1);
                let takes_brackets = |at: usize| {
                    self.is_name(at)
                        || is_listed("sizeof _Alignof __alignof __alignof__", self.text(at))
                };
                open.is_none_or(|at| at == 0 || !takes_brackets(at - 1))
            }
            "+" | "-" => before(2) != before(1),
            word => is_listed("= { , ( ? : * return ! < > && | ;", word),
        }
    }

    /// Gives the labels that `__label__` declares names that no other block has.
    fn rename_local_labels(&mut self, index: usize) {
        let end = (index..self.pieces.len()).find(|at| self.text(*at) == ";").unwrap_or(index);
        let names: Vec<&str> = (index + 1..end).step_by(2).map(|at| self.text(at)).collect();
        self.erase(index..end + 1);
        let block = (0..index).rev().find(|open| self.closer(*open) > index);
        for at in end + 1..block.map_or(0, |open| self.closer(open)) {
            let before = self.text(at - 1);
            let is_label = before == "goto"
                || before == "&&" && self.expects_operand(at - 1)
                || self.text(at + 1) == ":" && is_listed("; { } : ) else do", before);
            if is_label && names.contains(&self.text(at)) {
                self.replace(at, format!("{}__{index}", mangled(self.text(at))));
            }
        }
    }

    fn assembly(&mut self, index: usize) {
        let is_qualifier =
            |at: &usize| matches!(self.text(*at).trim_matches('_'), "volatile" | "inline" | "goto");
        let open = (index + 1..).find(|at| !is_qualifier(at)).unwrap_or(index);
        if self.text(open) != "(" {
            return;
        }
        if (index..open).any(|at| self.text(at) == "goto") {
            self.erase(index..self.closer(open) + 1);
            self.replace(index, format!("{UNSUPPORTED}(\"asm goto\")"));
        } else {
            self.erase(index..open);
            self.replace(index, "__asm__");
        }
    }
}
