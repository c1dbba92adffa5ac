//! Tries each loop or assertion on its own, so that an UNKNOWN can say which of them resist.

use bwbv_certificate::Certificate;
use bwbv_cfg::{
    Ending, Evaluator, Int, LocationId, Place, Sort, Span, System, Term, TooLarge, Transition,
    Value,
};
use bwbv_ranking::Prover;
use bwbv_search::table::methods::DIAGNOSED_PART;
use bwbv_search::{Order, Progress, Schedule};
use bwbv_solver::{Exhausted, Solver};
use bwbv_task::{Control, Property};
use bwbv_verdict::{Model, View};
use itertools::Itertools;

#[derive(Clone, PartialEq)]
pub enum Standing {
    Untried,
    Proved,
    Resists,
}

/// Values at a loop's head that the facts found there allow, and that the proof cannot cope with.
#[derive(Clone)]
pub struct State {
    pub head: Option<Span>,
    pub values: Vec<(Term, Int)>,
}

#[derive(Clone)]
pub struct Part {
    pub span: Span,
    pub standing: Standing,
    pub state: Option<State>,
}

#[derive(Clone)]
pub struct Diagnosis {
    /// Loops, or for reachability assertions.
    pub parts: Vec<Part>,
    /// The numbers of the parts that are not proved.
    schedule: Schedule<usize>,
}

impl Diagnosis {
    pub fn new(model: &Model, view: &View) -> Self {
        let spans: Vec<Span> = match model.task.property {
            Property::Reachability => model.dependence.assertions.values().copied().collect(),
            _ => {
                let heads = view
                    .system
                    .locations
                    .iter()
                    .filter_map(|own| view.program.heads.get(&own.point));
                heads.map(|head| head.span).collect()
            }
        };
        let parts = spans.into_iter().sorted().dedup();
        let parts = parts.map(|span| Part { span, standing: Standing::Untried, state: None });
        let (parts, mut schedule) = (parts.collect_vec(), Schedule::new(Order::FewestTurns));
        (0..parts.len()).for_each(|part| schedule.add(part, DIAGNOSED_PART, 0));
        Self { parts, schedule }
    }

    /// Goes round the parts that are not proved, with twice the work each time. It is `Ok` once all are.
    pub fn advance(
        &mut self,
        model: &Model,
        view: &View,
        solver: &mut Solver,
        control: &Control,
    ) -> Result<(), Exhausted> {
        let attempt = |part: &usize, work, solver: &mut Solver| {
            let part = &mut self.parts[*part];
            part.try_alone(model, view, work, solver, control)?;
            Ok(if part.standing == Standing::Proved { Progress::Done } else { Progress::NeedsMore })
        };
        self.schedule.run::<()>(solver, attempt).map(drop)
    }
}

impl Part {
    fn try_alone(
        &mut self,
        model: &Model,
        view: &View,
        work: u64,
        solver: &mut Solver,
        control: &Control,
    ) -> Result<(), Exhausted> {
        let system = match model.task.property {
            Property::Reachability => {
                failing_only_at(self.span, model, view, control).map_err(|_| Exhausted)?
            }
            _ => staying_in_loop(view, self.span),
        };
        let mut prover = Prover::new(&system);
        let proof = solver.within(work, |solver| prover.prove(solver))?.flatten();
        let check = |solver: &mut Solver| {
            let proof = proof.map(Certificate::Proof);
            Ok(proof.is_some_and(|own| own.check(&system, view.variant.fidelity(), solver).is_ok()))
        };
        if solver.within(work, check)? == Some(true) {
            (self.standing, self.state) = (Standing::Proved, None);
            return Ok(());
        }
        self.standing = Standing::Resists;
        let state =
            solver.within(work / 4, |solver| defeating_state(&prover, &system, view, solver))?;
        self.state = state.flatten().or(self.state.take());
        Ok(())
    }
}

