//! Runs on random inputs, small ones first, since those make the clearest counterexamples.

use bwbv_certificate::{Certificate, Counterexample};
use bwbv_cfg::System;
use bwbv_search::Search;
use bwbv_search::table::limits::lasso::MOST_RANDOM_RUNS;
use bwbv_solver::{Exhausted, Solver};

use crate::choices::Chooser;
use crate::close::Closer;
use crate::run::Run;

pub struct RandomSearch<'a> {
    system: &'a System,
    chooser: Chooser,
    closer: Closer,
    runs: u32,
}

impl Search for RandomSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        Ok(self.refute(solver)?.map(Certificate::Counterexample))
    }
}

impl<'a> RandomSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, chooser: Chooser::new(system), closer: Closer::default(), runs: 0 }
    }

    pub fn refute(&mut self, solver: &mut Solver) -> Result<Option<Counterexample>, Exhausted> {
        while self.runs < MOST_RANDOM_RUNS {
            self.runs += 1;
            let is_early = self.runs < 12;
            self.chooser.magnitude =
                if is_early { 1 + self.runs / 2 } else { [3, 10, 30, 200][self.runs as usize % 4] };
            self.chooser.steady = !self.runs.is_multiple_of(5);
            self.chooser.rescues = if self.runs % 8 == 1 { 4 } else { 0 };
            self.chooser.remembered.clear();
            // A few runs are long, for the cycles and stems that are.
            let length = 96 << (self.runs.trailing_zeros() * 3 / 4).min(8);
            if let Some(found) =
                self.closer.close(Run::new(self.system), &mut self.chooser, length, solver)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
