//! One incremental Z3 solver over integers. It keeps the formulas that a query shares, at its
//! start, with the one before.

use bwbv_bwb::{Fact, Mode, facts};
use bwbv_cfg::{ArrayValue, Op, Set, Sort, Term, Valuation, Value};
use z3::SatResult;
use z3::ast::Bool;

use crate::integer::{Arithmetic, IntegerEncoder};
use crate::numerals::from_integer;
use crate::{Budget, Exhausted};

pub struct Session {
    pub solver: z3::Solver,
    encoder: IntegerEncoder,
    rules: Mode,
    /// Each asserted formula, and how many terms were known before it.
    levels: Vec<(Term, usize)>,
    /// The subterms of the asserted formulas, and of the facts about them.
    known: Set<Term>,
}

/// Adds the subterms of `formula`, and of the rules' facts about them, to `known`. Returns those
/// facts, each with its application.
pub fn discover(rules: Mode, formula: &Term, known: &mut Set<Term>) -> Vec<(Term, Fact)> {
    let mut found = Vec::new();
    let mut pending = vec![formula.clone()];
    while let Some(term) = pending.pop() {
        if !known.insert(term.clone()) {
            continue;
        }
        pending.extend(term.children().cloned());
        if term.as_bitwise().is_some() {
            for fact in facts(rules, &term) {
                pending.push(fact.formula());
                found.push((term.clone(), fact));
            }
        }
    }
    found
}

impl Session {
    pub fn new(rules: Mode, arithmetic: Arithmetic) -> Self {
        crate::errors::watched_context();
        let solver = z3::Solver::new();
        if arithmetic == Arithmetic::Loose {
            let mut parameters = z3::Params::new();
            parameters.set_u32("arith.solver", 2);
            parameters.set_u32("relevancy", 0);
            solver.set_params(&parameters);
        }
        Self {
            solver,
            encoder: IntegerEncoder::new(arithmetic),
            rules,
            levels: Vec::new(),
            known: Set::default(),
        }
    }

    /// Makes `formulas` the assertions, and returns how many terms were new.
    pub fn assert_only(&mut self, formulas: &[Term]) -> usize {
        let shared = self
            .levels
            .iter()
            .zip(formulas)
            .take_while(|(level, formula)| level.0 == **formula)
            .count();
        if let Some((_, count)) = self.levels.get(shared) {
            self.known.truncate(*count);
            self.solver.pop((self.levels.len() - shared) as u32);
            self.levels.truncate(shared);
        }
        let before = self.known.len();
        for formula in &formulas[shared..] {
            self.solver.push();
            self.levels.push((formula.clone(), self.known.len()));
            for (_, fact) in self.assert_without_facts(formula) {
                self.solver.assert(self.encoder.condition(&fact.formula()));
            }
        }
        self.known.len() - before
    }

    fn assert_without_facts(&mut self, formula: &Term) -> Vec<(Term, Fact)> {
        let count = self.known.len();
        let facts = discover(self.rules, formula, &mut self.known);
        self.solver.assert(self.encoder.condition(formula));
        for term in &self.known[count..] {
            self.encoder.range_facts(term).into_iter().for_each(|fact| self.solver.assert(fact));
        }
        facts
    }

    /// The values of the variables, and of the applications that are uninterpreted.
    pub fn model(&mut self) -> Option<Valuation> {
        let model = self.solver.get_model()?;
        let is_wanted = |term: &&Term| {
            term.sort() == Sort::Int
                && (term.as_var().is_some()
                    || self.encoder.is_abstract(term)
                    || matches!(term.as_app(), Some((Op::Select, _))))
        };
        let wanted: Vec<&Term> = self.known.iter().filter(is_wanted).collect();
        let mut value = |term: &Term| from_integer(&model.eval(&self.encoder.integer(term), true)?);
        let mut valuation = Valuation::default();
        for term in wanted {
            match term.as_app() {
                Some((Op::Select, [array, index])) => {
                    set_element(&mut valuation, array, value(index)?, value(term)?)
                }
                _ => drop(valuation.insert(term.clone(), Value::Int(value(term)?))),
            }
        }
        Some(valuation)
    }

    /// A smallest set of facts with which the formula has no model; none if all do not suffice.
    pub fn needed_facts(
        mut self,
        formula: &Term,
        budget: &mut Budget,
    ) -> Result<Option<Vec<(Term, Fact)>>, Exhausted> {
        self.solver.push();
        let facts = self.assert_without_facts(formula).into_iter().map(|(application, fact)| {
            let switch = Bool::fresh_const("fact");
            self.solver.assert(switch.implies(self.encoder.condition(&fact.formula())));
            (switch, (application, fact))
        });
        let mut needed: Vec<(Bool, (Term, Fact))> = facts.collect();
        let mut is_refuted = |facts: &[(Bool, (Term, Fact))]| {
            let switches: Vec<Bool> = facts.iter().map(|(switch, _)| switch.clone()).collect();
            Ok(budget.run(&self.solver, &switches, u64::MAX)? == SatResult::Unsat)
        };
        // A weakening rule explains more than a special case that happens to suffice.
        let general: Vec<_> =
            needed.iter().filter(|(_, (_, fact))| fact.rule.is_weakening()).cloned().collect();
        if !is_refuted(&general)? && !is_refuted(&needed)? {
            return Ok(None);
        }
        let core = self.solver.get_unsat_core();
        needed.retain(|(switch, _)| core.contains(switch));

        let mut index = 0;
        while index < needed.len() {
            let dropped = needed.remove(index);
            if !is_refuted(&needed)? {
                needed.insert(index, dropped);
                index += 1;
            }
        }
        Ok(Some(needed.into_iter().map(|(_, fact)| fact).collect()))
    }
}

pub fn set_element(
    valuation: &mut Valuation,
    array: &Term,
    index: bwbv_cfg::Int,
    element: bwbv_cfg::Int,
) {
    let mut contents =
        match valuation.swap_remove(array).unwrap_or_else(|| Value::default_of(array)) {
            Value::Array(contents) => contents,
            _ => ArrayValue::default(),
        };
    contents.set(index, element);
    valuation.insert(array.clone(), Value::Array(contents));
}
