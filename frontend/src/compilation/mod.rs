//! One file of a project, read as its compiler reads it.

mod flags;
mod target;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use serde::{Deserialize, Serialize};
use target::Predefined;

use crate::error::{Error, Result};
use crate::preprocess::{Invocation, target_32_bits};
use crate::{Dialect, Source};

/// The checking variants of libc's functions, and its inline ones, would hide the calls that are
/// modelled. `-dD` keeps the macros, to tell which of them holds a loop.
const OWN_FLAGS: [&str; 7] = ["-E", "-dD", "-w", "-U_FORTIFY_SOURCE", "-D__NO_INLINE__", "-x", "c"];

/// A compiler, and those of its flags that choose the target.
type Target = (PathBuf, Vec<String>);

static PREDEFINED: Mutex<BTreeMap<Target, Arc<Predefined>>> = Mutex::new(BTreeMap::new());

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

    pub(crate) fn preprocess(
        &self,
        source: &Source,
        deadline: Option<Instant>,
        memory: Option<u64>,
    ) -> Result<(String, Dialect)> {
        if !self.directory.is_dir() {
            let message = format!("the folder {} does not exist", self.directory.display());
            return Err(Error::invalid(message, None));
        }
        let compiler = match self.compiler.components().count() {
            1 => self.compiler.clone(),
            _ => std::path::absolute(self.directory.join(&self.compiler))
                .unwrap_or_else(|_| self.compiler.clone()),
        };
        let compilers = [compiler.as_path()];
        let invocation =
            Invocation { compilers: &compilers, directory: &self.directory, deadline, memory };
        let flags = self.meaningful_flags();
        let predefined = predefined(&invocation, &flags, source)?;
        let dialect = predefined.dialect(&flags)?;

        let mut arguments: Vec<OsString> = flags.iter().map(Into::into).collect();
        let needs_stubs = predefined.has("__i386__") && predefined.has("__linux__");
        let _stubs = needs_stubs.then(|| target_32_bits(&mut arguments)).transpose()?;
        arguments.extend(OWN_FLAGS.map(Into::into));
        arguments.push(self.file_argument()?);
        Ok((invocation.run(&arguments, String::new(), source)?, dialect))
    }

    fn file_argument(&self) -> Result<OsString> {
        // gcc hands the base name on as an argument, where it would name a file of more flags.
        if self.file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@")) {
            return Err(Error::invalid(
                "a compiler takes a name with `@` for a file of flags",
                None,
            ));
        }
        Ok(match self.file.as_os_str().as_encoded_bytes() {
            [b'-' | b'@', ..] => PathBuf::from(".").join(&self.file).into(),
            _ => self.file.clone().into(),
        })
    }
}

fn predefined(
    invocation: &Invocation,
    flags: &[String],
    source: &Source,
) -> Result<Arc<Predefined>> {
    let flags: Vec<String> = flags.iter().filter(|f| flags::bears_on_target(f)).cloned().collect();
    let arguments = flags.iter().map(String::as_str).chain(["-E", "-dM", "-w", "-x", "c", "-"]);
    let arguments: Vec<OsString> = arguments.map(Into::into).collect();
    let target = (invocation.compilers[0].into(), flags);
    let mut known = PREDEFINED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(predefined) = known.get(&target) {
        return Ok(predefined.clone());
    }
    let predefined =
        Arc::new(Predefined::new(&invocation.run(&arguments, String::new(), source)?));
    known.insert(target, predefined.clone());
    Ok(predefined)
}
