//! From a formula and a model to a conjunction of linear constraints that holds in the model and
//! implies the formula. Choices follow the model, so no formula is ever expanded into all its paths.

use bwbv_bwb::{Mode, facts};
use bwbv_cfg::{
    Evaluator, Int, Interval, Linear, Map, Node, Op, Set, Sort, Term, Valuation, floor_div,
    floor_mod,
};

/// Constraints over atoms: variables, and applications that are not linear.
#[derive(Clone, Debug, Default)]
pub struct Polyhedron {
    /// Each is at least zero.
    pub inequalities: Set<Linear>,
    /// Each is zero.
    pub equalities: Set<Linear>,
}

impl Polyhedron {
    pub fn formula(&self) -> Term {
        let inequalities =
            self.inequalities.iter().map(|sum| sum.clone().into_term().non_negative());
        Term::all(
            inequalities.chain(self.equalities.iter().map(|sum| sum.clone().into_term().is_zero())),
        )
    }
}

pub struct Linearizer<'a> {
    rules: Mode,
    evaluator: Evaluator<'a>,
    pub polyhedron: Polyhedron,

    /// The constraints that the formulas themselves ask for, each as a term that is at least zero.
    pub tests: Set<Term>,
    /// How many atoms are being explained; what is assumed meanwhile is no test.
    explaining: u32,
    decided: Set<Term>,
    resolved: Map<Term, Linear>,
}

impl<'a> Linearizer<'a> {
    pub fn new(rules: Mode, model: &'a Valuation) -> Self {
        Self {
            rules,
            evaluator: Evaluator::new(model),
            polyhedron: Polyhedron::default(),

            tests: Set::default(),
            explaining: 0,
            decided: Set::default(),
            resolved: Map::default(),
        }
    }

    pub fn value(&mut self, term: &Term) -> Int {
        self.evaluator.int(term)
    }

    /// Adds constraints that give a condition the truth value that it has in the model.
    pub fn decide(&mut self, condition: &Term) -> bool {
        let holds = self.evaluator.holds(condition);
        if !self.decided.insert(condition.clone()) {
            return holds;
        }
        match condition.as_app() {
            Some((Op::Not, [inner])) => drop(self.decide(inner)),
            Some((op @ (Op::And | Op::Or), parts)) if holds == (op == Op::And) => {
                parts.iter().for_each(|part| _ = self.decide(part))
            }
            Some((Op::And | Op::Or, parts)) => {
                let decisive: Vec<&Term> =
                    parts.iter().filter(|part| self.evaluator.holds(part) == holds).collect();
                let cheapest =
                    decisive.iter().find(|part| self.decided.contains(**part)).or(decisive.first());
                cheapest.copied().map(|part| self.decide(part));
            }
            Some((Op::Ite, [test, then, otherwise])) => {
                let taken = if self.decide(test) { then } else { otherwise };
                self.decide(taken);
            }
            Some((Op::Zero, [sum])) if holds => {
                let zero = self.resolve(sum);
                self.note_test(&zero);
                self.note_test(&zero.scaled(&Int::NEG_ONE));
                self.polyhedron.equalities.extend((!zero.summands().is_empty()).then_some(zero));
            }
            Some((op @ (Op::Zero | Op::NonNegative), [sum])) => {
                let non_negative = match self.value(sum) < Int::ZERO {
                    true => (-sum).offset(-1),
                    false => sum.offset(if op == Op::Zero { -1 } else { 0 }),
                };
                let non_negative = self.require(&non_negative);
                self.note_test(&non_negative);
            }
            _ => {}
        }
        holds
    }

    fn note_test(&mut self, non_negative: &Linear) {
        if self.explaining == 0 && !non_negative.summands().is_empty() {
            self.tests.insert(non_negative.clone().into_term());
        }
    }

    fn require(&mut self, non_negative: &Term) -> Linear {
        let sum = self.resolve(non_negative).primitive();
        self.polyhedron.inequalities.extend((!sum.summands().is_empty()).then(|| sum.clone()));
        sum
    }

    fn require_within(&mut self, term: &Term, range: &Interval) {
        range.low.as_ref().map(|low| self.require(&term.offset(-low)));
        range.high.as_ref().map(|high| self.require(&(-term).offset(high.clone())));
    }

    /// A linear form that equals the term wherever the constraints hold.
    pub fn resolve(&mut self, term: &Term) -> Linear {
        if let Some(known) = self.resolved.get(term) {
            return known.clone();
        }
        let linear = match term.node() {
            Node::Int(value) => Linear::constant(value.clone()),
            Node::Sum(sum) => (sum.summands().iter())
                .fold(Linear::constant(sum.constant.clone()), |total, (atom, factor)| {
                    total.plus(factor, &self.resolve(atom))
                }),
            Node::App(Op::Ite, operands) => {
                let taken = if self.decide(&operands[0]) { 1 } else { 2 };
                self.resolve(&operands[taken])
            }
            Node::App(op @ (Op::Select | Op::Mul | Op::Div | Op::Mod), operands) => {
                let resolve = |operand: &Term| {
                    if operand.sort() == Sort::Int {
                        self.resolve(operand).into_term()
                    } else {
                        operand.clone()
                    }
                };
                let operands: Vec<Term> = operands.iter().map(resolve).collect();
                let rebuilt = Term::apply(*op, &operands);
                self.resolve_rebuilt(term, &rebuilt)
            }
            _ => self.atom(term),
        };
        self.resolved.insert(term.clone(), linear.clone());
        linear
    }

