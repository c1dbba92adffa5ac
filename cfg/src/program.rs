//! The program graph: points joined by actions on integer and array variables.

use std::sync::Arc;

use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};

use crate::{IntType, Interval, Map, Role, Term, Variable};

/// A range of bytes in the text that the front end parsed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

pub type Point = NodeIndex;

#[derive(Clone, Debug)]
pub struct Edge<A> {
    pub action: A,
    pub span: Span,
}

/// A point has at most one edge out, or two [`Action::Branch`] edges with opposite conditions.
pub type Graph<A> = DiGraph<(), Edge<A>>;

#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    Assign(Term, Term),
    /// Taken where the condition has the given truth value.
    Branch(Term, bool),
    /// Discards the run unless the condition holds.
    Assume(Term),
    /// Adds a state to the trace that LTL speaks of.
    Observe,
    /// Has no effect; it tells a reader of the run what happens in the source.
    Note(Note),
}

#[derive(Clone, Debug)]
pub enum Note {
    /// An assignment in the source has given `target` this value.
    Assigned { target: Arc<str>, value: Term },
    /// Signed arithmetic has this result, which overflows if it is outside the type's range.
    Arithmetic { result: Term, ty: IntType },
    /// A function without a body has returned this value, or none that is modelled.
    Returned { function: Arc<str>, value: Term },
    /// The condition of an `if` or a loop has come out so. The edge's span starts at the keyword.
    Tested(bool),
}

impl Action {
    /// The term that the action evaluates.
    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Assign(_, term)
            | Self::Branch(term, _)
            | Self::Assume(term)
            | Self::Note(
                Note::Assigned { value: term, .. }
                | Note::Arithmetic { result: term, .. }
                | Note::Returned { value: term, .. },
            ) => Some(term),
            Self::Skip | Self::Observe | Self::Note(Note::Tested(_)) => None,
        }
    }

    pub fn term_mut(&mut self) -> Option<&mut Term> {
        match self {
            Self::Assign(_, term)
            | Self::Branch(term, _)
            | Self::Assume(term)
            | Self::Note(
                Note::Assigned { value: term, .. }
                | Note::Arithmetic { result: term, .. }
                | Note::Returned { value: term, .. },
            ) => Some(term),
            Self::Skip | Self::Observe | Self::Note(Note::Tested(_)) => None,
        }
    }
}

/// Where an arbitrary value comes from.
#[derive(Clone, Debug)]
pub struct InputOrigin {
    /// A phrase such as `uninitialised x` or `division by zero`.
    pub what: String,
    pub span: Span,
}

/// Makes the variables that stand for arbitrary values, and remembers their origins.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    origins: Map<Arc<str>, InputOrigin>,
    uses: Map<String, u32>,
}

impl Inputs {
    pub fn scalar(&mut self, role: Role, range: Interval, what: &str, span: Span) -> Term {
        let uses = self.uses.entry(what.into()).or_default();
        *uses += 1;
        let name: Arc<str> = format!("{what}#input{uses}").into();
        self.origins.insert(name.clone(), InputOrigin { what: what.into(), span });
        Term::var(Variable { name, copy: 0, role, is_array: false, range })
    }

    pub fn array(&mut self, role: Role, range: Interval, what: &str, span: Span) -> Term {
        self.scalar(role, range, what, span).variant(|input| input.is_array = true)
    }

    /// An input that can stand for any value of `variable`.
    pub fn like(&mut self, variable: &Term, role: Role, what: &str, span: Span) -> Term {
        let is_array = variable.as_var().is_some_and(|variable| variable.is_array);
        self.scalar(role, variable.range().clone(), what, span).variant(|v| v.is_array = is_array)
    }

    /// The origin of an input, or of a variant whose name adds `'` and more to the input's.
    pub fn origin(&self, input: &Term) -> Option<&InputOrigin> {
        let name = input.name();
        self.origins.get(name).or_else(|| self.origins.get(name.rsplit_once('\'')?.0))
    }
}

/// A point that a loop statement, a label or a recursive function starts at.
#[derive(Clone, Debug)]
pub struct LoopHead {
    /// The text that names it, such as `while (x > 0)`.
    pub span: Span,
    pub function: Arc<str>,
    /// The variables that are in scope here under their own names.
    pub scope: Arc<[Term]>,
}

/// A program whose memory and calls have become plain variables and edges.
#[derive(Clone, Debug)]
pub struct Program {
    pub graph: Graph<Action>,
    pub entry: Point,
    /// Where a run ends normally.
    pub exit: Point,
    /// Where a run ends by an error call or a failed assertion.
    pub error: Point,
    pub heads: Map<Point, LoopHead>,
    pub inputs: Inputs,
    /// The conditions that an LTL formula speaks of.
    pub atoms: Vec<Term>,
    /// For each summarised procedure, its last point and its interface variables.
    pub returns: Vec<(Point, Vec<Term>)>,
}

impl Program {
    pub fn edges_from(
        &self,
        point: Point,
    ) -> impl Iterator<Item = EdgeReference<'_, Edge<Action>>> {
        self.graph.edges(point)
    }

    /// Adds edges that perform `actions` in turn, from one point to another.
    pub(crate) fn connect(&mut self, from: Point, to: Point, actions: Vec<Action>, span: Span) {
        let mut at = from;
        let mut actions = actions.into_iter();
        let last = actions.next_back().unwrap_or(Action::Skip);
        for action in actions {
            let next = self.graph.add_node(());
            self.graph.add_edge(at, next, Edge { action, span });
            at = next;
        }
        self.graph.add_edge(at, to, Edge { action: last, span });
    }

    /// The runs in which a condition holds whenever they are at a point.
    pub fn assuming_at(mut self, point: Point, condition: Term) -> Self {
        let later = self.graph.add_node(());
        while let Some(index) = self.graph.first_edge(point, petgraph::Outgoing) {
            let target = self.graph.edge_endpoints(index).map(|(_, target)| target);
            let edge = self.graph.remove_edge(index);
            target.zip(edge).map(|(target, edge)| self.graph.add_edge(later, target, edge));
        }
        self.connect(point, later, vec![Action::Assume(condition)], Span::default());
        self
    }

    /// The runs in which some inputs are always 0.
    pub fn with_zeros(mut self, inputs: &[Term]) -> Self {
        let zeros = inputs.iter().map(|input| (input.clone(), Term::int(0))).collect();
        let terms = self.graph.edge_weights_mut().filter_map(|edge| edge.action.term_mut());
        terms.for_each(|term| *term = term.substitute(&zeros));
        self
    }

    /// The program without the runs in which signed arithmetic overflows.
    pub fn without_overflow(&self) -> Self {
        let mut program = self.clone();
        for edge in program.graph.edge_weights_mut() {
            if let Action::Note(Note::Arithmetic { result, ty }) = &edge.action {
                edge.action = Action::Assume(result.within(&ty.machine_range()));
            }
        }
        program
    }
}
