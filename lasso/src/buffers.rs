//! Lets one arbitrary array stand for the inputs that a loop has stored in a buffer. A read at an
//! unknown index is then one value to the solver, and not a choice among all those inputs.

use std::collections::BTreeMap;

use bwbv_cfg::{
    Evaluator, Int, Interval, Op, Reached, Role, Sort, Term, Valuation, Value, floor_mod,
};
use bwbv_search::table::limits::lasso::FEWEST_BUFFER_CELLS;
use itertools::Itertools;

pub struct Buffer {
    array: Term,
    /// The input that decides each cell.
    inputs: BTreeMap<Int, Term>,
    /// The indices from the first of those cells to the last.
    filled: Interval,
    /// What the cells outside them hold.
    before: Term,
}

impl Buffer {
    /// Puts a buffer in the place of each array with many inputs on which nothing else depends.
    pub fn gather(reached: &mut Reached, step: u32) -> Vec<Self> {
        let arrays = reached.state.iter().filter(|(variable, _)| variable.sort() == Sort::Array);
        let arrays =
            arrays.map(|(variable, value)| (variable.clone(), stores(value))).collect_vec();
        let scalars = reached.state.values().filter(|value| value.sort() != Sort::Array);
        let parts = arrays.iter().flat_map(|(_, (before, cells))| cells.values().chain([before]));
        let readers = parts.chain(scalars).chain([&reached.condition]);
        let uses = readers.flat_map(|term| Term::variables([term])).counts();

        let mut buffers = Vec::new();
        for (variable, (before, mut cells)) in arrays {
            let inputs: BTreeMap<Int, Term> = (cells.iter())
                .filter_map(|(index, value)| Some((index.clone(), deciding_input(value)?)))
                .filter(|(_, input)| uses[input] == 1)
                .collect();
            let ends = inputs.keys().next().zip(inputs.keys().next_back());
            let Some((first, last)) = ends.filter(|_| inputs.len() >= FEWEST_BUFFER_CELLS) else {
                continue;
            };
            let filled = Interval::between(first.clone(), last.clone());
            let range = reached.state[&variable].range().clone();
            let array = Term::array(&format!("{}#step{step}", variable.name()), Role::Input, range);
            cells.retain(|index, _| !inputs.contains_key(index));
            reached.state[&variable] = (cells.into_iter())
                .fold(array.clone(), |array, (index, value)| {
                    array.store(&Term::int(index), &value)
                });
            buffers.push(Self { array, inputs, filled, before });
        }
        buffers
    }

    /// That the formulas find the old values in the cells that were not filled.
    pub fn constraint(&self, formulas: &[Term]) -> Term {
        let reads = Term::reads(formulas).filter(|(array, _)| **array == self.array);
        Term::all(reads.map(|(array, index)| {
            index.within(&self.filled).or(&array.select(index).equals(&self.before.select(index)))
        }))
    }

    /// Adds to a model the inputs that fill the buffer as the model has it.
    pub fn scatter(&self, model: &mut Valuation) {
        let mut evaluator = Evaluator::new(model);
        let values = self.inputs.iter().map(|(index, input)| {
            let wanted = evaluator.int(&self.array.select(&Term::int(index.clone())));
            (input.clone(), Value::Int(wrapped(wanted, input.range())))
        });
        let values = values.collect_vec();
        model.extend(values);
    }
}

/// An array before its last stores at constant indices, and what those leave in their cells.
fn stores(mut array: &Term) -> (Term, BTreeMap<Int, Term>) {
    let mut cells = BTreeMap::new();
    while let Some((Op::Store, [before, index, value])) = array.as_app()
        && let Some(index) = index.as_int()
    {
        cells.entry(index.clone()).or_insert_with(|| value.clone());
        array = before;
    }
    (array.clone(), cells)
}

/// The one input of a value that seems to be that input, or a conversion of it.
fn deciding_input(value: &Term) -> Option<Term> {
    let input = Term::variables([value]).into_iter().exactly_one().ok()?;
    let gives = |wanted: &Int| {
        let chosen = Value::Int(wrapped(wanted.clone(), input.range()));
        Evaluator::new(&Valuation::from_iter([(input.clone(), chosen)])).int(value) == *wanted
    };
    let Interval { low, high } = value.range();
    let is_chosen = input.role() == Some(Role::Input) && input.sort() == Sort::Int;
    (is_chosen && low.iter().chain(high).all(gives)).then_some(input)
}

fn wrapped(value: Int, range: &Interval) -> Int {
    match range.bounds() {
        Some((low, high)) => floor_mod(&(value - low), &(high - low + 1u8)) + low,
        None => range.clamp(value),
    }
}
