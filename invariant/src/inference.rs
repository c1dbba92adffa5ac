//! Inductive invariants, one strongly connected component at a time.
//!
//! A location can be split by predicates. Each case that turns out to be reachable has facts of its
//! own, which makes the invariant a disjunction.

use std::collections::BTreeSet;
use std::sync::Arc;

use bwbv_cfg::{Evaluator, LocationId, Map, Op, Place, Set, System, Term, Transition, Valuation};
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use crate::literals::{images, implies_plainly};
use crate::{Detail, Element, Known, Templates, comparisons, is_over, is_over_state, state_after};

const MOST_CASES: usize = 200;

/// That each predicate has its truth value. Comparisons that another one implies are left out.
fn case_condition(predicates: &[Term], case: &[bool]) -> Term {
    let literals = predicates
        .iter()
        .zip(case)
        .map(|(predicate, holds)| if *holds { predicate.clone() } else { !predicate })
        .unique()
        .collect_vec();
    Term::all(
        literals
            .iter()
            .filter(|literal| {
                !literals.iter().any(|other| other != *literal && implies_plainly(other, literal))
            })
            .cloned(),
    )
}

struct Cases {
    predicates: Vec<Term>,
    templates: Arc<Templates>,
    /// Each case's facts, and their formula.
    elements: Map<Vec<bool>, (Element, Term)>,
}

impl Cases {
    fn formula(&self) -> Term {
        Term::any(self.elements.values().map(|(_, formula)| formula.clone()))
    }

    fn case_of(&self, state: &Valuation) -> Vec<bool> {
        let mut evaluator = Evaluator::new(state);
        self.predicates.iter().map(|predicate| evaluator.holds(predicate)).collect()
    }

    /// Changes the facts of one case, and returns whether its formula is new.
    fn change(&mut self, case: &[bool], change: impl FnOnce(&mut Element)) -> bool {
        let Some((element, formula)) = self.elements.get_mut(case) else { return false };
        change(element);
        let new = case_condition(&self.predicates, case).and(&Term::all(element.facts()));
        std::mem::replace(formula, new) != *formula
    }

    fn absorb(&mut self, state: &Valuation) -> bool {
        let case = self.case_of(state);
        self.elements
            .entry(case.clone())
            .or_insert_with(|| (Element::new(self.templates.clone(), state), Term::bool(false)));
        self.change(&case, |element| _ = element.absorb(state, true))
    }

