//! Satisfiability: integers with the rules first, then bit-vectors, then refinement on demand.

use bwbv_bwb::{Fact, Mode, interpret};
use bwbv_cfg::{Evaluator, IntType, Op, Term, Valuation};
use rustc_hash::FxHashMap;
use z3::{SatResult, Tactic};

use crate::bitvector::Query;
use crate::session::Session;
use crate::{Budget, Exhausted};

/// What integer arithmetic gets before bit-vectors are tried.
const FIRST_TRY: u64 = 12_000;
const MOST_REFINEMENTS: usize = 8;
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

    /// The model, exact or not.
    pub fn model(self) -> Option<Valuation> {
        if let Self::Sat(model) | Self::Abstract(model) = self { Some(model) } else { None }
    }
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
    session: Option<Session>,
    pub(crate) rationals: Option<z3::Solver>,
    /// How often integers have failed on the queries that start with a formula.
    failures: FxHashMap<Term, u8>,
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
            session: None,
            rationals: None,
            failures: FxHashMap::default(),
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
        bwbv_cfg::trace!(3, "     check {formulas:?}");
        let prefers_bits = self.failures.get(&formulas[0]).is_some_and(|failures| *failures > 0);
        let mut first = Answer::Unknown;
        if !prefers_bits {
            let may_switch = self.prepare(&formulas)?.is_bit_level() && self.exact;
            first = self.over_integers(&formulas, if may_switch { FIRST_TRY } else { u64::MAX })?;
            if !may_switch || matches!(first, Answer::Unsat | Answer::Sat(_)) {
                return Ok(first);
            }
        }
        let query = Query::new(&whole, None);
        if query.is_exact() {
            *self.failures.entry(formulas[0].clone()).or_default() += u8::from(!prefers_bits);
        }
        let has_operators = whole.contains(|term| term.as_bitwise().is_some());
        if query.is_exact() || has_operators {
            let answer = self.over_bits(&query, &whole)?;
            if !matches!(answer, Answer::Unknown) {
                return Ok(answer);
            }
        }
        self.failures.remove(&formulas[0]);
        if !query.is_exact() && has_operators {
            let confined = Query::new(&whole, Some(&WINDOW.machine_range()));
            let transcript = self.transcript.take();
            let answer = self.over_bits(&confined, &whole);
            self.transcript = transcript;
            if let Answer::Sat(model) = answer? {
                return Ok(Answer::Sat(model));
            }
        }
        self.refine(formulas, first)
    }

    fn prepare(&mut self, formulas: &[Term]) -> Result<&mut Session, Exhausted> {
        const WORK_PER_TERM: u64 = 8;
        let session = self.session.get_or_insert_with(|| Session::new(self.rules));
        self.budget.spend(WORK_PER_TERM * session.assert_only(formulas) as u64)?;
        Ok(session)
    }

    fn over_integers(&mut self, formulas: &[Term], limit: u64) -> Result<Answer, Exhausted> {
        self.prepare(formulas)?;
        // A solver that was stopped may be left in a poor state, so only one that answered is kept.
        let Some(mut session) = self.session.take() else { return Ok(Answer::Unknown) };
        let answer = match self.budget.run(&session.solver, &[], limit)? {
            SatResult::Unknown => return Ok(Answer::Unknown),
            SatResult::Unsat => {
                self.transcript.iter_mut().for_each(|texts| texts.push(session.solver.to_string()));
                Answer::Unsat
            }
            SatResult::Sat => match session.model() {
                None => Answer::Unknown,
                Some(model) if session.applications().next().is_none() => Answer::Sat(model),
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
        self.session = Some(session);
        Ok(answer)
    }

    fn over_bits(&mut self, query: &Query, formula: &Term) -> Result<Answer, Exhausted> {
        /// Z3 hardly counts the work of setting up its tactics.
        const SETUP: u64 = 4_000;
        self.budget.spend(SETUP)?;
        bwbv_cfg::trace!(2, "      bits exact={}", query.is_exact());
        let steps = ["propagate-values", "solve-eqs", "simplify", "bit-blast", "sat"];
        let solver = steps
            .into_iter()
            .fold(Tactic::new("simplify"), |all, step| all.and_then(&Tactic::new(step)))
            .solver();
        let encoder = query.assert_in(&solver);
        let text = self.transcript.as_ref().map(|_| solver.to_string());
        Ok(match self.budget.run(&solver, &[], self.budget.per_query / 4 * 3)? {
            SatResult::Unsat => {
                self.transcript.iter_mut().zip(text).for_each(|(texts, text)| texts.push(text));
                Answer::Unsat
            }
            SatResult::Sat => {
                match solver.get_model().and_then(|model| query.valuation(&encoder, &model)) {
                    Some(model) if satisfies(&model, std::slice::from_ref(formula)) => {
                        Answer::Sat(model)
                    }
                    _ => Answer::Unknown,
                }
            }
            SatResult::Unknown => Answer::Unknown,
        })
    }

    /// Where a model gives an operator a wrong value, adds what it is for each operand's value there.
    fn refine(&mut self, mut formulas: Vec<Term>, mut answer: Answer) -> Result<Answer, Exhausted> {
        if matches!(answer, Answer::Unknown) {
            answer = self.over_integers(&formulas, u64::MAX)?;
        }
        for _ in 0..MOST_REFINEMENTS {
            let Answer::Abstract(model) = &answer else { break };
            formulas.push(Term::all(model.keys().flat_map(|term| corrections(term, model))));
            match self.over_integers(&formulas, u64::MAX)? {
                Answer::Unknown => break,
                better => answer = better,
            }
        }
        Ok(answer)
    }

    /// Why a formula that has no model has none.
    pub fn explain(&mut self, formula: &Term) -> Result<Reason, Exhausted> {
        Ok(Session::new(self.rules)
            .needed_facts(formula, &mut self.budget)?
            .map_or(Reason::Exact, Reason::Facts))
    }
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
