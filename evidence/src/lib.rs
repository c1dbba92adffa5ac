//! The files that bwbv writes for other tools: a verdict's evidence, and other forms of a task.

mod c_text;
pub mod graph;
pub mod harness;
pub mod smt2;
pub mod transform;
pub mod vcd;
pub mod witness;
