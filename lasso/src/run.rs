//! Concrete runs of a system.

use bwbv_certificate::Step;
use bwbv_cfg::{Evaluator, Int, LocationId, Map, Role, Set, System, Term, Valuation};
use bwbv_invariant::state_after;
use bwbv_search::table::limits::lasso::LONGEST_PERIOD;

use crate::dependence::deciding;

/// One step of a run, with the state before it.
#[derive(Clone, Debug)]
pub struct Visit {
    pub state: Valuation,
    pub transition: usize,
    pub inputs: Valuation,
}

impl Visit {
    pub fn step(&self) -> Step {
        let chosen = self.inputs.iter().filter(|(input, _)| input.role() == Some(Role::Input));
        Step {
            transition: self.transition,
            inputs: chosen.map(|(input, value)| (input.clone(), value.to_term())).collect(),
        }
    }

    pub fn repeats(&self, other: &Self) -> bool {
        self.transition == other.transition && self.inputs == other.inputs
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::with_inputs(&self.state, &self.inputs)
    }
}

/// Many rounds of a loop, in each of which every variable changes by a constant.
#[derive(Clone, Debug)]
pub struct Leap {
    /// The steps before the first round.
    pub approach: Vec<Visit>,
    /// The first round.
    pub round: Vec<Visit>,
    pub changes: Map<Term, Int>,
    pub count: Int,
}

#[derive(Clone, Debug)]
pub struct Run<'a> {
    pub system: &'a System,
    pub leaps: Vec<Leap>,
    /// The steps since the last leap.
    pub visits: Vec<Visit>,
    pub location: LocationId,
    pub state: Valuation,
}

impl<'a> Run<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            leaps: Vec::new(),
            visits: Vec::new(),
            location: System::START,
            state: Valuation::default(),
        }
    }

    pub fn take(&mut self, transition: usize, inputs: Valuation) {
        let step = &self.system.transitions[transition];
        let after =
            state_after(self.system, step, &mut Evaluator::with_inputs(&self.state, &inputs));
        self.location = step.target;
        self.visits.push(Visit {
            state: std::mem::replace(&mut self.state, after),
            transition,
            inputs,
        });
    }

    pub fn location_of(&self, visit: &Visit) -> LocationId {
        self.system.transitions[visit.transition].source
    }

    pub fn accepts(&self, visits: &[Visit]) -> bool {
        visits.iter().any(|visit| self.system.transitions[visit.transition].accepting)
    }

    /// The variables at a visit that still have the values that they had at the start, such as a
    /// local that a recursive call saves before it is first set.
    pub fn unset_at(&self, visit: usize) -> Set<Term> {
        let leaps = self.leaps.iter().flat_map(|leap| leap.approach.iter().chain(&leap.round));
        let mut unset = self.system.locations[System::START].variables.clone();
        for visit in leaps.chain(&self.visits[..visit]) {
            let updates = &self.system.transitions[visit.transition].updates;
            unset.retain(|variable| {
                updates.get(variable).is_none_or(|value| {
                    deciding(vec![value.clone()], &mut visit.evaluator()).contains(variable)
                })
            });
        }
        unset
    }

    /// The first visit from which the run repeats its steps and inputs with a period.
    pub fn start_of_period(&self, period: usize) -> usize {
        self.visits
            .iter()
            .zip(&self.visits[period..])
            .rposition(|(a, b)| !a.repeats(b))
            .map_or(0, |last| last + 1)
    }

    /// The lengths with which the later half of the run repeats its steps and inputs, shortest first.
    pub fn periods(&self) -> impl Iterator<Item = usize> {
        let tail = &self.visits[self.visits.len() / 2..];
        (1..=LONGEST_PERIOD.min(tail.len() / 2))
            .filter(|period| tail.iter().zip(&tail[*period..]).all(|(a, b)| a.repeats(b)))
    }
}
