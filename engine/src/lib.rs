//! Gives the searches turns until a task has a verdict, and then finds what a reader needs beside
//! it: the run of a counterexample, and the ways in which a TRUE may mislead.
//!
//! Nothing here is trusted: only `bwbv_verdict` can make a verdict.

pub mod diagnosis;
pub mod doubts;
mod portfolio;
pub mod replay;
mod searches;
mod settle;
mod settled;
mod views;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use portfolio::Hindrance;
pub use settle::{Stuck, argue, settle};
pub use settled::Settled;

/// A panic is caught and reported where it happens, so a poisoned lock is no further news.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
