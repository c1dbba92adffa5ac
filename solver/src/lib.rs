//! Decides formulas over terms, with Z3. The only crate that names `z3`.
//!
//! This crate is trusted. Every call has a limit, and `unknown` is never read as `unsat`.
//! Z3's context belongs to the thread, so nothing here can be sent to another but a [`Cancel`].

mod bitvector;
mod bounds;
mod budget;
mod decide;
mod diamonds;
mod errors;
mod integer;
mod linear_program;
mod numerals;
mod session;
mod shallow;
mod start;

pub use bounds::implied_ranges;
pub use budget::{Budget, Cancel, Exhausted};
pub use decide::{Answer, Reason, Solver};
pub use linear_program::{Constraint, LinearProgram, Relation, Solution, Unknown};
pub use start::prepare_thread;

/// The version of the linked library.
pub fn z3_version() -> String {
    z3::full_version().into()
}
