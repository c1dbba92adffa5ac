//! Predicates to split a loop by, taken from the paths that resisted ranking.

use bwbv_cfg::{LocationId, Op, Set, System, Term, Transition};
use bwbv_invariant::{alternatives, comparisons, is_over_state};
use bwbv_search::table::limits::ranking::MOST_FLAGS;
use itertools::Itertools;

use crate::path::Path;

fn atom(test: &Term) -> Term {
    test.polarity().0.clone()
}

/// Whether each step of a component can be taken, and the two sides of each `!=` that it needs.
pub fn guards(system: &System, component: &[LocationId]) -> Set<Term> {
    let tests = |step: &Transition| {
        step.guard
            .conjuncts()
            .into_iter()
            .filter(|test| is_over_state(test) && comparisons([test]).next() == Some(&atom(test)))
            .collect_vec()
    };
    let tests = system.inside(component).map(|(_, step)| tests(step)).collect_vec();
    let sides = tests.iter().flatten().filter_map(|test| match test.polarity() {
        (inner, false) if let Some((Op::Zero, [difference])) = inner.as_app() => {
            Some(difference.non_negative())
        }
        _ => None,
    });
    // Where a location has several steps, their tests overlap, and single ones give fewer cases.
    let enabling = match &tests[..] {
        [only] => vec![Term::all(only.iter().cloned())],
        several => several.concat(),
    };
    enabling.into_iter().chain(sides).map(|test| atom(&test)).filter(is_over_state).collect()
}

/// A component's first tests of variables that it sets, but only to constants.
pub fn flags(system: &System, component: &[LocationId]) -> Vec<Term> {
    let steps = || system.inside(component).map(|(_, step)| step);
    let is_flag = |variable: &Term| {
        let values = steps().filter_map(|step| step.updates.get(variable)).flat_map(alternatives);
        let values = values.filter(|value| *value != variable).collect_vec();
        !values.is_empty() && values.iter().all(|value| value.as_int().is_some())
    };
    let tests = comparisons(steps().map(|step| &step.guard));
    let tests =
        tests.filter(|test| Term::variables([*test]).iter().exactly_one().is_ok_and(is_flag));
    tests.take(MOST_FLAGS).cloned().collect()
}

/// The most promising first: whether a tested value falls, which tells phases apart; the tests
/// themselves, which tell paths apart; and whether a test will hold again.
pub fn from_paths(paths: &[Path]) -> Set<Term> {
    let tests = || paths.iter().flat_map(|path| &path.tests);
    let trends = tests().filter_map(|(test, later)| Some((later.as_ref()? - test).non_negative()));
    let own = tests().map(|(test, _)| test.non_negative());
    let again = tests().filter_map(|(_, later)| Some(later.as_ref()?.non_negative()));
    let usable = |tests: &mut dyn Iterator<Item = Term>| {
        tests.map(|test| atom(&test)).filter(is_over_state).unique().collect_vec()
    };
    let (trends, own, again) =
        (usable(&mut { trends }), usable(&mut { own }), usable(&mut { again }));
    trends.into_iter().interleave(own).chain(again).collect()
}
