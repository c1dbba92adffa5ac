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

mod check;
mod run;

pub use bwbv_report::scan::{FailOn, Part, Report, Skipped};
pub use bwbv_task::project::Project;
pub use bwbv_task::settings::{Progress, Settings, Stage};
pub use bwbv_verdict::scan::{Condition, Hang, Kind, Location, Loop, Status, Step, is_certificate};
pub use check::{Accepted, check};
pub use run::{Scan, Search, scan};
