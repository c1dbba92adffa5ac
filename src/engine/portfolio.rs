//! Gives the searches turns, on one thread or several, until the checker accepts a certificate.
//!
//! Turns are measured in work, not in time, so one thread does the same on every run.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bwbv_bwb::Mode;
use bwbv_certificate::{Certificate, Checked, Fidelity, Rejection};
use bwbv_cfg::{InputOrigin, Role, Term};
use bwbv_ranking::Obstacle;
use bwbv_solver::{Budget, Cancel, Exhausted, Solver};

use super::search::{Method, Search};
use super::{Control, Variant, View, stack};
use crate::error::{Error, Result};

/// Most tasks are settled sooner than a second thread's Z3 would pay for itself.
const HELPERS_WAIT: Duration = Duration::from_millis(40);
const IDLE_WAIT: Duration = Duration::from_millis(10);
/// The checker gets at least this much work, so that it seldom has to be called twice.
const LEAST_FOR_CHECK: u64 = 4_000_000;
const MOST_RECHECKS: usize = 3;

/// Why there is no verdict.
#[derive(Default)]
pub struct Hindrance {
    /// The view in which the prover was held up, and where.
    pub obstacle: Option<(usize, Obstacle)>,
    /// What a violating run depended on, though a counterexample may not.
    pub undefined: Option<InputOrigin>,
}

pub enum Finding {
    /// The view that the certificate is for, and the certificate.
    Settled(usize, Checked),
    Open(Hindrance),
}

/// How many turns the searches get.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// Two each.
    Brief,
    /// One for those that have a short one.
    Least,
    /// Two for those that find counterexamples, and for the others one.
    Refute,
}

impl Effort {
    fn allows(self, entry: &Entry) -> bool {
        let refutes = Method::for_variant(Variant::NoMishap).contains(&entry.method);
        self == Self::Full
            || entry.turns < 1 + u32::from(self == Self::Brief || self == Self::Refute && refutes)
    }
}

type Work<'a> = Box<dyn FnMut(&mut Solver) -> std::result::Result<bool, Exhausted> + Send + 'a>;

/// Work that takes turns with the searches, and keeps its own results. When it is done, it says
/// whether the task is settled.
pub struct Errand<'a> {
    activity: &'static str,
    turns: u32,
    /// The work of turn 0, were it to have one. Each turn is twice as long as the one before.
    slice: u64,
    work: Work<'a>,
}

impl<'a> Errand<'a> {
    /// It starts late, since it only serves an UNKNOWN.
    pub fn diagnosis(
        work: impl FnMut(&mut Solver) -> std::result::Result<bool, Exhausted> + Send + 'a,
    ) -> Self {
        Self {
            activity: "trying each loop or assertion alone",
            turns: 2,
            slice: 250_000,
            work: Box::new(work),
        }
    }

    pub fn execution(
        work: impl FnMut(&mut Solver) -> std::result::Result<bool, Exhausted> + Send + 'a,
    ) -> Self {
        Self { activity: "running the program", turns: 1, slice: 400_000, work: Box::new(work) }
    }
}

enum Turn<'a> {
    Search(Box<Entry<'a>>),
    Errand(Errand<'a>),
}

struct Entry<'a> {
    view: usize,
    method: Method,
    /// Made at the first turn.
    search: Option<Search<'a>>,
    turns: u32,
    /// What it left of its earlier turns, to save up for a larger step.
    credit: u64,
    /// How many locations it had ranked after its last turn.
    ranked: usize,
}

#[derive(Default)]
struct Shared<'a> {
    waiting: Vec<Entry<'a>>,
    errands: Vec<Errand<'a>>,
    running: usize,
    rechecks: usize,
    settled: Option<(usize, Checked)>,
    hindrance: Hindrance,
    failure: Option<Error>,
}

pub struct Portfolio<'a> {
    views: &'a [View],
    rules: Mode,
    control: &'a Control,
    effort: Effort,
    /// Hears where the searches are held up, after each turn.
    note: &'a (dyn Fn(&Hindrance) + Sync),
    stop: Cancel,
    shared: Mutex<Shared<'a>>,
}

