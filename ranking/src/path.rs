//! One convex piece of a stride, around a step that the solver found.

use bwbv_certificate::Stride;
use bwbv_cfg::{Evaluator, Int, Linear, LocationId, Map, Rewriter, Set, System, Term, Valuation};
use bwbv_invariant::{Linearizer, Polyhedron, is_over};
use bwbv_solver::{Exhausted, Solver};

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
    /// Whether to ask the solver how each feature changes, where the rules do not say.
    pub measures: bool,
}

impl Setting<'_> {
    pub fn path(
        &self,
        stride: &Stride,
        invariant: &Term,
        model: &Valuation,
        solver: &mut Solver,
    ) -> Result<Path, Exhausted> {
        let mut linearizer = Linearizer::new(solver.rules(), model);
        linearizer.fine = self.measures;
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
        if self.measures {
            let shared =
                self.features[&stride.source].iter().filter(|feature| is_over(feature, there));
            let measured: Set<&Term> = shared
                .chain(tests.iter().filter(|(_, later)| later.is_some()).map(|(test, _)| test))
                .collect();
            let changes: Set<Linear> = measured
                .into_iter()
                .map(|term| linearizer.resolve(&(&forward.rewrite(term) - term)))
                .collect();
            add_directions(&mut linearizer.polyhedron, &changes, model, solver)?;
        }
        let (source, target) = ((stride.source, source_case), (stride.target, target_case));
        Ok(Path {
            source,
            target,
            accepting,
            polyhedron: tightened(linearizer.polyhedron),
            before,
            after,
            tests,
        })
    }
}

/// Adds that a change is negative, positive or not, where the exact meaning of the path shows that.
fn add_directions(
    polyhedron: &mut Polyhedron,
    changes: &Set<Linear>,
    model: &Valuation,
    solver: &mut Solver,
) -> Result<(), Exhausted> {
    // What the rules say about counts follows from their exact meaning, and would slow each query.
    let has_count = |fact: &Term| {
        fact.contains(|part| part.as_bitwise().is_some_and(|(op, _)| op.kind.is_count()))
    };
    let formula =
        Term::all(polyhedron.formula().conjuncts().into_iter().filter(|fact| !has_count(fact)));
    for change in changes.iter().filter(|change| change.atoms().any(|atom| atom.as_var().is_none()))
    {
        let change = change.clone().into_term();
        let candidates = match Evaluator::new(model).int(&change).cmp(&Int::ZERO) {
            std::cmp::Ordering::Less => vec![vec![(-&change).offset(-1), -&change]],
            std::cmp::Ordering::Equal => vec![vec![-&change], vec![change]],
            std::cmp::Ordering::Greater => vec![vec![change.offset(-1), change]],
        };
        for strongest_first in candidates {
            for non_negative in strongest_first {
                if solver.refutes(&[formula.clone(), non_negative.negative()])? {
                    polyhedron.inequalities.insert(Linear::of(&non_negative));
                    break;
                }
            }
        }
    }
    Ok(())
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
