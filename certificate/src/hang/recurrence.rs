//! Whether every path from a set of states at a loop's head comes back to that set.

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Instruction, Source};
use bwbv_cfg::{Evaluator, IntType, Interval, Role, Term, power_of_two};
use bwbv_model::machine::{Byte, Done, Machine, Need, Stop, Storage, Value};
use bwbv_solver::Solver;
use serde::{Deserialize, Serialize};

use super::{Head, Log, Replay, rejection};
use crate::{Rejection, malformed};

const MOST_PATHS: usize = 512;
const MOST_VARYING: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Place {
    /// Of the function that has the loop.
    Variable(String),
    /// The objects are numbered as they come to be: the globals, the inputs, and those of the run.
    Bytes { object: u64, offset: u64, size: u64 },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Varying {
    pub place: Place,
    /// How many of its low bits stay as they are. None if nothing depends on its value.
    pub kept_bits: Option<u32>,
}

/// Why the loop is never left.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recurrence {
    /// How often the run passes the head before the state that recurs.
    pub passes: u64,
    /// After how many rounds it recurs.
    pub rounds: u64,
    /// All else is then as it was.
    pub varying: Vec<Varying>,
}

#[derive(Clone)]
struct Path<'a> {
    run: Replay<'a>,
    conditions: Vec<Term>,
    rounds: u64,
}

impl Path<'_> {
    fn excludes(&self, condition: &Term, solver: &mut Solver) -> Result<bool, Rejection> {
        Ok(solver.refutes(&[&self.conditions[..], std::slice::from_ref(condition)].concat())?)
    }

    /// Runs an access at an address that varies, which must stay within one object.
    fn access_anywhere(
        &mut self,
        address: &Term,
        size: u64,
        solver: &mut Solver,
    ) -> Result<Done, Rejection> {
        let invalid = || Rejection::Malformed("an access may be invalid".into());
        let example = solver.check(&self.conditions)?.model().ok_or_else(invalid)?;
        let example =
            u64::try_from(Evaluator::new(&example).int(address)).map_err(|_| invalid())?;
        let block = self
            .run
            .machine
            .memory
            .block(example)
            .filter(|own| own.size >= size)
            .ok_or_else(invalid)?
            .clone();
        let mut stays_in = |from: u64, to: u64| {
            let range =
                Interval::between(block.base + from, (block.base + to).saturating_sub(size));
            self.excludes(&!&address.within(&range), solver)
        };
        if !stays_in(0, block.size)? {
            return Err(invalid());
        }
        let (edge, next) = self.run.machine.frame().next().ok_or_else(invalid)?;
        let done = match &edge.action {
            Instruction::Load { into, access, .. } => {
                let is_untouched = block.written().next().is_none()
                    && matches!(block.byte(0), Byte::Lazy(_))
                    && !access.is_volatile;
                let mut value = Value::Unknown;
                if let Some((_, input, _)) = self
                    .run
                    .input_at(example)
                    .filter(|(_, own, _)| is_untouched && own.fields.is_empty())
                {
                    let start = input
                        .bytes
                        .iter()
                        .rposition(|byte| *byte != input.fill)
                        .map_or(0, |at| at as u64 + 1);
                    let end = input.size - u64::from(input.fill != 0);
                    if start + size <= end && stays_in(start, end)? {
                        value = self
                            .run
                            .contents(block.base + start, access.cell, false)
                            .map_err(rejection)?;
                    }
                }
                self.run.machine.complete(Some((into, value)), next);
                Done::Read { address: example, size }
            }
            Instruction::Store { .. } if block.storage != Storage::Constant => {
                self.run
                    .machine
                    .memory
                    .fill(block.base, block.size, Byte::Unknown)
                    .map_err(rejection)?;
                self.run.machine.complete(None, next);
                Done::Wrote { address: example, size }
            }
            _ => return Err(invalid()),
        };
        self.run.allows(done).map(|()| done).map_err(rejection)
    }
}

impl Place {
    pub fn value(&self, machine: &Machine, head: &Head) -> Option<Value> {
        self.get(machine, head).map(|(value, _)| value)
    }

    /// Its value, and the values that it can have.
    fn get(&self, machine: &Machine, head: &Head) -> Option<(Value, Interval)> {
        match self {
            Self::Variable(name) => {
                let variable = head.variables.iter().find(|own| own.name() == name)?;
                Some((machine.frame().variables.get(variable)?.clone(), variable.range().clone()))
            }
            Self::Bytes { size: size @ 1..=8, .. } => {
                let (bytes, ty) = (
                    machine.memory.read(self.address(machine)?, *size).ok()?,
                    IntType::unsigned(8 * *size as u32),
                );
                Some((Byte::join(&bytes, Cell::Int(ty)), ty.machine_range()))
            }
            Self::Bytes { .. } => None,
        }
    }

    fn address(&self, machine: &Machine) -> Option<u64> {
        let Self::Bytes { object, offset, .. } = self else { return None };
        machine
            .world
            .base(*object)
            .filter(|_| *offset < machine.world.largest())
            .map(|base| base + offset)
    }

    fn set(&self, machine: &mut Machine, head: &Head, value: Value) -> Option<()> {
        match (self, value) {
            (Self::Variable(name), value) => {
                let variable = head.variables.iter().find(|own| own.name() == name)?;
                machine.frame_mut().variables.insert(variable.clone(), value);
                Some(())
            }
            (Self::Bytes { size, .. }, Value::Unknown) => {
                machine.memory.fill(self.address(machine)?, *size, Byte::Unknown).ok()
            }
            (Self::Bytes { size, .. }, value) => {
                machine.memory.write(self.address(machine)?, Byte::split(&value, *size)).ok()
            }
        }
    }
}

