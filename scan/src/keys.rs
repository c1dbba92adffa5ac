//! The keys of the cache: hashes of the code that a loop's status rests on.

use std::hash::{Hash, Hasher};

use bwbv_cfg::project::FunctionId;
use bwbv_model::{Cycle, CycleKind, Model};
use itertools::Itertools;
use sha2::{Digest, Sha256};

type Digested = [u8; 32];

#[derive(Default)]
struct Sha(Sha256);

impl Hasher for Sha {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |all, byte| all << 8 | u64::from(*byte))
    }
}

fn digest(feed: impl FnOnce(&mut Sha)) -> Digested {
    let mut state = Sha::default();
    feed(&mut state);
    state.0.finalize().into()
}

fn of_set(parts: impl Iterator<Item = Digested>) -> Digested {
    digest(|state| parts.sorted().dedup().for_each(|part| state.write(&part)))
}

/// How much of the project a key covers.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// The function and all that it calls. This serves for `ends`, which no caller can better.
    Callees,
    /// Also its callers, and all that they call.
    Callers,
}

/// A Merkle hash for each function, over the call graph's components.
pub struct Keys {
    own: Vec<Digested>,
    below: Vec<Digested>,
    around: Vec<Digested>,
}

impl Keys {
    pub fn new(model: &Model) -> Self {
        let calls = &model.calls;
        let functions = 0..model.project.functions.len();
        let own = functions.map(|id| digest(|state| model.hash_function(id, state))).collect_vec();
        let callees = |id: FunctionId| calls.callees[id].iter().copied();
        let below = spread(&own, calls.components.iter(), callees);
        let callers = |id: FunctionId| calls.callers[id].iter().map(|site| site.function);
        let around = spread(&below, calls.components.iter().rev(), callers);
        Self { own, below, around }
    }

    pub fn of(&self, cycle: &Cycle, reach: Reach) -> String {
        let others = match reach {
            Reach::Callees => &self.below,
            Reach::Callers => &self.around,
        };
        // The number of a component changes with unrelated code.
        let head = match cycle.kind {
            CycleKind::Loop(number) => Some(number),
            CycleKind::Recursion(_) => None,
        };
        // Evidence names functions by their units.
        let place = (cycle.unit, self.own[cycle.function], head);
        format!("{reach:?} {:x?}", digest(|state| (place, others[cycle.function]).hash(state)))
    }
}

/// Hashes each component with its neighbours, which must come before it or be in it.
fn spread<'a, N: Iterator<Item = FunctionId>>(
    own: &[Digested],
    components: impl Iterator<Item = &'a Vec<FunctionId>>,
    neighbours: impl Fn(FunctionId) -> N,
) -> Vec<Digested> {
    let mut all = own.to_vec();
    for component in components {
        let parts = component.iter().flat_map(|id| neighbours(*id).chain([*id]));
        let hash = of_set(parts.map(|id| all[id]));
        component.iter().for_each(|id| all[*id] = hash);
    }
    all
}
