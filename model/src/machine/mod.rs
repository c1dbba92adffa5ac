//! Runs a project's functions, one instruction at a time.
//!
//! A value may be a term. Where the machine cannot go on without knowing more, it stops with a
//! [`Need`] and has changed nothing; its driver gives an answer, and steps again. So a driver
//! follows several answers by copying the machine.

mod calls;
mod memory;
mod value;
mod world;

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Body, FunctionId, Instruction, Overflow, Source};
use bwbv_cfg::{Edge, IntType, Interval, Point, Term};
pub use memory::{Block, Byte, Memory, Storage};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
pub use value::Value;
pub use world::{Layout, World};

#[derive(Clone, Debug)]
pub enum Need {
    /// Whether a branch's condition holds: 0 or 1. It has no term if it is unknown.
    Truth(Option<Term>),
    /// Any answer, if the condition holds. The run is invalid where it does not.
    Holds(Term),
    /// The value of an address at which so many bytes are accessed.
    Address(Term, u64),
    /// The value of a size, or of a pointer that is not followed.
    Number(Term),
    Input(Source, Interval),
    /// What a cell held at the start. It may have been copied since to where it is read.
    Contents {
        origin: u64,
        cell: Cell,
        is_copy: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Stop {
    Needs(Need),
    /// The run ends, is invalid, or does what is not modelled.
    Fault(&'static str),
}

impl Stop {
    pub const INVALID: &str = "an access is invalid";
}

#[derive(Clone)]
pub struct Frame<'a> {
    pub function: FunctionId,
    pub body: &'a Body,
    /// In a frame that has made a call, the point before it.
    pub point: Point,
    pub variables: FxHashMap<Term, Value>,
    unit: usize,
    /// The addresses of its objects.
    locals: Vec<u64>,
}

impl<'a> Frame<'a> {
    /// The next instruction, and where it leads. Of a branch, either side.
    pub fn next(&self) -> Option<(&'a Edge<Instruction>, Point)> {
        self.body.graph.edges(self.point).next().map(|edge| (edge.weight(), edge.target()))
    }

    /// Where a branch leads if its condition has this value.
    pub fn side(&self, holds: bool) -> Option<Point> {
        let mut edges = self.body.graph.edges(self.point);
        edges
            .find(
                |edge| matches!(edge.weight().action, Instruction::Branch(_, own) if own == holds),
            )
            .map(|edge| edge.target())
    }
}

/// What a step has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Done {
    Other,
    Read {
        address: u64,
        size: u64,
    },
    Wrote {
        address: u64,
        size: u64,
    },
    Copied {
        from: u64,
        to: u64,
        size: u64,
    },
    /// It has called a function without a body, or [`World::CALLBACK`].
    Foreign(Option<FunctionId>),
}

#[derive(Clone)]
pub struct Machine<'a> {
    pub world: &'a World<'a>,
    pub memory: Memory<'a>,
    /// Never empty.
    frames: Vec<Frame<'a>>,
    /// The answers for the current instruction, and how many this try has used.
    answers: (Vec<Value>, usize),
}

impl<'a> Machine<'a> {
    pub fn new(
        memory: Memory<'a>,
        world: &'a World<'a>,
        entry: FunctionId,
        arguments: Vec<Value>,
    ) -> Result<Self, Stop> {
        let mut this = Self { world, memory, frames: Vec::new(), answers: Default::default() };
        this.enter(entry, arguments)?;
        Ok(this)
    }

    pub fn frames(&self) -> &[Frame<'a>] {
        &self.frames
    }

    /// How many variables and objects a copy of it takes.
    pub fn size(&self) -> u64 {
        let variables: usize = self.frames.iter().map(|own| 1 + own.variables.len()).sum();
        (variables + self.memory.block_count()) as u64
    }

