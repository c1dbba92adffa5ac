//! What some rounds of a loop have changed, and which of that bears on their tests and addresses
//! (a dynamic slice: Korel and Laski, Information Processing Letters 1988).

use bwbv_certificate::hang::{Head, Place};
use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Body, Instruction};
use bwbv_cfg::{IntType, Map, Term};
use bwbv_model::machine::{Byte, Done, Machine, Value};
use bwbv_search::table::limits::scan_hang::{FUEL_PER_SLICED_STEP, MOST_SLICE_PASSES};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// How many frames there were before it.
    depth: usize,
    /// Of a return, the call.
    instruction: Option<&'a Instruction>,
    /// The function that it has left or entered.
    callee: Option<&'a Body>,
    is_return: bool,
    done: Done,
    /// Where it has led.
    pub point: usize,
}

impl<'a> Step<'a> {
    pub fn before(machine: &Machine<'a>) -> Self {
        let (frames, frame) = (machine.frames(), machine.frame());
        let is_return = frame.point == frame.body.exit;
        let caller = || Some(&frames.get(frames.len().checked_sub(2)?)?.next()?.0.action);
        let instruction = if is_return { caller() } else { machine.instruction() };
        Self {
            depth: frames.len(),
            instruction,
            callee: is_return.then_some(frame.body),
            is_return,
            done: Done::Other,
            point: 0,
        }
    }

    pub fn after(self, done: Done, machine: &Machine<'a>) -> Self {
        let entered = (machine.frames().len() > self.depth).then(|| machine.frame().body);
        Self { done, callee: self.callee.or(entered), point: machine.frame().point.index(), ..self }
    }

    pub fn is_of(&self, instruction: &Instruction) -> bool {
        self.instruction.is_some_and(|own| std::ptr::eq(own, instruction))
    }

    pub fn read(&self) -> Option<(u64, u64)> {
        match self.done {
            Done::Read { address, size } | Done::Copied { from: address, size, .. } => {
                Some((address, size))
            }
            _ => None,
        }
    }

