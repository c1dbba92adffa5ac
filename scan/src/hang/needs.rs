//! The answers that a path gives to its machine.

use std::rc::Rc;

use bwbv_certificate::hang::Freedom;
use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Instruction, Source};
use bwbv_cfg::{Interval, Linear, Op, Term};
use bwbv_model::machine::{Done, Need, Value};
use bwbv_search::table::limits::scan_hang::{
    LARGEST_TABLE, NEAR_BYTES, ROOMY_SIZE, STREAM_LENGTHS,
};
use bwbv_solver::{Exhausted, Solver};

use super::explore::Explorer;
use super::facts::Facts;
use super::formulas::small;
use super::inputs::{Given, symbol};
use super::path::Path;
use super::plan::Plan;
use super::tables::table_entry;

/// The path, if it goes on at once. Else it has ended, or its continuations wait.
type Met<'a> = Result<Option<Path<'a>>, Exhausted>;

fn answered(mut path: Path, value: Value) -> Path {
    path.machine.answer(value);
    path
}

impl<'a> Explorer<'a> {
    pub fn meet(&mut self, mut path: Path<'a>, need: Need, solver: &mut Solver) -> Met<'a> {
        match need {
            Need::Truth(None) => Ok(None),
            Need::Truth(Some(test)) => Ok(self.branch(path, &test)),
            Need::Holds(test) => {
                Ok(path.facts.assume(&test, solver)?.then(|| answered(path, Value::int(1))))
            }
            Need::Address(address, size) => self.address(path, &address, size, solver),
            Need::Number(term) => self.number(path, &term, solver),
            Need::Input(source, range) => {
                let inputs = path.inputs_mut();
                let (list, name) = if source == Source::Stream {
                    (&mut inputs.stream, "byte")
                } else {
                    (&mut inputs.values, "value")
                };
                let fresh = symbol(&format!("{name}#{}", list.len()), range);
                list.push(fresh.clone());
                self.allow_for_input(&path);
                if source == Source::Stream
                    && path.inputs.stream.len() == 2
                    && self.plan.stream.is_none()
                {
                    self.proposals.extend(
                        STREAM_LENGTHS.map(|own| Plan { stream: Some(own), ..self.plan.clone() }),
                    );
                }
                Ok(Some(answered(path, Value::Open(fresh))))
            }
            Need::Contents { origin, cell, is_copy } => {
                Ok(self.contents(path, origin, cell, is_copy))
            }
        }
    }

    fn branch(&mut self, path: Path<'a>, test: &Term) -> Option<Path<'a>> {
        let sides = [!test, test.clone()];
        if let Some(known) = sides.iter().position(|side| path.facts.has(side)) {
            return Some(answered(path, Value::int(known)));
        }
        // Of two that are as good, the later is followed first, and this one needs no solving.
        let given = usize::from(path.facts.value(test) != 0);
        let longer = self.longer_side(&path);
        // In `strcmp` and its kin, each character of a keyword is a choice of its own.
        let frame = path.machine.frame();
        let constant = match test.polarity().0.as_app() {
            Some((Op::Zero, [difference]))
                if self.target.model.project.functions[frame.function].is_system
                    && difference.range().width() <= Some(10) =>
            {
                small(&Linear::of(difference).constant)
            }
            _ => 0,
        };
        for (side, mut path) in [(1 - given, path.clone()), (given, path)] {
            let Some(point) = path.machine.frame().side(side == 1) else { continue };
            path.is_hurried = longer == Some(side);
            self.offer(
                answered(path, Value::int(side)),
                sides[side].clone(),
                point,
                (side, constant),
            );
        }
        None
    }

    /// The side of a branch on which a model of libc goes on through a short stream's bytes.
    /// To try the longest line or word first leaves the most room for what the program looks for.
    fn longer_side(&self, path: &Path) -> Option<usize> {
        let (frame, project) = (path.machine.frame(), &self.target.model.project);
        if self.plan.stream != Some(STREAM_LENGTHS[0])
            || !project.functions[frame.function].is_system
        {
            return None;
        }
        let rest = |holds| self.target.distances.to_exit(frame.function, frame.side(holds)?);
        Some(usize::from(rest(true)? > rest(false)?))
    }

    /// Gives a term one value: by the first preference that can be met. The other values wait.
    fn pin(
        &mut self,
        mut path: Path<'a>,
        term: &Term,
        preferences: &[Term],
        solver: &mut Solver,
    ) -> Met<'a> {
        let symbols = Term::variables([term]);
        let other = (!symbols.iter().all(|own| path.pinned.contains(own))).then(|| path.clone());
        let mut is_met = false;
        for preference in &preferences[if other.is_some() { 0 } else { preferences.len() - 1 }..] {
            is_met = is_met || path.facts.assume(preference, solver)?;
        }
        let value = path.facts.value(term);
        if !is_met || !path.facts.assume(&term.is(value), solver)? {
            return Ok(None);
        }
        if let Some(other) = other {
            let point = other.machine.frame().point;
            // An offset of zero may stop a cursor, and an old address may close a cycle.
            let old = other
                .machine
                .instruction()
                .and_then(|own| other.rounds.addresses_read_by(own).next());
            let special = [Some(Facts::default().value(term)), old.map(i128::from)];
            for (own, option) in special.into_iter().zip(["zero", "old"]) {
                let Some(own) = own.filter(|own| *own != value) else { continue };
                let mut other = answered(other.clone(), Value::int(own));
                other.pinned.extend(symbols.iter().cloned());
                self.offer(other, term.is(own), point, option);
            }
            self.offer(other, !&term.is(value), point, "another value");
        }
        path.pinned.extend(symbols);
        Ok(Some(answered(path, Value::int(value))))
    }

    fn address(
        &mut self,
        mut path: Path<'a>,
        address: &Term,
        size: u64,
        solver: &mut Solver,
    ) -> Met<'a> {
        let guesses = [path.facts.value(address), small(&Linear::of(address).constant)];
        let block =
            guesses.into_iter().find_map(|own| path.machine.memory.block(u64::try_from(own).ok()?));
        let Some(block) = block.cloned().filter(|own| own.size >= size) else { return Ok(None) };
        let read = path.extents.get(&block.base).map_or(0, |own| own.read);
        let last = if path.inputs.objects.contains_key(&block.base) {
            read.max(NEAR_BYTES) + NEAR_BYTES
        } else {
            block.size - size
        };
        let between = |from: u64, to: u64| {
            address.within(&Interval::between(block.base + from, block.base + to.min(last)))
        };
        if let Some((edge, next)) = path.machine.frame().next()
            && let Instruction::Load { into, access, .. } = &edge.action
            && path
                .machine
                .world
                .global_at(block.base)
                .is_some_and(|id| !path.machine.world.may_have_changed(id))
            && let Some((value, range)) = table_entry(&block, address, access)
        {
            let step = path.rounds.step_of(&path.machine);
            let _ = path.machine.world.charge(4 * size * LARGEST_TABLE.min(block.size));
            path.machine.complete(Some((into, Value::of(value))), next);
            path.rounds.note(step, Done::Other, &path.machine, &self.target.head);
            return Ok(path.facts.assume(&address.within(&range), solver)?.then_some(path));
        }
        // Bytes that have not been read yet can still be anything.
        let unread = if read < last { between(read + 1, read + 32) } else { Term::bool(false) };
        self.pin(path, address, &[unread, between(0, last)], solver)
    }

