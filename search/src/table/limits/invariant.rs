//! The limits of `invariant`.

/// The scalars in a location's equations and congruences; the matrix of equations grows with their square.
pub const MOST_DIMENSIONS: usize = 40;
/// The comparisons that suggest facts at a location. Each adds to every query, and the best come first.
pub const MOST_HINTS: usize = 80;
/// Up to so many variables, the differences of all pairs are bounded; up to half, the sums too.
/// Pairs grow with the square, and the facts about bits keep to the same number.
pub const MOST_PAIRED: usize = 10;
/// An array with so many cells among the scalars counts as a table; fewer do as plain variables.
pub const FEWEST_TABLE_CELLS: usize = 4;
/// The locations before a group, and those after it, that lend it hints. Far ones seldom bear on it.
pub const MOST_NEIGHBOURS: usize = 40;
/// The subterms of a comparison that may suggest a fact. A larger one is dear, and seldom an invariant.
pub const LARGEST_LITERAL: usize = 40;
/// So many variables that start from one value are compared in pairs; more would give too many pairs.
pub const MOST_WITH_COMMON_START: usize = 4;

/// After so many raises, a bound only stops at its own term's thresholds; after twice as many, only
/// at the limits of types. Each raise may cost a query.
pub const RAISES_PER_STAGE: u8 = 4;
/// The reachable cases of a location. Each has facts of its own, and each predicate may double them.
pub const MOST_CASES: usize = 200;
/// How far a step that the solver found is run on. That saves queries, but a counter would never stop.
pub const MOST_EXPLORED_STEPS: usize = 40;
/// Such a run ends after so many steps in a row that weaken no fact, since it has stopped saving any.
pub const MOST_IDLE_STEPS: usize = 4;

/// The scalars that may delimit a range of cells. Conjectures combine them, so each adds many.
pub const MOST_POSITIONS: usize = 12;
/// The constants that cells and scalars are compared with; each multiplies the conjectures too.
pub const MOST_CONSTANTS: usize = 8;
/// The conjectures at a location, all of which Houdini's first queries hold. Those about scalars stay.
pub const MOST_CONJECTURES: usize = 1200;
