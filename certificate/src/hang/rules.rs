//! What the caller of an entry may choose, and what the project decides.
//!
//! Any run of an entry is judged. But a hang is reported only if a maintainer would fix it, and
//! so it must not rest on a value that the project would never give.

use bwbv_cfg::project::{Class, FunctionId, GlobalId, Instruction, Linkage, Shape};
use bwbv_cfg::{Int, Interval, Set};
use bwbv_model::machine::{Machine, World};
use bwbv_model::{Model, Setter, Setting};
use petgraph::Incoming;

/// The largest argument that is taken to be within every limit. So is no argument below 1.
const LARGEST_ORDINARY: u8 = 127;

/// What a cell may hold that the run reads before it writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// Anything: it is input.
    Input,
    /// Anything: it is a cursor or a count, which the project only consumes.
    Consumed,
    /// Zero: the project changes it, but has nothing that would start it.
    Zero,
    /// Nothing: a function of the project must set it first.
    Reserved,
}

/// The rules for one of a hang's calls.
#[derive(Clone)]
pub struct Rules<'a> {
    model: &'a Model,
    entry: FunctionId,
    /// The functions that it may run.
    reached: Set<FunctionId>,
    /// Those that it or an earlier call may run.
    all_reached: Set<FunctionId>,
    /// It makes the state for a later call.
    is_setup: bool,
    /// The project's own calls show how it is meant to be called.
    is_inner: bool,
}

impl<'a> Rules<'a> {
    pub fn of_calls(model: &'a Model, entries: &[FunctionId]) -> Vec<Self> {
        let mut all_reached = Set::default();
        let of_call = |(number, &entry): (usize, &FunctionId)| {
            let (mut reached, mut done) = (Set::from_iter([entry]), 0);
            while let Some(function) = reached.get_index(done).copied() {
                reached.extend(&model.calls.callees[function]);
                done += 1;
            }
            all_reached.extend(&reached);
            let is_inner = model.project.functions[entry].linkage == Linkage::Internal
                || model.calls.callers[entry].iter().any(|site| site.function != entry);
            Self {
                model,
                entry,
                reached,
                all_reached: all_reached.clone(),
                is_setup: number + 1 < entries.len(),
                is_inner,
            }
        };
        entries.iter().enumerate().map(of_call).collect()
    }

    /// A measure of the work that has made them.
    pub fn size(&self) -> u64 {
        self.reached.iter().map(|id| 1 + self.model.calls.callees[*id].len() as u64 / 4).sum()
    }

    /// The constants that the project's calls give to an integer parameter, and the other values that it may get.
    pub fn argument(&self, position: usize) -> (Set<Int>, Option<Interval>) {
        let model = self.model;
        let sites =
            model.calls.callers[self.entry].iter().filter(|site| site.function != self.entry);
        let given: Vec<Option<&Int>> = sites
            .map(|site| match &model.body(site.function)?.graph[site.edge].action {
                Instruction::Call(call) => call.arguments.get(position)?.as_ref()?.as_int(),
                _ => None,
            })
            .collect();
        let before =
            position.checked_sub(1).and_then(|at| model.body(self.entry)?.parameters.get(at));
        let is_length = before.is_some_and(|own| {
            matches!(own.shape, Shape::Pointer(_)) && Self::leads_to_bytes(&own.class)
        });
        let others = match (self.is_inner, self.is_setup) {
            (false, false) => Some(Interval::ALL),
            (false, true) if is_length => Some(Interval { low: Some(Int::ONE), high: None }),
            _ if !given.is_empty() && given.iter().all(Option::is_some) => None,
            _ => Some(Interval::between(1, LARGEST_ORDINARY)),
        };
        (given.into_iter().flatten().cloned().collect(), others)
    }

    /// Whether the project may keep a limit that an allowed argument breaks.
    pub fn is_inner(&self) -> bool {
        self.is_inner
    }

    pub fn leads_to_bytes(pointer: &Class) -> bool {
        matches!(pointer.pointee(), Some("" | Class::BYTES))
    }

    /// `is_from_bytes` says that the cell was copied from a buffer.
    pub fn contents(&self, class: &Class, is_from_bytes: bool) -> Freedom {
        let Some(member) = class.member().filter(|_| !is_from_bytes) else {
            let is_input = is_from_bytes || class.is_byte() || class.is_pointer() || !self.is_inner;
            return if is_input { Freedom::Input } else { Freedom::Reserved };
        };
        let setters = self.model.setters().of_member(member);
        let is_own = |setter: &Setter| setter.function.is_some_and(|id| self.reached.contains(&id));
        let has = |setting| setters.clone().any(|own| own.setting == setting);
        let is_started =
            setters.clone().any(|own| own.setting == Setting::Initialises && !is_own(own));
        let typing = &self.model.project.typing;
        let is_set_elsewhere = (has(Setting::Assigns)
            || typing.addressed.contains(member) && self.is_inner)
            && !setters.clone().any(is_own);
        if typing.overlaid.contains(member) && !class.is_pointer() && !self.is_inner {
            Freedom::Input
        } else if is_started || is_set_elsewhere {
            Freedom::Reserved
        } else if setters.clone().next().is_none() {
            Freedom::Input
        } else if self.is_inner {
            Freedom::Reserved
        } else if class.is_pointer() || has(Setting::Lowers) && !has(Setting::Updates) {
            Freedom::Consumed
        } else {
            Freedom::Zero
        }
    }

    /// Whether a global has no initialiser, and is for a function that has not been called to set:
    /// one of the project's, or if there is none, one of its user's.
    pub fn is_unset(&self, world: &World, id: GlobalId) -> bool {
        let (global, mut setters) =
            (&self.model.project.globals[id], self.model.setters().of_global(id));
        let is_for_others = setters.clone().next().is_some() || global.linkage != Linkage::Internal;
        global.is_tentative
            && world.may_have_changed(id)
            && is_for_others
            && !setters.any(|function| self.all_reached.contains(&function))
    }

    /// Whether the function without a body that has just returned may be meant not to, as in
    /// `if (bad) die();`. The run then falls out of a branch, with nothing done since the call.
    pub fn may_be_fatal(machine: &Machine, callee: Option<FunctionId>) -> bool {
        let model = machine.world.model;
        if callee.is_some_and(|id| model.project.functions[id].is_system) {
            return false;
        }
        for (frame, height) in machine.frames().iter().rev().zip(0..) {
            let graph = &frame.body.graph;
            let mut point =
                frame.next().filter(|_| height > 0).map_or(frame.point, |(_, next)| next);
            while point != frame.body.exit {
                if model.nest(frame.function).at(point).is_some() {
                    return false;
                }
                let live = model.nest(frame.function).live.contains_key(&point);
                let is_reached = |from| graph.neighbors_directed(from, Incoming).next().is_some();
                if live
                    && graph
                        .neighbors_directed(point, Incoming)
                        .filter(|from| is_reached(*from))
                        .count()
                        > 1
                {
                    return true;
                }
                match graph.edges(point).next() {
                    Some(edge) if matches!(edge.weight().action, Instruction::Skip) => {
                        point = petgraph::visit::EdgeRef::target(&edge)
                    }
                    _ => return false,
                }
            }
        }
        false
    }
}
