//! What to verify: a program, a property and the modes.

use std::path::{Path, PathBuf};

use bwbv_frontend::{Compilation, Input, Source};

use crate::definition::{self, Definition};
use crate::project::Project;
use crate::{DataModel, Error, Globals, Integers, Property, Result, Rules, property};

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
    /// What the globals hold at the start.
    pub globals: Globals,
    /// The compiler that decides what the files mean. If neither this nor a database nor a flag is
    /// given, they mean what they do to gcc on x86.
    pub compiler: Option<String>,
    /// Flags for the compiler. Only those that bear on meaning are kept.
    pub flags: Vec<String>,
    /// A `compile_commands.json` that has the compiler and the flags of each file.
    pub database: Option<PathBuf>,
    /// The functions whose call is the error, if only some are.
    pub error_functions: Vec<String>,
    /// The interrupt handlers, each a `void f(void)`.
    pub interrupts: Vec<String>,
    /// Never empty.
    #[doc(hidden)]
    pub sources: Vec<Source>,
    /// One for each source, once they are found; or none.
    #[doc(hidden)]
    pub compilations: Vec<Compilation>,
    #[doc(hidden)]
    pub warnings: Vec<String>,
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
            globals: Globals::default(),
            compiler: None,
            flags: Vec::new(),
            database: None,
            error_functions: Vec::new(),
            interrupts: Vec::new(),
            sources: vec![source],
            compilations: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Reads another C file, which is linked with the others.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let real = |path: &Path| path.canonicalize().unwrap_or(path.into());
        if !self.sources.iter().any(|source| real(&source.path) == real(path.as_ref())) {
            self.sources.push(read_text(path.as_ref())?);
            self.files.insert(self.sources.len() - 1, path.as_ref().into());
        }
        Ok(())
    }

    /// The first file.
    #[doc(hidden)]
    pub fn source(&self) -> &Source {
        &self.sources[0]
    }

    #[doc(hidden)]
    pub fn find_compilations(&mut self) -> Result<()> {
        let is_usual = self.compiler.is_none() && self.database.is_none() && self.flags.is_empty();
        if !is_usual && self.compilations.is_empty() {
            let mut project = Project::default();
            (project.compiler, project.database) = (self.compiler.clone(), self.database.clone());
            project.flags.clone_from(&self.flags);
            project.paths = self.sources.iter().map(|source| source.path.clone()).collect();
            let (compilations, warnings) = project.compilations_of_paths()?;
            self.compilations = compilations;
            self.warnings.extend(warnings);
        }
        Ok(())
    }

    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<Input> {
        let sources = self.sources.iter().cloned().enumerate();
        sources.map(|(index, source)| (source, self.compilations.get(index).cloned())).collect()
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
        let files = entries.into_iter().flat_map(|entry| {
            let files = definition::matching(path, &entry.property_file);
            files.into_iter().map(move |file| (file, entry.expected_verdict))
        });
        for (file, expected) in files {
            match task.read_property(file) {
                Ok(()) => return Ok(Self { expected, ..task }),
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
        let (first, others) = definition.program(path)?;
        let mut task = Self::new(read_text(&first)?);
        others.iter().try_for_each(|file| task.add_file(file))?;
        let options = definition.options.unwrap_or_default();
        let unknown = options.unknown.keys();
        task.warnings = unknown
            .map(|name| {
                format!("{}: the option {name} is not known, and is ignored", path.display())
            })
            .collect();
        (task.integers, task.data_model) = (options.integers, options.data_model);
        task.interrupts = options.interrupts;
        task.files.push(path.into());
        Ok((task, definition.properties.unwrap_or_default()))
    }

    fn annotated(mut self) -> Result<Self> {
        if let Some((formula, offset)) = self.source().ltl_annotation() {
            self.property = property::formula_in(self.source(), formula, offset)?;
        }
        Ok(self)
    }

    /// Takes the property and the entry function from a property file (`.prp`).
    pub fn read_property(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.files.push(path.as_ref().into());
        (self.property, self.entry, self.error_functions) =
            property::parse_specification(&read_text(path.as_ref())?)?;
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
