//! Bounded model checking (Biere et al., TACAS 1999): asks the solver for a run that returns to a
//! state, or else for one that merely stays long among accepting steps.

use bwbv_certificate::{Certificate, Counterexample};
use bwbv_cfg::{
    Evaluator, Int, Interval, LocationId, Map, Op, Reached, Role, Set, Sort, State, System, Term,
    Unrolling, Valuation,
};
use bwbv_invariant::enabled;
use bwbv_search::table::limits::lasso::{
    DEEPEST_UNROLLING, LONGEST_CYCLE, LONGEST_LEAD, MOST_SUSPECTS_AT_ONCE, SHORTEST_LEAD,
    SMALL_INPUT,
};
use bwbv_search::{Obstacle, Search};
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::buffers::Buffer;
use crate::choices::Chooser;
use crate::close::Closer;
use crate::run::Run;

/// The cycle's steps read the copies of the inputs after this one.
const CYCLE_COPIES: u32 = 1 << 20;

pub struct BoundedSearch<'a> {
    system: &'a System,
    chooser: Chooser,
    closer: Closer,
    /// The locations with an accepting step in their component, each with that component.
    anchors: Vec<(LocationId, Vec<LocationId>)>,
    stem: Unrolling<'a>,
    /// The stem's frontier after each number of steps.
    frontiers: Vec<Map<LocationId, Reached>>,
    /// The steps that no run to an anchor can avoid, as in a loop that fills a buffer. The stem has
    /// these and up to `depth` more.
    lead: u32,
    buffers: Vec<Buffer>,
    depth: u32,
    /// How many questions have been asked at this depth.
    asked: usize,
    /// Paths that resisted a proof, and the depth at which each was last asked about.
    suspects: Map<(LocationId, Term), u32>,
}

/// The runs that reach one location within some steps, told apart by the variable `length`.
struct Merged {
    length: Term,
    condition: Term,
    state: State,
}

impl Merged {
    fn of<'r>(
        name: &str,
        runs: impl Iterator<Item = (usize, &'r Term, &'r State)>,
    ) -> Option<Self> {
        let runs: Vec<_> = runs.collect();
        let (last, _, state) = runs.last()?;
        let length = Term::scalar(name, Role::Undefined, Interval::between(0, *last));
        let condition =
            Term::any(runs.iter().map(|(steps, condition, _)| length.is(*steps).and(condition)));
        let value = |(variable, value): (&Term, &Term)| {
            let earlier = runs.iter().rev().skip(1);
            (
                variable.clone(),
                earlier.fold(value.clone(), |rest, (steps, _, state)| {
                    length.is(*steps).ite(&state[variable], &rest)
                }),
            )
        };
        Some(Self { state: state.iter().map(value).collect(), length, condition })
    }
}

impl Search for BoundedSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        Ok(self.refute(solver)?.map(Certificate::Counterexample))
    }

    fn steer(&mut self, obstacle: &Obstacle) {
        self.focus(&obstacle.locations, &obstacle.ranked);
        self.suspect(&obstacle.paths);
    }
}

