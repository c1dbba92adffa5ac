//! The place that a hang keeps coming back to.

use bwbv_cfg::project::FunctionId;
use bwbv_cfg::{Point, Set, Term};
use bwbv_model::machine::Machine;
use bwbv_model::{Cycle, CycleKind, Model};

/// The head of a loop, or the start of a recursive function.
pub struct Head<'a> {
    pub function: FunctionId,
    pub point: Point,
    /// None for a recursion.
    pub inside: Option<&'a Set<Point>>,
    /// Those whose value there may be read.
    pub variables: Vec<Term>,
}

impl<'a> Head<'a> {
    pub fn of(model: &'a Model, cycle: &Cycle) -> Option<Self> {
        let (function, body) = (cycle.function, model.body(cycle.function)?);
        Some(if let CycleKind::Recursion(_) = cycle.kind {
            let variables = body.parameters.iter().filter_map(|own| own.variable.clone()).collect();
            Self { function, point: body.entry, inside: None, variables }
        } else {
            let own = model.loop_of(cycle)?;
            let variables = model.nest(function).live.get(&own.head)?.clone();
            Self { function, point: own.head, inside: Some(&own.points), variables }
        })
    }

    pub fn is_reached(&self, machine: &Machine) -> bool {
        (machine.frame().function, machine.frame().point) == (self.function, self.point)
    }

    /// Whether a run that was at the head with so many frames has come round.
    pub fn has_come_round(&self, machine: &Machine, depth: usize) -> bool {
        self.is_reached(machine) && (self.inside.is_none() || machine.frames().len() == depth)
    }

    /// Whether that run is no longer in the loop, or in that call.
    pub fn is_left(&self, machine: &Machine, depth: usize) -> bool {
        let frame = machine.frames().get(depth - 1);
        frame.is_none_or(|own| self.inside.is_some_and(|inside| !inside.contains(&own.point)))
    }
}
