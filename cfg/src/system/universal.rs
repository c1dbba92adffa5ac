//! Facts about every cell of an array, stated without a quantifier.
//!
//! A universal fact holds for each value of one special variable. To assume it is to assume its
//! instances at the cells that a formula reads, and to show it is to leave the variable free.
//! The method is from Bradley, Manna and Sipma, "What's decidable about arrays?" (VMCAI 2006).

use super::{LocationId, System};
use crate::{Int, Interval, Linear, Map, Op, Role, Set, Term};

impl Term {
    /// The variable that universal facts range over. No variable of a program has its name.
    pub fn any_index() -> Self {
        Self::scalar("$k#(any)", Role::State, Interval::ALL)
    }

    pub fn is_universal(&self) -> bool {
        let index = Self::any_index();
        self.contains(|part| *part == index)
    }

    /// The array and the index of each read inside some terms.
    pub fn reads<'a>(
        roots: impl IntoIterator<Item = &'a Self>,
    ) -> impl Iterator<Item = (&'a Self, &'a Self)> {
        Self::subterms(roots).filter_map(|term| match term.as_app()? {
            (Op::Select, [array, index]) => Some((array, index)),
            _ => None,
        })
    }
}

/// Values of [`Term::any_index`]. Any would be sound; these are the ones that can help.
pub struct Instances(Vec<Map<Term, Term>>);

impl Instances {
    /// The values for which the facts speak of the cells that the formulas read.
    pub fn of<'a>(
        facts: impl IntoIterator<Item = &'a Term>,
        formulas: impl IntoIterator<Item = &'a Term> + Clone,
    ) -> Self {
        let index = Term::any_index();
        let mut patterns: Map<&Term, Set<(Int, Int)>> = Map::default();
        for (array, place) in Term::reads(facts) {
            let place = Linear::of(place);
            if let Some(stride) = place.coefficient(&index).filter(|stride| **stride > Int::ZERO) {
                patterns.entry(array).or_default().insert((stride.clone(), place.constant.clone()));
            }
        }
        let matches = Term::reads(formulas.clone()).flat_map(|(array, place)| {
            let patterns = patterns.get(array).into_iter().flatten();
            patterns.map(move |(stride, start)| element_at(&place.offset(-start), stride))
        });
        let own = Term::subterms(formulas).find(|term| **term == index).cloned();
        let values: Set<Term> = own.into_iter().chain(matches).collect();
        Self(values.into_iter().map(|value| Map::from_iter([(index.clone(), value)])).collect())
    }

    /// A formula that follows from the fact.
    pub fn assume(&self, fact: &Term) -> Term {
        if !fact.is_universal() {
            return fact.clone();
        }
        Term::all(self.0.iter().map(|value| fact.substitute(value)))
    }

    /// What the facts say about the cells that the formulas read.
    pub fn assume_all<'a>(
        facts: impl IntoIterator<Item = &'a Term> + Clone,
        formulas: impl IntoIterator<Item = &'a Term> + Clone,
    ) -> Term {
        let instances = Self::of(facts.clone(), formulas);
        let (universal, plain): (Vec<Term>, _) =
            facts.into_iter().cloned().partition(Term::is_universal);
        Term::all(plain).and(&instances.assume(&Term::all(universal)))
    }
}

/// The number of the element that a byte offset lies in, taking what is no multiple of the stride
/// for a position inside the element.
fn element_at(offset: &Term, stride: &Int) -> Term {
    let sum = Linear::of(offset);
    let whole = sum.filtered(|_, factor| (factor % stride).is_zero());
    if whole.summands().is_empty() && !sum.summands().is_empty() {
        return offset.div_by(stride);
    }
    whole.divided(stride).into_term().offset(&sum.constant / stride)
}

impl System {
    /// The system whose steps also assume the facts at their sources. It has the same runs, if the
    /// facts hold.
    pub fn assuming(&self, facts: impl Fn(LocationId) -> Vec<Term>) -> Self {
        let mut system = self.clone();
        for step in &mut system.transitions {
            let terms: Vec<&Term> = step.terms().collect();
            step.guard = step.guard.and(&Instances::assume_all(&facts(step.source), terms));
        }
        system
    }
}
