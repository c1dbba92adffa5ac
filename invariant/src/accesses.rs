//! The shapes of a system's reads and writes of arrays.

use bwbv_cfg::memory::LARGEST_OBJECT;
use bwbv_cfg::{Int, Linear, Op, Set, Sort, System, Term, Transition};
use itertools::Itertools;

/// The summand of an index with the largest factor: the element, and not the place inside it.
pub fn element_of(index: &Term) -> Option<(Term, Int)> {
    let sum = Linear::of(index);
    let largest = sum.summands().iter().max_by_key(|(_, factor)| factor)?;
    (largest.1 > Int::ZERO).then(|| largest.clone())
}

/// The same cell of the element [`Term::any_index`].
pub fn any_cell(array: &Term, index: &Term) -> Option<Term> {
    let (_, stride) = element_of(index)?;
    Some(array.select(&Term::any_index().scale(stride).offset(Linear::of(index).constant)))
}

pub fn is_instance(index: &Term) -> bool {
    element_of(index).is_some_and(|(_, stride)| stride == Int::from(LARGEST_OBJECT))
}

/// The values that a choice is between.
pub fn alternatives(term: &Term) -> Set<&Term> {
    let mut all = Set::from_iter([term]);
    let mut next = 0;
    while let Some(term) = all.get_index(next) {
        next += 1;
        if let Some((Op::Ite, [_, then, otherwise])) = term.as_app() {
            all.extend([then, otherwise]);
        }
    }
    all.retain(|term| !matches!(term.as_app(), Some((Op::Ite, _))));
    all
}

/// The state variables that a value is copied or counted from.
pub fn sources(value: &Term) -> Vec<Term> {
    let atoms = alternatives(value)
        .into_iter()
        .flat_map(|one| Linear::of(one).atoms().cloned().collect_vec());
    atoms.filter(|atom| atom.as_var().is_some() && !atom.is_input()).collect()
}

pub struct Write<'a> {
    pub array: &'a Term,
    pub index: &'a Term,
    pub value: &'a Term,
}

pub fn writes(system: &System) -> Vec<Write<'_>> {
    system.transitions.iter().flat_map(writes_of).collect()
}

pub fn writes_of(step: &Transition) -> impl Iterator<Item = Write<'_>> {
    let arrays = step.updates.iter().filter(|(variable, _)| variable.sort() == Sort::Array);
    arrays.flat_map(|(array, value)| {
        Term::subterms([value]).filter_map(move |part| match part.as_app()? {
            (Op::Store, [_, index, value]) => Some(Write { array, index, value }),
            _ => None,
        })
    })
}
