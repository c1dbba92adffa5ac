//! The limits of `finite`.

/// The pairs of term and number that are followed to find cuts. A counter's update yields new ones
/// without end.
pub const MOST_CUT_QUESTIONS: usize = 1 << 18;
/// A bound that has moved in so many listings jumps to the next cut, and after twice as many is
/// given up, since each move costs a whole listing.
pub const MOST_BOUND_MOVES: u32 = 4;

/// In so many components, and through so many steps of each, a run is looked for. If these cycles
/// are not real, a finer listing is the better bet.
pub const MOST_TRIED_CYCLES: usize = 4;
/// What ranking and the game each get for one graph, so that a coarse one does not hold up the next.
pub const WORK_FOR_CYCLES: u64 = 1_500_000;
/// How often a cycle is followed, in the hope that the run comes back to a state. A wide counter would not.
pub const MOST_FOLLOWED_ROUNDS: usize = 12;
/// The guesses at a step's inputs that are tried before the solver is asked, which costs far more.
pub const GUESSES_PER_STEP: usize = 4;
/// For the solver to find one step's inputs. A path has many steps, and may not be real at all.
pub const WORK_PER_STEP: u64 = 200_000;
/// For checking that a cycle's states are a recurrent set. That is only a guess, and must not end
/// the search.
pub const WORK_FOR_SET: u64 = 1_000_000;
/// A run with a value of more bits is dropped, since repeated products would soon fill the memory.
pub const WIDEST_VALUE: u32 = 256;

/// The measures that are tried on a component; each is judged on its steps.
pub const MOST_MEASURES: usize = 40;
/// The steps of a component that suggest measures. Its many steps share few transitions, so a sample does.
pub const SAMPLED_STEPS: usize = 48;

/// The steps of a component in which the game is played, since each needs its moves worked out.
pub const MOST_GAME_STEPS: usize = 2000;
/// The guessed inputs for one step of the graph. Each is one more move to be judged.
pub const MOST_GAME_CHOICES: usize = 8;
/// The winning states to which a real run is looked for; each path may cost a query a step.
pub const MOST_GAME_STEMS: usize = 8;

/// The bits of a term that gets diagrams, one for each. A product of two words of 64 bits still fits.
pub const WIDEST_WORD: u32 = 130;
/// The bits that diagrams give an unbounded integer: those of the usual `int`.
pub const NARROWED_BITS: u32 = 32;
/// The nodes of all diagrams, and the results that a product remembers. No node is freed, so this
/// bounds memory.
pub const MOST_NODES: usize = 1 << 21;
/// The cache of operations has two to this many slots: 4 MiB, which each search fills at its start.
pub const CACHE_BITS: u32 = 18;
/// The steps on diagrams that count as a unit of work, so that their turns compare with the solver's.
pub const DIAGRAM_STEPS_PER_WORK: u64 = 2;
/// Steps are paid for in batches, since one is too short to be worth a look at the budget.
pub const DIAGRAM_STEPS_PAID_AT_ONCE: u64 = 1 << 10;
/// A loop that has added states so often in one layer is squared from then on. Squares may be large
/// diagrams, so short loops do without.
pub const ROUNDS_BEFORE_SQUARING: u32 = 48;
/// The layers of a proof, each of which is a case of its rank. The checker's solver would not cope
/// with more.
pub const MOST_LAYERS: usize = 100;
/// The nodes that a proof turns into terms, for the same reason.
pub const MOST_PROOF_NODES: usize = 20_000;
