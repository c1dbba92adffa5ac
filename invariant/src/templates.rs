//! The shapes of fact to look for at one location.
//!
//! Bounds on given terms are the templates of Sankaranarayanan, Sipma and Manna (VMCAI 2005); those
//! on sums and differences of pairs are octagons (Miné, WCRE 2001).

use std::collections::BTreeSet;

use bwbv_bwb::Mode;
use bwbv_cfg::{BitKind, BitOp, Int, IntType, Linear, Map, Op, Set, Sort, Term};
use bwbv_search::ablation::is_on;
use bwbv_search::table::limits::invariant::{
    FEWEST_TABLE_CELLS, MOST_DIMENSIONS, MOST_HINTS, MOST_PAIRED,
};
use itertools::Itertools;

use crate::{Detail, is_over};

#[derive(Debug, Default)]
pub struct Templates {
    pub(crate) dimensions: Vec<Term>,
    /// Terms to bound from above, with the bounds that their comparisons suggest.
    pub(crate) bounded: Map<Term, BTreeSet<Int>>,
    /// Bounds that any variable may have.
    pub(crate) constants: BTreeSet<Int>,
    pub(crate) predicates: Set<Term>,
    pub(crate) congruent: Vec<Term>,
    pub(crate) words: Vec<(Term, IntType)>,
}

impl Templates {
    /// `hints` are comparisons, the most promising first.
    pub fn new<'a>(
        variables: &Set<Term>,
        hints: impl IntoIterator<Item = &'a Term>,
        detail: Detail,
        rules: Mode,
        has_bits: bool,
    ) -> Self {
        let scalars =
            variables.iter().filter(|variable| variable.sort() == Sort::Int).collect_vec();
        let mut all = Self {
            dimensions: scalars.iter().take(MOST_DIMENSIONS).copied().cloned().collect(),
            ..Self::default()
        };
        for variable in &scalars {
            all.bound(variable, None);
        }
        let hints = hints.into_iter().filter(|hint| is_over(hint, variables)).unique();
        for hint in hints.take(MOST_HINTS) {
            all.add_hint(hint.polarity().0);
        }
        if detail != Detail::Rich {
            return all;
        }
        // Such facts about each cell of a table cost much and seldom help.
        let scalars = without_tables(scalars);
        for (a, b) in scalars
            .iter()
            .tuple_combinations()
            .filter(|_| scalars.len() <= MOST_PAIRED && is_on("pairs"))
        {
            all.bound(&(*a - *b), None);
            if 2 * scalars.len() <= MOST_PAIRED {
                all.bound(&(*a + *b), None);
            }
        }
        all.congruent = scalars.iter().take(MOST_DIMENSIONS).copied().cloned().collect();
        let differences = all
            .predicates
            .iter()
            .filter_map(|test| Some(test.as_app().filter(|(op, _)| *op == Op::Zero)?.1[0].clone()));
        all.congruent
            .extend(differences.filter(|difference| Linear::of(difference).summands().len() > 1));
        all.congruent.retain(|_| is_on("congruences"));
        if rules == Mode::Full && has_bits && is_on("bits") {
            for variable in scalars.into_iter().take(MOST_PAIRED) {
                all.add_word(variable);
            }
        }
        all
    }

    fn bound(&mut self, term: &Term, near: Option<&Int>) {
        for sign in [1, -1] {
            let thresholds = self.bounded.entry(term.scale(sign)).or_default();
            thresholds.extend(
                near.into_iter()
                    .chain([&Int::ZERO])
                    .flat_map(|near| (-2..=1).map(move |step| (near + step) * sign)),
            );
            thresholds.extend(near.map(|near| near * sign + 1u8));
        }
    }

    fn add_hint(&mut self, test: &Term) {
        let Some((op @ (Op::NonNegative | Op::Zero), [operand])) = test.as_app() else { return };
        let sum = Linear::of(operand);
        let (varying, near) = (sum.filtered(|_, _| true).into_term(), -&sum.constant);
        self.bound(&varying, Some(&near));
        self.constants
            .extend([-1, 0, 1].into_iter().flat_map(|step| [&near + step, -&near + step]));
        self.predicates.extend((op == Op::Zero).then(|| !test));
        for atom in sum.atoms().filter(|atom| matches!(atom.as_app(), Some((Op::Select, _)))) {
            self.bound(atom, None);
        }
    }

    fn add_word(&mut self, variable: &Term) {
        let ty = match variable.range().width() {
            Some(..=2) => return,
            Some(width) if variable.range().is_natural() => IntType::unsigned(width - 1),
            Some(width) => IntType::signed(width),
            None => IntType::mathematical(32),
        };
        self.words.push((variable.clone(), ty));
        let lowest_cleared = Term::bitwise(
            BitOp::exact(BitKind::And, IntType::mathematical(64)),
            &[variable.clone(), variable.offset(-1)],
        );
        self.predicates.extend((!ty.signed).then(|| lowest_cleared.is_zero()));
    }
}

/// Leaves out the cells of each array that has several among the scalars.
fn without_tables(mut scalars: Vec<&Term>) -> Vec<&Term> {
    let mut tables: Map<&str, Vec<&Term>> = Map::default();
    for scalar in &scalars {
        if let Some((array, _)) = scalar.name().split_once('[') {
            tables.entry(array).or_default().push(scalar);
        }
    }
    tables.retain(|_, cells| cells.len() >= FEWEST_TABLE_CELLS);
    scalars.retain(|scalar| !tables.values().flatten().contains(scalar));
    scalars
}