/// A place that holds a symbol, and the remainder that it must keep.
struct Kept<'a> {
    place: &'a Place,
    symbolic: Value,
    bits: u32,
    remainder: Term,
}

impl Recurrence {
    /// Puts symbols and unknown values in the places that vary.
    fn generalise(&self, machine: &mut Machine, head: &Head) -> Option<Vec<Kept<'_>>> {
        let mut kept = Vec::new();
        for (number, Varying { place, kept_bits }) in self.varying.iter().enumerate() {
            let mut general = Value::Unknown;
            if let Some(bits) = *kept_bits {
                // A place that overlaps an earlier one holds no number.
                let (Value::Known(value), range) =
                    place.get(machine, head).filter(|_| bits < 64)?
                else {
                    return None;
                };
                let (unit, (low, high)) = (power_of_two(bits), range.bounds()?);
                let remainder = bwbv_cfg::floor_mod(&value, &unit);
                let multiples = Interval::between(
                    bwbv_cfg::ceil_div(&(low - &remainder), &unit),
                    bwbv_cfg::floor_div(&(high - &remainder), &unit),
                );
                general = Value::of(
                    Term::scalar(&format!("varying#{number}"), Role::State, multiples)
                        .scale(unit)
                        .offset(remainder.clone()),
                );
                kept.push(Kept {
                    place,
                    symbolic: general.clone(),
                    bits,
                    remainder: Term::int(remainder),
                });
            }
            place.set(machine, head, general)?;
        }
        Some(kept)
    }

    /// Returns what the rounds do.
    pub(super) fn check(
        &self,
        mut start: Replay,
        head: &Head,
        solver: &mut Solver,
    ) -> Result<Log, Rejection> {
        let is_sane = self.rounds > 0 && self.varying.len() <= MOST_VARYING;
        let Some(kept) = is_sane.then(|| self.generalise(&mut start.machine, head)).flatten()
        else {
            return malformed("the recurrence has no round, or names a place that cannot vary");
        };
        let (depth, mut log) = (start.machine.frames().len(), Log::default());
        let (mut pending, mut paths) =
            (vec![Path { run: start.clone(), conditions: Vec::new(), rounds: 0 }], 1);
        while let Some(mut path) = pending.pop() {
            while path.rounds < self.rounds {
                log.note_place(&path.run.machine);
                let instruction = path.run.machine.instruction();
                let step = match path.run.step_in_call() {
                    Err(Stop::Needs(Need::Address(address, size))) => {
                        Ok(path.access_anywhere(&address, size, solver)?)
                    }
                    step => step,
                };
                let answer = match step {
                    Ok(_) if head.is_left(&path.run.machine, depth) => {
                        return malformed("the run may leave the loop");
                    }
                    Ok(done) => {
                        log.note_done(&path.run.machine, instruction, done);
                        path.rounds += u64::from(head.has_come_round(&path.run.machine, depth));
                        continue;
                    }
                    Err(Stop::Needs(Need::Truth(Some(test))))
                        if path.excludes(&test, solver)? =>
                    {
                        Value::int(0)
                    }
                    Err(Stop::Needs(Need::Truth(Some(test)) | Need::Holds(test)))
                        if path.excludes(&!&test, solver)? =>
                    {
                        Value::int(1)
                    }
                    Err(Stop::Needs(Need::Truth(test))) if paths < MOST_PATHS => {
                        let machine = &path.run.machine;
                        machine.world.charge(machine.size()).map_err(rejection)?;
                        let mut other = path.clone();
                        other.conditions.extend(test.as_ref().map(|test| !test));
                        other.run.machine.answer(Value::int(0));
                        pending.push(other);
                        paths += 1;
                        path.conditions.extend(test);
                        Value::int(1)
                    }
                    // The input is finite, so what repeats must work with any value.
                    Err(Stop::Needs(Need::Input(Source::Input, _))) => Value::Unknown,
                    Err(stop) => return Err(rejection(stop)),
                };
                path.run.machine.answer(answer);
            }
            is_back(path, &start.machine, &kept, head, solver)?;
        }
        if !log.reads_input && log.calls_foreign && log.reads_memory {
            return malformed("the loop may be waiting for a function without a body");
        }
        if !log.reads_input && start.has_doubtful_argument {
            return malformed("the hang is due to an argument that the project may never give");
        }
        Ok(log)
    }

    /// The part of a hang's check that follows the run to the head. It makes no status.
    pub fn holds_from(
        &self,
        start: Replay,
        head: &Head,
        solver: &mut Solver,
    ) -> Result<(), Rejection> {
        self.check(start, head, solver).map(drop)
    }
}

fn is_back(
    mut path: Path,
    start: &Machine,
    kept: &[Kept],
    head: &Head,
    solver: &mut Solver,
) -> Result<(), Rejection> {
    let differs = || malformed("the state does not recur");
    for Kept { place, symbolic, bits, remainder } in kept {
        let Some(value) = place.value(&path.run.machine, head).and_then(|value| value.term())
        else {
            return differs();
        };
        if !path.excludes(&!&value.mod_by(&power_of_two(*bits)).equals(remainder), solver)? {
            return differs();
        }
        place.set(&mut path.run.machine, head, symbolic.clone());
    }
    // A symbol that is left anywhere else differs from the number that was there.
    let is_same = |variable: &Term| match start.frame().variables.get(variable) {
        None | Some(Value::Unknown) => true,
        before => before == path.run.machine.frame().variables.get(variable),
    };
    let changed = start.memory.differences(&path.run.machine.memory).map_err(rejection)?;
    if changed.is_empty() && head.variables.iter().all(is_same) { Ok(()) } else { differs() }
}
