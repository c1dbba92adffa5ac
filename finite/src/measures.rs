//! Ranks what is left of the cycles by the wide variables, with the control state known at each
//! step. It builds a lexicographic rank greedily (Alias, Darte, Feautrier and Gonnord, SAS 2010).

use bwbv_certificate::enumeration::{Answers, Component, Graph};
use bwbv_cfg::{Int, Linear, Op, Rewriter, Set, Sort, Term, Value, power_of_two};
use bwbv_invariant::{comparisons, is_over_state};
use bwbv_search::table::limits::finite::{MOST_MEASURES, SAMPLED_STEPS};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;

/// The measures that rule out every cycle, or else the components that are left.
pub fn rank(
    graph: &Graph,
    mut components: Vec<Component>,
    answers: &mut Answers,
    solver: &mut Solver,
) -> Result<Result<Vec<Term>, Vec<Component>>, Exhausted> {
    let mut measures = Vec::new();
    'components: while let Some(first) = components.iter().min_by_key(|steps| steps.len()).cloned()
    {
        for measure in candidates(graph, &first) {
            let unranked = graph.unranked(&first, &measure, answers, solver)?;
            let Some((left, _)) = unranked else { continue };
            let cyclic: usize = graph.components(left.into_iter()).iter().map(Vec::len).sum();
            if cyclic < first.len() {
                // The checker tries each measure on every component, and so must this.
                components = graph.without_ranked(components, &measure, answers, solver)?.0;
                measures.push(measure);
                continue 'components;
            }
        }
        components.sort_by_key(Vec::len);
        return Ok(Err(components));
    }
    Ok(Ok(measures))
}

/// What the tests leave to go, also around a wrap, and the wide variables themselves.
fn candidates(graph: &Graph, component: &Component) -> Vec<Term> {
    let mut changed = Set::default();
    let mut tests = Set::default();
    for &step in component.iter().step_by(component.len().div_ceil(SAMPLED_STEPS)) {
        let (transition, (fixed, _)) = (graph.transition(step), graph.describe(graph.ends(step).0));
        let mut fix = Rewriter::of_variables(|variable| match variable.is_input() {
            true => Some(Value::default_of(variable).to_term()),
            false => fixed.get(variable).cloned(),
        });
        let wide = transition.updates.iter().filter(|(variable, _)| {
            variable.sort() == Sort::Int && graph.partitions().contains_key(*variable)
        });
        changed.extend(wide.map(|(variable, _)| variable.clone()));
        let terms = transition.terms().map(|term| fix.rewrite(term)).collect_vec();
        tests.extend(comparisons(&terms).filter(|test| is_over_state(test)).cloned());
    }
    let mut all = Set::default();
    for (op, operands) in tests.iter().filter_map(Term::as_app) {
        let sum = &operands[0];
        all.extend([sum.clone(), -sum]);
        let wrapped = Term::subterms([sum]).filter_map(|part| part.as_division(Op::Mod));
        let mut moduli: Set<Int> = wrapped.map(|(_, modulus)| modulus.clone()).collect();
        if op == Op::Zero {
            let width = |v: &Term| Some(v.range().width()? - u32::from(v.range().is_natural()));
            moduli.extend(Linear::of(sum).atoms().filter_map(width).map(power_of_two));
        }
        for modulus in &moduli {
            all.extend([(-sum).mod_by(modulus), sum.mod_by(modulus)]);
        }
    }
    for variable in &changed {
        let bounds = graph.partitions()[variable].bounds.interval();
        all.extend(bounds.low.map(|low| variable.offset(-low)));
        all.extend(bounds.high.map(|high| (-variable).offset(high)));
    }
    let varies = |measure: &Term| measure.contains(|part| changed.contains(part));
    all.into_iter().filter(varies).take(MOST_MEASURES).collect()
}
