//! Gives every loop and every recursion of a C project a status.
//!
//! ```
//! use bwbv::scan::{Project, Settings, Status, scan};
//!
//! let folder = tempfile::tempdir()?;
//! let source = "void wait(unsigned n) { for (unsigned char i = 0; i < n; i++); }";
//! std::fs::write(folder.path().join("wait.c"), source)?;
//!
//! let mut project = Project::default();
//! project.paths.push(folder.path().into());
//! let scan = scan(&project, &Settings::default())?;
//! assert_eq!(scan.report.loops[0].status, Status::Hangs);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cache;
mod certificate;
mod describe;
mod json;
mod judge;
mod keys;
mod listing;
mod program;
mod project;
mod report;
mod run;
mod settings;
mod workers;

pub use certificate::{Accepted, check, is_certificate};
pub use project::Project;
pub use report::{
    Condition, FailOn, Hang, Kind, Location, Loop, Part, Report, Skipped, Status, Step,
};
pub use run::{Scan, Search, scan};
pub use settings::{Progress, Settings, Stage};

/// How the name of a file with a [`Hang::harness`] ends. A scan of a folder leaves such files out.
const HARNESS_SUFFIX: &str = ".hang.c";
