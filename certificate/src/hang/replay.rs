//! The concrete run of a hang's calls.

use std::rc::Rc;

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Class, FunctionId, Instruction, Shape, Source};
use bwbv_cfg::{Int, Set};
use bwbv_model::machine::{Byte, Done, Machine, Memory, Need, Stop, Storage, Value, World};

use super::{Datum, Freedom, Hang, Head, Input, Rules};

#[derive(Clone)]
pub struct Replay<'a> {
    pub machine: Machine<'a>,
    pub(super) entries: Vec<FunctionId>,
    /// The last call has an argument that the project's own calls are not seen to give.
    pub(super) has_doubtful_argument: bool,
    hang: &'a Hang,
    rules: Rc<[Rules<'a>]>,
    /// Of the calls that have returned.
    results: Vec<Value>,
    shared: Set<usize>,
    /// The objects that were given as bytes, with no type.
    buffers: Set<usize>,
    stream: std::slice::Iter<'a, u8>,
    values: std::slice::Iter<'a, i64>,
}

fn value_of(datum: &Datum, world: &World, results: &[Value]) -> Value {
    let first = world.model.project.globals.len();
    match *datum {
        Datum::Integer(value) => Value::int(value),
        Datum::Pointer { object, offset } => world
            .base((first + object) as u64)
            .map_or(Value::Unknown, |base| Value::int(base + offset)),
        Datum::Result(call) => results.get(call).cloned().unwrap_or(Value::Unknown),
        Datum::Stream => Value::int(World::STANDARD_INPUT),
        Datum::Callback => Value::int(World::CALLBACK),
    }
}

impl<'a> Replay<'a> {
    /// How much of a machine's fuel takes as long as a unit of the solver's work.
    pub const FUEL_PER_WORK: u64 = 4;

    pub fn new(hang: &'a Hang, world: &'a World<'a>) -> Result<Self, Stop> {
        let (entries, shared) =
            (hang.entries(world.model)?, hang.shared_objects(world.model.project.pointer_bytes)?);
        let mut memory = Memory::new(world);
        for object in &hang.objects {
            memory.allocate(object.size, Storage::Lasting, Byte::Lazy(0))?;
        }
        memory.set_stream_left(&Value::int(hang.stream.len()));
        let arguments =
            hang.calls[0].arguments.iter().map(|own| value_of(own, world, &[])).collect();
        let mut this = Self {
            machine: Machine::new(memory, world, entries[0], arguments)?,
            rules: Rules::of_calls(world.model, &entries).into(),
            entries,
            has_doubtful_argument: false,
            hang,
            results: Vec::new(),
            shared,
            buffers: Set::default(),
            stream: hang.stream.iter(),
            values: hang.values.iter(),
        };
        world.charge(this.rules.iter().map(Rules::size).sum())?;
        this.check_arguments()?;
        Ok(this)
    }

