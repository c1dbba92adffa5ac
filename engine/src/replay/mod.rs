//! Runs a counterexample in the interpreter, to tell it in the source's terms.
//!
//! No verdict depends on this: the checker has accepted the counterexample before.

mod execution;
mod taint;
mod tracer;

use bwbv_certificate::{Certificate, Checked, Move, Region};
use bwbv_cfg::{Evaluator, Int, Map, Span, Term, Valuation, Value};
use bwbv_search::table::limits::engine::{MOST_REPLAYED_EDGES, MOST_REPLAYED_ROUNDS};
use bwbv_verdict::{Model, View};
use itertools::Itertools;
use tracer::Tracer;
pub use tracer::{Change, Effect, Event, Hidden, Overflow};

#[derive(Default)]
pub struct Replay {
    pub stem: Vec<Event>,
    /// What comes again and again; nothing, if the stem ends the run.
    pub cycle: Vec<Event>,
    /// Where each round starts, if the rounds are not all alike.
    pub recurrent_set: Option<Term>,
    /// Whether the calls in each round return what they do in `cycle`.
    pub calls_repeat: bool,
    /// The loop or function where the cycle starts.
    pub head: Option<Span>,
    pub hidden: Vec<Hidden>,
    pub overflow: Option<Overflow>,
    /// The state in which the entry function's body starts.
    pub start: Valuation,
    /// The functions without a body on whose results the run's path depends, the verifier's own aside.
    pub deciding_calls: Vec<Span>,
    /// Empty unless they were asked for.
    pub changes: Vec<Change>,
}

struct Player<'a> {
    view: &'a View,
    regions: &'a [Region],
    region: usize,
    tracer: Tracer<'a>,
}

/// The run as it was at the start of a move.
struct Mark {
    region: usize,
    events: usize,
    changes: usize,
    /// The values that the system keeps.
    relevant: Vec<Value>,
    peaks: Map<(Span, bwbv_cfg::IntType), Int>,
}

impl Replay {
    /// None for a proof.
    pub fn of(model: &Model, view: &View, checked: &Checked) -> Option<Self> {
        Self::played(model, view, checked, None)
    }

    pub fn with_changes(model: &Model, view: &View, checked: &Checked) -> Option<Self> {
        Self::played(model, view, checked, Some(Vec::new()))
    }

    fn played(
        model: &Model,
        view: &View,
        checked: &Checked,
        changes: Option<Vec<Change>>,
    ) -> Option<Self> {
        let Certificate::Counterexample(counterexample) = checked.certificate() else {
            return None;
        };
        let (regions, body) =
            (&counterexample.regions[..], model.translation_for(view.variant)?.1.entry.1);
        let mut player =
            Player { view, regions, region: 0, tracer: Tracer::new(&view.program, body) };
        player.tracer.changes = changes;
        let is_stem = |index: usize| {
            regions[index].measure.is_some()
                || regions[index..]
                    .iter()
                    .flat_map(|region| &region.moves)
                    .all(|next| next.target != index)
        };
        while is_stem(player.region) && player.advance() {}
        let edges = player.tracer.edges;
        let mut marks = vec![player.mark()];
        let mut hidden = None;
        while marks.len() < MOST_REPLAYED_ROUNDS
            && (marks.len() < 3
                || player.tracer.edges < edges + MOST_REPLAYED_EDGES
                    && !player.tracer.has_huge_value)
            && player.advance()
        {
            marks.push(player.mark());
            if marks.len() == 3 {
                hidden = Some(player.tracer.hidden());
            }
        }
        // Later rounds read more inputs of the same kinds, which would only lengthen the list.
        let hidden =
            hidden.filter(|early| !early.is_empty()).unwrap_or_else(|| player.tracer.hidden());
        let deciding_calls = player.tracer.deciding_calls();
        let Tracer { events, overflow, start, changes, .. } = player.tracer;

        let between = |first: usize, last: usize| &events[marks[first].events..marks[last].events];
        let repeats = |(first, last): &(usize, usize)| {
            (marks[*first].region, &marks[*first].relevant)
                == (marks[*last].region, &marks[*last].relevant)
        };
        let lasso = (0..marks.len())
            .flat_map(|last| (0..last).map(move |first| (first, last)))
            .find(repeats);
        let calls = |first: usize| {
            between(first, first + 1)
                .iter()
                .filter(|event| matches!(event.effect, Effect::Returned { .. }))
                .collect_vec()
        };
        let rounds = (0..marks.len() - 1).map(calls).collect_vec();
        let has_period = |first: usize, period: usize| {
            rounds[first..].iter().zip(&rounds[first + period..]).all(|(a, b)| a == b)
        };
        let steady = || {
            (1..=rounds.len() / 2).find(|period| has_period(0, *period)).map(|period| (0, period))
        };
        let (first, last) = lasso.or_else(steady).unwrap_or((0, marks.len().min(2) - 1));
        Some(Self {
            start: start.map(|(state, _)| state).unwrap_or_default(),
            deciding_calls,
            changes: changes.into_iter().flatten().take(marks[last].changes).collect(),
            stem: events[..marks[first].events].to_vec(),
            cycle: between(first, last).to_vec(),
            recurrent_set: lasso.is_none().then(|| regions[marks[first].region].states.clone()),
            calls_repeat: has_period(first, last - first),
            head: view
                .program
                .heads
                .get(&view.system.locations[regions[marks[first].region].location].point)
                .map(|head| head.span),
            hidden,
            overflow: overflow.or_else(|| growth(&marks)),
        })
    }
}

