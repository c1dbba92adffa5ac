//! Which files belong to a scan, and what they are called in its report.

use std::path::{Path, PathBuf};

use glob::Pattern;

use super::HARNESS_SUFFIX;
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Selection {
    /// The working folder, without links.
    pub root: PathBuf,
    /// Only loops in these files and folders are reported; all, if there are none.
    pub only: Vec<PathBuf>,
    /// The folders from which a pattern may start, beside the root.
    pub bases: Vec<PathBuf>,
    excluded: Vec<Pattern>,
}

pub fn unreadable(path: &Path, error: std::io::Error) -> Error {
    Error::Input(format!("cannot read {}: {error}", path.display()))
}

impl Selection {
    pub fn new(excluded: &[String]) -> Result<Self> {
        let here = Path::new(".");
        let patterns = excluded.iter().map(|glob| {
            Pattern::new(glob.trim_start_matches("./").trim_end_matches('/'))
                .map_err(|error| Error::Input(format!("--exclude {glob}: {}", error.msg)))
        });
        Ok(Self {
            root: here.canonicalize().map_err(|error| unreadable(here, error))?,
            only: Vec::new(),
            bases: Vec::new(),
            excluded: patterns.collect::<Result<_>>()?,
        })
    }

    /// A pattern matches a file or a folder above it: by its absolute path, or by any tail of its
    /// path within the project.
    pub fn excludes(&self, file: &Path) -> bool {
        let bases = std::iter::once(&self.root).chain(&self.bases);
        let within = bases.filter_map(|base| file.strip_prefix(base).ok()).next().unwrap_or(file);
        let tails = within.ancestors().flat_map(|path| {
            (0..path.iter().count())
                .map(move |skipped| path.iter().skip(skipped).collect::<PathBuf>())
        });
        let matches = |pattern: &Pattern| match Path::new(pattern.as_str()) {
            spelled if spelled.is_absolute() => {
                file.ancestors().any(|path| pattern.matches_path(path))
            }
            // `*/tests/*` is meant to match `tests/a.c` too.
            _ => tails.clone().any(|tail| {
                pattern.matches_path(&tail) || pattern.matches_path(&Path::new(".").join(tail))
            }),
        };
        self.excluded.iter().any(matches)
    }

    pub fn reports(&self, file: &Path) -> bool {
        !self.excludes(file)
            && (self.only.is_empty() || self.only.iter().any(|path| file.starts_with(path)))
    }

    /// Relative to the root, for a file below it.
    pub fn name(&self, file: &Path) -> String {
        file.strip_prefix(&self.root).unwrap_or(file).display().to_string()
    }

    /// A message with its files named so.
    pub fn shorten(&self, message: &str) -> String {
        match self.root.parent() {
            Some(_) => message.replace(&format!("{}/", self.root.display()), ""),
            None => message.into(),
        }
    }

    /// Adds the C files below a folder, in an order that is the same on every machine.
    pub fn find_sources(&self, folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
        let mut entries: Vec<_> = folder.read_dir()?.collect::<std::io::Result<_>>()?;
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let (name, path) = (entry.file_name(), entry.path());
            // CMake leaves programs of its own, each with a `main`.
            if name.as_encoded_bytes().starts_with(b".")
                || name == "CMakeFiles"
                || self.excludes(&path)
            {
                continue;
            }
            // A link to a folder is not followed, since it may lead in a circle.
            if entry.file_type()?.is_dir() {
                if self.find_sources(&path, found).is_err() {
                    // It is then skipped, with the cause.
                    found.push(path);
                }
            } else if path.extension().is_some_and(|extension| extension == "c")
                && !name.as_encoded_bytes().ends_with(HARNESS_SUFFIX.as_bytes())
            {
                found.push(path);
            }
        }
        Ok(())
    }
}
