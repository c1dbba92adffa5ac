//! Rewrites the preprocessed source so that calls stand where bit-level operators stood.

use std::ops::Range;

use bwbv_cfg::{BitKind, Int, IntType, Map, Span};
use itertools::Itertools;

use crate::parse::ATOM_FUNCTION;
use crate::source_map::line_marker;
use crate::{Hoisted, SourceMap};

#[derive(Clone, Debug)]
pub struct Operand {
    pub(crate) span: Span,
    /// Its value, if that is constant and evaluating it does nothing else.
    pub constant: Option<Int>,
    pub(crate) has_effects: bool,
}

/// What a compound assignment assigns to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Variable,
    /// It may be a bit-field, which has no address.
    Member,
    Other,
}

/// One bit-level operator in the source.
#[derive(Clone, Debug)]
pub struct OperatorUse {
    pub kind: BitKind,
    pub ty: IntType,
    /// The C name of `ty`.
    pub type_name: String,
    pub operands: Vec<Operand>,
    pub(crate) span: Span,
    pub(crate) target: Option<Target>,
}

/// How the source declares a function.
#[derive(Clone, Debug)]
pub struct Declared {
    /// The C type of its result, if that is an integer.
    pub result: Option<String>,
    pub has_body: bool,
}

pub struct Operators {
    pub uses: Vec<OperatorUse>,
    pub functions: Map<String, Declared>,
}

/// The user's code, with its system headers as `#include` lines again.
pub struct Spliced {
    pub code: String,
    /// The user's `#define` and `#undef` lines, which `code` no longer needs.
    pub macros: String,
}

struct Splicer<'a, F> {
    map: &'a SourceMap,
    /// Sorted so that a use comes before those inside it.
    uses: std::iter::Peekable<std::vec::IntoIter<(Range<usize>, &'a OperatorUse)>>,
    function: F,
    temporaries: usize,
    edits: &'a [(Range<usize>, String)],
}

impl SourceMap {
    /// `function` names what to call for a use, with the operands that are not constants.
    pub fn spliced(
        &self,
        uses: &[OperatorUse],
        function: impl FnMut(&OperatorUse) -> Option<String>,
    ) -> Spliced {
        self.spliced_with(&Hoisted::default(), uses, function)
    }

    pub fn spliced_with(
        &self,
        Hoisted { edits, .. }: &Hoisted,
        uses: &[OperatorUse],
        function: impl FnMut(&OperatorUse) -> Option<String>,
    ) -> Spliced {
        // The atoms are no part of the program.
        let end = self
            .preprocessed
            .find(&format!("void {ATOM_FUNCTION}"))
            .unwrap_or(self.preprocessed.len());
        let located = uses
            .iter()
            .map(|one| (self.range(one.span), one))
            .unique_by(|(range, _)| range.clone());
        let uses = located
            .sorted_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)))
            .peekable();
        without_system_headers(
            &Splicer { map: self, uses, function, temporaries: 0, edits }.text(0..end),
        )
    }
}

