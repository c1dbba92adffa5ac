//! Terms as bit-vectors. Each is as wide as its range needs, so nothing overflows, and the
//! encoding is exact where every range is finite. Any other subterm is left unconstrained.

use bwbv_cfg::{
    BitKind, BitOp, Evaluator, Int, Interval, Linear, Map, Node, Op, Rewriter, Role, Sort, Term,
    Valuation, Value, log2_exact,
};
use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool};

use crate::bounds::implied_ranges;
use crate::numerals::{from_bits, symbol, to_bits};
use crate::session::set_element;

const WIDEST: u32 = 400;

/// A formula without arrays, whose variables have the ranges that it implies.
pub struct Query {
    formula: Term,
    /// What each original variable has become.
    narrowed: Map<Term, Term>,
    /// For the variable that stands for a read, the array and the index.
    reads: Map<Term, (Term, Term)>,
}

impl Query {
    /// With `window`, a variable without bounds is confined to it, which may lose models.
    pub fn new(formula: &Term, window: Option<&Interval>) -> Self {
        let (formula, reads) = without_arrays(formula);
        let Some(ranges) = implied_ranges(&formula) else {
            return Self { formula: Term::bool(false), narrowed: Map::default(), reads };
        };
        let narrowed: Map<Term, Term> = (Term::variables([&formula]).into_iter())
            .map(|variable| {
                let mut range = ranges.get(&variable).unwrap_or(variable.range()).clone();
                if let Some(window) = window.filter(|_| range.bounds().is_none()) {
                    range = range.meet(window).unwrap_or(range);
                }
                let new = match range.bounds() {
                    Some((low, high)) if low == high => Term::int(low.clone()),
                    // The old range stays in the name, in case two variables differ only in that.
                    _ => variable.variant(|v| {
                        (v.name, v.range) = (format!("{}#{:?}", v.name, v.range).into(), range)
                    }),
                };
                (variable, new)
            })
            .collect();
        Self { formula: formula.substitute(&narrowed), narrowed, reads }
    }

    pub fn is_exact(&self) -> bool {
        Term::subterms([&self.formula]).all(is_encodable)
    }

    pub fn assert_in(&self, solver: &z3::Solver) -> Encoder {
        let mut encoder = Encoder::default();
        solver.assert(encoder.condition(&self.formula));
        encoder.range_facts.iter().for_each(|fact| solver.assert(fact));
        encoder
    }

    /// The values of the original variables.
    pub fn valuation(&self, encoder: &Encoder, model: &z3::Model) -> Option<Valuation> {
        let mut values = Valuation::default();
        for (variable, narrowed) in &self.narrowed {
            let value = match encoder.vectors.get(narrowed) {
                Some(vector) => from_bits(&model.eval(vector, true)?)?,
                None => narrowed.range().clamp(Int::ZERO),
            };
            values.insert(variable.clone(), Value::Int(value));
        }
        let mut valuation = values.clone();
        let mut evaluator = Evaluator::new(&values);
        for (read, (array, index)) in &self.reads {
            valuation.swap_remove(read);
            set_element(&mut valuation, array, evaluator.int(index), evaluator.int(read));
        }
        Some(valuation)
    }
}

/// Ackermann's reduction: each read is a variable, and equal indices give equal values.
fn without_arrays(formula: &Term) -> (Term, Map<Term, (Term, Term)>) {
    let mut reads: Map<Term, (Term, Term)> = Map::default();
    let formula = Rewriter::new(|term: &Term| {
        let (Op::Select, [array, index]) = term.as_app()? else { return None };
        let read = Term::scalar(
            &format!("element#read{}", reads.len()),
            Role::Undefined,
            term.range().clone(),
        );
        reads.insert(read.clone(), (array.clone(), index.clone()));
        Some(read)
    })
    .rewrite(formula);
    let pairs = reads
        .iter()
        .enumerate()
        .flat_map(|(count, later)| reads.iter().take(count).map(move |earlier| (earlier, later)));
    let agree = pairs
        .filter(|((_, a), (_, b))| a.0 == b.0)
        .map(|((x, a), (y, b))| a.1.equals(&b.1).implies(&x.equals(y)));
    (Term::all([formula].into_iter().chain(agree)), reads)
}

fn width(term: &Term) -> Option<u32> {
    term.range().width().filter(|width| *width <= WIDEST)
}

