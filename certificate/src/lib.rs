//! Proofs, counterexamples, and the checker: the only source of a verdict.
//!
//! The checker turns a certificate into obligations, and has the solver refute each. It does no
//! search, and depends on no crate that does.

mod counterexample;
pub mod cycle;
pub mod enumeration;
pub mod execution;
pub mod hang;
mod proof;
pub mod terms;

use bwbv_cfg::{LocationId, Sort, System, Term, Valuation};
use bwbv_solver::{Answer, Exhausted, Solver};
pub use counterexample::{Counterexample, Move, Region, Step};
pub use enumeration::Enumeration;
pub use hang::{CheckedHang, Hang};
pub use proof::{Claim, Proof, Stride, decreases, strides};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Certificate {
    /// No run accepts for ever, by invariants and ranking functions.
    Proof(Proof),
    /// No run that can still violate the property has this many steps.
    Bound(u32),
    /// The states that runs reach have no cycle that accepts.
    Enumeration(Enumeration),
    Counterexample(Counterexample),
}

/// How the runs of a system relate to those of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    Exact,
    /// It has every violation, and maybe more: good for proofs.
    MoreRuns,
    /// Its violations are real, but it may lack some: good for counterexamples.
    FewerRuns,
}

/// A formula that must have no model.
#[derive(Clone, Debug)]
pub struct Obligation {
    /// What it shows, as a sentence without its full stop.
    pub claim: String,
    pub location: LocationId,
    pub formulas: Vec<Term>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Rejection {
    #[error("{0}")]
    Malformed(String),
    #[error("it is not true that {}", .0.claim)]
    Fails(Box<Obligation>, Valuation),
    #[error("the solver cannot decide whether {}", .0.claim)]
    Undecided(Box<Obligation>),
    #[error("the check ran out of time")]
    Exhausted(#[from] Exhausted),
}

/// A certificate that the checker has accepted. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct Checked(Certificate);

impl Checked {
    /// Whether the property holds.
    pub fn verdict(&self) -> bool {
        !matches!(self.0, Certificate::Counterexample(_))
    }

    pub fn certificate(&self) -> &Certificate {
        &self.0
    }
}

impl Certificate {
    /// What is left to the solver. An enumeration is replayed instead, by [`Self::check`].
    pub fn obligations(
        &self,
        system: &System,
        fidelity: Fidelity,
    ) -> Result<Vec<Obligation>, Rejection> {
        match (self, fidelity) {
            (Self::Counterexample(_), Fidelity::MoreRuns) => {
                malformed("a counterexample needs the exact program")
            }
            (Self::Counterexample(counterexample), _) => counterexample.obligations(system),
            (_, Fidelity::FewerRuns) => malformed("a proof must cover every run of the program"),
            (Self::Proof(proof), _) => proof.obligations(system),
            (Self::Bound(steps), _) => proof::bound_obligations(system, *steps),
            (Self::Enumeration(_), _) => Ok(Vec::new()),
        }
    }

    pub fn check(
        self,
        system: &System,
        fidelity: Fidelity,
        solver: &mut Solver,
    ) -> Result<Checked, Rejection> {
        for obligation in self.obligations(system, fidelity)? {
            match solver.check(&obligation.formulas)? {
                Answer::Unsat => {}
                Answer::Sat(model) | Answer::Abstract(model) => {
                    return Err(Rejection::Fails(obligation.into(), model));
                }
                Answer::Unknown => return Err(Rejection::Undecided(obligation.into())),
            }
        }
        if let Self::Enumeration(enumeration) = &self {
            enumeration.check(system, solver)?;
        }
        Ok(Checked(self))
    }
}

fn malformed<T>(why: impl Into<String>) -> Result<T, Rejection> {
    Err(Rejection::Malformed(why.into()))
}

/// A term of a certificate must have the right sort, and speak only of a location's variables.
fn require_state_term(
    system: &System,
    location: LocationId,
    term: &Term,
    sort: Sort,
) -> Result<(), Rejection> {
    require_term(system, location, term, sort, &[])
}

/// As [`require_state_term`], with some variables allowed besides.
fn require_term(
    system: &System,
    location: LocationId,
    term: &Term,
    sort: Sort,
    besides: &[Term],
) -> Result<(), Rejection> {
    let location = &system.locations[location];
    if term.sort() != sort
        || term.contains(|part| matches!(part.as_app(), Some((bwbv_cfg::Op::Returns(_), _))))
    {
        return malformed(format!("`{term}` at {} is the wrong kind of term", location.name));
    }
    match Term::variables([term])
        .into_iter()
        .find(|variable| !location.variables.contains(variable) && !besides.contains(variable))
    {
        Some(stranger) => malformed(format!("`{stranger}` is no variable at {}", location.name)),
        None => Ok(()),
    }
}
