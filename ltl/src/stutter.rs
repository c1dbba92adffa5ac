//! Leaves out of the trace the states that repeat the one before.

use bwbv_cfg::{Action, Point, Program, Term};
use petgraph::visit::{Dfs, EdgeRef};

/// Removes each observation that no write to an atom's variable can have preceded since the last
/// one. That is only right for a formula without `X` (Lamport, 1983).
pub fn drop_repeated_states(program: &mut Program) {
    let watched = Term::variables(&program.atoms);
    if watched.iter().any(Term::is_input) {
        return;
    }
    let writes = program.graph.edge_references().filter(|edge| {
        matches!(&edge.weight().action, Action::Assign(variable, _) if watched.contains(variable))
    });
    let mut pending: Vec<Point> = writes.map(|edge| edge.target()).chain([program.entry]).collect();
    let mut may_differ = vec![false; program.graph.node_count()];
    while let Some(point) = pending.pop() {
        if !std::mem::replace(&mut may_differ[point.index()], true) {
            let onward = program
                .edges_from(point)
                .filter(|edge| !matches!(edge.weight().action, Action::Observe));
            pending.extend(onward.map(|edge| edge.target()));
        }
    }
    let repeated = program.graph.edge_references().filter(|edge| {
        matches!(edge.weight().action, Action::Observe) && !may_differ[edge.source().index()]
    });
    for edge in repeated.map(|edge| edge.id()).collect::<Vec<_>>() {
        program.graph[edge].action = Action::Skip;
    }
}

/// Whether a run from `start` can add a state to the trace.
pub fn observes_from(program: &Program, start: Point) -> bool {
    let mut search = Dfs::new(&program.graph, start);
    let mut edges = std::iter::from_fn(|| search.next(&program.graph))
        .flat_map(|point| program.edges_from(point));
    edges.any(|edge| matches!(edge.weight().action, Action::Observe))
}