fn is_encodable(term: &Term) -> bool {
    let is_finite = |term: &Term| term.sort() != Sort::Int || width(term).is_some();
    let is_interpreted = match term.as_app() {
        Some((Op::Bit(op), _)) => !op.opaque,
        Some((Op::Returns(_), _)) => false,
        _ => true,
    };
    is_interpreted && is_finite(term) && term.children().all(is_finite)
}

/// Keeps the low bits, or repeats the sign.
fn resize(vector: &BV, width: u32) -> BV {
    match width.cmp(&vector.get_size()) {
        std::cmp::Ordering::Less => vector.extract(width - 1, 0),
        std::cmp::Ordering::Equal => vector.clone(),
        std::cmp::Ordering::Greater => vector.sign_ext(width - vector.get_size()),
    }
}

#[derive(Default)]
pub struct Encoder {
    vectors: FxHashMap<Term, BV>,
    conditions: FxHashMap<Term, Bool>,
    range_facts: Vec<Bool>,
}

impl Encoder {
    fn condition(&mut self, term: &Term) -> Bool {
        if let Some(known) = self.conditions.get(term) {
            return known.clone();
        }
        let encoded = match term.as_app().filter(|_| is_encodable(term)) {
            Some((op @ (Op::NonNegative | Op::Zero), [sum])) => {
                // Comparing two sides is much easier for a SAT solver than testing their difference.
                let sum = Linear::of(sum);
                let left = sum.filtered(|_, factor| *factor > Int::ZERO);
                let sides = [left.plus(&Int::NEG_ONE, &sum).into_term(), left.into_term()];
                let common =
                    sides.iter().filter_map(|side| side.range().width()).max().unwrap_or(1);
                let [right, left] = sides.map(|side| self.sum(&Linear::of(&side), common));
                if op == Op::Zero { left.eq(right) } else { left.bvsge(right) }
            }
            Some((Op::Not, [operand])) => self.condition(operand).not(),
            Some((op @ (Op::And | Op::Or), parts)) => {
                let parts: Vec<Bool> = parts.iter().map(|part| self.condition(part)).collect();
                if op == Op::And { Bool::and(&parts) } else { Bool::or(&parts) }
            }
            Some((Op::Ite, [test, then, otherwise])) => {
                self.condition(test).ite(&self.condition(then), &self.condition(otherwise))
            }
            _ => term.as_bool().map_or_else(
                || Bool::new_const(format!("test.{}", self.conditions.len())),
                Bool::from_bool,
            ),
        };
        self.conditions.insert(term.clone(), encoded.clone());
        encoded
    }

    /// The low bits of a sum of terms with finite ranges.
    fn sum(&mut self, sum: &Linear, width: u32) -> BV {
        let mut total = (!sum.constant.is_zero()).then(|| to_bits(&sum.constant, width));
        for (atom, factor) in sum.summands() {
            let size = if *factor < Int::ZERO { -factor } else { factor.clone() };
            let atom = self.at_width(atom, width);
            let product = match log2_exact(&size) {
                Some(0) => atom,
                Some(shift) => atom.bvshl(to_bits(&shift.min(width).into(), width)),
                None => atom.bvmul(to_bits(&size, width)),
            };
            total = Some(match (total, *factor < Int::ZERO) {
                (None, false) => product,
                (None, true) => product.bvneg(),
                (Some(total), false) => total.bvadd(product),
                (Some(total), true) => total.bvsub(product),
            });
        }
        total.unwrap_or_else(|| to_bits(&Int::ZERO, width))
    }

    /// The term modulo `2^width`.
    fn at_width(&mut self, term: &Term, width: u32) -> BV {
        let own = self.vector(term);
        if term.range().is_natural() && width > own.get_size() {
            own.zero_ext(width - own.get_size())
        } else {
            resize(&own, width)
        }
    }

