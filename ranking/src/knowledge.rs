//! The invariants found so far. More are inferred when a ranking needs them.

use bwbv_cfg::{LocationId, Map, Set, System, Term};
use bwbv_invariant::{Detail, Inference, Known};
use bwbv_search::table::limits::ranking::MOST_UPSTREAM_PREDICATES;
use bwbv_solver::{Exhausted, Solver};

/// A group of locations, the predicates that split it, and the detail of each case.
type Split = (usize, Vec<Term>, Detail);

pub struct Knowledge<'a> {
    system: &'a System,
    pub known: Known,
    /// Made when invariants are first needed.
    inference: Option<Inference<'a>>,
    /// The groups of locations whose invariants, at a level of detail, are in `known`.
    inferred: Set<(usize, Detail)>,
    /// The results of [`Self::split`], since a strategy that gets more work starts again.
    splits: Map<Split, (Known, Option<Known>)>,
}

impl<'a> Knowledge<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            known: Known::nothing(system),
            inference: None,
            inferred: Set::default(),
            splits: Map::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.inference.is_none()
    }

    fn inference(&mut self) -> &mut Inference<'a> {
        self.inference.get_or_insert_with(|| Inference::new(self.system))
    }

    /// Moves on to another component, keeping the invariants that the last one's argument needs.
    pub fn settle(&mut self, needed: Option<Known>) {
        self.splits.clear();
        if let Some(needed) = needed {
            self.known = needed;
        }
    }

    /// Infers the invariants at a location, and all that they depend on.
    pub fn infer_upstream(
        &mut self,
        location: LocationId,
        detail: Detail,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let inference = self.inference.get_or_insert_with(|| Inference::new(self.system));
        for group in inference.upstream(location, |group| self.inferred.contains(&(group, detail)))
        {
            solver.roughly(detail == Detail::Basic, |solver| {
                inference.infer(group, &[], detail, &mut self.known, solver)
            })?;
            self.inferred.insert((group, detail));
        }
        Ok(())
    }

    /// The comparisons in the loops around a location.
    pub fn comparisons_around(&mut self, location: LocationId) -> Set<Term> {
        let inference = self.inference();
        inference.comparisons_in(inference.group_of(location))
    }

    /// `base`, and what holds in each case of the loops around a location; none if the cases are too many.
    pub fn split(
        &mut self,
        location: LocationId,
        predicates: &[Term],
        detail: Detail,
        base: &Known,
        solver: &mut Solver,
    ) -> Result<Option<Known>, Exhausted> {
        let key = (self.inference().group_of(location), predicates.to_vec(), detail);
        if let Some((_, result)) = self.splits.get(&key).filter(|(earlier, _)| earlier == base) {
            return Ok(result.clone());
        }
        let (mut known, undecided) = (base.clone(), solver.undecided);
        let result =
            self.inference().infer(key.0, predicates, detail, &mut known, solver)?.then_some(known);
        if solver.undecided == undecided {
            self.splits.insert(key, (base.clone(), result.clone()));
        }
        Ok(result)
    }

    /// What holds when every loop up to a location is split by its own comparisons, and by `wanted`.
    pub fn split_upstream(
        &mut self,
        location: LocationId,
        wanted: &Set<Term>,
        solver: &mut Solver,
    ) -> Result<Known, Exhausted> {
        self.infer_upstream(location, Detail::Rich, solver)?;
        let mut known = self.known.clone();
        let inference = self.inference();
        for group in inference.upstream(location, |_| false) {
            let own: Set<Term> = wanted
                .iter()
                .take(MOST_UPSTREAM_PREDICATES / 2)
                .cloned()
                .chain(inference.comparisons_in(group))
                .collect();
            inference.infer(
                group,
                &own.into_iter().take(MOST_UPSTREAM_PREDICATES).collect::<Vec<_>>(),
                Detail::Rich,
                &mut known,
                solver,
            )?;
        }
        Ok(known)
    }
}
