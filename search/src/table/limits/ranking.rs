//! The limits of `ranking`.

/// The measures that are tried for one position of a rank. Each that no sample rules out costs a query.
pub const MOST_MEASURES: usize = 120;
/// For dropping the needless positions of a rank. The proof stands without that, so it gets little.
pub const WORK_TO_SHORTEN: u64 = 30_000;

/// The paths that a synthesis collects before it gives up. Each costs a query, and enlarges the
/// linear programs.
pub const MOST_PATHS: usize = 400;
/// The cells and other applications in a linear rank; each is one more unknown at its location.
pub const MOST_APPLICATIONS: usize = 16;
/// The phases of one component of a rank. Each further phase is another, larger linear program.
pub const MOST_PHASES: usize = 4;
/// More paths are ranked with one phase only, since phases multiply the size of the linear program.
pub const MOST_PATHS_WITH_PHASES: usize = 4;

/// The tests of flags that a loop is split by; each may double its cases.
pub const MOST_FLAGS: usize = 3;
/// The predicates that split each loop on the way to a location, for the same reason.
pub const MOST_UPSTREAM_PREDICATES: usize = 8;

/// The numbers of steps that a loop is asked never to reach: a little more than the widths of
/// words, since a loop over a word's bits ends by then.
pub const LOOP_LENGTHS: [u32; 6] = [4, 10, 18, 34, 66, 130];
/// The steps to which a whole system is unrolled. One query holds them all, and so does the checker's.
pub const LONGEST_UNROLLING: u32 = 1 << 12;
