//! The limits of `engine`.

use std::time::Duration;

/// With more points, a program is run before anything else is tried, since only making its system
/// may take all the time.
pub const LARGE_PROGRAM: usize = 2_500;
/// Up to so many points, an argument is cheap enough to be looked for twice after a run has settled.
pub const TINY_PROGRAM: usize = 100;
/// The steps of the first run: some milliseconds for a small program, and seconds for a large one.
pub const FIRST_STEPS: [u64; 2] = [64_000, 400_000_000];
/// Most tasks are settled sooner than a second thread's Z3 would pay for itself.
pub const HELPERS_WAIT: Duration = Duration::from_millis(40);
/// How long a thread without a turn waits; short beside any turn that is still running.
pub const IDLE_WAIT: Duration = Duration::from_millis(10);
/// The checker gets at least this much work, so that it seldom has to be called twice.
pub const LEAST_FOR_CHECK: u64 = 4_000_000;
/// Certificates that the checker could not decide take turns from the searches, so few are kept.
pub const MOST_RECHECKS: usize = 3;
/// Once the searches have all given up, an errand stops after this turn, and the user gets UNKNOWN.
pub const LAST_LONELY_TURN: u32 = 5;
/// A search that seldom serves in its view starts with this turn, when the others have had seconds.
pub const LATE_TURN: u32 = 4;
/// On a step with more terms the solver is slow, and listing the states is the better bet.
pub const LARGE_STEP: usize = 1_000;
/// Each left side of an implication costs a search, which only decides a warning.
pub const MOST_PREMISES: usize = 8;
/// For checking a proof on a near program. It holds at once, or not at all.
pub const WORK_TO_CARRY_OVER: u64 = 200_000;
/// How far a run that repeats no state is followed, to see whether it overflows or its inputs repeat.
pub const MOST_REPLAYED_ROUNDS: usize = 96;
/// Long rounds are followed less often, so that telling a run costs less than finding it.
pub const MOST_REPLAYED_EDGES: usize = 20_000;