impl<F: FnMut(&OperatorUse) -> Option<String>> Splicer<'_, F> {
    fn text(&mut self, range: Range<usize>) -> String {
        let whole = &self.map.preprocessed;
        let (mut text, mut copied) = (String::new(), range.start);
        while let Some((own, one)) = self.uses.next_if(|(own, _)| own.end <= range.end) {
            // A use that starts earlier lies in a constant operand, which is gone.
            if own.start >= copied
                && let Some(call) = self.call(one, &own)
            {
                text += &self.edited(copied..own.start);
                let needs_brackets = whole[own.start..].starts_with('(')
                    || text.ends_with(|c: char| c.is_alphanumeric() || c == '_');
                text += &if needs_brackets { format!("({call})") } else { call };
                copied = own.end;
            }
        }
        text + &self.edited(copied..range.end)
    }

    /// An insertion at the very start belongs to the range before.
    fn edited(&self, range: Range<usize>) -> String {
        let (mut text, mut copied) = (String::new(), range.start);
        let is_inside = |own: &Range<usize>| {
            range.start <= own.start && range.start < own.end && own.end <= range.end
        };
        for (own, new) in self.edits.iter().filter(|(own, _)| is_inside(own)) {
            text.extend([&self.map.preprocessed[copied..own.start], new]);
            copied = own.end;
        }
        text + &self.map.preprocessed[copied..range.end]
    }

    /// Arguments are evaluated in no fixed order, so operands that may interfere go through a temporary.
    fn call(&mut self, one: &OperatorUse, own: &Range<usize>) -> Option<String> {
        let varying =
            one.operands.iter().filter(|operand| operand.constant.is_none()).collect_vec();
        let has_effects = varying.iter().any(|operand| operand.has_effects);
        if has_effects && one.target == Some(Target::Member) {
            return None;
        }
        let is_nested = |operand: &&Operand| own.contains(&self.map.range(operand.span).start);
        let function = varying.iter().all(is_nested).then(|| (self.function)(one))??;
        let texts = varying.iter().map(|operand| {
            let text = self.text(self.map.range(operand.span));
            let text = text.lines().filter(|line| !line.starts_with('#')).map(str::trim).join(" ");
            if has_bare_comma(&text) { format!("({text})") } else { text }
        });
        let mut texts = texts.collect_vec();
        let mut temporary = |value: &mut String, ty: &str| {
            self.temporaries += 1;
            let name = format!("bwb_value{}", self.temporaries);
            format!("{ty} {name} = {};", std::mem::replace(value, name.clone()))
        };
        let mut before = Vec::new();
        if has_effects && one.target == Some(Target::Other) {
            let ty = format!("__typeof__({}) *", texts[0]);
            texts[0] = format!("&({})", texts[0]);
            before.push(temporary(&mut texts[0], &ty));
            texts[0].insert(0, '*');
        }
        if let ([left, right], true) = (&mut texts[..], has_effects) {
            let count_type = if one.kind.is_shift() { "long long" } else { &one.type_name };
            before.push(if one.target.is_some() {
                temporary(right, count_type)
            } else {
                temporary(left, &one.type_name)
            });
        }
        let assigned = one.target.map(|_| format!("{} = ", texts[0])).unwrap_or_default();
        let call = format!("{assigned}{function}({})", texts.join(", "));
        Some(if before.is_empty() { call } else { format!("({{ {} {call}; }})", before.join(" ")) })
    }
}

fn has_bare_comma(expression: &str) -> bool {
    let mut depth = 0;
    crate::lexer::tokens(expression).any(|token| {
        depth += i32::from(matches!(token.text, "(" | "[" | "{"))
            - i32::from(matches!(token.text, ")" | "]" | "}"));
        depth == 0 && token.text == ","
    })
}

fn self_naming_macro(line: &str) -> Option<&str> {
    let mut words = crate::lexer::tokens(line.strip_prefix("#define ")?).map(|token| token.text);
    let (name, rest) = (words.next()?, words.collect_vec());
    (rest.len() > 1 && rest.contains(&name)).then_some(name)
}

fn without_system_headers(text: &str) -> Spliced {
    let mut spliced = Spliced { code: String::new(), macros: String::new() };
    // For each file that is being included, whether it is the system's.
    let mut open: Vec<bool> = Vec::new();
    let (mut include, mut is_built_in) = (None, false);
    // A system's macro that names itself must not be expanded a second time.
    let mut undefined = String::new();
    for line in text.lines() {
        let is_own = matches!(line, "#undef _FORTIFY_SOURCE" | "#define __NO_INLINE__ 1");
        let is_hidden = is_built_in || open.contains(&true) || is_own;
        if !is_hidden && !line.starts_with('#') {
            spliced.code += &std::mem::take(&mut undefined);
        }
        if is_hidden && let Some(name) = self_naming_macro(line) {
            undefined += &format!("#undef {name}\n");
        }
        if !is_hidden && line.starts_with("#undef ") && !line.starts_with("#undef _") {
            spliced.code.extend([line, "\n"]);
        }
        let mut destination = &mut spliced.code;
        let mut kept = line;
        if let Some((_, file, flags)) = line_marker(line) {
            is_built_in = file == "<built-in>";
            if flags.contains('2') {
                open.pop();
            }
            if !flags.contains('1') {
                continue;
            }
            open.push(flags.contains('3'));
            let Some(directive) = include.take().filter(|_| flags.contains('3')) else { continue };
            kept = directive;
        } else if line.starts_with("#include") {
            include = Some(line);
            continue;
        } else if let Some(name) = line.strip_prefix("#define ").or(line.strip_prefix("#undef ")) {
            // These choose what the system's headers declare.
            if !name.starts_with('_') {
                destination = &mut spliced.macros;
            }
        }
        let is_spare =
            kept.trim().is_empty() && (destination.is_empty() || destination.ends_with("\n\n"));
        if !is_hidden && !is_spare {
            destination.extend([kept, "\n"]);
        }
    }
    spliced
}
