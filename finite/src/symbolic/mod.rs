//! Proofs by decision diagrams, for states that are too many to list but related bit by bit.
//!
//! It goes backward: layer k has the states from which k accepting steps can follow. Once a layer
//! lacks the start, its complement is an invariant and the layers are a rank. That is k-liveness
//! (Claessen and Sörensson, FMCAD 2012) by symbolic model checking (Burch, Clarke, McMillan, Dill and
//! Hwang, LICS 1990), whose iterative squaring takes a counter's many rounds at once.

mod diagrams;
mod narrowed;
mod order;
mod words;

use std::borrow::Cow;

use bwbv_bwb::Mode;
use bwbv_certificate::{Certificate, Claim, Proof};
use bwbv_cfg::{Map, System, Term, Transition};
use bwbv_search::Search;
use bwbv_search::table::limits::finite::{MOST_LAYERS, MOST_PROOF_NODES, ROUNDS_BEFORE_SQUARING};
use bwbv_solver::{Exhausted, Solver};
use diagrams::{Bdd, Built, Diagrams, FALSE, Level, Memo, Stop, TRUE};
use rustc_hash::FxHashMap;
use words::{BETWEEN, INPUT, NEXT, Words, kind};

/// A transition, as diagrams.
struct Step {
    guard: Bdd,
    values: FxHashMap<Level, Bdd>,
    composed: Memo,
    /// The target's states that it was last taken back from, and how often that has added some.
    seen: Bdd,
    rounds: u32,
    /// For a loop, relates a state to those that up to some number of rounds lead to.
    leap: Option<Bdd>,
}

/// Unbounded integers first have any value, and then [bounds that they must keep](narrowed).
pub struct SymbolicSearch<'a> {
    system: &'a System,
    backward: Backward<'a>,
}

struct Backward<'a> {
    system: Cow<'a, System>,
    words: Option<Words>,
    steps: Vec<Step>,
    /// Each has a set for each location. The first is all states.
    layers: Vec<Vec<Bdd>>,
    /// The next layer, as far as it has grown.
    growing: Option<Vec<Bdd>>,
}

impl Search for SymbolicSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        // The other modes measure the rules, and allow no other reasoning about bits.
        if solver.rules() != Mode::Full {
            return Ok(None);
        }
        if let Cow::Borrowed(_) = self.backward.system {
            match (self.backward.prove(solver)?, narrowed::narrowed(self.system)) {
                (None, Some(narrowed)) => self.backward = Backward::new(Cow::Owned(narrowed)),
                (proof, _) => return Ok(proof.map(Certificate::Proof)),
            }
        }
        let proof = self.backward.prove(solver)?;
        Ok(proof.map(|proof| Certificate::Proof(narrowed::widened(proof, self.system))))
    }
}

impl<'a> SymbolicSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, backward: Backward::new(Cow::Borrowed(system)) }
    }
}

impl<'a> Backward<'a> {
    fn new(system: Cow<'a, System>) -> Self {
        let layers = vec![vec![TRUE; system.locations.len()]];
        Self { system, words: None, steps: Vec::new(), layers, growing: None }
    }

