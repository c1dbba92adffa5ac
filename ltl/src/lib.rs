//! LTL formulas, their Büchi automata, and the product of an automaton with a program.
//!
//! This crate is trusted. It knows an atom only as its text, and as a term once it is lowered.

mod automaton;
mod formula;
mod parse;
mod product;
mod stutter;
mod syntax;
mod tableau;

pub use automaton::{Automaton, Edge, State};
pub use formula::{Formula, Property};
pub use parse::SyntaxError;
pub use product::product;
pub use stutter::{drop_repeated_states, observes_from};
pub use syntax::{Premise, Syntax};
pub use tableau::Cube;