    fn number(&mut self, mut path: Path<'a>, term: &Term, solver: &mut Solver) -> Met<'a> {
        let within = |low: u64, high: u64| term.within(&Interval::between(low, high));
        match path.machine.instruction() {
            Some(Instruction::Allocate { .. }) => Ok(path
                .facts
                .assume(&within(1, ROOMY_SIZE), solver)?
                .then(|| answered(path, Value::int(ROOMY_SIZE)))),
            // To fix the size would often fix the length that a hang needs to be another.
            Some(Instruction::Copy { .. } | Instruction::Fill { .. }) => {
                let (mut skipping, point) =
                    (answered(path.clone(), Value::int(0)), path.machine.frame().point);
                skipping.is_loose = true;
                self.offer(skipping, within(0, NEAR_BYTES), point, "no copy");
                if let Some(pinned) =
                    self.pin(path, term, &[within(8, 32), within(1, NEAR_BYTES)], solver)?
                {
                    self.offer(pinned, Term::bool(true), point, "a copy");
                }
                Ok(None)
            }
            Some(Instruction::Call(_))
                if u64::try_from(path.facts.value(term))
                    .is_ok_and(|own| path.machine.memory.block(own).is_some()) =>
            {
                let value = Value::int(path.facts.value(term));
                Ok(Some(answered(path, value)))
            }
            _ => self.pin(path, term, &[Term::bool(true)], solver),
        }
    }

    fn contents(
        &mut self,
        mut path: Path<'a>,
        address: u64,
        cell: Cell,
        is_copy: bool,
    ) -> Option<Path<'a>> {
        let Some(Instruction::Load { access, .. }) = path.machine.instruction() else {
            return None;
        };
        let (model, call, size) = (self.target.model, path.results.len(), cell.bytes());
        let object = path.inputs.object_at(&path.machine.memory, address)?.clone();
        let is_from_bytes = is_copy && object.is_bytes;
        let freedom = self.rules[call].contents(&access.class, is_from_bytes);
        let member = access
            .class
            .member()
            .filter(|own| !is_from_bytes && !model.project.typing.overlaid.contains(*own));
        if let (Freedom::Reserved | Freedom::Zero, Some(member), &[function, position]) =
            (freedom, member, &object.origin[..])
            && function == self.plan.entry as u64
            && self.findings.asked.insert((call, position, member.clone()))
        {
            let setters = model.setters().of_member(member).filter(|own| {
                own.setting == bwbv_model::Setting::Initialises || freedom == Freedom::Reserved
            });
            let setters = setters.filter_map(|own| own.function).collect();
            self.proposals.extend(self.plan.with_setups(
                model,
                call,
                setters,
                Some(position as usize),
            ));
        }
        path.is_doubtful |= freedom != Freedom::Input;
        let name = member.map(|own| own.rsplit('.').next().unwrap_or_default().into());
        let is_pointer = access.class.is_pointer();
        let giving = |mut path: Path<'a>, value: Value| {
            path.inputs_mut().cells.insert(
                address,
                Given { size, value: value.clone(), name: name.clone(), is_pointer },
            );
            answered(path, value)
        };
        match path
            .inputs
            .cells
            .get(&address)
            .filter(|own| own.size == size && own.is_pointer == is_pointer)
        {
            _ if freedom == Freedom::Reserved => None,
            Some(given) => {
                let value = Some(given.value.clone()).map(|own| match cell {
                    Cell::Int(ty) => own.fitted(&ty.machine_range()),
                    Cell::Pointer { .. } => own,
                });
                value.map(|value| answered(path, value))
            }
            None if (is_pointer || freedom == Freedom::Zero)
                && (address..address + size).any(|at| path.inputs.byte(at).is_some()) =>
            {
                None
            }
            None if freedom == Freedom::Zero => Some(giving(path, Value::int(0))),
            None if is_pointer => {
                let (offset, world, point) =
                    (address - object.base, path.machine.world, path.machine.frame().point);
                let words = self
                    .plan
                    .words
                    .filter(|_| object.origin.len() == 2)
                    .map(|own| if object.origin[1] == 1 { own } else { 0 });
                if words.is_some_and(|count| offset >= count * size) {
                    return Some(giving(path, Value::int(0)));
                }
                // A buffer that is read is seldom null, but a list must end.
                let may_be_null = words.is_none()
                    && (access.class.pointee() != Some("byte") || offset > 0 && member.is_none());
                if may_be_null {
                    self.offer(
                        giving(path.clone(), Value::int(0)),
                        Term::bool(true),
                        point,
                        "null",
                    );
                }
                let origin = object.origin.iter().copied().chain([offset]).collect();
                let inputs = Rc::make_mut(&mut path.inputs);
                let pointer = inputs
                    .pointer(
                        &self.plan,
                        &mut path.machine.memory,
                        world,
                        &origin,
                        &access.class,
                        None,
                    )
                    .ok()?;
                self.offer(giving(path, pointer), Term::bool(true), point, "an object");
                None
            }
            None => {
                let value = path.inputs_mut().number(address, cell, name.clone());
                Some(answered(path, value))
            }
        }
    }
}
