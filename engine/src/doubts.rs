//! Looks briefly for ways in which a TRUE, though right, may mislead.
//!
//! Each is a question about a near program, which the same searches and the same checker answer.

use std::sync::Arc;

use bwbv_certificate::{Certificate, Claim, Proof};
use bwbv_cfg::{Action, Location, Note, Rewriter, Set, Sort, Span, Term};
use bwbv_frontend::{Arbitrary, Assumption, Premise};
use bwbv_ltl::Syntax;
use bwbv_search::table::limits::engine::{
    FIRST_STEPS, LARGE_PROGRAM, MOST_PREMISES, WORK_TO_CARRY_OVER,
};
use bwbv_solver::Solver;
use bwbv_task::{Control, Globals, Integers, Property};
use bwbv_verdict::{Basis, Model, Reading, Variant, View};
use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};

use crate::portfolio::{Effort, attempt};
use crate::replay::Replay;
use crate::{Settled, views};

pub enum Doubt {
    /// With the first `assume`, if there is one.
    EveryRunIsDiscarded(Option<Span>),
    /// With the left side of the implication.
    Vacuous(String),
    /// A loop that would run, or would not end, if these globals had other values.
    Initialiser {
        head: Option<Span>,
        never_runs: bool,
        globals: Vec<String>,
    },
    OutOfBounds(Span),
    Overflow(Span),
    /// A write to what the formula names, which is no assignment and may have none after it.
    UnseenWrite(Span),
}

pub fn find(settled: &Settled, control: &Control) -> Vec<Doubt> {
    let model = settled.model();
    if !settled.was_run && discards_every_run(model, control) {
        let mut premises = model.dependence.premises.iter();
        let first = premises
            .find_map(|own| if let Premise::Assume(span) = own { Some(*span) } else { None });
        return vec![Doubt::EveryRunIsDiscarded(first)];
    }
    let mut all = vacuous_implications(model, control);
    all.extend(unseen_write(settled));
    all.extend(initialiser(settled, control));
    if model.task.property == Property::Termination {
        all.extend((!settled.was_run).then(|| out_of_bounds(settled, control)).flatten());
        all.extend(overflow(settled, control));
    }
    all
}

/// What the model was made from, for a program whose calls are inlined.
fn inlining(model: &Model) -> Reading {
    let mut reading = model.reading.clone();
    reading.request.environment = bwbv_frontend::Environment::Library;
    reading
}

fn discards_every_run(model: &Model, control: &Control) -> bool {
    let assumptions = &model.translation.assumptions;
    if !assumptions.contains(&Assumption::Assumes)
        && !assumptions.contains(&Assumption::ValidMemory)
    {
        return false;
    }
    control.tell(|| "looking for a run that the assumptions allow".into());
    let views = views::all_of_any_run(model, control);
    let found = views.ok().and_then(|views| attempt(&views, model, Effort::Brief, control));
    found.is_some_and(|shown| shown.holds())
}

fn vacuous_implications(model: &Model, control: &Control) -> Vec<Doubt> {
    let (Property::Ltl(text), Some(formula)) = (&model.task.property, &model.formula) else {
        return Vec::new();
    };
    let premises = text.parse::<Syntax>().map(|syntax| syntax.premises()).unwrap_or_default();
    let vacuous = premises.into_iter().take(MOST_PREMISES).filter_map(|premise| {
        control.tell(|| "looking for a run in which an implication's left side holds".into());
        let mut reading = inlining(model);
        reading.formula.as_mut()?.formula = premise.never_holds;
        let other = Model::new(reading, control).ok()?;
        let shown = attempt(&views::usual(&other, control).ok()?, &other, Effort::Brief, control)?;
        let text = premise.syntax.written(&|atom| formula.atoms[atom].clone());
        text.filter(|_| shown.holds()).map(Doubt::Vacuous)
    });
    vacuous.collect()
}

fn unseen_write(settled: &Settled) -> Option<Doubt> {
    let (model, Basis::System { view, .. }) = (settled.model(), settled.basis()) else {
        return None;
    };
    if model.formula.is_none() || model.translation.assumptions.contains(&Assumption::ExplicitSteps)
    {
        return None;
    }
    let (program, named) = (&view.program, Term::variables(&view.program.atoms));
    let silent = EdgeFiltered::from_fn(&program.graph, |edge| {
        !matches!(edge.weight().action, Action::Observe)
    });
    let is_last = |from| {
        let mut later = Dfs::new(&silent, from).iter(&silent);
        later.any(|point| point == program.exit || program.heads.contains_key(&point))
    };
    let before_trace: Set<_> = Dfs::new(&silent, program.entry).iter(&silent).collect();
    let mut writes = program.graph.edge_references().filter(|edge| {
        matches!(&edge.weight().action, Action::Assign(variable, _) if variable.sort() == Sort::Int && named.contains(variable))
    });
    let unseen =
        writes.find(|edge| !before_trace.contains(&edge.source()) && is_last(edge.target()));
    unseen.map(|edge| Doubt::UnseenWrite(edge.weight().span))
}

