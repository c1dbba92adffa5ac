//! The trusted part of a scan: reads and links a project, lists its loops, and gives a loop the
//! status that the checker has accepted.

mod check;
mod describe;
mod entry;
mod listing;
mod program;
mod stored;
mod whereabouts;

pub use check::{Confirmed, check};
pub use entry::{Condition, Hang, Kind, Location, Loop, Status, Step};
pub use listing::{Listed, Naming};
pub use program::{Program, Units, solving};
pub use stored::{Claim, Subject, is_certificate};
