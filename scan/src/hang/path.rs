//! One symbolic run.

use std::rc::Rc;

use bwbv_cfg::{Set, Term};
use bwbv_model::machine::{Machine, Value};
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::inputs::Inputs;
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
    pub choices: Vec<u64>,
    /// For how many more choices it goes first, to take a new choice of its own to the head.
    pub momentum: u32,
}

impl<'a> Path<'a> {
    pub fn new(machine: Machine<'a>, inputs: Inputs, is_doubtful: bool) -> Self {
        Self {
            machine,
            facts: Facts::default(),
            inputs: Rc::new(inputs),
            results: Vec::new(),
            rounds: Rounds::default(),
            extents: FxHashMap::default(),
            pinned: Set::default(),
            is_loose: false,
            is_doubtful,
            choices: Vec::new(),
            momentum: 0,
        }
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
