//! Passes the edges of a function once each, in the order of its nest.

use bwbv_cfg::memory::Cell;
use bwbv_cfg::project::{Access, Body, Class, FunctionId, Instruction, Source, Symbol};
use bwbv_cfg::{Edge, IntType, Point, Set, Term};
use petgraph::visit::{Dfs, EdgeRef, Reversed, Walker};
use rustc_hash::FxHashMap;

use super::memory::Contents;
use super::state::State;
use super::{Encoding, Event, EventKind, Identity, Origin, Unfit};
use crate::{Effect, Item, Nest, Object, Site};

const MOST_STEPS: usize = 60_000;

/// One call that is being passed.
pub struct Frame<'a> {
    pub function: FunctionId,
    pub body: &'a Body,
    pub nest: &'a Nest,
    /// If it leads to the cycle, how many calls of the context are still to come.
    pub calls_left: Option<usize>,
    /// The functions that are being passed, this one too.
    pub stack: Vec<FunctionId>,
    /// Whether a loop lies around the current point, here or in a caller.
    pub is_in_loop: bool,
    /// The points that lead to the cycle, if nothing after it matters.
    wanted: Option<Set<Point>>,
    pub waiting: FxHashMap<Point, Vec<State>>,
}

impl<'a> Encoding<'a> {
    pub(super) fn frame(
        &self,
        function: FunctionId,
        caller: Option<&Frame>,
        calls_left: Option<usize>,
    ) -> Result<Frame<'a>, Unfit> {
        let body = self.model.body(function).ok_or(Unfit::Scope("the function has no body"))?;
        let is_in_loop = caller.is_some_and(|caller| caller.is_in_loop);
        let goal = match calls_left.filter(|_| !is_in_loop) {
            Some(0) => self.model.loop_of(&self.cycle).map(|own| own.head),
            Some(left) => {
                body.graph.edge_endpoints(self.scope.callers[left - 1].edge).map(|(from, _)| from)
            }
            None => None,
        };
        let backward = Reversed(&body.graph);
        Ok(Frame {
            function,
            body,
            nest: self.model.nest(function),
            calls_left,
            stack: caller
                .iter()
                .flat_map(|caller| caller.stack.iter().copied())
                .chain([function])
                .collect(),
            is_in_loop,
            wanted: goal.map(|goal| Dfs::new(backward, goal).iter(backward).collect()),
            waiting: FxHashMap::default(),
        })
    }

    pub(super) fn start(&mut self, root: FunctionId) -> Result<(), Unfit> {
        let mut frame = self.frame(root, None, Some(self.scope.callers.len()))?;
        let state = State::new(self.tick());
        match self.model.loop_number(&self.cycle).filter(|_| self.scope.is_alone) {
            Some(number) => {
                frame.waiting.insert(frame.nest.loops[number].head, vec![state]);
                self.pass_loop(&mut frame, number)
            }
            None => self.pass_function(frame, state).map(drop),
        }
    }

    pub(super) fn pass_items(
        &mut self,
        frame: &mut Frame<'a>,
        items: &[Item],
    ) -> Result<(), Unfit> {
        for item in items {
            match *item {
                Item::Loop(number) => self.pass_loop(frame, number)?,
                Item::Point(point) if point == frame.body.exit => {}
                Item::Point(point) => {
                    if let Some(state) = self.arrivals(frame, point) {
                        self.leave(frame, point, state)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The states that wait at a point, as one.
    pub(super) fn arrivals(&mut self, frame: &mut Frame, point: Point) -> Option<State> {
        let mut states = frame.waiting.remove(&point)?;
        match frame.nest.live.get(&point) {
            Some(live) => self.merge(frame.function, states, live),
            None => states.pop(),
        }
    }

    pub(super) fn leave(
        &mut self,
        frame: &mut Frame<'a>,
        point: Point,
        state: State,
    ) -> Result<(), Unfit> {
        let edges: Vec<_> = frame.body.graph.edges(point).collect();
        // Both sides of a test see one value of whatever is arbitrary in it.
        let mut tested: Option<(&Term, Term)> = None;
        for (edge, state) in edges.iter().zip(itertools::repeat_n(state, edges.len())) {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return Err(Unfit::TooLarge);
            }
            let site = Site { function: frame.function, edge: edge.id() };
            let after = match &edge.weight().action {
                Instruction::Branch(written, polarity) => {
                    let test = tested
                        .take()
                        .filter(|(own, _)| *own == written)
                        .map(|(_, test)| test)
                        .unwrap_or_else(|| {
                            let test = self.evaluate(frame.function, &state, written);
                            self.record(site, edge.weight(), &state, EventKind::Test(test.clone()));
                            test
                        });
                    tested = Some((written, test.clone()));
                    state.passing(if *polarity { test } else { !&test })
                }
                Instruction::Call(call) => self.call(frame, site, edge.weight(), call, state)?,
                _ => Some(self.execute(site, edge.weight(), state)),
            };
            if let Some(after) = after.filter(|_| {
                frame.wanted.as_ref().is_none_or(|wanted| wanted.contains(&edge.target()))
            }) {
                frame.waiting.entry(edge.target()).or_default().push(after);
            }
        }
        Ok(())
    }

    pub(super) fn record(
        &mut self,
        site: Site,
        edge: &Edge<Instruction>,
        state: &State,
        kind: EventKind,
    ) {
        let time = self.tick();
        self.events.push(Event {
            time,
            site,
            span: edge.span,
            through: self.through,
            reach: state.reach.clone(),
            kind,
        });
    }

    /// The read of a block's first byte, for conditions on where the block lies.
    fn record_block_read(
        &mut self,
        site: Site,
        edge: &Edge<Instruction>,
        state: &State,
        from: &Term,
    ) {
        let (ty, time) = (IntType::unsigned(8), self.tick());
        let access = Access {
            class: Class::bytes(),
            cell: Cell::Int(ty),
            is_volatile: false,
            place: edge.span,
        };
        let value = self.symbol("(copied)", &ty.range(), time, || None);
        self.record(site, edge, state, EventKind::Read { address: from.clone(), value, access });
    }

    /// Gives a variable any value, and returns that.
    pub(super) fn renew(
        &mut self,
        function: FunctionId,
        state: &mut State,
        variable: &Term,
    ) -> Term {
        let time = self.tick();
        let symbol = self.like(function, variable, time);
        state.variables.insert(variable.clone(), symbol.clone());
        symbol
    }

    /// Lets memory change as an edge may, with all that it calls.
    pub(super) fn apply_effect(&mut self, site: Site, state: &mut State) -> super::Time {
        let mut effect = Effect::default();
        self.model.effects.add_site(&mut effect, &self.model.calls, site);
        let time = self.tick();
        state.memory = self.change(state.memory, effect, time);
        time
    }

    /// Any function of the system's may set it, even one that writes nothing else.
    fn is_errno(&self, address: &Term) -> bool {
        matches!(self.identity(address), Some(Identity::Symbol(Symbol::Global(id)))
            if &*self.model.project.globals[id].name == "__bwbv_errno")
    }

    fn execute(&mut self, site: Site, edge: &Edge<Instruction>, mut state: State) -> State {
        let function = site.function;
        let operands: Vec<Term> = match &edge.action {
            Instruction::Free(_) | Instruction::Expose(_) | Instruction::Allocate { .. } => {
                Vec::new()
            }
            Instruction::Exact(..) if !self.is_in_target => Vec::new(),
            action => action
                .operands()
                .into_iter()
                .map(|term| self.evaluate(function, &state, term))
                .collect(),
        };
        let event = match (&edge.action, &operands[..]) {
            (Instruction::Assign(variable, _), [value]) => {
                state.variables.insert(variable.clone(), value.clone());
                return state;
            }
            (Instruction::Assume(_), [holds]) => {
                let time = self.tick();
                self.assumptions.push((time, state.reach.implies(holds)));
                return state;
            }
            (Instruction::Conjure(pointer, _), [address]) => {
                let symbol = self.renew(function, &mut state, pointer);
                self.assumptions.push((self.time, state.reach.implies(&symbol.equals(address))));
                return state;
            }
            (Instruction::Allocate { into, .. }, _) => {
                let (time, pointers) = (self.tick(), &self.model.pointers);
                let object: Object = pointers.of_allocation(function, into);
                let origin = Origin {
                    region: pointers.region([object]),
                    identity: Some(Identity::Allocated(time)),
                };
                let range = bwbv_cfg::project::address_range(self.model.project.pointer_bytes);
                state
                    .variables
                    .insert(into.clone(), self.symbol(into.name(), &range, time, || Some(origin)));
                return state;
            }
            (Instruction::Exact(_, overflow), [holds]) => {
                EventKind::Exact(holds.clone(), *overflow)
            }
            (Instruction::Arbitrary(variable, source), _) => {
                let value = self.renew(function, &mut state, variable);
                if *source == Source::Unset {
                    return state;
                }
                EventKind::Arbitrary(value, *source)
            }
            (Instruction::Load { into, access, .. }, [address]) => {
                let value = if access.is_volatile || self.is_errno(address) {
                    self.renew(function, &mut state, into)
                } else {
                    self.load(state.memory, address, &access.class, access.cell)
                };
                state.variables.insert(into.clone(), value.clone());
                EventKind::Read { address: address.clone(), value, access: access.clone() }
            }
            (Instruction::Store { access, .. }, [address, value]) => {
                let (size, classes) = (Term::int(access.cell.bytes()), vec![access.class.clone()]);
                state.memory = self.write(
                    state.memory,
                    address,
                    &size,
                    &classes,
                    Contents::Value(value.clone(), access.cell),
                );
                EventKind::Write {
                    address: address.clone(),
                    size,
                    classes,
                    place: Some((access.place, value.clone())),
                }
            }
            (
                Instruction::Copy { classes, .. } | Instruction::Fill { classes, .. },
                [to, source, size],
            ) => {
                if let Instruction::Copy { .. } = edge.action
                    && let Some(reading) = state.clone().passing(size.is_nonzero())
                {
                    self.record_block_read(site, edge, &reading, source);
                }
                let contents = match edge.action {
                    Instruction::Copy { .. } => Contents::Copy(source.clone()),
                    _ if source.is_zero().is_true() => Contents::Zeros,
                    _ => Contents::Any,
                };
                state.memory = self.write(state.memory, to, size, classes, contents);
                EventKind::Write {
                    address: to.clone(),
                    size: size.clone(),
                    classes: classes.to_vec(),
                    place: None,
                }
            }
            (Instruction::Opaque(_) | Instruction::Reenter, _) => {
                let effect = self.apply_effect(site, &mut state);
                if matches!(edge.action, Instruction::Reenter) {
                    state.variables.clear();
                    state.epoch = self.time;
                }
                EventKind::Call {
                    result: None,
                    is_foreign: matches!(edge.action, Instruction::Opaque(_)),
                    effect,
                }
            }
            _ => return state,
        };
        self.record(site, edge, &state, event);
        state
    }
}
