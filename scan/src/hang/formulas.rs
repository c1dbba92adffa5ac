//! Terms in a form that is quick to evaluate again and again. What overflows 128 bits wraps, which
//! can only mislead a search.

use bwbv_cfg::{Int, Node, Op, Term};
use rustc_hash::FxHashMap;

/// The symbols that it lacks have the value nearest to zero.
pub type Values = FxHashMap<Term, i128>;

pub fn small(value: &Int) -> i128 {
    i128::try_from(value).unwrap_or(if *value < Int::ZERO { i128::MIN } else { i128::MAX })
}

enum Operation {
    Fixed,
    Sum(i128, Vec<(usize, i128)>),
    Apply(Op, Vec<usize>),
}

/// Each subterm has a slot, after those of its operands.
#[derive(Default)]
pub struct Formulas {
    slots: FxHashMap<Term, usize>,
    operations: Vec<Operation>,
    pub values: Vec<i128>,
    /// How many operations it has evaluated.
    pub work: u64,
}

impl Formulas {
    /// The term's slot.
    pub fn add(&mut self, term: &Term, given: &Values) -> usize {
        if let Some(slot) = self.slots.get(term) {
            return *slot;
        }
        let (operation, value) = match term.node() {
            Node::Int(value) => (Operation::Fixed, small(value)),
            Node::Bool(holds) => (Operation::Fixed, i128::from(*holds)),
            Node::Var(own) => (
                Operation::Fixed,
                given.get(term).copied().unwrap_or_else(|| small(&own.range.clamp(Int::ZERO))),
            ),
            Node::Sum(sum) => {
                let summands = sum
                    .summands()
                    .iter()
                    .map(|(atom, factor)| (self.add(atom, given), small(factor)));
                (Operation::Sum(small(&sum.constant), summands.collect()), 0)
            }
            Node::App(op, operands) => (
                Operation::Apply(*op, operands.iter().map(|own| self.add(own, given)).collect()),
                0,
            ),
        };
        let slot = self.operations.len();
        self.slots.insert(term.clone(), slot);
        self.operations.push(operation);
        self.values.push(value);
        self.work += 8;
        self.update(slot);
        slot
    }

    /// The slots that depend on one, in order.
    pub fn dependents(&mut self, slot: usize) -> Vec<usize> {
        let mut depends = vec![false; self.operations.len()];
        depends[slot] = true;
        for (own, operation) in self.operations.iter().enumerate().skip(slot + 1) {
            depends[own] = match operation {
                Operation::Fixed => false,
                Operation::Sum(_, summands) => {
                    summands.iter().any(|(operand, _)| depends[*operand])
                }
                Operation::Apply(_, operands) => operands.iter().any(|operand| depends[*operand]),
            };
        }
        self.work += depends.len() as u64;
        (slot + 1..depends.len()).filter(|own| depends[*own]).collect()
    }

    pub fn set(&mut self, slot: usize, value: i128, dependents: &[usize]) {
        self.values[slot] = value;
        dependents.iter().for_each(|own| self.update(*own));
    }

    /// The slot of what a comparison compares with zero.
    pub fn compared(&self, slot: usize) -> Option<usize> {
        match &self.operations[slot] {
            Operation::Apply(Op::NonNegative | Op::Zero, operands) => Some(operands[0]),
            _ => None,
        }
    }

    fn update(&mut self, slot: usize) {
        self.work += 1;
        let values = &self.values;
        self.values[slot] = match &self.operations[slot] {
            Operation::Fixed => return,
            Operation::Sum(constant, summands) => {
                summands.iter().fold(*constant, |sum, (own, factor)| {
                    sum.wrapping_add(values[*own].wrapping_mul(*factor))
                })
            }
            Operation::Apply(op, operands) => {
                let at = |index: usize| values[operands[index]];
                match op {
                    Op::Mul => at(0).wrapping_mul(at(1)),
                    Op::Div | Op::Mod if at(1) <= 0 => 0,
                    Op::Div => at(0).div_euclid(at(1)),
                    Op::Mod => at(0).rem_euclid(at(1)),
                    Op::Bit(op) => {
                        self.work += 8;
                        small(&op.evaluate(
                            &operands.iter().map(|own| values[*own].into()).collect::<Vec<Int>>(),
                        ))
                    }
                    Op::Ite => at(if at(0) != 0 { 1 } else { 2 }),
                    Op::NonNegative => (at(0) >= 0).into(),
                    Op::Zero | Op::Not => (at(0) == 0).into(),
                    Op::And => operands.iter().all(|own| values[*own] != 0).into(),
                    Op::Or => operands.iter().any(|own| values[*own] != 0).into(),
                    Op::Select | Op::Store | Op::Fill | Op::Returns(_) => 0,
                }
            }
        };
    }
}