    fn vector(&mut self, term: &Term) -> BV {
        if let Some(known) = self.vectors.get(term) {
            return known.clone();
        }
        let own = term.range().width().expect("only terms with finite ranges are encoded");
        let encoded = match term.node() {
            Node::Int(value) => to_bits(value, own),
            Node::Sum(sum) if is_encodable(term) => self.sum(sum, own),
            Node::App(op, operands) if is_encodable(term) => {
                resize(&self.application(*op, operands, own), own)
            }
            _ => BV::new_const(symbol(term, self.vectors.len()), own),
        };
        // Saying that the sign is zero lets Z3 simplify it away.
        let encoded = if term.range().is_natural() && own > 1 {
            encoded.extract(own - 2, 0).zero_ext(1)
        } else {
            encoded
        };
        if let Some((low, high)) =
            term.range().bounds().filter(|_| term.as_var().is_some() || !is_encodable(term))
        {
            self.range_facts
                .extend([encoded.bvsge(to_bits(low, own)), encoded.bvsle(to_bits(high, own))]);
        }
        self.vectors.insert(term.clone(), encoded.clone());
        encoded
    }

    fn application(&mut self, op: Op, operands: &[Term], own: u32) -> BV {
        let widest = operands.iter().filter_map(width).fold(own, u32::max);
        match (op, operands) {
            (Op::Ite, [test, then, otherwise]) => {
                self.condition(test).ite(&self.at_width(then, own), &self.at_width(otherwise, own))
            }
            (Op::Mul, [a, b]) => self.at_width(a, own).bvmul(self.at_width(b, own)),
            (Op::Div | Op::Mod, [a, b]) => {
                let dividend = self.at_width(a, widest);
                match (op, b.as_int().and_then(log2_exact)) {
                    (Op::Div, Some(shift)) => dividend.extract(widest - 1, shift),
                    (_, Some(shift @ 1..)) => dividend.extract(shift - 1, 0).zero_ext(1),
                    _ => floor_division(op, &dividend, &self.at_width(b, widest)),
                }
            }
            (Op::Bit(op), _) => self.bitwise(op, operands, own),
            _ => unreachable!("no other integer application is left without arrays"),
        }
    }

    fn bitwise(&mut self, op: BitOp, operands: &[Term], own: u32) -> BV {
        let bits = op.ty.bits;
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        // An unsigned result is right in all but its sign bit, which the caller clears.
        match op.kind {
            BitKind::And => self.at_width(a, own).bvand(self.at_width(b, own)),
            BitKind::Or => self.at_width(a, own).bvor(self.at_width(b, own)),
            BitKind::Xor => self.at_width(a, own).bvxor(self.at_width(b, own)),
            BitKind::Not => self.at_width(a, own).bvnot(),
            BitKind::ShiftLeft | BitKind::ShiftRight => {
                let wide = own.max(bits).max(width(a).unwrap_or(own));
                let valid = self.condition(&b.within(&Interval::between(0, bits - 1)));
                let count_bits = bits.next_power_of_two().ilog2().max(1);
                let (value, count) = (
                    self.at_width(a, wide),
                    self.at_width(b, count_bits).zero_ext(wide - count_bits),
                );
                let shifted = if op.kind == BitKind::ShiftLeft {
                    value.bvshl(count)
                } else {
                    value.bvashr(count)
                };
                valid.ite(&shifted, &to_bits(&Int::ZERO, wide))
            }
            BitKind::Popcount | BitKind::LeadingZeros | BitKind::TrailingZeros => {
                let word = self.at_width(a, bits);
                let bit = |index: u32| word.extract(index, index);
                let number = |value: u32| to_bits(&value.into(), own);
                let first_set = |position: &dyn Fn(u32) -> u32| {
                    (0..bits).rev().fold(number(bits), |rest, count| {
                        bit(position(count)).eq(BV::from_u64(1, 1)).ite(&number(count), &rest)
                    })
                };
                match op.kind {
                    BitKind::Popcount => (0..bits)
                        .fold(number(0), |total, index| total.bvadd(bit(index).zero_ext(own - 1))),
                    BitKind::LeadingZeros => first_set(&|count| bits - 1 - count),
                    _ => first_set(&|count| count),
                }
            }
        }
    }
}

/// For a negative dividend, `floor(a / b)` is `~(~a / b)`.
fn floor_division(op: Op, dividend: &BV, divisor: &BV) -> BV {
    let zero = to_bits(&Int::ZERO, dividend.get_size());
    let negative = dividend.bvslt(&zero);
    let natural = negative.ite(&dividend.bvnot(), dividend);
    let result = if op == Op::Div { natural.bvudiv(divisor) } else { natural.bvurem(divisor) };
    let mirrored = if op == Op::Div { result.bvnot() } else { divisor.bvadd(result.bvnot()) };
    divisor.bvsgt(&zero).ite(&negative.ite(&mirrored, &result), &zero)
}
