//! The proof loop: each component with an accepting step gets the cheapest argument that works.

use bwbv_certificate::{Claim, Proof};
use bwbv_cfg::{LocationId, System, Term};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use crate::attempt::{Argument, Attempts};
use crate::knowledge::Knowledge;
use crate::strategy::{STRATEGIES, Strategy};
use crate::synthesis::Problem;

/// A strategy that has run out of work gets this many times as much next time.
const GROWTH: u64 = 4;

/// The component that the prover is held up at.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub locations: Vec<LocationId>,
    /// The conditions of a step there that no ranking function was found for.
    pub step: Vec<Term>,
    /// Paths there that no ranking function was found for, each with its source.
    pub paths: Vec<(LocationId, Term)>,
    /// The locations of the components that have been ranked: no counterexample ends there.
    pub ranked: Vec<LocationId>,
}

impl Obstacle {
    /// The same loops in another system of the same program.
    pub fn moved(&self, from: &System, to: &System) -> Self {
        let moved = |location: &LocationId| {
            to.locations.iter().position(|other| other.name == from.locations[*location].name)
        };
        let paths = self.paths.iter().filter_map(|(at, path)| Some((moved(at)?, path.clone())));
        Self {
            locations: self.locations.iter().filter_map(moved).collect(),
            step: self.step.clone(),
            paths: paths.collect(),
            ranked: self.ranked.iter().filter_map(moved).collect(),
        }
    }
}

pub struct Prover<'a> {
    system: &'a System,
    knowledge: Knowledge<'a>,
    claims: Vec<Claim>,
    /// The components with an accepting step. Those before `next` are settled.
    components: Vec<Vec<LocationId>>,
    next: usize,
    attempts: Attempts<'a>,
    /// The strategies that may still settle the next component, and the work that each gets next.
    strategies: Vec<(Strategy, u64)>,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut components = system.components();
        components.retain(|component| system.inside(component).any(|(_, step)| step.accepting));
        Self {
            system,
            knowledge: Knowledge::new(system),
            claims: vec![Claim::default(); system.locations.len()],
            attempts: Attempts::new(system, components.first().cloned().unwrap_or_default()),
            components,
            next: 0,
            strategies: STRATEGIES.into(),
        }
    }

    /// What has been found to hold at a location.
    pub fn invariant(&self, location: LocationId) -> Term {
        self.knowledge.known.at(location)
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        Some(Obstacle {
            locations: self.components.get(self.next)?.clone(),
            step: self.attempts.plain_step.clone(),
            paths: self
                .attempts
                .resisted
                .iter()
                .map(|path| (path.source.0, path.polyhedron.formula()))
                .collect(),
            ranked: self.components[..self.next].concat(),
        })
    }

    /// Returns no proof once every strategy has failed on some component.
    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        while self.next < self.components.len() {
            let Some(Argument { mut ranking, stride, rounds, known }) = self.settle(solver)? else {
                return Ok(None);
            };
            self.knowledge.settle(known);
            for location in &self.components[self.next] {
                let rank = ranking.swap_remove(location).unwrap_or_default();
                self.claims[*location] = Claim {
                    rank,
                    stride,
                    rounds: rounds.get(location).copied(),
                    ..Claim::default()
                };
            }
            self.next += 1;
            self.attempts = Attempts::new(
                self.system,
                self.components.get(self.next).cloned().unwrap_or_default(),
            );
            self.strategies = STRATEGIES.into();
        }
        self.finish(solver).map(Some)
    }

    /// Always tries the strategy that asks for least, so that one which is stuck leaves time for the others.
    fn settle(&mut self, solver: &mut Solver) -> Result<Option<Argument>, Exhausted> {
        while let Some(index) = self.strategies.iter().position_min_by_key(|(_, work)| *work) {
            let (strategy, work) = self.strategies[index];
            if solver.budget.remaining() <= work {
                return Err(Exhausted);
            }
            let undecided = solver.undecided;
            match solver
                .within(work, |solver| self.attempts.run(strategy, &mut self.knowledge, solver))?
            {
                Some(Some(argument)) => return Ok(Some(argument)),
                Some(None) if solver.undecided == undecided => drop(self.strategies.remove(index)),
                _ => self.strategies[index].1 = work.saturating_mul(GROWTH),
            }
        }
        Ok(None)
    }

    /// What the invariants must rule out for the claims about a component to hold.
    fn goals(&self, component: &[LocationId]) -> Vec<(LocationId, Term)> {
        let bounded = component
            .iter()
            .copied()
            .filter(|location| self.claims[*location].rounds.is_some())
            .collect_vec();
        let problem = Problem {
            system: self.system,
            component,
            known: &self.knowledge.known,
            stride: self.claims[component[0]].stride,
            bounded: &bounded,
        };
        let ranked = problem.strides().into_iter().map(|one| {
            (
                one.source,
                one.condition.and(
                    &!&one.respects(&self.claims[one.source].rank, &self.claims[one.target].rank),
                ),
            )
        });
        let rounds = bounded.iter().flat_map(|inner| {
            let stride = self.claims[*inner].rounds.unwrap_or(1);
            Problem { component: std::slice::from_ref(inner), stride, bounded: &[], ..problem }
                .strides()
        });
        ranked.chain(rounds.map(|one| (one.source, one.condition))).collect()
    }

    /// Drops the invariants that the ranks do not need, if there is time for that.
    fn finish(&self, solver: &mut Solver) -> Result<Proof, Exhausted> {
        let known = &self.knowledge.known;
        let goals = self
            .components
            .iter()
            .filter(|_| !self.knowledge.is_empty())
            .flat_map(|component| self.goals(component))
            .collect();
        let needed = solver.within(solver.budget.remaining() * 3 / 4, |solver| {
            known.needed_for(self.system, goals, solver)
        })?;
        let known = needed.as_ref().unwrap_or(known);
        let claims = self
            .claims
            .iter()
            .enumerate()
            .map(|(location, claim)| Claim { invariant: known.at(location), ..claim.clone() });
        Ok(Proof { claims: claims.collect() })
    }
}
