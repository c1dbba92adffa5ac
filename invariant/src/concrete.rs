//! One step of a system on concrete values.

use bwbv_cfg::{Evaluator, LocationId, System, Transition, Valuation, Value, floor_mod};
use fastrand::Rng;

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

/// Values for the inputs of the transitions from a location: small ones, and words of any width.
pub fn random_inputs(system: &System, location: LocationId, random: &mut Rng) -> Valuation {
    let inputs = system.outgoing(location).flat_map(|(_, step)| step.inputs());
    inputs
        .map(|input| {
            let number = match random.u8(..4) {
                0 => random.i64(-2..=2),
                1 => random.i64(-50..=50),
                _ => random.i64(..) >> random.u8(..64),
            };
            let value = match input.range().bounds() {
                Some((low, high)) => floor_mod(&(number - low), &(high - low + 1u8)) + low,
                None => input.range().clamp(number.into()),
            };
            (input.clone(), Value::uniform(&input, value))
        })
        .collect()
}
