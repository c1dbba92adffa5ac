//! Works on many pieces at once, each within its own limits.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use crate::error::{Error, Result};
use crate::settings::{Settings, Stage};
use crate::{Control, supervise};

/// The results of `work` on the pieces, in their order. Each piece has a new thread, and so a new
/// context of Z3: its result does not depend on what ran before it, and a panic costs it alone.
pub fn each<P: Send + Sync + 'static, T: Send + 'static>(
    stage: Stage,
    pieces: Vec<P>,
    settings: &Settings,
    work: impl Fn(&P, &Control) -> Result<T> + Send + Sync + 'static,
) -> Vec<Result<T>> {
    let (count, limits) = (pieces.len(), settings.limits(stage));
    let shared = Arc::new((pieces, work));
    let run = |index: usize| {
        let shared = shared.clone();
        supervise(&limits, move |control| shared.1(&shared.0[index], control))
    };
    let mut results: Vec<Option<Result<T>>> = (0..count).map(|_| None).collect();
    let jobs = settings.jobs.get().min(count);
    let next = AtomicUsize::new(0);
    settings.tell(stage, 0, count);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in itertools::repeat_n(sender, jobs) {
            let claim =
                || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|index| *index < count);
            let run = &run;
            let work = move || {
                std::iter::from_fn(claim)
                    .try_for_each(|index| sender.send((index, run(index))).ok())
            };
            // What a thread that cannot start would have done is left to the others.
            _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        for ((index, result), done) in receiver.into_iter().zip(1..) {
            results[index] = Some(result);
            settings.tell(stage, done, count);
        }
    });
    let results = results.into_iter().enumerate().map(|(index, result)| match result {
        // The limit is on the process, so another piece may have taken the memory.
        Some(Err(Error::Memory(_))) if jobs > 1 => run(index),
        result => result.unwrap_or_else(|| run(index)),
    });
    results.collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_panic_or_a_time_out_costs_one_piece() {
        let settings = Settings { timeout: Duration::from_secs(2), ..Settings::default() };
        let pieces = vec!["before", "panics", "never returns", "after"];
        let results = each(Stage::Judging, pieces, &settings, |piece, _| match *piece {
            "panics" => panic!("a bug"),
            "never returns" => loop {
                std::thread::park();
            },
            other => Ok(other),
        });
        let crash = Err(Error::Internal("a bug".into()));
        let time_out = Err(Error::Timeout("the time-out of 2 s ran out".into()));
        assert_eq!(results, [Ok("before"), crash, time_out, Ok("after")]);
    }
}
