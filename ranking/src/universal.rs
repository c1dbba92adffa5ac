//! Ranks a system again, with facts about every cell of its arrays and every node of its lists.

use bwbv_certificate::{Certificate, Fidelity, Proof};
use bwbv_cfg::{System, Term};
use bwbv_invariant::{Houdini, Known};
use bwbv_solver::{Exhausted, Solver};

use crate::Prover;

pub struct UniversalSearch<'a> {
    system: &'a System,
    houdini: Option<Houdini<'a>>,
    /// A proof for the system that assumes all the facts.
    proof: Option<Proof>,
}

impl<'a> UniversalSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, houdini: Houdini::new(system), proof: None }
    }

    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        let Some(houdini) = &mut self.houdini else { return Ok(None) };
        let known = solver.roughly(true, |solver| houdini.infer(solver))?;
        let mut facts = (0..self.system.locations.len()).flat_map(|location| known.facts(location));
        if self.proof.is_none() && facts.any(|fact| fact.is_universal()) {
            let assuming = self.system.assuming(|location| known.facts(location));
            self.proof = Prover::new(&assuming).prove(solver)?;
        }
        let Some(proof) = &self.proof else { return Ok(None) };
        let shorter =
            solver.within(solver.budget.remaining(), |s| self.shortened(proof, &known, s));
        Ok(Some(shorter.ok().flatten().flatten().unwrap_or_else(|| with_facts(proof, &known))))
    }

    /// The proof with only the facts that it needs.
    fn shortened(
        &self,
        proof: &Proof,
        known: &Known,
        solver: &mut Solver,
    ) -> Result<Option<Proof>, Exhausted> {
        let obligations = |proof: &Proof| {
            Certificate::Proof(proof.clone())
                .obligations(self.system, Fidelity::MoreRuns)
                .unwrap_or_default()
        };
        let goals =
            obligations(proof).into_iter().map(|one| (one.location, Term::all(one.formulas)));
        let shorter = with_facts(proof, &known.needed_for(self.system, goals.collect(), solver)?);
        // With fewer facts, the checker may take fewer instances of each.
        for obligation in obligations(&shorter) {
            if !solver.refutes(&obligation.formulas)? {
                return Ok(None);
            }
        }
        Ok(Some(shorter))
    }
}

fn with_facts(proof: &Proof, known: &Known) -> Proof {
    let mut proof = proof.clone();
    for (location, claim) in proof.claims.iter_mut().enumerate() {
        claim.universal = known.facts(location);
    }
    proof
}