impl<'a> Portfolio<'a> {
    pub fn new(
        views: &'a [View],
        rules: Mode,
        control: &'a Control,
        effort: Effort,
        note: &'a (dyn Fn(&Hindrance) + Sync),
    ) -> Self {
        let entries = views.iter().enumerate().flat_map(|(index, view)| {
            Method::for_variant(view.variant).iter().map(move |&method| Entry {
                view: index,
                method,
                search: None,
                turns: method.first_turn(&view.system),
                credit: 0,
                ranked: 0,
            })
        });
        let mut waiting: Vec<Entry> = entries.collect();
        if views.iter().any(|view| view.variant == Variant::Summaries) {
            // With the call stack in arrays, ranking seldom works, so it starts late.
            let is_late = |entry: &Entry| {
                matches!(entry.method, Method::Ranking | Method::Universal)
                    && views[entry.view].variant == Variant::Exact
            };
            waiting.iter_mut().filter(|entry| is_late(entry)).for_each(|entry| entry.turns = 4);
        }
        if views.iter().any(|view| view.variant == Variant::NoMishap) {
            // What these find in the exact view mostly serves to explain an UNKNOWN.
            let is_late = |entry: &&mut Entry| {
                Method::for_variant(Variant::NoMishap).contains(&entry.method)
                    && views[entry.view].variant == Variant::Exact
            };
            waiting.iter_mut().filter(is_late).for_each(|entry| entry.turns = 4);
        }
        let shared = Mutex::new(Shared { waiting, ..Shared::default() });
        Self { views, rules, control, effort, note, stop: control.signal(), shared }
    }

    pub fn with(self, errands: Vec<Errand<'a>>) -> Self {
        self.shared().errands = errands;
        self
    }

    /// Works on this thread and on `helpers` more.
    pub fn run(self, helpers: usize) -> Result<Finding> {
        std::thread::scope(|scope| {
            for _ in 0..helpers {
                // Without the thread, the others take its turns.
                _ = stack::builder().spawn_scoped(scope, || {
                    _ = (!self.stop.wait(HELPERS_WAIT)).then(|| self.work())
                });
            }
            self.work();
        });
        let shared = self.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        match (shared.settled, shared.failure) {
            (Some((view, checked)), _) => Ok(Finding::Settled(view, checked)),
            (None, Some(failure)) => Err(failure),
            (None, None) => Ok(Finding::Open(shared.hindrance)),
        }
    }

    fn shared(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn budget(&self, work: u64, per_query: u64) -> Budget {
        Budget::new(work, per_query, self.control.deadline, self.stop.clone())
    }

    fn work(&self) {
        self.stop.interrupting(|| {
            let mut solver = Solver::new(self.rules, self.budget(0, 0));
            while let Some(turn) = self.next_turn() {
                let mut entry = match turn {
                    Turn::Search(entry) => *entry,
                    Turn::Errand(errand) => {
                        self.run_errand(errand);
                        continue;
                    }
                };
                let result =
                    catch_unwind(AssertUnwindSafe(|| self.take_turn(&mut entry, &mut solver)));
                let mut shared = self.shared();
                shared.running -= 1;
                let obstacle = entry.search.as_ref().and_then(Search::obstacle);
                if let Some(obstacle) = obstacle.clone() {
                    let is_clearer = shared
                        .hindrance
                        .obstacle
                        .as_ref()
                        .is_none_or(|(view, _)| *view <= entry.view);
                    if is_clearer {
                        shared.hindrance.obstacle = Some((entry.view, obstacle));
                    }
                }
                if shared.settled.is_none() {
                    (self.note)(&shared.hindrance);
                }
                // While the prover gets through one loop after another, the others can wait.
                let ranked = obstacle.map_or(0, |obstacle| obstacle.ranked.len());
                entry.turns += u32::from(
                    std::mem::replace(&mut entry.ranked, ranked) == ranked
                        || self.effort != Effort::Full,
                );
                match result {
                    Ok(goes_on) => shared.waiting.extend(goes_on.then_some(entry)),
                    Err(panic) => {
                        shared.failure = Some(stack::from_panic(panic));
                        solver = Solver::new(self.rules, self.budget(0, 0));
                    }
                }
            }
        });
    }

    fn run_errand(&self, mut errand: Errand<'a>) {
        self.control.tell(|| format!("{} (turn {})", errand.activity, errand.turns + 1));
        let slice = errand.slice << errand.turns.min(20);
        let mut solver = Solver::new(self.rules, self.budget(slice, slice / 2));
        let result = catch_unwind(AssertUnwindSafe(|| (errand.work)(&mut solver)));
        let mut shared = self.shared();
        shared.running -= 1;
        match result {
            Ok(Ok(true)) => self.stop.cancel(),
            Ok(Ok(false)) => {}
            // Once the searches have all given up, a few turns are enough.
            Ok(Err(Exhausted))
                if shared.waiting.is_empty() && shared.running == 0 && errand.turns > 4 => {}
            Ok(Err(Exhausted)) => shared.errands.push(Errand { turns: errand.turns + 1, ..errand }),
            Err(panic) => shared.failure = Some(stack::from_panic(panic)),
        }
        (self.note)(&shared.hindrance);
    }

    /// The first of the errands and searches that have had the fewest turns.
    fn next_turn(&self) -> Option<Turn<'a>> {
        while !self.stop.is_cancelled() && !self.control.is_stopped() {
            let mut shared = self.shared();
            let eligible =
                shared.waiting.iter().enumerate().filter(|(_, entry)| self.effort.allows(entry));
            // Separate arguments make the clearer counterexample.
            let may_alias =
                |entry: &Entry| self.views[entry.view].variant != Variant::SeparateArguments;
            let next =
                eligible.min_by_key(|(_, entry)| (entry.turns, entry.method, may_alias(entry)));
            let next = next.map(|(index, entry)| (index, entry.turns));
            let is_due = |errand: &Errand| next.is_none_or(|(_, turns)| errand.turns <= turns);
            let turn = match (shared.errands.iter().position(is_due), next) {
                (Some(index), _) => Some(Turn::Errand(shared.errands.remove(index))),
                (None, next) => {
                    next.map(|(index, _)| Turn::Search(shared.waiting.remove(index).into()))
                }
            };
            if turn.is_some() {
                shared.running += 1;
                return turn;
            }
            if shared.running == 0 {
                break;
            }
            drop(shared);
            self.stop.wait(IDLE_WAIT);
        }
        None
    }

