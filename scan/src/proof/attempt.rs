//! One try at an argument, under given conditions.
//!
//! The guesses that cannot be kept are dropped, as in Houdini (Flanagan and Leino, FME 2001). The
//! rank is then built greedily: each component never rises in the rounds that are left, and takes
//! those in which it falls (Alias, Darte, Feautrier and Gonnord, SAS 2010).

use std::cmp::Ordering;

use bwbv_certificate::cycle::{Argument, Condition, Tests, leaves};
use bwbv_cfg::{Evaluator, Int, Term};
use bwbv_model::encoding::{Event, Time};
use bwbv_search::table::limits::scan_proof::{
    LARGEST_FORMULA, LONGEST_RANK, MOST_GUESSES_TIMES_TERMS, SMALL_FORMULA, WALKER_MOVES,
    WALKER_MOVES_TO_START, WALKER_TRIES,
};
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;

use super::facts::Breadth;
use super::view::View;
use super::walker::{Slot, Walker};

/// A formula or term, and what the queries have for it.
struct Guess {
    number: usize,
    fact: Term,
    /// That it holds, that it holds before the loop, and that it holds after a round.
    forms: [Term; 3],
}

struct Candidate {
    rank: Term,
    before: Term,
    after: Term,
}

impl Candidate {
    fn falls(&self) -> Term {
        self.before.non_negative().and(&self.after.below(&self.before))
    }
}

/// How each candidate changes in one round; `Less` only where it also is in its bounds.
type Sample = Vec<Ordering>;

fn changes(candidates: &[Candidate], mut value: impl FnMut(&Term) -> Int) -> Sample {
    let change = |own: &Candidate| match (value(&own.before), value(&own.after)) {
        (before, after) if before < Int::ZERO => after.cmp(&before).max(Ordering::Equal),
        (before, after) => after.cmp(&before),
    };
    candidates.iter().map(change).collect()
}

enum Round {
    Found(Sample),
    None,
    Unknown,
}

struct Attempt {
    known: Vec<(Time, Term)>,
    guesses: Vec<Guess>,
    /// For each loop with guesses: its number, and the time and condition of its entry and its way back.
    loops: Vec<(usize, [(Time, Term); 2])>,
    candidates: Vec<Candidate>,
    /// Holds where a round comes back, and where the next does too.
    rounds: [Term; 2],
    walker: Walker,
}

/// Why there is no argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    NoRank,
    TooHard,
}

pub fn ask(solver: &mut Solver, formulas: &[Term]) -> Result<Answer, Exhausted> {
    match solver.loosely(|solver| solver.check(formulas))? {
        Answer::Abstract(model) if Term::subterms(formulas).nth(SMALL_FORMULA).is_none() => {
            match solver.check(formulas)? {
                Answer::Unknown => Ok(Answer::Abstract(model)),
                answer => Ok(answer),
            }
        }
        answer => Ok(answer),
    }
}

/// `guesses` are made anew unless they are given.
pub fn attempt(
    view: &mut View,
    conditions: &[Condition<Term>],
    guesses: Option<&[(usize, Term)]>,
    solver: &mut Solver,
) -> Result<Result<Argument, Failure>, Exhausted> {
    let widest =
        view.breadth.min(if view.focus.is_some() { Breadth::Neighbours } else { Breadth::Wide });
    let breadths = [Breadth::Wide, Breadth::Neighbours, Breadth::Cone, Breadth::Bounds];
    let mut breadths = breadths.into_iter().filter(|own| *own <= widest);
    let Some(mut this) = breadths.find_map(|breadth| {
        view.breadth = breadth;
        Attempt::new(view, conditions, guesses)
    }) else {
        return Ok(Err(Failure::TooHard));
    };
    this.keep_facts(solver)?;
    let argument = this.rank(view.rounds.end, solver)?.map(|(rank, looks_ahead)| Argument {
        conditions: conditions.to_vec(),
        facts: this.guesses.into_iter().map(|guess| (guess.number, guess.fact)).collect(),
        rank,
        looks_ahead,
    });
    Ok(match argument {
        Ok(argument) if !view.results_leave(&argument, solver)? => Err(Failure::NoRank),
        other => other,
    })
}

