//! A proof, loop by loop.

use bwbv_certificate::{Certificate, Claim};
use bwbv_cfg::{Map, Op, Place as Kind, Point, Term};
use bwbv_engine::Settled;
use bwbv_task::Control;
use bwbv_verdict::Basis;
use itertools::Itertools;
use serde::Serialize;

use super::Place;
use super::rules::{self, RuleUse};

#[derive(Clone, Default, Serialize)]
pub struct Proof {
    /// The program has been run to its end, in so many steps.
    pub(super) steps: Option<u64>,
    pub(super) loops: Vec<Loop>,
    /// What holds when a recursive function returns.
    pub(super) summaries: Vec<Summary>,
    /// No run that can violate the property passes this many loop heads.
    pub(super) bound: Option<u32>,
    /// The states were listed, and no cycle among them violates the property.
    pub(super) enumeration: Option<Enumeration>,
    /// The rules that belong to no loop.
    pub(super) rules: Vec<RuleUse>,
}

#[derive(Clone, Serialize)]
pub(super) struct Enumeration {
    pub states: usize,
    /// The variables of which a state knows only a range.
    pub ranges: Vec<String>,
    pub measures: Vec<String>,
}

impl Enumeration {
    fn of(certificate: &Certificate) -> Option<Self> {
        let Certificate::Enumeration(listed) = certificate else { return None };
        Some(Self {
            states: listed.states,
            ranges: listed.partitions.keys().map(Term::to_string).collect(),
            measures: listed.measures.iter().map(Term::to_string).collect(),
        })
    }
}

#[derive(Clone, Serialize)]
pub(super) struct Loop {
    pub location: Option<Place>,
    pub text: String,
    pub cases: Vec<Case>,
    pub rules: Vec<RuleUse>,
}

/// What is claimed at a loop's head, for LTL in one state of the automaton.
#[derive(Clone, Serialize)]
pub(super) struct Case {
    pub state: Option<String>,
    pub ranking_function: Vec<String>,
    pub stride: u32,
    pub rounds: Option<u32>,
    pub invariant: Vec<String>,
}

#[derive(Clone, Serialize)]
pub(super) struct Summary {
    pub location: Option<Place>,
    pub text: String,
    pub invariant: Vec<String>,
}

fn conjuncts(claim: &Claim) -> Vec<String> {
    let fact = |fact: &Term| match fact.as_app() {
        Some((Op::Or, [otherwise, then])) => format!("{} ==> {then}", !otherwise),
        _ => fact.to_string(),
    };
    let universal = claim.universal.iter().map(|one| match one.is_universal() {
        true => format!("for all {}: {}", Term::any_index(), fact(one)),
        false => fact(one),
    });
    claim.invariant.conjuncts().iter().map(fact).chain(universal).collect()
}

impl Proof {
    pub(super) fn of(settled: &Settled, control: &Control) -> Self {
        let map = &settled.model().parsed.map;
        let (view, checked) = match settled.basis() {
            Basis::System { view, checked } => (view, checked),
            Basis::Execution(checked) => {
                return Self { steps: Some(checked.steps()), ..Self::default() };
            }
        };
        let (claims, bound) = match checked.certificate() {
            Certificate::Proof(proof) => (&proof.claims[..], None),
            Certificate::Bound(steps) => (&[][..], Some(*steps)),
            Certificate::Enumeration(_) | Certificate::Counterexample(_) => (&[][..], None),
        };
        let mut loops: Map<Point, Loop> = Map::default();
        let mut summaries = Vec::new();
        for (location, claim) in view.system.locations.iter().zip(claims) {
            if let (Kind::Return(procedure), false) = (location.place, claim.invariant.is_true()) {
                let span = settled.model().translation.unit.procedures[procedure as usize].span;
                summaries.push(Summary {
                    location: Place::of(map, span),
                    text: map.written(span),
                    invariant: conjuncts(claim),
                });
            }
            let Some(head) = view.program.heads.get(&location.point) else { continue };
            let new = || Loop {
                location: Place::of(map, head.span),
                text: map.written(head.span),
                cases: Vec::new(),
                rules: Vec::new(),
            };
            let cases = &mut loops.entry(location.point).or_insert_with(new).cases;
            if *claim != Claim::default() {
                let state = location.name.split_once('/').map(|(_, state)| state.into());
                let ranking_function = claim.rank.iter().map(Term::to_string).collect();
                cases.push(Case {
                    state,
                    ranking_function,
                    stride: claim.stride,
                    rounds: claim.rounds,
                    invariant: conjuncts(claim),
                });
            }
        }
        loops.sort_by_cached_key(|point, _| view.program.heads.get_index_of(point));
        let mut others = Vec::new();
        for (point, rule) in
            rules::used(settled.model(), view, checked, control).into_iter().unique()
        {
            point
                .and_then(|point| loops.get_mut(&point))
                .map_or(&mut others, |one| &mut one.rules)
                .push(rule);
        }
        Self {
            loops: loops.into_values().collect(),
            steps: None,
            summaries,
            bound,
            enumeration: Enumeration::of(checked.certificate()),
            rules: others.into_iter().unique().collect(),
        }
    }
}
