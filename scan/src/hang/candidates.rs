//! At the loop's head: which input may keep a path there.

use std::hash::BuildHasher;
use std::sync::Arc;

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::Hang;
use bwbv_cfg::{Int, Linear, Op, Set, Term, power_of_two};
use bwbv_search::table::limits::scan_hang::{
    GUESSES_PER_WAY, MOST_GUESSED_BOUNDS, MOST_GUESSED_WAYS, PATIENT_RUNS,
};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::explore::Explorer;
use super::path::Path;
use super::rounds::{Known, Round};
use super::settle::{Allowance, Settled, settle};
use super::sizing::Sizing;
use super::tiling::tiled;
use super::trace::{Change, changes, may_be_waiting};
use super::witness::witness;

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
        let head = &self.target.head;
        path.momentum = 0;
        let known = Known {
            conditions: path.facts.conditions.len(),
            stream_bytes: path.inputs.stream.len(),
        };
        if !path.rounds.arrive(&path.machine, known, head) {
            return Ok(());
        }
        self.findings.has_come_round = true;

        path.is_doubtful |= path.rounds.fresh().take(1).any(|own| may_be_waiting(&own.steps));
        let (path, mut steps) = (&*path, Vec::new());
        for (round, period) in path.rounds.fresh().zip(1..) {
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
        // It takes a second round to tell an array of numbers from one number.
        let is_first = *count == 1
            || path.inputs.objects.values().any(|own| {
                !own.is_bytes
                    && path.extents.get(&own.base).is_some_and(|extent| extent.used > own.element)
            });
        if path.stream_length.is_some() {
            let ended =
                Path { stream_length: Some(round.known.stream_bytes as u64), ..path.clone() };
            self.try_with(&ended, &Term::bool(true), None, solver)?;
        }
        for equality in equalities
            .iter()
            .filter(|own| !own.is_false() && equalities.len() > 1)
            .take(MOST_GUESSED_BOUNDS)
        {
            self.try_with(path, equality, None, solver)?;
        }
        self.try_with(path, &Term::bool(true), None, solver)?;
        let widths: Set<u32> =
            changed.iter().map(|own| own.bits - u32::from(own.is_signed)).collect();
        for bound in bounds(path, round).into_iter().take(MOST_GUESSED_BOUNDS).filter(|_| is_first)
        {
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
        if is_first && let Some(tiled) = tiled(path, round, changed, solver)? {
            self.try_with(&tiled, &Term::bool(true), None, solver)?;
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
        if is_settled || condition.is_false() {
            return Ok(is_settled);
        }
        let (sizing, mut facts) =
            (Sizing { model: self.target.model, plan: &self.plan, path, bits }, path.facts.clone());
        if !facts.assume(condition, solver)? {
            return Ok(false);
        }
        if !sizing.prefer(&mut facts, solver)? {
            return Ok(true);
        }
        for is_roomy in [false, true] {
            let hang = witness(&sizing, &facts, is_roomy);
            solver.budget.spend(
                20 + (path.inputs.cells.len() + path.inputs.values.len() + path.inputs.stream.len())
                    as u64,
            )?;
            if !self.findings.tried.insert(hang.clone()) {
                break;
            }
            let allowance = Allowance {
                stem: path.fuel + self.fuel - path.machine.world.fuel.get(),
                is_patient: self.findings.tried.len() <= PATIENT_RUNS && bits.is_none(),
            };
            match settle(self.target, path.machine.world, hang, allowance, solver)? {
                Settled::Hangs(judged) => self.findings.hang = Some((*judged, path.is_doubtful)),
                Settled::LacksRoom => continue,
                Settled::Fails => {}
            }
            break;
        }
        Ok(true)
    }
}

/// The terms of the input that the round has compared with something, or has started from.
fn bounds(path: &Path, round: &Round) -> Set<Term> {
    let (earlier, own) = path.facts.conditions.split_at(round.known.conditions);
    let mut found = Set::default();
    // A test that repeats an earlier one has added no condition.
    for condition in own.iter().chain(earlier.iter().rev().take(2)) {
        let (atom, holds) = condition.term.polarity();
        let sum = match atom.as_app() {
            Some((Op::NonNegative, [compared])) => {
                Linear::of(&compared.scale(if holds { 1 } else { -1 }))
            }
            Some((Op::Zero, [compared])) if !holds => Linear::of(compared),
            _ => continue,
        };
        let sign = if sum.summands().iter().all(|(_, factor)| *factor < Int::ZERO) {
            Int::NEG_ONE
        } else {
            Int::ONE
        };
        found.insert(
            Linear::combine(Int::ZERO, sum.summands().iter().cloned()).scaled(&sign).into_term(),
        );
    }
    found
}
