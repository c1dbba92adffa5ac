//! The comparisons in a system, which suggest what to look for.

use bwbv_cfg::{Int, Linear, Map, Op, Rewriter, Set, Sort, Term, Transition};
use bwbv_search::table::limits::invariant::{LARGEST_LITERAL, MOST_WITH_COMMON_START};
use itertools::Itertools;

/// The comparisons inside some terms, without negations.
pub fn comparisons<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
) -> impl Iterator<Item = &'a Term> {
    Term::subterms(terms)
        .filter(|term| matches!(term.as_app(), Some((Op::NonNegative | Op::Zero, _))))
}

/// Whether a term is small, and mentions some of the variables and no others.
pub fn is_over(term: &Term, variables: &Set<Term>) -> bool {
    is_small_over(term, |variable| variables.contains(variable))
}

/// Whether a term is small, and mentions variables but no input.
pub fn is_over_state(term: &Term) -> bool {
    is_small_over(term, |variable| !variable.is_input())
}

fn is_small_over(term: &Term, allowed: impl Fn(&Term) -> bool) -> bool {
    let parts: Vec<&Term> = Term::subterms([term]).take(LARGEST_LITERAL + 1).collect();
    let mut variables = parts.iter().filter(|part| part.as_var().is_some()).peekable();
    parts.len() <= LARGEST_LITERAL
        && variables.peek().is_some()
        && variables.all(|variable| allowed(variable))
}

/// The transition's comparisons in terms of the values after it, where its updates can be undone.
pub fn images(step: &Transition) -> Vec<Term> {
    let mut old_values: Map<Term, Term> = Map::default();
    let mut updates: Vec<(&Term, &Term)> =
        step.updates.iter().filter(|(_, value)| value.sort() == Sort::Int).collect();
    updates.sort_by_key(|(_, value)| value.children().count());
    let is_old = |term: &Term| term.as_var().is_some_and(|v| v.copy == 0);
    let is_lost =
        |term: &Term| is_old(term) && (term.is_input() || step.updates.contains_key(term));
    for (variable, value) in updates {
        let value = Linear::of(&value.substitute(&old_values));
        let units = value
            .summands()
            .iter()
            .filter(|(atom, factor)| is_old(atom) && (factor.is_one() || *factor == Int::NEG_ONE));
        if let Some((atom, factor)) = units.max_by_key(|(atom, _)| is_lost(atom)) {
            let solved =
                atom + &(&variable.copy(1) - &value.clone().into_term()).scale(factor.clone());
            let one: Map<Term, Term> = Map::from_iter([(atom.clone(), solved.clone())]);
            old_values.values_mut().for_each(|earlier| *earlier = earlier.substitute(&one));
            old_values.insert(atom.clone(), solved);
        }
    }
    let mut forward = Rewriter::substituting(&old_values);
    let mut unprime = Rewriter::of_variables(|variable| Some(variable.copy(0)));
    let moved = comparisons([&step.guard])
        .filter(|test| is_small_over(test, |_| true))
        .map(|test| forward.rewrite(test));
    moved
        .filter(|test| !test.contains(is_lost))
        .map(|test| unprime.rewrite(&test).polarity().0.clone())
        .collect()
}

/// How the variables compare that the transition starts from one value, as in `i = j = low`.
pub fn common_starts(step: &Transition, variables: &Set<Term>) -> Vec<Term> {
    let mut starts: Map<Linear, Vec<Term>> = Map::default();
    for variable in variables.iter().filter(|variable| variable.sort() == Sort::Int) {
        let value = Linear::of(step.updates.get(variable).unwrap_or(variable));
        if !value.summands().is_empty() {
            let level = variable.offset(-&value.constant);
            starts.entry(value.filtered(|_, _| true)).or_default().push(level);
        }
    }
    let related = starts.values().filter(|levels| levels.len() <= MOST_WITH_COMMON_START);
    related
        .flat_map(|levels| levels.iter().tuple_combinations())
        .map(|(a, b)| a.at_least(b))
        .collect()
}

/// Whether a comparison implies an inequality that differs from it only in its constant.
pub fn implies_plainly(premise: &Term, conclusion: &Term) -> bool {
    let non_negative = |test: &Term| match (test.polarity().0.as_app(), test.polarity().1) {
        (Some((Op::NonNegative, [sum])), true) => vec![sum.clone()],
        (Some((Op::NonNegative, [sum])), false) => vec![(-sum).offset(-1)],
        (Some((Op::Zero, [sum])), true) => vec![sum.clone(), -sum],
        _ => Vec::new(),
    };
    let [weaker] = &non_negative(conclusion)[..] else { return false };
    non_negative(premise)
        .iter()
        .any(|stronger| (weaker - stronger).as_int().is_some_and(|slack| *slack >= Int::ZERO))
}