    fn resolve_rebuilt(&mut self, term: &Term, rebuilt: &Term) -> Linear {
        if rebuilt.as_app().map(|(op, _)| op) != term.as_app().map(|(op, _)| op) {
            return self.resolve(rebuilt);
        }
        match rebuilt.as_division(Op::Mod) {
            Some((dividend, modulus)) => self.remainder(dividend, modulus),
            None => self.atom(rebuilt),
        }
    }

    /// A parity, or a wrap by at most one period, is a case of its own.
    fn remainder(&mut self, dividend: &Term, modulus: &Int) -> Linear {
        let value = self.value(dividend);
        let quotient = floor_div(&value, modulus);
        let is_parity = *modulus == Int::from(2);
        let is_near = !is_parity && Interval::between(-1, 1).contains(&quotient);
        let remainder = dividend
            - &if is_near { Term::int(quotient) } else { dividend.div_by(modulus) }
                .scale(modulus.clone());
        let range = if is_parity {
            Interval::point(floor_mod(&value, modulus))
        } else {
            Interval::between(0, modulus - 1u8)
        };
        self.require_within(&remainder, &range);
        if is_parity {
            Linear::constant(floor_mod(&value, modulus))
        } else {
            self.resolve(&remainder)
        }
    }

    /// Keeps a term as an atom, and adds what is known about it.
    fn atom(&mut self, term: &Term) -> Linear {
        if self.resolved.insert(term.clone(), Linear::of(term)).is_some() {
            return Linear::of(term);
        }
        self.explaining += 1;
        self.require_within(term, term.range());
        match term.as_app() {
            Some((Op::Bit(_), _)) => {
                for fact in facts(self.rules, term) {
                    // The rules for special operands would cut a path into many.
                    if !self.is_special(&fact.condition)
                        && self.evaluator.holds(&fact.condition)
                        && self.evaluator.holds(&fact.conclusion)
                    {
                        self.decide(&fact.condition);
                        self.decide(&fact.conclusion);
                    }
                }
            }
            Some((Op::Mul, [a, b])) => self.bound_product(term, a, b),
            Some((Op::Div, [a, b])) if let Some(divisor) = b.as_int() => {
                self.require_within(
                    &(a - &term.scale(divisor.clone())),
                    &Interval::between(0, divisor - 1u8),
                );
            }
            Some((op @ (Op::Div | Op::Mod), [a, b])) => self.bound_division(op, term, a, b),
            _ => {}
        }
        self.explaining -= 1;
        Linear::of(term)
    }

    /// Whether a condition asks for an equation, or for a value from 0 to 1, that the path leaves open.
    fn is_special(&self, condition: &Term) -> bool {
        let conjuncts = condition.conjuncts();
        let open = conjuncts
            .iter()
            .map(|test| test.polarity().0)
            .filter(|test| !self.decided.contains(*test));
        open.filter_map(Term::as_app).any(|(op, operands)| {
            let is_bit = |sum: &Term| {
                conjuncts.contains(&sum.offset(2).non_negative())
                    || conjuncts.contains(&sum.offset(-2).negative())
            };
            op == Op::Zero
                || op == Op::NonNegative
                    && (is_bit(&operands[0]) || is_bit(&(-&operands[0]).offset(-1)))
        })
    }

    /// A factor from -1 to 1 is fixed; beyond that, McCormick's inequality holds at 2 or -2.
    fn bound_product(&mut self, product: &Term, a: &Term, b: &Term) {
        let [near_a, near_b] =
            [a, b].map(|factor| Interval::between(-2, 2).clamp(self.value(factor)));
        for (factor, near, other) in [(a, &near_a, b), (b, &near_b, a)] {
            if Interval::between(-1, 1).contains(near) {
                self.require_within(factor, &Interval::point(near.clone()));
                return self.require_within(
                    &(product - &other.scale(near.clone())),
                    &Interval::point(Int::ZERO),
                );
            }
        }
        self.require(&a.offset(-&near_a).scale(near_a.clone()));
        self.require(&b.offset(-&near_b).scale(near_b.clone()));
        let shifted = (&(product - &a.scale(near_b.clone())) - &b.scale(near_a.clone()))
            .offset(&near_a * &near_b);
        self.require(&shifted.scale(near_a * near_b));
    }

    fn bound_division(&mut self, op: Op, result: &Term, dividend: &Term, divisor: &Term) {
        if !self.decide(&divisor.offset(-1).non_negative()) {
            return self.require_within(result, &Interval::point(Int::ZERO));
        }
        let sign = if self.decide(&dividend.non_negative()) { 1 } else { -1 };
        if op == Op::Mod {
            self.require(&(divisor - result).offset(-1));
            if sign == 1 {
                let wraps = self.decide(&dividend.at_least(divisor));
                let most = if wraps { Interval::NATURAL } else { Interval::point(Int::ZERO) };
                self.require_within(
                    &(&(dividend - result) - &divisor.scale(u8::from(wraps))),
                    &most,
                );
            }
        } else {
            let factor = if self.decide(&divisor.offset(-2).non_negative()) { 2 } else { 1 };
            self.require(&result.scale(sign));
            self.require(
                &(dividend - &result.scale(factor)).scale(sign).offset(u8::from(sign < 0)),
            );
        }
    }
}
