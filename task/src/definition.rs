//! SV-COMP's task definitions.

use std::path::{Path, PathBuf};

use bwbv_frontend::{Position, Source};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::{DataModel, Integers};

#[derive(Deserialize)]
#[serde(untagged, expecting = "input_files must be a name or a list of names")]
enum Inputs {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
pub struct Entry {
    pub property_file: String,
    pub expected_verdict: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Options {
    language: Option<String>,
    pub data_model: DataModel,
    pub integers: Integers,
    pub interrupts: Vec<String>,
    #[serde(flatten)]
    pub unknown: std::collections::BTreeMap<String, serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
pub struct Definition {
    input_files: Inputs,
    pub properties: Option<Vec<Entry>>,
    pub options: Option<Options>,
}

impl Definition {
    pub fn parse(source: &Source) -> Result<Self> {
        let definition: Self = serde_saphyr::from_str(&source.text).map_err(|error| {
            let (line, column) = error
                .location()
                .map_or((1, 1), |at| (at.line().max(1) as usize, at.column().max(1) as usize));
            let text = source.text.lines().nth(line - 1).unwrap_or_default().into();
            let message = format!("this is no task definition: {}", error.without_snippet());
            Error::at(message, Position { file: source.name(), line, column, text })
        })?;
        match definition.options.as_ref().and_then(|options| options.language.as_ref()) {
            Some(language) if language != "C" => {
                Err(Error::Input(format!("{} is a task in {language}, not in C", source.name())))
            }
            _ => Ok(definition),
        }
    }

    /// The first file that `input_files` names, and the others. `path` is the definition's own.
    pub fn program(&self, path: &Path) -> Result<(PathBuf, Vec<PathBuf>)> {
        let names = match &self.input_files {
            Inputs::One(name) => std::slice::from_ref(name),
            Inputs::Many(names) => names,
        };
        let mut files = names.iter().flat_map(|name| matching(path, name));
        let first = files
            .next()
            .ok_or_else(|| Error::Input(format!("{} has no input file", path.display())))?;
        Ok((first, files.collect()))
    }
}

/// The files that a name or a glob in the definition at `path` stands for.
pub fn matching(path: &Path, name: &str) -> Vec<PathBuf> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let literal = folder.join(name);
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(name);
    let found: Vec<PathBuf> =
        glob::glob(&pattern.to_string_lossy()).into_iter().flatten().flatten().collect();
    if literal.exists() || found.is_empty() { vec![literal] } else { found }
}
