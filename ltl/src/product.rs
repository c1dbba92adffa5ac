//! The product of a program's steps with an automaton that reads their observations.

use bwbv_cfg::{Location, LocationId, Map, Observation, Set, System, Term, TooLarge, Transition};

use crate::Automaton;

/// For each state and whether an accepting edge was taken, when the automaton can be there.
type Runs = Map<(usize, bool), Term>;

/// The system whose accepting runs are the program's runs that the automaton accepts.
pub fn product(
    program: &System,
    automaton: &Automaton,
    give_up: &dyn Fn() -> bool,
) -> Result<System, TooLarge> {
    let mut pairs: Set<(LocationId, usize)> = Set::from_iter([(System::START, 0)]);
    let mut locations = Vec::new();
    let mut transitions = Vec::new();
    while let Some(&(location, state)) = pairs.get_index(locations.len()) {
        if give_up() {
            return Err(TooLarge);
        }
        for (_, step) in program.outgoing(location) {
            let start = Runs::from_iter([((state, false), Term::bool(true))]);
            let runs = step
                .observations
                .iter()
                .fold(start, |runs, observation| read(automaton, &runs, observation));
            let mut ends = Runs::default();
            for ((state, accepted), when) in runs {
                add(&mut ends, (state, accepted || automaton.states[state].accepts_waiting), when);
            }
            for ((state, accepting), when) in ends {
                let guard = step.guard.and(&when);
                if !guard.is_false() {
                    let (source, target) =
                        (locations.len(), pairs.insert_full((step.target, state)).0);
                    let (updates, sites) = (step.updates.clone(), step.sites.clone());
                    transitions.push(Transition {
                        source,
                        target,
                        accepting,
                        guard,
                        updates,
                        observations: Vec::new(),
                        sites,
                    });
                }
            }
        }
        let original = &program.locations[location];
        locations
            .push(Location { name: format!("{}/q{state}", original.name), ..original.clone() });
    }
    Ok(System::new(locations, transitions, program.interfaces.clone()))
}

fn read(automaton: &Automaton, runs: &Runs, observation: &Observation) -> Runs {
    let mut moved = Runs::default();
    for (&(state, accepted), when) in runs {
        for edge in &automaton.states[state].edges {
            let literals = edge.guard.literals().map(|(atom, holds)| {
                if holds { observation.atoms[atom].clone() } else { !&observation.atoms[atom] }
            });
            add(
                &mut moved,
                (edge.target, accepted || edge.accepting),
                when.and(&Term::all(literals)),
            );
        }
    }
    let never = Term::bool(false);
    let keys: Set<_> = moved.keys().chain(runs.keys()).copied().collect();
    let after = keys.into_iter().map(|key| {
        (
            key,
            observation
                .when
                .ite(moved.get(&key).unwrap_or(&never), runs.get(&key).unwrap_or(&never)),
        )
    });
    after.filter(|(_, when)| !when.is_false()).collect()
}

fn add(runs: &mut Runs, key: (usize, bool), when: Term) {
    runs.entry(key).and_modify(|known| *known = known.or(&when)).or_insert(when);
}