impl Attempt {
    /// None, if it is too large at the view's breadth.
    fn new(
        view: &mut View,
        conditions: &[Condition<Term>],
        guesses: Option<&[(usize, Term)]>,
    ) -> Option<Self> {
        let (ranks, breadth) = (view.ranks(conditions), view.breadth);
        let depth = (breadth as usize).saturating_sub(Breadth::Cone as usize);
        let relevant = &view.relevant(&[&ranks[..], &view.exits[..view.own_exits]].concat(), depth);
        let guesses = guesses.map_or_else(|| view.guesses(relevant, breadth), <[_]>::to_vec);
        let (encoding, target) = (&mut view.encoding, view.target);
        let mut argument = Argument { conditions: conditions.to_vec(), ..Argument::default() };
        let rounds = [false, true].map(|looks_ahead| {
            argument.looks_ahead = looks_ahead;
            argument.ranked_rounds(encoding, target)
        });
        let loops = guesses.iter().map(|(number, _)| *number).dedup().map(|number| {
            let own = &encoding.loops[number];
            (number, [(own.time - 1, own.entered.clone()), (own.end, own.comes_back.clone())])
        });
        let loops = loops.collect();
        let guesses = guesses.into_iter().map(|(number, fact)| {
            let forms = [
                encoding.loops[number].entered.implies(&fact),
                encoding.before(number, &fact),
                encoding.after(number, &fact),
            ];
            Guess { number, fact, forms }
        });
        let guesses = guesses
            .filter(|guess| !guess.forms[1].is_false() && !guess.forms[2].is_false())
            .collect();
        let candidates = ranks.into_iter().map(|rank| Candidate {
            after: encoding.after(target, &rank),
            before: rank.clone(),
            rank,
        });
        let candidates = candidates.filter(|candidate| !candidate.falls().is_false()).collect();
        let mut known = argument.knowledge(encoding).ok()?;
        known.sort_by_key(|(time, _)| *time);
        let mut this = Self { known, guesses, loops, candidates, rounds, walker: Walker::new() };
        let whole: Vec<Term> = this.terms().map(|term| term.clone()).collect();
        if Term::subterms(&whole).nth(SMALL_FORMULA).is_some() {
            let apart = conditions.iter().flat_map(|own| match own {
                Condition::Disjoint { write, read } => vec![*write, *read],
                _ => Vec::new(),
            });
            let events = apart.map(|event| &encoding.events[event]);
            let mut relevant = leaves(events.filter_map(Event::address).chain(relevant));
            let tests = Tests::of(&whole);
            if breadth == Breadth::Wide {
                relevant = tests.neighbours(&relevant);
            }
            let sliced = tests.slice(&relevant);
            let size = Term::subterms(&sliced).count();
            if size > LARGEST_FORMULA
                || breadth > Breadth::Bounds && size * this.guesses.len() > MOST_GUESSES_TIMES_TERMS
            {
                return None;
            }
            this.terms().zip(sliced).for_each(|(term, sliced)| *term = sliced);
        }
        Some(this)
    }

    fn terms(&mut self) -> impl Iterator<Item = &mut Term> {
        let timed = self.known.iter_mut().chain(self.loops.iter_mut().flat_map(|(_, sides)| sides));
        let ranks = self.candidates.iter_mut().flat_map(|own| [&mut own.before, &mut own.after]);
        timed
            .map(|(_, term)| term)
            .chain(self.guesses.iter_mut().flat_map(|guess| &mut guess.forms))
            .chain(ranks)
            .chain(&mut self.rounds)
    }

    /// What is known at a time, with `reach`. What changes least between queries comes first.
    fn premises(&self, time: Time, reach: &Term) -> Vec<Term> {
        let known = self
            .known
            .iter()
            .filter(|(since, _)| *since <= time)
            .map(|(_, formula)| formula.clone());
        let started = self.loops.iter().filter(|(_, [(entry, _), _])| *entry < time);
        let facts = started.map(|(number, _)| {
            Term::all(
                self.guesses
                    .iter()
                    .filter(|guess| guess.number == *number)
                    .map(|guess| guess.forms[0].clone()),
            )
        });
        [Term::all(known), reach.clone()].into_iter().chain(facts).collect()
    }

