//! Recurrent sets: generalises the states in the tail of a run until the run's own moves keep them
//! inside, and then asks whether some move is always possible.
//!
//! Such sets are from Gupta, Henzinger, Majumdar, Rybalchenko and Xu (POPL 2008).

use std::sync::Arc;

use bwbv_certificate::{Move, Region, Step};
use bwbv_cfg::{Evaluator, Int, Linear, LocationId, Map, Role, Set, System, Term, Valuation};
use bwbv_invariant::{Detail, Element, Linearizer, Templates, comparisons, enabled, is_over_state};
use bwbv_search::table::limits::lasso::{LONGEST_MOVE, MOST_MOVES, MOST_STARTS, WORK_TO_WEAKEN};
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::compose::Composed;
use crate::run::{Run, Visit};

/// Where in the run the first region is entered, and the regions, whose moves count from 0.
pub type Recurrence = (usize, Vec<Region>);

/// How to look for a recurrent set in a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Plan {
    /// The visit from which the run is taken to be in the set.
    pub first: usize,
    /// A move has a multiple of this many steps.
    pub period: usize,
    /// Whether an input that varies is chosen as a term.
    pub adaptive: bool,
    pub detail: Detail,
}

/// Cuts the end of the run into moves that each accept.
pub fn recurrent_set(
    run: &Run,
    Plan { first, period, adaptive, detail }: Plan,
    solver: &mut Solver,
) -> Result<Option<Recurrence>, Exhausted> {
    let system = run.system;
    let steps = if adaptive {
        adaptive_steps(run, first, solver)
    } else {
        run.visits[first..].iter().map(Visit::step).collect()
    };
    let mut search = Search {
        system,
        detail,
        unset: run.unset_at(first),
        moves: Vec::new(),
        sets: Map::default(),
    };
    let mut starts = Vec::new();
    let mut start = 0;
    for end in 1..=steps.len() {
        let piece = &steps[start..end];
        if piece.len() % period == 0 && run.accepts(&run.visits[first + start..first + end]) {
            if !search.moves.iter().any(|known| known.steps == piece) {
                if search.moves.len() == MOST_MOVES || piece.len() > LONGEST_MOVE {
                    return Ok(None);
                }
                search.moves.push(Composed::new(system, piece.to_vec()));
            }
            starts.push(&run.visits[first + start]);
            start = end;
        }
    }
    // Moves that the run never made, as out of a long inner loop, bring tests and variables of
    // their own, which the sets can only take in from the start.
    for _ in 0..MOST_STARTS {
        let count = search.moves.len();
        search.sets.clear();
        for visit in &starts {
            search.absorb(run.location_of(visit), &visit.state, false, solver);
        }
        if !starts.is_empty() && search.close(run, solver)? {
            return Ok(Some((first, search.regions(solver)?)));
        }
        if search.moves.len() == count {
            break;
        }
    }
    Ok(None)
}

/// The steps from `first` on. An input with several values gets the bound that was tightest in the
/// guards of its step and the next one, as in model-based projection.
fn adaptive_steps(run: &Run, first: usize, solver: &Solver) -> Vec<Step> {
    let tail = &run.visits[first..];
    let mut chosen: Map<usize, Step> = Map::default();
    for pair in tail.windows(2).rev() {
        chosen.entry(pair[0].transition).or_insert_with(|| {
            let [now, next] = [0, 1].map(|index| &run.system.transitions[pair[index].transition]);
            let later_inputs = pair[1]
                .inputs
                .iter()
                .map(|(input, value)| (input.clone(), value.to_term()))
                .collect();
            let ahead = Term::all(
                next.guard.conjuncts().into_iter().filter(|test| !test.contains(Term::is_input)),
            );
            let model: Valuation =
                pair[0].state.clone().into_iter().chain(pair[0].inputs.clone()).collect();
            let mut linearizer = Linearizer::new(solver.rules(), &model);
            linearizer.decide(&now.guard.and(&now.after(&ahead.substitute(&later_inputs))));
            let mut step = pair[0].step();
            let constants = step.inputs.clone();
            for (input, value) in &mut step.inputs {
                let solved = linearizer.tests.clone().into_iter().filter_map(|test| {
                    let factor = Linear::of(&test)
                        .coefficient(input)
                        .filter(|c| (*c * *c).is_one())?
                        .clone();
                    let bound = (input - &test.scale(factor)).substitute(&constants);
                    is_over_state(&bound).then(|| (linearizer.value(&test), bound))
                });
                let tightest: Option<(Int, Term)> = solved.min_by(|a, b| a.0.cmp(&b.0));
                *value = tightest.map_or(value.clone(), |(_, bound)| bound);
            }
            step
        });
    }
    tail.iter()
        .map(|visit| chosen.get(&visit.transition).cloned().unwrap_or_else(|| visit.step()))
        .collect()
}

