//! Certificates as JSON, and the check of one against its program.

mod argument;

use std::path::PathBuf;

use argument::Argument;
use bwbv_certificate::{Rejection, terms};
use bwbv_frontend::{Compilation, Dialect, Environment};
use bwbv_solver::{Budget, Solver};
use bwbv_task::project::Project;
use bwbv_task::{
    Control, DataModel, Error, Globals, Integers, Limits, Property, Result, Rules, Task, VERSION,
    sha256, supervise,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Basis, Model, Question, Reading, Shown, Variant, Verdict, Verified};

const FORMAT: &str = "bwbv certificate";
/// Version 1 has the same fields, but speaks of a program in [`bwbv_frontend::Environment::Bare`].
const FORMAT_VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    producer: String,
    verdict: Verdict,
    source_sha256: String,
    property: Property,
    integers: Integers,
    data_model: DataModel,
    bwb: Rules,
    entry: String,
    include_dirs: Vec<PathBuf>,
    defines: Vec<String>,
    /// The hash of all files without their comments and their layout.
    code_sha256: Option<String>,
    #[serde(default)]
    globals: Globals,
    #[serde(default)]
    error_functions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    interrupts: Vec<String>,
    /// Whether each `//@ assert` is an assertion.
    #[serde(default)]
    annotations: bool,
    /// One for each file, if the user has chosen any.
    #[serde(default)]
    compilations: Vec<Command>,
    target: Option<Dialect>,
    /// The lines that the allocations are named by.
    #[serde(default)]
    allocations: Vec<usize>,
    system: Variant,
    /// None if the verdict comes from running the program.
    argument: Option<Argument>,
    terms: Vec<terms::Entry>,
    /// Shows damage that leaves the argument valid. The check does not rest on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Command {
    compiler: PathBuf,
    flags: Vec<String>,
}

fn code_hash(task: &Task) -> String {
    sha256(
        task.sources.iter().map(|source| source.code()).collect::<Vec<_>>().join("\0").as_bytes(),
    )
}

/// What a certificate has been found to show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Accepted {
    /// TRUE or FALSE.
    pub verdict: Verdict,
    /// The program, with the property and modes that the verdict is about: the certificate's own.
    pub task: Task,
    /// The functions that now have a model, but that this certificate, of format 1, takes for
    /// functions without a body. With the models, the verdict may differ.
    pub unmodelled: Vec<String>,
    /// Words for the sizes and signs of the types, such as `ILP32, char is unsigned`.
    pub target: String,
}

/// The hash of the other fields, written without spaces and with sorted keys.
pub fn checksum(mut file: Value) -> String {
    file.as_object_mut().map(|fields| fields.remove("checksum"));
    file.sort_all_objects();
    sha256(file.to_string().as_bytes())
}

pub fn write(verified: &Verified) -> Result<String> {
    let (task, mut table) = (&verified.model().task, terms::Table::default());
    let mut file = File {
        format: FORMAT.into(),
        version: FORMAT_VERSION,
        producer: format!("bwbv {VERSION}"),
        verdict: verified.verdict(),
        source_sha256: sha256(task.source().text.as_bytes()),
        property: task.property.clone(),
        integers: task.integers,
        data_model: task.data_model,
        bwb: task.rules,
        entry: task.entry.clone(),
        include_dirs: task.include_dirs.clone(),
        defines: task.defines.clone(),
        code_sha256: Some(code_hash(task)),
        globals: task.globals,
        error_functions: task.error_functions.clone(),
        interrupts: task.interrupts.clone(),
        annotations: verified.model().has_annotations,
        compilations: (task.compilations.iter())
            .map(|own| Command { compiler: own.compiler.clone(), flags: own.meaningful_flags() })
            .collect(),
        target: verified.model().parsed.dialect(),
        allocations: verified.model().dependence.allocation_lines.clone(),
        system: verified.variant(),
        argument: match verified.basis() {
            Basis::System { view, checked } => {
                Some(Argument::of(checked.certificate(), &view.system, &mut table))
            }
            Basis::Execution(_) => None,
        },
        terms: table.into_entries(),
        checksum: None,
    };
    let unwritable = |error: serde_json::Error| Error::NoEvidence(error.to_string());
    file.checksum = Some(checksum(serde_json::to_value(&file).map_err(unwritable)?));
    Ok(serde_json::to_string_pretty(&file).map_err(unwritable)? + "\n")
}

/// Checks a certificate against a task's program, with no search. The property and the modes are
/// the certificate's. A certificate that does not hold gives [`Error::Rejected`].
pub fn check(task: &Task, certificate: &str, limits: &Limits) -> Result<Accepted> {
    let (task, certificate) = (task.clone(), certificate.to_owned());
    supervise(limits, move |control| accept(task, &certificate, control))
}

fn parse(text: &str) -> std::result::Result<(File, String), String> {
    let damaged = |error: serde_json::Error| format!("the certificate is damaged: {error}");
    let value: Value = serde_json::from_str(text).map_err(damaged)?;
    if value["format"] != FORMAT {
        return Err("this is not a bwbv certificate".into());
    }
    if !(1..=FORMAT_VERSION).any(|version| value["version"] == version) {
        return Err(format!(
            "the certificate has format version {}, and bwbv {VERSION} reads versions 1 to {FORMAT_VERSION}",
            value["version"]
        ));
    }
    Ok((serde_json::from_str(text).map_err(damaged)?, checksum(value)))
}

