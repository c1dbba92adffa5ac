//! The ways to rank one component, and how much work each gets.

use bwbv_invariant::Detail;

use crate::measures::Measures;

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

/// Each with the work that it gets at first.
pub const STRATEGIES: [(Strategy, u64); 14] = [
    (Strategy::Rank, 200_000),
    (Strategy::Refine(Effort { rounds: 2, ..LINEAR }), 400_000),
    (Strategy::SplitFlags, 450_000),
    (Strategy::Select(Measures::Cheap), 500_000),
    (Strategy::Unroll(Detail::Basic), 550_000),
    (Strategy::Refine(Effort { rounds: 1, ..RICH }), 600_000),
    (Strategy::Refine(Effort { stride: 2, rounds: 1, ..LINEAR }), 650_000),
    (Strategy::Unroll(Detail::Rich), 675_000),
    (Strategy::SplitUpstream, 700_000),
    (Strategy::Exclude, 750_000),
    (Strategy::Refine(Effort { detail: Detail::Counts, ..LINEAR }), 1_500_000),
    (Strategy::Refine(Effort { rounds: 6, ..RICH }), 1_700_000),
    (Strategy::Select(Measures::All), 2_900_000),
    (Strategy::Refine(Effort { stride: 2, rounds: 4, ..RICH }), 3_100_000),
];
