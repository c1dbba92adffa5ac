//! Finds the project that a certificate is about, which may have moved, and its compiler.

use std::path::{Path, PathBuf};

use bwbv_frontend::Compilation;
use bwbv_task::project::Project;
use bwbv_task::{Error, Result};
use itertools::Itertools;

use super::stored::{File, hash_of, within};

impl File {
    /// The folder that has the most of its sources: at or above what the user names, or else here or
    /// where it was.
    pub fn find_root(&self, project: &Project) -> Result<PathBuf> {
        let named = project.paths.iter().chain(&project.database).map(|path| {
            path.canonicalize()
                .map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))
        });
        let mut starts: Vec<PathBuf> = named.try_collect()?;
        let is_named = !starts.is_empty();
        starts.extend(Path::new(".").canonicalize().ok().filter(|_| !is_named));
        let folders = starts.iter().flat_map(|start| start.ancestors());
        let folders = folders.chain((!is_named).then_some(self.root.as_path())).unique();
        let present = |root: &Path| {
            let files = self.sources.keys().filter(|file| file.is_relative());
            files.filter(|file| root.join(file).is_file()).count()
        };
        let root = folders.min_by_key(|root| std::cmp::Reverse(present(root)));
        root.filter(|root| present(root) > 0).map(Into::into).ok_or_else(|| {
            Error::Rejected(
                "the certificate is for another project: none of its files is here".into(),
            )
        })
    }

    pub fn compare_sources(&self, root: &Path) -> Result<()> {
        self.sources.iter().try_for_each(|(file, stored)| {
            let why = match hash_of(&root.join(file)) {
                Ok(hash) if hash == *stored => return Ok(()),
                Ok(_) => "has changed",
                Err(_) => "is missing",
            };
            Err(Error::Rejected(format!(
                "the certificate is for another program: {} {why}",
                file.display()
            )))
        })
    }

    /// The certificate's compilations, which must cover those of what the user names.
    pub fn compilations_at(&self, root: &Path, project: &Project) -> Result<Vec<Compilation>> {
        let stored = self.compilations.iter().map(|one| {
            Compilation { directory: root.into(), ..one.clone() }.with_paths(root, |path| path)
        });
        let mut stored = stored.collect_vec();
        let expected = self.expected(project)?;
        let covers = |one: &Compilation, own: &Compilation| {
            one.file == own.file && one.flags.starts_with(&own.flags)
        };
        for own in &expected {
            let file = within(root, &own.path());
            let is_included = project.database.is_none() && self.sources.contains_key(&file);
            if !(is_included
                || self.skipped.contains(&file)
                || stored.iter().any(|one| covers(one, own)))
            {
                let how = if self.sources.contains_key(&file) {
                    "has other flags"
                } else {
                    "is not part of it"
                };
                let file = file.display();
                return Err(Error::Rejected(format!(
                    "the certificate is for another program: {file} {how}"
                )));
            }
        }
        let here = std::env::current_dir().unwrap_or_default();
        let first_flags = project.absolute_flags(&here)?;
        for one in &mut stored {
            let listed = expected.iter().find(|own| project.database.is_some() && covers(one, own));
            one.compiler = listed.map_or_else(
                || project.compiler_for(&one.compiler),
                |own| Ok(own.compiler.clone()),
            )?;
            one.flags.splice(0..0, first_flags.iter().cloned());
        }
        Ok(stored)
    }

    fn expected(&self, project: &Project) -> Result<Vec<Compilation>> {
        let mut named = project.clone();
        (named.excluded, named.flags) = (self.excluded.clone(), Vec::new());
        if self.has_database || project.database.is_some() {
            // A folder may hold files that are not built.
            named.paths.retain(|path| !path.is_dir());
        }
        if named.paths.is_empty() && named.database.is_none() {
            return Ok(Vec::new());
        }
        Ok(named.plan()?.compilations)
    }
}
