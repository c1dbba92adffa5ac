//! From a task to the transition systems that certificates speak of.

use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use bwbv_bwb::{Mode, Rewrite, rewrite_program};
use bwbv_certificate::Fidelity;
use bwbv_certificate::execution::Runner;
use bwbv_cfg::memory::{NULL, Storage};
use bwbv_cfg::{Ending, Program, Recursion, System, Term, TooLarge};
use bwbv_frontend::{Dependence, Environment, Translation};
use bwbv_ltl::{Automaton, drop_repeated_states, observes_from, product};
use bwbv_task::{Control, Error, Property, Result};
use itertools::Itertools;

use crate::question::Stamp;
use crate::reading::{Reading, failed};
use crate::{Run, Variant, View};

pub struct Model {
    pub reading: Reading,
    pub translation: Translation,
    pub dependence: Dependence,
    /// The same for separate arguments, if the entry function has pointers.
    separate: Option<(Translation, Dependence)>,
    /// Of the formula's negation.
    pub automaton: Option<Automaton>,
    stamp: Stamp,
    confirmed: OnceLock<Result<()>>,
}

impl Deref for Model {
    type Target = Reading;

    fn deref(&self) -> &Reading {
        &self.reading
    }
}

impl Model {
    pub fn new(reading: Reading, control: &Control) -> Result<Self> {
        let environment = reading.request.environment;
        let (translation, dependence) = reading.translate(environment, control)?;
        let separate = (dependence.has_pointer_arguments && environment == Environment::Library)
            .then(|| reading.translate(Environment::SeparateArguments, control).ok())
            .flatten();
        let automaton = reading.formula.as_ref().map(|own| Automaton::of(&own.formula.negated()));
        let too_large =
            |TooLarge| Error::Unsupported("the formula's automaton is too large".into());
        let automaton = automaton.transpose().map_err(too_large)?;
        let confirmed = OnceLock::new();
        Ok(Self { reading, translation, dependence, separate, automaton, stamp: None, confirmed })
    }

