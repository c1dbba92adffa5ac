//! Gives the searches turns, on one thread or several, until the checker accepts a certificate.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use bwbv_bwb::Mode;
use bwbv_certificate::{Certificate, Fidelity, Rejection};
use bwbv_cfg::{InputOrigin, Term};
use bwbv_search::table::limits::engine::{
    HELPERS_WAIT, IDLE_WAIT, LAST_LONELY_TURN, LEAST_FOR_CHECK, MOST_RECHECKS,
};
use bwbv_search::table::methods::{Entry, METHODS, RECHECK, Role};
use bwbv_search::{Obstacle, Order, Pace, Schedule, Search, Turn, ablation};
use bwbv_solver::{Budget, Cancel, Exhausted, Solver};
use bwbv_task::{Control, Error, Result, stack};
use bwbv_verdict::{Model, Shown, Variant, View};
use itertools::Itertools;

use crate::{locked, searches};

/// Why there is no verdict.
#[derive(Default)]
pub struct Hindrance {
    /// The view in which the prover was held up, and where.
    pub obstacle: Option<(usize, Obstacle)>,
    /// What a violating run depended on, though a counterexample may not.
    pub undefined: Option<InputOrigin>,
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
    fn allows(self, turn: &Turn<Job>) -> bool {
        let refutes = matches!(&turn.item, Job::Search(own) if own.entry.role == Role::Refutes);
        self == Self::Full
            || turn.number < 1 + u32::from(self == Self::Brief || self == Self::Refute && refutes)
    }
}

/// When it is done, it says whether the task is settled.
type Errand<'a> = Box<dyn FnMut(&mut Solver) -> std::result::Result<bool, Exhausted> + Send + 'a>;

enum Job<'a> {
    Search(Searcher<'a>),
    /// A certificate for the numbered view, which the checker could not decide.
    Recheck(usize, Certificate),
    /// What it does, and work that keeps its own results.
    Errand(&'static str, Errand<'a>),
}

struct Searcher<'a> {
    view: usize,
    entry: &'static Entry,
    /// Made at the first turn.
    search: Option<Box<dyn Search + 'a>>,
    /// What it left of its earlier turns, to save up for a larger step.
    credit: u64,
    /// How many locations it had ranked after its last turn.
    ranked: usize,
}

/// What becomes of a job after its turn.
enum Next {
    Done,
    Longer,
    /// It keeps its place, and the length of its turn.
    Again,
}

struct Shared<'a> {
    schedule: Schedule<Job<'a>>,
    running: usize,
    rechecks: usize,
    shown: Option<Shown>,
    hindrance: Hindrance,
    failure: Option<Error>,
}

pub struct Portfolio<'a> {
    views: &'a [Arc<View>],
    rules: Mode,
    control: &'a Control,
    effort: Effort,
    /// Hears where the searches are held up, after each turn.
    note: &'a (dyn Fn(&Hindrance) + Sync),
    stop: Cancel,
    shared: Mutex<Shared<'a>>,
}

/// Turns for the searches alone, on this thread.
pub fn attempt(
    views: &[Arc<View>],
    model: &Model,
    effort: Effort,
    control: &Control,
) -> Option<Shown> {
    Portfolio::new(model, control, effort, &|_| ()).run(views, 0).ok()?
}

impl<'a> Portfolio<'a> {
    pub fn new(
        model: &Model,
        control: &'a Control,
        effort: Effort,
        note: &'a (dyn Fn(&Hindrance) + Sync),
    ) -> Self {
        let shared = Mutex::new(Shared {
            schedule: Schedule::new(Order::FewestTurns),
            running: 0,
            rechecks: 0,
            shown: None,
            hindrance: Hindrance::default(),
            failure: None,
        });
        let (rules, stop) = (model.task.rules.mode(), control.signal());
        Self { views: &[], rules, control, effort, note, stop, shared }
    }

    pub fn add_errand(
        &mut self,
        activity: &'static str,
        (pace, first): (Pace, u32),
        work: impl FnMut(&mut Solver) -> std::result::Result<bool, Exhausted> + Send + 'a,
    ) {
        locked(&self.shared).schedule.add(Job::Errand(activity, Box::new(work)), pace, first);
    }

    /// Searches the views, on this thread and on `helpers` more.
    pub fn run(mut self, views: &'a [Arc<View>], helpers: usize) -> Result<Option<Shown>> {
        self.views = views;
        // Separate arguments make the clearer counterexample.
        let may_alias = |view: &usize| views[*view].variant != Variant::SeparateArguments;
        for (entry, view) in
            METHODS.iter().cartesian_product((0..views.len()).sorted_by_key(may_alias))
        {
            if let Some((pace, first)) = searches::turns(entry, &views[view], views) {
                let searcher = Searcher { view, entry, search: None, credit: 0, ranked: 0 };
                locked(&self.shared).schedule.add(Job::Search(searcher), pace, first);
            }
        }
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
        shared.shown.map(Ok).or(shared.failure.map(Err)).transpose()
    }

    fn budget(&self, work: u64, per_query: u64) -> Budget {
        Budget::new(work, per_query, self.control.deadline, self.stop.clone())
    }

    fn solver(&self, work: u64) -> Solver {
        Solver::new(self.rules, self.budget(work, work / 2))
    }

