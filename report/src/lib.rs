//! Says what was found, in the source's names and lines: a task's [`verdict`], or the statuses of a
//! [`scan`].

pub mod scan;
pub mod verdict;
