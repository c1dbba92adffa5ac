//! Runs a [`Unit`] whose path does not depend on its inputs, or only at a few branches.
//!
//! An input is a symbol, and so is the address of an object. A branch that stays open is followed
//! both ways. So the runs that are followed include all runs of the program.

mod code;
mod memory;
mod value;

use code::{Code, Instruction, Operand};
use memory::Memory;
use value::Value;

use crate::memory::{Pointer, Precision};
use crate::{Int, Interval, Note, Role, Span, Term, Unit};

/// How many open branches are followed, and how deep calls may be.
const MOST_FORKS: u32 = 200;
const MOST_FRAMES: usize = 1 << 20;

const BASES: &str = "address#(objects)";
const OBJECTS: &str = "object#(addresses)";
const OFFSETS: &str = "offset#(addresses)";

/// A pointer as a number, where objects lie in `range`. Only an execution gives this its meaning.
pub fn address_of(pointer: &Pointer, range: Interval) -> Term {
    let base = Term::array(BASES, Role::State, range).select(&pointer.object);
    &pointer.offset + &pointer.is_numeric().ite(&Term::int(0), &base)
}

/// The inverse of [`address_of`].
pub fn pointer_at(address: &Term) -> Pointer {
    Pointer {
        object: Term::array(OBJECTS, Role::State, Interval::NATURAL).select(address),
        offset: Term::array(OFFSETS, Role::State, Interval::ALL).select(address),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Every run ends, and none in an error.
    Exit,
    /// The run does not depend on any input, and ends in an error.
    Error,
    /// Every run ends, and some may do so in an error.
    Either,
    /// A run does what an execution cannot follow, such as an invalid access.
    Stuck,
}

/// What a reader of the source would see of a step.
#[derive(Clone, Debug)]
pub struct Seen<'a> {
    pub span: Span,
    /// None for the step into the error.
    pub note: Option<&'a Note>,
    pub value: Option<Int>,
}

#[derive(Clone)]
struct Frame {
    /// The instruction of the call.
    call: usize,
    /// The callee's variables in its earlier call, if that has not returned.
    saved: Vec<Value>,
    /// The number of the caller's own call.
    caller: u64,
}

#[derive(Clone)]
struct State {
    next: usize,
    /// Variables, constants and intermediate results.
    registers: Vec<Value>,
    memory: Memory,
    frames: Vec<Frame>,
    /// For each procedure, how many of its calls have not returned.
    depths: Vec<u32>,
    /// Tells the current call from all others.
    call: u64,
}

pub struct Execution<'a> {
    code: Code<'a>,
    state: State,
    /// The other sides of the open branches.
    waiting: Vec<State>,
    forks: u32,
    /// Some step has depended on an input, or may have been invalid.
    is_inexact: bool,
    has_error: bool,
    end: Option<End>,
    work: u64,
}

/// Why a run does not go on.
enum Halt {
    Exit,
    Error,
    /// It is discarded, or cannot be followed.
    Stuck,
}

impl<'a> Execution<'a> {
    /// With `is_watched`, [`Self::advance`] tells what it sees, and is slower.
    pub fn new(unit: &'a Unit, precision: &Precision, is_watched: bool) -> Self {
        let (code, registers) = Code::new(unit, precision, is_watched);
        let state = State {
            next: code.start,
            registers,
            memory: Memory::new(unit, precision),
            frames: Vec::new(),
            depths: vec![0; unit.procedures.len()],
            call: 0,
        };
        let (waiting, end) = (Vec::new(), None);
        Self { code, state, waiting, forks: 0, is_inexact: false, has_error: false, end, work: 0 }
    }

