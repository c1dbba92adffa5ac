//! Which bits lie side by side in a diagram: those that meet in a sum or a copy. So the high byte
//! of a clock lies beside the upper half of the word that it is read into.

use bwbv_cfg::{Map, Node, Op, System, Term, log2_exact};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// For each variable and input, the place of its lowest bit.
pub fn places(system: &System) -> Map<Term, i32> {
    let updates = system.transitions.iter().flat_map(|step| &step.updates).into_group_map();
    let variables = system.locations.iter().flat_map(|location| &location.variables);
    // The widest go first, from the end.
    let mut pending =
        variables.unique().sorted_by_key(|v| v.range().width()).map(|v| (v, 0)).collect_vec();
    let (mut places, mut seen) = (Map::default(), FxHashSet::default());
    while let Some((term, place)) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        let exponent =
            |factor| log2_exact(factor).or_else(|| log2_exact(&-factor)).unwrap_or(0) as i32;
        match term.node() {
            Node::Var(_) => {
                places.insert(term.clone(), place);
                pending
                    .extend(updates.get(term).into_iter().flatten().map(|value| (*value, place)));
            }
            Node::Sum(sum) => {
                pending.extend(sum.summands().iter().map(|(atom, c)| (atom, place + exponent(c))))
            }
            _ if let Some((dividend, divisor)) = term.as_division(Op::Div) => {
                pending.push((dividend, place - exponent(divisor)))
            }
            Node::App(Op::Ite, operands) => {
                pending.extend(operands[1..].iter().map(|a| (a, place)))
            }
            _ => pending.extend(term.children().map(|operand| (operand, place))),
        }
    }
    places
}
