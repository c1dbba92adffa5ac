//! What is known on a set of paths, and how such sets are merged.

use bwbv_cfg::project::{FunctionId, Symbol, addressed_name};
use bwbv_cfg::{Map, Rewriter, Role, Term};

use super::{Encoding, Identity, Origin, Time};

#[derive(Clone)]
pub struct State {
    /// A variable that is missing has the symbol of its name and of `epoch`.
    pub variables: Map<Term, Term>,
    pub epoch: Time,
    pub memory: usize,
    /// The tests so far. No two states that wait at one point can both have passed theirs.
    path: Vec<Term>,
    /// Their conjunction.
    pub reach: Term,
}

impl State {
    pub fn new(epoch: Time) -> Self {
        Self {
            variables: Map::default(),
            epoch,
            memory: 0,
            path: Vec::new(),
            reach: Term::bool(true),
        }
    }

    /// None, if the test plainly fails.
    pub fn passing(mut self, test: Term) -> Option<Self> {
        let reach = self.reach.and(&test);
        if reach != self.reach {
            self.path.push(test);
        }
        (!reach.is_false()).then_some(Self { reach, ..self })
    }
}

impl Encoding<'_> {
    pub(super) fn value(&mut self, function: FunctionId, state: &State, variable: &Term) -> Term {
        state
            .variables
            .get(variable)
            .cloned()
            .unwrap_or_else(|| self.like(function, variable, state.epoch))
    }

    pub(super) fn address_of(&mut self, symbol: Symbol, written: &Term) -> Term {
        let (project, pointers) = (&self.model.project, &self.model.pointers);
        let (name, unit) = match symbol {
            Symbol::Function(id) => (&project.functions[id].name, project.functions[id].unit),
            Symbol::Global(id) => (&project.globals[id].name, project.globals[id].unit),
        };
        let globals = &self.model.project.globals;
        let is_distinct = !matches!(symbol, Symbol::Global(id) if globals[id].bounds_section());
        let origin = || {
            Some(Origin {
                region: pointers.region([pointers.of_symbol(symbol)]),
                identity: is_distinct.then_some(Identity::Symbol(symbol)),
            })
        };
        self.symbol(&format!("&{name}#{unit}"), written.range(), 0, origin)
    }

    pub(super) fn evaluate(&mut self, function: FunctionId, state: &State, term: &Term) -> Term {
        let (project, mut now) = (&self.model.project, None);
        let unit = project.functions[function].unit;
        let value = |variable: &Term| {
            Some(if variable.role() != Some(Role::State) {
                let time = *now.get_or_insert_with(|| self.tick());
                self.symbol(variable.name(), variable.range(), time, || None)
            } else if let Some(symbol) =
                addressed_name(variable).and_then(|_| project.symbol(unit, variable))
            {
                self.address_of(symbol, variable)
            } else {
                self.value(function, state, variable)
            })
        };
        Rewriter::of_variables(value).rewrite(term)
    }

    /// One state for several, with only the variables that are `live`.
    pub(super) fn merge(
        &mut self,
        function: FunctionId,
        mut states: Vec<State>,
        live: &[Term],
    ) -> Option<State> {
        for state in &mut states {
            let values: Map<Term, Term> = live
                .iter()
                .map(|variable| (variable.clone(), self.value(function, state, variable)))
                .collect();
            state.variables = values;
        }
        self.merge_from(states, 0)
    }

    /// The states agree in their first `shared` tests. Merging them as the tests part them keeps the
    /// conditions short, and lets the two sides of a test cancel.
    fn merge_from(&mut self, mut states: Vec<State>, mut shared: usize) -> Option<State> {
        if states.len() <= 1 {
            return states.pop();
        }
        while states[0]
            .path
            .get(shared)
            .is_some_and(|test| states.iter().all(|state| state.path.get(shared) == Some(test)))
        {
            shared += 1;
        }
        let mut groups: Vec<Vec<State>> = Vec::new();
        for state in states {
            let test = state.path.get(shared);
            match groups
                .iter_mut()
                .find(|group| test.is_some() && group[0].path.get(shared) == test)
            {
                Some(group) => group.push(state),
                None => groups.push(vec![state]),
            }
        }
        let sides: Vec<State> =
            groups.into_iter().filter_map(|group| self.merge_from(group, shared + 1)).collect();
        sides.into_iter().reduce(|first, second| self.merge_two(first, second, shared))
    }

    fn merge_two(&mut self, first: State, mut second: State, shared: usize) -> State {
        let [own, other] =
            [&first, &second].map(|state| Term::all(state.path[shared..].iter().cloned()));
        let test = match (first.path.get(shared), second.path.get(shared)) {
            (Some(a), Some(b)) if *a == !b => a,
            _ => &own,
        };
        for (value, taken) in second.variables.values_mut().zip(first.variables.values()) {
            *value = test.ite(taken, value);
        }
        second.memory = self.merge_memory(test, first.memory, second.memory);
        second.path.truncate(shared);
        second.path.extend(Some(own.or(&other)).filter(|either| !either.is_true()));
        second.reach = Term::all(second.path.iter().cloned());
        second
    }
}
