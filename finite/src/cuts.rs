//! Where to cut a variable's range: at the constants that it, or a copy of it, is compared with.

use std::collections::BTreeSet;

use bwbv_certificate::enumeration::Range;
use bwbv_cfg::{Int, Linear, Map, Node, Op, Set, System, Term, ceil_div, floor_div};
use bwbv_search::table::limits::finite::MOST_CUT_QUESTIONS;
use rustc_hash::FxHashSet;

/// For each variable, the values at which some test turns.
pub fn cuts(system: &System) -> Map<Term, BTreeSet<i128>> {
    let mut sources: Map<&Term, Set<&Term>> = Map::default();
    for (variable, value) in system.transitions.iter().flat_map(|step| &step.updates) {
        sources.entry(variable).or_default().extend(copied(value));
    }
    let mut pending: Vec<(&Term, Int)> = Vec::new();
    for test in tests(system) {
        match test.as_app() {
            Some((Op::NonNegative, [sum])) => pending.push((sum, Int::ZERO)),
            Some((Op::Zero, [sum])) => pending.extend([(sum, Int::ZERO), (sum, Int::ONE)]),
            _ => {}
        }
    }
    let mut cuts: Map<Term, BTreeSet<i128>> = Map::default();
    let mut seen = FxHashSet::default();
    // Each entry asks whether a term is below a number.
    while let Some((term, at)) = pending.pop() {
        let is_open = !term.range().at_least(&at) && !term.range().at_most(&(&at - 1u8));
        if !is_open || seen.len() > MOST_CUT_QUESTIONS && term.as_var().is_none() {
            continue;
        }
        if !seen.insert((term, at.clone())) {
            continue;
        }
        match term.node() {
            Node::Var(_) => {
                let cut = i128::try_from(&at).ok().and_then(|at| Range::point(at).value());
                cuts.entry(term.clone()).or_default().extend(cut);
                let copies = sources.get(term).into_iter().flatten();
                pending.extend(copies.map(|source| (*source, at.clone())));
            }
            Node::Sum(sum) if let [(atom, factor)] = sum.summands() => pending.push((
                atom,
                match *factor > Int::ZERO {
                    true => ceil_div(&(at - &sum.constant), factor),
                    false => floor_div(&(&sum.constant - at), &-factor) + 1u8,
                },
            )),
            Node::App(Op::Ite, operands) => {
                pending.extend(operands[1..].iter().map(|branch| (branch, at.clone())))
            }
            // A sum that wraps mostly does not.
            Node::App(Op::Mod, operands) => pending.push((&operands[0], at)),
            _ => {}
        }
    }
    cuts
}

/// The variables that a value can be a plain copy of.
fn copied(value: &Term) -> Set<&Term> {
    let mut choices = Set::from_iter([value]);
    let mut next = 0;
    while let Some(&choice) = choices.get_index(next) {
        next += 1;
        if let Some((Op::Ite, [_, branches @ ..])) = choice.as_app() {
            choices.extend(branches);
        }
    }
    choices.retain(|choice| choice.as_var().is_some());
    choices
}

/// The conditions of a system, but for those that only give C's division its sign.
fn tests(system: &System) -> Set<&Term> {
    let is_division = |value: &Term| matches!(Linear::of(value).summands(), [(atom, _)] if matches!(atom.as_app(), Some((Op::Div | Op::Mod, _))));
    let mut tests: Set<&Term> = system.transitions.iter().map(|step| &step.guard).collect();
    for term in Term::subterms(system.transitions.iter().flat_map(|step| step.terms())) {
        match term.as_app() {
            Some((Op::Ite, [test, then, otherwise]))
                if !(matches!(test.as_app(), Some((Op::NonNegative, _)))
                    && is_division(then)
                    && is_division(otherwise)
                    && Linear::of(then).leads_negative()
                        != Linear::of(otherwise).leads_negative()) =>
            {
                tests.insert(test);
            }
            Some((Op::And | Op::Or | Op::Not, parts)) => tests.extend(parts),
            _ => {}
        }
    }
    tests
}
