//! Asks a Horn solver for invariants that rule out given steps.
//!
//! The solver is Z3's Spacer (Komuravelli, Gurfinkel and Chaki, CAV 2014).

use bwbv_cfg::{LocationId, Set, Sort, System, Term};
use bwbv_solver::{Clause, Exhausted, Solver};

use crate::Known;

/// Adds invariants that make each formula false at its location, and returns whether it could.
pub fn exclude(
    system: &System,
    unwanted: &[(LocationId, Term)],
    known: &mut Known,
    solver: &mut Solver,
) -> Result<bool, Exhausted> {
    let mut relevant: Set<LocationId> = unwanted.iter().map(|(location, _)| *location).collect();
    let mut steps = Vec::new();
    let mut next = 0;
    while let Some(&location) = relevant.get_index(next) {
        next += 1;
        for step in system.transitions.iter().filter(|step| step.target == location) {
            relevant.insert(step.source);
            steps.push(step);
        }
    }
    let scalars = |location: &LocationId| {
        system.locations[*location]
            .variables
            .iter()
            .filter(|v| v.sort() == Sort::Int)
            .cloned()
            .collect()
    };
    let parameters: Vec<Vec<Term>> = relevant.iter().map(scalars).collect();
    let clause = |source: LocationId, constraint: &Term, conclusion| Clause {
        premise: relevant.get_index_of(&source).filter(|_| source != System::START),
        constraint: system.with_summaries(constraint, |end| known.at(end)).and(&known.at(source)),
        conclusion,
    };
    let moves = steps.iter().map(|step| {
        let target = relevant.get_index_of(&step.target);
        clause(
            step.source,
            &step.guard,
            target
                .map(|target| (target, parameters[target].iter().map(|v| step.after(v)).collect())),
        )
    });
    let clauses: Vec<Clause> = moves
        .chain(unwanted.iter().map(|(location, formula)| clause(*location, formula, None)))
        .collect();
    let Some(invariants) = solver.solve_horn(&parameters, &clauses)? else { return Ok(false) };
    for (&location, invariant) in
        relevant.iter().zip(invariants).filter(|(location, _)| **location != System::START)
    {
        known.add(location, invariant.conjuncts());
    }
    Ok(true)
}