    /// The instruction that the next step runs. None for a return.
    pub fn instruction(&self) -> Option<&'a Instruction> {
        self.frame().next().map(|(edge, _)| &edge.action)
    }

    pub fn frame(&self) -> &Frame<'a> {
        &self.frames[self.frames.len() - 1]
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'a> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// Answers the last [`Need`].
    pub fn answer(&mut self, value: Value) {
        self.answers.0.push(value);
    }

    fn ask(&mut self, need: impl FnOnce() -> Need) -> Result<Value, Stop> {
        self.answers.1 += 1;
        self.answers.0.get(self.answers.1 - 1).cloned().ok_or_else(|| Stop::Needs(need()))
    }

    /// Ends the current instruction: gives a variable its value, and goes to a point.
    pub fn complete(&mut self, assigned: Option<(&Term, Value)>, next: Point) {
        self.answers.0.clear();
        let frame = self.frame_mut();
        frame.point = next;
        if let Some((variable, value)) = assigned {
            frame.variables.insert(variable.clone(), value);
        }
    }

    /// The value of an address, if `size` is given, or else of a size.
    fn number(&mut self, term: &Term, size: Option<u64>) -> Result<u64, Stop> {
        let mut value = self.evaluate(term)?;
        if let Value::Open(term) = value {
            value = self.ask(|| {
                size.map_or(Need::Number(term.clone()), |size| Need::Address(term, size))
            })?;
        }
        let Value::Known(value) = value else {
            return Err(Stop::Fault("an address or a size is not known"));
        };
        u64::try_from(value).map_err(|_| Stop::Fault(Stop::INVALID))
    }

    fn load(&mut self, address: u64, cell: Cell) -> Result<Value, Stop> {
        let mut bytes = self.memory.read(address, cell.bytes())?;
        if let Some(Byte::Lazy(origin)) = bytes.first().cloned()
            && bytes.iter().zip(origin..).all(|(byte, at)| *byte == Byte::Lazy(at))
        {
            return self.ask(|| Need::Contents { origin, cell, is_copy: origin != address });
        }
        for (byte, at) in bytes.iter_mut().zip(address..) {
            if let Byte::Lazy(origin) = *byte {
                let cell = Cell::Int(IntType::unsigned(8));
                let value = self.ask(|| Need::Contents { origin, cell, is_copy: origin != at })?;
                *byte = Byte::split(&value, 1).remove(0);
            }
        }
        Ok(Byte::join(&bytes, cell))
    }

    pub fn step(&mut self) -> Result<Done, Stop> {
        self.world.charge(1)?;
        self.answers.1 = 0;
        let frame = self.frame();
        if frame.point == frame.body.exit {
            return self.leave();
        }
        let (edge, mut next) = frame.next().ok_or(Stop::Fault("the run ends"))?;
        let (mut done, mut result) = (Done::Other, Value::Unknown);
        match &edge.action {
            Instruction::Assign(_, term) | Instruction::Conjure(_, term) => {
                result = self.evaluate(term)?
            }
            Instruction::Branch(condition, _) => {
                let truth = match self.evaluate(condition)? {
                    known @ Value::Known(_) => known,
                    open => self.ask(|| Need::Truth(open.term()))?,
                };
                next =
                    self.frame().side(truth != Value::int(0)).ok_or(Stop::Fault("the run ends"))?;
            }
            Instruction::Assume(condition) => self.require(condition, "an assumption fails")?,
            // What is computed from an unknown value is unknown, so its overflow bears on nothing.
            Instruction::Exact(condition, Overflow::Signed)
                if !self.world.model.project.units[frame.unit].signed_wraps =>
            {
                if self.evaluate(condition)? != Value::Unknown {
                    self.require(condition, "signed arithmetic overflows")?;
                }
            }
            Instruction::Skip | Instruction::Exact(..) | Instruction::Expose(_) => {}
            Instruction::Arbitrary(into, source) => {
                result = self.arbitrary(*source, into.range())?
            }
            Instruction::Load { address, access, .. } => {
                let size = access.cell.bytes();
                let address = self.number(address, Some(size))?;
                let value = self.load(address, access.cell)?;
                (done, result) = (
                    Done::Read { address, size },
                    if access.is_volatile { Value::Unknown } else { value },
                );
            }
            Instruction::Store { address, value, access } => {
                let size = access.cell.bytes();
                let (address, value) = (self.number(address, Some(size))?, self.evaluate(value)?);
                self.memory.write(address, Byte::split(&value, size))?;
                done = Done::Wrote { address, size };
            }
            Instruction::Copy { to, from, size, .. } => {
                if let size @ 1.. = self.number(size, None)? {
                    let (address, from) =
                        (self.number(to, Some(size))?, self.number(from, Some(size))?);
                    self.memory.write(address, self.memory.read(from, size)?)?;
                    done = Done::Copied { from, to: address, size };
                }
            }
            Instruction::Fill { to, byte, size, .. } => {
                if let size @ 1.. = self.number(size, None)? {
                    let (address, byte) = (self.number(to, Some(size))?, self.evaluate(byte)?);
                    self.memory.fill(address, size, Byte::split(&byte, 1).remove(0))?;
                    done = Done::Wrote { address, size };
                }
            }
            Instruction::Allocate { size, is_heap, .. } => {
                let (size, storage) = (
                    self.number(size, None)?,
                    if *is_heap { Storage::Heap } else { Storage::Stack },
                );
                let address = self.memory.allocate(size, storage, Byte::Unknown)?;
                self.frame_mut().locals.extend((!is_heap).then_some(address));
                result = Value::int(address);
            }
            Instruction::Free(pointer) => {
                if let address @ 1.. = self.number(pointer, None)? {
                    self.memory.free(address, Storage::Heap)?;
                }
            }
            Instruction::Call(call) => return self.call(call, next),
            Instruction::Opaque(_) | Instruction::Reenter => {
                return Err(Stop::Fault("the run meets code that is not modelled"));
            }
        }
        self.complete(edge.action.target().map(|variable| (variable, result)), next);
        Ok(done)
    }
}
