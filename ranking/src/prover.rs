//! The proof loop: each component with an accepting step gets the cheapest argument that works.

use bwbv_certificate::{Claim, Proof};
use bwbv_cfg::{LocationId, Set, System, Term};
use bwbv_invariant::{Detail, Inference, Known, exclude};
use bwbv_solver::{Answer, Exhausted, Solver};

use itertools::Itertools;

use crate::predicates;
use crate::synthesis::{Problem, Ranking, Resisted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Strategy {
    /// Rank with what is known already.
    Plain,
    Refine(Effort),
/// Rank by bit-level measures, with what is known already.
Measure,
/// Split the locations before the component by their own comparisons.
    SplitUpstream,
    /// Ask for invariants under which the steps that resisted cannot happen.
    Exclude,
    /// Show that no run stays in the component for longer than about a word's width.
    Unroll,
}

/// Infer invariants, then split cases for some rounds, ranking steps that are `stride` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Effort {
    detail: Detail,
    stride: u32,
    rounds: usize,
    /// Whether to rank by bit-level measures too.
    measures: bool,
}

const LINEAR: Effort = Effort { detail: Detail::Basic, stride: 1, rounds: 0, measures: false };
const RICH: Effort = Effort { detail: Detail::Rich, measures: true, ..LINEAR };

/// Each with the work that it gets at first. One that needs more gets four times as much next time.
const STRATEGIES: [(Strategy, u64); 10] = [
    (Strategy::Plain, 200_000),
    (Strategy::Refine(Effort { rounds: 2, ..LINEAR }), 400_000),
    (Strategy::Measure, 500_000),
    (Strategy::Refine(Effort { rounds: 1, ..RICH }), 600_000),
    (Strategy::Refine(Effort { stride: 2, rounds: 1, ..LINEAR }), 650_000),
    (Strategy::Unroll, 700_000),
    (Strategy::Exclude, 750_000),
    (Strategy::Refine(Effort { rounds: 6, measures: false, ..RICH }), 1_700_000),
    (Strategy::SplitUpstream, 1_800_000),
    (Strategy::Refine(Effort { stride: 2, rounds: 4, ..RICH }), 3_000_000),
];

/// The component that the prover is held up at.
#[derive(Clone, Debug)]
pub struct Obstacle {
/// The locations of the components that have been ranked: no counterexample ends there.
pub ranked: Vec<LocationId>,
    pub locations: Vec<LocationId>,
    /// The conditions of a step there that no ranking function was found for.
    pub step: Vec<Term>,
}

struct Argument {
    ranking: Ranking,
    stride: u32,
    /// Replaces what is known, if the argument needs more.
    known: Option<Known>,
}

pub struct Prover<'a> {
    system: &'a System,
    /// Made when invariants are first needed.
    inference: Option<Inference<'a>>,
    /// The groups of locations whose invariants, at a level of detail, are in `known`.
    inferred: Set<(usize, Detail)>,
    known: Known,
    claims: Vec<Claim>,
    /// The components with an accepting step. Those before `next` are settled.
    components: Vec<Vec<LocationId>>,
    next: usize,
    /// The strategies that may still settle the next component, and the work that each gets next.
strategies: Vec<(Strategy, u64)>,
    resisted: Resisted,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut components = system.components();
        components.retain(|component| system.inside(component).any(|(_, step)| step.accepting));
        Self {
            system,
            inference: None,
            inferred: Set::default(),
            known: Known::nothing(system),
            claims: vec![Claim::default(); system.locations.len()],
            components,
            next: 0,
            strategies: STRATEGIES.into(),
            resisted: Vec::new(),
        }
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        let tests = self.resisted.first().into_iter().flat_map(|path| &path.tests);
        Some(Obstacle { ranked: self.components[..self.next].concat(),
            locations: self.components.get(self.next)?.clone(),
            step: tests.map(|(test, _)| test.non_negative()).collect(),
        })
    }

    /// Returns no proof once every strategy has failed on some component.
    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        while let Some(component) = self.components.get(self.next).cloned() {
            let Some(argument) = self.settle(&component, solver)? else { return Ok(None) };
            if let Some(known) = argument.known {
                self.known = known;
            }
            for location in component {
                self.claims[location].rank =
                    argument.ranking.get(&location).cloned().unwrap_or_default();
                self.claims[location].stride = argument.stride;
            }
            self.next += 1;
            self.strategies = STRATEGIES.into();
            self.resisted.clear();
        }
        self.finish(solver).map(Some)
    }

    /// Always tries the strategy that asks for least, so that one which is stuck leaves time for the others.
