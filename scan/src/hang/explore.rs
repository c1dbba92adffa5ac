//! The paths of one plan, and the order in which they are followed: first the choices that have been
//! made least often, and among those the nearest to the loop.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{BuildHasher, Hash};

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::{Replay, Rules};
use bwbv_cfg::{Interval, Point, Term};
use bwbv_model::machine::{Done, Machine, Memory, Stop, Value, World};
use bwbv_solver::{Exhausted, Solver};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Target;
use super::candidates::Findings;
use super::inputs::{Inputs, stream_length};
use super::path::Path;
use super::plan::Plan;

/// What a path may use up without a choice. It is then taken to be stuck.
const FUEL_BETWEEN_CHOICES: u64 = 400_000;
/// How many rounds of the loop a path may make without a choice.
const MOST_FORCED_ROUNDS: u32 = 300;

const MOMENTUM: u32 = 24;

/// A path that waits for its turn, and the condition that it must then meet.
struct Waiting<'a> {
    path: Path<'a>,
    condition: Term,
    /// The choice, and how often the path has made it before.
    choice: (u64, u32),
    /// It goes first during this turn.
    urgent_in: Option<u64>,
}

pub struct Explorer<'a> {
    pub target: &'a Target<'a>,
    pub plan: Plan,
    pub rules: Vec<Rules<'a>>,
    pub findings: Findings,
    pub proposals: Vec<Plan>,
    waiting: Vec<Option<Waiting<'a>>>,
    /// The score, the distance, and the number in `waiting`.
    queue: BinaryHeap<(Reverse<u32>, Reverse<u32>, usize)>,
    /// How often each choice has been followed.
    followed: FxHashMap<(u64, u32), u32>,
    /// The choices that some path could make.
    pub covered: FxHashSet<u64>,
    /// How many paths have been followed.
    turn: u64,
    work: u64,
}

impl<'a> Explorer<'a> {
    pub fn new(target: &'a Target<'a>, world: &'a World<'a>, plan: Plan) -> Self {
        let rules = Rules::of_calls(target.model, &plan.functions());
        let (waiting, queue, followed) = Default::default();
        let mut this = Self {
            target,
            plan,
            rules,
            findings: Findings::default(),
            proposals: Vec::new(),
            waiting,
            queue,
            followed,
            covered: FxHashSet::default(),
            turn: 0,
            work: 0,
        };
        let (mut memory, mut inputs) = (Memory::new(world), Inputs::default());
        memory.set_stream_left(&Value::Open(stream_length()));
        let started = this.arguments(&mut memory, world, &mut inputs, &[]).and_then(
            |(arguments, condition)| {
                Ok((Machine::new(memory, world, this.plan.functions()[0], arguments)?, condition))
            },
        );
        if let Ok((machine, condition)) = started {
            let (point, is_doubtful) = (machine.frame().point, !this.plan.setups.is_empty());
            this.offer(Path::new(machine, inputs, is_doubtful), condition, point, 0);
        }
        this
    }

    pub fn has_paths(&self) -> bool {
        !self.queue.is_empty()
    }

    /// A plan that has been to the loop deserves more work than one that has not.
    pub fn weighted_work(&self) -> u64 {
        self.work * if self.findings.has_come_round { 1 } else { 3 }
    }

    pub fn take_proposals(&mut self) -> Vec<Plan> {
        std::mem::take(&mut self.proposals)
    }

    /// Queues a path that will go on at `point`. `option` tells it from the others at this instruction.
    pub fn offer(&mut self, mut path: Path<'a>, condition: Term, point: Point, option: impl Hash) {
        let (frames, distances) = (path.machine.frames(), &self.target.distances);
        let distance = match path.results.len() < self.plan.setups.len() {
            true => distances
                .to_exit(path.machine.frame().function, point)
                .map(|own| own.saturating_add(u16::MAX.into())),
            false => distances.to_head(frames, point),
        };
        let Some(distance) = distance.filter(|_| !condition.is_false()) else { return };
        let context: Vec<_> =
            frames.iter().rev().take(4).map(|frame| (frame.function, frame.point)).collect();
        let key = FxBuildHasher.hash_one((context, option, path.rounds.count().min(2)));
        let choice = (key, path.choices.iter().filter(|own| **own == key).count() as u32);
        path.choices.push(key);
        self.work += 20 + (path.choices.len() + path.rounds.step_count()) as u64 / 16;
        let urgent_in = (path.momentum > 0).then_some(self.turn);
        path.momentum = path.momentum.saturating_sub(1);
        let waiting = Waiting { path, condition, choice, urgent_in };
        self.queue.push((Reverse(self.score(&waiting)), Reverse(distance), self.waiting.len()));
        self.waiting.push(Some(waiting));
    }