    /// The same as the walker's conditions.
    fn slots(&mut self, time: Time, reach: &Term) -> Vec<Slot> {
        let known = self.known.iter().filter(|(since, _)| *since <= time);
        let has_started = |guess: &&Guess| {
            self.loops
                .iter()
                .any(|(number, [(entry, _), _])| *number == guess.number && *entry < time)
        };
        let facts = self.guesses.iter().filter(has_started).map(|guess| &guess.forms[0]);
        let all = known.map(|(_, formula)| formula).chain(facts).chain([reach]);
        all.map(|formula| self.walker.slot(formula)).collect()
    }

    /// Drops the guesses about a loop that the walker shows to fail in a form.
    fn drop_nearby(&mut self, time: Time, reach: &Term, number: usize, form: usize) {
        let own = self.guesses.iter().filter(|guess| guess.number == number);
        let mut failures = own.map(|guess| self.walker.slot(&!&guess.forms[form])).collect_vec();
        let (mut premises, mut untried) = (self.slots(time, reach), failures.clone());
        if failures.is_empty()
            || !self.walker.reach(premises[premises.len() - 1], &premises, WALKER_MOVES_TO_START)
        {
            return;
        }
        while let Some(failure) = untried.pop() {
            if self.walker.reach(failure, &premises, WALKER_MOVES) {
                let mut fail = failures.iter().map(|own| self.walker.holds(*own));
                self.guesses.retain(|guess| guess.number != number || fail.next() == Some(false));
                failures.retain(|own| !self.walker.holds(*own));
                untried.retain(|own| !self.walker.holds(*own));
                premises = self.slots(time, reach);
            }
        }
    }

    fn keep_facts(&mut self, solver: &mut Solver) -> Result<(), Exhausted> {
        let goals = self.loops.iter().flat_map(|(number, sides)| {
            sides.iter().cloned().zip(1..).map(|((time, reach), form)| (time, reach, *number, form))
        });
        let goals: Vec<(Time, Term, usize, usize)> =
            goals.sorted_by_key(|(time, ..)| *time).collect();
        let mut is_due = vec![true; goals.len()];
        while let Some(index) = is_due.iter().position(|is_due| *is_due) {
            let ((time, reach, number, form), count) = (&goals[index], self.guesses.len());
            loop {
                self.drop_nearby(*time, reach, *number, *form);
                solver.budget.spend(self.walker.work())?;
                let own = self.guesses.iter().filter(|guess| guess.number == *number);
                let mut formulas = self.premises(*time, reach);
                formulas.push(!&Term::all(own.map(|guess| guess.forms[*form].clone())));
                let model = match solver.loosely(|solver| solver.check(&formulas))? {
                    Answer::Unsat => break,
                    answer => answer.model(),
                };
                let (mut evaluator, before) =
                    (model.as_ref().map(Evaluator::new), self.guesses.len());
                self.guesses.retain(|guess| {
                    guess.number != *number
                        || evaluator.as_mut().is_some_and(|own| own.holds(&guess.forms[*form]))
                });
                model.iter().for_each(|model| self.walker.adopt(model));
                if self.guesses.len() == before {
                    self.guesses.retain(|guess| guess.number != *number);
                }
            }
            if self.guesses.len() < count {
                let start = goals.iter().position(|goal| goal.2 == *number).unwrap_or(0);
                is_due[start + 1..].fill(true);
            }
            is_due[index] = false;
        }
        Ok(())
    }

