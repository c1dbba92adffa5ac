//! Bitwise branching: linear facts about bit-level operators.
//!
//! The method and its first 24 rules are from Liu, Le and Koskinen, "Source-Level Bitwise Branching
//! for Temporal Verification" (FMCAD 2021). This crate is trusted. A rule is one entry of data,
//! from which its use, its proof and its listing all come.

mod apply;
mod full;
mod obligations;
mod paper;
mod rule;

pub use apply::{Fact, Rewrite, facts, interpret, rewrite_program};
pub use obligations::Obligation;
pub use rule::{Application, Conclusion, Rule, Types};

/// Which rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Bit-level operators are uninterpreted functions.
    Off,
    /// The paper's rules, and no other bit-level reasoning.
    Paper,
    /// All rules, and the operators' exact meaning where they do not suffice.
    #[default]
    Full,
}

impl Mode {
    pub fn rules(self) -> impl Iterator<Item = &'static Rule> {
        let paper: &[Rule] = if self == Self::Off { &[] } else { &paper::RULES };
        let full: &[Rule] = if self == Self::Full { full::RULES } else { &[] };
        paper.iter().chain(full)
    }
}
