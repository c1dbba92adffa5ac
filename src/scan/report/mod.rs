//! What a scan found, as plain data, and the formats in which it is written.

mod baseline;
mod html;
mod merge;
mod sarif;
mod text;

use std::fmt;
use std::path::Path;

pub use baseline::fingerprints;
use serde::{Deserialize, Serialize};
pub use text::counted;

use super::{HARNESS_SUFFIX, json};
use crate::error::{Error, Result};
use crate::evidence::sha256;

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

/// A loop, or a cycle of calls.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Loop {
    /// Its keyword or label, or the use of the macro that holds it.
    pub location: Location,
    /// The function that it is in.
    pub function: String,
    /// Loop or recursion.
    pub kind: Kind,
    /// What is known of it.
    pub status: Status,
    /// What `ends-if` rests on.
    #[serde(default)]
    pub conditions: Vec<Condition>,
    /// Why it is `unknown`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The run that `hangs`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hang: Option<Hang>,
    /// It ends only in that no entry reaches it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unreached: bool,
    /// A remark for the reader.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Its first lines, from that of its location on.
    #[serde(default)]
    pub source: Vec<String>,
    /// Stays the same when lines move.
    #[serde(default)]
    pub fingerprint: String,
    /// For `hangs` and `unknown`, whether the baseline has it too; none without a baseline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub in_baseline: Option<bool>,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// Relative to the folder in which the scan ran, if it lies below it.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

/// What comes round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// `while`, `for`, `do` or `goto`.
    Loop,
    /// A cycle of calls.
    Recursion,
}

/// What is known of a loop. The weakest is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It ends in every run that is judged.
    Ends,
    /// The source gives it no way out.
    Endless,
    /// It ends under its conditions.
    EndsIf,
    /// None of the others is shown.
    Unknown,
    /// A call of an entry never leaves it.
    Hangs,
}

/// Something that a proof takes for granted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Condition {
    /// `separate`, `in-bounds`, `no-overflow`, `acyclic`, `state` or `environment`.
    pub kind: String,
    /// In the source's names.
    pub text: String,
}

/// A run that never leaves a loop.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Hang {
    /// The call of an entry, with what its buffers and streams hold.
    pub call: String,
    /// The way from the entry to the loop, and round it.
    pub path: Vec<Step>,
    /// C that makes the call.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harness: Option<String>,
}

/// A step of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Where it is taken.
    pub location: Location,
    /// The test or call there.
    pub text: String,
    /// It is part of what repeats.
    #[serde(default)]
    pub in_cycle: bool,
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
    pub shard: crate::Shard,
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

impl Status {
    /// In the order of the summary.
    const ALL: [Self; 5] = [Self::Ends, Self::EndsIf, Self::Endless, Self::Hangs, Self::Unknown];
}

impl Loop {
    /// The name that the file with its [`Hang::harness`] is meant to have.
    pub fn harness_name(&self) -> String {
        let stem = Path::new(&self.location.file).file_stem().unwrap_or_default();
        let words = format!("{}_{}_{}", stem.display(), self.location.line, self.function);
        let plain = words.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        // Other loops may share the line, and other files the name.
        let hash = sha256(format!("{} {}", self.location, self.fingerprint).as_bytes());
        format!("{}_{}{HARNESS_SUFFIX}", plain.take(200).collect::<String>(), &hash[..6])
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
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
        let counts = Status::ALL.map(|status| (status.to_string(), self.count(status)));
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
