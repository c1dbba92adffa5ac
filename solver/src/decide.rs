//! Satisfiability: integers with the rules first, then bit-vectors, then refinement on demand.

use std::cell::LazyCell;
use std::collections::VecDeque;

use bwbv_bwb::{Fact, Mode, interpret};
use bwbv_cfg::{Evaluator, IntType, Op, Term, Valuation};
use rustc_hash::{FxHashMap, FxHashSet};
use z3::{SatResult, Tactic};

use crate::bitvector::Query;
use crate::diamonds::without_diamonds;
use crate::integer::Arithmetic;
use crate::session::Session;
use crate::shallow::shallow;
use crate::{Budget, Exhausted};

/// What integer arithmetic gets before bit-vectors are tried.
const FIRST_TRY: u64 = 12_000;
/// With so many operators, the exact rules cost most, and so come last.
const MANY_OPERATORS: usize = 24;
/// What the top of a deep formula gets.
const FOR_TOP: u64 = 20_000;
const MOST_REFINEMENTS: usize = 4;
/// Where to look for a model when variables have no bounds.
const WINDOW: IntType = IntType::signed(34);

#[derive(Clone, Debug)]
pub enum Answer {
    Unsat,
    /// A model under the operators' exact meaning.
    Sat(Valuation),
    /// A model that gives some operator a value that the rules allow, but that it does not have.
    Abstract(Valuation),
    Unknown,
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Self::Unsat)
    }

    fn is_final(&self) -> bool {
        matches!(self, Self::Unsat | Self::Sat(_))
    }

    fn or(self, other: Self) -> Self {
        if matches!(self, Self::Unknown) { other } else { self }
    }

    /// The model, exact or not.
    pub fn model(self) -> Option<Valuation> {
        if let Self::Sat(model) | Self::Abstract(model) = self { Some(model) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Integers,
    Bits,
    /// Integers with only the paper's rules, which bound the operators and bring in no division.
    Bounds,
}

/// Why formulas have no model.
pub enum Reason {
    /// Arithmetic, with these facts about these applications.
    Facts(Vec<(Term, Fact)>),
    /// The exact meaning of the operators.
    Exact,
}

pub struct Solver {
    pub budget: Budget,
    /// If set, it gains an SMT-LIB text for each query that Z3 refutes.
    pub transcript: Option<Vec<String>>,
    /// How many queries have had no answer within their limit.
    pub undecided: u64,
    rules: Mode,
    exact: bool,
    /// See [`Self::roughly`].
    rough: bool,
    /// See [`Self::loosely`].
    loose: bool,
    sessions: FxHashMap<(Mode, Arithmetic), Session>,
    pub(crate) rationals: Option<z3::Solver>,
    /// The formulas such that bit-vectors did better on the last query that started with them.
    bits_won: FxHashSet<Term>,
}

impl Solver {
    pub fn new(rules: Mode, budget: Budget) -> Self {
        let exact = rules == Mode::Full;
        Self {
            budget,
            transcript: None,
            undecided: 0,
            rules,
            exact,
            rough: false,
            loose: false,
            sessions: FxHashMap::default(),
            rationals: None,
            bits_won: FxHashSet::default(),
        }
    }

    /// A solver that knows the exact meaning of the operators, and no rule: it can prove the rules.
    pub fn without_rules(budget: Budget) -> Self {
        Self { exact: true, ..Self::new(Mode::Off, budget) }
    }

    pub fn rules(&self) -> Mode {
        self.rules
    }

    /// Runs `work` with at most `limit` of the budget. It is none if that was too little.
    pub fn within<T>(
        &mut self,
        limit: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let (reserve, per_query) = (self.budget.restrict(limit), self.budget.per_query);
        self.budget.per_query = per_query.min(limit / 2);
        let result = work(self);
        self.budget.per_query = per_query;
        self.budget.refund(reserve);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Exhausted) => self.budget.spend(0).map(|()| None),
        }
    }

    /// Runs `work`. If `rough`, products and quotients of variables stay uninterpreted meanwhile,
    /// which saves a search from the hardest queries and may lose it an `unsat`.
    pub fn roughly<T>(&mut self, rough: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.rough, rough);
        let result = work(self);
        self.rough = before;
        result
    }

    /// Runs `work` with integers and the rules alone: each query is cheap, and may miss an `unsat`.
    pub fn loosely<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.loose, true);
        let result = work(self);
        self.loose = before;
        result
    }

    pub fn refutes(&mut self, formulas: &[Term]) -> Result<bool, Exhausted> {
        Ok(self.check(formulas)?.is_unsat())
    }

    /// Decides a conjunction. It is faster if what it shares with the last one comes first.
    pub fn check(&mut self, formulas: &[Term]) -> Result<Answer, Exhausted> {
        let answer = self.decide(formulas)?;
        self.undecided += u64::from(matches!(answer, Answer::Unknown));
        Ok(answer)
    }

    fn decide(&mut self, formulas: &[Term]) -> Result<Answer, Exhausted> {
        let formulas: Vec<Term> =
            formulas.iter().filter(|formula| !formula.is_true()).cloned().collect();
        let whole = Term::all(formulas.iter().cloned());
        if let Some(holds) = whole.as_bool() {
            self.budget.spend(1)?;
            return Ok(if holds { Answer::Sat(Valuation::default()) } else { Answer::Unsat });
        }
        if self.loose {
            return self.over_integers(&formulas, Arithmetic::Loose, u64::MAX);
        }
        if let Some(top) = (self.rules == Mode::Full).then(|| shallow(&whole)).flatten() {
            let limit = FOR_TOP.min(self.budget.per_query / 2);
            let top = without_diamonds(&[top]);
            let answer = self.in_session(&top, (Mode::Paper, Arithmetic::Linear), limit)?;
            if answer.is_unsat() {
                return Ok(Answer::Unsat);
            }
        }
        let mut fallback = Answer::Unknown;
        if whole.contains(Term::is_nonlinear) {
            fallback = self.over_integers(&formulas, Arithmetic::Linear, u64::MAX)?;
            if fallback.is_final() || self.rough {
                return Ok(fallback);
            }
        }
        let is_bit_level = whole.contains(|term| {
            matches!(term.as_app(), Some((Op::Bit(_) | Op::Div | Op::Mod | Op::Mul, _)))
        });
        if !self.exact || !is_bit_level {
            return Ok(self.over_integers(&formulas, Arithmetic::Exact, u64::MAX)?.or(fallback));
        }
        match self.alternate(&formulas, &whole)? {
            answer @ Answer::Abstract(_) => self.refine(formulas, &whole, answer),
            Answer::Unknown if matches!(fallback, Answer::Abstract(_)) => {
                self.undecided += 1;
                Ok(fallback)
            }
            answer => Ok(answer),
        }
    }

    /// Any encoding can be far better than the others, so they take turns that grow.
    fn alternate(&mut self, formulas: &[Term], whole: &Term) -> Result<Answer, Exhausted> {
        let operators = Term::subterms([whole]).filter(|term| term.as_bitwise().is_some()).count();
        let has_operators = operators > 0;
        let query = LazyCell::new(|| Query::new(whole, None));
        let mut encodings = VecDeque::from([Encoding::Integers, Encoding::Bits]);
        encodings.extend((operators > 1 && self.rules == Mode::Full).then_some(Encoding::Bounds));
        if tests_many_bits(whole) && query.is_exact() {
            encodings = VecDeque::from([Encoding::Bits]);
        } else if operators >= MANY_OPERATORS {
            encodings.make_contiguous().reverse();
        } else if self.bits_won.contains(&formulas[0]) {
            encodings.swap(0, 1);
        }
        let (mut best, mut limit) = (Answer::Unknown, FIRST_TRY);
        while let Some(encoding) = encodings.pop_front() {
            // A unit of work takes Z3 several times as long on integers with large moduli.
            let (turn, most) = match encoding {
                Encoding::Integers => (limit, self.budget.per_query / 4),
                Encoding::Bits | Encoding::Bounds => (4 * limit, self.budget.per_query),
            };
            let own = if encodings.is_empty() { self.budget.per_query } else { turn.min(most) };
            let answer = match encoding {
                Encoding::Integers => Some(self.over_integers(formulas, Arithmetic::Exact, own)?),
                Encoding::Bits if query.is_exact() || has_operators => {
                    self.over_bits(&query, whole, own)?
                }
                Encoding::Bits => None,
                Encoding::Bounds if matches!(best, Answer::Abstract(_)) => None,
                Encoding::Bounds => Some(self.in_session(
                    &without_diamonds(formulas),
                    (Mode::Paper, Arithmetic::Linear),
                    own,
                )?)
                .filter(|answer| !matches!(answer, Answer::Abstract(_))),
            };
            match answer {
                Some(answer) if answer.is_final() => {
                    match encoding {
                        Encoding::Bits if limit > FIRST_TRY && matches!(best, Answer::Unknown) => {
                            self.bits_won.extend([formulas[0].clone()])
                        }
                        Encoding::Bits | Encoding::Bounds => {}
                        Encoding::Integers => drop(self.bits_won.remove(&formulas[0])),
                    }
                    return Ok(answer);
                }
                Some(Answer::Unknown) if own < most => encodings.push_back(encoding),
                Some(Answer::Unknown) => {
                    self.undecided += 1;
                    if encoding == Encoding::Bits && query.is_exact() && has_operators {
                        break;
                    }
                }
                answer => best = answer.unwrap_or(Answer::Unknown).or(best),
            }
            limit = limit.saturating_mul(3);
        }
        Ok(best)
    }

    fn over_integers(
        &mut self,
        formulas: &[Term],
        arithmetic: Arithmetic,
        limit: u64,
    ) -> Result<Answer, Exhausted> {
        self.in_session(formulas, (self.rules, arithmetic), limit)
    }

    fn in_session(
        &mut self,
        formulas: &[Term],
        kind: (Mode, Arithmetic),
        limit: u64,
    ) -> Result<Answer, Exhausted> {
        const WORK_PER_TERM: u64 = 8;
        // A solver that was stopped may be left in a poor state, so only one that answered is kept.
        let mut session =
            self.sessions.remove(&kind).unwrap_or_else(|| Session::new(kind.0, kind.1));
        self.budget.spend(WORK_PER_TERM * session.assert_only(formulas) as u64)?;
        let answer = match self.budget.run(&session.solver, &[], limit)? {
            SatResult::Unknown => return Ok(Answer::Unknown),
            SatResult::Unsat => {
                self.transcript.iter_mut().for_each(|texts| texts.push(session.solver.to_string()));
                Answer::Unsat
            }
            SatResult::Sat => match session.model() {
                None => Answer::Unknown,
                Some(model) if model.keys().all(|term| term.as_var().is_some()) => {
                    Answer::Sat(model)
                }
                Some(model) => {
                    let variables: Valuation = model
                        .clone()
                        .into_iter()
                        .filter(|(term, _)| term.as_var().is_some())
                        .collect();
                    if satisfies(&variables, formulas) {
                        Answer::Sat(variables)
                    } else {
                        Answer::Abstract(model)
                    }
                }
            },
        };
        self.sessions.insert(kind, session);
        Ok(answer)
    }

    /// It is none if the query is not exact, and its model is none of the formula.
    fn over_bits(
        &mut self,
        query: &Query,
        formula: &Term,
        limit: u64,
    ) -> Result<Option<Answer>, Exhausted> {
        /// Z3 hardly counts the work of setting up its tactics.
        const SETUP: u64 = 4_000;
        self.budget.spend(SETUP)?;
        crate::errors::watched_context();
        let steps = ["propagate-values", "solve-eqs", "simplify", "bit-blast", "sat"];
        let solver = steps
            .into_iter()
            .fold(Tactic::new("simplify"), |all, step| all.and_then(&Tactic::new(step)))
            .solver();
        let encoder = query.assert_in(&solver);
        let text = self.transcript.as_ref().map(|_| solver.to_string());
        Ok(match self.budget.run(&solver, &[], limit)? {
            SatResult::Unsat => {
                self.transcript.iter_mut().zip(text).for_each(|(texts, text)| texts.push(text));
                Some(Answer::Unsat)
            }
            SatResult::Sat => {
                let model = solver.get_model().and_then(|model| query.valuation(&encoder, &model));
                model
                    .filter(|model| satisfies(model, std::slice::from_ref(formula)))
                    .map(Answer::Sat)
            }
            SatResult::Unknown => Some(Answer::Unknown),
        })
    }

    /// Looks for a model among small values. Then, where the abstract model gives an operator a
    /// wrong value, adds what it is for each operand's value there.
    fn refine(
        &mut self,
        mut formulas: Vec<Term>,
        whole: &Term,
        mut answer: Answer,
    ) -> Result<Answer, Exhausted> {
        if Term::variables([whole]).iter().any(|variable| variable.range().bounds().is_none()) {
            let (confined, transcript) =
                (Query::new(whole, Some(&WINDOW.machine_range())), self.transcript.take());
            let found = self.over_bits(&confined, whole, self.budget.per_query / 4);
            self.transcript = transcript;
            if let Some(Answer::Sat(model)) = found? {
                return Ok(Answer::Sat(model));
            }
        }
        for _ in 0..MOST_REFINEMENTS {
            let Answer::Abstract(model) = &answer else { break };
            formulas.push(Term::all(model.keys().flat_map(|term| corrections(term, model))));
            match self.over_integers(&formulas, Arithmetic::Exact, self.budget.per_query / 8)? {
                Answer::Unknown => break,
                better => answer = better,
            }
        }
        Ok(answer)
    }

    /// Why a formula that has no model has none.
    pub fn explain(&mut self, formula: &Term) -> Result<Reason, Exhausted> {
        Ok(Session::new(self.rules, Arithmetic::Exact)
            .needed_facts(formula, &mut self.budget)?
            .map_or(Reason::Exact, Reason::Facts))
    }
}

