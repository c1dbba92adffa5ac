//! Inductive invariants, one strongly connected component at a time.

use std::collections::BTreeSet;

use bwbv_bwb::Mode;
use bwbv_cfg::{LocationId, Map, Op, Set, System, Term, Transition};
use bwbv_search::table::limits::invariant::MOST_NEIGHBOURS;
use bwbv_solver::{Exhausted, Solver};
use fastrand::Rng;
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use crate::cases::Cases;
use crate::fixpoint::{Fixpoint, has_call};
use crate::literals::{common_starts, images};
use crate::{Detail, Known, Templates, comparisons, is_over, is_over_state};

/// What every inference on one system shares.
pub struct Inference<'a> {
    system: &'a System,
    /// Locations whose invariants depend on one another, each group before those that depend on it.
    groups: Vec<Vec<LocationId>>,
    group_of: Vec<usize>,
    dependencies: DiGraphMap<LocationId, ()>,
    incoming: Vec<Vec<usize>>,
    /// The comparisons at each location, and those that arrive there.
    hints: Vec<Set<Term>>,
    has_bits: bool,
    /// The inferences that ran out of work, by group, predicates and detail, to go on from.
    unfinished: Map<(usize, Vec<Term>, Detail), Map<LocationId, Cases>>,
}

impl<'a> Inference<'a> {
    pub fn new(system: &'a System) -> Self {
        let count = system.locations.len();
        let mut dependencies = DiGraphMap::new();
        (0..count).for_each(|location| _ = dependencies.add_node(location));
        let observed: Set<Term> = comparisons(&system.atoms).cloned().collect();
        let (mut incoming, mut hints) = (vec![Vec::new(); count], vec![observed; count]);
        let ends = system.procedure_ends().collect_vec();
        for (index, step) in system.transitions.iter().enumerate() {
            let summaries = ends.iter().copied().filter(|_| has_call(step));
            dependencies.extend(summaries.chain([step.source]).map(|source| (source, step.target)));
            incoming[step.target].push(index);
            hints[step.source]
                .extend(comparisons(step.terms()).filter(|test| is_over_state(test)).cloned());
            hints[step.target].extend(images(step));
        }
        let at_entry = remembered_parameters(system);
        let on_entry: Set<Term> = hints
            .iter()
            .flatten()
            .filter(|_| !ends.is_empty())
            .map(|test| test.substitute(&at_entry))
            .collect();
        for &end in &ends {
            let own =
                on_entry.iter().filter(|test| is_over(test, &system.locations[end].variables));
            hints[end] = own.chain(&hints[end]).cloned().collect();
        }
        let groups = petgraph::algo::kosaraju_scc(&dependencies).into_iter().rev().collect_vec();
        let mut group_of = vec![0; count];
        for (index, group) in groups.iter().enumerate() {
            group.iter().for_each(|location| group_of[*location] = index);
        }
        let terms = Term::subterms(system.transitions.iter().flat_map(Transition::terms));
        let has_bits = terms
            .into_iter()
            .any(|term| matches!(term.as_app(), Some((Op::Bit(_) | Op::Div | Op::Mod, _))));
        Self {
            system,
            groups,
            group_of,
            dependencies,
            incoming,
            hints,
            has_bits,
            unfinished: Map::default(),
        }
    }

    /// The groups whose invariants that of a location depends on, in order, and last its own.
    /// The search does not go past a group that `is_done`.
    pub fn upstream(&self, location: LocationId, is_done: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut found = BTreeSet::new();
        let mut pending = vec![location];
        while let Some(location) = pending.pop() {
            let group = self.group_of[location];
            if !is_done(group) && found.insert(group) {
                pending.extend(
                    self.groups[group]
                        .iter()
                        .flat_map(|l| self.dependencies.neighbors_directed(*l, petgraph::Incoming)),
                );
            }
        }
        found.into_iter().collect()
    }

    pub fn group_of(&self, location: LocationId) -> usize {
        self.group_of[location]
    }

    /// The comparisons that a group's own steps make.
    pub fn comparisons_in(&self, group: usize) -> Set<Term> {
        self.groups[group]
            .iter()
            .flat_map(|location| self.hints[*location].iter().cloned())
            .collect()
    }

    /// Adds to `known` invariants of a group that is split by `predicates`. It gives up, and
    /// returns false, if there are too many cases.
    pub fn infer(
        &mut self,
        group: usize,
        predicates: &[Term],
        detail: Detail,
        known: &mut Known,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        if self.groups[group][..] == [System::START] {
            return Ok(true);
        }
        let key = (group, predicates.to_vec(), detail);
        let mut cases = self
            .unfinished
            .swap_remove(&key)
            .unwrap_or_else(|| self.empty_cases(group, predicates, detail, solver.rules()));
        let steps = self.groups[group]
            .iter()
            .flat_map(|location| &self.incoming[*location])
            .map(|index| &self.system.transitions[*index]);
        let mut fixpoint =
            Fixpoint { system: self.system, known, cases: &mut cases, random: Rng::with_seed(0) };
        let result = fixpoint.reach(&steps.collect_vec(), solver);
        match result {
            Ok(true) => {
                cases.iter().for_each(|(location, cases)| known.add(*location, cases.conjuncts()))
            }
            Ok(false) => {}
            Err(Exhausted) => drop(self.unfinished.insert(key, cases)),
        }
        result
    }

    fn empty_cases(
        &self,
        group: usize,
        predicates: &[Term],
        detail: Detail,
        rules: Mode,
    ) -> Map<LocationId, Cases> {
        let later = self.groups[group..].iter().flatten().take(MOST_NEIGHBOURS);
        let earlier = self.groups[..group].iter().rev().flatten().take(MOST_NEIGHBOURS);
        let nearby = later.chain(earlier).flat_map(|location| &self.hints[*location]).collect_vec();
        let cases = self.groups[group].iter().map(|&location| {
            let variables = &self.system.locations[location].variables;
            let entering =
                self.incoming[location].iter().map(|index| &self.system.transitions[*index]);
            let starts = entering
                .filter(|step| step.source != location)
                .flat_map(|step| common_starts(step, variables))
                .collect_vec();
            let hints = predicates
                .iter()
                .chain(&self.hints[location])
                .chain(&starts)
                .chain(nearby.iter().copied());
            let templates = Templates::new(variables, hints, detail, rules, self.has_bits);
            let own = predicates.iter().filter(|predicate| is_over(predicate, variables));
            (location, Cases::new(own.cloned().collect(), templates))
        });
        cases.collect()
    }
}

/// For each parameter, the variable of a summary that a call sets to the same value.
fn remembered_parameters(system: &System) -> Map<Term, Term> {
    let is_interface = |variable: &Term| system.interfaces.iter().flatten().contains(variable);
    let pairs = system
        .transitions
        .iter()
        .filter(|_| !system.interfaces.is_empty())
        .flat_map(|step| itertools::iproduct!(&step.updates, &step.updates));
    let same = pairs.filter(|((parameter, value), (kept, other))| {
        value == other && is_interface(kept) && !is_interface(parameter)
    });
    same.map(|((parameter, _), (kept, _))| (parameter.clone(), kept.clone())).collect()
}
