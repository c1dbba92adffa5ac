//! The limits of `scan`'s search for hangs.

/// The work that the search needs for nearly all hangs. Most searches give up after a fraction of it.
pub const WORK: u64 = 4_000_000;
/// It gives up after one in so many parts of its work if no path has come round: the loop may be
/// out of reach.
pub const ARRIVAL_SHARE: u64 = 8;
/// It gives up after one in so many parts without a new choice, since its paths then repeat the old ones.
pub const PATIENCE_SHARE: u64 = 12;
/// What both parts are multiplied by in a program, whose runs all start far from the loop.
pub const PROGRAM_FACTOR: u64 = 2;
/// What both grow by for each value that a program reads, since every run must read it again.
pub const WORK_PER_INPUT: u64 = 60;

/// The entries from which the loop is approached. They all share the one budget.
pub const MOST_ENTRIES: usize = 8;
/// The plans that are explored, for the same reason; paths keep proposing new ones.
pub const MOST_PLANS: usize = 40;
/// The calls that prepare a plan's last call. Plans multiply with each, and every path must get
/// through them.
pub const MOST_SETUPS: usize = 3;
/// The setters that are proposed at once, nearest first. Each makes a plan.
pub const MOST_PROPOSED_SETUPS: usize = 5;
/// The calls between an entry and its store to a field. A farther entry is seldom meant to set it.
pub const DEEPEST_SETTER: usize = 3;
/// The calls between an entry and the loop's function. A path would hardly get through more.
pub const FARTHEST_CALLER: u32 = 8;
/// What a call on the way to the loop counts for, in edges. It stands in for the way through the callee.
pub const EDGES_PER_CALL: u32 = 60;

/// For so many choices a path goes first after it has made a new one, since new code tends to lead to more.
pub const MOMENTUM: u32 = 24;
/// One in so many of the turns that no path claims goes to the shortest, which the other order may starve.
pub const SHORTEST_EVERY: u64 = 3;
/// What a path may use up without a choice. It is then taken to be stuck.
pub const FUEL_BETWEEN_CHOICES: u64 = 400_000;
/// What each further input adds to that, since a program may fill a large buffer before its first choice.
pub const FUEL_PER_INPUT: u64 = 30;
/// The inputs that earn such fuel: a little more than a counter of 16 bits reaches.
pub const LONGEST_INPUT: u64 = 72_000;
/// The rounds of the loop that a path may make without a choice: a little more than a counter of 8
/// bits has.
pub const MOST_FORCED_ROUNDS: u32 = 300;

/// The symbols that are changed to meet a new condition. One mostly does; if a few do not, the
/// solver is asked.
pub const MOST_CHANGED_SYMBOLS: usize = 4;
/// The symbols that are tried for one such change. Each try evaluates the conditions that depend on it.
pub const MOST_TRIED_SYMBOLS: usize = 6;
/// The evaluated operations that count as a unit of work, so that guessing and the solver share a budget.
pub const OPERATIONS_PER_WORK: u64 = 32;
/// For one path's condition. A hard one loses its path, and leaves the work to the others.
pub const WORK_PER_QUERY: u64 = 150_000;

/// How far into a buffer the search looks, and how long it lets a stream be. A page holds most
/// headers, and keeps the input small.
pub const NEAR_BYTES: u64 = 4096;
/// The objects of a path's input. Each pointer that is read makes one, so a list would never end.
pub const MOST_OBJECTS: usize = 48;
/// The size of an object whose size depends on input, so that no offset of 16 bits leaves it.
pub const ROOMY_SIZE: u64 = 1 << 17;
/// The lengths that plans give a stream: for a line or a small file, and for a header of any size.
pub const STREAM_LENGTHS: [u64; 2] = [32, NEAR_BYTES];
/// The entries of a constant table that a look-up may range over, since all are read to make its term.
pub const LARGEST_TABLE: u64 = 1024;
/// The stretches that those entries may fall into; each is a case of the term.
pub const MOST_TABLE_STRETCHES: usize = 48;

/// The most rounds after which the search looks for the same state. A path keeps the steps of them all.
pub const LONGEST_PERIOD: usize = 3;
/// The steps of a round that is recorded. A longer one is forgotten, since it is dear to keep and to slice.
pub const LONGEST_ROUND: usize = 20_000;
/// The passes that collect what rounds depend on. Each reaches one round further back, and goes
/// over all steps.
pub const MOST_SLICE_PASSES: usize = 3;
/// What a step costs in each such pass, so that slicing long rounds is paid for.
pub const FUEL_PER_SLICED_STEP: u64 = 3;
/// How often input is guessed for rounds that go the same way. Each guess costs runs, which would
/// be much alike.
pub const GUESSES_PER_WAY: u32 = 2;
/// The ways through the loop for which input is guessed, since a loop with many branches has too many.
pub const MOST_GUESSED_WAYS: usize = 12;
/// The bounds of a round, and the equalities, that are tried singly. Each may cost a query and a run.
pub const MOST_GUESSED_BOUNDS: usize = 3;
/// The bits of an offset around which input is repeated. The input has to span its whole range.
pub const WIDEST_TILED_OFFSET: u32 = 16;
/// The copies of a round's input in that range; each is a round that the run must make before it recurs.
pub const MOST_TILES: u64 = 512;
/// The bytes of a round's input that are copied: a record's header, which decides the step.
pub const MOST_BYTES_PER_TILE: usize = 16;

/// What a run on chosen input may use beside its stem; a patient one gets thrice. It may never end
/// or recur.
pub const FUEL_PER_RUN: u64 = 600_000;
/// What a run may use outside the loop, beside its stem. It may be stuck in another loop.
pub const FUEL_OUTSIDE_LOOP: u64 = 40_000;
/// The rounds of such a run: enough for a narrow counter to wrap twice.
pub const MOST_ROUNDS: u64 = 1100;
/// So many first runs are patient. They have small numbers, so one that goes on for long may be on
/// its way to the end of its input.
pub const PATIENT_RUNS: usize = 2;
/// The rounds of a patient run: enough to read a buffer of some pages to its end.
pub const MOST_PATIENT_ROUNDS: u64 = 1 << 15;
/// The rounds of a recursion: fewer, since each adds frames to the states that are kept.
pub const DEEPEST_RECURSION: u64 = 40;
/// The rounds that are tried as a set of states. Each try takes the solver, so they lie ever further apart.
pub const GENERAL_ROUNDS: [u64; 5] = [3, 9, 70, 300, 5000];
/// For checking one such set. It is only a guess, and must leave work for the later ones.
pub const WORK_PER_CHECK: u64 = 300_000;