    /// Returns whether the search goes on.
    fn take_turn(&self, entry: &mut Entry<'a>, solver: &mut Solver) -> bool {
        let view = &self.views[entry.view];
        let slice =
            entry.method.slice(entry.turns) * entry.method.weight(&view.system) + entry.credit;
        self.control.tell(|| format!("{} (turn {})", entry.method.activity(), entry.turns + 1));
        let search = entry.search.get_or_insert_with(|| Search::new(entry.method, &view.system));
        solver.budget = self.budget(slice, slice / 2);
        match &self.shared().hindrance.obstacle {
            Some((own, obstacle)) if *own == entry.view => search.steer(obstacle),
            Some((other, obstacle)) if view.variant.fidelity() == Fidelity::FewerRuns => {
                search.steer(&obstacle.moved(&self.views[*other].system, &view.system));
            }
            _ => {}
        }
        let found = search.next(solver);
        entry.credit = solver.budget.remaining();
        let certificate = match found {
            Ok(Some(certificate)) => certificate,
            result => return result.is_err(),
        };
        let is_recheck = entry.method == Method::Recheck;
        let per_query = if is_recheck {
            LEAST_FOR_CHECK << entry.turns.min(20)
        } else {
            LEAST_FOR_CHECK.max(slice)
        };
        solver.budget = self.budget(u64::MAX, per_query);
        self.control.tell(|| "checking a certificate".into());
        let rejection =
            match certificate.clone().check(&view.system, view.variant.fidelity(), solver) {
                Ok(checked) => {
                    self.shared().settled.get_or_insert((entry.view, checked));
                    self.stop.cancel();
                    return false;
                }
                Err(rejection) => rejection,
            };
        self.control.tell(|| format!("the checker rejects it: {rejection}"));
        let mut shared = self.shared();
        match rejection {
            Rejection::Undecided(_) if is_recheck => *search = Search::Found(Some(certificate)),
            Rejection::Undecided(_) if shared.rechecks < MOST_RECHECKS => {
                shared.rechecks += 1;
                let search = Some(Search::Found(Some(certificate)));
                shared.waiting.push(Entry {
                    method: Method::Recheck,
                    search,
                    turns: entry.turns + 1,
                    ..*entry
                });
            }
            Rejection::Fails(obligation, _)
                if matches!(certificate, Certificate::Counterexample(_)) =>
            {
                let undefined = Term::subterms(&obligation.formulas)
                    .find(|term| term.role() == Some(Role::Undefined));
                let origin = undefined.and_then(|input| view.program.inputs.origin(input)).cloned();
                shared.hindrance.undefined = shared.hindrance.undefined.take().or(origin);
            }
            _ => {}
        }
        true
    }
}
