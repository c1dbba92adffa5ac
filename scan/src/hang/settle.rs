//! Runs a call, and looks for the set of states that it stays in. Each state at the head is compared
//! with the one after the last power of two of rounds (Brent, BIT 1980).

use bwbv_certificate::Rejection;
use bwbv_certificate::cycle::{Evidence, Judged};
use bwbv_certificate::hang::{Hang, Head, Place, Recurrence, Replay, Varying};
use bwbv_cfg::Set;
use bwbv_model::machine::{Machine, Stop, Value, World};
use bwbv_search::table::limits::scan_hang::{
    DEEPEST_RECURSION, FUEL_OUTSIDE_LOOP, FUEL_PER_RUN, GENERAL_ROUNDS, MOST_PATIENT_ROUNDS,
    MOST_ROUNDS, WORK_PER_CHECK,
};
use bwbv_solver::{Exhausted, Solver};

use super::Target;
use super::trace::{Change, Step, changes};

/// A run at the head.
struct Visit<'a> {
    run: Replay<'a>,
    /// How often the run had been at the head before.
    passes: u64,
    /// How many rounds it had made since it entered the loop.
    rounds: u64,
    /// How many steps it had made since the mark.
    steps: usize,
}

/// A run's stay in the loop.
struct Stay<'a> {
    /// The visit to compare with.
    mark: Visit<'a>,
    /// The visit before one of the [`GENERAL_ROUNDS`].
    last: Option<Visit<'a>>,
    rounds: u64,
    /// Since the mark.
    steps: Vec<Step<'a>>,
    /// The places that have differed from the mark and matter, with their values there.
    watched: Vec<(Place, Value)>,
}

pub enum Settled {
    Hangs(Box<Judged>),
    /// The run has left one of its objects.
    LacksRoom,
    Fails,
}

/// How long a run may be.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The fuel that it is known to need on its way to the loop.
    pub stem: u64,
    pub is_patient: bool,
}

/// It borrows the world of the search, whose large tables need not be built again.
pub fn settle(
    target: &Target,
    world: &World,
    hang: Hang,
    allowance: Allowance,
    solver: &mut Solver,
) -> Result<Settled, Exhausted> {
    let fuel = allowance.stem + FUEL_PER_RUN * if allowance.is_patient { 3 } else { 1 };
    let fuel = fuel.min(solver.budget.remaining().saturating_mul(Replay::FUEL_PER_WORK));
    let most_rounds = match target.head.inside {
        None => DEEPEST_RECURSION,
        Some(_) if allowance.is_patient => MOST_PATIENT_ROUNDS,
        Some(_) => MOST_ROUNDS,
    };
    let lent = world.fuel.replace(fuel);
    let found =
        run(&target.head, &hang, world, most_rounds, allowance.stem + FUEL_OUTSIDE_LOOP, solver);
    solver.budget.spend(50 + (fuel - world.fuel.replace(lent)) / Replay::FUEL_PER_WORK)?;
    let recurrence = match found? {
        Ok(recurrence) => recurrence,
        Err(Stop::Fault(Stop::INVALID)) => return Ok(Settled::LacksRoom),
        Err(_) => return Ok(Settled::Fails),
    };
    let evidence = Evidence::Hang(Hang { recurrence, ..hang }.into());
    let judged = accepted(evidence.check(target.model, target.cycle, solver))?;
    Ok(judged.map_or(Settled::Fails, |own| Settled::Hangs(own.into())))
}

fn accepted<T>(result: Result<T, Rejection>) -> Result<Option<T>, Exhausted> {
    match result {
        Err(Rejection::Exhausted(exhausted)) => Err(exhausted),
        result => Ok(result.ok()),
    }
}

fn run<'a>(
    head: &Head,
    hang: &'a Hang,
    world: &'a World<'a>,
    most_rounds: u64,
    mut fuel_outside: u64,
    solver: &mut Solver,
) -> Result<Result<Recurrence, Stop>, Exhausted> {
    let mut replay = match Replay::new(hang, world) {
        Ok(replay) => replay,
        Err(stop) => return Ok(Err(stop)),
    };
    let (mut passes, mut stay) = (0, None::<Stay>);
    loop {
        if replay.is_at(head) {
            match &mut stay {
                None => stay = Some(Stay::new(Visit::new(&replay, passes, 0, 0))),
                Some(stay) if head.has_come_round(&replay.machine, stay.depth()) => {
                    stay.rounds += 1;
                    if let Some(recurrence) = stay.recurrence(&replay.machine, head, solver)? {
                        return Ok(Ok(recurrence));
                    }
                    if stay.rounds >= most_rounds {
                        return Ok(Err(Stop::Fault("the run does not settle")));
                    }
                    stay.remember(&replay, passes);
                }
                Some(_) => {}
            }
            passes += 1;
        }
        let (step, fuel) =
            (stay.is_some().then(|| Step::before(&replay.machine)), world.fuel.get());
        let done = match replay.step() {
            Ok(done) => done,
            Err(stop) => return Ok(Err(stop)),
        };
        stay.take_if(|own| head.is_left(&replay.machine, own.depth()));
        if let (Some(stay), Some(step)) = (&mut stay, step) {
            stay.steps.push(step.after(done, &replay.machine));
        } else if let Some(left) = fuel_outside.checked_sub(fuel - world.fuel.get()) {
            fuel_outside = left;
        } else {
            return Ok(Err(Stop::Fault("the run does not come back to the loop")));
        }
    }
}

