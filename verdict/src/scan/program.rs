//! Reads the files of a project, and links them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use bwbv_frontend::{Compilation, Module, Parsed, SourceMap};
use bwbv_model::Model;
use bwbv_solver::{Budget, Solver};
use bwbv_task::project::Unread;
use bwbv_task::settings::{Settings, Stage};
use bwbv_task::stack::Deep;
use bwbv_task::{Control, Error, Result, supervise, workers};
use itertools::Itertools;

/// The files that have been read so far.
#[derive(Default)]
pub struct Units {
    pub compilations: Vec<Compilation>,
    maps: Vec<SourceMap>,
    modules: Vec<Module>,
    /// The sources and the user's headers.
    pub files: BTreeSet<PathBuf>,
}

pub struct Program {
    pub model: Deep<Model>,
    /// These have one item for each unit.
    pub compilations: Vec<Compilation>,
    pub maps: Vec<SourceMap>,
}

impl Units {
    /// Adds the files that can be read, and returns the others.
    pub fn read(&mut self, compilations: Vec<Compilation>, settings: &Settings) -> Vec<Unread> {
        let results =
            workers::each(Stage::Reading, compilations.clone(), settings, |one, control| {
                let memory =
                    control.limits.memory_mb.map(|megabytes| megabytes.saturating_mul(1 << 20));
                let (parsed, dialect) = Parsed::of_compilation(one, Some(control.deadline), memory)
                    .map_err(Error::from_frontend)?;
                let module = parsed.module(&dialect).map_err(Error::from_frontend)?;
                parsed.confirm(&module.claims).map_err(Error::from_frontend)?;
                Ok((module, parsed.map))
            });
        // A database may also hold tools for the machine that builds it.
        let models =
            results.iter().flatten().map(|(module, _)| module.pointer_bytes()).collect_vec();
        let share = |model: &_| models.iter().filter(|other| *other == model).count();
        let commonest = [2, 4, 8].into_iter().max_by_key(share);
        let linked = self.modules.first().map(Module::pointer_bytes).or(commonest);
        let mut unread = Vec::new();
        for (compilation, result) in compilations.into_iter().zip(results) {
            match result {
                Ok((module, _)) if Some(module.pointer_bytes()) != linked => {
                    let why = "its pointers have another size than those of the other files";
                    unread.push((compilation.path(), why.into()));
                }
                Ok((module, map)) => {
                    self.files.extend(map.user_files());
                    self.compilations.push(compilation);
                    self.modules.push(module);
                    self.maps.push(map);
                }
                // The lines after the first show the source.
                Err(error) => {
                    unread.push((compilation.path(), error.to_string().lines().take(1).collect()))
                }
            }
        }
        unread
    }

    pub fn link(
        self,
        is_complete: bool,
        entries: &[String],
        settings: &Settings,
    ) -> Result<Program> {
        let (Self { compilations, modules, maps, .. }, entries) = (self, entries.to_vec());
        settings.tell(Stage::Linking, 0, 1);
        let model = supervise(&settings.limits(Stage::Linking), move |_| {
            let project =
                bwbv_frontend::link(modules, is_complete).map_err(Error::from_frontend)?;
            let model = Model::new(project, &entries);
            model.map(Deep::new).map_err(|missing| Error::Input(missing.to_string()))
        })?;
        Ok(Program { model, compilations, maps })
    }
}

/// Runs `work` with a solver that keeps to the limits.
pub fn solving<T>(control: &Control, work: impl FnOnce(&mut Solver) -> T) -> T {
    let signal = control.signal();
    let budget = Budget::until(control.deadline, signal.clone());
    let work = || work(&mut Solver::new(bwbv_bwb::Mode::Full, budget));
    // Z3 knows the deadline. An interrupter costs a context, which many loops never need.
    if control.limits.memory_mb.is_some() { signal.interrupting(work) } else { work() }
}
