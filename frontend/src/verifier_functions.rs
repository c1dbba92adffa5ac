//! The names of the functions by which a program speaks to the verifier.

pub const STEP: &str = "__VERIFIER_ltl_step";
pub const NONDET: &str = "__VERIFIER_nondet";
pub const ERRORS: [&str; 2] = ["reach_error", "__VERIFIER_error"];
