//! The searches of `prove`, and the work of their turns. `engine/src/searches.rs` starts each.

use crate::Pace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    RandomRuns,
    Ranking,
    BoundedRuns,
    Unrolling,
    Universal,
    States,
    Ranges,
    Diagrams,
}

/// In which systems of a program a method is of use, beside the exact one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Those with more runs, in which recursive calls are summarised.
    Proves,
    /// Those with fewer runs.
    Refutes,
    /// No other.
    Exact,
}

pub struct Entry {
    pub method: Method,
    /// For [`crate::ablation`].
    pub name: &'static str,
    /// What the user is told.
    pub activity: &'static str,
    pub role: Role,
    /// A method whose first turn has no work starts with the second.
    pub pace: Pace,
}

/// The first turn is short, and settles most tasks. From the second on, they double.
const fn turns(first: u64, second: u64) -> Pace {
    Pace { first, second, growth: 2 }
}

/// In the order in which they go round.
pub const METHODS: &[Entry] = &[
    // It needs no solver, and a dozen short runs find most bugs that runs find at all.
    Entry {
        method: Method::RandomRuns,
        name: "random-runs",
        activity: "running on random inputs",
        role: Role::Refutes,
        pace: turns(6_000, 100_000),
    },
    // It makes most proofs, and the clearest. Its first turn pays for the first of `STRATEGIES`.
    Entry {
        method: Method::Ranking,
        name: "ranking",
        activity: "looking for invariants and ranking functions",
        role: Role::Proves,
        pace: turns(210_000, 900_000),
    },
    // It waits for `Ranking` to say which loop resists.
    Entry {
        method: Method::BoundedRuns,
        name: "bounded-runs",
        activity: "asking Z3 for a lasso",
        role: Role::Refutes,
        pace: turns(0, 160_000),
    },
    // Its few queries are large, and are soon decided or never.
    Entry {
        method: Method::Unrolling,
        name: "unrolling",
        activity: "looking for a bound on the length of runs",
        role: Role::Exact,
        pace: turns(0, 200_000),
    },
    // It ranks afresh in each turn, so it needs as much as `Ranking`. Without arrays it is free.
    Entry {
        method: Method::Universal,
        name: "universal",
        activity: "looking for facts about every cell",
        role: Role::Proves,
        pace: turns(0, 1_000_000),
    },
    // A listing tells a reader less than a rank does, so this and the next have their first turn
    // only where the steps are large. Then it is enough for some thousands of states.
    Entry {
        method: Method::States,
        name: "states",
        activity: "listing the states",
        role: Role::Exact,
        pace: turns(100_000, 800_000),
    },
    // It starts again whenever it cuts a variable, which a short turn would not get past.
    Entry {
        method: Method::Ranges,
        name: "ranges",
        activity: "listing the states, with wide variables as ranges",
        role: Role::Exact,
        pace: turns(800_000, 800_000),
    },
    // It serves few programs, and those with small diagrams.
    Entry {
        method: Method::Diagrams,
        name: "diagrams",
        activity: "going backward with decision diagrams",
        role: Role::Exact,
        pace: turns(0, 300_000),
    },
];

/// For `BoundedRuns` in a system with arrays: random runs miss the bytes that a buffer must hold.
pub const FACTOR_FOR_ARRAYS: u64 = 3;
/// For `Universal` in a system that walks a list, which no other method can prove.
pub const FACTOR_FOR_LISTS: u64 = 4;
/// For `Ranges` in a system with large steps, on which the solver gets nowhere.
pub const FACTOR_FOR_LARGE_STEPS: u64 = 20;

/// Checking again a certificate that the checker could not decide. The work is that of one query.
pub const RECHECK: Pace = Pace::geometric(super::limits::engine::LEAST_FOR_CHECK, 2);
/// A run of the program that has not ended yet, and its first turn. It has had one already.
pub const EXECUTION: (Pace, u32) = (Pace::geometric(400_000, 2), 1);
/// Trying each loop or assertion alone, and its first turn: late, since it only serves an UNKNOWN.
pub const DIAGNOSIS: (Pace, u32) = (Pace::geometric(250_000, 2), 2);
/// One loop or assertion in the diagnosis. Its first turn pays for the first of `STRATEGIES`.
pub const DIAGNOSED_PART: Pace = Pace::geometric(250_000, 2);
