//! Several steps with chosen inputs, as one.

use bwbv_certificate::Step;
use bwbv_cfg::{LocationId, Rewriter, Role, State, System, Term, Value};

#[derive(Clone, Debug)]
pub struct Composed {
    pub steps: Vec<Step>,
    pub source: LocationId,
    pub target: LocationId,
    pub guard: Term,
    pub after: State,
}

impl Composed {
    /// `steps` is not empty. Undefined values are taken as zero; the checker will try the others.
    pub fn new(system: &System, steps: Vec<Step>) -> Self {
        let source = system.transitions[steps[0].transition].source;
        let mut whole = Self {
            steps: Vec::new(),
            source,
            target: source,
            guard: Term::bool(true),
            after: State::default(),
        };
        for step in &steps {
            let transition = &system.transitions[step.transition];
            let mut rewriter = Rewriter::of_variables(|variable| match variable.role()? {
                Role::State => whole.after.get(variable).cloned(),
                _ => Some(step.inputs.get(variable).map_or_else(
                    || Value::default_of(variable).to_term(),
                    |v| v.substitute(&whole.after),
                )),
            });
            let scalars = step.inputs.keys().filter(|input| input.sort() == bwbv_cfg::Sort::Int);
            let in_range =
                Term::all(scalars.map(|input| rewriter.rewrite(input).within(input.range())));
            let guard =
                Term::all([whole.guard.clone(), in_range, rewriter.rewrite(&transition.guard)]);
            let variables = system.locations[transition.target].variables.iter();
            let after = variables
                .map(|v| (v.clone(), rewriter.rewrite(transition.updates.get(v).unwrap_or(v))))
                .collect();
            drop(rewriter);
            (whole.guard, whole.after, whole.target) = (guard, after, transition.target);
        }
        Self { steps, ..whole }
    }
}