/// An operation whose results have grown in each of the last quarters of the rounds.
fn growth(marks: &[Mark]) -> Option<Overflow> {
    let samples = (1..=4)
        .map(|quarter| &marks[(marks.len() - 1) * quarter / 4].peaks)
        .dedup_by(|a, b| std::ptr::eq(*a, *b))
        .collect_vec();
    let grows = |key: &&(Span, _)| {
        samples.len() > 1
            && samples
                .iter()
                .tuple_windows()
                .all(|(earlier, later)| earlier.get(*key) < later.get(*key))
    };
    samples.last()?.keys().find(grows).map(|&(span, ty)| Overflow { span, ty, result: None })
}

impl<'a> Player<'a> {
    fn mark(&self) -> Mark {
        let variables = &self.view.system.locations[self.regions[self.region].location].variables;
        let mut evaluator = Evaluator::new(&self.tracer.interpreter.state);
        let relevant = variables.iter().map(|variable| evaluator.value(variable)).collect();
        Mark {
            region: self.region,
            events: self.tracer.events.len(),
            changes: self.tracer.changes.as_ref().map_or(0, Vec::len),
            relevant,
            peaks: self.tracer.peaks.clone(),
        }
    }

    /// The inputs of each step of a move, if the move can be made now.
    fn inputs_of(&self, next: &Move) -> Option<Vec<Valuation>> {
        let mut state = self.tracer.interpreter.state.clone();
        let inputs = next.steps.iter().map(|step| {
            let transition = &self.view.system.transitions[step.transition];
            let inputs: Valuation = step
                .inputs
                .iter()
                .map(|(input, value)| (input.clone(), Evaluator::new(&state).value(value)))
                .collect();
            let mut evaluator = Evaluator::with_inputs(&state, &inputs);
            let changes = evaluator.holds(&transition.guard).then(|| {
                transition
                    .updates
                    .iter()
                    .map(|(v, new)| (v.clone(), evaluator.value(new)))
                    .collect_vec()
            })?;
            state.extend(changes);
            Some(inputs)
        });
        let inputs = inputs.collect::<Option<Vec<_>>>()?;
        Evaluator::new(&state).holds(&self.regions[next.target].states).then_some(inputs)
    }

    /// Makes one move, and returns whether that was possible.
    fn make_move(&mut self) -> bool {
        let Some((next, inputs)) = self.regions[self.region]
            .moves
            .iter()
            .find_map(|next| Some((next, self.inputs_of(next)?)))
        else {
            return false;
        };
        self.region = next.target;
        let system = &self.view.system;
        next.steps.iter().zip(&inputs).all(|(step, inputs)| {
            self.tracer
                .run_to(system.locations[system.transitions[step.transition].target].point, inputs)
        })
    }

    /// As [`Self::make_move`], but of an accelerated loop it skips all rounds but the first and last.
    fn advance(&mut self) -> bool {
        let (start, region) = (self.region, &self.regions[self.region]);
        let Some(measure) = &region.measure else { return self.make_move() };
        let (before, events) = (self.tracer.interpreter.state.clone(), self.tracer.events.len());
        let has_moved = self.make_move();
        let [old, new] = [&before, &self.tracer.interpreter.state]
            .map(|state| Evaluator::new(state).int(measure));
        if has_moved && self.region == start && old > new && new > Int::ZERO {
            let rounds = &new / (old - &new);
            self.tracer.skip(
                &before,
                &self.view.system.locations[region.location].variables,
                &rounds,
            );
            let effect = Effect::Skipped { events: self.tracer.events.len() - events, rounds };
            self.tracer.events.push(Event { span: Span::default(), effect });
        }
        has_moved
    }
}
