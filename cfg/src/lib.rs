//! Terms, the program graph, its interpreter, and the passes that turn it into a transition system.
//!
//! This crate is trusted. It uses no solver and does no I/O.

mod congruence;
mod eval;
pub mod execution;
mod int_type;
mod interpreter;
pub mod interrupts;
mod interval;
pub mod memory;
mod program;
pub mod project;
mod recursion;
mod system;
mod term;
mod unit;

pub use congruence::Congruence;
pub use dashu_int::IBig as Int;
pub use eval::{ArrayValue, Evaluator, Valuation, Value};
pub use int_type::{IntType, ceil_div, floor_div, floor_mod, gcd, log2_exact, power_of_two};
pub use interpreter::{Interpreter, Stop};
pub use interval::Interval;
pub use program::{Action, Edge, Graph, InputOrigin, Inputs, LoopHead, Note, Point, Program, Span};
pub use recursion::Recursion;
pub use system::{
    Ending, Instances, Location, LocationId, Observation, Place, Reached, Site, State, System,
    TooLarge, Transition, Unrolling,
};
pub use term::{BitKind, BitOp, Linear, Node, Op, Rewriter, Role, Sort, Term, Variable};
pub use unit::{Escapes, Operation, Procedure, Unit};

/// A map that iterates in insertion order, so that results are the same on every run.
pub type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in insertion order.
pub type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