impl<'a> BoundedSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut anchors = Vec::new();
        for component in system.components() {
            let sources: Set<LocationId> = system
                .inside(&component)
                .filter(|(_, step)| step.accepting)
                .map(|(_, step)| step.source)
                .collect();
            anchors.extend(sources.into_iter().map(|source| (source, component.clone())));
        }
        let stem = Unrolling::new(system, System::START, State::default());
        let frontiers = vec![stem.frontier.clone()];
        Self {
            system,
            chooser: Chooser::new(system),
            closer: Closer::default(),
            anchors,
            stem,
            frontiers,
            lead: 0,
            buffers: Vec::new(),
            depth: 2,
            asked: 0,
            suspects: Map::default(),
        }
    }

    /// Asks first about cycles through `suspects`, and no more about those through `cleared`.
    pub fn focus(&mut self, suspects: &[LocationId], cleared: &[LocationId]) {
        let before = self.anchors.clone();
        self.anchors.retain(|(anchor, _)| !cleared.contains(anchor));
        self.anchors.sort_by_key(|(anchor, _)| !suspects.contains(anchor));
        if self.anchors != before {
            self.asked = 0;
        }
    }

    /// Also asks for runs whose constants are as these paths need, such as a bound at its type's end.
    pub fn suspect(&mut self, paths: &[(LocationId, Term)]) {
        paths
            .iter()
            .rev()
            .take(MOST_SUSPECTS_AT_ONCE)
            .for_each(|path| _ = self.suspects.entry(path.clone()).or_default());
    }

    pub fn refute(&mut self, solver: &mut Solver) -> Result<Option<Counterexample>, Exhausted> {
        self.find_lead(solver)?;
        while self.depth <= DEEPEST_UNROLLING {
            self.unroll_to(self.lead + self.depth, solver)?;
            while self.asked < 2 * self.anchors.len() {
                let (anchor, must_repeat) =
                    (self.asked % self.anchors.len(), self.asked < self.anchors.len());
                let run = self.ask(anchor, must_repeat, solver)?;
                let found = self.close(run, solver)?;
                self.asked += 1;
                if found.is_some() {
                    return Ok(found);
                }
            }
            while let Some(index) = self.suspects.values().position(|depth| *depth < self.depth) {
                let run = self.approach(self.suspects.keys()[index].clone(), solver)?;
                let depth = if run.is_some() { u32::MAX } else { self.depth };
                let found = self.close(run, solver)?;
                self.suspects[index] = depth;
                if found.is_some() {
                    return Ok(found);
                }
            }
            (self.depth, self.asked) = (self.depth * 2, 0);
        }
        Ok(None)
    }

    fn unroll_to(&mut self, depth: u32, solver: &mut Solver) -> Result<(), Exhausted> {
        while self.stem.depth < depth {
            solver.budget.spend(1)?;
            self.stem.advance(|step| Some(step.guard.clone()));
            self.frontiers.push(self.stem.frontier.clone());
        }
        Ok(())
    }

    /// Follows the runs while they keep together, and starts afresh if they then reach an anchor.
    fn find_lead(&mut self, solver: &mut Solver) -> Result<(), Exhausted> {
        for steps in self.lead..LONGEST_LEAD {
            self.unroll_to(steps, solver)?;
            let frontier = &self.frontiers[steps as usize];
            if frontier.len() == 1 && self.anchors.iter().all(|(at, _)| !frontier.contains_key(at))
            {
                continue;
            }
            if steps >= self.lead + SHORTEST_LEAD {
                self.gather_buffers(steps - 1);
                (self.lead, self.depth, self.asked) = (steps, 2, 0);
                self.suspects.values_mut().for_each(|depth| *depth = 0);
            }
            break;
        }
        Ok(())
    }

    /// Goes back to the frontier after so many steps, to unroll from there with buffers.
    fn gather_buffers(&mut self, steps: u32) {
        self.frontiers.truncate(steps as usize + 1);
        let frontier = &mut self.frontiers[steps as usize];
        self.buffers
            .extend(frontier.values_mut().flat_map(|reached| Buffer::gather(reached, steps)));
        (self.stem.depth, self.stem.frontier) = (steps, frontier.clone());
    }

    fn solve(
        &self,
        mut formulas: Vec<Term>,
        solver: &mut Solver,
    ) -> Result<Option<Valuation>, Exhausted> {
        // A later buffer's old cells may be those of an earlier one.
        self.buffers.iter().rev().for_each(|buffer| formulas.push(buffer.constraint(&formulas)));
        let Some(mut model) = preferred_model(formulas, solver)? else { return Ok(None) };
        self.buffers.iter().for_each(|buffer| buffer.scatter(&mut model));
        Ok(Some(model))
    }

    fn close(
        &mut self,
        run: Option<Run>,
        solver: &mut Solver,
    ) -> Result<Option<Counterexample>, Exhausted> {
        let Some(run) = run else { return Ok(None) };
        self.chooser.remembered =
            run.visits.iter().flat_map(|visit| visit.inputs.clone()).collect();
        (self.chooser.magnitude, self.chooser.rescues) = (3, 2);
        self.closer.close(run, &mut self.chooser, 128, solver)
    }

    fn stem_to(&self, location: LocationId) -> Option<Merged> {
        let arrivals = self
            .frontiers
            .iter()
            .enumerate()
            .take((self.lead + self.depth) as usize + 1)
            .filter_map(|(steps, frontier)| Some((steps, frontier.get(&location)?)));
        Merged::of("stem#length", arrivals.map(|(steps, r)| (steps, &r.condition, &r.state)))
    }

    /// A run to a location, from where the path is possible for some values of what its loop changes.
    fn approach(
        &self,
        (location, path): (LocationId, Term),
        solver: &mut Solver,
    ) -> Result<Option<Run<'a>>, Exhausted> {
        let component = self
            .anchors
            .iter()
            .map(|(_, component)| component)
            .find(|component| component.contains(&location));
        let Some((stem, component)) = self.stem_to(location).zip(component) else {
            return Ok(None);
        };
        let steps = || self.system.inside(component).map(|(_, step)| step);
        let mut constants = stem.state.clone();
        constants.retain(|variable, _| steps().all(|step| !step.updates.contains_key(variable)));
        let enters = Term::any(
            steps().filter(|step| step.source == location).map(|step| step.guard.clone()),
        );
        let formulas =
            vec![stem.condition, path.substitute(&constants), enters.substitute(&stem.state)];
        let Some(model) = self.solve(formulas, solver)? else { return Ok(None) };
        let length = u32::try_from(Evaluator::new(&model).int(&stem.length)).unwrap_or(0);
        let mut run = Run::new(self.system);
        Ok(follow(&mut run, &model, 1..=length, location, false).then_some(run))
    }

    fn ask(
        &self,
        anchor: usize,
        must_repeat: bool,
        solver: &mut Solver,
    ) -> Result<Option<Run<'a>>, Exhausted> {
        let (location, component) = &self.anchors[anchor];
        let Some(stem) = self.stem_to(*location) else { return Ok(None) };
        let mut unrolling = Unrolling::new(self.system, *location, stem.state.clone());
        unrolling.depth = CYCLE_COPIES;
        let longest = if must_repeat { self.depth / 2 } else { 4 + 2 * self.depth }
            .min(LONGEST_CYCLE) as usize;
        let mut returns = Vec::new();
        for steps in 1..=longest {
            solver.budget.spend(1)?;
            unrolling.advance(|step| component.contains(&step.target).then(|| step.guard.clone()));
            returns.extend(
                unrolling
                    .frontier
                    .get(location)
                    .filter(|_| must_repeat || 4 * steps > 3 * longest)
                    .map(|r| (steps, r.clone())),
            );
        }
        let Some(cycle) = Merged::of(
            "cycle#length",
            returns.iter().map(|(steps, r)| (*steps, &r.accepted, &r.state)),
        ) else {
            return Ok(None);
        };
        let relevant = self
            .relevant(component)
            .into_iter()
            .filter(|variable| must_repeat && variable.sort() == Sort::Int);
        let repeats = Term::all(relevant.filter_map(|variable| {
            Some(stem.state.get(&variable)?.equals(&cycle.state[&variable]))
        }));
        let Some(model) = self.solve(vec![stem.condition, cycle.condition, repeats], solver)?
        else {
            return Ok(None);
        };

        let mut evaluator = Evaluator::new(&model);
        let [stem_length, cycle_length] = [stem.length, cycle.length]
            .map(|length| u32::try_from(evaluator.int(&length)).unwrap_or(0));
        let mut run = Run::new(self.system);
        let arrived = follow(&mut run, &model, 1..=stem_length, *location, false)
            && follow(
                &mut run,
                &model,
                CYCLE_COPIES + 1..=CYCLE_COPIES + cycle_length,
                *location,
                true,
            );
        // Further rounds show the repetition, even where variables that do not matter change.
        for _ in 0..if must_repeat { 3 + stem_length / cycle_length.max(1) } else { 0 } {
            follow(
                &mut run,
                &model,
                CYCLE_COPIES + 1..=CYCLE_COPIES + cycle_length,
                *location,
                true,
            );
        }
        Ok(arrived.then_some(run))
    }

    /// The variables that decide whether a run can stay in a component.
    fn relevant(&self, component: &[LocationId]) -> Set<Term> {
        let mut cone = Term::variables(self.system.inside(component).map(|(_, step)| &step.guard));
        let mut next = 0;
        while let Some(variable) = cone.get_index(next).cloned() {
            next += 1;
            cone.extend(Term::variables(
                self.system.inside(component).filter_map(|(_, step)| step.updates.get(&variable)),
            ));
        }
        cone
    }
}

