//! Which bitwise rules a proof uses, and for which operators in the source.

use std::cell::LazyCell;

use bwbv_cfg::{Map, Point, Site, Span, Term};
use bwbv_solver::{Reason, Solver};
use bwbv_task::Control;
use bwbv_verdict::{Model, View};
use serde::Serialize;

use super::Place;

/// Explaining is a courtesy, so it gets little work; what is left is put down to exact meaning.
const WORK: u64 = 400_000;
const EXACT: &str = "exact meaning";

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct RuleUse {
    pub rule: &'static str,
    pub operator: String,
    pub location: Option<Place>,
}

/// Each use comes with the head of its loop, if it has one.
pub(super) fn used(
    model: &Model,
    view: &View,
    checked: &bwbv_certificate::Checked,
    control: &Control,
) -> Vec<(Option<Point>, RuleUse)> {
    let heads = loop_heads(view);
    let rule_use = |rule, written: &Term, span| {
        // The front end's own variables have names in brackets, which mean nothing to a reader.
        let is_readable =
            span == Span::default() || !written.contains(|part| part.name().starts_with('('));
        let operator =
            if is_readable { written.to_string() } else { model.parsed.map.written(span) };
        RuleUse { rule, operator, location: Place::of(&model.parsed.map, span) }
    };
    let influential = LazyCell::new(|| view.program.influential());
    let mut uses: Vec<_> = view
        .rewrites
        .iter()
        .filter(|one| one.assigned.as_ref().is_none_or(|variable| influential.contains(variable)))
        .map(|one| {
            (heads.get(&one.point).copied(), rule_use(one.rule.name, &one.written, one.span))
        })
        .collect();
    if view.system.transitions.iter().all(|step| step.sites.is_empty()) {
        return uses;
    }
    let mut solver = Solver::new(model.task.rules.mode(), control.budget(WORK));
    solver.budget.per_query = WORK / 10;
    for obligation in
        checked.certificate().obligations(&view.system, view.variant.fidelity()).unwrap_or_default()
    {
        let formula = Term::all(obligation.formulas);
        let sites = view.system.outgoing(obligation.location).flat_map(|(_, step)| &step.sites);
        let sites: Vec<&Site> = sites
            .filter(|site| {
                site.value.as_bitwise().is_some() && formula.contains(|part| *part == site.value)
            })
            .collect();
        if !formula.contains(|part| part.as_bitwise().is_some()) {
            continue;
        }
        let head = Some(view.system.locations[obligation.location].point);
        let Ok(Reason::Facts(facts)) = solver.explain(&formula) else {
            uses.extend(sites.iter().map(|site| (head, rule_use(EXACT, &site.written, site.span))));
            continue;
        };
        uses.extend(facts.into_iter().map(|(application, fact)| {
            // A rule may restate one operator by another, on the same operands.
            let same_operands = |site: &&&Site| site.value.children().eq(application.children());
            let site = sites
                .iter()
                .find(|site| site.value == application)
                .or(sites.iter().find(same_operands));
            (
                head,
                site.map_or_else(
                    || rule_use(fact.rule.name, &application, Span::default()),
                    |site| rule_use(fact.rule.name, &site.written, site.span),
                ),
            )
        }));
    }
    uses
}

/// For each point on a cycle, the head of the outermost loop around it.
fn loop_heads(view: &View) -> Map<Point, Point> {
    let program = &view.program;
    if view.rewrites.is_empty() {
        return Map::default();
    }
    let cycles =
        petgraph::algo::kosaraju_scc(&program.graph).into_iter().filter(|cycle| cycle.len() > 1);
    let with_head = cycles.filter_map(|cycle| {
        Some((*cycle.iter().filter(|point| program.heads.contains_key(*point)).min()?, cycle))
    });
    with_head.flat_map(|(head, cycle)| cycle.into_iter().map(move |point| (point, head))).collect()
}
