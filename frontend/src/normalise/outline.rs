//! Follows declarations and statements just far enough to mend what depends on their shape: a
//! missing `int`, a label before a declaration, a nested function, attributes before a tag.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::attributes::is_listed;
use super::editor::Editor;
use super::names::mangled;
use super::pragmas::Pragmas;
use super::{Definition, NESTED, OMITTED, PACK, SHADOW, UNDERLYING};

const QUALIFIERS: &str = "typedef static extern auto register const volatile restrict inline \
    _Noreturn _Thread_local __thread _Atomic __const __const__ __volatile __volatile__ \
    __restrict __restrict__ __inline __inline__ _Nullable _Nonnull _Null_unspecified __flash __memx";
const TYPE_WORDS: &str = "void char short int long float double signed unsigned _Bool _Complex \
    __complex __complex__ __signed __signed__ __int128 __int128_t __uint128_t __int24 __uint24 \
    __auto_type __builtin_va_list __float80 __float128 __fp16 __bf16 _Float16 _Float32 _Float64 \
    _Float128 _Float32x _Float64x _Float128x _Decimal32 _Decimal64 _Decimal128";
/// Each of these is a type together with the brackets after it.
const TYPE_OPERATORS: &str = "typeof __typeof __typeof__ _Atomic _BitInt _ExtInt";

#[derive(Clone, Copy, PartialEq)]
enum Level {
    File,
    Block,
    Record,
}

pub struct Outline<'e, 'a> {
    editor: &'e mut Editor<'a>,
    pragmas: &'e Pragmas,
    /// For each open scope, whether each of its names is that of a type.
    scopes: Vec<FxHashMap<&'a str, bool>>,
    /// The keyword and the brace of each definition in the current declaration.
    pending: Vec<(usize, usize)>,
    definitions: FxHashMap<usize, Definition>,
}

struct Specifiers {
    end: usize,
    /// Whether they have more than attributes.
    are_present: bool,
    is_typedef: bool,
}

impl<'e, 'a> Outline<'e, 'a> {
    /// Returns the definitions of structs, unions and enums, by the offsets of their keywords.
    pub fn mend(editor: &'e mut Editor<'a>, pragmas: &'e Pragmas) -> FxHashMap<usize, Definition> {
        let scopes = vec![FxHashMap::default()];
        let mut this = Self {
            editor,
            pragmas,
            scopes,
            pending: Vec::new(),
            definitions: FxHashMap::default(),
        };
        let mut index = 0;
        while index < this.editor.pieces.len() {
            index = this.at_file_scope(index);
        }
        this.definitions
    }

