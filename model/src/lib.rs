//! What holds of a whole project: its entries, where its pointers lead, what its functions write
//! and how its loops nest; and from these, each loop as formulas.
//!
//! This crate is trusted. It uses no solver, and does no search and no I/O.

mod aliasing;
mod calls;
mod cycles;
mod effects;
pub mod encoding;
pub mod machine;
mod nest;
mod pointers;
mod setters;

use std::sync::OnceLock;

pub use aliasing::{Aliasing, Interference};
use bwbv_cfg::project::{Body, FunctionId, Project};
pub use calls::{CallGraph, Site};
pub use cycles::{Cycle, CycleKind};
pub use effects::{Effect, Effects, STREAM};
pub use nest::{Item, Loop, Nest};
pub use pointers::{Object, PointsTo, Region, Targets, bases};
pub use setters::{Setter, Setters, Setting, record_of};

#[derive(Clone, Debug, thiserror::Error)]
#[error("no file defines the entry function `{0}`")]
pub struct MissingEntry(pub String);

pub struct Model {
    pub project: Project,
    pub aliasing: Aliasing,
    pub pointers: PointsTo,
    pub calls: CallGraph,
    pub effects: Effects,
    nests: Vec<OnceLock<Nest>>,
    setters: OnceLock<Setters>,
}

impl Model {
    /// Without `entries`, they are `main`, or else every function that another program can call.
    pub fn new(project: Project, entries: &[String]) -> Result<Self, MissingEntry> {
        let aliasing = Aliasing::new(&project.typing);
        let roots = calls::roots(&project, entries)?;
        let pointers = PointsTo::new(&project, &aliasing, &roots);
        let calls = CallGraph::new(&project, &pointers, &roots);
        let effects = Effects::new(&project, &pointers, &calls);
        let nests = project.functions.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { project, aliasing, pointers, calls, effects, nests, setters: OnceLock::new() })
    }

    pub fn body(&self, function: FunctionId) -> Option<&Body> {
        self.project.functions[function].body.as_ref()
    }

    pub fn setters(&self) -> &Setters {
        self.setters.get_or_init(|| Setters::new(&self.project))
    }

    pub fn nest(&self, function: FunctionId) -> &Nest {
        self.nests[function].get_or_init(|| self.body(function).map(Nest::of).unwrap_or_default())
    }
}
