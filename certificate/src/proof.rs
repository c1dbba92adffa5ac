//! Proofs that no run accepts for ever.
//!
//! A run ends up in one strongly connected component. There every stride either decreases the rank
//! or raises none of its terms, and every stride with an accepting step decreases it. Were there
//! infinitely many decreases, the leftmost term that falls infinitely often would from some time
//! on never rise, yet be non-negative each time it falls.
//!
//! A location may also bound how often a run steps from it to itself in a row. Those steps then
//! need not accept, if the steps that leave it accept in their place.

use bwbv_cfg::{Instances, LocationId, Rewriter, Sort, State, System, Term, Transition, Unrolling};

use crate::{Obligation, Rejection, malformed, require_state_term, require_term};

/// The most steps that the checker unrolls.
const LONGEST_UNROLLING: u32 = 1 << 14;

/// What a proof says about one location. Cases are written as choices inside the terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub invariant: Term,
    /// More facts, which hold for every value of [`Term::any_index`]. Each step assumes them.
    pub universal: Vec<Term>,
    /// Missing terms are 0.
    pub rank: Vec<Term>,
    /// Ranks are compared this many steps apart. The largest in a component counts.
    pub stride: u32,
    /// No run steps from here to here this many times in a row.
    pub rounds: Option<u32>,
}

