//! Searches for the proofs and hangs of a project's loops. Nothing here is trusted.