struct Search<'a> {
    system: &'a System,
    detail: Detail,
    /// The variables whose values the stem does not decide, so that a set must allow them all.
    unset: Set<Term>,
    moves: Vec<Composed>,
    sets: Map<LocationId, Element>,
}

impl Search<'_> {
    fn formula(&self, location: LocationId) -> Term {
        self.sets.get(&location).map_or(Term::bool(false), |set| Term::all(set.facts()))
    }

    /// The tests of the moves, and how they change: a test whose trend never falls holds for ever.
    fn hints(&self) -> Set<Term> {
        let terms = self.moves.iter().flat_map(|one| one.after.values().chain([&one.guard]));
        let mut hints: Set<Term> =
            comparisons(terms).filter(|test| is_over_state(test)).cloned().collect();
        for (one, test) in itertools::iproduct!(
            self.moves.iter().filter(|one| one.source == one.target),
            hints.clone()
        ) {
            let Some(value) = test.children().next() else { continue };
            let trend = |value: &Term| &value.substitute(&one.after) - value;
            let tests = [
                test.substitute(&one.after),
                trend(value).non_negative(),
                trend(&trend(value)).non_negative(),
            ];
            hints.extend(tests.iter().map(|test| test.polarity().0.clone()));
        }
        hints
    }

    fn absorb(
        &mut self,
        location: LocationId,
        state: &Valuation,
        widen: bool,
        solver: &Solver,
    ) -> bool {
        if let Some(set) = self.sets.get_mut(&location) {
            let before = widen.then(|| set.facts());
            return set.absorb(state, widen) && before.is_none_or(|before| set.facts() != before);
        }
        let terms = self.moves.iter().flat_map(|one| one.after.values().chain([&one.guard]));
        let has_bits = Term::subterms(terms).any(|term| term.as_bitwise().is_some());
        let templates = Templates::new(
            &self.relevant(location),
            &self.hints(),
            self.detail,
            solver.rules(),
            has_bits,
        );
        self.sets.insert(location, Element::new(Arc::new(templates), state));
        true
    }

    /// The variables at a location that the moves' guards depend on.
    fn relevant(&self, location: LocationId) -> Set<Term> {
        let mut cone = Term::variables(self.moves.iter().map(|one| &one.guard));
        let mut next = 0;
        while let Some(variable) = cone.get_index(next).cloned() {
            next += 1;
            cone.extend(Term::variables(
                self.moves.iter().filter_map(|one| one.after.get(&variable)),
            ));
        }
        self.system.locations[location]
            .variables
            .iter()
            .filter(|variable| cone.contains(*variable) && !self.unset.contains(*variable))
            .cloned()
            .collect()
    }

    /// That a state in the set at a location has no move into the sets.
    fn escape(&self, location: LocationId, set: &dyn Fn(LocationId) -> Term) -> [Term; 2] {
        let own = self.moves.iter().filter(|one| one.source == location);
        [
            set(location),
            !&Term::any(own.map(|one| one.guard.and(&set(one.target).substitute(&one.after)))),
        ]
    }

    fn regions(&self, solver: &mut Solver) -> Result<Vec<Region>, Exhausted> {
        let mut formulas = self.weakest(solver)?;
        let regions = self.sets.keys().map(|&location| {
            let own = self.moves.iter().filter(|one| one.source == location);
            let moves = own.filter_map(|one| {
                Some(Move {
                    steps: one.steps.clone(),
                    target: self.sets.get_index_of(&one.target)?,
                })
            });
            Region {
                location,
                states: formulas.swap_remove(&location).unwrap_or(Term::bool(false)),
                measure: None,
                moves: moves.collect(),
            }
        });
        Ok(regions.collect())
    }

    /// The sets without the facts that they do not need, as far as a little work shows.
    fn weakest(&self, solver: &mut Solver) -> Result<Map<LocationId, Term>, Exhausted> {
        let mut sets: Map<LocationId, Term> =
            self.sets.keys().map(|location| (*location, self.formula(*location))).collect();
        solver.within(WORK_TO_WEAKEN.min(solver.budget.remaining() / 2), |solver| {
            for (location, set) in sets.clone() {
                for fact in set.conjuncts().iter().rev() {
                    let mut weaker = sets.clone();
                    weaker[&location] = Term::all(
                        sets[&location].conjuncts().into_iter().filter(|other| other != fact),
                    );
                    // A larger set is only harder to leave, so the other locations need no check.
                    let at = |location| weaker.get(&location).cloned().unwrap_or(Term::bool(false));
                    if solver.refutes(&self.escape(location, &at))? {
                        sets = weaker;
                    }
                }
            }
            Ok(())
        })?;
        Ok(sets)
    }

    /// Grows the sets until no move leaves them, and returns whether every state has a move.
    fn close(&mut self, run: &Run, solver: &mut Solver) -> Result<bool, Exhausted> {
        let mut settled = 0;
        for index in 0.. {
            if settled >= self.sets.len() {
                break;
            }
            let location = *self.sets.keys().nth(index % self.sets.len()).unwrap_or(&System::START);
            let model =
                match solver.check(&self.escape(location, &|location| self.formula(location)))? {
                    Answer::Unsat => {
                        settled += 1;
                        continue;
                    }
                    Answer::Sat(model) | Answer::Abstract(model) => model,
                    Answer::Unknown => return Ok(false),
                };
            settled = 0;
            let mut evaluator = Evaluator::new(&model);
            let taken = self
                .moves
                .iter()
                .find(|one| one.source == location && evaluator.holds(&one.guard))
                .cloned();
            let progress = match taken {
                Some(one) => {
                    let after = one
                        .after
                        .iter()
                        .map(|(variable, value)| (variable.clone(), evaluator.value(value)))
                        .collect();
                    self.absorb(one.target, &after, true, solver)
                }
                None => self.add_move(run, location, &model),
            };
            if !progress {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries the inputs that the run used last on an accepting transition that it has not taken.
    fn add_move(&mut self, run: &Run, location: LocationId, state: &Valuation) -> bool {
        let inputs: Valuation = run
            .visits
            .iter()
            .flat_map(|visit| visit.inputs.clone())
            .filter(|(input, _)| input.role() == Some(Role::Input))
            .collect();
        let options = enabled(self.system, location, &mut Evaluator::with_inputs(state, &inputs));
        let accepting = options.into_iter().find(|index| self.system.transitions[*index].accepting);
        let Some(transition) = accepting.filter(|_| self.moves.len() < MOST_MOVES) else {
            return false;
        };
        let own = self.system.transitions[transition].inputs();
        let inputs = inputs.into_iter().filter(|(input, _)| own.contains(input)).collect();
        self.moves.push(Composed::new(
            self.system,
            vec![Visit { state: Valuation::default(), transition, inputs }.step()],
        ));
        true
    }
}
