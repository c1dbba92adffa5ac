//! Why a loop ends in one context: facts that hold at the heads of loops, and a rank that falls.

use bwbv_cfg::{Op, Sort, Term};
use bwbv_model::encoding::{Encoding, Time, age};
use bwbv_solver::{Answer, Solver};

use super::conditions::is_ghost;
use super::{Condition, Tests, leaves};
use crate::{Obligation, Rejection, decreases, malformed};

#[derive(Clone, Debug, Default)]
pub struct Argument {
    pub conditions: Vec<Condition<Term>>,
    /// Each holds at every visit of the numbered loop's head.
    pub facts: Vec<(usize, Term)>,
    pub rank: Vec<Term>,
    /// The rank need not fall in a round after which the next cannot be completed.
    pub looks_ahead: bool,
}

/// That something never happens.
pub struct Goal {
    pub claim: String,
    pub known: Vec<Term>,
    pub failure: Term,
}

impl Goal {
    /// Tries the parts of what is known that bear on the goal, before all of it.
    pub(super) fn discharge(&self, solver: &mut Solver) -> Result<(), Rejection> {
        const SLICES: usize = 3;
        let whole: Vec<Term> = self.known.iter().chain([&self.failure]).cloned().collect();
        let (tests, mut relevant) = (Tests::of(&whole), leaves([&self.failure]));
        let mut slices = Vec::new();
        for _ in 0..SLICES {
            let slice = tests.slice(&relevant);
            if slices.last() != Some(&slice) {
                if solver.loosely(|solver| solver.refutes(&slice))? {
                    return Ok(());
                }
                slices.push(slice);
            }
            relevant = tests.neighbours(&relevant);
        }
        if slices.last() != Some(&whole) && solver.loosely(|solver| solver.refutes(&whole))? {
            return Ok(());
        }
        for slice in slices.iter().filter(|slice| **slice != whole) {
            if solver.refutes(slice)? {
                return Ok(());
            }
        }
        let obligation = Obligation { claim: self.claim.clone(), location: 0, formulas: whole };
        match solver.check(&obligation.formulas)? {
            Answer::Unsat => Ok(()),
            Answer::Sat(model) | Answer::Abstract(model) => {
                Err(Rejection::Fails(obligation.into(), model))
            }
            Answer::Unknown => Err(Rejection::Undecided(obligation.into())),
        }
    }
}

/// A term must have the right sort, and speak only of what the encoding has at a time.
pub(super) fn require(
    encoding: &Encoding,
    term: &Term,
    sort: Sort,
    time: Time,
    may_have_ghosts: bool,
) -> Result<(), Rejection> {
    let is_allowed = |part: &Term| match part.as_app() {
        Some((Op::Select, [array, _])) => is_ghost(array) || encoding.has(part),
        Some(_) => part.sort() != Sort::Array,
        None => may_have_ghosts || !is_ghost(part),
    };
    if term.sort() != sort || age(term) > time || !Term::subterms([term]).all(is_allowed) {
        return malformed(format!("`{term:.200}` cannot be said there"));
    }
    Ok(())
}

impl Argument {
    /// What the program, the conditions and the facts say, each with the time from which it holds.
    pub fn knowledge(&self, encoding: &mut Encoding) -> Result<Vec<(Time, Term)>, Rejection> {
        let mut all = Vec::new();
        for condition in &self.conditions {
            all.extend(condition.assumptions(encoding)?);
        }
        for (number, fact) in &self.facts {
            let Some(own) = encoding.loops.get(*number) else {
                return malformed("a fact is about no loop");
            };
            require(encoding, fact, Sort::Bool, own.time, false)?;
            all.push((own.time, own.entered.implies(fact)));
        }
        all.extend(encoding.assumptions.iter().cloned());
        Ok(all)
    }

    /// Holds in the rounds in which the rank must fall.
    pub fn ranked_rounds(&self, encoding: &mut Encoding, target: usize) -> Term {
        let own = encoding.loops[target].clone();
        let next = if self.looks_ahead {
            encoding.after(target, &own.comes_back.and(&own.is_whole))
        } else {
            Term::bool(true)
        };
        let others = self
            .conditions
            .iter()
            .filter_map(|condition| condition.excepted(encoding))
            .map(|excepted| !&excepted);
        Term::all([own.comes_back, own.is_whole, next].into_iter().chain(others))
    }

    pub fn goals(&self, encoding: &mut Encoding) -> Result<Vec<Goal>, Rejection> {
        let mut goals = Vec::new();
        for (number, fact) in &self.facts {
            let Some(own) = encoding.loops.get(*number).cloned() else {
                return malformed("a fact is about no loop");
            };
            require(encoding, fact, Sort::Bool, own.time, false)?;
            goals.push((
                format!("`{fact:.200}` holds before its loop"),
                own.time - 1,
                own.entered,
                !&encoding.before(*number, fact),
            ));
            goals.push((
                format!("a round keeps `{fact:.200}`"),
                own.end,
                own.comes_back,
                !&encoding.after(*number, fact),
            ));
        }
        if let Some(target) = encoding.target {
            let own = encoding.loops[target].clone();
            self.rank
                .iter()
                .try_for_each(|term| require(encoding, term, Sort::Int, own.time, true))?;
            let after: Vec<Term> =
                self.rank.iter().map(|term| encoding.after(target, term)).collect();
            let (rounds, falls) = (
                self.ranked_rounds(encoding, target),
                decreases(&self.rank, &after, &Term::bool(false)),
            );
            goals.push(("every round lowers the rank".into(), own.end, rounds, !&falls));
            for given in self
                .conditions
                .iter()
                .filter_map(|condition| condition.given(encoding))
                .collect::<Vec<_>>()
            {
                let twice =
                    own.comes_back.and(&encoding.after(target, &own.comes_back.and(&own.is_whole)));
                goals.push((
                    "the environment's result leaves the loop".into(),
                    own.end,
                    twice,
                    given,
                ));
            }
        }
        let knowledge = self.knowledge(encoding)?;
        let goals = goals.into_iter().map(|(claim, time, reach, failure)| {
            let known = knowledge
                .iter()
                .filter(|(since, _)| *since <= time)
                .map(|(_, formula)| formula.clone());
            Goal { claim, known: [reach].into_iter().chain(known).collect(), failure }
        });
        Ok(goals.collect())
    }
}
