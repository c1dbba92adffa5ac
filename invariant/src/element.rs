//! The strongest facts of the templates' shapes that hold of the states seen so far.
//!
//! Asking a solver for one more state that they miss, until there is none, is the symbolic
//! abstraction of Reps, Sagiv and Yorsh (VMCAI 2004).

use std::sync::Arc;

use bwbv_cfg::{
    BitKind, BitOp, Congruence, Evaluator, Int, IntType, Interval, Linear, Map, Set, Term,
    Valuation,
};
use bwbv_search::table::limits::invariant::RAISES_PER_STAGE;

use crate::Templates;
use crate::affine::AffineHull;

#[derive(Clone, Debug)]
pub struct Element {
    templates: Arc<Templates>,
    hull: AffineHull,
    /// For each bounded term, its upper bound and how often that was raised.
    bounds: Vec<(Option<Int>, u8)>,
    predicates: Vec<bool>,
    congruences: Vec<Congruence>,
    /// For each word, its first value and the bits that have always been as there.
    bits: Vec<(Int, Int)>,
    /// Facts that the solver could not show to be kept.
    banned: Set<Term>,
}

impl Element {
    pub fn new(templates: Arc<Templates>, state: &Valuation) -> Self {
        let mut at = Evaluator::new(state);
        Self {
            hull: AffineHull::of(
                &templates.dimensions.iter().map(|term| at.int(term)).collect::<Vec<_>>(),
            ),
            bounds: templates.bounded.keys().map(|term| (Some(at.int(term)), 0)).collect(),
            predicates: templates.predicates.iter().map(|predicate| at.holds(predicate)).collect(),
            congruences: templates
                .congruent
                .iter()
                .map(|term| Congruence::exactly(at.int(term)))
                .collect(),
            bits: templates
                .words
                .iter()
                .map(|(word, ty)| (at.int(word), IntType::unsigned(ty.bits).max()))
                .collect(),
            banned: Set::default(),
            templates,
        }
    }

    /// Weakens the facts to hold of one more state, and returns whether any had to be. With
    /// `widen`, a bound goes to a threshold, so that only finitely many changes are possible.
    pub fn absorb(&mut self, state: &Valuation, widen: bool) -> bool {
        let templates = &*self.templates;
        let mut at = Evaluator::new(state);
        let mut changed = self
            .hull
            .absorb(&templates.dimensions.iter().map(|term| at.int(term)).collect::<Vec<_>>());
        for ((term, thresholds), (bound, raises)) in templates.bounded.iter().zip(&mut self.bounds)
        {
            let Some(value) =
                bound.as_ref().map(|_| at.int(term)).filter(|value| Some(value) > bound.as_ref())
            else {
                continue;
            };
            changed = true;
            if !widen {
                *bound = Some(value);
                continue;
            }
            let is_variable =
                matches!(Linear::of(term).summands(), [(atom, _)] if atom.as_var().is_some());
            let own = thresholds.range(&value..).next().filter(|_| *raises < 2 * RAISES_PER_STAGE);
            let common = templates
                .constants
                .range(&value..)
                .next()
                .filter(|_| is_variable && *raises < RAISES_PER_STAGE);
            // Knowing that a value fits its type lets the solver use bit-vectors.
            let is_negated = Linear::of(term).leads_negative();
            let limits =
                [32, 64].into_iter().map(|bits| IntType::signed(bits).max() + u8::from(is_negated));
            let limit = limits.filter(|limit| is_variable && *limit >= value).min();
            *bound = own.into_iter().chain(common).cloned().chain(limit).min();
            *raises = raises.saturating_add(1);
        }
        for (predicate, holds) in templates.predicates.iter().zip(&mut self.predicates) {
            changed |= *holds && !at.holds(predicate) && std::mem::take(holds);
        }
        for (term, known) in templates.congruent.iter().zip(&mut self.congruences) {
            let joined = known.join(&Congruence::exactly(at.int(term)));
            changed |= std::mem::replace(known, joined) != *known;
        }
        for ((word, _), (first, fixed)) in templates.words.iter().zip(&mut self.bits) {
            let kept = &*fixed & !(&*first ^ at.int(word));
            changed |= std::mem::replace(fixed, kept) != *fixed;
        }
        changed
    }

    pub fn ban(&mut self, fact: Term) {
        self.banned.insert(fact);
    }

    /// The facts, the simplest first, without those that the bounds on single variables imply.
    pub fn facts(&self) -> Vec<Term> {
        let templates = &*self.templates;
        let mut ranges: Map<Term, Interval> = Map::default();
        let mut facts = Vec::new();
        for (term, (bound, _)) in templates.bounded.keys().zip(&self.bounds) {
            let Some(bound) = bound else { continue };
            let (sum, fact) = (Linear::of(term), term.at_most(&Term::int(bound.clone())));
            let range_of = |atom: &Term| ranges.get(atom).unwrap_or(atom.range()).clone();
            let implied =
                sum.summands().iter().fold(Interval::point(Int::ZERO), |all, (atom, c)| {
                    all.add(&range_of(atom).scale(c))
                });
            if implied.at_most(bound) || self.banned.contains(&fact) {
                continue;
            }
            if let [(atom, factor)] = sum.summands() {
                let half = Interval { low: None, high: Some(bound.clone()) }.scale(factor);
                let narrowed = range_of(atom).meet(&half).filter(|_| (factor * factor).is_one());
                ranges.extend(narrowed.map(|narrowed| (atom.clone(), narrowed)));
            }
            facts.push(fact);
        }
        let is_fixed = |term: &Term| {
            ranges.get(term).and_then(Interval::bounds).is_some_and(|(low, high)| low == high)
        };
        let varies = |fact: &Term| !Term::variables([fact]).iter().all(is_fixed);
        let predicates = templates
            .predicates
            .iter()
            .zip(&self.predicates)
            .filter(|(_, holds)| **holds)
            .map(|(p, _)| p.clone());
        let congruences = templates
            .congruent
            .iter()
            .zip(&self.congruences)
            .filter(|(_, known)| known.modulus > Int::ONE);
        let congruences =
            congruences.map(|(term, known)| term.mod_by(&known.modulus).is(known.residue.clone()));
        let bits =
            templates.words.iter().zip(&self.bits).filter_map(|((word, ty), (first, fixed))| {
                // The bounds already say that the high bits of a small value are zero.
                let range = ranges.get(word).unwrap_or(word.range());
                let width = range.width().filter(|_| range.is_natural())?;
                let mask = fixed & IntType::unsigned(width - 1).max();
                let masked = Term::bitwise(
                    BitOp::exact(BitKind::And, *ty),
                    &[word.clone(), Term::int(mask.clone())],
                );
                Some(bwbv_bwb::interpret(&masked).is(first & mask))
            });
        facts.extend(
            self.hull
                .equations(&templates.dimensions)
                .chain(predicates)
                .chain(congruences)
                .chain(bits)
                .filter(varies),
        );
        facts.retain(|fact| !fact.is_true() && !self.banned.contains(fact));
        facts
    }
}
