//! Transition systems: a program with all paths between loop heads merged into one step each.

mod blocks;
mod fairness;
mod liveness;
mod simplify;
mod tables;
mod universal;
mod unroll;

use petgraph::graphmap::DiGraphMap;
pub use universal::Instances;
pub use unroll::{Reached, Unrolling};

use crate::{Map, Op, Point, Program, Rewriter, Set, Span, Term};

pub type LocationId = usize;

/// Symbolic values of variables. A variable that it lacks stands for itself.
pub type State = Map<Term, Term>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Entry,
    /// A loop head, or a point where many paths meet.
    Inner,
    Exit,
    Error,
    /// The end of the numbered procedure. What holds here is the procedure's summary.
    Return(u32),
}

#[derive(Clone, Debug)]
pub struct Location {
    /// Unique, and the same whenever the same program and property are translated.
    pub name: String,
    pub point: Point,
    pub place: Place,
    /// The variables whose values here can matter.
    pub variables: Set<Term>,
}

/// A state that a transition adds to the LTL trace, if `when` holds.
#[derive(Clone, Debug)]
pub struct Observation {
    pub when: Term,
    pub atoms: Vec<Term>,
}

/// Where a bit-level application in a transition stands in the source.
#[derive(Clone, Debug)]
pub struct Site {
    /// The application, over the variables before the transition.
    pub value: Term,
    /// The application as the source has it.
    pub written: Term,
    pub span: Span,
}

/// The guard and updates are terms over the source's variables, and inputs.
#[derive(Clone, Debug)]
pub struct Transition {
    pub source: LocationId,
    pub target: LocationId,
    pub accepting: bool,
    pub guard: Term,
    pub updates: State,
    pub observations: Vec<Observation>,
    pub sites: Vec<Site>,
}

impl Transition {
    /// The terms that say what the transition does.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.guard).chain(self.updates.values())
    }

    pub fn inputs(&self) -> Set<Term> {
        Term::subterms(self.terms()).filter(|term| term.is_input()).cloned().collect()
    }

    /// The value after the transition of a term over the target's variables.
    pub fn after(&self, term: &Term) -> Term {
        term.substitute(&self.updates)
    }

    fn rewrite(&mut self, mut rewrite: impl FnMut(&Term) -> Term) {
        let observed =
            self.observations.iter_mut().flat_map(|o| o.atoms.iter_mut().chain([&mut o.when]));
        let sites = self.sites.iter_mut().map(|site| &mut site.value);
        for term in self.updates.values_mut().chain([&mut self.guard]).chain(observed).chain(sites)
        {
            *term = rewrite(term);
        }
    }
}

/// The property is violated exactly by the runs that take accepting transitions for ever.
///
/// The inputs decide a run's path through the program and its values: where two transitions are
/// enabled together, they differ only in the automaton's state and in whether they accept.
#[derive(Clone, Debug)]
pub struct System {
    /// The first is where runs start, and no transition leads back to it.
    pub locations: Vec<Location>,
    pub transitions: Vec<Transition>,
    /// The variables that each procedure's summary speaks of.
    pub interfaces: Vec<Vec<Term>>,
    /// Conditions that the property speaks of. They only guide the searches.
    pub atoms: Vec<Term>,
    outgoing: Vec<Vec<usize>>,
}

/// Building a system was given up, because its caller asked for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the program is too large for the limits")]
pub struct TooLarge;

/// Which runs that end count as violations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// None, but every run that does not end.
    Termination,
    /// Those that end in an error, and no others.
    Reachability,
}

impl System {
    pub const START: LocationId = 0;

    pub fn new(
        locations: Vec<Location>,
        transitions: Vec<Transition>,
        interfaces: Vec<Vec<Term>>,
    ) -> Self {
        let mut outgoing = vec![Vec::new(); locations.len()];
        for (index, transition) in transitions.iter().enumerate() {
            outgoing[transition.source].push(index);
        }
        Self { locations, transitions, interfaces, atoms: Vec::new(), outgoing }
    }

    /// The steps of a program, none of them accepting. A run that has ended stays where it is.
    pub fn of(program: &Program, give_up: &dyn Fn() -> bool) -> Result<Self, TooLarge> {
        blocks::build(program, give_up)
    }

    /// Marks as accepting the steps that violate termination or reachability when repeated.
    pub fn accepting(mut self, ending: Ending) -> Self {
        for transition in &mut self.transitions {
            let place = self.locations[transition.source].place;
            transition.accepting = match ending {
                Ending::Termination => !matches!(place, Place::Exit | Place::Error),
                Ending::Reachability => place == Place::Error,
            };
        }
        self
    }

    /// The transitions from a location, with their indices.
    pub fn outgoing(&self, location: LocationId) -> impl Iterator<Item = (usize, &Transition)> {
        self.outgoing[location].iter().map(|index| (*index, &self.transitions[*index]))
    }

    /// The strongly connected components, each before those that it leads to.
    pub fn components(&self) -> Vec<Vec<LocationId>> {
        let mut graph = DiGraphMap::<LocationId, ()>::new();
        (0..self.locations.len()).for_each(|location| _ = graph.add_node(location));
        graph.extend(
            self.transitions.iter().map(|transition| (transition.source, transition.target)),
        );
        let mut components = petgraph::algo::kosaraju_scc(&graph);
        components.reverse();
        components.iter_mut().for_each(|component| component.sort_unstable());
        components
    }

    /// The transitions that start and end in `locations`, with their indices.
    pub fn inside<'a>(
        &'a self,
        locations: &'a [LocationId],
    ) -> impl Iterator<Item = (usize, &'a Transition)> {
        let outgoing = locations.iter().flat_map(|location| self.outgoing(*location));
        outgoing.filter(|(_, transition)| locations.contains(&transition.target))
    }

    /// The locations whose invariants are summaries.
    pub fn procedure_ends(&self) -> impl Iterator<Item = LocationId> {
        let searched = if self.interfaces.is_empty() { 0 } else { self.locations.len() };
        (0..searched).filter(|end| matches!(self.locations[*end].place, Place::Return(_)))
    }

    /// Replaces [`Op::Returns`] in a term by what `invariant` gives for the procedure's ends.
    pub fn with_summaries(&self, term: &Term, invariant: impl Fn(LocationId) -> Term) -> Term {
        if self.interfaces.is_empty() {
            return term.clone();
        }
        let summarise = |call: &Term| {
            let (Op::Returns(procedure), values) = call.as_app()? else { return None };
            let interface = self.interfaces[procedure as usize].iter().cloned();
            let state: State = interface.zip(values.iter().cloned()).collect();
            let ends = self
                .procedure_ends()
                .filter(|end| self.locations[*end].place == Place::Return(procedure));
            Some(Term::any(ends.map(|end| invariant(end).substitute(&state))))
        };
        Rewriter::new(summarise).rewrite(term)
    }
}
