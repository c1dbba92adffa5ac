//! What all searches share: their interface, the scheduler that gives them turns, and the table of
//! their budgets and limits.
//!
//! Nothing here is trusted.

pub mod ablation;
mod interface;
mod schedule;
pub mod table;

pub use interface::{Obstacle, Search};
pub use schedule::{Order, Pace, Progress, Schedule, Turn};
