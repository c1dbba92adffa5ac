//! The limits of `lasso`.

/// The runs on random inputs. They prove nothing, so the search must at some time leave its turns
/// to others.
pub const MOST_RANDOM_RUNS: u32 = 20_000;
/// How often inputs are drawn before a step is given up, or left to the solver, which costs far more.
pub const DRAWS_PER_STEP: usize = 6;
/// The first bytes of an array that get values of their own. It has no end, and most reads are near
/// its start.
pub const DRAWN_BYTES: u8 = 24;

/// The steps that are unrolled after the lead. Every query holds them all.
pub const DEEPEST_UNROLLING: u32 = 2048;
/// Fewer steps before the first anchor are not worth telling from the rest of the stem.
pub const SHORTEST_LEAD: u32 = 16;
/// How far runs are followed while they keep together: enough to fill a buffer of 8 KiB, a cell a step.
pub const LONGEST_LEAD: u32 = 8400;
/// The steps of a cycle that the solver is asked for. Each length adds a way of returning to the query.
pub const LONGEST_CYCLE: u32 = 24;
/// How many of the latest suspect paths are taken over at once; each costs queries of its own.
pub const MOST_SUSPECTS_AT_ONCE: usize = 6;
/// Inputs up to this size are preferred in a model, since they make a counterexample easy to read.
pub const SMALL_INPUT: u8 = 16;
/// So many stored inputs become one arbitrary array. A choice among fewer is cheap for the solver.
pub const FEWEST_BUFFER_CELLS: usize = 16;

/// A run that is back in an old state this often in a row is going nowhere.
pub const MOST_IDLE_STEPS: usize = 24;
/// Values with more bits are taken to grow for ever; repeated products would soon fill the memory.
pub const WIDEST_VALUE: u32 = 600;
/// The steps of a period that is looked for in a run. Each length may take a pass over its later half.
pub const LONGEST_PERIOD: usize = 64;
/// The shortest periods that are tried as a lasso's cycle. Longer ones are mostly their multiples.
pub const MOST_PERIODS_TO_CLOSE: usize = 3;
/// The passes that collect the cells which a cycle depends on. Each goes over the whole cycle.
pub const MOST_DEPENDENCE_PASSES: usize = 12;

/// How often one run skips a stretch of equal rounds. Each leap takes a search, and an outer loop
/// may bring new stretches for ever.
pub const MOST_LEAPS: usize = 40;
/// The shortest periods in which constant changes are looked for. Longer ones are mostly their multiples.
pub const MOST_PERIODS_TO_LEAP: usize = 4;
/// Fewer rounds are simply run, which keeps the counterexample a plain run.
pub const FEWEST_SKIPPED_ROUNDS: usize = 200;
/// A count of skipped rounds has at most so many bits: a little more than the widest usual counter.
pub const BITS_OF_SKIPPED_ROUNDS: u32 = 66;

/// The moves of a recurrent set. Each must keep the set, and adds a case to the query whether one
/// is possible.
pub const MOST_MOVES: usize = 24;
/// The steps of one move, which are composed into one formula. A loop over 128 bits or cells still fits.
pub const LONGEST_MOVE: usize = 130;
/// How often the sets are built afresh to take in moves that the run never made; each start repeats
/// the work.
pub const MOST_STARTS: usize = 3;
/// For dropping the facts that a recurrent set does not need. It holds with them too, so this gets little.
pub const WORK_TO_WEAKEN: u64 = 20_000;