fn accept(task: Task, text: &str, control: &Control) -> Result<Accepted> {
    let (file, checksum) = parse(text).map_err(Error::Rejected)?;
    let is_changed = file.checksum.as_ref().is_some_and(|stored| *stored != checksum);
    let changed = || {
        Error::Rejected(
            "the certificate was changed after it was written: its checksum is wrong".into(),
        )
    };
    let model = file
        .model(file.task(task)?, control)
        .map_err(|error| if is_changed { changed() } else { error })?;
    let verified = match &file.argument {
        Some(argument) => {
            let shown = file.check_argument(argument, &model, control)?;
            Verified::of_system(model, shown, control)?
        }
        None => {
            let executed = model.runner().settle(&mut control.budget(u64::MAX));
            let executed = executed.map_err(|_| control.passed_limit())?;
            let unsettled = || Error::Rejected("running the program does not settle it".into());
            Verified::of_execution(model, executed.ok_or_else(unsettled)?, control)?
        }
    };
    let model = verified.model();
    match verified.verdict() {
        verdict if verdict != file.verdict => Err(Error::Rejected(format!(
            "the certificate says {}, but its argument shows {verdict}",
            file.verdict
        ))),
        _ if is_changed => Err(changed()),
        verdict => Ok(Accepted {
            verdict,
            unmodelled: model
                .dependence
                .functions
                .iter()
                .filter(|_| model.is_of_format_1())
                .cloned()
                .collect(),
            target: model.parsed.dialect().map(|dialect| dialect.to_string()).unwrap_or_default(),
            task: model.task.clone(),
        }),
    }
}

impl File {
    /// The task's program, with the certificate's property, modes and compilers.
    fn task(&self, mut task: Task) -> Result<Task> {
        let is_same = match &self.code_sha256 {
            Some(hash) => *hash == code_hash(&task),
            None => {
                task.sources.len() == 1
                    && self.source_sha256 == sha256(task.source().text.as_bytes())
            }
        };
        if !is_same || ![0, task.sources.len()].contains(&self.compilations.len()) {
            let name = task.source().name();
            return Err(Error::Rejected(format!(
                "the certificate is for another program than {name}"
            )));
        }
        (task.property, task.integers, task.data_model) =
            (self.property.clone(), self.integers, self.data_model);
        (task.rules, task.globals) = (self.bwb, self.globals);
        (task.entry, task.defines) = (self.entry.clone(), self.defines.clone());
        task.error_functions.clone_from(&self.error_functions);
        task.interrupts.clone_from(&self.interrupts);
        task.include_dirs.extend_from_slice(&self.include_dirs);
        let mut project = Project::default();
        project.compiler.clone_from(&task.compiler);
        task.compilations.clear();
        for (source, Command { compiler, flags }) in task.sources.iter().zip(&self.compilations) {
            let (compiler, flags) = (project.compiler_for(compiler)?, flags.clone());
            task.compilations.push(Compilation {
                directory: ".".into(),
                file: source.path.clone(),
                compiler,
                flags,
            });
        }
        Ok(task)
    }

    fn model(&self, task: Task, control: &Control) -> Result<Model> {
        let mut reading = Reading::with(task, self.annotations, control)?;
        let (stored, actual) =
            (self.target.map(Dialect::meaning), reading.parsed.dialect().map(Dialect::meaning));
        if let Some((stored, actual)) =
            stored.zip(actual).filter(|(a, b)| a != b && !self.compilations.is_empty())
        {
            return Err(Error::Rejected(format!(
                "the certificate is for another target: it has {stored}, and this compiler has {actual}, or differs otherwise"
            )));
        }
        reading.request.allocation_lines.clone_from(&self.allocations);
        if self.version == 1 {
            reading.request.environment = Environment::Bare;
        }
        let model = match &self.argument {
            None => Question(reading).runnable(control).ok_or_else(|| {
                Error::Rejected("the program cannot be settled by running it".into())
            })?,
            Some(_) => Question(reading).model(None, control)?,
        };
        model.confirm(control)?;
        Ok(model)
    }

    fn check_argument(
        &self,
        argument: &Argument,
        model: &Model,
        control: &Control,
    ) -> Result<Shown> {
        let view = model.view(self.system, control)?.ok_or_else(|| {
            Error::Rejected("the program has no system of the certificate's kind".into())
        })?;
        let any_index = bwbv_cfg::Term::any_index();
        let variables = view.system.locations.iter().flat_map(|location| &location.variables);
        let certificate = terms::read(&self.terms, variables.chain([&any_index]))
            .and_then(|terms| argument.resolve(&view.system, &terms))
            .map_err(Error::Rejected)?;

        let signal = control.signal();
        let mut solver =
            Solver::new(model.task.rules.mode(), Budget::until(control.deadline, signal.clone()));
        signal.interrupting(|| view.check(certificate, &mut solver)).map_err(|rejection| {
            match rejection {
                Rejection::Exhausted(_) => control.passed_limit(),
                rejection => Error::Rejected(rejection.to_string()),
            }
        })
    }
}
