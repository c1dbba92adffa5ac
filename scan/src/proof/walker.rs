//! Finds models near the last one, in microseconds and with no solver. Most guesses are false,
//! and this shows it for most of them.
//!
//! The method is propagation-based local search (Niemetz, Preiner and Biere, CAV 2016): a wish for a
//! term's value is passed down one path to a variable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bwbv_cfg::{Evaluator, Int, Node, Op, Term, Valuation, floor_div, floor_mod};
use bwbv_search::table::limits::scan_proof::WALKER_MOVES_TO_START;
use rustc_hash::FxHashMap;

/// A term's place in a [`Walker`]. It comes after those of its operands.
pub type Slot = usize;

struct Entry {
    term: Term,
    /// A cell has its address, the value that it has unless it is an earlier cell of its array,
    /// and those cells. That value, and a variable, have none.
    operands: Vec<Slot>,
    users: Vec<Slot>,
    /// A condition's is 0 or 1.
    value: Int,
}

pub struct Walker {
    entries: Vec<Entry>,
    slots: FxHashMap<Term, Slot>,
    cells: FxHashMap<Term, Vec<Slot>>,
    /// The values that the current search has replaced.
    trail: Vec<(Slot, Int)>,
    random: fastrand::Rng,
    evaluations: u64,
}

impl Walker {
    pub fn new() -> Self {
        Self {
            entries: Vec::new(),
            slots: FxHashMap::default(),
            cells: FxHashMap::default(),
            trail: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            evaluations: 0,
        }
    }

    /// Its work since the last call, in the solver's units.
    pub fn work(&mut self) -> u64 {
        std::mem::take(&mut self.evaluations) / 4
    }

    pub fn slot(&mut self, term: &Term) -> Slot {
        if let Some(slot) = self.slots.get(term) {
            return *slot;
        }
        let slot = if let Some((Op::Select, [array, address])) = term.as_app() {
            let mut operands = vec![self.slot(address), self.push(term, Vec::new())];
            operands.extend(self.cells.get(array).into_iter().flatten());
            let slot = self.push(term, operands);
            for earlier in self.cells.entry(array.clone()).or_default().clone() {
                let address = self.entries[earlier].operands[0];
                self.entries[address].users.push(slot);
            }
            self.cells.entry(array.clone()).or_default().push(slot);
            slot
        } else {
            let operands = term.children().map(|child| self.slot(child)).collect();
            self.push(term, operands)
        };
        self.slots.insert(term.clone(), slot);
        slot
    }

    fn push(&mut self, term: &Term, operands: Vec<Slot>) -> Slot {
        let slot = self.entries.len();
        operands.iter().for_each(|operand| self.entries[*operand].users.push(slot));
        let value = term.as_bool().map_or_else(|| term.range().clamp(Int::ZERO), Int::from);
        self.entries.push(Entry { term: term.clone(), operands, users: Vec::new(), value });
        self.entries[slot].value = self.evaluate(slot);
        slot
    }

    pub fn int(&self, slot: Slot) -> &Int {
        &self.entries[slot].value
    }

    pub fn holds(&self, slot: Slot) -> bool {
        !self.int(slot).is_zero()
    }

    /// Takes the values of the variables and cells from a model.
    pub fn adopt(&mut self, model: &Valuation) {
        let mut evaluator = Evaluator::new(model);
        for slot in 0..self.entries.len() {
            let Entry { term, operands, .. } = &self.entries[slot];
            self.entries[slot].value = if operands.is_empty() && term.as_bool().is_none() {
                term.range().clamp(evaluator.int(term))
            } else {
                self.evaluate(slot)
            };
        }
        self.evaluations += self.entries.len() as u64;
    }

    /// The slot that a cell has its value from.
    fn source(&self, cell: &[Slot]) -> Slot {
        let is_same =
            |other: &&Slot| self.int(self.entries[**other].operands[0]) == self.int(cell[0]);
        *cell[2..].iter().find(is_same).unwrap_or(&cell[1])
    }

    fn evaluate(&self, slot: Slot) -> Int {
        let Entry { term, operands, value, .. } = &self.entries[slot];
        let int = |index: usize| self.int(operands[index]);
        let op = match term.node() {
            Node::Sum(sum) => {
                let parts = sum.summands().iter().zip(operands);
                return parts.fold(sum.constant.clone(), |total, ((_, factor), atom)| {
                    if factor.is_one() {
                        total + self.int(*atom)
                    } else {
                        total + self.int(*atom) * factor
                    }
                });
            }
            Node::App(op, _) if !operands.is_empty() => op,
            _ => return value.clone(),
        };
        match op {
            Op::Mul => int(0) * int(1),
            Op::Div if *int(1) > Int::ZERO => floor_div(int(0), int(1)),
            Op::Mod if *int(1) > Int::ZERO => floor_mod(int(0), int(1)),
            Op::Bit(op) => {
                op.evaluate(&Vec::from_iter(operands.iter().map(|own| self.int(*own).clone())))
            }
            Op::Ite => int(if int(0).is_zero() { 2 } else { 1 }).clone(),
            Op::NonNegative => (*int(0) >= Int::ZERO).into(),
            Op::Zero | Op::Not => int(0).is_zero().into(),
            Op::And => operands.iter().all(|part| self.holds(*part)).into(),
            Op::Or => operands.iter().any(|part| self.holds(*part)).into(),
            Op::Select => self.int(self.source(operands)).clone(),
            _ => Int::ZERO,
        }
    }

