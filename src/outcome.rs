//! A verdict, its report and its evidence.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use bwbv_engine::Settled;
use bwbv_evidence as evidence;
use bwbv_report::verdict::Report;
use bwbv_task::stack::{self, Deep};
use bwbv_task::{Error, Limits, Result, supervise};
use bwbv_verdict::Verdict;

/// What [`crate::prove`] found. The methods for evidence give [`Error::NoEvidence`], with the
/// reason, where there is none of that kind.
pub struct Outcome {
    report: Report,
    settled: Option<Arc<Deep<Settled>>>,
    limits: Limits,
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("verdict", &self.verdict()).finish_non_exhaustive()
    }
}

impl Outcome {
    pub(crate) fn new(
        report: Report,
        settled: Option<Arc<Deep<Settled>>>,
        limits: &Limits,
    ) -> Self {
        Self { report, settled, limits: limits.clone() }
    }

    /// Whether the property holds.
    pub fn verdict(&self) -> Verdict {
        self.settled.as_ref().map_or(Verdict::Unknown, |settled| settled.verdict())
    }

    /// The report for a reader, without the line of the verdict. Its wording may change.
    pub fn report(&self) -> String {
        self.report.to_string()
    }

    /// As [`Self::report`], with the long formulas and runs that it leaves out.
    pub fn full_report(&self) -> String {
        format!("{:#}", self.report)
    }

    /// The report as one JSON object, with the fields that `docs/formats.md` lists.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(&self.report).expect("a report has only strings as keys")
    }

    /// The certificate as JSON, for [`crate::check`].
    pub fn certificate(&self) -> Result<String> {
        self.write(|settled| bwbv_verdict::stored::write(settled))
    }

    /// The checker's obligations in SMT-LIB, each expected `unsat`. This runs the checker again.
    pub fn smt2(&self) -> Result<String> {
        let settled = self.settled()?.clone();
        supervise(&self.limits, move |control| evidence::smt2::write(&settled, control))
    }

    /// C that defines the input functions, so that the program makes the counterexample's run.
    pub fn harness(&self) -> Result<String> {
        self.write(evidence::harness::write)
    }

    /// The counterexample's variables over time, as a value change dump.
    pub fn vcd(&self) -> Result<String> {
        self.write(evidence::vcd::write)
    }

    /// An SV-COMP witness in format 2.1.
    pub fn witness(&self) -> Result<String> {
        self.write(evidence::witness::write)
    }

    /// The headers that the preprocessor read for a verdict of TRUE or FALSE.
    pub fn headers(&self) -> Vec<PathBuf> {
        self.settled
            .as_ref()
            .map(|settled| settled.model().parsed.map.headers())
            .unwrap_or_default()
    }

    fn settled(&self) -> Result<&Arc<Deep<Settled>>> {
        self.settled.as_ref().ok_or_else(|| Error::NoEvidence("the verdict is UNKNOWN".into()))
    }

    fn write(&self, writer: fn(&Settled) -> Result<String>) -> Result<String> {
        let settled = self.settled()?;
        stack::run(|| writer(settled))
    }
}
