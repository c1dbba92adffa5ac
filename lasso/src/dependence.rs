//! Which variables and array cells decide that concrete steps go as they did.

use bwbv_cfg::{Evaluator, Op, Set, System, Term, Valuation};
use bwbv_search::table::limits::lasso::MOST_DEPENDENCE_PASSES;

use crate::run::Visit;

/// Scalar variables, and reads of array variables at constant indices.
pub type Cells = Set<Term>;

/// The cells before `visits` that decide their guards, and the values of `after` at their end.
pub fn needed_before(system: &System, visits: &[Visit], after: Cells) -> Cells {
    visits.iter().rev().fold(after, |after, visit| {
        let step = &system.transitions[visit.transition];
        let terms = after.iter().map(|cell| step.after(cell)).chain([step.guard.clone()]);
        deciding(terms.collect(), &mut visit.evaluator())
    })
}

/// The cells that a cycle needs at its start to go the same way each time, and to keep `also`.
pub fn needed_around(system: &System, cycle: &[Visit], also: Cells) -> Cells {
    let mut cells = also;
    for _ in 0..MOST_DEPENDENCE_PASSES {
        let count = cells.len();
        cells.extend(needed_before(system, cycle, cells.clone()));
        if cells.len() == count {
            break;
        }
    }
    cells
}

/// The cells that give the terms their values, following each choice only the way that it went.
pub fn deciding(mut pending: Vec<Term>, evaluator: &mut Evaluator) -> Cells {
    let (mut seen, mut cells) = (Set::default(), Cells::default());
    while let Some(term) = pending.pop() {
        if !seen.insert(term.clone()) {
            continue;
        }
        match term.as_app() {
            Some((Op::Select, [array, index])) => {
                cells.extend(
                    (!array.is_input()).then(|| array.select(&Term::int(evaluator.int(index)))),
                );
                pending.push(index.clone());
            }
            _ if term.as_var().is_some() => cells.extend((!term.is_input()).then_some(term)),
            _ => pending.extend(term.deciding_children(evaluator).into_iter().cloned()),
        }
    }
    cells
}

/// That the cells have the values that they have in `state`.
pub fn pinned<'a>(cells: impl IntoIterator<Item = &'a Term>, state: &Valuation) -> Term {
    let mut evaluator = Evaluator::new(state);
    Term::all(cells.into_iter().map(|cell| cell.is(evaluator.int(cell))))
}
