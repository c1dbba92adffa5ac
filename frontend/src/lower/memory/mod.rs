//! Memory and objects: the variables and objects that hold C's values, and accesses to them.

mod bytes;
mod heap;
mod initializer;
mod locals;
mod padding;
mod place;
mod separate;
mod statics;
mod storage;
mod writers;

use bwbv_cfg::{Map, Set, Span, Term};
use rustc_hash::FxHashMap;

use super::value::Place;
use crate::types::Rank;

/// Where a literal stands, if that matters; whether it is `__func__`; and its characters.
type StringKey = (Option<Span>, bool, Rank, Vec<u32>);

#[derive(Default)]
pub struct Objects {
    /// Static locals, by where they stand.
    statics: FxHashMap<Span, Place>,
    strings: FxHashMap<StringKey, Place>,
    /// The array of the objects' addresses, once a pointer has become an integer.
    addresses: Option<Term>,
    allocations: Set<Span>,
    /// The keys of the variables of static storage that start with any value.
    arbitrary_statics: Set<String>,
    /// Present while they are being found.
    writers: Option<writers::Writers>,
    /// The code that is lowered is not run, but may have run before the entry function.
    notes_addresses: bool,
    /// For separate arguments, the object for integers of each size. They share one, since a cursor
    /// is compared with its end.
    buffers: Map<u64, usize>,
}

impl Objects {
    pub fn set_arbitrary_statics(&mut self, keys: Set<String>) {
        self.arbitrary_statics = keys;
    }
}

/// The objects of one call.
#[derive(Default)]
pub struct Locals {
    /// The locals in memory, which end with the call.
    objects: Vec<Place>,
    /// Whether a static local's initialiser is being lowered, which runs before the function does.
    initialises_static: bool,
}
