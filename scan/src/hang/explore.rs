//! The paths of one plan, and the order in which they are followed: first the choices that have been
//! made least often, and among those the nearest to the loop.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::{Replay, Rules};
use bwbv_cfg::project::{Instruction, Shape, is_pointer};
use bwbv_cfg::{Interval, Op, Point, Set, Term};
use bwbv_model::machine::{Done, Machine, Memory, Stop, Value, World};
use bwbv_solver::{Exhausted, Solver};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Target;
use super::candidates::{Findings, Rounds};
use super::facts::Facts;
use super::inputs::{Inputs, stream_length, symbol};
use super::plan::{Link, Plan, means_success};

/// What a path may use up without a choice. It is then taken to be stuck.
const FUEL_BETWEEN_CHOICES: u64 = 400_000;
/// How many rounds of the loop a path may make without a choice.
const MOST_FORCED_ROUNDS: u32 = 300;

/// How far the run has read in an object, and how far it has read or written.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub read: u64,
    pub used: u64,
}

#[derive(Clone)]
pub struct Path<'a> {
    pub machine: Machine<'a>,
    pub facts: Facts,
    pub inputs: Rc<Inputs>,
    /// Of the calls that have returned.
    pub results: Vec<Value>,
    pub rounds: Rounds<'a>,
    /// By the objects' addresses.
    pub extents: FxHashMap<u64, Extent>,
    /// The symbols of the addresses that have been given a value.
    pub pinned: Set<Term>,
    /// It has left out a copy, so that its objects may need to be larger than their extents.
    pub is_loose: bool,
    /// It rests on state, which may be why it hangs.
    pub is_doubtful: bool,
    choices: Vec<u64>,
}