    fn work(&self) {
        self.stop.interrupting(|| {
            let mut solver = self.solver(0);
            while let Some(mut turn) = self.next_turn() {
                let next = catch_unwind(AssertUnwindSafe(|| self.take(&mut turn, &mut solver)));
                let mut shared = locked(&self.shared);
                shared.running -= 1;
                match next {
                    Ok(Next::Done) => {}
                    Ok(Next::Longer) => shared.schedule.put_back(turn.following()),
                    Ok(Next::Again) => shared.schedule.put_back(turn),
                    Err(panic) => {
                        shared.failure = Some(stack::from_panic(panic));
                        solver = self.solver(0);
                    }
                }
                if shared.shown.is_none() {
                    (self.note)(&shared.hindrance);
                }
            }
        });
    }

    fn next_turn(&self) -> Option<Turn<Job<'a>>> {
        while !self.stop.is_cancelled() && !self.control.is_stopped() {
            let mut shared = locked(&self.shared);
            if let Some(turn) = shared.schedule.take(|turn| self.effort.allows(turn)) {
                shared.running += 1;
                return Some(turn);
            }
            if shared.running == 0 {
                break;
            }
            drop(shared);
            self.stop.wait(IDLE_WAIT);
        }
        None
    }

    fn take(&self, turn: &mut Turn<Job<'a>>, solver: &mut Solver) -> Next {
        let (number, work) = (turn.number, turn.work());
        let tell =
            |activity: &str| self.control.tell(|| format!("{activity} (turn {})", number + 1));
        match &mut turn.item {
            Job::Search(searcher) if !ablation::is_on(searcher.entry.name) => Next::Done,
            Job::Search(searcher) => {
                tell(searcher.entry.activity);
                self.search(searcher, number, work, solver)
            }
            Job::Recheck(view, certificate) => {
                tell("checking a certificate again");
                let is_undecided = self.check(*view, certificate, work, solver);
                if is_undecided { Next::Longer } else { Next::Done }
            }
            Job::Errand(activity, errand) => {
                tell(activity);
                match errand(&mut self.solver(work)) {
                    Ok(true) => self.stop.cancel(),
                    Err(Exhausted) if number < LAST_LONELY_TURN || self.is_searching() => {
                        return Next::Longer;
                    }
                    _ => {}
                }
                Next::Done
            }
        }
    }

    /// Whether there is more than errands that wait, and the caller's own turn.
    fn is_searching(&self) -> bool {
        let shared = locked(&self.shared);
        shared.running > 1 || shared.schedule.waiting().any(|job| !matches!(job, Job::Errand(..)))
    }

    fn search(
        &self,
        searcher: &mut Searcher<'a>,
        turn: u32,
        work: u64,
        solver: &mut Solver,
    ) -> Next {
        let Searcher { view: index, entry, search, credit, ranked } = searcher;
        let view = &self.views[*index];
        let work = work * searches::factor(entry.method, &view.system) + *credit;
        let search = search.get_or_insert_with(|| searches::start(entry.method, &view.system));
        solver.budget = self.budget(work, work / 2);
        match &locked(&self.shared).hindrance.obstacle {
            Some((own, obstacle)) if own == index => search.steer(obstacle),
            Some((other, obstacle)) if view.variant.fidelity() == Fidelity::FewerRuns => {
                search.steer(&obstacle.moved(&self.views[*other].system, &view.system));
            }
            _ => {}
        }
        let found = search.next(solver);
        *credit = solver.budget.remaining();

        let obstacle = search.obstacle();
        let before = std::mem::replace(ranked, obstacle.as_ref().map_or(0, |own| own.ranked.len()));
        if let Some(obstacle) = obstacle {
            let clearest = &mut locked(&self.shared).hindrance.obstacle;
            if clearest.as_ref().is_none_or(|(other, _)| other <= index) {
                *clearest = Some((*index, obstacle));
            }
        }
        let certificate = match found {
            Ok(Some(certificate)) => certificate,
            Ok(None) => return Next::Done,
            // While the prover gets through one loop after another, the others can wait.
            Err(Exhausted) if before != *ranked && self.effort == Effort::Full => {
                return Next::Again;
            }
            Err(Exhausted) => return Next::Longer,
        };
        let is_last = matches!(certificate, Certificate::Proof(_) | Certificate::Bound(_));
        if self.check(*index, &certificate, LEAST_FOR_CHECK.max(work), solver) {
            let mut shared = locked(&self.shared);
            if shared.rechecks < MOST_RECHECKS {
                shared.rechecks += 1;
                shared.schedule.add(Job::Recheck(*index, certificate), RECHECK, turn + 1);
            }
        }
        if is_last { Next::Done } else { Next::Longer }
    }

    /// Stops all work if the checker accepts the certificate. Returns whether it could not decide.
    fn check(
        &self,
        view: usize,
        certificate: &Certificate,
        per_query: u64,
        solver: &mut Solver,
    ) -> bool {
        let view = &self.views[view];
        solver.budget = self.budget(u64::MAX, per_query);
        self.control.tell(|| "checking a certificate".into());
        let rejection = match view.check(certificate.clone(), solver) {
            Ok(shown) => {
                locked(&self.shared).shown.get_or_insert(shown);
                self.stop.cancel();
                return false;
            }
            Err(rejection) => rejection,
        };
        self.control.tell(|| format!("the checker rejects it: {rejection}"));
        if let (Rejection::Fails(obligation, _), Certificate::Counterexample(_)) =
            (&rejection, certificate)
        {
            let undefined = Term::subterms(&obligation.formulas)
                .find(|term| term.role() == Some(bwbv_cfg::Role::Undefined));
            let origin = undefined.and_then(|input| view.program.inputs.origin(input)).cloned();
            let first = &mut locked(&self.shared).hindrance.undefined;
            *first = first.take().or(origin);
        }
        matches!(rejection, Rejection::Undecided(_))
    }
}
