//! Guesses at what holds at the head of a loop.

use bwbv_certificate::cycle::leaves;
use bwbv_cfg::project::is_pointer;
use bwbv_cfg::{Int, Linear, Set, Term, gcd};
use bwbv_model::encoding::age;
use bwbv_search::table::limits::scan_proof::{
    MOST_GUESSED_LEAVES, MOST_GUESSED_LOOPS, MOST_GUESSED_TESTS,
};
use itertools::Itertools;

use super::view::{View, compared, comparisons, is_flag};

/// How much an attempt takes in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Breadth {
    /// Only how the values that the loop's own exits compute with compare with their start.
    Bounds,
    /// All guesses about those values.
    Cone,
    /// And about what they are compared with.
    Neighbours,
    Wide,
}

impl View<'_> {
    /// The leaves whose facts may bear on some terms: their cone, and that of what they are compared with.
    pub fn relevant(&mut self, terms: &[Term], depth: usize) -> Set<Term> {
        let mut relevant = self.cone(terms);
        for _ in 0..depth {
            let numbers: Set<usize> = relevant
                .iter()
                .filter_map(|leaf| self.loop_of(leaf))
                .chain([self.target])
                .collect();
            let tests = numbers.into_iter().flat_map(|number| self.tests_in(number)).unique();
            let near = tests.filter(|test| !leaves([test]).is_disjoint(&relevant)).collect_vec();
            relevant.extend(self.cone(&near));
        }
        relevant
    }

    /// Guesses for the loops that change relevant leaves, each with its loop's number.
    pub fn guesses(&mut self, relevant: &Set<Term>, breadth: Breadth) -> Vec<(usize, Term)> {
        let mut loops: bwbv_cfg::Map<usize, Vec<Term>> = Default::default();
        for leaf in relevant {
            if let Some(number) = self
                .loop_of(leaf)
                .filter(|number| self.encoding.loops[*number].time <= self.rounds.end)
            {
                loops.entry(number).or_default().push(leaf.clone());
            }
        }
        let mut all = Vec::new();
        for (number, mut own) in
            loops.into_iter().take(MOST_GUESSED_LOOPS).sorted_by_key(|(number, _)| *number)
        {
            own.truncate(MOST_GUESSED_LEAVES);
            let mut guesses = self.of_leaves(number, &own);
            if breadth > Breadth::Bounds {
                guesses.extend([self.of_pairs(number, &own), self.of_tests(number, &own)].concat());
            }
            all.extend(
                guesses
                    .into_iter()
                    .filter(|guess| guess.as_bool().is_none())
                    .unique()
                    .map(|guess| (number, guess)),
            );
        }
        all
    }

    fn of_leaves(&mut self, number: usize, own: &[Term]) -> Vec<Term> {
        let (mut all, time) = (Vec::new(), self.encoding.loops[number].time);
        for leaf in own {
            let Some([before, after]) = self.sides(leaf) else { continue };
            all.extend([leaf.at_least(&before), leaf.at_most(&before)]);
            if !is_pointer(leaf) {
                all.extend([leaf.non_negative(), leaf.offset(-1).non_negative()]);
            }
            if is_flag(leaf, &after) {
                let steady = comparisons([&after])
                    .into_iter()
                    .filter(|test| age(test) < time)
                    .take(MOST_GUESSED_TESTS);
                all.extend(steady.flat_map(|test| {
                    [leaf.equals(&before).or(&test), leaf.equals(&before).or(&!&test)]
                }));
            }
        }
        all
    }

    /// What two leaves that move in step keep.
    fn of_pairs(&mut self, number: usize, own: &[Term]) -> Vec<Term> {
        let mut moves = Vec::new();
        for leaf in own {
            let Some([_, after]) = self.sides(leaf) else { continue };
            let step = self.steps(number, leaf).into_iter().next();
            let unwrapped = Linear::of(&after)
                .atoms()
                .find_map(|atom| Some(atom.as_division(bwbv_cfg::Op::Mod)?.0.clone()))
                .unwrap_or(after);
            moves.push((leaf, step, Linear::of(&(&unwrapped - leaf))));
        }
        let mut all = Vec::new();
        for ((a, a_step, a_change), (b, b_step, b_change)) in moves.iter().tuple_combinations() {
            let shared = a_change
                .summands()
                .iter()
                .find_map(|(atom, factor)| Some((factor, b_change.coefficient(atom)?)));
            if let Some((a_step, b_step)) = shared.or(a_step.as_ref().zip(b_step.as_ref())) {
                let kept = &a.scale(b_step.clone()) - &b.scale(a_step.clone());
                let before = self.encoding.before(number, &kept);
                all.extend([kept.at_least(&before), kept.at_most(&before)]);
            }
        }
        all
    }

    /// What the loop's tests ask, weakened by a step; and the same for all visits but the first.
    fn of_tests(&mut self, number: usize, own: &[Term]) -> Vec<Term> {
        let mut forms: bwbv_cfg::Map<Term, bool> = Default::default();
        for (difference, is_equality) in self.tests_in(number).iter().filter_map(compared) {
            for form in self.project(number, difference).into_iter().take(2) {
                let changing = self.changing(number, &form);
                if !changing.is_empty()
                    && changing.iter().all(|leaf| own.contains(leaf))
                    && forms.len() < MOST_GUESSED_TESTS
                {
                    *forms.entry(form).or_default() |= is_equality;
                }
            }
        }
        let mut all = Vec::new();
        for (form, is_equality) in forms {
            let (before, steps) = (self.encoding.before(number, &form), self.steps(number, &form));
            let stride = steps.iter().fold(Int::ZERO, |stride, step| gcd(&stride, step));
            let longest = steps
                .iter()
                .map(|step| if *step < Int::ZERO { -step } else { step.clone() })
                .max()
                .unwrap_or(Int::ONE);
            let rises =
                |sign: i8| steps.iter().all(|step| step * sign > Int::ZERO) && !steps.is_empty();
            for sign in [1, -1].into_iter().filter(|sign| !rises(*sign)) {
                // `x >= 0` fails where `-x - 1 >= 0`.
                let side = form.scale(sign).offset(if sign < 0 && !is_equality { -1 } else { 0 });
                for slack in [Int::ZERO, longest.clone()]
                    .into_iter()
                    .chain(is_equality.then_some(Int::NEG_ONE))
                {
                    let holds = side.offset(slack).non_negative();
                    all.extend([holds.or(&form.equals(&before)), holds]);
                }
            }
            if is_equality {
                all.push(form.is_nonzero());
                all.extend((stride > Int::ONE).then(|| form.mod_by(&stride).is_zero()));
            }
        }
        all
    }
}
