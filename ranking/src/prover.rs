//! The proof loop: each component with an accepting step gets the cheapest argument that works.

use bwbv_certificate::{Certificate, Claim, Proof};
use bwbv_cfg::{LocationId, System, Term};
use bwbv_search::table::strategies::{GROWTH, STRATEGIES, Strategy};
use bwbv_search::{Obstacle, Order, Pace, Progress, Schedule, Search, ablation};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use crate::attempt::{Argument, Attempts};
use crate::knowledge::Knowledge;
use crate::synthesis::Problem;

pub struct Prover<'a> {
    system: &'a System,
    knowledge: Knowledge<'a>,
    claims: Vec<Claim>,
    /// The components with an accepting step. Those before `next` are settled.
    components: Vec<Vec<LocationId>>,
    next: usize,
    attempts: Attempts<'a>,
    /// The strategies that may still settle the next component.
    strategies: Schedule<(&'static str, Strategy)>,
}

fn all_strategies() -> Schedule<(&'static str, Strategy)> {
    let mut schedule = Schedule::new(Order::LeastWork);
    for &(name, strategy, work) in STRATEGIES {
        schedule.add((name, strategy), Pace::geometric(work, GROWTH), 0);
    }
    schedule
}

impl Search for Prover<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        Ok(self.prove(solver)?.map(Certificate::Proof))
    }

    fn obstacle(&self) -> Option<Obstacle> {
        Prover::obstacle(self)
    }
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
            strategies: all_strategies(),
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
            self.strategies = all_strategies();
        }
        self.finish(solver).map(Some)
    }

    fn settle(&mut self, solver: &mut Solver) -> Result<Option<Argument>, Exhausted> {
        self.strategies.run(solver, |&(name, strategy), work, solver| {
            if !ablation::is_on(name) {
                return Ok(Progress::Done);
            }
            let undecided = solver.undecided;
            let attempt = |solver: &mut _| self.attempts.run(strategy, &mut self.knowledge, solver);
            Ok(match solver.within(work, attempt)? {
                Some(Some(argument)) => Progress::Found(argument),
                Some(None) if solver.undecided == undecided => Progress::Done,
                _ => Progress::NeedsMore,
            })
        })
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
