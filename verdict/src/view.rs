//! The systems of a program, and the check of a certificate against one.

use std::sync::Arc;

use bwbv_bwb::Rewrite;
use bwbv_certificate::{Certificate, Checked, Fidelity, Rejection};
use bwbv_cfg::{Program, System};
use bwbv_solver::Solver;
use serde::{Deserialize, Serialize};

use crate::question::Stamp;

/// Which of a program's systems is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Variant {
    Exact,
    /// Recursive calls are summarised.
    Summaries,
    /// The runs with signed overflow are left out, and those with a mishap.
    NoOverflow,
    /// The runs in which the C library has a mishap, such as a short read, are left out.
    NoMishap,
    /// As `NoMishap`, and the entry function's pointers lead to separate objects.
    SeparateArguments,
    /// As `SeparateArguments`, and those that share a buffer lie far apart in it.
    DisjointArguments,
}

impl Variant {
    pub fn fidelity(self) -> Fidelity {
        match self {
            Self::Exact => Fidelity::Exact,
            Self::Summaries => Fidelity::MoreRuns,
            _ => Fidelity::FewerRuns,
        }
    }
}

/// A program, and the system whose accepting runs violate the property.
pub struct View {
    pub variant: Variant,
    pub program: Program,
    pub system: System,
    pub rewrites: Vec<Rewrite>,
    pub(crate) stamp: Stamp,
}

/// A certificate that the checker has accepted for a view.
pub struct Shown {
    view: Arc<View>,
    checked: Checked,
}

impl View {
    pub fn check(
        self: &Arc<Self>,
        certificate: Certificate,
        solver: &mut Solver,
    ) -> Result<Shown, Rejection> {
        let checked = certificate.check(&self.system, self.variant.fidelity(), solver)?;
        Ok(Shown { view: self.clone(), checked })
    }
}

impl Shown {
    pub fn view(&self) -> &Arc<View> {
        &self.view
    }

    pub fn checked(&self) -> &Checked {
        &self.checked
    }

    pub(crate) fn into_checked(self) -> Checked {
        self.checked
    }

    /// Whether the view's system has no accepting run.
    pub fn holds(&self) -> bool {
        self.checked.verdict()
    }
}