    fn set(&mut self, variable: Slot, value: Int) {
        let (mut pending, mut last) = (BinaryHeap::from([Reverse(variable)]), None);
        while let Some(Reverse(slot)) = pending.pop() {
            if last.replace(slot) == Some(slot) {
                continue;
            }
            self.evaluations += 1;
            let new = if slot == variable { value.clone() } else { self.evaluate(slot) };
            let entry = &mut self.entries[slot];
            if new != entry.value {
                self.trail.push((slot, std::mem::replace(&mut entry.value, new)));
                pending.extend(entry.users.iter().copied().map(Reverse));
            }
        }
    }

    /// Mostly none, so that the edges of tests are met.
    fn margin(&mut self) -> Int {
        match self.random.u8(..8) {
            0..4 => Int::ZERO,
            4..6 => self.random.u8(1..16).into(),
            _ => (self.random.u64(..) >> self.random.u32(..64)).into(),
        }
    }

    /// An operand, and a value of it that may give a term the wanted one.
    fn pass_down(&mut self, slot: Slot, wanted: Int) -> Option<(Slot, Int)> {
        let (margin, chance) = (self.margin(), self.random.usize(..));
        let Entry { term, operands, value, .. } = &self.entries[slot];
        let (index, is_true) = (chance % operands.len(), !wanted.is_zero());
        let (any, first) = (operands[index], operands[0]);
        let op = match term.node() {
            Node::Sum(sum) => {
                let (change, factor) = (wanted - value, &sum.summands()[index].1);
                let step = &change / factor;
                let is_short = &step * factor != change;
                let rest = if (change > Int::ZERO) == (*factor > Int::ZERO) { 1 } else { -1 };
                return Some((any, self.int(any) + step + if is_short { rest } else { 0 }));
            }
            Node::App(op, _) => op,
            _ => return None,
        };
        Some(match op {
            Op::Not => (first, (!is_true).into()),
            Op::And | Op::Or => {
                let rotated = operands[index..].iter().chain(&operands[..index]);
                (rotated.copied().find(|part| self.holds(*part) != is_true)?, wanted)
            }
            Op::NonNegative => (first, if is_true { margin } else { -margin - 1 }),
            Op::Zero if is_true => (first, Int::ZERO),
            Op::Zero => {
                let may_rise = !self.entries[first].term.range().at_most(&Int::ZERO);
                let may_fall = !self.entries[first].term.range().is_natural();
                (
                    first,
                    if may_fall && (chance % 2 == 0 || !may_rise) {
                        -margin - 1
                    } else {
                        margin + 1
                    },
                )
            }
            Op::Ite => {
                let side = operands[if self.holds(first) { 1 } else { 2 }];
                let is_fit = self.entries[side].term.range().contains(&wanted);
                if is_fit && index > 0 {
                    (side, wanted)
                } else {
                    (first, (!self.holds(first)).into())
                }
            }
            Op::Select => (self.source(operands), wanted),
            Op::Div if self.entries[operands[1]].term.as_int().is_some() => {
                (first, wanted * self.int(operands[1]))
            }
            Op::Mod if self.entries[operands[1]].term.as_int().is_some() => {
                // Beyond its range, the nearest change is to wrap.
                let modulus = self.int(operands[1]);
                let near = self.int(first) + wanted - value;
                let range = self.entries[first].term.range();
                let around = [&near + modulus, &near - modulus];
                let other = around.into_iter().find(|own| range.contains(own));
                (first, other.filter(|_| !range.contains(&near) || chance % 4 == 0).unwrap_or(near))
            }
            _ => (any, if chance % 3 == 0 { margin } else { wanted }),
        })
    }

    /// Changes one variable, in the hope that a condition then holds.
    fn push_towards(&mut self, condition: Slot) {
        let (mut slot, mut wanted) = (condition, Int::ONE);
        while !self.entries[slot].operands.is_empty() {
            self.evaluations += 1;
            let Some(lower) = self.pass_down(slot, wanted) else { return };
            (slot, wanted) = lower;
        }
        let term = &self.entries[slot].term;
        if term.as_bool().is_none() {
            self.set(slot, term.range().clamp(wanted));
        }
    }

    /// Whether it finds a model of some formulas.
    pub fn finds(&mut self, formulas: &[Term]) -> bool {
        let all: Vec<Slot> =
            formulas.iter().flat_map(Term::conjuncts).map(|own| self.slot(&own)).collect();
        all.last().is_none_or(|goal| self.reach(*goal, &all, WALKER_MOVES_TO_START))
    }

    /// Tries to make the goal and the premises hold, in so many moves. If it fails, nothing changes.
    pub fn reach(&mut self, goal: Slot, premises: &[Slot], moves: usize) -> bool {
        self.trail.clear();
        for done in 0..=moves {
            self.evaluations += premises.len() as u64 / 8;
            let (later, earlier) = premises.split_at(self.random.usize(..=premises.len()));
            let mut all = [goal].into_iter().chain(earlier.iter().chain(later).copied());
            match all.find(|slot| !self.holds(*slot)) {
                None => return true,
                Some(broken) if done < moves => self.push_towards(broken),
                Some(_) => {}
            }
        }
        while let Some((slot, value)) = self.trail.pop() {
            self.entries[slot].value = value;
        }
        false
    }
}
