//! Calls and returns.

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Call, FunctionId, system};
use bwbv_cfg::{Point, Term};

use super::{Byte, Done, Frame, Machine, Stop, Storage, Value, World};

const MOST_FRAMES: usize = 4096;

impl Machine<'_> {
    pub(super) fn enter(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
    ) -> Result<(), Stop> {
        let own = &self.world.model.project.functions[function];
        let body = own.body.as_ref().filter(|body| body.failure.is_none());
        let body = body.ok_or(Stop::Fault("the run meets code that is not modelled"))?;
        if arguments.len() < body.parameters.len() || self.frames.len() >= MOST_FRAMES {
            return Err(Stop::Fault("a call lacks arguments, or is too deep"));
        }
        let variables = body.parameters.iter().zip(arguments).filter_map(|(parameter, value)| {
            parameter.variable.as_ref().map(|own| (own.clone(), value.fitted(own.range())))
        });
        let variables = variables.collect();
        self.answers.0.clear();
        self.frames.push(Frame {
            function,
            body,
            point: body.entry,
            variables,
            unit: own.unit,
            locals: Vec::new(),
        });
        Ok(())
    }

    pub(super) fn call(&mut self, call: &Call, next: Point) -> Result<Done, Stop> {
        let address = self.number(&call.callee, None)?;
        let callee = self.world.function_at(address);
        let own = callee.map(|id| &self.world.model.project.functions[id]);
        let (mut done, mut result) = (Done::Other, Value::Unknown);
        match (callee, own, &call.arguments[..]) {
            // Its model cannot tell the size of the old object.
            (_, Some(own), [Some(old), Some(size)]) if own.is_system && &*own.name == "realloc" => {
                let (old, size) = (self.number(old, None)?, self.number(size, None)?);
                result = Value::int(self.reallocate(old, size)?);
            }
            (Some(callee), Some(own), _) if own.body.is_some() => {
                let mut arguments = Vec::new();
                for argument in &call.arguments {
                    arguments.push(
                        argument.as_ref().map_or(Ok(Value::Unknown), |own| self.evaluate(own))?,
                    );
                }
                return self.enter(callee, arguments).map(|()| done);
            }
            (None, ..) if address != World::CALLBACK => {
                return Err(Stop::Fault("a call is invalid"));
            }
            (_, Some(own), _) if system::may_end_the_run(&own.name) => {
                return Err(Stop::Fault("a call may end the run"));
            }
            _ => {
                let is_pointer =
                    |own: &&_| crate::bases(own).iter().any(|base| base.as_int().is_none());
                let takes_integers =
                    own.is_some_and(|own| system::takes_integer_addresses(&own.name));
                let mut pointers = Vec::new();
                for (position, argument) in call.arguments.iter().enumerate() {
                    if let Some(pointer) = argument.as_ref().filter(is_pointer) {
                        pointers.push((
                            self.number(pointer, None)?,
                            call.read_only.contains(&position),
                        ));
                    } else if let Some(integer) = argument.as_ref().filter(|_| takes_integers) {
                        pointers.push((self.integer_address(integer)?, false));
                    }
                }
                pointers
                    .into_iter()
                    .try_for_each(|(pointer, is_kept)| self.hand_over(pointer, is_kept))?;
                self.memory.forget_foreign_globals();
                if own.is_some_and(|own| system::reads_unseen(&own.name)) {
                    self.memory.forget_stream_state()?;
                }
                done = Done::Foreign(callee);
            }
        }
        self.complete(call.result.as_ref().map(|variable| (variable, result)), next);
        Ok(done)
    }

    /// Where an integer leads if it is taken for an address. One that is input leads nowhere.
    fn integer_address(&mut self, integer: &Term) -> Result<u64, Stop> {
        Ok(match self.evaluate(integer)? {
            Value::Known(value) => u64::try_from(value).unwrap_or(0),
            _ => 0,
        })
    }

    fn reallocate(&mut self, old: u64, size: u64) -> Result<u64, Stop> {
        if size == 0 {
            return Err(Stop::Fault("an operation is undefined"));
        }
        let fresh = self.memory.allocate(size, Storage::Heap, Byte::Unknown)?;
        if old != 0 {
            let kept = self.memory.block(old).map_or(0, |block| block.size).min(size);
            self.memory.write(fresh, self.memory.read(old, kept)?)?;
            self.memory.free(old, Storage::Heap)?;
        }
        Ok(fresh)
    }

    /// A function without a body may write an object that it is given. It must get no way to
    /// reach another, or to call the project.
    fn hand_over(&mut self, pointer: u64, is_kept: bool) -> Result<(), Stop> {
        let (world, bytes) = (self.world, self.world.model.project.pointer_bytes);
        let mut leads_on = world.function_at(pointer).is_some();
        if let Some(block) = self.memory.block(pointer) {
            for offset in block.written().flat_map(|page| page.step_by(bytes as usize)) {
                world.charge(bytes)?;
                let word: Vec<Byte> = (0..bytes).map(|at| block.byte(offset + at)).collect();
                if let Value::Known(word) = Byte::join(&word, Cell::Pointer { bytes }) {
                    let word = u64::try_from(word).unwrap_or(0);
                    let is_code =
                        block.storage != Storage::Constant && world.function_at(word).is_some();
                    leads_on |= is_code || self.memory.block(word).is_some();
                }
            }
        }
        if leads_on {
            return Err(Stop::Fault("a function without a body can reach too much"));
        }
        if let Some(block) = self
            .memory
            .block_mut(pointer)
            .filter(|own| !is_kept && own.storage != Storage::Constant)
        {
            block.reset(Byte::Unknown);
        }
        Ok(())
    }

    /// What the entry returns, if it has come to that.
    pub fn result(&mut self) -> Option<Value> {
        let body = self.frame().body;
        (self.frames.len() == 1 && self.frame().point == body.exit).then(|| {
            body.result.as_ref().and_then(|own| self.evaluate(own).ok()).unwrap_or(Value::Unknown)
        })
    }

    /// Calls another entry, after one that has a [`Self::result`].
    pub fn call_next(&mut self, entry: FunctionId, arguments: Vec<Value>) -> Result<(), Stop> {
        self.enter(entry, arguments)?;
        self.frames
            .remove(0)
            .locals
            .into_iter()
            .try_for_each(|local| self.memory.free(local, Storage::Stack))
    }

    pub(super) fn leave(&mut self) -> Result<Done, Stop> {
        const ENDS: Stop = Stop::Fault("the run ends");
        let caller = self.frames.len().checked_sub(2).ok_or(ENDS)?;
        let (edge, next) = self.frames[caller].next().ok_or(ENDS)?;
        let result = self
            .frame()
            .body
            .result
            .as_ref()
            .map_or(Ok(Value::Unknown), |own| self.evaluate(own))?;
        for local in self.frames.pop().into_iter().flat_map(|frame| frame.locals) {
            // A struct is returned as the address of its bytes, which the caller has yet to copy.
            if result == Value::int(local) {
                self.frames[caller].locals.push(local);
            } else {
                self.memory.free(local, Storage::Stack)?;
            }
        }
        self.complete(edge.action.target().map(|own| (own, result.fitted(own.range()))), next);
        Ok(Done::Other)
    }
}
