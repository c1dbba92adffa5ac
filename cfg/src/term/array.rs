//! Constructors of array terms. Reads are resolved against writes at once, so a
//! [`Op::Select`] only ever reads an array variable, and a solver needs no theory of arrays.

use rustc_hash::FxHashMap;

use super::{Node, Op, Sort, Term};

impl Term {
    pub fn fill(value: &Self) -> Self {
        Self::intern(Node::App(Op::Fill, vec![value.clone()]), Sort::Array, value.range().clone())
    }

    pub fn store(&self, index: &Self, value: &Self) -> Self {
        let base = match self.as_app() {
            Some((Op::Store, [base, last, _])) if last == index => base,
            _ => self,
        };
        let node = Node::App(Op::Store, vec![base.clone(), index.clone(), value.clone()]);
        Self::intern(node, Sort::Array, base.range().hull(value.range()))
    }

    pub fn select(&self, index: &Self) -> Self {
        self.select_shared(index, &mut FxHashMap::default())
    }

    fn select_shared(&self, index: &Self, known: &mut FxHashMap<Self, Self>) -> Self {
        if let Some(value) = known.get(self) {
            return value.clone();
        }
        let mut writes = Vec::new();
        let mut array = self;
        let oldest = loop {
            match array.as_app() {
                Some((Op::Store, [base, place, value])) => {
                    if place == index {
                        break value.clone();
                    }
                    if place.as_int().is_none() || index.as_int().is_none() {
                        writes.push((index.equals(place), value));
                    }
                    array = base;
                }
                Some((Op::Fill, [value])) => break value.clone(),
                Some((Op::Ite, [condition, then, otherwise])) => {
                    let then = then.select_shared(index, known);
                    break condition.ite(&then, &otherwise.select_shared(index, known));
                }
                _ => {
                    let operands = vec![array.clone(), index.clone()];
                    break Self::integer(Op::Select, operands, array.range().clone());
                }
            }
        };
        let value = writes.iter().rev().fold(oldest, |older, (hit, value)| hit.ite(value, &older));
        known.insert(self.clone(), value.clone());
        value
    }
}
