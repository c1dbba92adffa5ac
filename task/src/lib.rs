//! What is asked: a [`Task`] or a [`project::Project`], and the limits that work on it keeps to.
//!
//! This crate is trusted, since it decides which files, flags and property a verdict is about.

mod definition;
mod error;
pub mod json;
mod limits;
mod modes;
pub mod project;
mod property;
pub mod settings;
mod shard;
pub mod stack;
mod task;
mod watchdog;
pub mod workers;

pub use error::{Error, Result};
pub use limits::{Limits, Progress};
pub use modes::{DataModel, Globals, Integers, Rules};
pub use property::{Property, parse_formula};
use sha2::{Digest, Sha256};
pub use shard::Shard;
pub use task::Task;
pub use watchdog::{Control, supervise};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
