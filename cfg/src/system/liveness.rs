//! Which variables can influence a branch, an assumption or an atom, from each point on.

use fixedbitset::FixedBitSet;
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;

use crate::{Action, Map, Point, Program, Set, Term};

pub struct Liveness {
    /// The variables that are live anywhere.
    variables: Set<Term>,
    live: Vec<FixedBitSet>,
}

impl Liveness {
    /// `order` has the reachable points, each after its successors where no cycle prevents that.
    pub fn of(program: &Program, order: &[Point]) -> Self {
        let reads = reads(program);
        let variables = influential(program, &reads);
        let index = |variable: &Term| variables.get_index_of(variable);
        let reads: Vec<Vec<usize>> =
            reads.iter().map(|read| read.iter().filter_map(index).collect()).collect();

        let mut live =
            vec![FixedBitSet::with_capacity(variables.len()); program.graph.node_count()];
        for (end, interface) in &program.returns {
            live[end.index()].extend(interface.iter().filter_map(index));
        }
        let mut stale = vec![true; live.len()];
        while order.iter().any(|point| stale[point.index()]) {
            for &point in order {
                if !std::mem::take(&mut stale[point.index()]) {
                    continue;
                }
                for edge in program.graph.edges_directed(point, Incoming) {
                    let mut needed = live[point.index()].clone();
                    let matters = match &edge.weight().action {
                        Action::Assign(variable, _) => index(variable)
                            .filter(|v| needed[*v])
                            .map(|v| needed.remove(v))
                            .is_some(),
                        _ => true,
                    };
                    if matters {
                        needed.extend(reads[edge.id().index()].iter().copied());
                    }
                    let before = edge.source().index();
                    if !needed.is_subset(&live[before]) {
                        live[before].union_with(&needed);
                        stale[before] = true;
                    }
                }
            }
        }
        Self { variables, live }
    }

    pub fn is_live(&self, variable: &Term, point: Point) -> bool {
        self.variables.get_index_of(variable).is_some_and(|index| self.live[point.index()][index])
    }

    pub fn at(&self, point: Point) -> Set<Term> {
        self.live[point.index()].ones().map(|index| self.variables[index].clone()).collect()
    }
}

impl Program {
    /// The variables that a branch, an assumption or an atom can depend on.
    pub fn influential(&self) -> Set<Term> {
        influential(self, &reads(self))
    }
}

/// For each edge, the variables that it reads.
fn reads(program: &Program) -> Vec<Vec<Term>> {
    let state_variables = |terms: &[Term]| {
        Term::variables(terms)
            .into_iter()
            .filter(|variable| !variable.is_input())
            .collect::<Vec<_>>()
    };
    let observed = state_variables(&program.atoms);
    (program.graph.edge_weights())
        .map(|edge| match &edge.action {
            Action::Assign(_, term) | Action::Branch(term, _) | Action::Assume(term) => {
                state_variables(std::slice::from_ref(term))
            }
            Action::Observe => observed.clone(),
            Action::Skip | Action::Note(_) => Vec::new(),
        })
        .collect()
}

/// The cone of influence, whatever the order of the statements. It keeps the bit sets short.
fn influential(program: &Program, reads: &[Vec<Term>]) -> Set<Term> {
    let mut sources: Map<&Term, Vec<&Term>> = Map::default();
    let mut cone: Set<Term> =
        program.returns.iter().flat_map(|(_, interface)| interface.clone()).collect();
    for (edge, read) in program.graph.edge_weights().zip(reads) {
        match &edge.action {
            Action::Assign(variable, _) => sources.entry(variable).or_default().extend(read),
            _ => cone.extend(read.iter().cloned()),
        }
    }
    let mut next = 0;
    while let Some(variable) = cone.get_index(next) {
        next += 1;
        cone.extend(sources.get(variable).into_iter().flatten().map(|source| (*source).clone()));
    }
    cone
}
