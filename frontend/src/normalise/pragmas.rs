//! A pragma is modelled, or known to be harmless, or else reported.

use super::attributes::{MEANINGFUL_OPTIONS, is_listed};
use crate::lexer::{Kind, Token, tokens};

const HARMLESS: &str = "STDC comment endregion ident mark merger message nounroll once \
    pop_macro push_macro region unroll warning";
/// These follow `GCC` or `clang`.
const HARMLESS_OF_COMPILER: &str = "assume_nonnull dependency deprecated diagnostic error final \
    fp ivdep loop novector optimize poison pop_options push_options reset_options system_header \
    target unroll visibility warning";

/// A pragma that is neither harmless nor modelled.
#[derive(Clone, Debug)]
pub struct Pragma {
    pub offset: usize,
    pub words: Vec<String>,
    /// It is a `pack` whose alignment may be a macro, which only clang expands.
    pub is_for_clang: bool,
}

#[derive(Default)]
pub struct Pragmas {
    /// From each offset on, the largest alignment that `#pragma pack` allows; 0 for any.
    packings: Vec<(usize, u64)>,
    pub others: Vec<Pragma>,
}

impl Pragmas {
    pub fn read(directives: &[Token]) -> Self {
        let (mut this, mut stack) = (Self::default(), Vec::new());
        for directive in directives {
            let Some(text) = directive.text[1..].trim_start().strip_prefix("pragma") else {
                continue;
            };
            let words = tokens(text).filter(|token| token.kind == Kind::Word);
            let words: Vec<&str> = words.map(|token| token.text).collect();
            let changes_meaning = MEANINGFUL_OPTIONS.iter().any(|option| text.contains(option));
            match words[..] {
                [] => {}
                ["pack", ref arguments @ ..] => {
                    if let [last] | ["push", .., last] = arguments
                        && !is_listed("push pop show", last)
                        && !last.starts_with(|c: char| c.is_ascii_digit())
                    {
                        let words = vec!["pack".into(), (*last).into()];
                        this.others.push(Pragma {
                            offset: directive.start,
                            words,
                            is_for_clang: true,
                        });
                    }
                    let packing = packed(this.packing_at(usize::MAX), arguments, &mut stack);
                    this.packings.extend(packing.map(|packing| (directive.start, packing)));
                }
                ["GCC" | "clang", name, ..]
                    if is_listed(HARMLESS_OF_COMPILER, name)
                        && !(name == "optimize" && changes_meaning) => {}
                [name, ..] if is_listed(HARMLESS, name) => {}
                _ => {
                    let words = words.into_iter().map(Into::into).collect();
                    this.others.push(Pragma {
                        offset: directive.start,
                        words,
                        is_for_clang: false,
                    });
                }
            }
        }
        this
    }

    pub fn packing_at(&self, offset: usize) -> u64 {
        let count = self.packings.partition_point(|(start, _)| *start < offset);
        self.packings[..count].last().map_or(0, |(_, packing)| *packing)
    }
}

/// The packing after `#pragma pack`, as gcc has it; none if gcc ignores the pragma.
fn packed<'a>(
    current: u64,
    arguments: &[&'a str],
    stack: &mut Vec<(Option<&'a str>, u64)>,
) -> Option<u64> {
    let is_number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit());
    let alignment = match arguments.iter().copied().find(is_number) {
        Some(number) => {
            let digits = number.trim_end_matches(['u', 'U', 'l', 'L']);
            let (digits, radix) = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
                Some(digits) => (digits, 16),
                None => (digits, if digits.starts_with('0') { 8 } else { 10 }),
            };
            let value = u64::from_str_radix(digits, radix).ok();
            Some(value.filter(|bytes| [0, 1, 2, 4, 8, 16].contains(bytes))?)
        }
        None => None,
    };
    let name = arguments.iter().skip(1).copied().find(|word| !is_number(word));
    match arguments {
        [] => Some(0),
        ["push", ..] => {
            stack.push((name, current));
            Some(alignment.unwrap_or(current))
        }
        ["pop", ..] if alignment.is_none() => {
            if let Some(named) = stack.iter().rposition(|(own, _)| name.is_some() && *own == name) {
                stack.truncate(named + 1);
            }
            Some(stack.pop()?.1)
        }
        [_] => alignment,
        _ => None,
    }
}
