//! Counterexamples: a way to choose the inputs so that a run accepts for ever.
//!
//! The run goes from region to region. Each move accepts, or leads to a later region, or stays in
//! its region and lowers the measure; so moves that accept never stop coming. A lasso is two
//! regions: the start, whose move is the stem, and one state, whose move is the cycle. A recurrent
//! set (Gupta et al., POPL 2008) is a larger region, and an accelerated loop one with a measure.

use std::ops::RangeFrom;

use bwbv_cfg::{Linear, LocationId, Map, Op, Rewriter, Role, Sort, State, System, Term, Value};

use crate::{Obligation, Rejection, malformed, require_state_term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub transition: usize,
    /// The value of each input, over the variables before the step. The others are nearest to 0.
    pub inputs: Map<Term, Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub steps: Vec<Step>,
    /// The region that it ends in.
    pub target: usize,
}

/// States at one location, from each of which one of the moves is possible.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub location: LocationId,
    pub states: Term,
    pub measure: Option<Term>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    /// The first holds every state at the start.
    pub regions: Vec<Region>,
}

impl Counterexample {
    pub(crate) fn obligations(&self, system: &System) -> Result<Vec<Obligation>, Rejection> {
        if !self
            .regions
            .first()
            .is_some_and(|first| first.location == System::START && first.states.is_true())
        {
            return malformed("the first region must be the start");
        }
        for region in &self.regions {
            if region.location >= system.locations.len() {
                return malformed("a region lies at no location");
            }
            require_state_term(system, region.location, &region.states, Sort::Bool)?;
            region.measure.iter().try_for_each(|measure| {
                require_state_term(system, region.location, measure, Sort::Int)
            })?;
        }
        let obligations = self.regions.iter().enumerate().map(|(index, region)| {
            // With undefined values in common, the choice of a move could depend on them.
            let mut copies = 1..;
            let moves =
                region.moves.iter().map(|next| self.succeeds(system, index, next, &mut copies));
            let possible = Term::any(moves.collect::<Result<Vec<_>, _>>()?);
            let claim = format!(
                "the run can go on from every state of region {index}, at {}",
                system.locations[region.location].name
            );
            Ok(Obligation {
                claim,
                location: region.location,
                formulas: vec![region.states.clone(), !&possible],
            })
        });
        obligations.collect()
    }

    /// That the move can be made from a state of its region, whatever the undefined values are.
    fn succeeds(
        &self,
        system: &System,
        index: usize,
        next: &Move,
        copies: &mut RangeFrom<u32>,
    ) -> Result<Term, Rejection> {
        let region = &self.regions[index];
        let Some(target) = self.regions.get(next.target) else {
            return malformed("a move leads to no region");
        };
        let mut state = fixed_values(&region.states);
        let (mut location, mut accepts, mut conditions) = (region.location, false, Vec::new());
        for ((count, step), copy) in (1..).zip(&next.steps).zip(copies) {
            let Some(transition) =
                system.transitions.get(step.transition).filter(|t| t.source == location)
            else {
                return malformed(format!(
                    "step {count} of a move does not start where the run is"
                ));
            };
            for (input, value) in &step.inputs {
                if input.role() != Some(Role::Input) {
                    return malformed(format!("a counterexample cannot choose `{input}`"));
                }
                require_state_term(system, location, value, input.sort())?;
                let value = value.substitute(&state);
                let in_range = Term::bool(input.range().includes(value.range()));
                conditions.push(if input.sort() == Sort::Int {
                    value.within(input.range())
                } else {
                    in_range
                });
            }
            let mut rewriter = Rewriter::of_variables(|variable| match variable.role()? {
                Role::State => state.get(variable).cloned(),
                Role::Undefined => Some(variable.copy(copy)),
                Role::Input => Some(step.inputs.get(variable).map_or_else(
                    || Value::default_of(variable).to_term(),
                    |v| v.substitute(&state),
                )),
            });
            conditions.push(rewriter.rewrite(&transition.guard));
            let variables = system.locations[transition.target].variables.iter();
            let after: State = variables
                .map(|v| (v.clone(), rewriter.rewrite(transition.updates.get(v).unwrap_or(v))))
                .collect();
            drop(rewriter);
            (state, location, accepts) =
                (after, transition.target, accepts || transition.accepting);
        }
        if location != target.location {
            return malformed("a move does not end at its region's location");
        }
        conditions.push(target.states.substitute(&state));
        if !accepts && next.target <= index {
            let Some(measure) = region.measure.as_ref().filter(|_| next.target == index) else {
                return malformed("a move goes back without an accepting step");
            };
            conditions.push(measure.non_negative().and(&measure.substitute(&state).below(measure)));
        }
        Ok(Term::all(conditions))
    }
}

/// The variables that a condition gives one value. Putting them in lets a long move fold at once.
fn fixed_values(states: &Term) -> State {
    let fixed = states.conjuncts().into_iter().filter_map(|conjunct| {
        let (Op::Zero, [difference]) = conjunct.as_app()? else { return None };
        let sum = Linear::of(difference);
        let [(variable, factor)] = sum.summands() else { return None };
        (factor.is_one() && variable.as_var().is_some())
            .then(|| (variable.clone(), Term::int(-&sum.constant)))
    });
    fixed.collect()
}
