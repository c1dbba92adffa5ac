//! Terms as integer arithmetic, with bit-level operators and arrays as uninterpreted functions.

use bwbv_cfg::{Int, Node, Op, Sort, Term, floor_div};
use rustc_hash::FxHashMap;
use z3::FuncDecl;
use z3::ast::{self, Bool};

use crate::numerals::{symbol, to_integer};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    #[default]
    Exact,
    /// Products and quotients of variables are uninterpreted too, which often suffices.
    Linear,
    /// The same, with Z3's older simplex, which takes a third of the time on small queries.
    Loose,
}

#[derive(Default)]
pub struct IntegerEncoder {
    arithmetic: Arithmetic,
    integers: FxHashMap<Term, ast::Int>,
    conditions: FxHashMap<Term, Bool>,
    arrays: FxHashMap<Term, String>,
    symbols: usize,
}

impl IntegerEncoder {
    pub fn new(arithmetic: Arithmetic) -> Self {
        Self { arithmetic, ..Self::default() }
    }

    /// Whether a model may give the term a value that it does not have.
    pub fn is_abstract(&self, term: &Term) -> bool {
        term.as_bitwise().is_some() || self.arithmetic != Arithmetic::Exact && term.is_nonlinear()
    }

    fn symbol(&mut self, term: &Term) -> String {
        self.symbols += 1;
        symbol(term, self.symbols)
    }

    pub fn condition(&mut self, term: &Term) -> Bool {
        if let Some(known) = self.conditions.get(term) {
            return known.clone();
        }
        let encoded = match term.as_app() {
            Some((Op::NonNegative, [operand])) => self.integer(operand).ge(ast::Int::from_i64(0)),
            Some((Op::Zero, [operand])) => self.integer(operand).eq(ast::Int::from_i64(0)),
            Some((Op::Not, [operand])) => self.condition(operand).not(),
            Some((op @ (Op::And | Op::Or), parts)) => {
                let parts: Vec<Bool> = parts.iter().map(|part| self.condition(part)).collect();
                if op == Op::And { Bool::and(&parts) } else { Bool::or(&parts) }
            }
            Some((Op::Ite, [test, then, otherwise])) => {
                self.condition(test).ite(&self.condition(then), &self.condition(otherwise))
            }
            // A call without a summary may or may not return.
            _ => term.as_bool().map_or_else(|| Bool::new_const(self.symbol(term)), Bool::from_bool),
        };
        self.conditions.insert(term.clone(), encoded.clone());
        encoded
    }

    pub fn integer(&mut self, term: &Term) -> ast::Int {
        if let Some(known) = self.integers.get(term) {
            return known.clone();
        }
        let encoded = match term.node() {
            Node::Int(value) => to_integer(value),
            Node::Sum(sum) => {
                let products = sum.summands().iter().map(|(atom, factor)| {
                    if factor.is_one() {
                        self.integer(atom)
                    } else {
                        ast::Int::mul(&[to_integer(factor), self.integer(atom)])
                    }
                });
                let constant = (!sum.constant.is_zero()).then(|| to_integer(&sum.constant));
                let mut parts: Vec<ast::Int> = products.chain(constant).collect();
                if parts.len() == 1 { parts.remove(0) } else { ast::Int::add(&parts) }
            }
            Node::App(Op::Ite, operands) => self
                .condition(&operands[0])
                .ite(&self.integer(&operands[1]), &self.integer(&operands[2])),
            Node::App(op, operands)
                if self.arithmetic != Arithmetic::Exact && term.is_nonlinear() =>
            {
                self.application(format!("{op:?}.any"), operands)
            }
            Node::App(Op::Mul, operands) => {
                ast::Int::mul(&[self.integer(&operands[0]), self.integer(&operands[1])])
            }
            Node::App(op @ (Op::Div | Op::Mod), operands) => {
                self.division(*op, &operands[0], &operands[1])
            }
            Node::App(Op::Bit(op), operands) => {
                let class = if op.ty.mathematical {
                    "z"
                } else if op.ty.signed {
                    "i"
                } else {
                    "u"
                };
                self.application(format!("{:?}.{class}{}", op.kind, op.ty.bits), operands)
            }
            Node::App(Op::Select, operands) => {
                let name = self
                    .arrays
                    .get(&operands[0])
                    .cloned()
                    .unwrap_or_else(|| self.symbol(&operands[0]));
                self.arrays.insert(operands[0].clone(), name.clone());
                self.application(name, &operands[1..])
            }
            _ => ast::Int::new_const(self.symbol(term)),
        };
        self.integers.insert(term.clone(), encoded.clone());
        encoded
    }

    fn application(&mut self, name: String, operands: &[Term]) -> ast::Int {
        let sort = z3::Sort::int();
        let operands: Vec<ast::Int> =
            operands.iter().map(|operand| self.integer(operand)).collect();
        let operands: Vec<&dyn ast::Ast> =
            operands.iter().map(|operand| operand as &dyn ast::Ast).collect();
        let function = FuncDecl::new(name, &vec![&sort; operands.len()], &sort);
        function.apply(&operands).as_int().expect("the function's range is the integers")
    }

    fn division(&mut self, op: Op, dividend: &Term, divisor: &Term) -> ast::Int {
        /// A wrap by a few periods is far cheaper as a choice than as a division.
        const MOST_CASES: u8 = 3;
        let (a, b) = (self.integer(dividend), self.integer(divisor));
        let Some(constant) = divisor.as_int() else {
            let zero = ast::Int::from_i64(0);
            return b.gt(&zero).ite(&if op == Op::Div { a.div(&b) } else { a.modulo(&b) }, &zero);
        };
        let quotients = dividend.range().map(|bound| floor_div(bound, constant));
        let Some((least, most)) =
            quotients.bounds().filter(|(least, most)| *most - *least < Int::from(MOST_CASES))
        else {
            return if op == Op::Div { a.div(&b) } else { a.modulo(&b) };
        };
        let result = |quotient: &Int| match op {
            Op::Div => to_integer(quotient),
            _ => ast::Int::sub(&[a.clone(), to_integer(&(quotient * constant))]),
        };
        let larger = std::iter::successors(Some(least + 1u8), |q| Some(q + 1u8))
            .take_while(|quotient| quotient <= most);
        larger.fold(result(least), |smaller, quotient| {
            a.ge(to_integer(&(&quotient * constant))).ite(&result(&quotient), &smaller)
        })
    }

    /// That a term is within its range, where the encoding does not make that plain.
    /// [`Term::within`] cannot say so, since it simplifies to true.
    pub fn range_facts(&mut self, term: &Term) -> Vec<Bool> {
        let is_opaque = match term.node() {
            Node::Var(_) => true,
            Node::App(op, _) => {
                matches!(op, Op::Select | Op::Bit(_) | Op::Ite) || term.is_nonlinear()
            }
            _ => false,
        };
        if !is_opaque || term.sort() != Sort::Int {
            return Vec::new();
        }
        let (value, range) = (self.integer(term), term.range());
        let low = range.low.iter().map(|low| value.ge(to_integer(low)));
        low.chain(range.high.iter().map(|high| value.le(to_integer(high)))).collect()
    }
}
