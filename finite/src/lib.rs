//! Settles a system by listing its states: exactly, or with the wide variables cut into ranges.
//! Where they are too many, decision diagrams may still prove it.
//!
//! Nothing here is trusted. A search whose budget runs out goes on when it is called again.

mod cuts;
mod game;
mod measures;
mod paths;
mod runs;
mod search;
mod symbolic;

pub use search::StateSearch;
pub use symbolic::SymbolicSearch;
