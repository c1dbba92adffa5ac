//! The ways to rank one component, and how much work each gets. `ranking/src/attempt.rs` carries
//! out each.

/// Which shapes of invariant are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    /// Equations, and bounds on variables and on what the program compares.
    Basic,
    /// Also bounds on pairs of variables, congruences, known bits and powers of two.
    Rich,
    /// As `Basic`, and how counters compare with the leading and trailing zeros of words.
    Counts,
}

/// Which terms may be part of a rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measures {
    /// Linear terms, distances around a wrap, and leading and trailing zeros.
    Cheap,
    /// Population counts too, and the exact meaning of products: both are hard for a solver.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Choose among measures, with what is known already.
    Select(Measures),
    /// If that fails, solve linear programs.
    Rank,
    /// Infer invariants, and split cases.
    Refine(Effort),
    /// Split by the flags that the component tests, and choose among measures.
    SplitFlags,
    /// Split the locations before the component by their own comparisons.
    SplitUpstream,
    /// Ask for invariants under which the steps that resisted cannot happen.
    Exclude,
    /// Show that no run stays in the component, or in its inner loops that resisted, for much
    /// longer than a word's width.
    Unroll(Detail),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    pub detail: Detail,
    /// Ranks are compared this many steps apart.
    pub stride: u32,
    /// How often to split by what the resisting paths suggest.
    pub rounds: usize,
}

const LINEAR: Effort = Effort { detail: Detail::Basic, stride: 1, rounds: 0 };
pub const RICH: Effort = Effort { detail: Detail::Rich, ..LINEAR };

/// A strategy that has run out of work starts again, so it gets much more the next time.
pub const GROWTH: u64 = 4;

/// The name for [`crate::ablation`], the strategy, and the work of its first turn. The turn with
/// the least work is next, so the numbers are an order: those that win the most for the least come
/// first. The dear ones lie between the second turns of the cheap ones.
pub const STRATEGIES: &[(&str, Strategy, u64)] = &[
    // Most loops need no invariant.
    ("rank", Strategy::Rank, 200_000),
    // Most others need a bound or an equation, or have two phases.
    ("refine", Strategy::Refine(Effort { rounds: 2, ..LINEAR }), 400_000),
    // A flag that ends a loop: its cases are known without a failed ranking.
    ("split-flags", Strategy::SplitFlags, 450_000),
    // Choosing needs no list of paths, so it serves where `rank` drowns in them.
    ("select", Strategy::Select(Measures::Cheap), 500_000),
    // A loop over the bits of a word.
    ("unroll", Strategy::Unroll(Detail::Basic), 550_000),
    // Parity, alignment and masks.
    ("refine-rich", Strategy::Refine(Effort { rounds: 1, ..RICH }), 600_000),
    // Values that swap or alternate.
    ("refine-stride", Strategy::Refine(Effort { stride: 2, rounds: 1, ..LINEAR }), 650_000),
    // A loop over bits that ends only for some words, such as those that are not 0.
    ("unroll-rich", Strategy::Unroll(Detail::Rich), 675_000),
    // What holds at the loop depends on the way through an earlier one.
    ("split-upstream", Strategy::SplitUpstream, 700_000),
    // Z3's Horn engine finds invariants of no template's shape, but seldom returns in time.
    ("exclude", Strategy::Exclude, 750_000),
    // A counter that follows the position of a bit.
    ("refine-counts", Strategy::Refine(Effort { detail: Detail::Counts, ..LINEAR }), 1_500_000),
    // Many phases.
    ("refine-deep", Strategy::Refine(Effort { rounds: 6, ..RICH }), 1_700_000),
    // Measures that need the exact meaning of the operators, such as the number of set bits.
    ("select-all", Strategy::Select(Measures::All), 2_900_000),
    // All of it at once.
    ("refine-deep-stride", Strategy::Refine(Effort { stride: 2, rounds: 4, ..RICH }), 3_100_000),
];