    fn rules(&self) -> &Rules<'a> {
        &self.rules[self.results.len()]
    }

    fn is_last_call(&self) -> bool {
        self.results.len() + 1 == self.entries.len()
    }

    pub fn is_at(&self, head: &Head) -> bool {
        head.is_reached(&self.machine) && self.is_last_call()
    }

    fn check_arguments(&mut self) -> Result<(), Stop> {
        let (body, call) = (self.machine.frame().body, &self.hang.calls[self.results.len()]);
        for (position, (parameter, datum)) in
            body.parameters.iter().zip(&call.arguments).enumerate()
        {
            self.note_pointer(&parameter.class, datum);
            let variable =
                parameter.variable.as_ref().filter(|_| parameter.shape == Shape::Integer);
            if let Some(Value::Known(value)) =
                variable.and_then(|own| self.machine.frame().variables.get(own))
                && let (constants, others) = self.rules().argument(position)
                && !constants.contains(value)
            {
                if !others.is_some_and(|own| own.contains(value)) {
                    return Err(Stop::Fault("an argument is one that the project may never give"));
                }
                self.has_doubtful_argument |= self.is_last_call() && self.rules().is_inner();
            }
        }
        Ok(())
    }

    fn note_pointer(&mut self, class: &Class, datum: &Datum) {
        if let Datum::Pointer { object, .. } = datum
            && Rules::leads_to_bytes(class)
        {
            self.buffers.insert(*object);
        }
    }

    /// The number of the caller's object at an address, the object, and the offset there.
    pub(super) fn input_at(&self, address: u64) -> Option<(usize, &'a Input, u64)> {
        let (number, offset) = self.machine.world.split(address)?;
        let number = usize::try_from(number)
            .ok()?
            .checked_sub(self.machine.world.model.project.globals.len())?;
        Some((number, self.hang.objects.get(number)?, offset))
    }

    /// What the caller has put in the cell that the current instruction reads.
    pub(super) fn contents(
        &mut self,
        origin: u64,
        cell: Cell,
        is_copy: bool,
    ) -> Result<Value, Stop> {
        let (Some((number, object, offset)), Some(Instruction::Load { access, .. })) =
            (self.input_at(origin), self.machine.instruction())
        else {
            return Err(Stop::Fault(Stop::INVALID));
        };
        let mut bytes = Vec::new();
        for at in offset..offset + cell.bytes() {
            let after = object.fields.partition_point(|field| field.offset + field.size <= at);
            bytes.push(match object.fields.get(after).filter(|field| field.offset <= at) {
                Some(field) => {
                    self.note_pointer(&access.class, &field.value);
                    Byte::split(&value_of(&field.value, self.machine.world, &[]), field.size)
                        .swap_remove((at - field.offset) as usize)
                }
                None => Byte::Known(object.byte(at)),
            });
        }
        let value = Byte::join(&bytes, cell);
        let is_whole_pointer = object
            .fields
            .iter()
            .any(|own| own.offset == offset && !matches!(own.value, Datum::Integer(_)));
        if access.class.is_pointer() != is_whole_pointer && value != Value::int(0) {
            return Err(Stop::Fault(
                "the input has a number for a pointer, or a pointer for a number",
            ));
        }
        match self.rules().contents(&access.class, is_copy && self.buffers.contains(&number)) {
            Freedom::Input | Freedom::Consumed => Ok(value),
            Freedom::Zero if value == Value::int(0) => Ok(value),
            _ => Err(Stop::Fault("the caller gives a value to a field that the project sets")),
        }
    }

    /// Runs one instruction, and gives the machine what the caller has put in memory.
    pub(super) fn step_in_call(&mut self) -> Result<Done, Stop> {
        let done = loop {
            match self.machine.step() {
                Err(Stop::Needs(Need::Contents { origin, cell, is_copy })) => {
                    let value = self.contents(origin, cell, is_copy)?;
                    self.machine.answer(value);
                }
                result => break result?,
            }
        };
        self.allows(done).map(|()| done)
    }

    pub(super) fn allows(&self, done: Done) -> Result<(), Stop> {
        let world = self.machine.world;
        if let Done::Read { address, .. } | Done::Copied { from: address, .. } = done
            && world.global_at(address).is_some_and(|id| self.rules().is_unset(world, id))
        {
            return Err(Stop::Fault("the run reads a global that the project has yet to set"));
        }
        match done {
            Done::Wrote { address, .. } | Done::Copied { to: address, .. }
                if self
                    .input_at(address)
                    .is_some_and(|(number, ..)| self.shared.contains(&number)) =>
            {
                Err(Stop::Fault("the arguments overlap"))
            }
            Done::Foreign(callee) if Rules::may_be_fatal(&self.machine, callee) => {
                Err(Stop::Fault("a function without a body may not return"))
            }
            _ => Ok(()),
        }
    }

    pub fn step(&mut self) -> Result<Done, Stop> {
        if !self.is_last_call()
            && let Some(result) = self.machine.result()
        {
            return self.call_next(result).map(|()| Done::Other);
        }
        let value = match self.step_in_call() {
            Err(Stop::Needs(Need::Input(Source::Stream, _))) => {
                Value::int(*self.stream.next().ok_or(Stop::Fault("the stream is too short"))?)
            }
            Err(Stop::Needs(Need::Input(..))) => {
                Value::int(self.values.next().copied().unwrap_or(0))
            }
            result => return result,
        };
        self.machine.answer(value);
        self.step_in_call()
    }

    fn call_next(&mut self, result: Value) -> Result<(), Stop> {
        let least = match self.machine.frame().body.returns {
            Some((Shape::Integer, _)) => Some(Int::ZERO),
            Some((Shape::Pointer(_), _)) => Some(Int::ONE),
            _ => None,
        };
        if least.is_some_and(|least| !matches!(&result, Value::Known(value) if *value >= least)) {
            return Err(Stop::Fault("a call that makes the state has failed"));
        }
        self.results.push(result);
        let call = &self.hang.calls[self.results.len()];
        let arguments =
            call.arguments.iter().map(|own| value_of(own, self.machine.world, &self.results));
        self.machine.call_next(self.entries[self.results.len()], arguments.collect())?;
        self.check_arguments()
    }
}
