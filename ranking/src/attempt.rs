//! Carries out the strategies on one component.

use bwbv_cfg::{LocationId, Map, System, Term};
use bwbv_invariant::{Detail, Known};
use bwbv_search::table::limits::ranking::LOOP_LENGTHS;
use bwbv_search::table::strategies::{Effort, RICH, Strategy};
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::knowledge::Knowledge;
use crate::measures::candidates;
use crate::predicates;
use crate::synthesis::{Problem, Ranking, Resisted};

pub struct Argument {
    pub ranking: Ranking,
    pub stride: u32,
    /// For each inner loop that is bounded, a number of rounds that it does not have.
    pub rounds: Map<LocationId, u32>,
    /// Replaces what is known, if the argument needs more.
    pub known: Option<Known>,
}

type Found = Result<Option<Argument>, Exhausted>;

/// All that decides whether a ranking is found: invariants, method, stride, bounded loops.
type Question = (Vec<Term>, Way, u32, usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Way {
    Select,
    /// With the locations split by these predicates.
    Synthesise(Vec<Term>),
}

pub struct Attempts<'a> {
    system: &'a System,
    pub component: Vec<LocationId>,
    /// The paths that resisted last.
    pub resisted: Resisted,
    /// The tests of a path that resisted before any case was split, which a reader can follow.
    pub plain_step: Vec<Term>,
    rounds: Map<LocationId, u32>,
    /// A strategy that gets more work starts again, and strategies overlap.
    failures: Map<Question, Resisted>,
}

impl<'a> Attempts<'a> {
    pub fn new(system: &'a System, component: Vec<LocationId>) -> Self {
        Self {
            system,
            component,
            resisted: Vec::new(),
            plain_step: Vec::new(),
            rounds: Map::default(),
            failures: Map::default(),
        }
    }

    pub fn run(
        &mut self,
        strategy: Strategy,
        knowledge: &mut Knowledge,
        solver: &mut Solver,
    ) -> Found {
        let start = self.component[0];
        match strategy {
            Strategy::Select => self.rank_by(Way::Select, &knowledge.known, 1, solver),
            Strategy::Rank => self.rank(&knowledge.known, 1, solver),
            Strategy::Refine(effort) => {
                knowledge.infer_upstream(start, effort.detail, solver)?;
                self.refine(knowledge.known.clone(), effort, knowledge, solver)
            }
            Strategy::SplitFlags => self.split_flags(knowledge, solver),
            Strategy::SplitUpstream => {
                let known = knowledge.split_upstream(
                    start,
                    &predicates::from_paths(&self.resisted),
                    solver,
                )?;
                self.refine(known, Effort { rounds: 2, ..RICH }, knowledge, solver)
            }
            Strategy::Unroll => {
                knowledge.infer_upstream(start, Detail::Basic, solver)?;
                self.unroll(&knowledge.known, solver)
            }
        }
    }

    /// Ranks the component as a whole.
    fn rank(&mut self, known: &Known, stride: u32, solver: &mut Solver) -> Found {
        match self.rank_by(Way::Select, known, stride, solver)? {
            None => self.rank_by(Way::Synthesise(Vec::new()), known, stride, solver),
            found => Ok(found),
        }
    }

    fn rank_by(&mut self, method: Way, known: &Known, stride: u32, solver: &mut Solver) -> Found {
        let invariants = self
            .component
            .iter()
            .copied()
            .chain(self.system.procedure_ends())
            .map(|location| known.at(location));
        let question: Question = (invariants.collect(), method, stride, self.rounds.len());
        if let Some(paths) = self.failures.get(&question) {
            self.resisted.clone_from(paths);
            return Ok(None);
        }
        let (bounded, undecided): (Vec<LocationId>, _) =
            (self.rounds.keys().copied().collect(), solver.undecided);
        let problem = Problem {
            system: self.system,
            component: &self.component,
            known,
            stride,
            bounded: &bounded,
        };
        let strides = problem.strides();
        let ranking = match &question.1 {
            Way::Select => {
                let candidates = candidates(&strides, &question.0, solver.rules());
                solver.roughly(true, |solver| problem.select(&strides, candidates, solver))?
            }
            Way::Synthesise(predicates) => problem
                .synthesise(&strides, predicates, solver)?
                .map_err(|paths| self.resisted = paths)
                .ok(),
        };
        if let (Some(path), true) =
            (self.resisted.first(), stride == 1 && question.1 == Way::Synthesise(Vec::new()))
        {
            self.plain_step = path.tests.iter().map(|(test, _)| test.non_negative()).collect();
        }
        if ranking.is_none() && solver.undecided == undecided {
            self.failures.insert(question, self.resisted.clone());
        }
        Ok(ranking.map(|ranking| Argument {
            ranking,
            stride,
            rounds: self.rounds.clone(),
            known: None,
        }))
    }

