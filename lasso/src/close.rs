//! Continues a run, and makes a counterexample of it if it does not end.

use std::collections::BTreeSet;

use bwbv_certificate::{Counterexample, Move, Region};
use bwbv_cfg::{Evaluator, Interval, LocationId, Map, Set, System, Term, Value};
use bwbv_invariant::Detail;
use bwbv_search::table::limits::lasso::{
    MOST_IDLE_STEPS, MOST_LEAPS, MOST_PERIODS_TO_CLOSE, WIDEST_VALUE,
};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use crate::accelerate::{leap, steady_changes};
use crate::choices::Chooser;
use crate::dependence::{Cells, deciding, needed_around, needed_before, pinned};
use crate::recurrent::{Plan, recurrent_set};
use crate::run::{Run, Visit};

/// Remembers which kinds of run have been looked at, so that the time goes to new ones.
#[derive(Default)]
pub struct Closer {
    attempts: Map<Vec<(usize, Vec<i8>)>, u32>,
    /// The index in `attempts` of the run that is being closed.
    trying: Option<usize>,
}

impl Closer {
    /// Runs for up to `length` more steps between leaps.
    pub fn close(
        &mut self,
        run: Run,
        chooser: &mut Chooser,
        length: usize,
        solver: &mut Solver,
    ) -> Result<Option<Counterexample>, Exhausted> {
        let result = self.follow(run, chooser, length, solver);
        // A try that ran out of work does not count.
        if let (Some(kind), Err(Exhausted)) = (self.trying.take(), &result) {
            self.attempts[kind] -= 1;
        }
        result
    }

    fn follow(
        &mut self,
        mut run: Run,
        chooser: &mut Chooser,
        length: usize,
        solver: &mut Solver,
    ) -> Result<Option<Counterexample>, Exhausted> {
        // Leaps cost less than generalising, which waits until they end or go in a circle.
        let (mut first, mut starts) = (None, Set::default());
        let is_given = !run.visits.is_empty();
        for round in 0..MOST_LEAPS {
            let given = run.visits.len();
            match extend(&mut run, chooser, length, solver)? {
                Ending::Repeats(start) => return Ok(lasso(&run, start)),
                Ending::Survives => {}
                // A run that a solver found may need inputs that grow, which the chooser cannot follow.
                Ending::Stops if is_given && round == 0 && run.visits.len() < given + 3 => {
                    return if self.is_worth_trying(&run) {
                        generalise(&run, solver)
                    } else {
                        Ok(None)
                    };
                }
                Ending::Stops => return Ok(None),
            }
            if let Some(found) = run
                .periods()
                .take(MOST_PERIODS_TO_CLOSE)
                .find_map(|period| lasso(&run, run.visits.len() - period))
            {
                return Ok(Some(found));
            }
            if round == 0 && !self.is_worth_trying(&run) {
                return Ok(None);
            }
            first.get_or_insert_with(|| run.clone());
            // Words that shift or wrap soon repeat.
            if steady_changes(&run).is_none() {
                match extend(&mut run, chooser, 4 * length.min(256), solver)? {
                    Ending::Repeats(start) => return Ok(lasso(&run, start)),
                    Ending::Stops if !is_given => return Ok(None),
                    _ => {}
                }
            }
            let is_new = starts.insert((run.location, run.state.values().cloned().collect_vec()));
            if !is_new || round + 1 == MOST_LEAPS || !leap(&mut run, solver)? {
                break;
            }
        }
        let last = (starts.len() > 1).then_some(run);
        first.iter().chain(&last).find_map(|run| generalise(run, solver).transpose()).transpose()
    }

    /// A kind of run is tried on its first, second, fourth, eighth time and so on.
    fn is_worth_trying(&mut self, run: &Run) -> bool {
        let entry = self.attempts.entry(kind_of(run));
        self.trying = Some(entry.index());
        let attempts = entry.or_default();
        *attempts += 1;
        attempts.is_power_of_two()
    }
}

/// The transitions in the later half of a run, each with the signs of its values.
fn kind_of(run: &Run) -> Vec<(usize, Vec<i8>)> {
    let tail = &run.visits[run.visits.len() / 2..];
    let signs = |visit: &Visit| {
        let values = visit.state.values().chain(visit.inputs.values());
        values
            .map(|value| if let Value::Int(value) = value { value.cmp(&0.into()) as i8 } else { 0 })
            .collect()
    };
    let steps: BTreeSet<(usize, Vec<i8>)> =
        tail.iter().map(|visit| (visit.transition, signs(visit))).collect();
    steps.into_iter().collect()
}

enum Ending {
    Stops,
    /// The state is as it was before the numbered visit, and the run has accepted since.
    Repeats(usize),
    Survives,
}