fn settle(&mut self, component: &[LocationId], solver: &mut Solver) -> Result<Option<Argument>, Exhausted> {
    while let Some(index) = self.strategies.iter().position_min_by_key(|(_, work)| *work) {
        let (strategy, work) = self.strategies[index];
        if solver.budget.remaining() <= work {
            return Err(Exhausted);
        }
        bwbv_cfg::trace!(1, "== {strategy:?} on {component:?} share {work}");
        let undecided = solver.undecided;
        match solver.within(work, |solver| self.attempt(strategy, component, solver))? {
            Some(Some(argument)) => return Ok(Some(argument)),
            Some(None) if solver.undecided == undecided => drop(self.strategies.remove(index)),
            _ => self.strategies[index].1 = work.saturating_mul(4),
        }
    }
    Ok(None)
}

fn attempt(
        &mut self,
        strategy: Strategy,
        component: &[LocationId],
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        match strategy {
            Strategy::Plain => self.rank(component, None, LINEAR, &[], solver),
Strategy::Measure => self.rank(component, None, RICH, &[], solver),
Strategy::Refine(effort) => {
    self.infer_upstream(component[0], effort.detail, solver)?;
    self.refine(component, self.known.clone(), effort, solver)
}
Strategy::SplitUpstream => self.split_upstream(component, solver),
            Strategy::Exclude => self.exclude(component, solver),
            Strategy::Unroll => self.unroll(component, solver),
        }
    }

    fn rank(
        &mut self,
        component: &[LocationId],
        known: Option<&Known>, Effort { stride, measures, .. }: Effort, predicates: &[Term],
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        let problem = Problem { system: self.system, component, known: known.unwrap_or(&self.known), stride };
bwbv_cfg::trace!(1, "  rank left {} preds {predicates:?} inv {:.600}", solver.budget.remaining(), format!("{:?}", component.iter().map(|l| problem.known.at(*l)).collect::<Vec<_>>()));
        Ok(match problem.rank(predicates, measures, solver)? {
            Ok(ranking) => Some(Argument { ranking, stride, known: known.cloned() }),
            Err(paths) => {
                self.resisted = paths;
                None
            }
        })
    }

    fn inference(&mut self) -> &Inference<'a> {
        self.inference.get_or_insert_with(|| Inference::new(self.system))
    }

    fn infer_upstream(
        &mut self,
        location: LocationId,
        detail: Detail,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let inference = self.inference.get_or_insert_with(|| Inference::new(self.system));
        for group in inference.upstream(location, |group| self.inferred.contains(&(group, detail)))
        {
            inference.infer(group, &[], detail, &mut self.known, solver)?;
            self.inferred.insert((group, detail));
        }
        Ok(())
    }

    /// Control-flow refinement: splits by the loop's guards, then by what the resisting paths suggest.
    fn refine(
        &mut self,
        component: &[LocationId],
        base: Known, effort: Effort,
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        if let Some(argument) = self.rank(component, Some(&base), effort, &[], solver)? {
            return Ok(Some(argument));
        }
        let group = self.inference().group_of(component[0]);
        let mut predicates: Vec<Term> = Vec::new();
        for round in 0..=effort.rounds {
            let mut candidates = if round == 0 {
                predicates::guards(self.system, component)
            } else {
                predicates::from_paths(&self.resisted)
            };
            if round > 0 {
                candidates.extend(self.inference().comparisons_in(group));
            }
            candidates.retain(|candidate| !predicates.contains(candidate));
            if candidates.is_empty() {
                continue;
            }
            predicates.extend(candidates.into_iter().take(3 + round));
            let mut known = base.clone();
            if !self.inference().infer(group, &predicates, effort.detail, &mut known, solver)? {
                break;
            }
            // One ranking function for all cases is easier to read.
            for split in (round == 0).then_some(&[][..]).into_iter().chain([&predicates[..]]) {
                if let Some(argument) = self.rank(component, Some(&known), effort, split, solver)? {
                    return Ok(Some(argument));
                }
            }
        }
        Ok(None)
    }

    fn split_upstream(
        &mut self,
        component: &[LocationId],
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        const MOST_PREDICATES: usize = 8;
        self.infer_upstream(component[0], Detail::Rich, solver)?;
        let mut known = self.known.clone();
        let wanted = predicates::from_paths(&self.resisted);
        let inference = self.inference();
        for group in inference.upstream(component[0], |_| false) {
            let own: Set<Term> = wanted
                .iter()
                .take(MOST_PREDICATES / 2)
                .cloned()
                .chain(inference.comparisons_in(group))
                .collect();
            let own: Vec<Term> = own.into_iter().take(MOST_PREDICATES).collect();
            inference.infer(group, &own, Detail::Rich, &mut known, solver)?;
        }
        self.refine(component, known, Effort { rounds: 2, ..RICH }, solver)
    }

    /// Each round rules out the paths that resisted, or at least one of them.
    fn exclude(
        &mut self,
        component: &[LocationId],
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        const ROUNDS: usize = 8;
        const MOST_TRIED: usize = 4;
        self.infer_upstream(component[0], Detail::Basic, solver)?;
        let mut known = self.known.clone();
        let accepting = self.system.inside(component).filter(|(_, step)| step.accepting);
        let mut options =
            vec![accepting.map(|(_, step)| (step.source, step.guard.clone())).collect::<Vec<_>>()];
        for _ in 0..ROUNDS {
            if let Some(argument) = self.rank(component, Some(&known), LINEAR, &[], solver)? {
                return Ok(Some(argument));
            }
            for path in self.resisted.iter().take(MOST_TRIED) {
                let tests = path.tests.iter().map(|(test, _)| test.non_negative());
                let stalls = path
                    .tests
                    .iter()
                    .filter_map(|(test, later)| Some(later.as_ref()?.at_least(test)));
                let taken = Term::all(tests);
                options.extend(
                    stalls
                        .map(|stall| taken.and(&stall))
                        .chain([taken.clone()])
                        .map(|bad| vec![(path.source.0, bad)])
                        .rev(),
                );
            }
            let mut progress = false;
            for unwanted in std::mem::take(&mut options) {
                let is_new = !solver.refutes(&[Term::any(
                    unwanted.iter().map(|(location, bad)| bad.and(&known.at(*location))),
                )])?;
                if is_new && exclude(self.system, &unwanted, &mut known, solver)? {
                    progress = true;
                    break;
                }
            }
            if !progress {
                break;
            }
        }
        Ok(None)
    }

    fn unroll(
        &mut self,
        component: &[LocationId],
        solver: &mut Solver,
    ) -> Result<Option<Argument>, Exhausted> {
        self.infer_upstream(component[0], Detail::Rich, solver)?;
        'lengths: for stride in [4, 10, 18, 34, 66, 130] {
            let problem = Problem { system: self.system, component, known: &self.known, stride };
            solver.budget.spend(100 * u64::from(stride) * component.len().pow(2) as u64)?;
            for one in problem.strides() {
                match solver.check(&[one.condition, one.accepting, self.known.at(one.source)])? {
                    Answer::Unsat => {}
                    Answer::Unknown => return Err(Exhausted),
                    _ => continue 'lengths,
                }
            }
            return Ok(Some(Argument { ranking: Ranking::default(), stride, known: None }));
        }
        Ok(None)
    }

    /// Drops the invariants that the ranks do not need, if there is time for that.
    fn finish(&self, solver: &mut Solver) -> Result<Proof, Exhausted> {
        let mut goals = Vec::new();
        for component in self.components.iter().filter(|_| self.inference.is_some()) {
            let problem = Problem {
                system: self.system,
                component,
                known: &self.known,
                stride: self.claims[component[0]].stride,
            };
            for one in problem.strides() {
                let respects =
                    one.respects(&self.claims[one.source].rank, &self.claims[one.target].rank);
                goals.push((one.source, one.condition.and(&!&respects)));
            }
        }
        let needed = solver.within(solver.budget.remaining() * 3 / 4, |solver| {
            self.known.needed_for(self.system, goals, solver)
        })?;
        let known = needed.as_ref().unwrap_or(&self.known);
        let claims = self
            .claims
            .iter()
            .enumerate()
            .map(|(location, claim)| Claim { invariant: known.at(location), ..claim.clone() });
        Ok(Proof { claims: claims.collect() })
    }
}