    /// Control-flow refinement: splits by the loop's guards, then by what the resisting paths suggest.
    fn refine(
        &mut self,
        base: Known,
        effort: Effort,
        knowledge: &mut Knowledge,
        solver: &mut Solver,
    ) -> Found {
        if let Some(argument) = self.rank(&base, effort.stride, solver)? {
            return Ok(Some(Argument { known: Some(base), ..argument }));
        }
        let start = self.component[0];
        let mut predicates: Vec<Term> = Vec::new();
        for round in 0..=effort.rounds {
            let mut candidates = if round == 0 {
                predicates::guards(self.system, &self.component)
            } else {
                predicates::from_paths(&self.resisted)
            };
            if round > 0 {
                candidates.extend(knowledge.comparisons_around(start));
            }
            candidates.retain(|candidate| !predicates.contains(candidate));
            if candidates.is_empty() {
                continue;
            }
            predicates.extend(candidates.into_iter().take(3 + round));
            let Some(known) = knowledge.split(start, &predicates, effort.detail, &base, solver)?
            else {
                break;
            };
            // One ranking function for all cases is easier to read.
            let whole = [Way::Select, Way::Synthesise(Vec::new())];
            for method in whole
                .into_iter()
                .filter(|_| round == 0)
                .chain([Way::Synthesise(predicates.clone())])
            {
                if let Some(argument) = self.rank_by(method, &known, effort.stride, solver)? {
                    return Ok(Some(Argument { known: Some(known), ..argument }));
                }
            }
        }
        Ok(None)
    }

    fn split_flags(&mut self, knowledge: &mut Knowledge, solver: &mut Solver) -> Found {
        let (start, flags) = (self.component[0], predicates::flags(self.system, &self.component));
        if flags.is_empty() {
            return Ok(None);
        }
        knowledge.infer_upstream(start, Detail::Basic, solver)?;
        let base = knowledge.known.clone();
        let Some(known) = knowledge.split(start, &flags, Detail::Basic, &base, solver)? else {
            return Ok(None);
        };
        let argument = self.rank_by(Way::Select, &known, 1, solver)?;
        Ok(argument.map(|argument| Argument { known: Some(known), ..argument }))
    }

    fn unroll(&mut self, known: &Known, solver: &mut Solver) -> Found {
        while self.component.len() > 1 {
            if let Some(argument) = self.rank(known, 1, solver)? {
                return Ok(Some(argument));
            }
            let Some(inner) = self.resisted.first().map(|path| path.source.0) else { break };
            if self.resisted.iter().any(|path| (path.source.0, path.target.0) != (inner, inner)) {
                break;
            }
            let Some(rounds) = self.length_beyond(&[inner], known, solver)? else {
                return Ok(None);
            };
            if self.rounds.insert(inner, rounds).is_some() {
                return Ok(None);
            }
        }
        let stride = self.length_beyond(&self.component, known, solver)?;
        Ok(stride.map(|stride| Argument {
            ranking: Ranking::default(),
            stride,
            rounds: Map::default(),
            known: None,
        }))
    }

    /// A number of steps that no run takes among the locations.
    fn length_beyond(
        &self,
        locations: &[LocationId],
        known: &Known,
        solver: &mut Solver,
    ) -> Result<Option<u32>, Exhausted> {
        'lengths: for stride in LOOP_LENGTHS {
            // Strides between all pairs of many locations would take long to build.
            solver.budget.spend(10 * u64::from(stride) * locations.len().pow(2) as u64)?;
            for one in
                (Problem { system: self.system, component: locations, known, stride, bounded: &[] })
                    .strides()
            {
                let accepts =
                    if locations == self.component { one.accepting } else { Term::bool(true) };
                match solver.check(&[one.condition, accepts, known.at(one.source)])? {
                    Answer::Unsat => {}
                    Answer::Unknown => return Ok(None),
                    _ => continue 'lengths,
                }
            }
            return Ok(Some(stride));
        }
        Ok(None)
    }
}
