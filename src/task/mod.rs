//! What to verify: a program, a property and the modes.

mod definition;
mod modes;
mod property;

use std::path::{Path, PathBuf};

use bwbv_frontend::Source;
use definition::Definition;
pub use modes::{DataModel, Integers, Rules};
pub use property::{Property, parse_formula};

use crate::error::{Error, Result};

/// A program, a property, and the modes that give them their meaning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What is to be proved or refuted.
    pub property: Property,
    /// What signed arithmetic means.
    pub integers: Integers,
    /// The widths of `long` and of pointers.
    pub data_model: DataModel,
    /// What is known about bitwise operators.
    pub rules: Rules,
    /// The function to verify for all its arguments; `main` by default.
    pub entry: String,
    /// Where the preprocessor looks for headers.
    pub include_dirs: Vec<PathBuf>,
    /// Macros, each as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    pub(crate) source: Source,
    files: Vec<PathBuf>,
    expected: Option<bool>,
}

fn read_text(path: &Path) -> Result<Source> {
    Source::read(path).map_err(Error::from_frontend)
}

impl Task {
    fn new(source: Source) -> Self {
        Self {
            property: Property::default(),
            integers: Integers::default(),
            data_model: DataModel::default(),
            rules: Rules::default(),
            entry: "main".into(),
            include_dirs: Vec::new(),
            defines: Vec::new(),
            files: vec![source.path.clone()],
            expected: None,
            source,
        }
    }

    /// A task for C text. `name` is what reports call it, and headers are looked for beside it.
    /// The property is that of its `//@ ltl` comment, else termination.
    pub fn from_source(name: impl AsRef<Path>, text: &str) -> Result<Self> {
        Self::new(Source::decode(name.as_ref(), text.as_bytes()).map_err(Error::from_frontend)?)
            .annotated()
    }

    /// Reads a C file or a task definition (`.yml`). The property is the definition's first that
    /// bwbv checks, else that of the `//@ ltl` comment, else termination.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (mut task, entries) = Self::read_program(path)?;
        let mut result = None;
        for entry in entries {
            match task.read_property(path.with_file_name("").join(entry.property_file)) {
                Ok(()) => return Ok(Self { expected: entry.expected_verdict, ..task }),
                Err(other @ Error::OtherProperty(_)) => result = Some(Err(other)),
                Err(error) => return Err(error),
            }
        }
        result.unwrap_or_else(|| task.annotated())
    }

    /// As [`Self::read`], but for the given property, whatever the files say.
    pub fn read_for(path: impl AsRef<Path>, property: Property) -> Result<Self> {
        Ok(Self { property, ..Self::read_program(path.as_ref())?.0 })
    }

    fn read_program(path: &Path) -> Result<(Self, Vec<definition::Entry>)> {
        let text = read_text(path)?;
        if !path.extension().is_some_and(|extension| {
            extension.eq_ignore_ascii_case("yml") || extension.eq_ignore_ascii_case("yaml")
        }) {
            return Ok((Self::new(text), Vec::new()));
        }
        let definition = Definition::parse(&text)?;
        let mut task = Self::new(read_text(&definition.program(path)?)?);
        let options = definition.options.unwrap_or_default();
        (task.integers, task.data_model) = (options.integers, options.data_model);
        task.files.push(path.into());
        Ok((task, definition.properties.unwrap_or_default()))
    }

    fn annotated(mut self) -> Result<Self> {
        if let Some((formula, offset)) = self.source.ltl_annotation() {
            self.property = property::formula_in(&self.source, formula, offset)?;
        }
        Ok(self)
    }

    /// Takes the property and the entry function from a property file (`.prp`).
    pub fn read_property(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.files.push(path.as_ref().into());
        (self.property, self.entry) = property::parse_specification(&read_text(path.as_ref())?)?;
        Ok(())
    }

    /// Whether the task definition expects the property to hold. No verdict depends on this.
    pub fn expected(&self) -> Option<bool> {
        self.expected
    }

    /// The files that the task was read from, the program first.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}
