//! One convex piece of a stride, around a step that the solver found.

use bwbv_bwb::Mode;
use bwbv_certificate::Stride;
use bwbv_cfg::{Linear, LocationId, Map, Rewriter, System, Term, Valuation};
use bwbv_invariant::{Linearizer, Polyhedron, is_over};

use crate::features::Features;

/// A location, and the truth values of the predicates that split it.
pub type Node = (LocationId, Vec<bool>);

#[derive(Clone, Debug)]
pub struct Path {
    pub source: Node,
    pub target: Node,
    pub accepting: bool,
    pub polyhedron: Polyhedron,
    /// The source's features, and the target's after the step.
    pub before: Vec<Linear>,
    pub after: Vec<Linear>,
    /// What the path tests, each a term that is at least zero, and its value after the step.
    pub tests: Vec<(Term, Option<Term>)>,
}

/// What all paths of one attempt share.
pub struct Setting<'a> {
    pub system: &'a System,
    pub features: Features,
    pub predicates: Map<LocationId, Vec<Term>>,
    pub rules: Mode,
}

impl Setting<'_> {
    pub fn path(&self, stride: &Stride, invariant: &Term, model: &Valuation) -> Path {
        let mut linearizer = Linearizer::new(self.rules, model);
        let mut forward = Rewriter::substituting(&stride.after);
        linearizer.decide(&stride.condition);
        let accepting = linearizer.decide(&stride.accepting);
        let before = self.features[&stride.source]
            .iter()
            .map(|feature| linearizer.resolve(feature))
            .collect();
        let after = self.features[&stride.target]
            .iter()
            .map(|feature| linearizer.resolve(&forward.rewrite(feature)))
            .collect();
        let source_case = self.predicates[&stride.source]
            .iter()
            .map(|predicate| linearizer.decide(predicate))
            .collect();
        let own_tests = linearizer.tests.clone();
        let target_case = self.predicates[&stride.target]
            .iter()
            .map(|p| linearizer.decide(&forward.rewrite(p)))
            .collect();
        linearizer.decide(invariant);

        let [here, there] = [stride.source, stride.target]
            .map(|location| &self.system.locations[location].variables);
        let own_tests = own_tests.into_iter().filter(|test| is_over(test, here));
        let tests: Vec<(Term, Option<Term>)> = own_tests
            .map(|test| {
                let later = is_over(&test, there)
                    .then(|| linearizer.resolve(&forward.rewrite(&test)).into_term());
                (test, later)
            })
            .collect();
        let (source, target) = ((stride.source, source_case), (stride.target, target_case));
        Path {
            source,
            target,
            accepting,
            polyhedron: tightened(linearizer.polyhedron),
            before,
            after,
            tests,
        }
    }
}

/// Keeps the strongest of the inequalities that differ only in their constants.
fn tightened(mut polyhedron: Polyhedron) -> Polyhedron {
    let mut strongest: Map<Linear, Linear> = Map::default();
    for sum in std::mem::take(&mut polyhedron.inequalities) {
        let kept = strongest.entry(sum.filtered(|_, _| true)).or_insert_with(|| sum.clone());
        kept.constant = sum.constant.min(kept.constant.clone());
    }
    Polyhedron { inequalities: strongest.into_values().collect(), ..polyhedron }
}
