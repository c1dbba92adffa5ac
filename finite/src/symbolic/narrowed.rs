//! A system in which each unbounded integer has bounds, and leaving them violates the property. A
//! proof of it is one of the original, once the bounds join its invariants.

use bwbv_certificate::Proof;
use bwbv_cfg::{IntType, Location, Map, Sort, System, Term, Transition};
use bwbv_search::table::limits::finite::NARROWED_BITS;
use itertools::Itertools;

/// Each unbounded variable, and the one that stands for it.
fn stand_ins(system: &System) -> Map<Term, Term> {
    let variables = system.locations.iter().flat_map(|location| &location.variables);
    variables
        .filter(|own| own.sort() == Sort::Int && own.range().width().is_none())
        .map(|own| (own.clone(), own.variant(|v| v.range = IntType::signed(NARROWED_BITS).range())))
        .collect()
}

/// None if every integer has bounds already.
pub fn narrowed(system: &System) -> Option<System> {
    let stand_ins = Some(stand_ins(system)).filter(|all| !all.is_empty())?;
    let narrow = |term: &Term| term.substitute(&stand_ins);
    let (mut locations, mut transitions) = (system.locations.clone(), system.transitions.clone());
    for location in &mut locations {
        location.variables = location.variables.iter().map(narrow).collect();
    }
    let outside = locations.len();
    locations.push(Location { variables: [].into_iter().collect(), ..system.locations[0].clone() });
    let escape = |source, guard| Transition {
        source,
        target: outside,
        accepting: source == outside,
        guard,
        updates: Map::default(),
        observations: Vec::new(),
        sites: Vec::new(),
    };
    let mut escapes = vec![escape(outside, Term::bool(true))];
    for step in &mut transitions {
        let bounded = step.updates.iter().filter_map(|(variable, value)| {
            Some(narrow(value).within(stand_ins.get(variable)?.range()))
        });
        let (guard, fits) = (narrow(&step.guard), Term::all(bounded.collect_vec()));
        escapes.push(escape(step.source, guard.and(&!&fits)));
        step.guard = guard.and(&fits);
        step.updates =
            step.updates.iter().map(|(own, value)| (narrow(own), narrow(value))).collect();
    }
    transitions.extend(escapes);
    Some(System::new(locations, transitions, Vec::new()))
}

/// The proof of `system`, from one of its narrowed form.
pub fn widened(mut proof: Proof, system: &System) -> Proof {
    let stand_ins = stand_ins(system);
    let originals =
        stand_ins.iter().map(|(own, stand_in)| (stand_in.clone(), own.clone())).collect();
    proof.claims.truncate(system.locations.len());
    for (claim, location) in proof.claims.iter_mut().zip(&system.locations) {
        let bounds = location
            .variables
            .iter()
            .filter_map(|own| Some(own.within(stand_ins.get(own)?.range())));
        claim.invariant = Term::all(bounds.chain([claim.invariant.substitute(&originals)]));
        claim.rank = claim.rank.iter().map(|term| term.substitute(&originals)).collect();
    }
    proof
}
