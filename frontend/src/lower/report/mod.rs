//! What is found for the report: what a verdict rests on, warnings, and what evidence needs.

mod claims;
mod externals;

use bwbv_cfg::{Map, Point, Set, Span};

use super::{Lowerer, Mode};
use crate::error::Diagnostic;
use crate::normalise::{is_listed, unmangled};
use crate::{Assumption, Claim, Dependence, External, OperatorUse, Premise, Translation};

#[derive(Default)]
pub struct Report {
    /// Each with a point that a run must reach for it to count.
    assumptions: Set<(Assumption, Point)>,
    premises: Set<(Premise, Point)>,
    claims: claims::Claims,
    warnings: Map<Span, Diagnostic>,
    externals: Map<String, External>,
    /// The functions without a body that the lowered code calls.
    called: Set<String>,
    unsequenced: Set<Span>,
    operators: Option<Vec<OperatorUse>>,
}

impl Report {
    pub fn collect_operators(&mut self) {
        self.operators = Some(Vec::new());
    }

    /// Present while functions are surveyed, where their code is evaluated when it runs.
    pub fn operators(&mut self) -> Option<&mut Vec<OperatorUse>> {
        self.operators.as_mut()
    }

    pub fn take_operators(&mut self) -> Vec<OperatorUse> {
        self.operators.take().unwrap_or_default()
    }
}

impl Lowerer<'_> {
    pub fn warn(&mut self, message: &str, span: Span) {
        if self.mode == Mode::Run && !self.report.warnings.contains_key(&span) {
            self.report.warnings.insert(span, self.diagnostic(message, span));
        }
    }

    pub fn assume(&mut self, assumption: Assumption) {
        self.report.assumptions.extend(self.point_of_use().map(|point| (assumption, point)));
    }

    pub fn premise(&mut self, premise: Premise) {
        self.report.premises.extend(self.point_of_use().map(|point| (premise, point)));
    }

    fn point_of_use(&self) -> Option<Point> {
        match self.mode {
            _ if self.is_modular() => None,
            Mode::Run => Some(self.flow.at()),
            Mode::Atom => Some(self.unit.entry),
            Mode::Silent => None,
        }
    }

    pub fn without_operators<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.report.operators, None, body)
    }

    pub fn finish(self, claims: Vec<Claim>, mut reached: Set<Point>) -> (Translation, Dependence) {
        reached.extend(self.unit.reached());
        let is_reached = |point: &Point| reached.contains(point);
        let mut dependence = Dependence { claims, ..self.dependence };
        let premises = self.report.premises.into_iter().filter(|(_, point)| is_reached(point));
        dependence.premises = premises.map(|(premise, _)| premise).collect();
        let declarations =
            self.names.globals().iter().map(|(key, own)| (unmangled(key).into(), own.span));
        dependence.declarations = declarations.collect();
        dependence.function_names =
            self.names.functions().keys().map(|key| unmangled(key).into()).collect();
        let of_system = self.names.globals().iter().filter(|(key, own)| {
            self.map.is_in_system_header(own.span) || is_listed("stdin stdout stderr", key)
        });
        dependence.of_system = of_system.map(|(key, _)| key.clone()).collect();
        dependence.has_main = self.names.has_body("main");
        dependence.effects_of_outside = self.library.reach().words();
        let assumptions =
            self.report.assumptions.into_iter().filter(|(_, point)| is_reached(point));
        let translation = Translation {
            unit: self.unit,
            assumptions: assumptions.map(|(assumption, _)| assumption).collect(),
            warnings: self.report.warnings.into_values().collect(),
            externals: self.report.externals.into_values().collect(),
            globals: dependence.declarations.keys().cloned().collect(),
            unsequenced: self.report.unsequenced,
        };
        (translation, dependence)
    }
}