impl Default for Claim {
    fn default() -> Self {
        Self {
            invariant: Term::bool(true),
            universal: Vec::new(),
            rank: Vec::new(),
            stride: 1,
            rounds: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// One for each location.
    pub claims: Vec<Claim>,
}

/// The runs of a fixed length from one location to another that stay in their component.
#[derive(Clone, Debug)]
pub struct Stride {
    pub source: LocationId,
    pub target: LocationId,
    pub condition: Term,
    pub accepting: Term,
    pub after: State,
}

impl Stride {
    /// That the stride is as a proof requires, for the ranks at its two ends.
    pub fn respects(&self, at_source: &[Term], at_target: &[Term]) -> Term {
        let mut rewriter = Rewriter::substituting(&self.after);
        let after: Vec<Term> = at_target.iter().map(|term| rewriter.rewrite(term)).collect();
        decreases(at_source, &after, &!&self.accepting)
    }
}

/// Some term is non-negative and falls, and no earlier one rises; or none rises and `may_stay`.
/// Lexicographic order would not do: an unbounded first term could hide a reset of the second.
pub fn decreases(before: &[Term], after: &[Term], may_stay: &Term) -> Term {
    let zero = Term::int(0);
    (0..before.len().max(after.len())).rev().fold(may_stay.clone(), |later, index| {
        let (old, new) = (before.get(index).unwrap_or(&zero), after.get(index).unwrap_or(&zero));
        new.at_most(old).and(&old.non_negative().and(&new.below(old)).or(&later))
    })
}

/// The strides of `length` steps in a component. `summary` gives the invariants at procedures' ends,
/// and `bounded` has the locations whose rounds are bounded.
pub fn strides(
    system: &System,
    component: &[LocationId],
    length: u32,
    bounded: &[LocationId],
    summary: impl Fn(LocationId) -> Term,
) -> Vec<Stride> {
    let accepts = |step: &Transition| {
        if bounded.contains(&step.source) { step.target != step.source } else { step.accepting }
    };
    let mut all = Vec::new();
    for &source in component {
        let mut unrolling = Unrolling::new(system, source, State::default());
        while unrolling.depth < length && !unrolling.frontier.is_empty() {
            let guard = |step: &Transition| {
                component
                    .contains(&step.target)
                    .then(|| system.with_summaries(&step.guard, &summary))
            };
            unrolling.advance_accepting(guard, accepts);
        }
        all.extend(unrolling.frontier.into_iter().map(|(target, reached)| {
            // Where the condition holds, being accepted is often just that.
            let accepting = if reached.accepted == reached.condition {
                Term::bool(true)
            } else {
                reached.accepted
            };
            Stride { source, target, condition: reached.condition, accepting, after: reached.state }
        }));
    }
    all
}

impl Proof {
    pub(crate) fn obligations(&self, system: &System) -> Result<Vec<Obligation>, Rejection> {
        if self.claims.len() != system.locations.len() {
            return malformed("the proof does not have one claim for each location");
        }
        for (location, claim) in self.claims.iter().enumerate() {
            require_state_term(system, location, &claim.invariant, Sort::Bool)?;
            for fact in &claim.universal {
                require_term(system, location, fact, Sort::Bool, &[Term::any_index()])?;
            }
            claim
                .rank
                .iter()
                .try_for_each(|term| require_state_term(system, location, term, Sort::Int))?;
            if claim
                .rounds
                .iter()
                .chain([&claim.stride])
                .any(|steps| !(1..=LONGEST_UNROLLING).contains(steps))
            {
                return malformed(format!(
                    "a stride or a bound on rounds must have 1 to {LONGEST_UNROLLING} steps"
                ));
            }
        }
        let system = &system.assuming(|location| self.claims[location].universal.clone());
        let facts = |location: LocationId| {
            let Claim { invariant, universal, .. } = &self.claims[location];
            [invariant.conjuncts(), universal.clone()].concat()
        };
        let invariant = |location: LocationId| self.claims[location].invariant.clone();
        let name = |location: LocationId| &system.locations[location].name;
        let claim = "the invariant holds at the start".into();
        let mut all = vec![Obligation {
            claim,
            location: System::START,
            formulas: vec![!&Term::all(facts(System::START))],
        }];
        for step in &system.transitions {
            let guard = system.with_summaries(&step.guard, invariant);
            for fact in facts(step.target) {
                let claim = format!(
                    "the step from {} to {} keeps the invariant {:.200}",
                    name(step.source),
                    name(step.target),
                    fact.to_string()
                );
                let after = step.after(&fact);
                let assumed = Instances::assume_all(&self.claims[step.source].universal, [&after]);
                let formulas = vec![guard.clone(), invariant(step.source), assumed.and(&!&after)];
                all.push(Obligation { claim, location: step.source, formulas });
            }
        }
        for component in system.components() {
            if !system.inside(&component).any(|(_, step)| step.accepting) {
                continue;
            }
            let length =
                component.iter().map(|location| self.claims[*location].stride).max().unwrap_or(1);
            let mut bounded = Vec::new();
            for (location, rounds) in component
                .iter()
                .filter_map(|location| Some((*location, self.claims[*location].rounds?)))
            {
                bounded.push(location);
                all.extend(strides(system, &[location], rounds, &[], invariant).into_iter().map(
                    |stride| {
                        let claim =
                            format!("{} has fewer than {rounds} rounds in a row", name(location));
                        Obligation {
                            claim,
                            location,
                            formulas: vec![stride.condition, invariant(location)],
                        }
                    },
                ));
            }
            for stride in strides(system, &component, length, &bounded, invariant) {
                let Stride { source, target, .. } = stride;
                let claim = format!(
                    "going from {} to {} in {length} step(s) respects the rank",
                    name(source),
                    name(target)
                );
                let respects =
                    stride.respects(&self.claims[source].rank, &self.claims[target].rank);
                all.push(Obligation {
                    claim,
                    location: source,
                    formulas: vec![stride.condition, invariant(source), !&respects],
                });
            }
        }
        Ok(all)
    }
}

pub(crate) fn bound_obligations(system: &System, steps: u32) -> Result<Vec<Obligation>, Rejection> {
    if steps > LONGEST_UNROLLING {
        return malformed(format!("a bound must be at most {LONGEST_UNROLLING} steps"));
    }
    let mut unrolling = Unrolling::new(system, System::START, State::default());
    while unrolling.depth < steps && !unrolling.frontier.is_empty() {
        unrolling.advance(|step| Some(system.with_summaries(&step.guard, |_| Term::bool(true))));
    }
    let survives = Term::any(unrolling.frontier.into_values().map(|reached| reached.condition));
    let claim = format!("no run that can still violate the property has {steps} steps");
    Ok(vec![Obligation { claim, location: System::START, formulas: vec![survives] }])
}
