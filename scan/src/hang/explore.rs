//! Follows the paths of one plan.

use std::hash::{BuildHasher, Hash};

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::{Replay, Rules};
use bwbv_cfg::{Interval, Point, Term};
use bwbv_model::machine::{Done, Machine, Memory, Stop, Value, World};
use bwbv_search::table::limits::scan_hang::{
    FUEL_BETWEEN_CHOICES, FUEL_PER_INPUT, LONGEST_INPUT, MOST_FORCED_ROUNDS,
};
use bwbv_solver::{Exhausted, Solver};
use rustc_hash::FxBuildHasher;

use super::Target;
use super::candidates::Findings;
use super::inputs::{Inputs, stream_length};
use super::path::Path;
use super::plan::Plan;
use super::queue::Queue;

pub struct Explorer<'a> {
    pub target: &'a Target<'a>,
    pub plan: Plan,
    pub rules: Vec<Rules<'a>>,
    pub findings: Findings,
    pub proposals: Vec<Plan>,
    pub queue: Queue<'a>,
    work: u64,
    /// What the current turn has been given.
    pub fuel: u64,
    /// The most values that a path has read.
    pub longest_input: u64,
}

impl<'a> Explorer<'a> {
    pub fn new(target: &'a Target<'a>, world: &'a World<'a>, plan: Plan) -> Self {
        let rules = Rules::of_calls(target.model, &plan.functions());

        let mut this = Self {
            target,
            plan,
            rules,
            findings: Findings::default(),
            proposals: Vec::new(),
            queue: Queue::default(),
            work: 0,
            fuel: 0,
            longest_input: 0,
        };
        let (mut memory, mut inputs) = (Memory::new(world), Inputs::default());
        memory.set_stream_left(&this.plan.stream.map_or(Value::Open(stream_length()), Value::int));
        let started = this.arguments(&mut memory, world, &mut inputs, &[]).and_then(
            |(arguments, condition)| {
                Ok((Machine::new(memory, world, this.plan.functions()[0], arguments)?, condition))
            },
        );
        if let Ok((machine, condition)) = started {
            let point = machine.frame().point;
            this.offer(Path::new(machine, inputs, &this.plan), condition, point, 0);
        }
        this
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
        self.work += 20 + path.size() / 8;
        path.fuel += self.fuel.saturating_sub(path.machine.world.fuel.get());
        self.queue.push(path, condition, key, distance);
    }

    /// Follows the best path up to its next choice.
    pub fn advance(&mut self, solver: &mut Solver) -> Result<Option<Judged>, Exhausted> {
        let Some((mut path, condition)) = self.queue.pop() else { return Ok(None) };
        let (world, remaining, work) = (path.machine.world, solver.budget.remaining(), self.work);
        if path.facts.assume(&condition, solver)? {
            self.queue.note_possible(&mut path);
            self.fuel = FUEL_BETWEEN_CHOICES;
            world.fuel.set(self.fuel);
            self.follow(path, solver)?;
            solver
                .budget
                .spend(self.work - work + (self.fuel - world.fuel.get()) / Replay::FUEL_PER_WORK)?;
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

    /// A program may fill a large buffer before it makes its first choice.
    pub fn allow_for_input(&mut self, path: &Path) {
        let count = path.inputs.values.len() as u64;
        if (self.longest_input + 1..LONGEST_INPUT).contains(&count) {
            let fuel = &path.machine.world.fuel;
            (self.longest_input, self.fuel) = (count, self.fuel + FUEL_PER_INPUT);
            fuel.set(fuel.get() + FUEL_PER_INPUT);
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