fn extend(
    run: &mut Run,
    chooser: &mut Chooser,
    length: usize,
    solver: &mut Solver,
) -> Result<Ending, Exhausted> {
    let mut seen: Map<(LocationId, Vec<Value>), usize> = Map::default();
    let mut idle = 0;
    let (mut accepted_at, goal) = (None, run.visits.len() + length);
    for index in 0..=goal {
        let (location, state) = run
            .visits
            .get(index)
            .map_or((run.location, &run.state), |visit| (run.location_of(visit), &visit.state));
        let first = *seen.entry((location, state.values().cloned().collect())).or_insert(index);
        if accepted_at >= Some(first) {
            if let Some(visit) = run.visits.drain(index..).next() {
                (run.location, run.state) = (location, visit.state);
            }
            return Ok(Ending::Repeats(first));
        }
        if index == run.visits.len() {
            idle = if first < index { idle + 1 } else { 0 };
            chooser.steady &= idle == 0;
            if idle > MOST_IDLE_STEPS {
                return Ok(Ending::Stops);
            }
            let is_huge = |value: &Value| matches!(value, Value::Int(value) if Interval::point(value.clone()).width() > Some(WIDEST_VALUE));
            if index == goal || run.state.values().any(is_huge) {
                break;
            }
            if !chooser.advance(run, solver)? {
                return Ok(Ending::Stops);
            }
        }
        accepted_at = run.accepts(&run.visits[index..=index]).then_some(index).or(accepted_at);
    }
    Ok(Ending::Survives)
}

impl Run<'_> {
    /// The run as a lasso, if the steps from `start` on accept and restore all that they depend on.
    pub fn lasso(&self, start: usize) -> Option<Counterexample> {
        lasso(self, start)
    }

    /// The run up to the visit `start`, and then regions, of which the first holds its state there.
    pub fn ending_in(&self, start: usize, regions: Vec<Region>) -> Counterexample {
        assemble(self, start, regions)
    }
}

fn lasso(run: &Run, start: usize) -> Option<Counterexample> {
    let cycle = &run.visits[start..];
    if run.location_of(&cycle[0]) != run.location || !run.accepts(cycle) {
        return None;
    }
    let cells = needed_around(run.system, cycle, Cells::default());
    let states = pinned(&cells, &cycle[0].state);
    let moves = vec![Move { steps: cycle.iter().map(Visit::step).collect(), target: 0 }];
    (states == pinned(&cells, &run.state)).then(|| {
        assemble(run, start, vec![Region { location: run.location, states, measure: None, moves }])
    })
}

fn generalise(run: &Run, solver: &mut Solver) -> Result<Option<Counterexample>, Exhausted> {
    let tail = &run.visits[run.visits.len() / 2..];
    if !run.accepts(&tail[tail.len() / 2..]) {
        return Ok(None);
    }
    let varies = tail.iter().any(|a| {
        tail.iter().take(32).any(|b| a.transition == b.transition && a.inputs != b.inputs)
    });
    let period = run.periods().next();
    // A set that took in a loop which the run has left would be shown as the cycle.
    let arrival = run.visits.iter().position(|visit| run.location_of(visit) == run.location);
    let half = arrival.unwrap_or(0).max(run.visits.len() / 2);
    let plan = |period, adaptive, detail| Plan { first: half, period, adaptive, detail };
    // A set that holds from the first round on gives the shortest stem.
    let early = period.map(|period| Plan {
        first: run.start_of_period(period),
        ..plan(period, false, Detail::Basic)
    });
    let periods = [1].into_iter().chain(period).chain(period.map(|period| 2 * period));
    let steady = [plan(period.unwrap_or(1), false, Detail::Basic)]
        .into_iter()
        .chain(periods.map(|period| plan(period, false, Detail::Rich)));
    for plan in
        early.into_iter().chain(varies.then(|| plan(1, true, Detail::Rich))).chain(steady).unique()
    {
        if let Some((start, regions)) = recurrent_set(run, plan, solver)? {
            return Ok(Some(assemble(run, start, regions)));
        }
    }
    Ok(None)
}

/// Puts the stem, with its leaps, before regions that the run enters after `start` visits.
fn assemble(run: &Run, start: usize, mut ending: Vec<Region>) -> Counterexample {
    // The run may be in the region earlier.
    let is_inside = |visit: &Visit| {
        run.location_of(visit) == ending[0].location
            && Evaluator::new(&visit.state).holds(&ending[0].states)
    };
    let stretches = run.leaps.iter().map(|leap| (&leap.approach[..], &leap.round[0]));
    let entries = stretches.enumerate().flat_map(|(leaps, (approach, next))| {
        approach
            .iter()
            .chain([next])
            .enumerate()
            .map(move |(index, visit)| (leaps, &approach[..index], visit))
    });
    let last = |index: usize| (run.leaps.len(), &run.visits[..index], &run.visits[index]);
    let (leaps, mut onward, entry) = entries
        .chain((0..start).map(last))
        .find(|(_, _, visit)| is_inside(visit))
        .unwrap_or(last(start));
    let mut needed = deciding(vec![ending[0].states.clone()], &mut Evaluator::new(&entry.state));
    ending
        .iter_mut()
        .flat_map(|region| &mut region.moves)
        .for_each(|one| one.target += 1 + 2 * leaps);
    let mut regions = ending;
    for (index, leap) in run.leaps[..leaps].iter().enumerate().rev() {
        let number = 1 + 2 * index;
        let ([rounds, mut after], cells) =
            leap.regions(run.system, number, needed_before(run.system, onward, needed));
        after
            .moves
            .push(Move { steps: onward.iter().map(Visit::step).collect(), target: number + 2 });
        regions.splice(..0, [rounds, after]);
        (needed, onward) = (cells, &leap.approach);
    }
    let stem = Move { steps: onward.iter().map(Visit::step).collect(), target: 1 };
    regions.insert(
        0,
        Region {
            location: System::START,
            states: Term::bool(true),
            measure: None,
            moves: vec![stem],
        },
    );
    Counterexample { regions }
}
