//! A formula as it was written, where [`Formula`] has simplified it.

use std::sync::Arc;

use crate::Formula;

#[derive(Clone, Debug)]
pub enum Syntax {
    Constant(bool),
    Atom(usize),
    /// The operator is spelled as for Ultimate.
    Prefix(&'static str, Arc<Syntax>),
    Infix(&'static str, Arc<Syntax>, Arc<Syntax>),
}

/// The left side of an implication.
pub struct Premise {
    pub syntax: Arc<Syntax>,
    /// Says that it is false wherever the implication asks.
    pub never_holds: Formula,
}

impl Syntax {
    pub fn formula(&self) -> Formula {
        match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(atom) => Formula::Atom(*atom, true),
            Self::Prefix(operator, operand) => prefixed(operator, operand.formula()),
            Self::Infix(operator, left, right) => joined(operator, left.formula(), right.formula()),
        }
    }

    pub fn premises(&self) -> Vec<Premise> {
        let mut all = Vec::new();
        self.add_premises(false, &mut all);
        all
    }

    fn add_premises(&self, is_later: bool, all: &mut Vec<Premise>) {
        match self {
            Self::Constant(_) | Self::Atom(_) => {}
            Self::Prefix(operator, operand) => {
                operand.add_premises(is_later || *operator != "!", all)
            }
            Self::Infix(operator, left, right) => {
                if *operator == "==>" {
                    let fails = left.formula().negated();
                    let never_holds = if is_later { fails.always() } else { fails };
                    all.push(Premise { syntax: left.clone(), never_holds });
                }
                let is_later = is_later || matches!(*operator, "U" | "WU" | "R");
                [left, right].iter().for_each(|operand| operand.add_premises(is_later, all));
            }
        }
    }

    /// In Ultimate's syntax, with the text that `atom` gives for each atom. It is none if writing
    /// out the equivalences, which that lacks, makes it too long.
    pub fn written(&self, atom: &dyn Fn(usize) -> String) -> Option<String> {
        const LONGEST: usize = 1 << 20;
        let bracketed = |operand: &Self, needs_brackets: bool| {
            let text = operand.written(atom)?;
            Some(if needs_brackets { format!("({text})") } else { text })
        };
        let text = match self {
            Self::Constant(value) => format!("AP({} == 1)", u8::from(*value)),
            Self::Atom(number) => atom(*number),
            Self::Prefix(operator, operand) => {
                let is_atom = matches!(**operand, Self::Atom(_) | Self::Constant(_));
                let gap = if *operator == "X" && is_atom { " " } else { "" };
                format!("{operator}{gap}{}", bracketed(operand, !is_atom)?)
            }
            Self::Infix(operator, left, right) => {
                let [left, right] =
                    [left, right].map(|own| bracketed(own, matches!(**own, Self::Infix(..))));
                match (*operator, left?, right?) {
                    ("<==>", a, b) => format!("({a} ==> {b}) && ({b} ==> {a})"),
                    (_, a, b) => format!("{a} {operator} {b}"),
                }
            }
        };
        (text.len() <= LONGEST).then_some(text)
    }
}

pub fn prefixed(operator: &str, operand: Formula) -> Formula {
    match operator {
        "[]" => operand.always(),
        "<>" => operand.eventually(),
        "X" => operand.next(),
        _ => operand.negated(),
    }
}

pub fn joined(operator: &str, left: Formula, right: Formula) -> Formula {
    match operator {
        "<==>" => left.iff(right),
        "==>" => left.implies(right),
        "||" => left.or(right),
        "&&" => left.and(right),
        "U" => left.until(right),
        "WU" => left.weak_until(right),
        _ => left.release(right),
    }
}
