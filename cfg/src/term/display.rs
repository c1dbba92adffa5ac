//! Terms as C expressions over mathematical integers, in the source's names.

use std::fmt;

use itertools::Itertools;

use super::{BitKind, Linear, Node, Op, Term};
use crate::memory::LARGEST_OBJECT;
use crate::{Int, IntType, log2_exact};

/// How tightly an expression binds, loosest first. Operands of bit operators are always bracketed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Bits,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
}

type Text = (String, Binding);

/// Shared subterms are written out, so a text can be exponentially longer than its term.
const MOST_NODES: usize = 2000;

struct Printer {
    nodes_left: usize,
    /// Whether to write only what a C compiler reads, at some cost in clarity.
    strict: bool,
    /// Whether to write division by a power of two as a shift or a mask.
    shifts: bool,
}

/// With `{:#}`, arithmetic is plain C, right wherever nothing overflows. With `{:+}`, it only does
/// without shifts and masks.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (strict, shifts) = (f.alternate(), !f.alternate() && !f.sign_plus());
        f.write_str(&Printer { nodes_left: MOST_NODES, strict, shifts }.text(self).0)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Printer {
    fn operand(&mut self, term: &Term, least: Binding) -> String {
        let (text, binding) = self.text(term);
        if binding < least { format!("({text})") } else { text }
    }

    fn text(&mut self, term: &Term) -> Text {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return ("...".into(), Binding::Unary);
        };
        self.nodes_left = left;
        match term.node() {
            Node::Int(value) => (value.to_string(), Binding::Unary),
            Node::Bool(value) if self.strict => (u8::from(*value).to_string(), Binding::Unary),
            Node::Bool(value) => (value.to_string(), Binding::Unary),
            Node::Var(variable) => {
                let name = variable.name.split_once('#').map_or(&*variable.name, |(name, _)| name);
                (name.into(), Binding::Unary)
            }
            Node::Sum(sum) => self.sum(sum),
            Node::App(op, operands) => self.application(*op, operands),
        }
    }

    fn sum(&mut self, sum: &Linear) -> Text {
        if let Some((inner, ty)) = as_signed_conversion(sum).filter(|_| !self.strict) {
            return (format!("({ty}){}", self.operand(&inner, Binding::Unary)), Binding::Unary);
        }
        if sum.constant.is_zero() && matches!(sum.summands(), [(_, c)] if c.is_one()) {
            return self.text(&sum.summands()[0].0);
        }
        let mut parts: Vec<(bool, String)> = (sum.summands().iter())
            .map(|(atom, coefficient)| {
                let (negative, size) = split_sign(coefficient);
                let atom = self.operand(atom, Binding::Unary);
                (negative, if size.is_one() { atom } else { format!("{size}*{atom}") })
            })
            .sorted()
            .collect();
        if !sum.constant.is_zero() || parts.is_empty() {
            let (negative, size) = split_sign(&sum.constant);
            let leads = !negative && parts.first().is_some_and(|first| first.0);
            parts.insert(if leads { 0 } else { parts.len() }, (negative, size.to_string()));
        }
        let signed = parts.iter().enumerate().map(|(index, (negative, text))| {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            format!("{}{text}", signs[usize::from(*negative)])
        });
        (signed.collect(), Binding::Sum)
    }

    /// `sum RELATION 0`, with the negative summands moved to the right.
    fn comparison(&mut self, sum: &Linear, relation: &str, mirrored: &str) -> Text {
        let positive = sum.filtered(|_, coefficient| *coefficient > Int::ZERO);
        if positive.summands().is_empty() && !sum.summands().is_empty() {
            return self.comparison(&sum.scaled(&Int::NEG_ONE), mirrored, relation);
        }
        let right = positive.plus(&Int::NEG_ONE, sum).into_term();
        let left = self.operand(&positive.into_term(), Binding::Sum);
        (format!("{left} {relation} {}", self.operand(&right, Binding::Sum)), Binding::Comparison)
    }

    fn inequality(&mut self, non_negative: &Term) -> Text {
        let mut sum = Linear::of(non_negative);
        if sum.constant == Int::NEG_ONE {
            sum.constant = Int::ZERO;
            return self.comparison(&sum, ">", "<");
        }
        self.comparison(&sum, ">=", "<=")
    }

    fn infix(&mut self, operands: &[Term], symbol: &str, least: Binding, own: Binding) -> Text {
        let texts = operands.iter().map(|operand| self.operand(operand, least));
        (texts.collect_vec().join(&format!(" {symbol} ")), own)
    }

    fn call(&mut self, name: &str, operands: &[Term]) -> Text {
        let (list, _) = self.infix(operands, ",", Binding::Choice, Binding::Unary);
        (format!("{name}({})", list.replace(" , ", ", ")), Binding::Unary)
    }

    fn application(&mut self, op: Op, operands: &[Term]) -> Text {
        use Binding::{And, Bits, Choice, Comparison, Or, Product, Unary};
        let Self { strict, shifts, .. } = *self;
        let exponent = || operands[1].as_int().and_then(log2_exact).filter(|_| shifts);
        match op {
            Op::Mul => self.infix(operands, "*", Unary, Product),
            Op::Div if let Some(count) = exponent() => {
                (format!("{} >> {count}", self.operand(&operands[0], Unary)), Bits)
            }
            Op::Mod if let Some(bits @ (8 | 16 | 32 | 64)) = exponent() => {
                (format!("(uint{bits}_t){}", self.operand(&operands[0], Unary)), Unary)
            }
            Op::Mod if exponent().is_some() => {
                self.infix(&[operands[0].clone(), operands[1].offset(-1)], "&", Unary, Bits)
            }
            Op::Div if operands[0].range().is_natural() => {
                self.infix(operands, "/", Unary, Product)
            }
            Op::Mod if operands[0].range().is_natural() => {
                self.infix(operands, "%", Unary, Product)
            }
            Op::Div | Op::Mod if strict => {
                let [a, b] = [0, 1].map(|index| self.operand(&operands[index], Unary));
                let rest = format!("({a} % {b} + {b}) % {b}");
                (if op == Op::Mod { rest } else { format!("({a} - {rest}) / {b}") }, Product)
            }
            Op::Div => self.call("floor_div", operands),
            Op::Mod => self.call("floor_mod", operands),
            Op::Bit(op) if op.kind.is_count() => self.call(op.kind.symbol(), operands),
            Op::Bit(op) if op.kind == BitKind::Not => {
                (format!("~{}", self.operand(&operands[0], Unary)), Unary)
            }
            Op::Bit(op) => self.infix(operands, op.kind.symbol(), Unary, Bits),
            Op::Ite => {
                let [condition, then] = [0, 1].map(|index| self.operand(&operands[index], Or));
                (format!("{condition} ? {then} : {}", self.operand(&operands[2], Choice)), Choice)
            }
            Op::NonNegative => self.inequality(&operands[0]),
            Op::Zero => self.comparison(&Linear::of(&operands[0]), "==", "=="),
            Op::Not => match operands[0].as_app() {
                Some((Op::NonNegative, [sum])) => self.inequality(&(-sum).offset(-1)),
                Some((Op::Zero, [sum])) => self.comparison(&Linear::of(sum), "!=", "!="),
                _ => (format!("!{}", self.operand(&operands[0], Unary)), Unary),
            },
            Op::And => self.infix(operands, "&&", And, And),
            Op::Or => self.infix(operands, "||", Comparison, Or),
            Op::Select => {
                let array = self.operand(&operands[0], Unary);
                let apart = Int::from(LARGEST_OBJECT);
                let instance = Linear::of(&operands[1]).filtered(|_, factor| *factor == apart);
                let offset = self.operand(&(&operands[1] - &instance.clone().into_term()), Choice);
                if instance.summands().is_empty() {
                    return (format!("{array}@({offset})"), Unary);
                }
                let instance = self.operand(&instance.divided(&apart).into_term(), Choice);
                (format!("{array}[{instance}]@({offset})"), Unary)
            }
            Op::Store => self.call("store", operands),
            Op::Fill => self.call("fill", operands),
            Op::Returns(_) => self.call("returns", operands),
        }
    }
}

fn split_sign(value: &Int) -> (bool, Int) {
    if *value < Int::ZERO { (true, -value) } else { (false, value.clone()) }
}

/// Recognises what [`Term::wrap`] builds for a signed type.
fn as_signed_conversion(sum: &Linear) -> Option<(Term, IntType)> {
    let [(atom, coefficient)] = sum.summands() else { return None };
    let (inner, modulus) = atom.as_division(Op::Mod)?;
    let ty = IntType::signed(log2_exact(modulus).filter(|bits| matches!(bits, 8 | 16 | 32 | 64))?);
    let mut inner = Linear::of(inner);
    inner.constant = ty.wrap(&(inner.constant + ty.min()));
    (coefficient.is_one() && sum.constant == ty.min()).then(|| (inner.into_term(), ty))
}