/// Integer arithmetic gets nowhere with a formula that takes its variables apart bit by bit.
fn tests_many_bits(formula: &Term) -> bool {
    const MANY: usize = 16;
    let is_bit = |term: &&Term| {
        let shifted = term.as_division(Op::Mod).filter(|(_, modulus)| **modulus == 2.into());
        shifted
            .and_then(|(value, _)| value.as_division(Op::Div))
            .is_some_and(|(word, _)| word.as_var().is_some())
    };
    Term::subterms([formula]).filter(is_bit).nth(MANY).is_some()
}

fn satisfies(valuation: &Valuation, formulas: &[Term]) -> bool {
    let mut evaluator = Evaluator::new(valuation);
    formulas.iter().all(|formula| evaluator.holds(formula))
}

/// Valid formulas that rule out the model's value for an application, if that is wrong.
fn corrections(application: &Term, model: &Valuation) -> Vec<Term> {
    let Some((op, operands)) = application.as_bitwise().filter(|(op, _)| !op.opaque) else {
        return Vec::new();
    };
    let mut evaluator = Evaluator::new(model);
    let values: Vec<_> = operands.iter().map(|operand| evaluator.int(operand)).collect();
    if op.evaluate(&values) == evaluator.int(application) {
        return Vec::new();
    }
    let constants: Vec<Term> = values.into_iter().map(Term::int).collect();
    let fixing = |fixed: &[usize]| {
        let mut new = operands.to_vec();
        fixed.iter().for_each(|index| new[*index] = constants[*index].clone());
        let same = Term::all(fixed.iter().map(|index| operands[*index].equals(&constants[*index])));
        same.implies(&application.equals(&interpret(&Term::apply(Op::Bit(op), &new))))
    };
    let all: Vec<usize> = (0..operands.len()).collect();
    all.chunks(1).chain([&all[..]]).map(fixing).collect()
}