/// Whether the proof also holds of a near program, whose variables have the same names. It mostly
/// does, and then spares a search.
fn carries_over(settled: &Settled, views: &[Arc<View>], control: &Control) -> Option<()> {
    let Basis::System { view, checked } = settled.basis() else { return None };
    let other = &views.iter().find(|own| own.variant == view.variant)?.system;
    let moved = |location: &Location, claims: &[Claim]| {
        let own = view.system.locations.iter().position(|own| own.name == location.name);
        let Claim { invariant, universal, rank, stride, rounds } =
            own.map(|own| claims[own].clone()).unwrap_or_default();
        let namesake = |variable: &Term| {
            location.variables.iter().find(|own| own.name() == variable.name()).cloned()
        };
        let mut rewriter = Rewriter::of_variables(namesake);
        let [universal, rank] =
            [universal, rank].map(|terms| terms.iter().map(|own| rewriter.rewrite(own)).collect());
        Claim { invariant: rewriter.rewrite(&invariant), universal, rank, stride, rounds }
    };
    let certificate = match checked.certificate() {
        Certificate::Proof(proof) => Certificate::Proof(Proof {
            claims: other.locations.iter().map(|own| moved(own, &proof.claims)).collect(),
        }),
        certificate => certificate.clone(),
    };
    let mut solver =
        Solver::new(settled.model().task.rules.mode(), control.budget(WORK_TO_CARRY_OVER));
    certificate.check(other, view.variant.fidelity(), &mut solver).ok().map(drop)
}

/// A run of a near program that violates the property.
fn violation(settled: &Settled, model: &Model, control: &Control) -> Option<Replay> {
    let views = views::usual(model, control)
        .ok()
        .filter(|own| carries_over(settled, own, control).is_none())?;
    let shown = attempt(&views, model, Effort::Refute, control)?;
    Replay::of(model, shown.view(), shown.checked())
}

/// The loop of the user's in which such a run stays. A loop of the C library stands at its call.
fn endless_loop(settled: &Settled, model: &Model, control: &Control) -> Option<Span> {
    violation(settled, model, control)?
        .head
        .filter(|head| !model.dependence.library_calls.contains(head))
}

/// The loops that come round in a view, as far as constants tell.
fn running_loops(View { program, system, .. }: &View) -> Set<Span> {
    let cycles = system.components().into_iter().filter(|own| system.inside(own).next().is_some());
    let heads = cycles.flatten().filter_map(|own| program.heads.get(&system.locations[own].point));
    heads.map(|head| head.span).collect()
}

fn initialiser(settled: &Settled, control: &Control) -> Option<Doubt> {
    let model = settled.model();
    let is_about_loops = model.task.property == Property::Termination;
    if model.task.entry == "main" || model.task.globals == Globals::Any {
        return None;
    }
    let mut reading: Reading = inlining(model);
    reading.request.arbitrary = Arbitrary::WrittenElsewhere;
    let other = Model::new(reading, control).ok()?;
    let loops = |model: &Model| views::of_any_run(model, Variant::Exact, control).ok()?;
    let is_new =
        |name: &&String| model.dependence.arbitrary_globals.iter().all(|own| own.name != **name);
    let names = other.dependence.arbitrary_globals.iter().map(|own| &own.name).filter(is_new);
    let view = names.clone().next().and_then(|_| loops(&other))?;
    let influential = view.program.influential();
    let matters = |name: &&String| {
        let is_part = |own: &str| {
            own.strip_prefix(*name)
                .is_some_and(|rest| rest.starts_with(['#', '.', '[', '@']) || rest.is_empty())
        };
        influential.iter().any(|variable| is_part(variable.name()))
    };
    let globals: Vec<String> = names.filter(matters).cloned().collect();
    if globals.is_empty() {
        return None;
    }
    control.tell(|| "looking for a violation with other values in the globals".into());
    if let Some(replay) = violation(settled, &other, control) {
        return Some(Doubt::Initialiser {
            head: replay.head.filter(|_| is_about_loops),
            never_runs: false,
            globals,
        });
    }
    let before = running_loops(&*loops(&Model::new(inlining(model), control).ok()?)?);
    let head = running_loops(&view).into_iter().find(|head| !before.contains(head))?;
    Some(Doubt::Initialiser { head: Some(head), never_runs: true, globals })
}

fn out_of_bounds(settled: &Settled, control: &Control) -> Option<Doubt> {
    let model = settled.model();
    if !model.translation.assumptions.contains(&Assumption::ValidMemory) {
        return None;
    }
    control.tell(|| "looking for a loop that only the end of its object stops".into());
    let mut reading = inlining(model);
    // An unbounded input could make an array that is larger than the address space.
    if reading.task.integers == Integers::Unbounded {
        reading.task.integers = Integers::NoWrap;
    }
    let other = Model::new(reading, control).ok()?.ignoring_bounds();
    endless_loop(settled, &other, control).map(Doubt::OutOfBounds)
}

fn overflow(settled: &Settled, control: &Control) -> Option<Doubt> {
    let model = settled.model();
    let is_arithmetic = |edge: &bwbv_cfg::Edge<bwbv_cfg::Operation>| {
        matches!(edge.action, bwbv_cfg::Operation::Plain(Action::Note(Note::Arithmetic { .. })))
    };
    let unit = &model.translation.unit;
    if model.task.integers != Integers::NoWrap
        || unit.heads.is_empty()
        // Each wrap nests the terms deeper, and the search may then take all the time that is left.
        || unit.graph.node_count() > LARGE_PROGRAM
        || !unit.graph.edge_weights().any(is_arithmetic)
    {
        return None;
    }
    control.tell(|| "looking for a loop that goes on once signed arithmetic wraps".into());
    let mut reading = inlining(model);
    reading.task.integers = Integers::Wrap;
    if settled.was_run {
        let runnable = Model::for_execution(reading.clone(), control)?;
        let mut budget = control.budget(FIRST_STEPS[0]);
        if matches!(runnable.runner().settle(&mut budget), Ok(Some(_))) {
            return None;
        }
    }
    endless_loop(settled, &Model::new(reading, control).ok()?, control).map(Doubt::Overflow)
}
