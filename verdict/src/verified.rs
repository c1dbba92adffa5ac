//! A verdict, together with what the checker has accepted for it.

use std::fmt;
use std::sync::Arc;

use bwbv_certificate::Checked;
use bwbv_certificate::execution::CheckedExecution;
use bwbv_task::{Control, Error, Result};
use serde::{Deserialize, Serialize};

use crate::{Executed, Model, Shown, Variant, View};

/// Whether the property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It holds on every run, and the checker has accepted the proof.
    True,
    /// A run violates it, and the checker has accepted that run.
    False,
    /// Neither was shown. The report says why.
    Unknown,
}

impl Verdict {
    #[doc(hidden)]
    pub fn of(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

/// `TRUE`, `FALSE` or `UNKNOWN`.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::True => "TRUE",
            Self::False => "FALSE",
            Self::Unknown => "UNKNOWN",
        })
    }
}

#[derive(Clone)]
pub enum Basis {
    System { view: Arc<View>, checked: Checked },
    Execution(CheckedExecution),
}

impl From<Shown> for Basis {
    fn from(shown: Shown) -> Self {
        Self::System { view: shown.view().clone(), checked: shown.into_checked() }
    }
}

/// The answer to a [`crate::Question`]. What was checked for any other program or property, such as
/// those that decide a warning, cannot become one.
#[derive(Clone)]
pub struct Verified {
    model: Arc<Model>,
    basis: Basis,
}

fn foreign() -> Error {
    Error::Internal("the evidence is for another question than the one that was asked".into())
}

impl Verified {
    pub fn of_system(model: Model, shown: Shown, control: &Control) -> Result<Self> {
        model.owns(shown.view().stamp).then_some(()).ok_or_else(foreign)?;
        model.confirm(control)?;
        Ok(Self { model: model.into(), basis: shown.into() })
    }

    pub fn of_execution(model: Model, executed: Executed, control: &Control) -> Result<Self> {
        model.owns(executed.stamp).then_some(()).ok_or_else(foreign)?;
        model.confirm(control)?;
        Ok(Self { model: model.into(), basis: Basis::Execution(executed.checked) })
    }

    /// The same verdict with other evidence; none if the evidence is not for it.
    pub fn resting_on(&self, shown: Shown) -> Option<Self> {
        let fits = self.model.owns(shown.view().stamp) && shown.holds() == self.holds();
        fits.then(|| Self { model: self.model.clone(), basis: shown.into() })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// Whether the property holds.
    pub fn holds(&self) -> bool {
        match &self.basis {
            Basis::System { checked, .. } => checked.verdict(),
            Basis::Execution(checked) => checked.verdict(),
        }
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.holds())
    }

    pub fn variant(&self) -> Variant {
        match &self.basis {
            Basis::System { view, .. } => view.variant,
            Basis::Execution(_) => Variant::Exact,
        }
    }
}
