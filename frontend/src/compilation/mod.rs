//! One file of a project, read as its compiler reads it.

mod flags;
mod target;

use std::path::{Path, PathBuf};

pub(crate) use flags::bears_on_target;
use serde::{Deserialize, Serialize};
pub(crate) use target::dialect;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Compilation {
    /// Where the compiler runs. The other paths may be relative to it.
    pub directory: PathBuf,
    pub file: PathBuf,
    /// A path, or a name to look for on the `PATH`.
    pub compiler: PathBuf,
    /// Any flags. Only the [`Self::meaningful_flags`] reach the compiler.
    pub flags: Vec<String>,
}

impl Compilation {
    /// The flags that bear on meaning, each with its value joined to it.
    pub fn meaningful_flags(&self) -> Vec<String> {
        flags::meaningful(&self.flags)
    }

    /// The file's name in positions: absolute, and without links.
    pub fn path(&self) -> PathBuf {
        let path = self.directory.join(&self.file);
        path.canonicalize().unwrap_or(path)
    }

    /// The same compilation, run in another folder. `rename` is given each path in absolute form.
    pub fn with_paths(&self, directory: &Path, rename: impl Fn(PathBuf) -> PathBuf) -> Self {
        // A link to a file is kept, since headers are looked for beside the link.
        let absolute = |path: &Path| {
            let path = self.directory.join(path);
            let real = match (path.is_dir(), path.parent().zip(path.file_name())) {
                (false, Some((folder, name))) => folder.canonicalize().map(|real| real.join(name)),
                _ => path.canonicalize(),
            };
            rename(real.unwrap_or(path))
        };
        let flags = self.meaningful_flags().into_iter().map(|flag| {
            match flags::path_in(&flag, &self.directory) {
                Some((name, path)) => format!("{name}{}", absolute(path).display()),
                None => flag,
            }
        });
        Self {
            directory: directory.into(),
            file: absolute(&self.file),
            compiler: self.compiler.clone(),
            flags: flags.collect(),
        }
    }
}
