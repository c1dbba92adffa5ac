//! The limits of `scan`'s search for proofs.

/// For a loop within its function. Most proofs need no more context, so this is the largest share.
pub const WORK_IN_FUNCTION: u64 = 2_400_000;
/// For the loop alone, once its function was too hard. The formulas are smaller, so less will do.
pub const WORK_ALONE: u64 = 500_000;
/// For all the callers of a loop that has no proof yet. One gets at most half, to leave some for the rest.
pub const WORK_IN_CALLERS: u64 = 1_000_000;
/// For doing without conditions in the callers. There is a proof with them already, so it gets less.
pub const WORK_TO_IMPROVE: u64 = 400_000;
/// For one try at an argument, so that a hard one leaves work for the other conditions and ways out.
pub const WORK_PER_ATTEMPT: u64 = 600_000;
/// What a unit of an encoding's effort counts as. Encoding asks no solver, and would otherwise be free.
pub const WORK_PER_EFFORT: u64 = 6;

/// In a function with more edges, a loop is first tried alone, since the whole may use up the work.
pub const LARGE_FUNCTION: usize = 800;
/// The edges of a caller that may serve as a context, which has to be encoded with the loop.
pub const LARGEST_CALLER: usize = 3_000;
/// The calls that are tried as contexts of one loop. Each needs an argument of its own.
pub const MOST_CONTEXTS: usize = 24;
/// The callers above a loop's function in one context; the contexts multiply with each level.
pub const LONGEST_CALLER_CHAIN: usize = 4;
/// The functions of a recursion that is tried, since all but its head have to be inlined.
pub const LARGEST_RECURSION: usize = 8;

/// How often a scope takes in more callees or separate cells. Each time it is encoded anew.
pub const MOST_WIDENINGS: usize = 5;
/// The edges that inlining may add, since the queries grow with the encoding.
pub const MOST_INLINED_EDGES: usize = 1_500;
/// The callees that one widening tries, those in the loop first. Each group of them costs an encoding.
pub const MOST_INLINED_AT_ONCE: usize = 16;
/// The edges of a callee that is inlined, so that one cannot take all that room.
pub const LARGEST_CALLEE: usize = 700;
/// What runs before the loop is followed for its writes only up to so many edges, since it matters
/// less often.
pub const LARGEST_EARLIER_CALLEE: usize = 60;
/// A call with more targets is not followed, since all of them would have to be inlined.
pub const MOST_CALL_TARGETS: usize = 6;

/// The ranks that are tried first, without any facts. That must stay cheap, and the likeliest come first.
pub const RANKS_AT_A_GLANCE: usize = 12;
/// How many of those the solver is asked about, before the full search takes over.
pub const QUERIES_AT_A_GLANCE: usize = 3;
/// A loop with no more events is looked at as a whole at once; to single out its ways out would
/// save little.
pub const SMALL_LOOP: usize = 24;
/// The ways out that are looked at alone. Each costs a search through the levels of conditions.
pub const MOST_FOCI: usize = 3;

/// Formulas with no more terms are cheap: they are not sliced, and get the exact meaning of the
/// operators where it matters.
pub const SMALL_FORMULA: usize = 500;
/// An attempt with more terms after slicing is not made, since it would likely only use up its work.
pub const LARGEST_FORMULA: usize = 8_000;
/// The work of sorting out guesses is about their number times that of the terms. Beyond this, only
/// bounds are guessed.
pub const MOST_GUESSES_TIMES_TERMS: usize = 80_000;
/// The components of a lexicographic rank. Each costs queries, and a greedy choice may go on adding
/// useless ones.
pub const LONGEST_RANK: usize = 12;

/// The walker's moves from a state that is no model of anything, where many conditions need mending.
pub const WALKER_MOVES_TO_START: usize = 64;
/// Its moves from a model to one nearby. A miss only leaves the question to the solver, so few will do.
pub const WALKER_MOVES: usize = 8;
/// Its tries at a sample round, which together still cost less than the query that they may save.
pub const WALKER_TRIES: usize = 4;

/// The loops of a scope that get guessed facts. Each guess has to be refuted or proved.
pub const MOST_GUESSED_LOOPS: usize = 16;
/// The leaves of one loop that guesses are about; those that relate them grow with the square.
pub const MOST_GUESSED_LEAVES: usize = 10;
/// The tests of one loop that suggest guesses, several each.
pub const MOST_GUESSED_TESTS: usize = 10;
/// The terms that one stands for at a loop's head. Each choice in it may double them.
pub const MOST_PROJECTIONS: usize = 6;
/// The candidates for a rank, of which each kind gets a share. All are evaluated on every sample round.
pub const MOST_RANKS: usize = 96;
/// How far a rank may go past the test that it is read off, since a last step may overshoot. It is
/// more than a step of 16 bits.
pub const RANK_SLACK: u32 = 1 << 17;

/// The conditions of one kind that a proof is offered. Each enlarges the queries, and must be
/// dropped again if needless.
pub const MOST_CONDITIONS_OF_A_KIND: usize = 24;
/// The accesses with the same cursor that are assumed to stay in bounds; further ones say much the same.
pub const MOST_WALKS_PER_CURSOR: usize = 4;
/// The results of the environment that a loop may be waiting for. They are tried alone and in pairs.
pub const MOST_AWAITED_RESULTS: usize = 6;
/// The values that are tried for such a result. A group shares them, since its values multiply.
pub const MOST_AWAITED_VALUES: usize = 8;
