//! Runs a call, and looks for the set of states that it stays in. Each state at the head is compared
//! with the one after the last power of two of rounds (Brent, 1980).

use bwbv_certificate::Rejection;
use bwbv_certificate::cycle::{Evidence, Judged};
use bwbv_certificate::hang::{Hang, Place, Recurrence, Replay, Varying};
use bwbv_cfg::Set;
use bwbv_model::machine::{Layout, Machine, Stop, Value, World};
use bwbv_solver::{Exhausted, Solver};

use super::Target;
use super::trace::{Change, Step, changes};

const FUEL: u64 = 600_000;
const MOST_ROUNDS: u64 = 1100;
const DEEPEST_RECURSION: u64 = 40;
/// After so many rounds, those with these numbers are tried as a set of states.
const GENERAL_ROUNDS: [u64; 4] = [3, 9, 70, 300];
const CHECK_WORK: u64 = 600_000;

/// A state at the head.
struct Visit<'a> {
    machine: Machine<'a>,
    /// How often the run had been at the head before.
    passes: u64,
    /// How many rounds it had made since it entered the loop.
    rounds: u64,
    /// How many steps it had made since the oldest visit that is kept.
    steps: usize,
}

pub enum Settled {
    Hangs(Judged),
    /// The run has left one of its objects.
    LacksRoom,
    Fails,
}

pub fn settle(target: &Target, hang: Hang, solver: &mut Solver) -> Result<Settled, Exhausted> {
    let world = World::new(target.model, Layout::Rising, FUEL);
    let found = run(target, &hang, &world, solver);
    solver.budget.spend(50 + (FUEL - world.fuel.get()) / Replay::FUEL_PER_WORK)?;
    found
}

fn run<'a>(
    target: &Target,
    hang: &'a Hang,
    world: &'a World<'a>,
    solver: &mut Solver,
) -> Result<Settled, Exhausted> {
    let (Ok(mut replay), head) = (Replay::new(hang, world), &target.head) else {
        return Ok(Settled::Fails);
    };
    let most_rounds = if head.inside.is_some() { MOST_ROUNDS } else { DEEPEST_RECURSION };
    let (mut passes, mut steps) = (0, Vec::new());
    // The visit to compare with, and the last one.
    let mut visits: Option<(Visit, Visit)> = None;
    // The places in which the state has differed from that of the visit, and which matter.
    let mut watched: Vec<(Place, Value)> = Vec::new();
    loop {
        if replay.is_at(head) {
            let machine = &replay.machine;
            let visit = |rounds, steps| Visit { machine: machine.clone(), passes, rounds, steps };
            match &mut visits {
                None => visits = Some((visit(0, 0), visit(0, 0))),
                Some((mark, last)) if head.has_come_round(machine, last.machine.frames().len()) => {
                    let rounds = last.rounds + 1;
                    let mut tries = Vec::new();
                    if watched
                        .iter()
                        .all(|(place, value)| place.value(machine, head).as_ref() == Some(value))
                    {
                        let changed = changes(head, &mark.machine, machine, &steps, |_| None);
                        watched = changed
                            .iter()
                            .filter(|own| own.matters && own.before != Value::Unknown)
                            .filter_map(|own| {
                                Some((own.place.clone(), own.place.value(&mark.machine, head)?))
                            })
                            .collect();
                        if changed.iter().all(|own| !own.matters) {
                            tries.push(Recurrence {
                                passes: mark.passes,
                                rounds: rounds - mark.rounds,
                                varying: forgetting(&changed),
                            });
                        }
                    }
                    if GENERAL_ROUNDS.contains(&rounds) {
                        let changed =
                            changes(head, &last.machine, machine, &steps[last.steps..], |_| None);
                        let general = [forgetting(&changed), striding(&changed, machine)];
                        tries.extend(general.map(|varying| Recurrence {
                            passes: last.passes,
                            rounds: 1,
                            varying,
                        }));
                        tries.dedup();
                    }
                    for recurrence in tries {
                        if let Some(judged) =
                            check(target, Hang { recurrence, ..hang.clone() }, solver)?
                        {
                            return Ok(Settled::Hangs(judged));
                        }
                    }
                    if rounds >= most_rounds {
                        return Ok(Settled::Fails);
                    }
                    if rounds.is_power_of_two() {
                        (*mark, steps, watched) = (visit(rounds, 0), Vec::new(), Vec::new());
                    }
                    *last = visit(rounds, steps.len());
                }
                Some(_) => {}
            }
            passes += 1;
        }
        let step = visits.is_some().then(|| Step::before(&replay.machine));
        let done = match replay.step() {
            Ok(done) => done,
            Err(Stop::Fault(Stop::INVALID)) => return Ok(Settled::LacksRoom),
            Err(_) => return Ok(Settled::Fails),
        };
        steps.extend(step.map(|own| own.after(done, &replay.machine)));
        if visits
            .as_ref()
            .is_some_and(|(mark, _)| head.is_left(&replay.machine, mark.machine.frames().len()))
        {
            (visits, steps, watched) = (None, Vec::new(), Vec::new());
        }
    }
}

fn check(target: &Target, hang: Hang, solver: &mut Solver) -> Result<Option<Judged>, Exhausted> {
    let judged = solver.within(CHECK_WORK, |solver| {
        match Evidence::Hang(hang.into()).check(target.model, target.cycle, solver) {
            Err(Rejection::Exhausted(exhausted)) => Err(exhausted),
            result => Ok(result.ok()),
        }
    });
    judged.map(Option::flatten)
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
