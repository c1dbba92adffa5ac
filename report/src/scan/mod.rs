//! What a scan found, as plain data, and the formats in which it is written.

mod baseline;
mod html;
mod merge;
mod sarif;
mod text;

use std::fmt;
use std::path::Path;

use bwbv_task::{Error, Result, json};
use bwbv_verdict::scan::{Location, Loop, Status};
use serde::{Deserialize, Serialize};
pub use text::counted;

/// What every status rests on, beside the conditions that it lists.
const ASSUMPTIONS: [&str; 2] = [
    "an invalid access does not corrupt other objects or other members",
    "unless the flags have -fno-strict-aliasing, a store through an incompatible type does not \
     change a cell, where the function shows no cast or union between them",
];

/// The status of each loop and recursion of a project.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an object with `loops`")]
#[non_exhaustive]
pub struct Report {
    /// In the order of their files and lines.
    pub loops: Vec<Loop>,
    /// The files that could not be read.
    #[serde(default)]
    pub skipped: Vec<Skipped>,
    /// What may make the statuses mislead.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The parts of a sharded scan that it holds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shards: Vec<Part>,
}

/// A file that could not be read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Named as in a [`Location`].
    pub file: String,
    /// The cause.
    pub reason: String,
    /// It is part of the program, but its loops were not asked for.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_paths: bool,
    /// Whether the baseline skipped it too; none without a baseline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub in_baseline: Option<bool>,
}

/// One shard of a scan.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// Which one.
    pub shard: bwbv_task::Shard,
    /// A hash of the list of loops that was divided.
    pub of: String,
}

/// What counts as a finding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum FailOn {
    /// A loop that hangs
    #[default]
    Hangs,
    /// Also an unknown loop, a skipped file or a missing shard
    Unknown,
}

/// In the order of the summary.
const STATUSES: [Status; 5] =
    [Status::Ends, Status::EndsIf, Status::Endless, Status::Hangs, Status::Unknown];

impl Skipped {
    #[doc(hidden)]
    pub fn new(file: String, reason: String, outside_paths: bool) -> Self {
        Self { file, reason, outside_paths, in_baseline: None }
    }
}

impl Part {
    #[doc(hidden)]
    pub fn new(shard: bwbv_task::Shard, of: String) -> Self {
        Self { shard, of }
    }
}

impl Report {
    /// Reads a file with what [`Self::json`] gave.
    pub fn read(path: &Path) -> Result<Self> {
        let text = json::read(path)?;
        let refuse = |why: &dyn fmt::Display| {
            Error::Input(format!("{} is not a report of `bwbv scan --json`: {why}", path.display()))
        };
        if text.trim_start().starts_with('[') {
            return Err(refuse(&"it is a list; a compilation database goes after -p"));
        }
        serde_json::from_str(&text).map_err(|error| refuse(&error))
    }

    /// One JSON object.
    pub fn json(&self) -> String {
        #[derive(Serialize)]
        struct Written<'a> {
            producer: String,
            #[serde(flatten)]
            report: &'a Report,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            missing_shards: Vec<String>,
            assumptions: [&'a str; 2],
            summary: serde_json::Map<String, serde_json::Value>,
        }
        let counts = STATUSES.map(|status| (status.to_string(), self.count(status)));
        let others = [("loops".into(), self.loops.len()), ("unreached".into(), self.unreached())];
        json::write(&Written {
            producer: format!("bwbv {}", env!("CARGO_PKG_VERSION")),
            report: self,
            missing_shards: self.missing_shards().iter().map(ToString::to_string).collect(),
            assumptions: ASSUMPTIONS,
            summary: counts.into_iter().chain(others).map(|(key, n)| (key, n.into())).collect(),
        })
    }

    /// How many loops have a status.
    pub fn count(&self, status: Status) -> usize {
        self.with(status).count()
    }

    /// Whether there is a finding that the baseline, if any, does not have.
    pub fn fails(&self, fail_on: FailOn) -> bool {
        let has_new = |status| self.with(status).any(|one| one.in_baseline != Some(true));
        let is_unjudged = |file: &Skipped| !file.outside_paths && file.in_baseline != Some(true);
        has_new(Status::Hangs)
            || fail_on == FailOn::Unknown
                && (has_new(Status::Unknown) || self.skipped.iter().any(is_unjudged))
    }

    fn with(&self, status: Status) -> impl Iterator<Item = &Loop> {
        self.loops.iter().filter(move |one| one.status == status)
    }

    fn unreached(&self) -> usize {
        self.loops.iter().filter(|one| one.unreached).count()
    }

    /// The stored warnings, and those that follow from the rest.
    fn all_warnings(&self) -> Vec<String> {
        self.warnings.iter().cloned().chain(self.shard_warnings()).collect()
    }
}
