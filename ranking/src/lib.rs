//! Searches for proofs: ranking functions, and bounds on the length of runs.
//!
//! Nothing here is trusted. A search whose budget runs out goes on when it is called again.

mod attempt;
mod bounded;
mod cycles;
mod farkas;
mod features;
mod knowledge;
mod lexicographic;
mod measures;
mod path;
mod predicates;
mod prover;
mod selection;
mod synthesis;
mod universal;

pub use bounded::BoundSearch;
pub use bwbv_search::Obstacle;
pub use prover::Prover;
pub use universal::UniversalSearch;
