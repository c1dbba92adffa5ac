//! What a variable holds, and what a term comes to.

use bwbv_cfg::project::{Source, Symbol};
use bwbv_cfg::{Int, Interval, Node, Op, Role, Term, floor_div, floor_mod, log2_exact};

use super::{Machine, Need, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A truth value is 0 or 1.
    Known(Int),
    /// A term over the symbols of whoever drives the machine.
    Open(Term),
    /// Nobody may rely on it, nor on what is computed from it.
    Unknown,
}

impl Value {
    pub fn int(value: impl Into<Int>) -> Self {
        Self::Known(value.into())
    }

    pub fn of(term: Term) -> Self {
        match term.node() {
            Node::Int(value) => Self::Known(value.clone()),
            Node::Bool(holds) => Self::int(*holds),
            _ => Self::Open(term),
        }
    }

    /// The term of an integer.
    pub fn term(&self) -> Option<Term> {
        match self {
            Self::Known(value) => Some(Term::int(value.clone())),
            Self::Open(term) => Some(term.clone()),
            Self::Unknown => None,
        }
    }

    /// The value of a type's range that has the same low bits.
    pub fn fitted(self, range: &Interval) -> Self {
        let Some((low, high)) = range.bounds() else { return self };
        // A pointer's range has one value too many.
        let span = high - low;
        let count = || {
            if span.is_one() || log2_exact(&span).is_none() { &span + 1u8 } else { span.clone() }
        };
        match self {
            Self::Known(value) if !range.contains(&value) => {
                Self::Known(floor_mod(&(value - low), &count()) + low)
            }
            Self::Open(term) if !range.includes(term.range()) => {
                Self::of(term.offset(-low).mod_by(&count()).offset(low.clone()))
            }
            value => value,
        }
    }
}

impl Machine<'_> {
    /// The value of a term of the function that runs.
    pub fn evaluate(&mut self, term: &Term) -> Result<Value, Stop> {
        self.world.charge(1)?;
        Ok(match term.node() {
            Node::Int(value) => Value::Known(value.clone()),
            Node::Bool(holds) => Value::int(*holds),
            Node::Var(_) => self.variable(term),
            Node::Sum(sum) => {
                let (mut constant, mut open) = (sum.constant.clone(), Vec::new());
                let mut is_unknown = false;
                for (atom, factor) in sum.summands() {
                    match self.evaluate(atom)? {
                        Value::Known(value) => constant += value * factor,
                        Value::Open(term) => open.push((term, factor.clone())),
                        Value::Unknown => is_unknown = true,
                    }
                }
                match open[..] {
                    _ if is_unknown => Value::Unknown,
                    [] => Value::Known(constant),
                    _ => self.built(bwbv_cfg::Linear::combine(constant, open).into_term())?,
                }
            }
            Node::App(op, operands) => self.application(*op, operands)?,
        })
    }

    fn variable(&self, variable: &Term) -> Value {
        let frame = self.frame();
        frame.variables.get(variable).cloned().unwrap_or_else(|| {
            let symbol: Option<Symbol> = self.world.model.project.symbol(frame.unit, variable);
            symbol
                .and_then(|symbol| self.world.address_of(symbol))
                .map_or(Value::Unknown, Value::int)
        })
    }

    fn application(&mut self, op: Op, operands: &[Term]) -> Result<Value, Stop> {
        let mut values = Vec::with_capacity(operands.len());
        if let (Op::Ite, [test, then, otherwise]) = (op, operands) {
            // This is how a division by zero, which traps, is written.
            let is_undefined = |side: &Term| side.role() == Some(Role::Undefined);
            if is_undefined(then) != is_undefined(otherwise) {
                let (test, side) =
                    if is_undefined(then) { (!test, otherwise) } else { (test.clone(), then) };
                self.require(&test, "an operation is undefined")?;
                return self.evaluate(side);
            }
            match self.evaluate(test)? {
                Value::Known(holds) => {
                    return self.evaluate(if holds.is_zero() { otherwise } else { then });
                }
                open => values.push(open),
            }
        }
        for operand in &operands[values.len()..] {
            let value = self.evaluate(operand)?;
            if matches!((op, &value), (Op::And | Op::Or, Value::Known(holds)) if holds.is_zero() == (op == Op::And))
            {
                return Ok(value);
            }
            values.push(value);
        }
        if values.contains(&Value::Unknown) {
            return Ok(Value::Unknown);
        }
        if values.iter().all(|value| matches!(value, Value::Known(_))) {
            let known = values
                .into_iter()
                .filter_map(|own| if let Value::Known(own) = own { Some(own) } else { None });
            return Ok(computed(op, &known.collect::<Vec<_>>()));
        }
        let terms = values.iter().zip(operands).filter_map(|(value, operand)| match value {
            Value::Known(holds) if operand.sort() == bwbv_cfg::Sort::Bool => {
                Some(Term::bool(!holds.is_zero()))
            }
            _ => value.term(),
        });
        let terms: Vec<Term> = terms.collect();
        self.world.charge(terms.iter().map(|own| own.children().count() as u64).sum())?;
        self.built(Term::apply(op, &terms))
    }

    /// Pays for a new term: a sum of a whole buffer has thousands of parts.
    fn built(&self, term: Term) -> Result<Value, Stop> {
        self.world.charge(4 * term.children().count() as u64).map(|()| Value::of(term))
    }

    /// The run may only go on where a condition holds.
    pub(super) fn require(
        &mut self,
        condition: &Term,
        otherwise: &'static str,
    ) -> Result<(), Stop> {
        match self.evaluate(condition)? {
            Value::Known(holds) if !holds.is_zero() => Ok(()),
            Value::Open(condition) => self.ask(|| Need::Holds(condition)).map(drop),
            _ => Err(Stop::Fault(otherwise)),
        }
    }

    pub(super) fn arbitrary(&mut self, source: Source, range: &Interval) -> Result<Value, Stop> {
        Ok(match source {
            Source::Mishap => Value::int(0),
            Source::Input | Source::Stream => {
                self.ask(|| Need::Input(source, range.clone()))?.fitted(range)
            }
            Source::Unset | Source::Undefined | Source::Environment => Value::Unknown,
        })
    }
}

fn computed(op: Op, operands: &[Int]) -> Value {
    match (op, operands) {
        (Op::Mul, [a, b]) => Value::Known(a * b),
        (Op::Div | Op::Mod, [_, b]) if *b <= Int::ZERO => Value::int(0),
        (Op::Div, [a, b]) => Value::Known(floor_div(a, b)),
        (Op::Mod, [a, b]) => Value::Known(floor_mod(a, b)),
        (Op::Bit(op), _) => Value::Known(op.evaluate(operands)),
        (Op::NonNegative, [a]) => Value::int(*a >= Int::ZERO),
        (Op::Zero | Op::Not, [a]) => Value::int(a.is_zero()),
        // No operand has decided it.
        (Op::And | Op::Or, _) => Value::int(op == Op::And),
        _ => Value::Unknown,
    }
}
