//! The trusted way from a task to the transition systems that certificates speak of.

use bwbv_bwb::{Mode, Rewrite, rewrite_program};
use bwbv_certificate::Fidelity;
use bwbv_cfg::{Ending, Program, Recursion, System, TooLarge};
use bwbv_frontend::{Dependence, Environment, Options, Parsed, SourceMap, Translation};
use bwbv_ltl::{Automaton, drop_repeated_states, observes_from, product};
use serde::{Deserialize, Serialize};

use super::Control;
use crate::error::{Error, Result};
use crate::task::parse_formula;
use crate::{Property, Task};

/// Which of a program's systems is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Variant {
    Exact,
    /// Recursive calls are summarised.
    Summaries,
    /// The runs with signed overflow are left out, and those with a mishap.
    NoOverflow,
    /// The runs in which the C library has a mishap, such as a short read, are left out.
    NoMishap,
    /// As `NoMishap`, and the entry function's pointers lead to separate objects.
    SeparateArguments,
}

impl Variant {
    pub fn fidelity(self) -> Fidelity {
        match self {
            Self::Exact => Fidelity::Exact,
            Self::Summaries => Fidelity::MoreRuns,
            Self::NoOverflow | Self::NoMishap | Self::SeparateArguments => Fidelity::FewerRuns,
        }
    }
}

/// A program, and the system whose accepting runs violate the property.
pub struct View {
    pub variant: Variant,
    pub program: Program,
    pub system: System,
    pub rewrites: Vec<Rewrite>,
}

pub struct Model {
    pub task: Task,
    pub map: SourceMap,
    pub translation: Translation,
    pub dependence: Dependence,
    /// The same for [`Variant::SeparateArguments`], if that applies.
    separate: Option<(Translation, Dependence)>,
    /// Whether the systems are those that a certificate of format 1 speaks of.
    pub format_1: bool,
    /// The formula, and the automaton of its negation.
    pub ltl: Option<(bwbv_ltl::Property, Automaton)>,
}

pub fn frontend_options(task: &Task, control: &Control) -> Options {
    Options {
        integers: task.integers.for_frontend(),
        data_model: task.data_model.for_frontend(),
        entry: Some(task.entry.clone()),
        include_dirs: task.include_dirs.clone(),
        defines: task.defines.clone(),
        deadline: Some(control.deadline),
        memory: control.limits.memory_mb.map(|megabytes| megabytes.saturating_mul(1 << 20)),
        ..Options::default()
    }
}

pub fn formula_of(task: &Task) -> Result<Option<bwbv_ltl::Property>> {
    let Property::Ltl(text) = &task.property else { return Ok(None) };
    parse_formula("formula", text, 0, text.len()).map(Some)
}

impl Model {
    pub fn new(task: Task, control: &Control) -> Result<Self> {
        Self::lowered(task, false, control)
    }

    pub fn lowered(task: Task, format_1: bool, control: &Control) -> Result<Self> {
        let formula = formula_of(&task)?;
        let options = Options {
            atoms: formula.as_ref().map(|formula| formula.atoms.clone()),
            ..frontend_options(&task, control)
        };
        let failed = |error| match Error::from_frontend(error) {
            Error::Timeout(_) => control.passed_limit(),
            error => error,
        };
        control.tell(|| format!("reading {}", task.source.name()));
        let parsed = Parsed::new(task.source.clone(), &options).map_err(failed)?;
        let environment = if format_1 { Environment::Bare } else { Environment::Library };
        let (translation, dependence) =
            parsed.translate_in(environment, &options).map_err(failed)?;
        let separate = (dependence.has_pointer_arguments && !format_1)
            .then(|| parsed.translate_in(Environment::SeparateArguments, &options).ok())
            .flatten();
        let with_automaton =
            |formula: bwbv_ltl::Property| match Automaton::of(&formula.formula.negated()) {
                Ok(automaton) => Ok((formula, automaton)),
                Err(TooLarge) => {
                    Err(Error::Unsupported("the formula's automaton is too large".into()))
                }
            };
        Ok(Self {
            ltl: formula.map(with_automaton).transpose()?,
            task,
            map: parsed.map,
            translation,
            dependence,
            separate,
            format_1,
        })
    }

    /// The program of a variant; none if the variant does not apply.
    pub fn program(&self, variant: Variant) -> Option<(Program, Vec<Rewrite>)> {
        let (Translation { unit, .. }, Dependence { mishaps, precision, .. }) = match variant {
            Variant::SeparateArguments => self.separate.as_ref().map(|(a, b)| (a, b))?,
            _ => (&self.translation, &self.dependence),
        };
        if variant == Variant::Summaries && unit.procedures.is_empty()
            || variant == Variant::NoMishap && mishaps.is_empty()
        {
            return None;
        }
        let recursion =
            if variant == Variant::Summaries { Recursion::Summaries } else { Recursion::Stack };
        let mut program = unit.lower_with(recursion, precision);
        if variant.fidelity() == Fidelity::FewerRuns && !mishaps.is_empty() {
            program = program.with_zeros(mishaps);
        }
        let rewrites = if self.task.rules.mode() == Mode::Full {
            rewrite_program(&mut program)
        } else {
            Vec::new()
        };
        if self.ltl.as_ref().is_some_and(|(property, _)| !property.formula.has_next()) {
            drop_repeated_states(&mut program);
        }
        match variant {
            // A skipped call would leave its states out of the trace.
            Variant::Summaries
                if unit
                    .procedures
                    .iter()
                    .any(|procedure| observes_from(&program, procedure.entry)) =>
            {
                None
            }
            Variant::NoOverflow => Some((program.without_overflow(), rewrites)),
            _ => Some((program, rewrites)),
        }
    }

    pub fn view(&self, variant: Variant, control: &Control) -> Result<Option<View>> {
        self.view_with(variant, control, |steps| match &self.ltl {
            Some((_, automaton)) => {
                product(&steps.with_constants_folded(), automaton, &|| control.is_stopped())
            }
            None if self.task.property == Property::Reachability => {
                Ok(steps.accepting(Ending::Reachability))
            }
            None => Ok(steps.accepting(Ending::Termination)),
        })
    }

    /// The view in which every run that no assumption discards is a violation.
    pub fn view_of_any_run(&self, variant: Variant, control: &Control) -> Result<Option<View>> {
        self.view_with(variant, control, |mut steps| {
            steps.transitions.iter_mut().for_each(|step| step.accepting = true);
            Ok(steps)
        })
    }

    fn view_with(
        &self,
        variant: Variant,
        control: &Control,
        mark: impl FnOnce(System) -> std::result::Result<System, TooLarge>,
    ) -> Result<Option<View>> {
        let Some((program, rewrites)) = self.program(variant) else { return Ok(None) };
        let system = System::of(&program, &|| control.is_stopped())
            .and_then(mark)
            .map_err(|TooLarge| control.passed_limit())?;
        let mut system = system.simplified();
        if !self.format_1 && self.task.rules.mode() == Mode::Full {
            system = system.with_tables_as_ranges();
        }
        system.atoms.clone_from(&program.atoms);
        Ok(Some(View { variant, program, system, rewrites }))
    }
}
