//! Ranks a system again, with facts about every cell of its arrays and every node of its lists.

use bwbv_certificate::{Certificate, Fidelity, Proof};
use bwbv_cfg::{Sort, System, Term};
use bwbv_invariant::{Houdini, Known, is_instance};
use bwbv_search::Search;
use bwbv_solver::{Exhausted, Solver};

use crate::Prover;

pub struct UniversalSearch<'a> {
    system: &'a System,
    houdini: Option<Houdini<'a>>,
}

impl Search for UniversalSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        Ok(self.prove(solver)?.map(Certificate::Proof))
    }
}

impl<'a> UniversalSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, houdini: Houdini::new(system) }
    }

    /// Whether a step moves on to what a node of a list links to.
    pub fn follows_links(system: &System) -> bool {
        let updates = system.transitions.iter().flat_map(|step| &step.updates);
        updates.filter(|(variable, _)| variable.sort() == Sort::Int).any(|(variable, value)| {
            Term::reads([value])
                .any(|(_, index)| is_instance(index) && index.contains(|part| part == variable))
        })
    }

    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        let Some(houdini) = &mut self.houdini else { return Ok(None) };
        let known = solver.roughly(true, |solver| houdini.infer(solver))?;
        let mut facts = (0..self.system.locations.len()).flat_map(|location| known.facts(location));
        if !facts.any(|fact| fact.is_universal()) {
            return Ok(None);
        }
        // Ranking starts afresh in each turn, which costs little as the turns double.
        let assuming = self.system.assuming(|location| known.facts(location));
        let Some(proof) = Prover::new(&assuming).prove(solver)? else { return Ok(None) };
        let shorter = self.shortened(&proof, &known, solver).ok().flatten();
        Ok(Some(shorter.unwrap_or_else(|| with_facts(&proof, &known))))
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
