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

mod engine;
mod error;
mod evidence;
mod graph;
mod limits;
mod outcome;
mod replay;
mod report;
pub mod scan;
mod shard;
mod task;
mod transform;

pub use engine::prove;
pub use error::Error;
pub use evidence::certificate::{Accepted, check};
pub use graph::{Stage, graph};
pub use limits::{Limits, Progress};
pub use outcome::{Outcome, Verdict};
pub use shard::Shard;
pub use task::{DataModel, Globals, Integers, Property, Rules, Task};
pub use transform::transform;
