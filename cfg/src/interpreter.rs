//! Runs a program graph on concrete values: the definition of the semantics.

use petgraph::visit::EdgeRef;

use crate::{Action, Edge, Evaluator, Point, Program, Valuation, Value};

/// An edge that a run has taken, and the value of its term.
pub struct Event<'a> {
    pub edge: &'a Edge<Action>,
    pub value: Option<Value>,
}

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

    /// Takes one edge, reading its inputs from `inputs`.
    pub fn step(&mut self, inputs: &Valuation) -> Result<Event<'a>, Stop> {
        if self.point == self.program.exit {
            return Err(Stop::Exit);
        }
        if self.point == self.program.error {
            return Err(Stop::Error);
        }
        let mut evaluator = Evaluator::with_inputs(&self.state, inputs);
        let taken = self.program.edges_from(self.point).find(|edge| match &edge.weight().action {
            Action::Branch(condition, polarity) => evaluator.holds(condition) == *polarity,
            Action::Assume(condition) => evaluator.holds(condition),
            _ => true,
        });
        let taken = taken.ok_or(Stop::Discarded)?;
        let edge = taken.weight();
        let value = edge.action.term().map(|term| evaluator.value(term));
        if let (Action::Assign(variable, _), Some(value)) = (&edge.action, &value) {
            self.state.insert(variable.clone(), value.clone());
        }
        self.point = taken.target();
        Ok(Event { edge, value })
    }
}
