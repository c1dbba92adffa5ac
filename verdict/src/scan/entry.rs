//! What is said of one loop, as plain data.

use std::fmt;
use std::path::Path;

use bwbv_task::project::HARNESS_SUFFIX;
use bwbv_task::sha256;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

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

impl Loop {
    /// Of two instances of one loop in the source, the weaker status counts.
    pub fn weakest(mut self, other: Self) -> Self {
        // An instance that is never run says nothing about one that is.
        let rank = |one: &Self| (one.status, !one.unreached);
        match rank(&self).cmp(&rank(&other)) {
            std::cmp::Ordering::Less => other,
            std::cmp::Ordering::Greater => self,
            std::cmp::Ordering::Equal => {
                self.conditions =
                    self.conditions.into_iter().chain(other.conditions).unique().collect();
                self
            }
        }
    }

    /// The same loop, of which nothing is known.
    #[doc(hidden)]
    pub fn unknown_since(&self, reason: String) -> Self {
        Self { status: Status::Unknown, reason: Some(reason), ..self.clone() }
    }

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