    /// A round that is left and has what is wanted.
    fn sample(
        &mut self,
        left: &[Term],
        wanted: Term,
        solver: &mut Solver,
    ) -> Result<Round, Exhausted> {
        let (walker, candidates) = (&mut self.walker, &self.candidates);
        let premises =
            left.iter().flat_map(Term::conjuncts).map(|own| walker.slot(&own)).collect_vec();
        let goal = walker.slot(&wanted);
        let is_near = (0..WALKER_TRIES).any(|_| walker.reach(goal, &premises, 2 * WALKER_MOVES));
        solver.budget.spend(walker.work())?;
        if is_near {
            let value = |term: &Term| {
                let slot = walker.slot(term);
                walker.int(slot).clone()
            };
            return Ok(Round::Found(changes(candidates, value)));
        }
        Ok(match ask(solver, &[left, &[wanted]].concat())? {
            Answer::Unsat => Round::None,
            Answer::Unknown => Round::Unknown,
            Answer::Sat(model) | Answer::Abstract(model) => {
                walker.adopt(&model);
                let mut evaluator = Evaluator::new(&model);
                Round::Found(changes(candidates, |term| evaluator.int(term)))
            }
        })
    }

    /// The rank, and whether it looks ahead.
    fn rank(
        &mut self,
        end: Time,
        solver: &mut Solver,
    ) -> Result<Result<(Vec<Term>, bool), Failure>, Exhausted> {
        let mut left = self.premises(end, &self.rounds[0]);
        let (mut rank, mut looks_ahead, mut failure) = (Vec::new(), false, Failure::NoRank);
        let (mut samples, mut given_up): (Vec<Sample>, Vec<usize>) = (Vec::new(), Vec::new());
        while rank.len() <= LONGEST_RANK {
            if samples.is_empty() {
                match self.sample(&left, Term::bool(true), solver)? {
                    Round::None => return Ok(Ok((rank, looks_ahead))),
                    Round::Found(sample) => samples.push(sample),
                    Round::Unknown => return Ok(Err(Failure::TooHard)),
                }
            }
            let never_rises = |index: &usize| {
                !given_up.contains(index)
                    && samples.iter().all(|sample| sample[*index] != Ordering::Greater)
            };
            let hopeful: Vec<usize> = (0..self.candidates.len()).filter(never_rises).collect();
            let falls = |index: &usize| {
                samples.iter().filter(|sample| sample[*index] == Ordering::Less).count()
            };
            let is_stuck =
                samples.iter().any(|sample| sample.iter().all(|change| *change != Ordering::Less));
            let best = hopeful
                .iter()
                .copied()
                .filter(|index| falls(index) > 0)
                .min_by_key(|index| falls(index) < samples.len());
            let (wanted, best) = match best {
                Some(best) if !is_stuck => {
                    (self.candidates[best].after.above(&self.candidates[best].before), Some(best))
                }
                // A round that no sample shows may have to be ranked first.
                None if !is_stuck && !hopeful.is_empty() => {
                    (Term::any(hopeful.iter().map(|index| self.candidates[*index].falls())), None)
                }
                _ if looks_ahead || self.rounds[0] == self.rounds[1] => break,
                _ => {
                    left.push(self.rounds[1].clone());
                    (looks_ahead, samples, given_up) = (true, Vec::new(), Vec::new());
                    continue;
                }
            };
            match (self.sample(&left, wanted, solver)?, best) {
                (Round::None, Some(best)) => {
                    left.push(!&self.candidates[best].falls());
                    rank.push(self.candidates[best].rank.clone());
                    samples.retain(|sample| sample[best] != Ordering::Less);
                    given_up.clear();
                }
                (round, _) => {
                    if matches!(round, Round::Unknown) {
                        failure = Failure::TooHard;
                    }
                    let sample = if let Round::Found(own) = round { Some(own) } else { None };
                    let shows = |sample: &Sample| {
                        best.map_or(
                            hopeful.iter().any(|index| sample[*index] == Ordering::Less),
                            |best| sample[best] == Ordering::Greater,
                        )
                    };
                    match sample.filter(shows) {
                        Some(sample) => samples.push(sample),
                        None => given_up.extend(best.map_or(hopeful, |best| vec![best])),
                    }
                }
            }
        }
        Ok(Err(failure))
    }
}
