//! Proves that every run is short, by unrolling the system from its start.

use bwbv_certificate::Certificate;
use bwbv_cfg::{State, System, Term, Unrolling};
use bwbv_search::Search;
use bwbv_search::table::limits::ranking::LONGEST_UNROLLING;
use bwbv_solver::{Answer, Exhausted, Solver};

pub struct BoundSearch<'a> {
    system: &'a System,
    unrolling: Unrolling<'a>,
    /// The next length to ask about.
    goal: u32,
}

impl Search for BoundSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        Ok(self.prove(solver)?.map(Certificate::Bound))
    }
}

impl<'a> BoundSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, unrolling: Unrolling::new(system, System::START, State::default()), goal: 4 }
    }

    /// A number of steps that no run has.
    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<u32>, Exhausted> {
        while self.goal <= LONGEST_UNROLLING {
            while self.unrolling.depth < self.goal && !self.unrolling.frontier.is_empty() {
                solver.budget.spend(1)?;
                self.unrolling.advance(|step| {
                    Some(self.system.with_summaries(&step.guard, |_| Term::bool(true)))
                });
            }
            match solver.check(&[Term::any(
                self.unrolling.frontier.values().map(|reached| reached.condition.clone()),
            )])? {
                Answer::Unsat => return Ok(Some(self.unrolling.depth)),
                Answer::Unknown => return Err(Exhausted),
                Answer::Sat(_) | Answer::Abstract(_) => {
                    self.goal =
                        if self.goal < 64 { 2 * self.goal + 1 } else { self.goal + self.goal / 2 }
                }
            }
        }
        Ok(None)
    }
}
