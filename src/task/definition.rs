//! SV-COMP's task definitions.

use std::path::{Path, PathBuf};

use bwbv_frontend::{Position, Source};
use serde::Deserialize;

use super::{DataModel, Integers};
use crate::error::{Error, Result};

#[derive(Deserialize)]
#[serde(untagged, expecting = "input_files must be a name or a list of names")]
enum Inputs {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
pub struct Entry {
    pub property_file: PathBuf,
    pub expected_verdict: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Options {
    language: Option<String>,
    pub data_model: DataModel,
    pub integers: Integers,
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

    /// The one file that `input_files` names. `path` is the definition's own.
    pub fn program(&self, path: &Path) -> Result<PathBuf> {
        let names = match &self.input_files {
            Inputs::One(name) => std::slice::from_ref(name),
            Inputs::Many(names) => names,
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let matching = |name: &String| {
            let literal = folder.join(name);
            let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(name);
            let found: Vec<PathBuf> =
                glob::glob(&pattern.to_string_lossy()).into_iter().flatten().flatten().collect();
            if literal.exists() || found.is_empty() { vec![literal] } else { found }
        };
        let files: Vec<PathBuf> = names.iter().flat_map(matching).collect();
        let count = files.len();
        let [file] = files.try_into().map_err(|_| {
            Error::Input(format!(
                "{} has {count} input files, but bwbv verifies exactly one",
                path.display()
            ))
        })?;
        Ok(file)
    }
}
