//! Settles a system by listing its states: exactly, or with the wide variables cut into ranges.
//!
//! Nothing here is trusted. A search whose budget runs out goes on when it is called again.

mod cuts;
mod game;
mod measures;
mod paths;
mod runs;
mod search;

pub use search::StateSearch;