    /// The instructions that have been run, with the costly ones counted several times.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Goes on for about so much work, and says how the runs end, once that is known.
    pub fn advance(&mut self, work: u64, watch: &mut dyn FnMut(Seen<'a>)) -> Option<End> {
        let limit = self.work.saturating_add(work);
        while self.end.is_none() && self.work < limit {
            let (mut result, built) = (Ok(()), Term::built());
            let pause = limit.min(self.work + 1000);
            while result.is_ok() && self.work < pause {
                result = self.step(watch);
            }
            self.work += 20 * (Term::built() - built);
            match result {
                Ok(()) => {}
                Err(Halt::Stuck) => self.end = Some(End::Stuck),
                Err(halt) => self.finish_run(matches!(halt, Halt::Error)),
            }
        }
        self.end
    }

    fn finish_run(&mut self, is_error: bool) {
        self.has_error |= is_error;
        match self.waiting.pop() {
            Some(state) => self.state = state,
            None if !self.has_error => self.end = Some(End::Exit),
            None => self.end = Some(if self.is_inexact { End::Either } else { End::Error }),
        }
    }

    /// A value to keep. An input that is read now becomes a symbol of its own.
    fn take(&self, operand: Operand) -> Value {
        self.state.registers[operand].kept(self.work)
    }

    fn place(&self, [object, offset]: [Operand; 2]) -> Option<(usize, i128)> {
        let registers = &self.state.registers;
        Some((usize::try_from(registers[object].small()?).ok()?, registers[offset].small()?))
    }

    #[inline]
    fn step(&mut self, watch: &mut dyn FnMut(Seen<'a>)) -> Result<(), Halt> {
        let at = self.state.next;
        (self.state.next, self.work) = (at + 1, self.work + 1);
        match &self.code.instructions[at] {
            Instruction::Compute(into, formula) => {
                let State { registers, memory, .. } = &mut self.state;
                registers[*into] = formula.value(registers, memory, self.work)
            }
            Instruction::Move(into, from) => self.state.registers[*into] = self.take(*from),
            Instruction::Jump(target) => self.state.next = *target,
            &Instruction::Branch(condition, otherwise) => {
                match self.state.registers[condition].small() {
                    Some(0) => self.state.next = otherwise,
                    Some(_) => {}
                    None if self.forks == MOST_FORKS => return Err(Halt::Stuck),
                    None => {
                        (self.forks, self.is_inexact) = (self.forks + 1, true);
                        let frames = self.state.frames.iter().map(|own| 2 + own.saved.len());
                        let values = self.state.registers.len() + frames.sum::<usize>();
                        let copied = values as u64 + self.state.memory.count();
                        self.work += copied;
                        self.state.memory.reserve(4 * i128::from(copied))?;
                        self.waiting.push(State { next: otherwise, ..self.state.clone() });
                    }
                }
            }
            Instruction::Require(condition) => match self.state.registers[*condition].small() {
                Some(1) => {}
                _ => return Err(Halt::Stuck),
            },
            Instruction::Load { into, from, cell, is_volatile } => {
                let loaded = self.place(*from).map(|(object, offset)| {
                    self.state.memory.load(object, offset, *cell, *is_volatile)
                });
                self.is_inexact |= !matches!(loaded, Some(Ok(Some(_))));
                let (value, object) =
                    loaded.transpose()?.flatten().unwrap_or((Value::Unknown, Value::Unknown));
                self.state.registers[into.0] = value;
                into.1.into_iter().for_each(|into| self.state.registers[into] = object.clone());
            }
            Instruction::Store { to, cell, value, object } => {
                let (block, offset) = self.place(*to).ok_or(Halt::Stuck)?;
                let (value, object) = (self.take(*value), object.map(|own| self.take(own)));
                self.state.memory.store(block, offset, *cell, value, object)?;
            }
            Instruction::Allocate { site, size, is_zeroed, number } => {
                let state = &mut self.state;
                let size = state.registers[*size].small().ok_or(Halt::Stuck)?;
                let earlier = state.registers[*number].small();
                let object = state.memory.allocate(*site, size, *is_zeroed, earlier, state.call)?;
                state.registers[*number] = Value::Small(object as i128);
                self.work += size as u64 / 16;
            }
            Instruction::Release { pointer, is_free } => {
                let (object, offset) = self.place(*pointer).ok_or(Halt::Stuck)?;
                self.state.memory.release(object, offset, *is_free)?;
            }
            Instruction::Size { into, pointer } => {
                let size = self.place(*pointer).and_then(|own| self.state.memory.size_from(own));
                self.state.registers[*into] = size.map_or(Value::Unknown, Value::Small);
            }
            Instruction::Call { procedure, arguments, .. } => {
                let arguments: Vec<Value> = arguments.iter().map(|own| self.take(*own)).collect();
                let (callee, state) = (&self.code.procedures[*procedure], &mut self.state);
                let mut saved = Vec::new();
                if state.depths[*procedure] > 0 {
                    saved.extend(callee.locals.iter().map(|own| state.registers[*own].clone()));
                    self.work += saved.len() as u64;
                    state.memory.reserve(4 * saved.len() as i128)?;
                }
                if state.frames.len() == MOST_FRAMES {
                    return Err(Halt::Stuck);
                }
                state.frames.push(Frame { call: at, saved, caller: state.call });
                state.depths[*procedure] += 1;
                (state.next, state.call) = (callee.start, self.work);
                for (parameter, argument) in callee.parameters.iter().zip(arguments) {
                    state.registers[*parameter] = argument;
                }
            }
            Instruction::Return => self.leave()?,
            Instruction::Tell { span, note, value } => {
                let value = value.and_then(|own| self.state.registers[own].known());
                watch(Seen { span: *span, note: *note, value })
            }
            Instruction::Exit => return Err(Halt::Exit),
            Instruction::Error => return Err(Halt::Error),
            Instruction::Stuck => return Err(Halt::Stuck),
        }
        Ok(())
    }

    fn leave(&mut self) -> Result<(), Halt> {
        let state = &mut self.state;
        let Frame { call, saved, caller } = state.frames.pop().ok_or(Halt::Stuck)?;
        let Instruction::Call { procedure, results, .. } = &self.code.instructions[call] else {
            return Err(Halt::Stuck);
        };
        let callee = &self.code.procedures[*procedure];
        let mut values = callee.results.iter().map(|own| state.registers[*own].clone());
        // A pointer is the most that a function returns.
        let values = [values.next(), values.next()];
        state.memory.reserve(-4 * saved.len() as i128)?;
        callee.locals.iter().zip(saved).for_each(|(local, value)| state.registers[*local] = value);
        for (result, value) in results.iter().zip(values.into_iter().flatten()) {
            state.registers[*result] = value;
        }
        state.depths[*procedure] -= 1;
        (state.next, state.call) = (call + 1, caller);
        Ok(())
    }
}
