//! Terms in a certificate: one table, in which each entry refers to earlier ones by number.

use bwbv_cfg::{BitKind, BitOp, Int, IntType, Linear, Map, Node, Op, Sort, Term, Variable};
use serde::{Deserialize, Serialize};

/// Folding the products of a hostile table could fill the memory.
const WIDEST_BITS: u32 = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Entry {
    /// In decimal, since JSON's numbers are too narrow.
    Int(String),
    Bool(bool),
    Var(String),
    Sum {
        constant: String,
        multiples: Vec<(String, usize)>,
    },
    Apply {
        op: String,
        to: Vec<usize>,
    },
    Bitwise {
        op: String,
        bits: u32,
        signed: bool,
        mathematical: bool,
        opaque: bool,
        to: Vec<usize>,
    },
}

const OPS: [(&str, Op); 12] = [
    ("mul", Op::Mul),
    ("div", Op::Div),
    ("mod", Op::Mod),
    ("ite", Op::Ite),
    ("non_negative", Op::NonNegative),
    ("zero", Op::Zero),
    ("not", Op::Not),
    ("and", Op::And),
    ("or", Op::Or),
    ("select", Op::Select),
    ("store", Op::Store),
    ("fill", Op::Fill),
];

#[derive(Default)]
pub struct Table(Map<Term, Entry>);

impl Table {
    pub fn number(&mut self, term: &Term) -> usize {
        if let Some(number) = self.0.get_index_of(term) {
            return number;
        }
        let to: Vec<usize> = term.children().map(|child| self.number(child)).collect();
        let entry = match term.node() {
            Node::Int(value) => Entry::Int(value.to_string()),
            Node::Bool(value) => Entry::Bool(*value),
            Node::Var(variable) => Entry::Var(name(variable)),
            Node::Sum(sum) => {
                let factors = sum.summands().iter().map(|(_, factor)| factor.to_string());
                Entry::Sum {
                    constant: sum.constant.to_string(),
                    multiples: factors.zip(to).collect(),
                }
            }
            Node::App(
                Op::Bit(BitOp { kind, ty: IntType { bits, signed, mathematical }, opaque }),
                _,
            ) => Entry::Bitwise {
                op: kind.symbol().into(),
                bits: *bits,
                signed: *signed,
                mathematical: *mathematical,
                opaque: *opaque,
                to,
            },
            // The checker accepts no term with another operator.
            Node::App(op, _) => Entry::Apply {
                op: OPS.iter().find(|(_, known)| known == op).map_or("", |(name, _)| name).into(),
                to,
            },
        };
        self.0.insert_full(term.clone(), entry).0
    }

    pub fn into_entries(self) -> Vec<Entry> {
        self.0.into_values().collect()
    }
}

pub fn get(terms: &[Term], number: usize) -> Result<Term, String> {
    terms
        .get(number)
        .cloned()
        .ok_or_else(|| format!("term {number} is used, but not defined before"))
}

fn name(variable: &Variable) -> String {
    if variable.copy == 0 {
        variable.name.to_string()
    } else {
        format!("{}@{}", variable.name, variable.copy)
    }
}

/// The entries may name the given variables, and no others.
pub fn read<'a>(
    entries: &[Entry],
    variables: impl IntoIterator<Item = &'a Term>,
) -> Result<Vec<Term>, String> {
    let variables: Map<String, &Term> =
        variables.into_iter().filter_map(|own| Some((name(own.as_var()?), own))).collect();
    let mut terms = Vec::new();
    for (number, entry) in entries.iter().enumerate() {
        let term =
            read_entry(entry, &terms, &variables).map_err(|why| format!("term {number}: {why}"))?;
        let (range, sum) = (term.range(), Linear::of(&term));
        let numbers = [&range.low, &range.high]
            .into_iter()
            .flatten()
            .chain([&sum.constant])
            .chain(sum.summands().iter().map(|(_, factor)| factor));
        if numbers
            .into_iter()
            .any(|value| bwbv_cfg::Interval::point(value.clone()).width() > Some(WIDEST_BITS))
        {
            return Err(format!("term {number} has a number of more than {WIDEST_BITS} bits"));
        }
        terms.push(term);
    }
    Ok(terms)
}

fn read_entry(
    entry: &Entry,
    terms: &[Term],
    variables: &Map<String, &Term>,
) -> Result<Term, String> {
    let int = |text: &String| {
        text.parse::<Int>()
            .ok()
            .filter(|_| text.len() <= WIDEST_BITS as usize)
            .ok_or("a number is malformed")
    };
    let (op, operands) = match entry {
        Entry::Int(value) => return Ok(Term::int(int(value)?)),
        Entry::Bool(value) => return Ok(Term::bool(*value)),
        Entry::Var(name) => {
            return variables
                .get(name.as_str())
                .map(|v| (*v).clone())
                .ok_or_else(|| format!("the program has no variable {name:?} that matters"));
        }
        Entry::Sum { constant, multiples } => {
            let multiples = multiples.iter().map(|(factor, number)| match get(terms, *number)? {
                term if term.sort() == Sort::Int => Ok((term, int(factor)?)),
                _ => Err("only integers can be added".to_owned()),
            });
            return Ok(Linear::combine(int(constant)?, multiples.collect::<Result<Vec<_>, _>>()?)
                .into_term());
        }
        Entry::Apply { op, to } => (OPS.iter().find(|(name, _)| name == op).map(|(_, op)| *op), to),
        Entry::Bitwise { op, bits, signed, mathematical, opaque, to } => {
            let ty = Some(IntType { bits: *bits, signed: *signed, mathematical: *mathematical })
                .filter(|_| (2..=128).contains(bits) && (*signed || !mathematical));
            let kind = BitKind::ALL.into_iter().find(|kind| kind.symbol() == op);
            (kind.zip(ty).map(|(kind, ty)| Op::Bit(BitOp { kind, ty, opaque: *opaque })), to)
        }
    };
    let operands =
        operands.iter().map(|number| get(terms, *number)).collect::<Result<Vec<_>, _>>()?;
    let op = op.ok_or("the operator is unknown")?;
    if !op.accepts(&operands.iter().map(Term::sort).collect::<Vec<_>>()) {
        return Err("the operator does not apply to these operands".into());
    }
    Ok(Term::apply(op, &operands))
}
