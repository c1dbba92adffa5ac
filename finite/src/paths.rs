//! Shortest paths in a graph of states.

use std::collections::VecDeque;

use bwbv_certificate::enumeration::{Component, Graph};
use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// From the start to a state. The graph grew breadth first, so the first step into each is on it.
pub fn stem(graph: &Graph, state: NodeIndex) -> Vec<EdgeIndex> {
    let into = |state| graph.steps().edges_directed(state, Incoming).map(|step| step.id()).min();
    let mut steps =
        std::iter::successors(into(state), |step| into(graph.ends(*step).0)).collect_vec();
    steps.reverse();
    steps
}

/// The cycle within a component that starts with one of its steps.
pub fn cycle(graph: &Graph, component: &Component, first: EdgeIndex) -> Vec<EdgeIndex> {
    let (head, next) = graph.ends(first);
    let mut into = FxHashMap::from_iter([(next, first)]);
    let mut pending = VecDeque::from([next]);
    while let Some(state) = pending.pop_front().filter(|_| !into.contains_key(&head)) {
        for step in graph.steps().edges(state) {
            if component.binary_search(&step.id()).is_ok() && !into.contains_key(&step.target()) {
                into.insert(step.target(), step.id());
                pending.push_back(step.target());
            }
        }
    }
    let before = |step: &EdgeIndex| (*step != first).then(|| into[&graph.ends(*step).0]);
    let mut steps = std::iter::successors(Some(into[&head]), before).collect_vec();
    steps.reverse();
    steps
}
