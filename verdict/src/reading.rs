//! A task's files, as its compiler reads them.

use std::sync::Arc;

use bwbv_frontend::{
    Arbitrary, Dependence, Environment, Meaning, Options, Parsed, Request, Translation,
};
use bwbv_task::{
    Control, DataModel, Error, Globals, Integers, Property, Result, Task, parse_formula,
};
use itertools::Itertools;

/// A change to one of these fields, other than `parsed`, asks another question of the same files.
#[derive(Clone)]
pub struct Reading {
    /// With the modes that the compiler has decided.
    pub task: Task,
    pub parsed: Arc<Parsed>,
    pub request: Request,
    pub formula: Option<bwbv_ltl::Property>,
    /// Whether each `//@ assert` has become a statement.
    pub has_annotations: bool,
}

pub fn formula_of(task: &Task) -> Result<Option<bwbv_ltl::Property>> {
    let Property::Ltl(text) = &task.property else { return Ok(None) };
    parse_formula("formula", text, 0, text.len()).map(Some)
}

fn options(task: &Task, formula: Option<&bwbv_ltl::Property>, control: &Control) -> Options {
    Options {
        integers: task.integers.for_frontend(),
        data_model: task.data_model.for_frontend(),
        entry: Some(task.entry.clone()),
        include_dirs: task.include_dirs.clone(),
        defines: task.defines.clone(),
        atoms: formula.map(|formula| formula.atoms.clone()),
        deadline: Some(control.deadline),
        memory: control.limits.memory_mb.map(|megabytes| megabytes.saturating_mul(1 << 20)),
        ..Options::default()
    }
}

pub(crate) fn failed(error: bwbv_frontend::Error, control: &Control) -> Error {
    match Error::from_frontend(error) {
        Error::Timeout(_) => control.passed_limit(),
        error => error,
    }
}

impl Reading {
    /// The `//@ assert` comments are read if they bear on the property and are all C.
    pub fn new(task: Task, control: &Control) -> Result<Self> {
        let annotations = task.sources.iter().flat_map(|source| source.annotations());
        let mut assertions = annotations.filter(|own| matches!(own.meaning, Meaning::Assertion(_)));
        if task.property == Property::Reachability && assertions.next().is_some() {
            let reading = Self::with(task.clone(), true, control);
            match reading
                .and_then(|own| own.translate(Environment::Execution, control).map(|_| own))
            {
                Err(Error::Input(_)) => {}
                Err(Error::Unsupported(_)) => return Self::with(task, true, control),
                result => return result,
            }
        }
        Self::with(task, false, control)
    }

    pub fn with(mut task: Task, has_annotations: bool, control: &Control) -> Result<Self> {
        control.tell(|| format!("reading {}", task.source().name()));
        let formula = formula_of(&task)?;
        task.find_compilations()?;
        let options = options(&task, formula.as_ref(), control);
        let parsed = Parsed::of_program(task.inputs(), has_annotations, &options);
        let parsed = Arc::new(parsed.map_err(|error| failed(error, control))?);
        if let Some(dialect) = parsed.dialect() {
            let is_narrow = dialect.machine.pointer.size < 8;
            task.data_model = if is_narrow { DataModel::Ilp32 } else { DataModel::Lp64 };
            if dialect.signed_wraps && task.integers == Integers::NoWrap {
                task.integers = Integers::Wrap;
            }
        }
        let mut request = Request::default();
        request.environment = Environment::Library;
        request.error_functions.clone_from(&task.error_functions);
        task.interrupts = task.interrupts.into_iter().unique().collect();
        request.interrupts.clone_from(&task.interrupts);
        if task.globals == Globals::Any {
            request.arbitrary = Arbitrary::Written;
        }
        Ok(Self { task, parsed, request, formula, has_annotations })
    }

    pub fn options(&self, control: &Control) -> Options {
        options(&self.task, self.formula.as_ref(), control)
    }

    pub fn translate(
        &self,
        environment: Environment,
        control: &Control,
    ) -> Result<(Translation, Dependence)> {
        let mut request = self.request.clone();
        request.environment = environment;
        self.parsed
            .translate_as(&request, &self.options(control))
            .map_err(|own| failed(own, control))
    }
}
