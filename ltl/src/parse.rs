//! The syntax of formulas, in which atoms may be bare C expressions.

use std::str::FromStr;

use crate::{Formula, Property};

use crate::syntax::{Syntax, joined, prefixed};

const LONGEST_TEXT: usize = 20_000;
const DEEPEST_NESTING: usize = 200;
/// Counted after `<->` and `W` are written out.
const LARGEST_FORMULA: usize = 2_000;
const MOST_ATOMS: usize = 64;

const SYMBOLS: [&str; 16] = [
    "<==>", "==>", "<->", "->", "<>", "[]", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "++",
    "--",
];
const CONNECTIVES: [&str; 6] = ["<==>", "<->", "==>", "->", "||", "&&"];
const TEMPORAL_INFIXES: [&str; 4] = ["U", "W", "WU", "R"];
const C_INFIXES: [&str; 21] = [
    "==", "!=", "<=", ">=", "<", ">", "<<", ">>", "+", "-", "*", "/", "%", "&", "|", "^", "?", ":",
    ".", "[", "=",
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    pub message: String,
    /// In bytes.
    pub offset: usize,
}

type Result<T> = std::result::Result<T, SyntaxError>;

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    start: usize,
}

impl Token<'_> {
    fn end(self) -> usize {
        self.start + self.text.len()
    }

    fn is_word(self) -> bool {
        self.text.starts_with(is_word_character)
    }

    fn is_name(self) -> bool {
        self.is_word() && !self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

fn is_prefix_run(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| "GFX".contains(letter))
}

fn tokenize(text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let length = match first {
            '"' | '\'' => {
                let mut escaped = false;
                let closes = |character| {
                    let is_literal = escaped;
                    escaped = !is_literal && character == '\\';
                    !is_literal && character == first
                };
                let end = rest[1..].find(closes);
                end.ok_or(SyntaxError {
                    message: "this quote is never closed".into(),
                    offset: start,
                })? + 2
            }
            _ if is_word_character(first) => {
                let word = &rest[..rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())];
                let is_call = rest[word.len()..].trim_start().starts_with('(');
                word.strip_suffix("AP")
                    .filter(|run| is_call && is_prefix_run(run))
                    .unwrap_or(word)
                    .len()
            }
            _ => SYMBOLS
                .iter()
                .find(|symbol| rest.starts_with(**symbol))
                .map_or(first.len_utf8(), |symbol| symbol.len()),
        };
        tokens.push(Token { text: &rest[..length], start });
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

impl FromStr for Property {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map(|(property, _)| property)
    }
}

impl FromStr for Syntax {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map(|(_, syntax)| syntax)
    }
}

fn parse(text: &str) -> Result<(Property, Syntax)> {
    if text.len() > LONGEST_TEXT {
        return Err(SyntaxError {
            message: format!("the formula is longer than the limit of {LONGEST_TEXT} bytes"),
            offset: 0,
        });
    }
    let mut parser = Parser { text, tokens: tokenize(text)?, next: 0, depth: 0, atoms: Vec::new() };
    let (formula, syntax) = parser.infix(0)?;
    match parser.token(parser.next).text {
        "" => Ok((Property { formula, atoms: parser.atoms }, syntax)),
        surplus => parser.error(&format!("expected an operator or the end, not `{surplus}`")),
    }
}

type Both = (Formula, Syntax);

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    atoms: Vec<String>,
}

