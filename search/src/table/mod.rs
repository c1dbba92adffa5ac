//! Every strategy, budget and limit of the searches, with its reason.
//!
//! Work is in the units of [`bwbv_solver::Budget`], of which a core does some millions a second. A
//! change here can lose a verdict or win one, but cannot make a wrong one. `docs/method.md` has
//! what each method and strategy wins.

pub mod limits;
pub mod methods;
pub mod strategies;
