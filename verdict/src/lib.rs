//! The trusted way from a task to a verdict, and from a project to the statuses of its loops.
//!
//! A [`Question`] gives a [`Model`], and that gives [`View`]s. A search, which lies in another crate,
//! hands a certificate to [`View::check`]. Only with what that returns can a [`Verified`] be made.
//! [`stored::check`] and [`scan::check`] go the same way with no search.

mod model;
mod question;
mod reading;
mod run;
pub mod scan;
pub mod stored;
mod verified;
mod view;

pub use model::Model;
pub use question::Question;
pub use reading::{Reading, formula_of};
pub use run::{Executed, Run};
pub use verified::{Basis, Verdict, Verified};
pub use view::{Shown, Variant, View};
