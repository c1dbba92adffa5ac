//! Orders the cycles of a graph, so that a rank only has to deal with one at a time.

use std::hash::Hash;

use bwbv_cfg::{Set, Term};
use petgraph::graphmap::DiGraphMap;

/// A strongly connected component.
pub struct Cycle<N> {
    pub nodes: Vec<N>,
    /// The indices of the edges inside it.
    pub edges: Vec<usize>,
    /// A constant that falls on each edge to another component, if there are several.
    pub height: Option<Term>,
}

pub fn cycles<N: Clone + Eq + Hash>(edges: impl Iterator<Item = (N, N)>) -> Vec<Cycle<N>> {
    let mut nodes = Set::default();
    let edges: Vec<(usize, usize)> = edges
        .map(|(source, target)| (nodes.insert_full(source).0, nodes.insert_full(target).0))
        .collect();
    let components = petgraph::algo::kosaraju_scc(&DiGraphMap::<usize, ()>::from_edges(&edges));
    let mut heights = vec![0usize; nodes.len()];
    let cycles = components.iter().map(|members| {
        let own = (0..edges.len()).filter(|index| members.contains(&edges[*index].0));
        let (inner, leaving): (Vec<_>, Vec<_>) =
            own.partition(|index| members.contains(&edges[*index].1));
        let height = leaving.iter().map(|index| heights[edges[*index].1] + 1).max().unwrap_or(0);
        members.iter().for_each(|node| heights[*node] = height);
        Cycle {
            nodes: members.iter().map(|node| nodes[*node].clone()).collect(),
            edges: inner,
            height: (components.len() > 1).then(|| Term::int(height)),
        }
    });
    cycles.collect()
}
