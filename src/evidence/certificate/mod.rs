//! Certificates as JSON, and the check of one against its program.

mod argument;

use std::path::PathBuf;

use argument::Argument;
use bwbv_certificate::{Rejection, terms};
use bwbv_solver::{Budget, Solver};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{VERSION, sha256};
use crate::engine::{Control, Model, Settled, Variant, supervise};
use crate::error::{Error, Result};
use crate::{DataModel, Integers, Limits, Property, Rules, Task, Verdict};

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
    system: Variant,
    argument: Argument,
    terms: Vec<terms::Entry>,
    /// Shows damage that leaves the argument valid. The check does not rest on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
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
}

/// The hash of the other fields, written without spaces and with sorted keys.
pub fn checksum(mut file: Value) -> String {
    file.as_object_mut().map(|fields| fields.remove("checksum"));
    file.sort_all_objects();
    sha256(file.to_string().as_bytes())
}

pub fn write(settled: &Settled) -> Result<String> {
    let (task, mut table) = (&settled.model.task, terms::Table::default());
    let mut file = File {
        format: FORMAT.into(),
        version: FORMAT_VERSION,
        producer: format!("bwbv {VERSION}"),
        verdict: Verdict::of(&settled.checked),
        source_sha256: sha256(task.source.text.as_bytes()),
        property: task.property.clone(),
        integers: task.integers,
        data_model: task.data_model,
        bwb: task.rules,
        entry: task.entry.clone(),
        include_dirs: task.include_dirs.clone(),
        defines: task.defines.clone(),
        system: settled.view.variant,
        argument: Argument::of(settled.checked.certificate(), &settled.view.system, &mut table),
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

fn accept(mut task: Task, text: &str, control: &Control) -> Result<Accepted> {
    let (file, checksum) = parse(text).map_err(Error::Rejected)?;
    if file.source_sha256 != sha256(task.source.text.as_bytes()) {
        return Err(Error::Rejected(format!(
            "the certificate is for another program than {}",
            task.source.name()
        )));
    }
    (task.property, task.integers, task.data_model, task.rules) =
        (file.property, file.integers, file.data_model, file.bwb);
    (task.entry, task.defines) = (file.entry, file.defines);
    task.include_dirs.extend(file.include_dirs);
    let is_changed = file.checksum.is_some_and(|stored| stored != checksum);
    let changed = || {
        Error::Rejected(
            "the certificate was changed after it was written: its checksum is wrong".into(),
        )
    };
    let model = Model::lowered(task, file.version == 1, control)
        .map_err(|error| if is_changed { changed() } else { error })?;
    let view = model.view(file.system, control)?.ok_or_else(|| {
        Error::Rejected("the program has no system of the certificate's kind".into())
    })?;
    let any_index = bwbv_cfg::Term::any_index();
    let variables = view.system.locations.iter().flat_map(|location| &location.variables);
    let certificate = terms::read(&file.terms, variables.chain([&any_index]))
        .and_then(|terms| file.argument.resolve(&view.system, &terms))
        .map_err(Error::Rejected)?;

    let signal = control.signal();
    let mut solver =
        Solver::new(model.task.rules.mode(), Budget::until(control.deadline, signal.clone()));
    let checked = signal
        .interrupting(|| certificate.check(&view.system, file.system.fidelity(), &mut solver))
        .map_err(|rejection| match rejection {
            Rejection::Exhausted(_) => control.passed_limit(),
            rejection => Error::Rejected(rejection.to_string()),
        })?;
    match Verdict::of(&checked) {
        verdict if verdict != file.verdict => Err(Error::Rejected(format!(
            "the certificate says {}, but its argument shows {verdict}",
            file.verdict
        ))),
        _ if is_changed => Err(changed()),
        verdict => Ok(Accepted { verdict, unmodelled: unmodelled(&model), task: model.task }),
    }
}

fn unmodelled(model: &Model) -> Vec<String> {
    model.dependence.functions.iter().filter(|_| model.format_1).cloned().collect()
}
