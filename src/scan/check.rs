//! The check of a scan's certificate, as a report.

use bwbv_task::Result;
use bwbv_verdict::scan::Confirmed;
use itertools::Itertools;

use super::{Project, Report, Settings, Skipped};

/// What the certificate of a scan has been found to show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Accepted {
    /// Every loop of the program. Those without evidence are `unknown`.
    pub report: Report,
    /// The files that were compiled.
    pub files: Vec<String>,
    /// The flags that any of them has.
    pub flags: Vec<String>,
    /// The entries that were named, if any were.
    pub entries: Vec<String>,
}

/// Checks a certificate against the project. Of `project`, the paths and the database say where it
/// is and what the certificate must cover, the compiler replaces the certificate's, and the flags
/// come before its own; all may be left out. A certificate that does not hold gives [`crate::Error::Rejected`].
pub fn check(project: &Project, certificate: &str, settings: &Settings) -> Result<Accepted> {
    let Confirmed { loops, compilations, skipped, entries } =
        bwbv_verdict::scan::check(project, certificate, settings)?;
    let skipped = skipped.iter().map(|path| {
        Skipped::new(path.display().to_string(), "the scan could not read it".into(), false)
    });
    let mut report = Report::default();
    (report.loops, report.skipped) = (loops, skipped.collect());
    Ok(Accepted {
        report,
        files: compilations.iter().map(|one| one.file.display().to_string()).unique().collect(),
        flags: compilations.iter().flat_map(|one| one.meaningful_flags()).unique().collect(),
        entries,
    })
}