    fn text(&self, index: usize) -> &'a str {
        self.editor.text(index)
    }

    fn is_type(&self, name: &str) -> bool {
        self.scopes.iter().rev().find_map(|scope| scope.get(name)) == Some(&true)
    }

    /// This and the methods like it return the index of the token after what they have read.
    fn at_file_scope(&mut self, index: usize) -> usize {
        let after = self.editor.closer(index + 1) + 1;
        match self.text(index) {
            // The body of a K&R definition.
            "{" => self.block(index, &[]),
            // The symbols that it defines have no body here.
            "asm" | "__asm" | "__asm__" if self.text(after) == ";" => {
                let pieces = (index + 2..after - 1).map(|at| self.text(at).trim_matches('"'));
                let text = pieces.collect::<String>().replace("\\n", "\n").replace("\\t", " ");
                self.editor.notes.assembly.push((self.editor.pieces[index].start, text));
                self.editor.erase(index..after + 1);
                after + 1
            }
            _ => self.declaration(index, Level::File).max(index + 1),
        }
    }

    /// The parser does not know that a function's parameters hide types, unless its body says so.
    fn block(&mut self, open: usize, hidden: &[&'a str]) -> usize {
        for name in hidden {
            let declaration = format!("int __attribute__(({SHADOW})) {};", mangled(name));
            self.editor.put_after(open, &declaration);
        }
        let outer = std::mem::take(&mut self.pending);
        self.scopes.push(hidden.iter().map(|name| (*name, false)).collect());
        let (mut index, close) = (open + 1, self.editor.closer(open));
        while index < close {
            index = self.statement(index, true).max(index + 1);
        }
        self.scopes.pop();
        self.pending = outer;
        close + 1
    }

    fn statement(&mut self, start: usize, is_in_block: bool) -> usize {
        let index = self.editor.after_attributes(start);
        let colon = match self.text(index) {
            "{" => return self.block(index, &[]),
            keyword @ ("if" | "while" | "for" | "switch") if self.text(index + 1) == "(" => {
                let body = self.brackets(index + 1);
                let end = self.statement(body, false);
                let has_else = keyword == "if" && self.text(end) == "else";
                return if has_else { self.statement(end + 1, false) } else { end };
            }
            "do" => {
                let test = self.statement(index + 1, false);
                return self.rest(test, None);
            }
            "case" => self.colon_of_case(index),
            _ if self.editor.is_name(index) && self.text(index + 1) == ":" => index + 1,
            _ => return self.declaration(start, Level::Block),
        };
        if !is_in_block {
            return self.statement(colon + 1, false);
        }
        // A declaration or the end of the block may follow.
        self.editor.put_after(colon, ";");
        colon + 1
    }

    fn colon_of_case(&self, mut index: usize) -> usize {
        let mut questions = 0;
        loop {
            match self.text(index) {
                "?" => questions += 1,
                ":" if questions > 0 => questions -= 1,
                ":" | ";" | "}" | "" => return index,
                _ => {}
            }
            index = self.editor.closer(index) + 1;
        }
    }

    /// Reads a declaration, or in a block also another statement that ends in `;`.
    fn declaration(&mut self, start: usize, level: Level) -> usize {
        let count = self.pending.len();
        let specifiers = self.specifiers(start, level == Level::File);
        let is_anonymous_member = level == Level::Record && self.text(specifiers.end) == ";";
        if is_anonymous_member {
            // A tag would take its members away from the record around it.
            self.pending.pop_if(|(keyword, _)| *keyword >= start);
        }
        let declares = (specifiers.are_present && level != Level::Record).then_some(&specifiers);
        let end = self.rest(specifiers.end, declares);
        if level != Level::Record {
            for (keyword, brace) in self.pending.split_off(count) {
                let Some(last) = self.editor.pieces.get(end - 1).filter(|last| last.text == ";")
                else {
                    break;
                };
                let (brace, end) = (self.editor.pieces[brace].start, last.end);
                self.definitions
                    .insert(self.editor.pieces[keyword].start, Definition { brace, end });
            }
        }
        end
    }

    fn specifiers(&mut self, start: usize, are_needed: bool) -> Specifiers {
        let (mut index, mut has_type, mut has_qualifier) = (start, false, false);
        let mut is_typedef = false;
        loop {
            index = self.editor.after_attributes(index);
            let (word, has_brackets) = (self.text(index), self.text(index + 1) == "(");
            let is_type_name = !has_type && self.is_type(word);
            index = match word {
                "__extension__" => index + 1,
                "_Alignas" if has_brackets => self.brackets(index + 1),
                "struct" | "union" | "enum" => {
                    has_type = true;
                    self.record(index)
                }
                _ if has_brackets && is_listed(TYPE_OPERATORS, word) => {
                    has_type = true;
                    self.brackets(index + 1)
                }
                _ if is_listed(QUALIFIERS, word) => {
                    (has_qualifier, is_typedef) = (true, is_typedef || word == "typedef");
                    index + 1
                }
                _ if is_type_name || is_listed(TYPE_WORDS, word) => {
                    has_type = true;
                    index + 1
                }
                _ => break,
            };
        }
        // Of two names in a row, the first is more likely a type that was never declared.
        let is_declarator = match self.text(index) {
            "_Static_assert" => false,
            "*" | "(" | ")" => true,
            _ if self.editor.is_name(index) => {
                let next = self.editor.after_attributes(index + 1);
                !self.editor.is_name(next) && self.text(next) != "*"
            }
            _ => false,
        };
        let lacks_int = !has_type && (has_qualifier || are_needed) && is_declarator;
        if lacks_int {
            self.editor.put_before(index, " int ");
        }
        Specifiers { end: index, are_present: has_type || lacks_int, is_typedef }
    }

    /// Reads up to a `;`, or to the end of a function's body.
    fn rest(&mut self, mut index: usize, declares: Option<&Specifiers>) -> usize {
        let (mut name, mut is_initialiser) = (None, false);
        let mut start = index;
        loop {
            if let Some(specifiers) = declares.filter(|_| index == start) {
                name = self.declared_name(index);
                let (text, scope) = (name.map(|name| self.text(name)), self.scopes.last_mut());
                scope.zip(text).map(|(scope, text)| scope.insert(text, specifiers.is_typedef));
            }
            match self.text(index) {
                ";" => return index + 1,
                "}" | "" => return index,
                "," => (start, is_initialiser) = (index + 1, false),
                "=" => is_initialiser = true,
                "{" if declares.is_some() && !is_initialiser => return self.body(index, name),
                _ => {}
            }
            index = self.part(index);
        }
    }

    fn declared_name(&self, mut index: usize) -> Option<usize> {
        loop {
            index = self.editor.after_attributes(index);
            match self.text(index) {
                word if matches!(word, "*" | "(") || is_listed(QUALIFIERS, word) => index += 1,
                _ => return self.editor.is_name(index).then_some(index),
            }
        }
    }

    /// A nested function becomes a declaration, and its body a block that is never entered.
    fn body(&mut self, open: usize, name: Option<usize>) -> usize {
        if self.scopes.len() > 1 {
            self.editor.put_after(open - 1, &format!(" __attribute__(({NESTED})); if ({NESTED})"));
        }
        let list = name.and_then(|name| (name..open).find(|index| self.text(*index) == "("));
        let parameters = list.map(|list| self.editor.items(list)).unwrap_or_default();
        let hidden: Vec<&str> = parameters.into_iter().filter_map(|own| self.hidden(own)).collect();
        self.block(open, &hidden)
    }

    /// The name of a parameter, if it is that of a type.
    fn hidden(&self, parameter: Range<usize>) -> Option<&'a str> {
        let (mut index, mut has_type) = (parameter.start, false);
        loop {
            index = self.editor.after_attributes(index);
            match self.text(index) {
                "struct" | "union" | "enum" => (index, has_type) = (index + 1, true),
                word if is_listed(QUALIFIERS, word) => {}
                word if is_listed(TYPE_WORDS, word) || !has_type && self.is_type(word) => {
                    has_type = true
                }
                _ => break,
            }
            index += 1;
        }
        // In `int (T)`, the name is the type of a function's parameter.
        let name = self.declared_name(index).filter(|name| self.text(name - 1) != "(")?;
        Some(self.text(name)).filter(|text| parameter.contains(&name) && self.is_type(text))
    }

    /// Reads one token of an expression or declarator, with all that belongs to it.
    fn part(&mut self, index: usize) -> usize {
        match self.text(index) {
            _ if let Some(end) = self.editor.after_attribute(index) => end,
            // The parser wants a value in a compound literal.
            "{" if self.text(index + 1) == "}" && index > 0 && self.text(index - 1) == ")" => {
                self.editor.put_after(index, &format!("\"{OMITTED}\""));
                index + 2
            }
            "(" | "[" | "{" => self.brackets(index),
            "struct" | "union" | "enum" => self.record(index),
            _ => index + 1,
        }
    }

    fn brackets(&mut self, open: usize) -> usize {
        let (mut index, close) = (open + 1, self.editor.closer(open));
        let is_round = self.text(open) == "(";
        if is_round && self.text(index) == "{" {
            index = self.block(index, &[]);
        }
        // What is defined in brackets may be out of scope after the declaration.
        let count = self.pending.len();
        while index < close {
            let starts_item = is_round && matches!(self.text(index - 1), "(" | ",");
            index = match self.text(index) {
                word if starts_item && is_listed(QUALIFIERS, word) => {
                    self.specifiers(index, false).end
                }
                _ => self.part(index),
            };
        }
        self.pending.truncate(count);
        close + 1
    }

    /// The parser takes the attributes of a struct, union or enum only after its body.
    fn record(&mut self, keyword: usize) -> usize {
        let tag = self.editor.after_attributes(keyword + 1);
        let mut attributes = self.editor.cut(keyword + 1..tag);
        let mut brace = tag + usize::from(self.editor.is_name(tag));
        let is_enum = self.text(keyword) == "enum";
        if is_enum && self.text(brace) == ":" {
            let end = (brace + 1..).find(|index| !self.editor.is_name(*index)).unwrap_or(brace);
            if self.text(end) == "{" {
                let underlying = self.editor.cut(brace + 1..end);
                attributes += &format!(" __attribute__(({UNDERLYING}(sizeof({underlying}))))");
                self.editor.erase(brace..end);
                brace = end;
            }
        }
        if self.text(brace) != "{" {
            return brace;
        }
        let close = self.editor.closer(brace);
        let [first, last] =
            [brace, close].map(|index| self.pragmas.packing_at(self.editor.pieces[index].start));
        if (first, last) != (0, 0) {
            attributes += &format!(" __attribute__(({PACK}({first}, {last})))");
        }
        self.editor.put_first_after(close, &(attributes + " "));
        let mut index = if is_enum { self.brackets(brace) } else { brace + 1 };
        while index < close {
            index = self.declaration(index, Level::Record).max(index + 1);
        }
        self.pending.push((keyword, brace));
        close + 1
    }
}
