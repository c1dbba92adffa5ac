//! Runs a program graph on concrete values: the definition of the semantics.

use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;

use crate::{Action, Edge, Evaluator, Point, Program, Valuation};

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit,
    Error,
    /// An assumption failed.
    Discarded,
}

pub struct Interpreter<'a> {
    program: &'a Program,
    pub point: Point,
    pub state: Valuation,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, point: program.entry, state: Valuation::default() }
    }

    fn enabled(&self, inputs: &Valuation) -> Result<EdgeReference<'a, Edge<Action>>, Stop> {
        if self.point == self.program.exit {
            return Err(Stop::Exit);
        }
        if self.point == self.program.error {
            return Err(Stop::Error);
        }
        let mut evaluator = Evaluator::with_inputs(&self.state, inputs);
        let enabled =
            self.program.edges_from(self.point).find(|edge| match &edge.weight().action {
                Action::Branch(condition, polarity) => evaluator.holds(condition) == *polarity,
                Action::Assume(condition) => evaluator.holds(condition),
                _ => true,
            });
        enabled.ok_or(Stop::Discarded)
    }

    /// The edge that [`Self::step`] would take.
    pub fn next_edge(&self, inputs: &Valuation) -> Result<&'a Edge<Action>, Stop> {
        self.enabled(inputs).map(|edge| edge.weight())
    }

    /// Takes one edge, reading its inputs from `inputs`.
    pub fn step(&mut self, inputs: &Valuation) -> Result<&'a Edge<Action>, Stop> {
        let taken = self.enabled(inputs)?;
        if let Action::Assign(variable, term) = &taken.weight().action {
            let value = Evaluator::with_inputs(&self.state, inputs).value(term);
            self.state.insert(variable.clone(), value);
        }
        self.point = taken.target();
        Ok(taken.weight())
    }
}
