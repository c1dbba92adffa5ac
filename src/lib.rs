//! Proves or refutes termination, LTL properties and assertions of C programs that use bitwise
//! operators.
//!
//! ```
//! use bwbv::{Limits, Task, Verdict};
//!
//! let source = "int main(void) { unsigned x; while (x) x &= x - 1; }";
//! let task = Task::from_source("count.c", source)?;
//! let outcome = bwbv::prove(&task, &Limits::default())?;
//! assert_eq!(outcome.verdict(), Verdict::True);
//! assert!(outcome.report().contains("ranking function  x"));
//!
//! let certificate = outcome.certificate()?;
//! assert_eq!(bwbv::check(&task, &certificate, &Limits::default())?.verdict, Verdict::True);
//! # Ok::<(), bwbv::Error>(())
//! ```
//!
//! The library prints nothing and never exits. It runs the system's C preprocessor, and does its
//! work on threads of its own.

#![warn(missing_docs)]

mod outcome;
mod prove;
pub mod scan;

pub use bwbv_evidence::graph::{Stage, graph};
pub use bwbv_evidence::transform::transform;
pub use bwbv_task::{
    DataModel, Error, Globals, Integers, Limits, Progress, Property, Rules, Shard, Task,
};
pub use bwbv_verdict::Verdict;
pub use bwbv_verdict::stored::{Accepted, check};
pub use outcome::Outcome;
pub use prove::prove;
