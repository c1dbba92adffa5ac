//! Keeps work within its time and memory, whatever the work does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use bwbv_solver::{Budget, Cancel};

use crate::error::{Error, Result};
use crate::{Limits, stack};

const POLL: Duration = Duration::from_millis(20);
/// How long stopped work may take to say where it was.
const GRACE: Duration = Duration::from_millis(500);
/// Longer time-outs would overflow the clock.
const LONGEST: Duration = Duration::from_secs(1 << 30);

/// What supervised work knows of its limits.
pub struct Control {
    pub limits: Limits,
    pub deadline: Instant,
    stopped: OnceLock<Error>,
    signals: Mutex<Vec<Cancel>>,
}

impl Control {
    /// A new signal, which is given at the latest when a limit is passed.
    pub fn signal(&self) -> Cancel {
        let signal = Cancel::default();
        self.signals.lock().unwrap_or_else(PoisonError::into_inner).push(signal.clone());
        if self.is_stopped() {
            signal.cancel();
        }
        signal
    }

    pub fn budget(&self, work: u64) -> Budget {
        Budget::new(work, work, self.deadline, self.signal())
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.get().is_some() || Instant::now() >= self.deadline
    }

    /// The limit that was passed, once the work is stopped.
    pub fn passed_limit(&self) -> Error {
        let timeout = || {
            Error::Timeout(format!(
                "the time-out of {} s ran out",
                self.limits.timeout.as_secs_f64()
            ))
        };
        self.stopped.get().cloned().unwrap_or_else(timeout)
    }

    pub fn tell(&self, message: impl FnOnce() -> String) {
        if let Some(progress) = &self.limits.progress {
            progress(&message());
        }
    }

    fn stop(&self, why: Error) {
        _ = self.stopped.set(why);
        self.signals.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(Cancel::cancel);
    }
}

/// Runs `work` on a large stack. Past a limit it is asked to stop, and left behind if it does not.
pub fn supervise<T: Send + 'static>(
    limits: &Limits,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> Result<T> {
    let deadline = Instant::now() + limits.timeout.min(LONGEST);
    let control = Arc::new(Control {
        limits: limits.clone(),
        deadline,
        stopped: OnceLock::new(),
        signals: Mutex::default(),
    });
    let (sender, receiver) = mpsc::channel();
    let shared = control.clone();
    stack::spawn(move || {
        _ = sender.send(
            catch_unwind(AssertUnwindSafe(|| work(&shared)))
                .unwrap_or_else(|panic| Err(stack::from_panic(panic))),
        )
    })?;
    while !control.is_stopped() {
        let left = deadline.saturating_duration_since(Instant::now());
        match receiver.recv_timeout(if limits.memory_mb.is_some() { left.min(POLL) } else { left })
        {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Internal("the work ended without a result".into()));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Some(limit) = limits.memory_mb.filter(|limit| resident_megabytes() > Some(*limit)) {
            control.stop(Error::Memory(format!("the memory limit of {limit} MB was passed")));
        }
    }
    control.stop(control.passed_limit());
    receiver.recv_timeout(GRACE).unwrap_or_else(|_| Err(control.passed_limit()))
}

fn resident_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(kilobytes.split_whitespace().next()?.parse::<u64>().ok()? >> 10)
}
