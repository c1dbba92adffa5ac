//! Limits on work and time, and interruption from another thread.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bwbv_cfg::Term;
use z3::{SatResult, StatisticsValue};

use crate::errors::{take_failure, watched_context};

/// The work or the time is used up, or the search was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the search ran out of time")]
pub struct Exhausted;

#[derive(Debug, Default)]
struct Signal {
    raised: AtomicBool,
    lock: Mutex<()>,
    changed: Condvar,
}

/// Stops every [`Budget`] that was made with it, for good.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Signal>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.raised.store(true, Ordering::SeqCst);
        let _held = self.0.lock.lock();
        self.0.changed.notify_all();
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.raised.load(Ordering::SeqCst)
    }

    /// Waits for at most `patience`, and says whether the signal has been given.
    pub fn wait(&self, patience: Duration) -> bool {
        let held = self.0.lock.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.0.changed.wait_timeout_while(held, patience, |()| !self.is_cancelled()));
        self.is_cancelled()
    }

    /// Runs `work`, and interrupts this thread's Z3 as soon as the signal is given.
    /// The signal is given when `work` ends, at the latest.
    pub fn interrupting<T>(&self, work: impl FnOnce() -> T) -> T {
        struct CancelOnDrop<'a>(&'a Cancel);
        impl Drop for CancelOnDrop<'_> {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let context = watched_context();
        let handle = context.handle();
        let (done, finished) = std::sync::mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let in_query = IN_QUERY.with(Arc::clone);
            scope.spawn(move || {
                self.wait(Duration::MAX);
                // Z3 misses an interrupt that comes just before a query starts, so repeat it.
                loop {
                    if let Ok(running) = in_query.lock()
                        && *running
                    {
                        handle.interrupt();
                    }
                    if finished.recv_timeout(Duration::from_millis(2))
                        != Err(std::sync::mpsc::RecvTimeoutError::Timeout)
                    {
                        break;
                    }
                }
            });
            let _ending = (CancelOnDrop(self), done);
            work()
        })
    }
}

thread_local! {
    /// An interrupt outside a query would make Z3's other calls fail.
    static IN_QUERY: Arc<Mutex<bool>> = Arc::default();
    /// Z3's count of the resources that this thread's context has used, modulo 2^32.
    static USED: Cell<u32> = const { Cell::new(0) };
}

/// Work is counted in Z3's resource units, which do not depend on the machine's load. A core does
/// some millions a second.
#[derive(Clone, Debug)]
pub struct Budget {
    work: u64,
    /// The most that one query may use.
    pub per_query: u64,
    deadline: Instant,
    cancel: Cancel,
    /// [`Term::built`] when it was last paid for.
    terms: u64,
}

impl Budget {
    /// What building a query and reading its model cost, beside Z3's own count.
    const QUERY_OVERHEAD: u64 = 300;

    pub fn new(work: u64, per_query: u64, deadline: Instant, cancel: Cancel) -> Self {
        Self { work, per_query, deadline, cancel, terms: Term::built() }
    }

    /// No limit but the time.
    pub fn until(deadline: Instant, cancel: Cancel) -> Self {
        Self::new(u64::MAX, u32::MAX.into(), deadline, cancel)
    }

    pub fn remaining(&self) -> u64 {
        self.work
    }

    /// Pays for `work`, and for the terms that this thread has built since the last call.
    pub fn spend(&mut self, work: u64) -> Result<(), Exhausted> {
        const WORK_PER_TERM: u64 = 2;
        let built = Term::built().saturating_sub(std::mem::replace(&mut self.terms, Term::built()));
        self.work = self.work.saturating_sub(work).saturating_sub(WORK_PER_TERM * built);
        let stopped =
            self.work == 0 || self.cancel.is_cancelled() || Instant::now() >= self.deadline;
        if stopped { Err(Exhausted) } else { Ok(()) }
    }

    /// Sets aside all but `work`, and returns what it set aside.
    pub(crate) fn restrict(&mut self, work: u64) -> u64 {
        let reserve = self.work.saturating_sub(work);
        self.work -= reserve;
        reserve
    }

    pub(crate) fn refund(&mut self, work: u64) {
        self.work += work;
    }

    /// Runs one query with at most `limit` work.
    pub(crate) fn run(
        &mut self,
        solver: &z3::Solver,
        assumptions: &[z3::ast::Bool],
        limit: u64,
    ) -> Result<SatResult, Exhausted> {
        /// Some of Z3's procedures hardly count their work, so a query also gets a time limit.
        const WORK_PER_MILLISECOND: u64 = 400;
        const LEAST_MILLISECONDS: u64 = 200;
        self.spend(Self::QUERY_OVERHEAD)?;
        let limit = limit.min(self.per_query).min(self.work).clamp(1, u32::MAX.into());
        let time_left = self.deadline.saturating_duration_since(Instant::now()).as_millis();
        let milliseconds =
            time_left.min((LEAST_MILLISECONDS + limit / WORK_PER_MILLISECOND).into()) + 1;
        let mut context = watched_context();
        context.update_param_value("rlimit", &limit.to_string());
        context.update_param_value("timeout", &milliseconds.to_string());

        let mark = |running| {
            IN_QUERY.with(|flag| *flag.lock().unwrap_or_else(PoisonError::into_inner) = running)
        };

        mark(true);
        let result = if assumptions.is_empty() {
            solver.check()
        } else {
            solver.check_assumptions(assumptions)
        };
        mark(false);
        let result = if take_failure() { SatResult::Unknown } else { result };

        let total = match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count,
            Some(StatisticsValue::Double(count)) => count as u64 as u32,
            None => USED.get(),
        };
        let used = u64::from(total.wrapping_sub(USED.replace(total)));
        self.spend(if result == SatResult::Unknown { used.max(limit) } else { used })?;
        Ok(result)
    }
}
