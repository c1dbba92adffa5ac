//! At the loop's head: which input may keep a path there.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::{Hang, Head};
use bwbv_cfg::{Int, Linear, Op, Set, Term, power_of_two};
use bwbv_model::machine::{Done, Machine};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::explore::{Explorer, Path};
use super::settle::settle;
use super::trace::{Change, Step, changes};
use super::witness::witness;

/// The most rounds after which the search looks for the same state.
const LONGEST_PERIOD: usize = 3;
const LONGEST_ROUND: usize = 20_000;
/// How often input is guessed for rounds that go the same way.
const GUESSES_PER_WAY: u32 = 2;
const MOST_GUESSED_WAYS: usize = 12;
const MOST_BOUNDS: usize = 3;
const MOST_RUNS: usize = 96;

/// A round that a path has made.
struct Round<'a> {
    start: Machine<'a>,
    /// How many conditions the path had at its start.
    conditions: usize,
    steps: Vec<Step<'a>>,
}

/// The last rounds of a path that is in the loop, and the one that it is making.
#[derive(Clone, Default)]
pub struct Rounds<'a> {
    made: Vec<Rc<Round<'a>>>,
    start: Option<Rc<(Machine<'a>, usize)>>,
    steps: Vec<Step<'a>>,
    /// How many it has made in a row without a new condition.
    forced: u32,
}

impl<'a> Rounds<'a> {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn is_inside(&self) -> bool {
        self.start.is_some()
    }

    pub fn step_of(&self, machine: &Machine<'a>) -> Option<Step<'a>> {
        self.is_inside().then(|| Step::before(machine))
    }

    pub fn note(&mut self, step: Option<Step<'a>>, done: Done, machine: &Machine<'a>, head: &Head) {
        let (Some(step), Some(start)) = (step, &self.start) else { return };
        if head.is_left(machine, start.0.frames().len()) || self.steps.len() > LONGEST_ROUND {
            *self = Self::default();
        } else {
            self.steps.push(step.after(done, machine));
        }
    }
}

/// What the paths of one plan have shown.
#[derive(Default)]
pub struct Findings {
    pub has_come_round: bool,
    /// The fields for which other plans have been proposed: each with its call and argument.
    pub asked: FxHashSet<(usize, u64, Arc<str>)>,
    /// Some round has changed what its tests depend on.
    has_progressed: bool,
    /// With whether its path is doubtful.
    hang: Option<(Judged, bool)>,
    guesses: FxHashMap<u64, u32>,
    tried: FxHashSet<Hang>,
}

impl Findings {
    /// A state in which no input lets the loop make progress is more likely broken than the loop is.
    pub fn accepted(&self) -> Option<Judged> {
        self.hang
            .as_ref()
            .filter(|(_, is_doubtful)| self.has_progressed || !is_doubtful)
            .map(|(judged, _)| judged.clone())
    }
}

/// That a place holds the same again. None if that is not known.
fn is_same(change: &Change) -> Option<Term> {
    Some(change.before.term()?.equals(&change.after.term()?))
}

impl<'a> Explorer<'a> {
    pub fn at_head(&mut self, path: &mut Path<'a>, solver: &mut Solver) -> Result<(), Exhausted> {
        let (head, count, rounds) =
            (&self.target.head, path.facts.conditions.len(), &mut path.rounds);
        if rounds
            .start
            .as_ref()
            .is_some_and(|start| !head.has_come_round(&path.machine, start.0.frames().len()))
        {
            return Ok(());
        }
        let Some(start) = rounds.start.replace(Rc::new((path.machine.clone(), count))) else {
            return Ok(());
        };
        let (start, conditions) = Rc::unwrap_or_clone(start);
        rounds.forced = if conditions == count { rounds.forced + 1 } else { 0 };
        rounds.made.insert(
            0,
            Rc::new(Round { start, conditions, steps: std::mem::take(&mut rounds.steps) }),
        );
        rounds.made.truncate(LONGEST_PERIOD);
        self.findings.has_come_round = true;
        if rounds.forced > LONGEST_PERIOD as u32 {
            return Ok(());
        }
        let (path, mut steps) = (&*path, Vec::new());
        for (round, period) in path.rounds.made.iter().zip(1..) {
            steps.splice(0..0, round.steps.iter().copied());
            let mut changed =
                changes(head, &round.start, &path.machine, &steps, |at| path.inputs.byte(at));
            changed.retain(|own| own.matters);
            let equalities: Vec<Term> =
                changed.iter().map(|own| is_same(own).unwrap_or(Term::bool(false))).collect();
            if !self.findings.has_progressed && period == 1 {
                let moves = Term::any(changed.iter().filter_map(is_same).map(|own| !&own));
                self.findings.has_progressed = path.facts.clone().assume(&moves, solver)?;
            }
            if !self.try_with(path, &Term::all(equalities.iter().cloned()), None, solver)?
                && period == 1
            {
                self.guess(path, round, &changed, equalities, solver)?;
            }
        }
        Ok(())
    }

