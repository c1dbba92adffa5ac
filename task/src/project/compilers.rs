//! Chooses the compiler whose preprocessor reads a file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::command::{Command, Name, split};
use crate::error::{Error, Result};

const DEFAULTS: [&str; 3] = ["gcc", "cc", "clang"];

pub struct Compilers {
    /// What the user asked for, in the place of any other.
    chosen: Option<Command>,
    installed: BTreeMap<PathBuf, bool>,
    pub warnings: BTreeSet<String>,
}

impl Compilers {
    /// `chosen` is a program, or a command such as `ccache gcc -m32`.
    pub fn new(chosen: Option<&str>, root: &Path) -> Result<Self> {
        let mut compilers =
            Self { chosen: None, installed: BTreeMap::new(), warnings: BTreeSet::new() };
        let Some(line) = chosen else { return Ok(compilers) };
        let words = if root.join(line).is_file() { Ok(vec![line.into()]) } else { split(line) };
        let command = words.map_err(String::from).and_then(|words| Command::parse(&words, root));
        let mut command = command.map_err(|why| Error::Input(format!("--cc: {why}")))?;
        command.compiler = compilers.find(&command.compiler, root).ok_or_else(|| {
            Error::Input(format!("the compiler {} is not installed", command.compiler))
        })?;
        compilers.chosen = Some(command);
        Ok(compilers)
    }

    /// For a file that no database lists.
    pub fn default_command(&mut self) -> Result<Command> {
        if let Some(Command { compiler, flags }) = &self.chosen {
            return Ok(Command { compiler: compiler.clone(), flags: flags.clone() });
        }
        let compiler = DEFAULTS.iter().find_map(|name| self.find(name, Path::new(".")));
        let missing = "no C preprocessor is installed: put gcc, cc or clang on the PATH";
        Ok(Command { compiler: compiler.ok_or(Error::Input(missing.into()))?, flags: Vec::new() })
    }

    /// A command that can be run here and means the same, or why there is none.
    pub fn adapt(
        &mut self,
        mut command: Command,
        directory: &Path,
    ) -> std::result::Result<Command, String> {
        let listed = command.compiler.clone();
        let name = Name::of(&listed);
        let is_native = name.as_ref().is_some_and(Name::is_native);
        if let Some(Command { compiler, flags }) = &self.chosen {
            if !is_native && Name::of(compiler).is_some_and(|name| name.is_native()) {
                command.flags.retain(|flag| !flag.starts_with("-m"));
                self.warnings.insert(format!(
                    "files for {listed} are read with {compiler} and without their -m flags, so types may have other sizes"
                ));
            }
            command.flags.extend_from_slice(flags);
            return Ok(Command { compiler: compiler.clone(), ..command });
        }
        if name.is_none() {
            return Err(format!(
                "{listed} is not known to be like gcc or clang; --cc names the compiler to run"
            ));
        }
        if let Some(compiler) = self.find(&listed, directory) {
            return Ok(Command { compiler, ..command });
        }
        let compiler = self.stand_in(&listed)?;
        self.warnings
            .insert(format!("{listed} is not installed, so its files are read with {compiler}"));
        Ok(Command { compiler, ..command })
    }

    /// A compiler on the `PATH` for the same machine. One for another would give types other sizes.
    pub fn stand_in(&mut self, program: &str) -> std::result::Result<String, String> {
        let bare = program.rsplit('/').next().unwrap_or_default();
        let is_native = Name::of(bare).is_some_and(|name| name.is_native());
        let mut names = [bare].into_iter().chain(DEFAULTS.into_iter().filter(|_| is_native));
        names
            .find_map(|name| self.find(name, Path::new(".")))
            .ok_or_else(|| format!("the compiler {program} is not installed; --cc names another"))
    }

    /// The program as it can be run from any folder, if it is installed.
    fn find(&mut self, program: &str, directory: &Path) -> Option<String> {
        let is_path = program.contains('/');
        let program = if is_path { directory.join(program) } else { program.into() };
        let is_installed = self.installed.entry(program.clone()).or_insert_with(|| {
            let folders = std::env::var_os("PATH").unwrap_or_default();
            match is_path {
                true => program.is_file(),
                false => {
                    std::env::split_paths(&folders).any(|folder| folder.join(&program).is_file())
                }
            }
        });
        is_installed.then(|| program.to_string_lossy().into_owned())
    }
}
