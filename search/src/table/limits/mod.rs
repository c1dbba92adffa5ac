//! How far each search goes, by the crate that reads the limit.

pub mod engine;
pub mod finite;
pub mod invariant;
pub mod lasso;
pub mod ranking;
pub mod scan_hang;
pub mod scan_proof;