    fn written(&self) -> Option<(u64, u64)> {
        match self.done {
            Done::Wrote { address, size } | Done::Copied { to: address, size, .. } => {
                Some((address, size))
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct Needed {
    /// With the number of frames up to their own.
    variables: FxHashSet<(usize, Term)>,
    bytes: FxHashSet<u64>,
}

impl Needed {
    fn add<'t>(&mut self, depth: usize, terms: impl IntoIterator<Item = &'t Term>) {
        let variables = Term::subterms(terms).filter(|own| own.as_var().is_some());
        self.variables.extend(variables.map(|own| (depth, own.clone())));
    }

    fn take(&mut self, depth: usize, variable: Option<&Term>) -> bool {
        variable.is_some_and(|own| self.variables.remove(&(depth, own.clone())))
    }

    /// Turns what is needed after a step into what is needed before it.
    fn pass(&mut self, step: &Step) {
        let (Some(instruction), depth) = (step.instruction, step.depth) else { return };
        match (instruction, step.callee, step.done) {
            (_, Some(body), _) if step.is_return => {
                if self.take(depth - 1, instruction.target()) {
                    self.add(depth, &body.result);
                }
            }
            (Instruction::Call(call), Some(body), _) => {
                self.add(depth, [&call.callee]);
                for (parameter, argument) in body.parameters.iter().zip(&call.arguments) {
                    if self.take(depth + 1, parameter.variable.as_ref()) {
                        self.add(depth, argument);
                    }
                }
                self.variables.retain(|(own, _)| *own <= depth);
            }
            (Instruction::Load { into, address, .. }, _, done) => {
                if let (true, Done::Read { address, size }) = (self.take(depth, Some(into)), done) {
                    self.bytes.extend(address..address + size);
                }
                self.add(depth, [address]);
            }
            (
                Instruction::Store { address: place, value, .. },
                _,
                Done::Wrote { address, size },
            ) => {
                let count = (address..address + size).filter(|at| self.bytes.remove(at)).count();
                self.add(depth, [place].into_iter().chain((count > 0).then_some(value)));
            }
            (Instruction::Copy { .. } | Instruction::Fill { .. }, _, done) => {
                let (to, size) = step.written().unwrap_or_default();
                let hit: Vec<u64> =
                    self.bytes.extract_if(|at| (to..to + size).contains(at)).collect();
                if let Done::Copied { from, .. } = done {
                    self.bytes.extend(hit.iter().map(|at| at - to + from));
                }
                self.add(depth, instruction.operands());
            }
            (Instruction::Branch(..) | Instruction::Assume(_) | Instruction::Free(_), ..) => {
                self.add(depth, instruction.operands())
            }
            (Instruction::Call(_), ..) => drop(self.take(depth, instruction.target())),
            _ => {
                if self.take(depth, instruction.target()) {
                    self.add(depth, instruction.operands());
                }
            }
        }
    }
}

/// Whether a round tests memory and calls a function without a body, as a wait for another thread does.
pub fn may_be_waiting(steps: &[Step]) -> bool {
    steps.iter().any(|own| matches!(own.done, Done::Foreign(_))) && {
        let mut needed = Needed::default();
        steps.iter().rev().for_each(|step| needed.pass(step));
        !needed.bytes.is_empty()
    }
}

pub struct Change {
    pub place: Place,
    pub before: Value,
    pub after: Value,
    pub bits: u32,
    pub is_signed: bool,
    /// A test or an address depends on it.
    pub matters: bool,
}

/// The places in which the state at the head differs after the steps, and those that they write and that do not matter.
/// `given` says what the caller has put at an address.
pub fn changes(
    head: &Head,
    before: &Machine,
    after: &Machine,
    steps: &[Step],
    given: impl Fn(u64) -> Option<Byte>,
) -> Vec<Change> {
    let (first, last) = (before.frames().len(), after.frames().len());
    let mut needed = Needed::default();
    for _ in 0..MOST_SLICE_PASSES {
        let mut again = Needed {
            variables: needed.variables.iter().map(|(_, own)| (last, own.clone())).collect(),
            bytes: needed.bytes.clone(),
        };
        steps.iter().rev().for_each(|step| again.pass(step));
        let _ = after.world.charge(FUEL_PER_SLICED_STEP * steps.len() as u64);
        let count = needed.variables.len() + needed.bytes.len();
        needed.variables.extend(again.variables.into_iter().filter(|(depth, _)| *depth == first));
        needed.bytes.extend(again.bytes);
        if count == needed.variables.len() + needed.bytes.len() {
            break;
        }
    }
    let mut found = Vec::new();
    let at_head = steps.iter().filter(|own| own.depth - usize::from(own.is_return) == first);
    let assigned: FxHashSet<&Term> = at_head.filter_map(|own| own.instruction?.target()).collect();
    for variable in head.variables.iter().filter(|own| first != last || assigned.contains(own)) {
        let [before, after] = [before, after]
            .map(|own| own.frame().variables.get(variable).cloned().unwrap_or(Value::Unknown));
        let (range, matters) =
            (variable.range(), needed.variables.contains(&(first, variable.clone())));
        let bits = range
            .bounds()
            .and_then(|(low, high)| bwbv_cfg::log2_exact(&(high - low + 1u8)))
            .unwrap_or(64);
        found.push(Change {
            place: Place::Variable(variable.name().into()),
            before,
            after,
            bits,
            is_signed: !range.is_natural(),
            matters,
        });
    }
    let mut cells: Map<(u64, u64), bool> = Map::default();
    for step in steps {
        let is_signed = matches!(step.instruction, Some(Instruction::Store { access, .. }) if matches!(access.cell, Cell::Int(ty) if ty.signed));
        cells.extend(step.written().map(|cell| (cell, is_signed)));
    }
    for ((address, size), is_signed) in cells {
        let (Ok(old), Ok(new), Some((object, offset))) = (
            before.memory.read(address, size),
            after.memory.read(address, size),
            after.world.split(address),
        ) else {
            continue;
        };
        let value = |bytes: &[Byte]| {
            let known = |byte: &Byte| {
                if let Byte::Lazy(origin) = byte {
                    given(*origin).unwrap_or(Byte::Unknown)
                } else {
                    byte.clone()
                }
            };
            let ty = if is_signed { IntType::signed } else { IntType::unsigned }(8 * size as u32);
            if size <= 8 {
                Byte::join(&bytes.iter().map(known).collect::<Vec<_>>(), Cell::Int(ty))
            } else {
                Value::Unknown
            }
        };
        let matters = (address..address + size).any(|at| needed.bytes.contains(&at));
        if (old != new || !matters) && old.iter().any(|byte| *byte != Byte::Unknown) {
            let place = Place::Bytes { object, offset, size };
            found.push(Change {
                place,
                before: value(&old),
                after: value(&new),
                bits: 8 * size.min(8) as u32,
                is_signed,
                matters,
            });
        }
    }
    found.retain(|own| {
        // A sum that has stayed the same may not with other bytes.
        !own.matters && own.before != Value::Unknown
            || own.before != own.after
            || own.before == Value::Unknown && matches!(own.place, Place::Bytes { .. })
    });
    found
}
