//! From what the user names to the compilations that make up the program.

mod command;
mod compilers;
mod database;
mod selection;

use std::path::{Path, PathBuf};

use bwbv_frontend::Compilation;
pub use command::Name;
use command::{Command, with_response_files};
pub use compilers::Compilers;
use itertools::Itertools;
pub use selection::Selection;
use selection::unreadable;

use crate::error::{Error, Result};

/// How the name of a file with a hang's harness ends. A scan of a folder leaves such files out.
pub const HARNESS_SUFFIX: &str = ".hang.c";

/// What to scan. The default is the project in the working folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Project {
    /// C files and folders. With a database, they only say which loops to report.
    pub paths: Vec<PathBuf>,
    /// A `compile_commands.json`, or its folder. If there are no paths either, one is looked for in
    /// `.` and `build`.
    pub database: Option<PathBuf>,
    /// The compiler whose preprocessor reads every file, in the place of the database's.
    pub compiler: Option<String>,
    /// More flags for every file. Paths in them start at the working folder.
    pub flags: Vec<String>,
    /// The functions that may be called from outside. By default `main`, or else all that can be.
    pub entries: Vec<String>,
    /// Patterns of files and folders that are neither compiled nor reported.
    pub excluded: Vec<String>,
}

/// A file that is not read, and why.
pub type Unread = (PathBuf, String);

pub struct Plan {
    /// In a fixed order, and each once.
    pub compilations: Vec<Compilation>,
    /// For files that the user named and the database lacks, unless another file includes them.
    pub unlisted: Vec<Compilation>,
    pub unread: Vec<Unread>,
    pub warnings: Vec<String>,
    pub selection: Selection,
    pub database: Option<PathBuf>,
}

struct Planner {
    compilers: Compilers,
    /// The user's flags, with absolute paths.
    flags: Vec<String>,
    plan: Plan,
}

impl Project {
    /// The files that a scan compiles, and the database that lists them. Nothing is run.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let Plan { compilations, unlisted, unread, database, .. } = self.plan()?;
        let sources = compilations.iter().chain(&unlisted).map(Compilation::path);
        Ok(sources.chain(unread.into_iter().map(|(file, _)| file)).chain(database).collect())
    }

    #[doc(hidden)]
    pub fn plan(&self) -> Result<Plan> {
        let mut planner = Planner::new(self)?;
        let paths =
            self.paths.iter().map(|path| path.canonicalize().map_err(|e| unreadable(path, e)));
        let paths: Vec<PathBuf> = paths.try_collect()?;
        planner
            .plan
            .selection
            .bases
            .extend(paths.iter().filter_map(|path| path.parent().map(Into::into)));
        match self.find_database() {
            Some(database) => planner.add_database(database, paths)?,
            None if paths.is_empty() => {
                planner.add_paths(&[planner.plan.selection.root.clone()])?
            }
            None => planner.add_paths(&paths)?,
        }
        let Planner { mut plan, compilers, .. } = planner;
        plan.warnings.extend(compilers.warnings);
        plan.compilations.sort_by(|a, b| (&a.file, a).cmp(&(&b.file, b)));
        plan.compilations.dedup();
        if plan.compilations.is_empty() && plan.unlisted.is_empty() && plan.unread.is_empty() {
            let places =
                plan.database.iter().chain(&self.paths).map(|path| path.display()).join(", ");
            let places = if places.is_empty() { "this folder" } else { &places };
            let excluded = if self.excluded.is_empty() { "" } else { " that is not excluded" };
            return Err(Error::Input(format!("there is no C file in {places}{excluded}")));
        }
        Ok(plan)
    }

    /// How each of the paths is compiled, in their order, and some warnings.
    pub(crate) fn compilations_of_paths(&self) -> Result<(Vec<Compilation>, Vec<String>)> {
        let mut planner = Planner::new(self)?;
        if let Some(database) = self.find_database() {
            planner.add_database(database, Vec::new())?;
        }
        let mut all = Vec::new();
        for path in &self.paths {
            let (plan, real) = (&planner.plan, path.canonicalize().unwrap_or(path.clone()));
            let listed = plan.compilations.iter().find(|own| own.path() == real).cloned();
            let compilation = match (listed, &plan.database) {
                (Some(listed), _) => listed,
                (None, None) => {
                    let command = planner.compilers.default_command()?;
                    planner.compilation(&planner.plan.selection.root, path, command)
                }
                (None, Some(database)) => {
                    let why = plan.unread.iter().find(|(file, _)| *file == real);
                    let why = why
                        .map_or(format!("{} does not list it", database.display()), |own| {
                            own.1.clone()
                        });
                    return Err(Error::Input(format!("cannot read {}: {why}", path.display())));
                }
            };
            all.push(Compilation { directory: ".".into(), file: path.clone(), ..compilation });
        }
        Ok((all, planner.compilers.warnings.into_iter().collect()))
    }

    /// A certificate may come from anyone, so it chooses only among the compilers on the `PATH`.
    /// The project's own takes its place.
    #[doc(hidden)]
    pub fn compiler_for(&self, stored: &Path) -> Result<PathBuf> {
        let here = std::env::current_dir().unwrap_or_default();
        let mut compilers = Compilers::new(self.compiler.as_deref(), &here)?;
        let bare = stored.file_name().unwrap_or_default().to_string_lossy();
        match &self.compiler {
            Some(_) => Ok(compilers.default_command()?.compiler.into()),
            None if Name::of(&bare).is_some_and(|name| name.is_plain()) => {
                compilers.stand_in(&bare).map(Into::into).map_err(Error::Input)
            }
            None => Err(Error::Input(format!(
                "the certificate names {} as its compiler, which is not run; --cc names one",
                stored.display()
            ))),
        }
    }

    #[doc(hidden)]
    pub fn absolute_flags(&self, here: &Path) -> Result<Vec<String>> {
        let flags = with_response_files(self.flags.clone(), here).map_err(Error::Input)?;
        let own =
            Compilation { directory: here.into(), file: "".into(), compiler: "".into(), flags };
        Ok(own.with_paths(here, |path| path).flags)
    }

    fn find_database(&self) -> Option<PathBuf> {
        match &self.database {
            Some(folder) if folder.is_dir() => Some(folder.join(database::FILE_NAME)),
            Some(file) => Some(file.clone()),
            None if self.paths.is_empty() => usual_database(),
            None => None,
        }
    }
}

