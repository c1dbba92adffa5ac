//! The meaning of terms.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Int, Map, Node, Op, Sort, Term, floor_div, floor_mod};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ArrayValue {
    /// The elements that differ from `default`.
    cells: Arc<BTreeMap<Int, Int>>,
    default: Int,
}

/// Only the cells at both ends count, since the searches hash every state of a run.
impl Hash for ArrayValue {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        const AT_EACH_END: usize = 16;
        (&self.default, self.cells.len()).hash(hasher);
        let ends =
            self.cells.iter().take(AT_EACH_END).chain(self.cells.iter().rev().take(AT_EACH_END));
        ends.for_each(|cell| cell.hash(hasher));
    }
}

impl ArrayValue {
    pub fn filled(default: Int) -> Self {
        Self { cells: Arc::default(), default }
    }

    pub fn get(&self, index: &Int) -> &Int {
        self.cells.get(index).unwrap_or(&self.default)
    }

    pub fn set(&mut self, index: Int, value: Int) {
        let cells = Arc::make_mut(&mut self.cells);
        if value == self.default {
            cells.remove(&index);
        } else {
            cells.insert(index, value);
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = (&Int, &Int)> {
        self.cells.iter()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(Int),
    Bool(bool),
    Array(ArrayValue),
}

impl Value {
    /// The value nearest to zero that a variable can take.
    pub fn default_of(variable: &Term) -> Self {
        Self::uniform(variable, variable.range().clamp(Int::ZERO))
    }

    /// `element` as a value of the variable: itself, or an array full of it.
    pub fn uniform(variable: &Term, element: Int) -> Self {
        match variable.sort() {
            Sort::Array => Self::Array(ArrayValue::filled(element)),
            _ => Self::Int(element),
        }
    }

    pub fn to_term(&self) -> Term {
        match self {
            Self::Int(value) => Term::int(value.clone()),
            Self::Bool(value) => Term::bool(*value),
            Self::Array(array) => {
                let filled = Term::fill(&Term::int(array.default.clone()));
                array.cells().fold(filled, |array, (index, value)| {
                    array.store(&Term::int(index.clone()), &Term::int(value.clone()))
                })
            }
        }
    }
}

/// Values of variables. A model of an abstraction also gives values to the applications that it leaves open.
pub type Valuation = Map<Term, Value>;

/// Evaluates terms under a valuation. A variable that it lacks has [`Value::default_of`].
pub struct Evaluator<'a> {
    valuations: [&'a Valuation; 2],
    known: FxHashMap<Term, Value>,
}

impl<'a> Evaluator<'a> {
    pub fn new(valuation: &'a Valuation) -> Self {
        Self::with_inputs(valuation, valuation)
    }

    pub fn with_inputs(state: &'a Valuation, inputs: &'a Valuation) -> Self {
        Self { valuations: [state, inputs], known: FxHashMap::default() }
    }

    pub fn int(&mut self, term: &Term) -> Int {
        match self.value(term) {
            Value::Int(value) => value,
            _ => unreachable!("constructors keep terms well sorted"),
        }
    }

    pub fn holds(&mut self, term: &Term) -> bool {
        self.value(term) == Value::Bool(true)
    }

    fn array(&mut self, term: &Term) -> ArrayValue {
        match self.value(term) {
            Value::Array(array) => array,
            _ => unreachable!("constructors keep terms well sorted"),
        }
    }

    fn given(&self, term: &Term) -> Option<Value> {
        self.valuations.iter().find_map(|valuation| valuation.get(term)).cloned()
    }

    pub fn value(&mut self, term: &Term) -> Value {
        let value = match term.node() {
            Node::Int(value) => return Value::Int(value.clone()),
            Node::Bool(value) => return Value::Bool(*value),
            Node::Var(_) => return self.given(term).unwrap_or_else(|| Value::default_of(term)),
            _ if let Some(known) = self.known.get(term) => return known.clone(),
            Node::Sum(sum) => {
                let products = sum.summands().iter().map(|(atom, factor)| self.int(atom) * factor);
                Value::Int(products.fold(sum.constant.clone(), |total, product| total + product))
            }
            Node::App(op, _)
                if (matches!(op, Op::Bit(_)) || term.is_nonlinear())
                    && let Some(value) = self.given(term) =>
            {
                value
            }
            Node::App(op, operands) => self.application(*op, operands),
        };
        self.known.insert(term.clone(), value.clone());
        value
    }

    fn application(&mut self, op: Op, operands: &[Term]) -> Value {
        match op {
            Op::Mul => Value::Int(self.int(&operands[0]) * self.int(&operands[1])),
            Op::Div | Op::Mod => {
                let (dividend, divisor) = (self.int(&operands[0]), self.int(&operands[1]));
                let divide = if op == Op::Div { floor_div } else { floor_mod };
                Value::Int(if divisor > Int::ZERO {
                    divide(&dividend, &divisor)
                } else {
                    Int::ZERO
                })
            }
            Op::Bit(op) => {
                let values: Vec<Int> = operands.iter().map(|operand| self.int(operand)).collect();
                Value::Int(op.evaluate(&values))
            }
            Op::Ite => {
                let branch = if self.holds(&operands[0]) { 1 } else { 2 };
                self.value(&operands[branch])
            }
            Op::NonNegative => Value::Bool(self.int(&operands[0]) >= Int::ZERO),
            Op::Zero => Value::Bool(self.int(&operands[0]).is_zero()),
            Op::Not => Value::Bool(!self.holds(&operands[0])),
            Op::And => Value::Bool(operands.iter().all(|part| self.holds(part))),
            Op::Or => Value::Bool(operands.iter().any(|part| self.holds(part))),
            Op::Select => Value::Int(self.array(&operands[0]).get(&self.int(&operands[1])).clone()),
            Op::Store => {
                let mut array = self.array(&operands[0]);
                array.set(self.int(&operands[1]), self.int(&operands[2]));
                Value::Array(array)
            }
            Op::Fill => Value::Array(ArrayValue::filled(self.int(&operands[0]))),
            // Only a summary can say that a call returns, so a concrete run stops here.
            Op::Returns(_) => Value::Bool(false),
        }
    }
}