    /// The invariant as a conjunction, so that a proof can pick the parts that it needs.
    fn conjuncts(&self) -> Vec<Term> {
        let cases = self
            .elements
            .iter()
            .map(|(case, (element, _))| (case_condition(&self.predicates, case), element.facts()))
            .collect_vec();
        let mut conjuncts = vec![Term::any(cases.iter().map(|(condition, _)| condition.clone()))];
        for (condition, facts) in &cases {
            let is_common = |fact: &Term| cases.iter().all(|(_, others)| others.contains(fact));
            conjuncts.extend(
                facts
                    .iter()
                    .filter(|fact| is_common(fact) || !condition.conjuncts().contains(fact))
                    .map(
                        |fact| {
                            if is_common(fact) { fact.clone() } else { condition.implies(fact) }
                        },
                    ),
            );
        }
        conjuncts
    }
}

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
        Self { system, groups, group_of, dependencies, incoming, hints, has_bits }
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
        &self,
        group: usize,
        predicates: &[Term],
        detail: Detail,
        known: &mut Known,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        const MOST_NEIGHBOURS: usize = 40;
        let locations = &self.groups[group];
        if locations[..] == [System::START] {
            return Ok(true);
        }
        let later = self.groups[group..].iter().flatten().take(MOST_NEIGHBOURS);
        let earlier = self.groups[..group].iter().rev().flatten().take(MOST_NEIGHBOURS);
        let nearby = later.chain(earlier).flat_map(|location| &self.hints[*location]).collect_vec();
        let cases = locations.iter().map(|&location| {
            let variables = &self.system.locations[location].variables;
            let hints =
                predicates.iter().chain(&self.hints[location]).chain(nearby.iter().copied());
            let templates =
                Arc::new(Templates::new(variables, hints, detail, solver.rules(), self.has_bits));
            let predicates = predicates
                .iter()
                .filter(|predicate| is_over(predicate, variables))
                .cloned()
                .collect();
            (location, Cases { predicates, templates, elements: Map::default() })
        });
        let mut fixpoint = Fixpoint { system: self.system, known, cases: cases.collect() };
        let steps =
            locations.iter().flat_map(|location| &self.incoming[*location]).copied().collect_vec();
        let mut pending: Set<usize> = steps
            .iter()
            .copied()
            .sorted_by_key(|step| locations.contains(&self.system.transitions[*step].source))
            .collect();
        while let Some(index) = pending.shift_remove_index(0) {
            let step = &self.system.transitions[index];
            if !fixpoint.weaken(step, solver)? {
                continue;
            }
            if fixpoint.cases[&step.target].elements.len() > MOST_CASES {
                return Ok(false);
            }
            let is_summary = matches!(self.system.locations[step.target].place, Place::Return(_));
            pending.extend(steps.iter().filter(|other| {
                let other = &self.system.transitions[**other];
                other.source == step.target
                    || other.target == step.target
                    || is_summary && has_call(other)
            }));
        }
        for (location, cases) in fixpoint.cases {
            known.add(location, cases.conjuncts());
        }
        Ok(true)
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

fn has_call(step: &Transition) -> bool {
    step.guard.contains(|term| matches!(term.as_app(), Some((Op::Returns(_), _))))
}

struct Fixpoint<'a> {
    system: &'a System,
    known: &'a Known,
    cases: Map<LocationId, Cases>,
}

impl Fixpoint<'_> {
    fn invariant(&self, location: LocationId) -> Term {
        self.cases
            .get(&location)
            .map_or(Term::bool(true), Cases::formula)
            .and(&self.known.at(location))
    }

    /// Weakens the target's invariant if the step does not keep it, and returns whether it did.
    fn weaken(&mut self, step: &Transition, solver: &mut Solver) -> Result<bool, Exhausted> {
        let guard = self.system.with_summaries(&step.guard, |end| self.invariant(end));
        let before = self.invariant(step.source);
        let escapes = !&step.after(&self.cases[&step.target].formula());
        let model = match solver.check(&[guard.clone(), before.clone(), escapes])? {
            Answer::Unsat => return Ok(false),
            answer => answer.model(),
        };
        let system = self.system;
        let target = &mut self.cases[&step.target];
        if model.is_some_and(|model| {
            target.absorb(&state_after(system, step, &mut Evaluator::new(&model)))
        }) {
            return Ok(true);
        }
        // The solver gave up, or its model is of no help: keep what it can show fact by fact.
        let mut changed = false;
        let covered =
            Term::any(target.elements.keys().map(|case| case_condition(&target.predicates, case)));
        if !solver.refutes(&[guard.clone(), before.clone(), !&step.after(&covered)])? {
            let templates = Arc::new(Templates::default());
            let anything =
                (Element::new(templates.clone(), &Valuation::default()), Term::bool(true));
            *target = Cases {
                predicates: Vec::new(),
                templates,
                elements: Map::from_iter([(Vec::new(), anything)]),
            };
            return Ok(true);
        }
        for (case, (element, _)) in target.elements.clone() {
            let lands = step.after(&case_condition(&target.predicates, &case));
            for fact in element.facts() {
                if !solver.refutes(&[
                    guard.clone(),
                    before.clone(),
                    lands.and(&!&step.after(&fact)),
                ])? {
                    changed |= target.change(&case, |element| element.ban(fact));
                }
            }
        }
        Ok(changed)
    }
}