/// A model, if possible without undefined behaviour, and then if possible with small inputs.
fn preferred_model(
    mut formulas: Vec<Term>,
    solver: &mut Solver,
) -> Result<Option<Valuation>, Exhausted> {
    let Answer::Sat(mut model) = solver.check(&formulas)? else { return Ok(None) };
    let is_undefined = |term: &Term| term.role() == Some(Role::Undefined);
    let defined = Term::subterms(&formulas).filter_map(|term| match term.as_app()? {
        (Op::Ite, [test, _, otherwise]) if is_undefined(otherwise) => Some(test.clone()),
        (Op::Ite, [test, then, _]) if is_undefined(then) => Some(!test),
        _ => None,
    });
    let inputs = Term::subterms(&formulas)
        .filter(|term| term.role() == Some(Role::Input) && term.sort() == Sort::Int);
    let wishes =
        [
            Term::all(defined),
            Term::all(inputs.map(|input| {
                input.within(&Interval::between(-Int::from(SMALL_INPUT), SMALL_INPUT))
            })),
        ];
    for wish in wishes {
        formulas.push(wish.clone());
        if !Evaluator::new(&model).holds(&wish) {
            match solver.check(&formulas)? {
                Answer::Sat(better) => model = better,
                _ => drop(formulas.pop()),
            }
        }
    }
    Ok(Some(model))
}

