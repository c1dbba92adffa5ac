//! The certificate of a scan: how its program is read, and the evidence for each loop.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use bwbv_certificate::cycle::Evidence;
use bwbv_frontend::Compilation;
use bwbv_task::project::{Plan, Project};
use bwbv_task::{Error, Result, sha256};
use serde::{Deserialize, Serialize};

use super::program::Units;
use super::{Condition, Kind, Location, Loop, Status};
use crate::stored::checksum;

const FORMAT: &str = "bwbv scan certificate";
/// A later version needs a reader of its own, beside this one's.
const FORMAT_VERSION: u64 = 1;

/// Paths below the root are relative to it, so that the project may move.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    format: String,
    version: u64,
    producer: String,
    /// Where the project was.
    pub(super) root: PathBuf,
    pub(super) has_database: bool,
    pub(super) compilations: Vec<Compilation>,
    pub(super) excluded: Vec<String>,
    /// If there are any, the program is incomplete.
    pub(super) skipped: BTreeSet<PathBuf>,
    pub(super) entries: Vec<String>,
    /// The SHA-256 of each source and of each header of the user's.
    pub(super) sources: BTreeMap<PathBuf, String>,
    pub(super) loops: Vec<Claim>,
    /// Shows damage that leaves the evidence valid. The check does not rest on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub(super) location: Location,
    function: String,
    pub(super) kind: Kind,
    pub(super) fingerprint: String,
    pub(super) status: Status,
    pub(super) conditions: Vec<Condition>,
    /// For each instance of the loop in the program. One that hangs is enough.
    pub(super) evidence: Vec<Option<Evidence>>,
}

/// The program that a certificate is about.
pub struct Subject {
    root: PathBuf,
    has_database: bool,
    compilations: Vec<Compilation>,
    excluded: Vec<String>,
    skipped: Vec<PathBuf>,
    entries: Vec<String>,
    pub files: BTreeSet<PathBuf>,
}

/// Whether a text, damaged or not, is meant to be the certificate of a scan.
pub fn is_certificate(text: &str) -> bool {
    match serde_json::from_str::<serde_json::Value>(text) {
        Ok(value) => value["format"] == FORMAT,
        Err(_) => text.contains(FORMAT),
    }
}

pub(super) fn hash_of(file: &Path) -> Result<String> {
    // Of the text, so that a checkout with other line ends is the same project.
    let source = bwbv_frontend::Source::read_as_compiled(file).map_err(Error::from_frontend)?;
    Ok(sha256(source.text.as_bytes()))
}

pub(super) fn within(root: &Path, path: &Path) -> PathBuf {
    match path.strip_prefix(root) {
        Ok(inner) if inner.as_os_str().is_empty() => ".".into(),
        Ok(inner) => inner.into(),
        Err(_) => path.into(),
    }
}

impl Subject {
    pub fn new(project: &Project, plan: &Plan, units: &Units) -> Self {
        let holds_all =
            |folder: &&Path| units.compilations.iter().all(|one| one.file.starts_with(folder));
        let here = &plan.selection.root;
        let database = plan.database.iter().filter_map(|path| path.canonicalize().ok()).next();
        let inside =
            database.or(units.compilations.first().map(|one| one.file.clone())).unwrap_or_default();
        let root = [here.as_path()].into_iter().chain(inside.ancestors().skip(1)).find(holds_all);
        Self {
            root: root.unwrap_or(here).into(),
            has_database: plan.database.is_some(),
            compilations: units.compilations.clone(),
            excluded: project.excluded.clone(),
            skipped: plan.unread.iter().map(|(file, _)| file.clone()).collect(),
            entries: project.entries.clone(),
            files: units.files.clone(),
        }
    }

    pub fn claim(&self, file: &Path, one: &Loop, evidence: Vec<Option<Evidence>>) -> Option<Claim> {
        (one.status != Status::Unknown).then(|| Claim {
            location: Location {
                file: within(&self.root, file).display().to_string(),
                ..one.location
            },
            function: one.function.clone(),
            kind: one.kind,
            fingerprint: one.fingerprint.clone(),
            status: one.status,
            conditions: one.conditions.clone(),
            evidence,
        })
    }

    pub fn certificate(&self, claims: &[Claim]) -> Result<String> {
        let relative = |path: &PathBuf| within(&self.root, path);
        let compilations = self.compilations.iter();
        let sources = self.files.iter().filter(|file| file.is_file());
        let mut file = File {
            format: FORMAT.into(),
            version: FORMAT_VERSION,
            producer: format!("bwbv {}", env!("CARGO_PKG_VERSION")),
            root: self.root.clone(),
            has_database: self.has_database,
            compilations: compilations
                .map(|one| one.with_paths(".".as_ref(), |path| relative(&path)))
                .collect(),
            excluded: self.excluded.clone(),
            skipped: self.skipped.iter().map(relative).collect(),
            entries: self.entries.clone(),
            sources: sources
                .map(|file| Ok((relative(file), hash_of(file)?)))
                .collect::<Result<_>>()?,
            loops: claims.to_vec(),
            checksum: None,
        };
        let unwritable = |error: serde_json::Error| Error::NoEvidence(error.to_string());
        file.checksum = Some(checksum(serde_json::to_value(&file).map_err(unwritable)?));
        Ok(bwbv_task::json::write(&file))
    }
}

impl File {
    pub(super) fn parse(text: &str) -> std::result::Result<Self, String> {
        let damaged = |error: serde_json::Error| format!("the certificate is damaged: {error}");
        let value: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
        if value["format"] != FORMAT {
            return Err("this is not the certificate of a scan".into());
        }
        if value["version"] != FORMAT_VERSION {
            return Err(format!(
                "the certificate has format version {}, and this bwbv reads version {FORMAT_VERSION}",
                value["version"]
            ));
        }
        let file: Self = serde_json::from_str(text).map_err(damaged)?;
        match &file.checksum {
            Some(stored) if *stored != checksum(value) => {
                Err("the certificate was changed after it was written: its checksum is wrong"
                    .into())
            }
            _ => Ok(file),
        }
    }
}
