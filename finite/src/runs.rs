//! Follows a path of the graph with real values, to see whether a run takes it.

use bwbv_certificate::enumeration::{Component, Failure, Graph, Outcome, Range, WIDEST};
use bwbv_certificate::{Certificate, Counterexample, Fidelity, Move, Region, Rejection};
use bwbv_cfg::{Evaluator, Interval, Rewriter, System, Term, Valuation, Value};
use bwbv_invariant::state_after;
use bwbv_lasso::{Run, Visit};
use bwbv_search::table::limits::finite::{
    GUESSES_PER_STEP, MOST_FOLLOWED_ROUNDS, WIDEST_VALUE, WORK_FOR_SET, WORK_PER_STEP,
};
use bwbv_solver::{Answer, Exhausted, Solver};
use petgraph::graph::EdgeIndex;

use crate::paths;

/// A counterexample that goes round the shortest cycle through an accepting step.
pub fn through(
    graph: &mut Graph,
    component: &Component,
    accepting: EdgeIndex,
    solver: &mut Solver,
) -> Result<Option<Counterexample>, Exhausted> {
    let head = graph.ends(accepting).0;
    let cycle = paths::cycle(graph, component, accepting);
    let mut run = Run::new(graph.system);
    if !follow(graph, &mut run, &paths::stem(graph, head), solver)? {
        return Ok(None);
    }
    let start = run.visits.len();
    for _ in 0..MOST_FOLLOWED_ROUNDS {
        if !follow(graph, &mut run, &cycle, solver)? {
            return Ok(None);
        }
        let mut rounds = (start..run.visits.len()).step_by(cycle.len());
        let repeated = rounds.find(|round| run.visits[*round].state == run.state);
        if let Some(found) = run.lasso(repeated.unwrap_or(run.visits.len() - cycle.len())) {
            return Ok(Some(found));
        }
        if is_huge(&run.state) {
            break;
        }
    }
    // If the same inputs lead round from every state of the box, that is a recurrent set.
    let steps = run.visits[start..start + cycle.len()].iter().map(Visit::step).collect();
    let (states, moves) = (graph.condition(head), vec![Move { steps, target: 0 }]);
    let region = Region { location: run.location, states, measure: None, moves };
    let found = run.ending_in(start, vec![region]);
    // Most are not, and a rejection by the checker would end this search's turn.
    let check = |solver: &mut _| match Certificate::Counterexample(found.clone()).check(
        graph.system,
        Fidelity::Exact,
        solver,
    ) {
        Err(Rejection::Exhausted(exhausted)) => Err(exhausted),
        checked => Ok(checked.is_ok()),
    };
    Ok((solver.within(WORK_FOR_SET, check)? == Some(true)).then_some(found))
}

/// Extends the run along the steps, and says whether that was possible.
pub fn follow(
    graph: &mut Graph,
    run: &mut Run,
    steps: &[EdgeIndex],
    solver: &mut Solver,
) -> Result<bool, Exhausted> {
    for &step in steps {
        let Some(inputs) = inputs_for(graph, &run.state, step, solver)? else { return Ok(false) };
        if is_huge(&run.state) {
            return Ok(false);
        }
        run.take(graph.steps()[step] as usize, inputs);
    }
    Ok(true)
}

/// Repeated products would soon fill the memory.
fn is_huge(state: &Valuation) -> bool {
    state.values().any(|value| matches!(value, Value::Int(value) if Interval::point(value.clone()).width() > Some(WIDEST_VALUE)))
}

pub fn is_within(outcome: &Outcome, state: &[Range]) -> bool {
    outcome.values.iter().zip(state).all(|(value, range)| value.meet(*range).is_some())
}

pub fn inputs_of(outcome: &Outcome) -> Valuation {
    let inputs = outcome.inputs().into_iter();
    inputs.map(|(input, value)| (input.clone(), Value::uniform(&input, value))).collect()
}

fn inputs_for(
    graph: &mut Graph,
    state: &Valuation,
    step: EdgeIndex,
    solver: &mut Solver,
) -> Result<Option<Valuation>, Exhausted> {
    let (system, transition) = (graph.system, graph.transition(step));
    let (source, target) = graph.ends(step);
    let ((location, mut ranges), (_, wanted)) = (graph.state(source), graph.state(target));
    let mut evaluator = Evaluator::new(state);
    for (variable, range) in system.locations[location].variables.iter().zip(&mut ranges) {
        if let Value::Int(value) = evaluator.value(variable) {
            *range = Range::of(&Interval::point(value));
        }
    }
    let (index, mut guesses) = (graph.steps()[step] as usize, Vec::new());
    let listed = graph.outcomes((location, &ranges), WIDEST, &mut solver.budget, &mut |outcome| {
        if outcome.transition == index
            && guesses.len() < GUESSES_PER_STEP
            && is_within(&outcome, &wanted)
        {
            guesses.push(inputs_of(&outcome));
        }
    });
    match listed {
        Err(Failure::Exhausted(exhausted)) => return Err(exhausted),
        Ok(()) if guesses.is_empty() => return Ok(None),
        _ => {}
    }
    let arrives = |inputs: &Valuation| {
        let mut evaluator = Evaluator::with_inputs(state, inputs);
        evaluator.holds(&transition.guard)
            && is_in(&state_after(system, transition, &mut evaluator), &wanted)
    };
    if let Some(inputs) = guesses.into_iter().find(arrives) {
        return Ok(Some(inputs));
    }
    let arrives = transition.guard.and(&transition.after(&graph.condition(target)));
    let formula = in_state(system, state, &arrives);
    Ok(match solver.within(WORK_PER_STEP, |solver| solver.check(&[formula]))? {
        Some(Answer::Sat(model)) => Some(model),
        _ => None,
    })
}

fn is_in(state: &Valuation, ranges: &[Range]) -> bool {
    state.values().zip(ranges).all(|(value, range)| match value {
        Value::Int(value) => range.interval().contains(value),
        _ => true,
    })
}

fn in_state(system: &System, state: &Valuation, term: &Term) -> Term {
    let unset = &system.locations[System::START].variables;
    let value = |variable: &Term| {
        let default = || unset.contains(variable).then(|| Value::default_of(variable));
        state.get(variable).cloned().or_else(default).map(|value| value.to_term())
    };
    Rewriter::of_variables(value).rewrite(term)
}
