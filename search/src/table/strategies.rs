//! The ways to rank one component, and how much work each gets. `ranking/src/attempt.rs` carries
//! out each.

/// Which shapes of invariant are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    /// Equations, and bounds on variables and on what the program compares.
    Basic,
    /// Also bounds on pairs of variables, congruences, known bits and powers of two.
    Rich,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Choose among measures, with what is known already.
    Select,
    /// If that fails, solve linear programs.
    Rank,
    /// Infer invariants, and split cases.
    Refine(Effort),
    /// Split by the flags that the component tests, and choose among measures.
    SplitFlags,
    /// Split the locations before the component by their own comparisons.
    SplitUpstream,
    /// Show that no run stays in the component, or in its inner loops that resisted, for much
    /// longer than a word's width.
    Unroll,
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
/// first.
pub const STRATEGIES: &[(&str, Strategy, u64)] = &[
    // Most loops need no invariant.
    ("rank", Strategy::Rank, 200_000),
    // Most others need a bound or an equation, or have two phases.
    ("refine", Strategy::Refine(Effort { rounds: 2, ..LINEAR }), 400_000),
    // A flag that ends a loop: its cases are known without a failed ranking.
    ("split-flags", Strategy::SplitFlags, 450_000),
    // Choosing needs no list of paths, so it serves where `rank` drowns in them.
    ("select", Strategy::Select, 500_000),
    // A loop over the bits of a word.
    ("unroll", Strategy::Unroll, 550_000),
    // Parity, alignment and masks.
    ("refine-rich", Strategy::Refine(Effort { rounds: 1, ..RICH }), 600_000),
    // Values that swap or alternate.
    ("refine-stride", Strategy::Refine(Effort { stride: 2, rounds: 1, ..LINEAR }), 650_000),
    // What holds at the loop depends on the way through an earlier one.
    ("split-upstream", Strategy::SplitUpstream, 700_000),
];
