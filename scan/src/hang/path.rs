//! One symbolic run.

use std::rc::Rc;

use bwbv_cfg::{Set, Term};
use bwbv_model::machine::{Machine, Value};
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::inputs::Inputs;
use super::plan::Plan;
use super::rounds::Rounds;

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
    /// How much the streams hold, unless that is open.
    pub stream_length: Option<u64>,
    /// What its machine has used.
    pub fuel: u64,
    pub choices: Vec<u64>,
    /// For how many more choices it goes first, to take a new choice of its own to the head.
    pub momentum: u32,
    /// Its next choice goes first in any case.
    pub is_hurried: bool,
}

impl<'a> Path<'a> {
    pub fn new(machine: Machine<'a>, inputs: Inputs, plan: &Plan) -> Self {
        Self {
            machine,
            facts: Facts::default(),
            inputs: Rc::new(inputs),
            results: Vec::new(),
            rounds: Rounds::default(),
            extents: FxHashMap::default(),
            pinned: Set::default(),
            is_loose: false,
            is_doubtful: !plan.setups.is_empty(),
            stream_length: plan.stream,
            fuel: 0,
            choices: Vec::new(),
            momentum: 0,
            is_hurried: false,
        }
    }

    /// Pays for the copy that it may take.
    pub fn inputs_mut(&mut self) -> &mut Inputs {
        if Rc::strong_count(&self.inputs) > 1 {
            let _ = self.machine.world.charge(self.inputs.size());
        }
        Rc::make_mut(&mut self.inputs)
    }

    /// A measure of the work that a copy takes.
    pub fn size(&self) -> u64 {
        let lists = self.choices.len() + self.rounds.step_count() + self.facts.conditions.len();
        self.machine.size() + (self.extents.len() + self.pinned.len() + lists / 2) as u64
    }

    /// Notes an access, and says whether it is the first to its object.
    pub fn touch(&mut self, address: u64, size: u64, is_read: bool) -> bool {
        let offset = self.machine.world.split(address).map_or(0, |(_, offset)| offset);
        let extent = self.extents.entry(address - offset).or_default();
        extent.read = extent.read.max(if is_read { offset + size } else { 0 });
        let used = extent.used;
        extent.used = used.max(offset + size);
        used == 0
    }
}
