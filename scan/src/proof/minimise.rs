//! Leaves an argument with the conditions that it needs, and tells whether those are fair.

use bwbv_certificate::cycle::Argument;
use bwbv_cfg::Term;
use bwbv_model::encoding::Encoding;
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

use super::Prover;
use super::view::View;

impl<'a> Prover<'a> {
    /// Drops each group of conditions that is not needed, in halves.
    pub(super) fn minimise(
        &mut self,
        view: &mut View,
        mut argument: Argument,
        solver: &mut Solver,
    ) -> Result<Argument, Exhausted> {
        let mut groups = vec![argument.conditions.clone()];
        while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
            let mut rest = argument.conditions.clone();
            rest.retain(|own| !group.contains(own));
            let is_known_to_fail = rest.is_empty() && view.encoding.scope.separate.is_empty();
            if !is_known_to_fail
                && let Ok(smaller) = self.attempt(view, &rest, Some(&argument.facts), solver)?
            {
                argument = smaller;
            } else if group.len() > 1 {
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second.to_vec(), first.to_vec()]);
            }
        }
        Ok(argument)
    }

    /// Drops each class that need not be kept apart. If it drops any, it gives a new view.
    pub(super) fn rejoin(
        &mut self,
        view: &View<'a>,
        mut argument: Argument,
        solver: &mut Solver,
    ) -> Result<(Option<View<'a>>, Argument), Exhausted> {
        let mut narrowest: Option<View> = None;
        for class in view.encoding.scope.separate.iter().rev() {
            let mut scope = narrowest.as_ref().unwrap_or(view).encoding.scope.clone();
            scope.separate.shift_remove(class);
            let is_same_code =
                |other: &View| other.encoding.events.len() == view.encoding.events.len();
            let narrower = self.refocused(&scope, view).flatten().filter(is_same_code);
            if let Some(mut narrower) = narrower.map(|own| own.with_breadth(view.breadth))
                && let Ok(found) =
                    self.attempt(&mut narrower, &argument.conditions, None, solver)?
            {
                (narrowest, argument) = (Some(narrower), found);
            }
        }
        Ok((narrowest, argument))
    }
}

/// Whether the conditions let the loop come round twice, unless it never can.
pub fn is_fair(
    view: &mut View,
    argument: &Argument,
    solver: &mut Solver,
) -> Result<bool, Exhausted> {
    let head = view.rounds.variables.iter().map(|own| &own.head).chain(&view.rounds.cells);
    let head = head.cloned().collect_vec();
    let (encoding, target) = (&mut view.encoding, view.target);
    let bare = Argument { conditions: argument.conditions.clone(), ..Argument::default() };
    let Ok(known) = bare.knowledge(encoding) else { return Ok(false) };
    let once = Term::all(
        known.into_iter().map(|(_, formula)| formula).chain([view.rounds.comes_back.clone()]),
    );
    let is_first = |leaf: &Term| leaf.equals(&encoding.before(target, leaf));
    let first = Term::all(head.iter().map(is_first));
    let twice = |encoding: &mut Encoding, once: &Term| {
        [first.clone(), once.clone(), encoding.after(target, once)]
    };
    let (with, without) = (twice(encoding, &once), twice(encoding, &view.rounds.comes_back));
    Ok(!solver.loosely(|solver| solver.refutes(&with))?
        || solver.loosely(|solver| solver.refutes(&without))?)
}
