//! Facts that hold at each location, and what the searches for proofs and counterexamples share.
//!
//! Nothing here is trusted: a mistake can lose a verdict, but cannot make a wrong one.

mod accesses;
mod affine;
mod cases;
mod concrete;
mod conjectures;
mod element;
mod fixpoint;
mod houdini;
mod inference;
mod known;
mod literals;
mod polyhedron;
mod templates;

pub use accesses::{alternatives, is_instance};
pub use bwbv_search::table::strategies::Detail;
pub use concrete::{enabled, state_after};
pub use element::Element;
pub use houdini::Houdini;
pub use inference::Inference;
pub use known::Known;
pub use literals::{comparisons, is_over, is_over_state};
pub use polyhedron::{Linearizer, Polyhedron};
pub use templates::Templates;