    /// Tries input with which the state does not recur at once, but may after a counter has stopped or wrapped.
    fn guess(
        &mut self,
        path: &Path<'a>,
        round: &Round,
        changed: &[Change],
        equalities: Vec<Term>,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let way = FxBuildHasher
            .hash_one(round.steps.iter().map(|step| step.point).unique().collect::<Vec<_>>());
        let is_full = self.findings.guesses.len() >= MOST_GUESSED_WAYS;
        let count =
            self.findings.guesses.entry(way).or_insert(if is_full { GUESSES_PER_WAY } else { 0 });
        *count += 1;
        if *count > GUESSES_PER_WAY {
            return Ok(());
        }
        let is_first = *count == 1;
        for equality in equalities
            .iter()
            .filter(|own| !own.is_false() && equalities.len() > 1)
            .take(MOST_BOUNDS)
        {
            self.try_with(path, equality, None, solver)?;
        }
        self.try_with(path, &Term::bool(true), None, solver)?;
        let widths: Set<u32> =
            changed.iter().map(|own| own.bits - u32::from(own.is_signed)).collect();
        for bound in bounds(path, round).into_iter().take(MOST_BOUNDS).filter(|_| is_first) {
            let Some((low, high)) = bound.range().bounds() else { continue };
            let mut wishes = vec![(bound.mod_by(&2.into()).is(1), None)];
            for bits in widths.iter().filter(|bits| power_of_two(**bits) <= *high) {
                let limit = Term::int(power_of_two(*bits));
                let is_beyond = bound.at_least(&limit).and(&bound.below(&limit.scale(2)));
                wishes.extend([
                    (bound.equals(&limit), Some(*bits)),
                    (is_beyond.and(&bound.above(&limit.offset(16))), Some(*bits)),
                ]);
            }
            wishes.push((bound.is(high.clone()), widths.iter().copied().min()));
            wishes.extend((*low < Int::ZERO).then(|| (bound.is(-1), None)));
            for (wish, bits) in wishes {
                self.try_with(path, &wish, bits, solver)?;
            }
        }
        // A string has no bound but its end.
        if let Some(bits) = widths.iter().copied().filter(|bits| is_first && *bits <= 16).min() {
            self.try_with(path, &Term::bool(true), Some(bits), solver)?;
        }
        Ok(())
    }

    /// Runs input that meets a condition, and says whether there is any. A counter of so many
    /// `bits` finds room in the buffers.
    fn try_with(
        &mut self,
        path: &Path<'a>,
        condition: &Term,
        bits: Option<u32>,
        solver: &mut Solver,
    ) -> Result<bool, Exhausted> {
        let is_settled = self
            .findings
            .hang
            .as_ref()
            .is_some_and(|(_, is_doubtful)| path.is_doubtful || !is_doubtful);
        if is_settled
            || condition.is_false()
            || self.findings.tried.len() >= MOST_RUNS && !condition.is_true() && bits.is_some()
        {
            return Ok(is_settled);
        }
        let mut facts = path.facts.clone();
        if !facts.assume(condition, solver)? {
            return Ok(false);
        }
        if let Some(hang) = witness(self.target.model, &self.plan, path, facts, bits, solver)?
            && self.findings.tried.insert(hang.clone())
            && let Some(judged) = settle(self.target, hang, solver)?
        {
            self.findings.hang = Some((judged, path.is_doubtful));
        }
        Ok(true)
    }
}

/// The terms of the input that the round has compared with something, or has started from.
fn bounds(path: &Path, round: &Round) -> Set<Term> {
    let mut found = Set::default();
    let conditions = &path.facts.conditions;
    // A test that an earlier one implies word for word has added nothing, so earlier ones count too.
    for condition in conditions[round.conditions..]
        .iter()
        .chain(conditions[..round.conditions].iter().rev().take(2))
    {
        let (Some((Op::NonNegative | Op::Zero, [compared])), holds) =
            (condition.term.polarity().0.as_app(), condition.term.polarity().1)
        else {
            continue;
        };
        if holds && matches!(condition.term.as_app(), Some((Op::Zero, _))) {
            continue;
        }
        let sum = Linear::of(compared);
        let varying = Linear::combine(Int::ZERO, sum.summands().iter().cloned());
        let is_negative = varying.summands().iter().all(|(_, factor)| *factor < Int::ZERO);
        found.insert(if is_negative { varying.scaled(&Int::NEG_ONE) } else { varying }.into_term());
    }
    found
}
