//! Rewrites the GNU and old C that `lang-c` rejects into C that it accepts, and enforces the limits
//! on nesting that keep its recursion within the stack.

use crate::lexer::{Kind, Token, tokens};

const DEEPEST_BRACKETS: usize = 256;
/// The most tokens in one expression or `else if` chain, not counting closed brackets.
const LONGEST_CHAIN: usize = 30_000;

/// The attributes that can change what a program does. The others are dropped.
const MEANINGFUL: [&str; 10] = [
    "packed",
    "aligned",
    "mode",
    "noreturn",
    "cleanup",
    "constructor",
    "destructor",
    "alias",
    "vector_size",
    "scalar_storage_order",
];
const QUALIFIERS: [&str; 7] =
    ["static", "extern", "const", "volatile", "register", "auto", "inline"];
const TYPE_WORDS: [&str; 17] = [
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
];

/// The attribute that `#pragma pack` becomes.
pub const PACK: &str = "bwbv_pack";
/// The attribute that marks `__auto_type`.
pub const INFERRED: &str = "bwbv_inferred";
/// The middle operand of `a ?: b`.
pub const OMITTED: &str = "__bwbv_omitted";
/// Calls of this function stand for statements that are not modelled. Its argument names them.
pub const UNSUPPORTED: &str = "__bwbv_unsupported";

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

/// For each opening bracket, the index of its partner.
fn match_brackets(tokens: &[Token]) -> Result<Vec<usize>, Problem> {
    let mut closers = vec![0; tokens.len()];
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut chain = 0;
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
        if token.kind == Kind::Directive {
            chain -= 1;
        } else if matches!(token.text, ";" | "," | "}") && !continues {
            chain = open.last().map_or(0, |(_, outer)| *outer);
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
                self.track_packing(directive);
                self.replace(index, "");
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
                self.replace(index, "\"function\"")
            }
            "?" if self.text(next) == ":" => self.replace(index, format!("? {OMITTED} ")),
            ":" if self.text(next) == "}" => self.replace(index, ":;"),
            "__label__" => {
                let end = (index..self.tokens.len()).find(|i| self.text(*i) == ";")?;
                self.replace_all(index, end, "");
            }
            "goto" if self.text(next) == "*" => {
                self.replace_all(index, next, format!("{UNSUPPORTED}(\"a computed goto\"), "));
            }
            "&" if self.text(next) == "&"
                && self.tokens[next].start == self.tokens[index].end() =>
            {
                let before = self.text(index.wrapping_sub(1));
                if matches!(before, "=" | "{" | "," | "(" | "?" | ":")
                    && next + 1 < self.tokens.len()
                {
                    self.replace_all(
                        index,
                        next + 1,
                        format!("{UNSUPPORTED}(\"the address of a label\")"),
                    );
                }
            }
            "asm" | "__asm" | "__asm__" => self.assembly(index),
            "_Alignof" | "__alignof" | "__alignof__" if self.text(next) == "(" => {
                self.wrap_in_typeof(next, self.closers[next], "(typeof(", "))");
            }
            "__builtin_types_compatible_p" if self.text(next) == "(" => {
                let comma = self.top_level(next).find(|i| self.text(*i) == ",")?;
                self.wrap_in_typeof(next, self.closers[next], "((typeof(", ")*)0)");
                self.replace(comma, ")*)0, (typeof(");
            }
            _ => {}
        }
        None
    }

    fn wrap_in_typeof(&mut self, open: usize, close: usize, before: &str, after: &str) {
        self.replace(open, before);
        self.replace(close, after);
    }

    /// The tokens between a bracket and its partner that no inner bracket holds.
    fn top_level(&self, open: usize) -> impl Iterator<Item = usize> {
        let successor = |index: &usize| Some(self.closers[*index].max(*index) + 1);
        std::iter::successors(Some(open + 1), successor)
            .take_while(move |index| *index < self.closers[open])
    }

    fn meaningful_attributes(&self, open: usize) -> String {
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
                MEANINGFUL.contains(&name).then(|| format!(" __attribute__(({name}{arguments})) "))
            });
        kept.collect()
    }

    fn record(&mut self, mut index: usize) -> Option<(usize, String)> {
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

    fn track_packing(&mut self, directive: &str) {
        let words: Vec<&str> =
            tokens(&directive[1..]).filter(|t| t.kind == Kind::Word).map(|t| t.text).collect();
        let ["pragma", "pack", arguments @ ..] = words.as_slice() else { return };
        let current = self.packing.last().copied().flatten();
        let alignment = arguments.iter().find_map(|word| word.parse().ok());
        if arguments.first() != Some(&"push") {
            self.packing.pop();
        }
        match arguments.first() {
            Some(&"pop") => {}
            Some(&"push") => self.packing.push(alignment.or(current)),
            _ => self.packing.push(alignment),
        }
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
        } else {
            self.replace_all(index, open - 1, "__asm__");
        }
    }

    /// Finds declarations without a type, such as `main() {` and `static count = 0;`.
    fn add_implicit_ints(&mut self) {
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
}