impl<'a> Visit<'a> {
    fn new(run: &Replay<'a>, passes: u64, rounds: u64, steps: usize) -> Self {
        let _ = run.machine.world.charge(run.machine.size());
        Self { run: run.clone(), passes, rounds, steps }
    }
}

impl<'a> Stay<'a> {
    fn new(mark: Visit<'a>) -> Self {
        Self { rounds: mark.rounds, mark, last: None, steps: Vec::new(), watched: Vec::new() }
    }

    fn depth(&self) -> usize {
        self.mark.run.machine.frames().len()
    }

    fn remember(&mut self, run: &Replay<'a>, passes: u64) {
        if self.rounds.is_power_of_two() {
            *self = Self::new(Visit::new(run, passes, self.rounds, 0));
        }
        let is_wanted = GENERAL_ROUNDS.contains(&(self.rounds + 1));
        self.last = is_wanted.then(|| Visit::new(run, passes, self.rounds, self.steps.len()));
    }

    /// A set of states that the run does not leave, if the round that it has just made shows one.
    fn recurrence(
        &mut self,
        machine: &Machine,
        head: &Head,
        solver: &mut Solver,
    ) -> Result<Option<Recurrence>, Exhausted> {
        let (mark, mut tries) = (&self.mark, Vec::new());
        if self
            .watched
            .iter()
            .all(|(place, value)| place.value(machine, head).as_ref() == Some(value))
        {
            let changed = changes(head, &mark.run.machine, machine, &self.steps, |_| None);
            self.watched = changed
                .iter()
                .filter(|own| own.matters && own.before != Value::Unknown)
                .filter_map(|own| {
                    Some((own.place.clone(), own.place.value(&mark.run.machine, head)?))
                })
                .collect();
            if changed.iter().all(|own| !own.matters) {
                tries.push((mark, forgetting(&changed)));
            }
        }
        if let Some(last) = &self.last {
            let changed =
                changes(head, &last.run.machine, machine, &self.steps[last.steps..], |_| None);
            tries.extend([(last, forgetting(&changed)), (last, striding(&changed, machine))]);
            tries.dedup_by(|a, b| a.0.passes == b.0.passes && a.1 == b.1);
        }
        for (from, varying) in tries {
            let own =
                Recurrence { passes: from.passes, rounds: self.rounds - from.rounds, varying };
            let check =
                |solver: &mut Solver| accepted(own.holds_from(from.run.clone(), head, solver));
            if solver.within(WORK_PER_CHECK, check)?.flatten().is_some() {
                return Ok(Some(own));
            }
        }
        Ok(None)
    }
}

fn forgetting(changed: &[Change]) -> Vec<Varying> {
    changed.iter().map(|own| Varying { place: own.place.clone(), kept_bits: None }).collect()
}

/// Keeps the low bits that have not changed, where they matter. An array that the round has
/// written is forgotten whole, since the next round writes it elsewhere.
fn striding(changed: &[Change], machine: &Machine) -> Vec<Varying> {
    let mut varying = Set::default();
    for change in changed {
        let stride = match (&change.before, &change.after) {
            // A signed counter would overflow.
            _ if !change.matters || change.is_signed && change.bits >= 32 => None,
            (Value::Known(before), Value::Known(after)) => (after - before).trailing_zeros(),
            _ => None,
        };
        let mut place = change.place.clone();
        if let Place::Bytes { object, size, .. } = place
            && let Some(block) =
                machine.world.base(object).and_then(|base| machine.memory.block(base))
            && block.size / size >= 256
            && stride.is_none()
        {
            place = Place::Bytes { object, offset: 0, size: block.size };
        }
        varying.insert(Varying { place, kept_bits: stride.map(|bits| bits as u32) });
    }
    varying.into_iter().collect()
}
