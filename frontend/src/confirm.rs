//! Has the compiler confirm the layouts and constants that a translation rests on.
//!
//! Each becomes a static assertion in the preprocessed text, which the compiler then reads.

use std::ops::Range;

use bwbv_cfg::{Int, Span};
use itertools::Itertools;

use crate::Parsed;
use crate::error::{Error, Result};
use crate::lexer::{Kind, tokens};
use crate::parse::Unit;

const MARK: &str = "bwbv claim ";
/// Starts an assertion inside an expression, whose type and value stay as they are.
const BEFORE_CONDITION: &str = "__builtin_choose_expr(sizeof(struct { char c; _Static_assert((";
/// In a claim about a type, this stands for its name.
pub const THE_TYPE: &str = "@";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The expression has this value, of the C type named.
    Value { span: Span, value: Int, ty: String },
    /// Where this expression stands, a condition about it holds, which is C.
    Holds { span: Span, condition: String },
    /// The struct, union or enum that is defined here meets these conditions, which are C.
    Type { span: Span, conditions: Vec<String> },
}

/// A constant as C, of a type that holds it.
pub fn literal(value: &Int) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => format!("(-{}LL - 1)", i64::MAX),
        Ok(_) => format!("{value}LL"),
        Err(_) => format!("{value}ULL"),
    }
}

fn assertion(condition: &str, number: usize) -> String {
    format!(" _Static_assert({condition}, \"{MARK}{number}.\");")
}

impl Parsed {
    /// A claim that the compiler denies is an [`Error::Unsupported`], and a `_Static_assert` of the
    /// source that fails is an [`Error::Invalid`]. Other errors are not the compiler's to judge
    /// here, since published tasks have some.
    pub fn confirm(&self, claims: &[Claim]) -> Result<()> {
        self.units.iter().try_for_each(|unit| self.confirm_in(unit, claims))
    }

    fn confirm_in(&self, unit: &Unit, claims: &[Claim]) -> Result<()> {
        let Some(reader) = &unit.reader else { return Ok(()) };
        let edits = claims.iter().enumerate().filter_map(|(number, claim)| {
            let (Claim::Value { span, .. } | Claim::Holds { span, .. } | Claim::Type { span, .. }) =
                claim;
            let range = self.map.range(*span);
            let range = range.start.checked_sub(unit.text.start)?..range.end - unit.text.start;
            (range.end <= unit.text.len()).then(|| self.edits(unit, range, claim, number))?
        });
        let edits = edits.flatten().sorted_by_key(|(offset, _)| *offset).collect_vec();
        if edits.is_empty() && unit.notes.static_assertions.is_empty() {
            return Ok(());
        }
        let original = &self.map.preprocessed[unit.text.clone()];
        let (mut text, mut copied) = (String::new(), 0);
        for (offset, insertion) in edits {
            text.extend([&original[copied..offset], &insertion]);
            copied = offset;
        }
        text += &original[copied..];
        let is_code = |line: &&str| !line.starts_with('#') || line.starts_with("#pragma");
        let text = text.lines().map(|line| Some(line).filter(is_code).unwrap_or("")).join("\n");
        let flags = reader.flags.iter().filter(|flag| crate::compilation::bears_on_target(flag));
        let failures =
            reader.invocation.failed_assertions(flags.cloned(), reader.dialect.is_clang, text)?;
        let claim_of = |message: &str| {
            let number = message.rsplit_once(MARK)?.1.split_once('.')?.0;
            claims.get(number.parse::<usize>().ok()?)
        };
        if let Some((line, message)) = failures.iter().find(|(_, own)| claim_of(own).is_none()) {
            let start: usize = original.split_inclusive('\n').take(*line).map(str::len).sum();
            let own = unit.notes.static_assertions.iter().find(|offset| **offset >= start);
            let is_on_line = |offset: &&usize| !original[start..**offset].contains('\n');
            let offset = unit.text.start + own.filter(is_on_line).unwrap_or(&start);
            return Err(Error::invalid(message, self.map.locate(offset)));
        }
        let (what, span) = match failures.iter().find_map(|(_, message)| claim_of(message)) {
            Some(Claim::Value { span, .. }) => {
                (format!("the value of `{}`", self.map.quote(*span)), span)
            }
            Some(Claim::Holds { span, .. }) => {
                (format!("the types in `{}`", self.map.quote(*span)), span)
            }
            Some(Claim::Type { span, .. }) => {
                ("the layout or the values of this type".into(), span)
            }
            None => return Ok(()),
        };
        let message = format!("the compiler disagrees with bwbv about {what}");
        Err(Error::Unsupported(crate::Diagnostic::new(message, self.map.start(*span)).into()))
    }

    /// What to insert where; none if the claim has no place of its own in the text.
    fn edits(
        &self,
        unit: &Unit,
        range: Range<usize>,
        claim: &Claim,
        number: usize,
    ) -> Option<[(usize, String); 2]> {
        let text = &self.map.preprocessed[unit.text.clone()];
        let mut words = tokens(&text[range.clone()]).filter(|own| own.kind != Kind::Directive);
        let keyword = words.next()?.text;
        match claim {
            Claim::Value { value, ty, .. } => {
                let is_operator =
                    matches!(keyword, "sizeof" | "_Alignof") || keyword.starts_with("__");
                let value = literal(value);
                let after = format!(") == {value}, \"{MARK}{number}.\"); }}), ({ty}){value}, 0)");
                is_operator.then(|| [(range.start, BEFORE_CONDITION.into()), (range.end, after)])
            }
            Claim::Holds { condition, .. } => {
                let before = format!("{BEFORE_CONDITION}{condition}), \"{MARK}{number}.\"); }}), ");
                Some([(range.start, before), (range.end, ", 0)".into())])
            }
            Claim::Type { conditions, .. } => {
                let definition = unit.notes.definitions.get(&range.start)?;
                let head = tokens(&text[range.start + keyword.len()..definition.brace]);
                let head = head.take_while(|token| token.text != ":").collect_vec();
                let tag = head.iter().rfind(|token| token.kind != Kind::Directive);
                let tag = tag.filter(|token| token.kind == Kind::Word).map(|token| token.text);
                let new =
                    if tag.is_none() { format!(" __bwbv_tag{number} ") } else { String::new() };
                let name = format!("{keyword} {}", tag.unwrap_or(&new));
                let checks =
                    conditions.iter().map(|own| assertion(&own.replace(THE_TYPE, &name), number));
                let at = range.start + keyword.len() + head.last().map_or(0, |last| last.end());
                let checks = checks.collect();
                Some([(at, new), (definition.end, checks)])
            }
        }
    }
}