pub fn usual_database() -> Option<PathBuf> {
    let mut places = ["", "build"].iter().map(|folder| Path::new(folder).join(database::FILE_NAME));
    places.find(|path| path.exists())
}

impl Planner {
    fn new(project: &Project) -> Result<Self> {
        let selection = Selection::new(&project.excluded)?;
        let root = &selection.root;
        Ok(Self {
            compilers: Compilers::new(project.compiler.as_deref(), root)?,
            flags: project.absolute_flags(root)?,
            plan: Plan {
                compilations: Vec::new(),
                unlisted: Vec::new(),
                unread: Vec::new(),
                warnings: Vec::new(),
                selection,
                database: None,
            },
        })
    }

    /// With absolute paths, so that two entries that mean the same are equal.
    fn compilation(&self, directory: &Path, file: &Path, command: Command) -> Compilation {
        let Command { compiler, flags } = command;
        let (directory, file, compiler) = (directory.into(), file.into(), compiler.into());
        let listed = Compilation { directory, file, compiler, flags };
        let mut compilation = listed.with_paths(&self.plan.selection.root, |path| path);
        compilation.flags.extend_from_slice(&self.flags);
        compilation
    }

    fn add_database(&mut self, path: PathBuf, only: Vec<PathBuf>) -> Result<()> {
        let entries = database::read(&path)?;
        let folder = path.canonicalize().ok().and_then(|path| Some(path.parent()?.to_owned()));
        self.plan.selection.bases.extend(folder);
        self.plan.database = Some(path);
        let mut listed = Vec::new();
        for database::Entry { directory, file, words } in entries {
            let path = directory.join(&file);
            let path = path.canonicalize().unwrap_or(path);
            listed.push(path.clone());
            if self.plan.selection.excludes(&path) {
                continue;
            }
            let command = Command::parse(&words, &directory).and_then(|command| {
                match command.other_language(&directory.join(&file)) {
                    Some(language) => Err(not_c(&language)),
                    None => self.compilers.adapt(command, &directory),
                }
            });
            match command {
                Ok(command) => {
                    self.plan.compilations.push(self.compilation(&directory, &file, command))
                }
                Err(why) => self.plan.unread.push((path, why)),
            }
        }
        for file in only.iter().filter(|path| !path.is_dir() && !listed.contains(path)) {
            let compilation = self.by_default(file)?;
            self.plan.unlisted.extend(compilation);
        }
        self.plan.selection.only = only;
        Ok(())
    }

    fn add_paths(&mut self, paths: &[PathBuf]) -> Result<()> {
        let mut files = Vec::new();
        for path in paths {
            if path.is_dir() {
                self.plan
                    .selection
                    .find_sources(path, &mut files)
                    .map_err(|e| unreadable(path, e))?;
            } else {
                files.push(path.clone());
            }
        }
        for file in files.iter().unique_by(|file| file.canonicalize().unwrap_or((*file).clone())) {
            let compilation = self.by_default(file)?;
            self.plan.compilations.extend(compilation);
        }
        Ok(())
    }

    fn by_default(&mut self, file: &Path) -> Result<Option<Compilation>> {
        let command = self.compilers.default_command()?;
        let whole = Command { flags: Vec::new(), compiler: "cc".into() };
        Ok(match whole.other_language(file).filter(|_| !file.is_dir()) {
            _ if self.plan.selection.excludes(file) => None,
            Some(language) => {
                self.plan.unread.push((file.into(), not_c(&language)));
                None
            }
            None => Some(self.compilation(&self.plan.selection.root, file, command)),
        })
    }
}

fn not_c(language: &str) -> String {
    format!("it is {language}, not C")
}