    /// Returns no proof if the layers stop shrinking, or the diagrams grow too large.
    fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        let new = || Words::new(&self.system, Diagrams::new(solver.budget.clone()));
        let mut words = self.words.take().unwrap_or_else(new);
        words.diagrams.budget = solver.budget.clone();
        let result = self.search(&mut words);
        solver.budget = words.diagrams.budget.clone();
        match result {
            Ok(proof) => Ok(proof),
            Err(Stop::TooLarge) => Ok(None),
            Err(Stop::Exhausted) => {
                self.words = Some(words);
                Err(Exhausted)
            }
        }
    }

    fn search(&mut self, words: &mut Words) -> Built<Option<Proof>> {
        while let Some(transition) = self.system.transitions.get(self.steps.len()) {
            self.steps.push(Step::of(transition, &self.system, words)?);
        }
        while self.layers.len() <= MOST_LAYERS {
            let layer = self.next_layer(&mut words.diagrams)?;
            if self.layers.last() == Some(&layer) {
                break;
            }
            if layer[System::START] == FALSE {
                return Ok(self.proof(&layer, words));
            }
            self.layers.push(layer);
        }
        Ok(None)
    }

    fn next_layer(&mut self, diagrams: &mut Diagrams) -> Built<Vec<Bdd>> {
        let (transitions, last) = (&self.system.transitions, &self.layers[self.layers.len() - 1]);
        let layer = match &mut self.growing {
            Some(layer) => layer,
            unset => {
                let mut layer = vec![FALSE; last.len()];
                for (transition, step) in transitions.iter().zip(&mut self.steps) {
                    (step.seen, step.rounds) = (FALSE, 0);
                    if transition.accepting {
                        let before = step.before(last[transition.target], diagrams)?;
                        layer[transition.source] = diagrams.or(layer[transition.source], before)?;
                    }
                }
                unset.insert(layer)
            }
        };
        let mut has_grown = true;
        // The layer lies within the last, so it is complete once it has all of that.
        while std::mem::take(&mut has_grown) && layer != last {
            for (Transition { source, target, .. }, step) in
                transitions.iter().zip(&mut self.steps).rev()
            {
                let after = layer[*target];
                if after == step.seen {
                    continue;
                }
                let before = match source == target && step.rounds >= ROUNDS_BEFORE_SQUARING {
                    true => step.long_before(after, diagrams)?,
                    false => step.before(after, diagrams)?,
                };
                let more = diagrams.or(layer[*source], before)?;
                step.seen = after;
                step.rounds += u32::from(std::mem::replace(&mut layer[*source], more) != more);
                has_grown = true;
            }
        }
        Ok(self.growing.take().unwrap_or_default())
    }

    fn proof(&self, unreachable: &[Bdd], words: &Words) -> Option<Proof> {
        let mut terms = Map::from_iter([(FALSE, Term::bool(false)), (TRUE, Term::bool(true))]);
        let mut claims = vec![Claim::default(); unreachable.len()];
        for component in self.system.components() {
            let is_ranked = self.system.inside(&component).any(|(_, step)| step.accepting);
            for &location in &component {
                claims[location].invariant = !&term(unreachable[location], words, &mut terms)?;
                if is_ranked && unreachable[location] != TRUE {
                    let mut rank = Term::int(0);
                    for (number, layer) in self.layers.iter().enumerate() {
                        rank = term(layer[location], words, &mut terms)?
                            .ite(&Term::int(number), &rank);
                    }
                    claims[location].rank = vec![rank];
                }
            }
        }
        Some(Proof { claims })
    }
}

fn term(bdd: Bdd, words: &Words, known: &mut Map<Bdd, Term>) -> Option<Term> {
    if !known.contains_key(&bdd) && known.len() < MOST_PROOF_NODES {
        let (level, low, high) = words.diagrams.node(bdd);
        let own = words.meaning(level).ite(&term(high, words, known)?, &term(low, words, known)?);
        known.insert(bdd, own);
    }
    known.get(&bdd).cloned()
}

impl Step {
    fn of(transition: &Transition, system: &System, words: &mut Words) -> Built<Self> {
        let mut values = FxHashMap::default();
        for variable in &system.locations[transition.target].variables {
            if let Some(value) = transition.updates.get(variable) {
                values.extend(words.assignment(variable, value)?);
            }
        }
        let guard = words.condition(&transition.guard)?;
        Ok(Self { guard, values, composed: Memo::default(), seen: FALSE, rounds: 0, leap: None })
    }

    /// The states from which it can lead into a set.
    fn before(&mut self, after: Bdd, diagrams: &mut Diagrams) -> Built {
        let arrives = diagrams.compose(after, &self.values, &mut self.composed)?;
        diagrams.both_for_some(self.guard, arrives, |level| kind(level) == INPUT)
    }

    /// As [`Self::before`], by twice as many rounds as the last time.
    fn long_before(&mut self, after: Bdd, diagrams: &mut Diagrams) -> Built {
        let renamed = |bdd: Bdd, from: Level, to: Level, diagrams: &mut Diagrams| {
            let levels =
                self.values.keys().map(|own| Ok((own + from, diagrams.variable(own + to)?)));
            let levels = levels.collect::<Built<_>>()?;
            diagrams.compose(bdd, &levels, &mut Memo::default())
        };
        let leap = match self.leap {
            Some(leap) => {
                let (first, second) =
                    (renamed(leap, NEXT, BETWEEN, diagrams)?, renamed(leap, 0, BETWEEN, diagrams)?);
                let twice =
                    diagrams.both_for_some(first, second, |level| kind(level) == BETWEEN)?;
                diagrams.or(leap, twice)?
            }
            None => {
                let mut round = self.guard;
                for (level, value) in &self.values {
                    let next = diagrams.variable(level + NEXT)?;
                    let differ = diagrams.xor(next, *value)?;
                    round = diagrams.ite(differ, FALSE, round)?;
                }
                diagrams.both_for_some(round, TRUE, |level| kind(level) == INPUT)?
            }
        };
        let after = renamed(after, 0, NEXT, diagrams)?;
        let before = diagrams.both_for_some(leap, after, |level| kind(level) == NEXT)?;
        self.leap = Some(leap);
        Ok(before)
    }
}
