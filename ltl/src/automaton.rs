//! Büchi automata with accepting edges, for traces that may also stop gaining states.

use std::collections::BTreeSet;

use bwbv_cfg::{Map, Set, TooLarge};
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use crate::Formula;
use crate::tableau::{Cube, Obligations, expand_all};

const MOST_STATES: usize = 5_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub target: usize,
    pub guard: Cube,
    pub accepting: bool,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub edges: Vec<Edge>,
    /// A run that is here infinitely often is accepted, even if it reads nothing more.
    pub accepts_waiting: bool,
}

/// Accepts the infinite traces that satisfy a formula, and the finite ones that do when their last
/// state repeats for ever. It starts in state 0, which no edge leads to.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub states: Vec<State>,
}

impl Automaton {
    pub fn of(formula: &Formula) -> Result<Self, TooLarge> {
        let (mut automaton, mut meanings) = Self::from_tableau(formula)?;
        automaton.drop_dead_ends();
        automaton.merge_bisimilar(&mut meanings);
        automaton.accept_finite_traces(&meanings)?;
        Ok(automaton)
    }

    /// Degeneralises on the way: a state also names the `U` formula whose goal it waits for.
    /// Returns what the rest of the trace must satisfy from each state.
    fn from_tableau(formula: &Formula) -> Result<(Self, Vec<Obligations>), TooLarge> {
        let mut known: Set<(Obligations, Option<Formula>, bool)> =
            Set::from_iter([([formula.clone()].into(), None, true)]);
        let mut states = Vec::new();
        while let Some((obligations, awaited, _)) = known.get_index(states.len()).cloned() {
            if known.len() > MOST_STATES {
                return Err(TooLarge);
            }
            let edges = expand_all(&obligations)?.into_iter().map(|branch| {
                let next_awaited =
                    branch.postponed.into_iter().find(|until| Some(until) >= awaited.as_ref());
                let accepting = next_awaited.is_none();
                Edge {
                    target: known.insert_full((branch.next, next_awaited, false)).0,
                    guard: branch.now,
                    accepting,
                }
            });
            states.push(State { edges: edges.collect(), accepts_waiting: false });
        }
        Ok((Self { states }, known.into_iter().map(|(obligations, ..)| obligations).collect()))
    }

    /// The strongly connected components, each after those that it leads to.
    fn components(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (source, state) in self.states.iter().enumerate() {
            graph.add_node(source);
            graph.extend(state.edges.iter().map(|edge| (source, edge.target)));
        }
        petgraph::algo::kosaraju_scc(&graph)
    }

    fn inner_edges<'a>(&'a self, component: &'a [usize]) -> impl Iterator<Item = &'a Edge> {
        component
            .iter()
            .flat_map(|state| &self.states[*state].edges)
            .filter(|edge| component.contains(&edge.target))
    }

    /// Drops the edges from which no run is accepted, and the acceptance of edges on no cycle.
    fn drop_dead_ends(&mut self) {
        let mut useful = vec![false; self.states.len()];
        for component in self.components() {
            let leads_on =
                |state: &usize| self.states[*state].edges.iter().any(|edge| useful[edge.target]);
            let is_useful = self.inner_edges(&component).any(|edge| edge.accepting)
                || component.iter().any(leads_on);
            component.iter().for_each(|state| useful[*state] = is_useful);
            for &state in &component {
                self.states[state].edges.retain(|edge| useful[edge.target]);
                self.states[state]
                    .edges
                    .iter_mut()
                    .for_each(|edge| edge.accepting &= component.contains(&edge.target));
            }
        }
    }

    /// Partition refinement. It also drops unreachable states, and edges that another one covers.
    fn merge_bisimilar(&mut self, meanings: &mut Vec<Obligations>) {
        let edges_between = |state: &State, class: &[usize]| -> BTreeSet<Edge> {
            let edges: BTreeSet<Edge> = state
                .edges
                .iter()
                .map(|edge| Edge { target: class[edge.target], ..*edge })
                .collect();
            let covers = |a: &Edge, b: &Edge| {
                a != b
                    && a.target == b.target
                    && b.guard.implies(a.guard)
                    && a.accepting >= b.accepting
            };
            edges
                .iter()
                .filter(|edge| !edges.iter().any(|other| covers(other, edge)))
                .copied()
                .collect()
        };
        let mut class: Vec<usize> = (0..self.states.len()).map(|state| state.min(1)).collect();
        loop {
            let mut signatures = Set::default();
            let finer =
                self.states.iter().zip(&class).map(|(state, own)| {
                    signatures.insert_full((*own, edges_between(state, &class))).0
                });
            let finer: Vec<usize> = finer.collect();
            if std::mem::replace(&mut class, finer) == class {
                break;
            }
        }
        let mut representatives: Map<usize, usize> = Map::from_iter([(class[0], 0)]);
        let mut states = Vec::new();
        while let Some((_, &original)) = representatives.get_index(states.len()) {
            let edges = edges_between(&self.states[original], &class).into_iter().map(|edge| {
                let entry = representatives.entry(edge.target);
                let target = entry.index();
                entry.or_insert_with(|| {
                    class.iter().position(|own| *own == edge.target).unwrap_or_default()
                });
                Edge { target, ..edge }
            });
            states.push(State { edges: edges.collect(), accepts_waiting: false });
        }
        *meanings = representatives.values().map(|original| meanings[*original].clone()).collect();
        self.states = states;
    }

    /// Lets a run guess that the state it reads is the last. That leads to a state without edges,
    /// unless an ordinary edge already leads to one where waiting for ever is right.
    fn accept_finite_traces(&mut self, meanings: &[Obligations]) -> Result<(), TooLarge> {
        let may_repeat = meanings.iter().map(|meaning| {
            let timeless = meaning.iter().map(Formula::on_constant_trace).collect_vec();
            Ok(expand_all(&timeless)?.into_iter().map(|branch| branch.now).collect_vec())
        });
        let may_repeat: Vec<Vec<Cube>> = may_repeat.try_collect()?;
        let mut accepts = vec![false; self.states.len()];
        for component in self.components() {
            let every_cycle_accepts = self.inner_edges(&component).all(|edge| edge.accepting);
            component.iter().for_each(|state| accepts[*state] = every_cycle_accepts && *state != 0);
        }
        for edge in self.states.iter().flat_map(|state| &state.edges) {
            accepts[edge.target] &=
                may_repeat[edge.target].iter().any(|cube| edge.guard.implies(*cube));
        }
        let last = self.states.len();
        for (index, (state, cubes)) in self.states.iter_mut().zip(may_repeat).enumerate() {
            let is_covered = |cube: &Cube| {
                state.edges.iter().any(|edge| accepts[edge.target] && cube.implies(edge.guard))
            };
            let guesses = cubes.into_iter().filter(|cube| !is_covered(cube)).collect_vec();
            state.edges.extend(guesses.into_iter().map(|guard| Edge {
                target: last,
                guard,
                accepting: false,
            }));
            state.accepts_waiting = accepts[index];
        }
        if self.states.iter().flat_map(|state| &state.edges).any(|edge| edge.target == last) {
            self.states.push(State { edges: Vec::new(), accepts_waiting: true });
        }
        Ok(())
    }
}
