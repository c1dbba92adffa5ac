//! Searches for counterexamples. Runs come from random inputs or from bounded model checking. One
//! that goes on for long is closed into a lasso or a recurrent set, or is accelerated.
//!
//! Nothing here is trusted. Each search keeps its progress when its budget runs out, and goes on
//! when it is called again, also after the checker has rejected what it found.

mod accelerate;
mod bounded;
mod buffers;
mod choices;
mod close;
mod compose;
mod dependence;
mod random;
mod recurrent;
mod run;

pub use bounded::BoundedSearch;
pub use random::RandomSearch;
pub use run::{Run, Visit};