/// A path that waits for its turn, and the condition that it must then meet.
struct Waiting<'a> {
    path: Path<'a>,
    condition: Term,
    /// The choice, and how often the path has made it before.
    choice: (u64, u32),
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
            let (facts, results, rounds, extents, pinned, choices) = Default::default();
            let (inputs, is_doubtful) = (Rc::new(inputs), !this.plan.setups.is_empty());
            let (point, is_loose) = (machine.frame().point, false);
            this.offer(
                Path {
                    machine,
                    facts,
                    inputs,
                    results,
                    rounds,
                    extents,
                    pinned,
                    is_loose,
                    is_doubtful,
                    choices,
                },
                condition,
                point,
                0,
            );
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

    /// The arguments of the call after those with these results, and the condition on them.
    fn arguments(
        &self,
        memory: &mut Memory,
        world: &World,
        inputs: &mut Inputs,
        results: &[Value],
    ) -> Result<(Vec<Value>, Term), Stop> {
        let (plan, call) = (&self.plan, results.len());
        let (function, link) = plan.setups.get(call).copied().unwrap_or((plan.entry, Link::None));
        let parameters = self.target.model.body(function).map_or(&[][..], |body| &body.parameters);
        let (mut arguments, mut conditions) = (Vec::new(), Vec::new());
        for (position, parameter) in parameters.iter().enumerate() {
            let last = match link {
                Link::Parameter { own, last } if own == position => Some(last),
                _ => (call == plan.setups.len()).then_some(position),
            };
            let origin = last
                .map_or([function, position], |last| [plan.entry, last])
                .map(|own| own as u64)
                .into();
            let made = plan
                .setups
                .iter()
                .zip(results)
                .find(|((_, link), _)| last.is_some_and(|last| *link == Link::Result { last }));
            arguments.push(match (parameter.shape, &parameter.variable) {
                _ if let Some((_, result)) = made => result.clone(),
                (Shape::Integer, _) if let Some(words) = plan.words => Value::int(words),
                (Shape::Integer, Some(variable)) => {
                    let (own, (constants, others)) = (
                        symbol(&format!("argument#{call}#{position}"), variable.range().clone()),
                        self.rules[call].argument(position),
                    );
                    conditions.push(Term::any(
                        constants
                            .into_iter()
                            .map(|value| own.is(value))
                            .chain(others.map(|range| own.within(&range))),
                    ));
                    Value::Open(own)
                }
                (Shape::FunctionPointer, _) if !plan.lacks_callbacks => Value::int(World::CALLBACK),
                (Shape::Pointer(size), _) => {
                    inputs.pointer(plan, memory, world, &origin, &parameter.class, size)?
                }
                (Shape::Record(size), _) => {
                    inputs.pointer(plan, memory, world, &origin, &parameter.class, Some(size))?
                }
                _ => Value::int(0),
            });
        }
        inputs.arguments.push(arguments.clone());
        Ok((arguments, Term::all(conditions)))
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
        let key = FxBuildHasher.hash_one((context, option));
        let choice = (key, path.choices.iter().filter(|own| **own == key).count() as u32);
        path.choices.push(key);
        self.work += 20 + (path.choices.len() + path.rounds.len()) as u64 / 16;
        self.queue.push((Reverse(self.score(choice)), Reverse(distance), self.waiting.len()));
        self.waiting.push(Some(Waiting { path, condition, choice }));
    }

    fn score(&self, choice: (u64, u32)) -> u32 {
        4 * self.followed.get(&choice).unwrap_or(&0)
            + choice.1.min(4)
            + choice.1.saturating_sub(4) / 4
    }

    /// Follows the best path up to its next choice.
    pub fn advance(&mut self, solver: &mut Solver) -> Result<Option<Judged>, Exhausted> {
        let Some((Reverse(score), distance, number)) = self.queue.pop() else { return Ok(None) };
        let now = self.waiting[number].as_ref().map_or(0, |own| self.score(own.choice));
        if now > score {
            self.queue.push((Reverse(now), distance, number));
            return Ok(None);
        }
        let Some(Waiting { mut path, condition, choice }) = self.waiting[number].take() else {
            return Ok(None);
        };
        *self.followed.entry(choice).or_default() += 1;
        let (world, remaining, work) = (path.machine.world, solver.budget.remaining(), self.work);
        if path.facts.assume(&condition, solver)? {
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

    fn call_next(
        &mut self,
        mut path: Path<'a>,
        mut result: Value,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let (frame, world) = (path.machine.frame(), path.machine.world);
        if let (Some((Shape::Integer, _)), Some(term)) = (&frame.body.returns, result.term()) {
            let value = path.facts.value(&term);
            if !means_success(self.target.model, frame.function, value)
                || !path.facts.assume(&term.is(value), solver)?
            {
                return Ok(());
            }
            result = Value::int(value);
        }
        path.results.push(result);
        let next = self.plan.functions()[path.results.len()];
        if let Ok((arguments, condition)) = self.arguments(
            &mut path.machine.memory,
            world,
            Rc::make_mut(&mut path.inputs),
            &path.results,
        ) && path.machine.call_next(next, arguments).is_ok()
        {
            let point = path.machine.frame().point;
            self.offer(path, condition, point, 0);
        }
        Ok(())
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
            let offset = world.split(address).map_or(0, |(_, offset)| offset);
            let extent = path.extents.entry(address - offset).or_default();
            let is_first = extent.used == 0;
            extent.used = extent.used.max(offset + size);
            extent.read = extent.read.max(if is_read { offset + size } else { 0 });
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

    /// Whether an instruction orders pointers into two buffers of the caller's. One is then meant
    /// to be the other's end, which another plan tries.
    fn compares_strangers(&mut self, path: &Path<'a>, instruction: &Instruction) -> bool {
        let (Instruction::Branch(test, _) | Instruction::Assume(test)) = instruction else {
            return false;
        };
        if path.inputs.objects.len() < 2 {
            return false;
        }
        let object = |variable: &Term| {
            let address = match path
                .machine
                .frame()
                .variables
                .get(variable)
                .filter(|_| is_pointer(variable))?
            {
                Value::Known(address) => u64::try_from(address).ok()?,
                open => u64::try_from(path.facts.value(&open.term()?)).ok()?,
            };
            path.inputs.object_at(&path.machine.memory, address)
        };
        for comparison in Term::subterms([test]) {
            let Some((op @ (Op::NonNegative | Op::Zero), [difference])) = comparison.as_app()
            else {
                continue;
            };
            let objects: Vec<_> = difference.children().filter_map(object).collect();
            let [a, b] = objects[..] else { continue };
            if a.base == b.base || op == Op::Zero && (a.is_record || b.is_record) {
                continue;
            }
            let rank = |own: &&super::inputs::Object| {
                (
                    !path.extents.contains_key(&own.base),
                    Reverse(own.origin.len()),
                    own.origin.clone(),
                )
            };
            let (start, end) = if rank(&a) <= rank(&b) { (a, b) } else { (b, a) };
            let mut plan = self.plan.clone();
            plan.ties.push((end.origin.clone(), start.origin.clone()));
            self.proposals.push(plan);
            return op != Op::Zero || path.rounds.is_inside();
        }
        false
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
