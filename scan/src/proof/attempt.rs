//! One try at an argument, under given conditions.
//!
//! The guesses that cannot be kept are dropped, as in Houdini (Flanagan and Leino, FME 2001). The
//! rank is then built greedily: each component never rises in the rounds that are left, and takes
//! those in which it falls (Alias, Darte, Feautrier and Gonnord, SAS 2010).

use std::cmp::Ordering;

use bwbv_certificate::cycle::{Argument, Condition, Slice};
use bwbv_cfg::{Evaluator, Set, Term, Valuation};
use bwbv_model::encoding::Time;
use bwbv_solver::{Answer, Exhausted, Solver};
use itertools::Itertools;

use super::view::View;

const LONGEST_RANK: usize = 12;
/// Smaller formulas are not sliced, and get the exact meaning of the operators where it matters.
const SMALL: usize = 500;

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

struct Attempt {
    known: Vec<(Time, Term)>,
    guesses: Vec<Guess>,
    /// For each loop with guesses: its number, and the time and condition of its entry and its way back.
    loops: Vec<(usize, [(Time, Term); 2])>,
    candidates: Vec<Candidate>,
    /// Holds where a round comes back, and where the next does too.
    rounds: [Term; 2],
}

/// Why there is no argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    NoRank,
    TooHard,
}

pub fn ask(solver: &mut Solver, formulas: &[Term]) -> Result<Answer, Exhausted> {
    match solver.loosely(|solver| solver.check(formulas))? {
        Answer::Abstract(model) if Term::subterms(formulas).nth(SMALL).is_none() => {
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
    let ranks = view.ranks(conditions);
    let relevant = view.relevant(&[&ranks[..], &view.exits[..view.own_exits]].concat());
    let guesses = guesses.map_or_else(|| view.guesses(&relevant), <[_]>::to_vec);
    let Some(mut this) = Attempt::new(view, conditions, guesses, ranks, &relevant) else {
        return Ok(Err(Failure::NoRank));
    };
    this.keep_facts(solver)?;
    Ok(this.rank(view.rounds.end, solver)?.map(|(rank, looks_ahead)| Argument {
        conditions: conditions.to_vec(),
        facts: this.guesses.into_iter().map(|guess| (guess.number, guess.fact)).collect(),
        rank,
        looks_ahead,
    }))
}

impl Attempt {
    fn new(
        view: &mut View,
        conditions: &[Condition<Term>],
        guesses: Vec<(usize, Term)>,
        ranks: Vec<Term>,
        relevant: &Set<Term>,
    ) -> Option<Self> {
        let (encoding, target) = (&mut view.encoding, view.target);
        let mut argument = Argument { conditions: conditions.to_vec(), ..Argument::default() };
        let mut known = argument.knowledge(encoding).ok()?;
        known.sort_by_key(|(time, _)| *time);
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
        let mut this = Self { known, guesses, loops, candidates, rounds };
        let whole: Vec<Term> = this.terms().map(|term| term.clone()).collect();
        if Term::subterms(&whole).nth(SMALL).is_some() {
            let sliced = Slice::new(&whole, relevant).apply(&whole);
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

    fn sample(&self, model: &Valuation) -> Sample {
        let mut evaluator = Evaluator::new(model);
        let change = |own: &Candidate| match (evaluator.int(&own.before), evaluator.int(&own.after))
        {
            (before, after) if before < bwbv_cfg::Int::ZERO => {
                after.cmp(&before).max(Ordering::Equal)
            }
            (before, after) => after.cmp(&before),
        };
        self.candidates.iter().map(change).collect()
    }

    /// The rank, and whether it looks ahead.
    fn rank(
        &self,
        end: Time,
        solver: &mut Solver,
    ) -> Result<Result<(Vec<Term>, bool), Failure>, Exhausted> {
        let mut left = self.premises(end, &self.rounds[0]);
        let (mut rank, mut looks_ahead, mut failure) = (Vec::new(), false, Failure::NoRank);
        let (mut samples, mut given_up): (Vec<Sample>, Vec<usize>) = (Vec::new(), Vec::new());
        while rank.len() <= LONGEST_RANK {
            if samples.is_empty() {
                match ask(solver, &left)? {
                    Answer::Unsat => return Ok(Ok((rank, looks_ahead))),
                    answer if let Some(model) = answer.clone().model() => {
                        samples.push(self.sample(&model))
                    }
                    _ => return Ok(Err(Failure::TooHard)),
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
            match (ask(solver, &[&left[..], &[wanted]].concat())?, best) {
                (Answer::Unsat, Some(best)) => {
                    left.push(!&self.candidates[best].falls());
                    rank.push(self.candidates[best].rank.clone());
                    samples.retain(|sample| sample[best] != Ordering::Less);
                    given_up.clear();
                }
                (answer, _) => {
                    failure = failure.max(if matches!(answer, Answer::Unknown) {
                        Failure::TooHard
                    } else {
                        failure
                    });
                    let sample = answer.model().map(|model| self.sample(&model));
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
