//! Reads a `compile_commands.json`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::command::split;
use crate::error::{Error, Result};
use crate::json;

pub const FILE_NAME: &str = "compile_commands.json";

#[derive(Deserialize)]
#[serde(expecting = "an entry with `directory`, `file`, and `arguments` or `command`")]
struct Stored {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub struct Entry {
    /// Absolute.
    pub directory: PathBuf,
    pub file: PathBuf,
    pub words: Vec<String>,
}

/// A relative `directory` is taken to start at the database's folder.
pub fn read(path: &Path) -> Result<Vec<Entry>> {
    let damaged = |why: String| {
        Error::Input(format!("{} is not a valid compilation database: {why}", path.display()))
    };
    let stored: Vec<Stored> =
        serde_json::from_str(&json::read(path)?).map_err(|error| damaged(error.to_string()))?;
    let folder = std::path::absolute(path).map_err(|error| damaged(error.to_string()))?;
    let entries = stored.into_iter().zip(1..).map(|(entry, number)| {
        let words = match (entry.arguments, entry.command) {
            _ if entry.file.as_os_str().is_empty() => Err("`file` is empty"),
            (Some(words), _) if !words.is_empty() => Ok(words),
            (_, Some(line)) if !line.trim().is_empty() => split(&line),
            _ => Err("it has neither `arguments` nor `command`"),
        };
        Ok(Entry {
            words: words.map_err(|why| {
                damaged(format!("entry {number}, for {}: {why}", entry.file.display()))
            })?,
            directory: folder.with_file_name("").join(entry.directory),
            file: entry.file,
        })
    });
    entries.collect()
}
