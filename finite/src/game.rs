//! Recurrent sets in which the inputs must answer the wide variables, such as a clock that always
//! steps over its deadline.
//!
//! It is a Büchi game (Thomas, STACS 1995): the other player picks the values within a box, and
//! this one then picks a move.

use bwbv_certificate::enumeration::{Answers, Component, Failure, Graph, WIDEST};
use bwbv_certificate::{Counterexample, Move, Region, Step};
use bwbv_cfg::{Map, Rewriter, Role, Set, System, Term, Value};
use bwbv_lasso::{Run, Visit};
use bwbv_search::table::limits::finite::{MOST_GAME_CHOICES, MOST_GAME_STEMS, MOST_GAME_STEPS};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;
use petgraph::graph::NodeIndex;

use crate::{paths, runs};

struct Choice {
    step: Step,
    accepts: bool,
    target: NodeIndex,
    /// Where in the box it can be made, and leads to the target.
    possible: Term,
}

pub fn win(
    graph: &mut Graph,
    component: &Component,
    answers: &mut Answers,
    solver: &mut Solver,
) -> Result<Option<Counterexample>, Exhausted> {
    if component.len() > MOST_GAME_STEPS {
        return Ok(None);
    }
    let choices = choices(graph, component, solver)?;
    // From each of these states a move accepts and stays among them, or leads to an earlier one.
    let mut winning: Set<NodeIndex> = choices.keys().copied().collect();
    loop {
        let mut forced = Set::default();
        while let count = forced.len()
            && count < winning.len()
        {
            for state in &winning {
                solver.budget.spend(1)?;
                let useful = choices[state].iter().filter(|choice| {
                    if choice.accepts { &winning } else { &forced }.contains(&choice.target)
                });
                let stuck = !&Term::any(useful.map(|choice| choice.possible.clone()));
                if !forced.contains(state)
                    && !stuck.is_true()
                    && answers.refutes(graph.describe(*state).1.and(&stuck), solver)?
                {
                    forced.insert(*state);
                }
            }
            if forced.len() == count {
                break;
            }
        }
        if std::mem::replace(&mut winning, forced).len() == winning.len() {
            break;
        }
    }
    for &entry in winning.iter().sorted().take(MOST_GAME_STEMS) {
        let mut run = Run::new(graph.system);
        if runs::follow(graph, &mut run, &paths::stem(graph, entry), solver)? {
            return Ok(Some(counterexample(graph, &run, entry, &winning, &choices)));
        }
    }
    Ok(None)
}

fn choices(
    graph: &mut Graph,
    component: &Component,
    solver: &mut Solver,
) -> Result<Map<NodeIndex, Vec<Choice>>, Exhausted> {
    let mut all: Map<NodeIndex, Vec<Choice>> = Map::default();
    for &step in component {
        let ((source, target), transition) = (graph.ends(step), graph.transition(step));
        let ((location, ranges), (_, wanted)) = (graph.state(source), graph.state(target));
        let (index, mut guesses) = (graph.steps()[step] as usize, Vec::new());
        let listed = graph.outcomes((location, &ranges), WIDEST, &mut solver.budget, &mut |one| {
            if one.transition == index
                && guesses.len() < MOST_GAME_CHOICES
                && runs::is_within(&one, &wanted)
            {
                let inputs = runs::inputs_of(&one);
                guesses.extend((!guesses.contains(&inputs)).then_some(inputs));
            }
        });
        if let Err(Failure::Exhausted(exhausted)) = listed {
            return Err(exhausted);
        }
        let (fixed, _) = graph.describe(source);
        let arrives = transition.guard.and(&transition.after(&graph.condition(target)));
        let own = guesses.into_iter().map(|inputs| {
            let step = Visit { state: Map::default(), transition: index, inputs }.step();
            let mut choose = Rewriter::of_variables(|variable| match variable.role()? {
                Role::State => fixed.get(variable).cloned(),
                Role::Input => Some(
                    step.inputs
                        .get(variable)
                        .cloned()
                        .unwrap_or_else(|| Value::default_of(variable).to_term()),
                ),
                Role::Undefined => None,
            });
            let possible = choose.rewrite(&arrives);
            drop(choose);
            Choice { step, accepts: transition.accepting, target, possible }
        });
        all.entry(source).or_default().extend(own);
    }
    Ok(all)
}

fn counterexample(
    graph: &Graph,
    run: &Run,
    entry: NodeIndex,
    winning: &Set<NodeIndex>,
    choices: &Map<NodeIndex, Vec<Choice>>,
) -> Counterexample {
    let number = |state: NodeIndex| Some(winning.len() - winning.get_index_of(&state)?);
    let steps = run.visits.iter().map(Visit::step).collect();
    let stem = Move { steps, target: number(entry).unwrap_or_default() };
    let start = Region {
        location: System::START,
        states: Term::bool(true),
        measure: None,
        moves: vec![stem],
    };
    let regions = winning.iter().rev().map(|&state| {
        let moves = choices[&state].iter().filter_map(|choice| {
            let target = number(choice.target)?;
            (choice.accepts || Some(target) > number(state))
                .then(|| Move { steps: vec![choice.step.clone()], target })
        });
        let (location, states) = (graph.state(state).0, graph.condition(state));
        Region { location, states, measure: None, moves: moves.collect() }
    });
    Counterexample { regions: [start].into_iter().chain(regions).collect() }
}