/// The system of a view for reachability, in which only one assertion can fail.
fn failing_only_at(
    span: Span,
    model: &Model,
    view: &View,
    control: &Control,
) -> Result<System, TooLarge> {
    let mut program = view.program.clone();
    for (point, _) in model.dependence.assertions.iter().filter(|(_, own)| **own != span) {
        let edge = program.graph.find_edge(*point, program.error);
        let edge = edge.and_then(|edge| program.graph.remove_edge(edge));
        edge.map(|edge| program.graph.add_edge(*point, program.exit, edge));
    }
    Ok(System::of(&program, &|| control.is_stopped())?.accepting(Ending::Reachability).simplified())
}

/// The system that accepts only the runs which, from some time on, stay in one loop of the source and
/// keep passing its head. They go on in a copy of the loop's locations.
fn staying_in_loop(view: &View, span: Span) -> System {
    let View { program, system, .. } = view;
    let is_head = |location: LocationId| {
        program.heads.get(&system.locations[location].point).is_some_and(|head| head.span == span)
    };
    let plain = |step: &Transition| Transition { accepting: false, ..step.clone() };
    let (mut locations, mut steps) =
        (system.locations.clone(), system.transitions.iter().map(plain).collect_vec());
    let heads = (0..system.locations.len()).filter(|own| is_head(*own));
    for head in heads.unique_by(|own| system.locations[*own].point) {
        // The loops around it start at earlier points, which the copy leaves out.
        let order = |own: LocationId| {
            system.locations.iter().position(|other| other.point == system.locations[own].point)
        };
        let is_later = |own: &LocationId| {
            order(*own) >= Some(head) && system.locations[*own].place == Place::Inner
        };
        let inside = (0..system.locations.len()).filter(is_later).collect_vec();
        let copy = |own: LocationId| {
            Some(locations.len() + inside.iter().position(|other| *other == own)?)
        };
        for step in &system.transitions {
            let Some(target) = copy(step.target) else { continue };
            let is_at_head =
                |own: LocationId| system.locations[own].point == system.locations[head].point;
            steps.extend(is_at_head(step.target).then(|| Transition { target, ..plain(step) }));
            steps.extend(copy(step.source).map(|source| {
                // In a product, the steps that accept may leave any location.
                let accepting =
                    step.accepting && (is_at_head(step.source) || !system.atoms.is_empty());
                Transition { source, target, accepting, ..step.clone() }
            }));
        }
        locations.extend(inside.iter().map(|own| system.locations[*own].clone()));
    }
    let mut result = System::new(locations, steps, system.interfaces.clone()).simplified();
    result.atoms.clone_from(&system.atoms);
    result
}

fn defeating_state(
    prover: &Prover,
    system: &System,
    view: &View,
    solver: &mut Solver,
) -> Result<Option<State>, Exhausted> {
    let Some(obstacle) = prover.obstacle() else { return Ok(None) };
    let is_error = |own: LocationId| system.locations[own].place == Place::Error;
    let leads_there = |step: &&Transition| {
        let is_inside = |own| obstacle.locations.contains(own);
        is_inside(&step.target)
            && !is_error(step.source)
            && (is_inside(&step.source) || is_error(step.target))
    };
    let steps =
        system.transitions.iter().filter(leads_there).map(|step| (step.source, step.guard.clone()));
    for (source, condition) in obstacle.paths.iter().cloned().chain(steps) {
        let condition = system.with_summaries(&condition, |end| prover.invariant(end));
        let Some(model) = solver.check(&[prover.invariant(source), condition])?.model() else {
            continue;
        };
        let (location, mut evaluator) = (&system.locations[source], Evaluator::new(&model));
        let shown = location
            .variables
            .iter()
            .filter(|own| own.sort() == Sort::Int && !own.name().starts_with('('));
        let values = shown.filter_map(|variable| match evaluator.value(variable) {
            Value::Int(value) => Some((variable.clone(), value)),
            _ => None,
        });
        let head = view.program.heads.get(&location.point).map(|head| head.span);
        return Ok(Some(State { head, values: values.collect() }));
    }
    Ok(None)
}