    pub(crate) fn stamped(self) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { stamp: Some(NEXT.fetch_add(1, Ordering::Relaxed)), ..self }
    }

    pub(crate) fn owns(&self, stamp: Stamp) -> bool {
        stamp.is_some() && stamp == self.stamp
    }

    /// Has the compiler confirm what the translation rests on.
    pub fn confirm(&self, control: &Control) -> Result<()> {
        let confirm =
            || self.parsed.confirm(&self.dependence.claims).map_err(|own| failed(own, control));
        self.confirmed.get_or_init(confirm).clone()
    }

    /// The model that [`Self::runner`] needs; none if running cannot settle the task.
    pub fn for_execution(mut reading: Reading, control: &Control) -> Option<Self> {
        reading.request.environment = Environment::Execution;
        let applies = reading.formula.is_none()
            && reading.task.interrupts.is_empty()
            && reading.task.rules.mode() == Mode::Full;
        applies.then(|| Self::new(reading, control).ok())?
    }

    pub fn runner(&self) -> Run<'_> {
        let runner = Runner::new(&self.translation.unit, &self.dependence.precision, self.ending());
        Run { runner, stamp: self.stamp }
    }

    fn ending(&self) -> Ending {
        match self.task.property {
            Property::Reachability => Ending::Reachability,
            _ => Ending::Termination,
        }
    }

    /// An error counts at once, whatever the run does later.
    fn needs_fairness(&self) -> bool {
        !self.task.interrupts.is_empty() && self.task.property != Property::Reachability
    }

    /// Whether the systems are those that a certificate of format 1 speaks of.
    pub fn is_of_format_1(&self) -> bool {
        self.request.environment == Environment::Bare
    }

    /// Another program, whose runs go on after an access beyond an object.
    pub fn ignoring_bounds(mut self) -> Self {
        let separate = self.separate.as_mut().map(|(_, dependence)| dependence);
        separate
            .into_iter()
            .chain([&mut self.dependence])
            .for_each(|own| own.precision.ignores_bounds = true);
        Self { stamp: None, ..self }
    }

    pub fn translation_for(&self, variant: Variant) -> Option<(&Translation, &Dependence)> {
        match variant {
            Variant::SeparateArguments | Variant::DisjointArguments => {
                self.separate.as_ref().map(|(a, b)| (a, b))
            }
            _ => Some((&self.translation, &self.dependence)),
        }
    }

    /// That no two arguments point to nearly the same place, and none to a global.
    pub fn disjointness(&self, variant: Variant) -> Option<Term> {
        let (Translation { unit, .. }, dependence) = self.translation_for(variant)?;
        let distance = Term::int((unit.largest_offset >> 8).min(1 << 24));
        let pointers = dependence.parameters.iter().filter(|own| own.ty.is_some());
        let pointers =
            pointers.filter_map(|own| own.variables.iter().collect_tuple::<(_, _)>()).collect_vec();
        let apart = pointers.iter().tuple_combinations().map(|(a, b)| {
            let is_same = a.0.equals(b.0).and(&a.0.above(&Term::int(NULL)));
            is_same.implies(&(a.1 - b.1).abs().at_least(&distance))
        });
        let globals =
            unit.objects.iter().positions(|own| matches!(own.storage, Storage::Static { .. }));
        let elsewhere =
            globals.cartesian_product(&pointers).map(|(global, own)| !&own.0.is(global));
        Some(Term::all(apart.chain(elsewhere)))
    }

    /// The program of a variant; none if the variant does not apply.
    pub fn program(&self, variant: Variant) -> Option<(Program, Vec<Rewrite>)> {
        let (Translation { unit, .. }, Dependence { mishaps, precision, entry, .. }) =
            self.translation_for(variant)?;
        // A skipped call would hide the handlers that start in it.
        let has_no_summaries = unit.procedures.is_empty() || self.needs_fairness();
        if variant == Variant::Summaries && has_no_summaries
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
        if variant == Variant::DisjointArguments {
            program = program.assuming_at(entry.1, self.disjointness(variant)?);
        }
        let rewrites = if self.task.rules.mode() == Mode::Full {
            rewrite_program(&mut program)
        } else {
            Vec::new()
        };
        if self.formula.as_ref().is_some_and(|property| !property.formula.has_next()) {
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

    /// The view for the task's property; none if the variant does not apply.
    pub fn view(&self, variant: Variant, control: &Control) -> Result<Option<Arc<View>>> {
        let view = self.view_with(variant, control, |steps| match &self.automaton {
            Some(automaton) => {
                product(&steps.with_constants_folded(), automaton, &|| control.is_stopped())
            }
            None => Ok(steps.accepting(self.ending())),
        })?;
        Ok(view.map(|view| Arc::new(View { stamp: self.stamp, ..view })))
    }

    /// A view in which `mark` says which runs are violations.
    pub fn view_with(
        &self,
        variant: Variant,
        control: &Control,
        mark: impl FnOnce(System) -> std::result::Result<System, TooLarge>,
    ) -> Result<Option<View>> {
        let Some((program, rewrites)) = self.program(variant) else { return Ok(None) };
        let system = System::of(&program, &|| control.is_stopped())
            .and_then(mark)
            .map_err(|TooLarge| control.passed_limit())?;
        let gaps = self.translation_for(variant).map(|(_, own)| &own.gaps);
        let mut system = match gaps.filter(|_| self.needs_fairness()) {
            Some(gaps) => system.simplified().fair(gaps).simplified(),
            None => system.simplified(),
        };
        if !self.is_of_format_1() && self.task.rules.mode() == Mode::Full {
            system = system.with_tables_as_ranges();
        }
        system.atoms.clone_from(&program.atoms);
        Ok(Some(View { variant, program, system, rewrites, stamp: None }))
    }
}
