//! The files in which a verdict's evidence leaves bwbv.

pub mod c_text;
pub mod certificate;
pub mod harness;
pub mod smt2;
pub mod vcd;
pub mod witness;

use sha2::{Digest, Sha256};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