impl<'a> Parser<'a> {
    /// Past the end, an empty token.
    fn token(&self, index: usize) -> Token<'a> {
        self.tokens.get(index).copied().unwrap_or(Token { text: "", start: self.text.len() })
    }

    fn error<T>(&self, message: &str) -> Result<T> {
        Err(SyntaxError { message: message.into(), offset: self.token(self.next).start })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Both>) -> Result<Both> {
        if self.depth >= DEEPEST_NESTING {
            return self
                .error(&format!("the formula nests deeper than the limit of {DEEPEST_NESTING}"));
        }
        self.depth += 1;
        let formula = parse(self)?;
        self.depth -= 1;
        self.within_size(formula)
    }

    fn within_size(&self, formula: Both) -> Result<Both> {
        if formula.0.size() > LARGEST_FORMULA {
            return self.error(&format!(
                "the formula has more than the limit of {LARGEST_FORMULA} operators and atoms"
            ));
        }
        Ok(formula)
    }

    /// Precedence climbing over the operators that bind at least as tightly as `least`.
    fn infix(&mut self, least: u8) -> Result<Both> {
        let mut left = self.prefix()?;
        loop {
            let (level, to_the_right, operator) = match self.token(self.next).text {
                "<==>" | "<->" => (0, false, "<==>"),
                "==>" | "->" => (1, true, "==>"),
                "||" => (2, false, "||"),
                "&&" => (3, false, "&&"),
                "U" => (4, true, "U"),
                "W" | "WU" => (4, true, "WU"),
                "R" => (4, true, "R"),
                _ => return Ok(left),
            };
            if level < least {
                return Ok(left);
            }
            self.next += 1;
            let right = self.nested(|this| this.infix(level + u8::from(!to_the_right)))?;
            let syntax = Syntax::Infix(operator, left.1.into(), right.1.into());
            left = self.within_size((joined(operator, left.0, right.0), syntax))?;
        }
    }

    fn prefix(&mut self) -> Result<Both> {
        let operators = match self.token(self.next).text {
            "[]" => "G",
            "<>" => "F",
            "!" => "!",
            run if is_prefix_run(run) && self.starts_operand(self.next + 1) => run,
            _ => return self.primary(),
        };
        self.next += 1;
        let mut formula = self.nested(Self::prefix)?;
        for operator in operators.chars().rev() {
            let operator = match operator {
                'G' => "[]",
                'F' => "<>",
                'X' => "X",
                _ => "!",
            };
            let syntax = Syntax::Prefix(operator, formula.1.into());
            formula = self.within_size((prefixed(operator, formula.0), syntax))?;
        }
        Ok(formula)
    }

    /// Tells the operator in `X p` from the variable in `X > 0` or `X U p`.
    fn starts_operand(&self, index: usize) -> bool {
        let token = self.token(index);
        match token.text {
            "-" | "+" | "*" | "&" => {
                self.token(index - 1).end() < token.start
                    && token.end() == self.token(index + 1).start
            }
            infix if TEMPORAL_INFIXES.contains(&infix) => {
                let after = self.token(index + 1).text;
                C_INFIXES.contains(&after)
                    || CONNECTIVES.contains(&after)
                    || matches!(after, "" | ")")
            }
            "(" | "!" | "~" | "[]" | "<>" => true,
            text => token.is_word() || text.starts_with(['"', '\'']),
        }
    }

    /// The index of the partner of an opening bracket.
    fn closer(&self, open: usize) -> Result<usize> {
        let mut depth = 0;
        let closes = |index: &usize| {
            depth += match self.tokens[*index].text {
                "(" | "[" => 1,
                ")" | "]" => -1,
                _ => 0,
            };
            depth == 0
        };
        let message = format!("this `{}` is never closed", self.token(open).text);
        (open..self.tokens.len())
            .find(closes)
            .ok_or(SyntaxError { message, offset: self.token(open).start })
    }

    fn primary(&mut self) -> Result<Both> {
        let first = self.token(self.next);
        if let Some(quoted) = first.text.strip_prefix('"') {
            let atom = self.atom(&quoted[..quoted.len() - 1]);
            self.next += 1;
            return atom;
        }
        if first.text == "AP" && self.token(self.next + 1).text == "(" {
            let close = self.closer(self.next + 1)?;
            let atom =
                self.atom(&self.text[self.token(self.next + 1).end()..self.token(close).start]);
            self.next = close + 1;
            return atom;
        }
        if first.text == "(" && !self.opens_c_expression(self.next)? {
            self.next += 1;
            let inner = self.nested(|this| this.infix(0))?;
            return match self.token(self.next).text {
                ")" => {
                    self.next += 1;
                    Ok(inner)
                }
                surplus => self.error(&format!("expected an operator or `)`, not `{surplus}`")),
            };
        }
        self.bare_atom()
    }

    /// Whether the bracket starts C, as in `(x & 1) == 0`, `(int)c` or `(a ? b : c)`.
    fn opens_c_expression(&self, open: usize) -> Result<bool> {
        let close = self.closer(open)?;
        let after = self.token(close + 1);
        let is_cast = (after.is_word() || matches!(after.text, "(" | "~"))
            && !TEMPORAL_INFIXES.contains(&after.text)
            && self.is_type(open);
        let mut index = open + 1;
        while index < close && self.token(index).text != "?" {
            index = 1 + if matches!(self.token(index).text, "(" | "[") {
                self.closer(index)?
            } else {
                index
            };
        }
        let is_member = after.text == "->" && self.is_member_arrow(close + 1);
        Ok(C_INFIXES.contains(&after.text) || is_member || is_cast || index < close)
    }

    /// Whether the bracket holds nothing but what a cast can.
    fn is_type(&self, open: usize) -> bool {
        let mut inside = self.tokens[open + 1..].iter().take_while(|token| token.text != ")");
        inside.all(|token| token.text == "*" || token.is_name() && !is_prefix_run(token.text))
    }

    /// Reads operands and C's infix operators in turn, for as long as they alternate.
    fn bare_atom(&mut self) -> Result<Both> {
        let start = self.token(self.next).start;
        let mut wants_operand = true;
        loop {
            let token = self.token(self.next);
            match token.text {
                "(" | "["
                    if wants_operand == (token.text == "(")
                        || !wants_operand && self.token(self.next - 1).is_name() =>
                {
                    let may_be_cast = wants_operand && self.is_type(self.next);
                    self.next = self.closer(self.next)?;
                    let after = self.token(self.next + 1);
                    wants_operand = may_be_cast
                        && (after.is_word() || matches!(after.text, "(" | "~"))
                        && !TEMPORAL_INFIXES.contains(&after.text);
                }
                "-" | "+" | "*" | "&" | "~" | "!" if wants_operand => {}
                "sizeof" => {}
                text if wants_operand && (token.is_word() || text.starts_with('\'')) => {
                    wants_operand = false
                }
                "" if wants_operand => return self.error("expected a formula, but the text ends"),
                text if wants_operand => {
                    return self.error(&format!("expected a formula, not `{text}`"));
                }
                "?" => return self.error("put brackets around an atom with `?`"),
                "=" | "++" | "--" => {
                    return self.error("an atom cannot have side effects; is `==` meant?");
                }
                "->" if self.is_member_arrow(self.next) => wants_operand = true,
                text if C_INFIXES.contains(&text) => wants_operand = true,
                _ => return self.atom(&self.text[start..token.start]),
            }
            self.next += 1;
        }
    }

    /// `p->next` and `(*p)->next`, without spaces, are C. Any other arrow is an implication.
    fn is_member_arrow(&self, index: usize) -> bool {
        let (before, arrow, after) =
            (self.token(index - 1), self.token(index), self.token(index + 1));
        let is_formula =
            after.text == "AP" || is_prefix_run(after.text) && self.starts_operand(index + 2);
        let dereferences = (0..index).any(|open| {
            self.token(open).text == "("
                && self.token(open + 1).text == "*"
                && self.closer(open) == Ok(index - 1)
        });
        (before.is_name() || before.text == "]" || dereferences)
            && after.is_name()
            && !is_formula
            && before.end() == arrow.start
            && arrow.end() == after.start
    }

    fn atom(&mut self, text: &str) -> Result<Both> {
        let text = text.trim();
        if let Ok(value) = text.parse() {
            return Ok((Formula::Constant(value), Syntax::Constant(value)));
        }
        if text.is_empty() {
            return self.error("the atom is empty");
        }
        let index = self.atoms.iter().position(|known| known == text).unwrap_or(self.atoms.len());
        if index == MOST_ATOMS {
            return self
                .error(&format!("the formula has more than the limit of {MOST_ATOMS} atoms"));
        }
        self.atoms.extend((index == self.atoms.len()).then(|| text.into()));
        Ok((Formula::Atom(index, true), Syntax::Atom(index)))
    }
}
