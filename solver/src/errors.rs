//! Notices Z3's errors. The `z3` crate turns their handler off, and a `push` or `pop` that failed
//! unseen could leave assertions behind, which would then pass for part of a query.

use std::cell::Cell;
use std::sync::Once;

use z3::Context;

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
}

unsafe extern "C" fn note(_: z3_sys::Z3_context, _: z3_sys::ErrorCode) {
    HAS_FAILED.set(true);
}

/// This thread's context. It must be called before the calls whose failure matters.
pub fn watched_context() -> Context {
    static SIGNALS: Once = Once::new();
    // Else Z3 takes the process's handler for Ctrl-C away during each query.
    SIGNALS.call_once(|| z3::set_global_param("ctrl_c", "false"));
    let context = Context::thread_local();
    if !IS_WATCHED.replace(true) {
        // SAFETY: the context is alive, and the handler neither unwinds nor calls Z3.
        unsafe { z3_sys::Z3_set_error_handler(context.get_z3_context(), Some(note)) };
    }
    context
}

/// Whether a call on this thread has failed since this was last asked.
pub fn take_failure() -> bool {
    HAS_FAILED.take()
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use bwbv_bwb::Mode;
    use bwbv_cfg::Term;
    use z3::SatResult;

    use crate::session::Session;
    use crate::{Budget, Cancel, integer::Arithmetic};

    #[test]
    fn no_query_is_unsat_after_a_failed_call() {
        let mut budget = Budget::until(Instant::now() + Duration::from_secs(60), Cancel::default());
        let mut session = Session::new(Mode::Off, Arithmetic::Exact);
        session.assert_only(&[Term::bool(false)]);
        session.solver.pop(5);
        assert_eq!(budget.run(&session.solver, &[], u64::MAX), Ok(SatResult::Unknown));
    }
}
