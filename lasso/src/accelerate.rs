//! Skips the rounds of a loop in which every variable changes by a constant.

use bwbv_certificate::{Move, Region};
use bwbv_cfg::{
    Evaluator, Int, Interval, Map, Role, Sort, State, System, Term, Valuation, Value, power_of_two,
};
use bwbv_search::table::limits::lasso::{
    BITS_OF_SKIPPED_ROUNDS, FEWEST_SKIPPED_ROUNDS, MOST_PERIODS_TO_LEAP,
};
use bwbv_solver::{Answer, Exhausted, Solver};

use crate::compose::Composed;
use crate::dependence::{Cells, needed_around, pinned};
use crate::run::{Leap, Run, Visit};

fn changes(from: &Valuation, to: &Valuation) -> Option<Map<Term, Int>> {
    let changed = from.iter().filter(|(variable, old)| to.get(*variable) != Some(old));
    let changes = changed.map(|(variable, old)| match (old, to.get(variable)?) {
        (Value::Int(old), Value::Int(new)) => Some((variable.clone(), new - old)),
        _ => None,
    });
    changes.collect()
}

/// The period of the run's last rounds, and what each adds to the variables, if that is constant.
pub fn steady_changes(run: &Run) -> Option<(usize, Map<Term, Int>)> {
    let count = run.visits.len();
    run.periods().filter(|period| 2 * period <= count).take(MOST_PERIODS_TO_LEAP).find_map(
        |period| {
            let [first, second] =
                [count - 2 * period, count - period].map(|index| &run.visits[index].state);
            let latest = changes(second, &run.state).filter(|latest| !latest.is_empty())?;
            (changes(first, second)? == latest).then_some((period, latest))
        },
    )
}

/// Moves the run to the end of its current stretch of equal rounds, if that is far. Returns whether
/// the stretch has an end.
pub fn leap(run: &mut Run, solver: &mut Solver) -> Result<bool, Exhausted> {
    let count = run.visits.len();
    let Some((period, changes)) = steady_changes(run) else { return Ok(false) };
    let is_alike = |index: usize| {
        let (visit, later) = (&run.visits[index], &run.visits[index + period]);
        visit.repeats(later) && self::changes(&visit.state, &later.state).as_ref() == Some(&changes)
    };
    let alike = (0..count - period).rev().take_while(|index| is_alike(*index)).count();
    let first = count - period - alike / period * period;
    let round = run.visits[first..first + period].to_vec();
    let start = &round[0].state;
    let state_in = |rounds: &Term| -> State {
        let value = |(variable, value): (&Term, &Value)| match changes.get(variable) {
            Some(change) => (variable.clone(), &value.to_term() + &rounds.scale(change.clone())),
            None => (variable.clone(), value.to_term()),
        };
        start.iter().map(value).collect()
    };
    let composed = Composed::new(run.system, round.iter().map(Visit::step).collect());
    let rounds = Term::scalar(
        "rounds",
        Role::State,
        Interval::between(0, power_of_two(BITS_OF_SKIPPED_ROUNDS)),
    );
    let (now, next) = (state_in(&rounds), state_in(&rounds.offset(1)));
    let scalars = composed.after.iter().filter(|(variable, _)| variable.sort() == Sort::Int);
    let as_expected =
        Term::all(scalars.map(|(variable, value)| value.substitute(&now).equals(&next[variable])));
    let deviates = !&composed.guard.substitute(&now).and(&as_expected);
    let Some(count) = least(&rounds, &deviates, solver)? else { return Ok(false) };
    if count < Int::from(FEWEST_SKIPPED_ROUNDS + alike / period) {
        return Ok(true);
    }

    let end = state_in(&Term::int(count.clone()));
    run.state = end
        .iter()
        .map(|(variable, value)| (variable.clone(), Evaluator::new(start).value(value)))
        .collect();
    run.visits.truncate(first);
    run.leaps.push(Leap { approach: std::mem::take(&mut run.visits), round, changes, count });
    Ok(true)
}

/// A small value of a natural variable that satisfies a formula: the least, if it holds from there on.
fn guess(variable: &Term, formula: &Term) -> Option<Int> {
    let holds = |value: &Int| {
        Evaluator::new(&Valuation::from_iter([(variable.clone(), Value::Int(value.clone()))]))
            .holds(formula)
    };
    let mut high = (0..BITS_OF_SKIPPED_ROUNDS).map(power_of_two).find(holds)?;
    let mut low: Int = &high / 2u8;
    while low < high {
        let middle: Int = (&low + &high) / 2u8;
        if holds(&middle) { high = middle } else { low = middle + 1u8 }
    }
    Some(high)
}

/// The least value of a natural variable that satisfies a formula, by bisection.
fn least(variable: &Term, formula: &Term, solver: &mut Solver) -> Result<Option<Int>, Exhausted> {
    let (mut low, mut best) = (Int::ZERO, guess(variable, formula));
    // The first question about a value is whether it is the least, as it often is.
    let mut is_fresh = true;
    while best.as_ref().is_none_or(|best| *best > low) {
        let limit = best.as_ref().map(|best| {
            if std::mem::take(&mut is_fresh) { best - 1u8 } else { (&low + best - 1u8) / 2u8 }
        });
        match solver.check(&[
            formula.clone(),
            variable.within(&Interval { low: Some(low.clone()), high: limit.clone() }),
        ])? {
            Answer::Sat(model) => best = Some(Evaluator::new(&model).int(variable)),
            Answer::Unsat if let Some(limit) = limit => low = limit + 1u8,
            _ => return Ok(None),
        }
    }
    Ok(best)
}

impl Leap {
    /// The leap's rounds as the numbered region, and the state after them as the next one, whose
    /// moves are left to the caller. Returns too the cells that the first needs.
    pub fn regions(
        &self,
        system: &System,
        number: usize,
        needed_after: Cells,
    ) -> ([Region; 2], Cells) {
        let start = &self.round[0].state;
        let location = system.transitions[self.round[0].transition].source;
        let mut needed = needed_after;
        needed.extend(self.changes.keys().cloned());
        let needed = needed_around(system, &self.round, needed);
        let fixed = pinned(needed.iter().filter(|cell| !self.changes.contains_key(*cell)), start);
        let moved = |variable: &Term| variable.offset(-Evaluator::new(start).int(variable));
        let (pivot, pace) = self
            .changes
            .iter()
            .min_by_key(|(_, change)| *change * *change)
            .expect("a leap changes a variable");
        let (progress, speed) =
            if *pace < Int::ZERO { (-&moved(pivot), -pace) } else { (moved(pivot), pace.clone()) };
        let in_step = self.changes.iter().map(|(variable, change)| {
            moved(variable).scale(speed.clone()).equals(&progress.scale(change.clone()))
        });
        let last = &speed * (&self.count - 1u8);
        let on_the_way = [
            progress.within(&Interval::between(0, last.clone())),
            progress.mod_by(&speed).is_zero(),
            fixed.clone(),
        ];
        let steps: Vec<_> = self.round.iter().map(Visit::step).collect();
        let rounds = Region {
            location,
            states: Term::all(on_the_way.into_iter().chain(in_step)),
            measure: Some((-&progress).offset(last)),
            moves: [number, number + 1].map(|target| Move { steps: steps.clone(), target }).into(),
        };
        let arrived =
            self.changes.iter().map(|(variable, change)| moved(variable).is(change * &self.count));
        (
            [
                rounds,
                Region {
                    location,
                    states: Term::all(arrived).and(&fixed),
                    measure: None,
                    moves: Vec::new(),
                },
            ],
            needed,
        )
    }
}