/// Extends the run by steps that read the numbered copies of the inputs, and end at `goal`.
fn follow(
    run: &mut Run,
    model: &Valuation,
    copies: std::ops::RangeInclusive<u32>,
    goal: LocationId,
    must_accept: bool,
) -> bool {
    let system = run.system;
    // The automaton has a choice, so keep one way to each location, and to each that has accepted.
    let start = Run { leaps: Vec::new(), visits: Vec::new(), state: run.state.clone(), ..*run };
    let mut ways: Map<(LocationId, bool), Run> =
        Map::from_iter([((run.location, !must_accept), start)]);
    for copy in copies {
        for ((location, accepted), way) in std::mem::take(&mut ways) {
            let own = system.outgoing(location).flat_map(|(_, step)| step.inputs());
            let inputs: Valuation = own
                .filter_map(|input| Some((input.clone(), model.get(&input.copy(copy))?.clone())))
                .collect();
            let options =
                enabled(system, location, &mut Evaluator::with_inputs(&way.state, &inputs));
            for (index, mut way) in options.iter().zip(itertools::repeat_n(way, options.len())) {
                way.take(*index, inputs.clone());
                ways.insert((way.location, accepted || system.transitions[*index].accepting), way);
            }
        }
    }
    let Some(way) = ways.swap_remove(&(goal, true)) else { return false };
    run.visits.extend(way.visits);
    (run.location, run.state) = (way.location, way.state);
    true
}
