//! The facts at a location that is split by predicates. Each case that turns out to be reachable
//! has facts of its own, which makes the invariant a disjunction.

use std::sync::Arc;

use bwbv_cfg::{Evaluator, Map, Term, Valuation};
use itertools::Itertools;

use crate::literals::implies_plainly;
use crate::{Element, Templates};

/// That each predicate has its truth value. Comparisons that another one implies are left out.
pub fn case_condition(predicates: &[Term], case: &[bool]) -> Term {
    let literals = predicates
        .iter()
        .zip(case)
        .map(|(predicate, holds)| if *holds { predicate.clone() } else { !predicate })
        .unique()
        .collect_vec();
    Term::all(
        literals
            .iter()
            .filter(|literal| {
                !literals.iter().any(|other| other != *literal && implies_plainly(other, literal))
            })
            .cloned(),
    )
}

pub struct Cases {
    pub predicates: Vec<Term>,
    templates: Arc<Templates>,
    /// Each case's facts, and their formula.
    pub elements: Map<Vec<bool>, (Element, Term)>,
}

impl Cases {
    pub fn new(predicates: Vec<Term>, templates: Templates) -> Self {
        Self { predicates, templates: Arc::new(templates), elements: Map::default() }
    }

    pub fn formula(&self) -> Term {
        Term::any(self.elements.values().map(|(_, formula)| formula.clone()))
    }

    fn case_of(&self, state: &Valuation) -> Vec<bool> {
        let mut evaluator = Evaluator::new(state);
        self.predicates.iter().map(|predicate| evaluator.holds(predicate)).collect()
    }

    /// Changes the facts of one case, and returns whether its formula is new.
    pub fn change(&mut self, case: &[bool], change: impl FnOnce(&mut Element)) -> bool {
        let Some((element, formula)) = self.elements.get_mut(case) else { return false };
        change(element);
        let new = case_condition(&self.predicates, case).and(&Term::all(element.facts()));
        std::mem::replace(formula, new) != *formula
    }

    pub fn absorb(&mut self, state: &Valuation) -> bool {
        let case = self.case_of(state);
        let (element, formula) = self
            .elements
            .entry(case.clone())
            .or_insert_with(|| (Element::new(self.templates.clone(), state), Term::bool(false)));
        (element.absorb(state, true) || formula.is_false()) && self.change(&case, |_| ())
    }

    /// The invariant as a conjunction, so that a proof can pick the parts that it needs.
    pub fn conjuncts(&self) -> Vec<Term> {
        let cases = self
            .elements
            .iter()
            .map(|(case, (element, _))| (case_condition(&self.predicates, case), element.facts()))
            .collect_vec();
        let mut conjuncts = vec![Term::any(cases.iter().map(|(condition, _)| condition.clone()))];
        for (condition, facts) in &cases {
            let is_common = |fact: &Term| cases.iter().all(|(_, others)| others.contains(fact));
            conjuncts.extend(
                facts
                    .iter()
                    .filter(|fact| is_common(fact) || !condition.conjuncts().contains(fact))
                    .map(
                        |fact| {
                            if is_common(fact) { fact.clone() } else { condition.implies(fact) }
                        },
                    ),
            );
        }
        conjuncts
    }
}
