//! One step of a system on concrete values.

use bwbv_cfg::{Evaluator, LocationId, System, Transition, Valuation};

/// The indices of the transitions that can be taken from a location.
pub fn enabled(system: &System, location: LocationId, evaluator: &mut Evaluator) -> Vec<usize> {
    system
        .outgoing(location)
        .filter(|(_, step)| evaluator.holds(&step.guard))
        .map(|(index, _)| index)
        .collect()
}

/// The values of the target's variables, in their order.
pub fn state_after(system: &System, step: &Transition, evaluator: &mut Evaluator) -> Valuation {
    let variables = system.locations[step.target].variables.iter();
    variables
        .map(|variable| {
            (variable.clone(), evaluator.value(step.updates.get(variable).unwrap_or(variable)))
        })
        .collect()
}
