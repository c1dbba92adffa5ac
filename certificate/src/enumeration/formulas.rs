//! A graph's states and steps as formulas, and the measures that rule its cycles out.

use bwbv_cfg::{LocationId, Rewriter, Sort, State, Term};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Component, Graph};
use crate::Obligation;

/// What a measure has not ruled out, and the formulas that were refuted on the way.
type Left<T> = (Vec<T>, Vec<Obligation>);

/// What the solver has said of each formula: whether it has no model. Once the values of a state
/// are put in, many steps give the same one.
#[derive(Default)]
pub struct Answers(FxHashMap<Term, bool>);

impl Answers {
    pub fn refutes(&mut self, formula: Term, solver: &mut Solver) -> Result<bool, Exhausted> {
        if !self.0.contains_key(&formula) {
            let is_refuted = solver.refutes(std::slice::from_ref(&formula))?;
            self.0.insert(formula.clone(), is_refuted);
        }
        Ok(self.0[&formula])
    }
}

impl Graph<'_> {
    /// The variables that have one value in a state, and what it says of the others.
    pub fn describe(&self, state: NodeIndex) -> (State, Term) {
        let (location, ranges) = self.state(state);
        let (mut fixed, mut conditions) = (State::default(), Vec::new());
        for (variable, range) in self.system.locations[location].variables.iter().zip(ranges) {
            match (range.value(), variable.sort() == Sort::Array) {
                (Some(value), false) => drop(fixed.insert(variable.clone(), Term::int(value))),
                (None, false) => conditions.push(variable.within(&range.interval())),
                (Some(number), true) => {
                    let (usual, cells) = &self.memory.arrays[number as usize];
                    let array = cells.iter().fold(Term::fill(&Term::int(*usual)), |array, cell| {
                        array.store(&Term::int(cell.0), &Term::int(cell.1))
                    });
                    fixed.insert(variable.clone(), array);
                }
                (None, true) => {}
            }
        }
        (fixed, Term::all(conditions))
    }

    /// That the variables are in a state. It is silent on arrays.
    pub fn condition(&self, state: NodeIndex) -> Term {
        let (fixed, others) = self.describe(state);
        let scalars = fixed.iter().filter(|(variable, _)| variable.sort() == Sort::Int);
        Term::all(scalars.map(|(variable, value)| variable.equals(value))).and(&others)
    }

    /// That the step is taken and the measure rises; and that it is taken and the measure does not
    /// fall from 0 or more. Where one of its variables does not matter, a measure is 0.
    fn against(&self, measure: &Term, step: EdgeIndex) -> [Term; 2] {
        let ((source, target), transition) = (self.ends(step), self.transition(step));
        let at = |location: LocationId| {
            let variables = &self.system.locations[location].variables;
            let is_known = Term::variables([measure]).is_subset(variables);
            if is_known { measure.clone() } else { Term::int(0) }
        };
        let (fixed, others) = self.describe(source);
        let mut fix = Rewriter::substituting(&fixed);
        let before = fix.rewrite(&at(transition.source));
        let guard = fix.rewrite(&transition.guard);
        let mut after = Rewriter::of_variables(|variable| {
            Some(fix.rewrite(transition.updates.get(variable).unwrap_or(variable)))
        });
        let taken = Term::all([others, guard, after.rewrite(&self.condition(target))]);
        let after = after.rewrite(&at(transition.target));
        let falls = before.non_negative().and(&after.below(&before));
        [taken.and(&after.above(&before)), taken.and(&!&falls)]
    }

    /// If no step of the component raises the measure, a run that stays there takes those that
    /// lower it only finitely often. This gives the other steps.
    pub fn unranked(
        &self,
        component: &Component,
        measure: &Term,
        answers: &mut Answers,
        solver: &mut Solver,
    ) -> Result<Option<Left<EdgeIndex>>, Exhausted> {
        let (mut left, mut shown) = (Vec::new(), Vec::new());
        for &step in component {
            solver.budget.spend(1)?;
            let [rises, stays] = self.against(measure, step);
            let (effect, formula) = if answers.refutes(stays.clone(), solver)? {
                ("lowers", stays)
            } else if answers.refutes(rises.clone(), solver)? {
                left.push(step);
                ("does not raise", rises)
            } else {
                return Ok(None);
            };
            let (source, target) = self.ends(step);
            shown.push(Obligation {
                claim: format!(
                    "the step from state {} to state {} {effect} {measure}",
                    source.index(),
                    target.index()
                ),
                location: self.transition(step).source,
                formulas: vec![formula],
            });
        }
        Ok(Some((left, shown)))
    }

    /// What is left of the components once a measure has been tried on each.
    pub fn without_ranked(
        &self,
        components: Vec<Component>,
        measure: &Term,
        answers: &mut Answers,
        solver: &mut Solver,
    ) -> Result<Left<Component>, Exhausted> {
        let (mut left, mut obligations) = (Vec::new(), Vec::new());
        for component in components {
            match self.unranked(&component, measure, answers, solver)? {
                Some((steps, shown)) => {
                    left.extend(self.components(steps.into_iter()));
                    obligations.extend(shown);
                }
                None => left.push(component),
            }
        }
        Ok((left, obligations))
    }

    /// That no step is missing from a state. It says again what [`Self::explore_next`] has found.
    pub(super) fn completeness(&self, state: NodeIndex) -> Obligation {
        let ((location, _), (fixed, others)) = (self.state(state), self.describe(state));
        let mut fix = Rewriter::substituting(&fixed);
        let missing = self.system.outgoing(location).map(|(index, transition)| {
            let steps = self.steps().edges(state).filter(|step| *step.weight() as usize == index);
            let listed = Term::any(steps.map(|step| self.condition(step.target())));
            fix.rewrite(&transition.guard.and(&!&transition.after(&listed)))
        });
        let targets = self.steps().edges(state).map(|step| {
            let accepts = if self.transition(step.id()).accepting { " (accepting)" } else { "" };
            format!("{}{accepts}", step.target().index())
        });
        let claim = format!(
            "state {}, at {} with {}, leads only to the states [{}]",
            state.index(),
            self.system.locations[location].name,
            self.condition(state),
            targets.format(", ")
        );
        Obligation { claim, location, formulas: vec![others, Term::any(missing)] }
    }
}