    fn score(&self, waiting: &Waiting) -> u32 {
        let (followed, repeats) =
            (self.followed.get(&waiting.choice).unwrap_or(&0), waiting.choice.1);
        if waiting.urgent_in == Some(self.turn) {
            0
        } else {
            1 + 4 * followed + repeats.min(4) + repeats.saturating_sub(4) / 4
        }
    }

    /// Follows the best path up to its next choice.
    pub fn advance(&mut self, solver: &mut Solver) -> Result<Option<Judged>, Exhausted> {
        let Some((Reverse(score), distance, number)) = self.queue.pop() else { return Ok(None) };
        let now = self.waiting[number].as_ref().map_or(0, |own| self.score(own));
        if now > score {
            self.queue.push((Reverse(now), distance, number));
            return Ok(None);
        }
        let Some(Waiting { mut path, condition, choice, .. }) = self.waiting[number].take() else {
            return Ok(None);
        };
        *self.followed.entry(choice).or_default() += 1;
        let (world, remaining, work) = (path.machine.world, solver.budget.remaining(), self.work);
        if path.facts.assume(&condition, solver)? {
            self.turn += 1;
            if self.covered.insert(choice.0) {
                path.momentum = MOMENTUM;
            }
            world.fuel.set(FUEL_BETWEEN_CHOICES);
            self.follow(path, solver)?;
            solver.budget.spend(
                self.work - work
                    + (FUEL_BETWEEN_CHOICES - world.fuel.get()) / Replay::FUEL_PER_WORK,
            )?;
        }
        self.work = work + 1 + (remaining - solver.budget.remaining());
        Ok(self.findings.accepted())
    }

    fn follow(&mut self, mut path: Path<'a>, solver: &mut Solver) -> Result<(), Exhausted> {
        let mut forced_rounds = 0;
        loop {
            let is_last = path.results.len() == self.plan.setups.len();
            if !is_last && let Some(result) = path.machine.result() {
                return self.call_next(path, result, solver);
            }
            let (instruction, depth) = (path.machine.instruction(), path.machine.frames().len());
            if instruction.is_some_and(|own| self.compares_strangers(&path, own)) {
                return Ok(());
            }
            let step = path.rounds.step_of(&path.machine);
            match path.machine.step() {
                Ok(done) if self.allows(&mut path, done) => {
                    path.rounds.note(step, done, &path.machine, &self.target.head)
                }
                Ok(_) | Err(Stop::Fault(_)) => return Ok(()),
                Err(Stop::Needs(need)) => match self.meet(path, need, solver)? {
                    Some(answered) => {
                        path = answered;
                        continue;
                    }
                    None => return Ok(()),
                },
            }
            if path.machine.frames().len() > depth
                && !path.facts.assume(&descriptors(&path.machine), solver)?
            {
                return Ok(());
            }
            if is_last && self.target.head.is_reached(&path.machine) {
                forced_rounds += 1;
                self.at_head(&mut path, solver)?;
                if forced_rounds > MOST_FORCED_ROUNDS || self.findings.accepted().is_some() {
                    return Ok(());
                }
            }
        }
    }

    /// Notes what a step has touched, and says whether the checker would let it.
    fn allows(&mut self, path: &mut Path<'a>, done: Done) -> bool {
        let (world, call) = (path.machine.world, path.results.len());
        let (read, written) = match done {
            Done::Other => return true,
            Done::Foreign(callee) => return !Rules::may_be_fatal(&path.machine, callee),
            Done::Read { address, size } => (Some((address, size)), None),
            Done::Wrote { address, size } => (None, Some((address, size))),
            Done::Copied { from, to, size } => (Some((from, size)), Some((to, size))),
        };
        for ((address, size), is_read) in
            read.map(|own| (own, true)).into_iter().chain(written.map(|own| (own, false)))
        {
            let is_first = path.touch(address, size, is_read);
            if let Some(global) = world
                .global_at(address)
                .filter(|id| is_read && is_first && world.may_have_changed(*id))
            {
                path.is_doubtful = true;
                if self.rules[call].is_unset(world, global) {
                    let setters = self.target.model.setters().of_global(global).collect();
                    self.proposals.extend(self.plan.with_setups(
                        self.target.model,
                        call,
                        setters,
                        None,
                    ));
                    return false;
                }
            }
        }
        true
    }
}

/// A harness gives its stream these descriptors, so a model of libc that has just been called must get one.
fn descriptors(machine: &Machine) -> Term {
    let frame = machine.frame();
    let is_system = machine.world.model.project.functions[frame.function].is_system;
    let parameters =
        frame.body.parameters.iter().filter(|own| is_system && &*own.name == "descriptor");
    let values = parameters.filter_map(|own| frame.variables.get(own.variable.as_ref()?)?.term());
    Term::all(values.map(|own| {
        own.is(0).or(&own.within(&Interval::between(3, super::harness::LAST_DESCRIPTOR)))
    }))
}
