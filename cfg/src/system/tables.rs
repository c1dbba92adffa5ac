//! Turns a test on an entry of a constant table, such as `classes[c] & DIGIT`, into ranges of the
//! index, and any other read of a long table into a binary search.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{System, Transition};
use crate::{Int, Interval, Linear, Op, Rewriter, Term};

/// A solver copes with fewer as they are.
const FEWEST_ENTRIES: usize = 16;
const FEWEST_SEARCHED: usize = 64;

impl System {
    pub fn with_tables_as_ranges(mut self) -> Self {
        let mut rewriter = Rewriter::new(as_ranges);
        for transition in &mut self.transitions {
            transition.rewrite(|term| rewriter.rewrite(term));
        }
        // A table in another's index is left for the next round.
        while let searches = self.searches()
            && !searches.is_empty()
        {
            let mut rewriter = Rewriter::new(|_: &Term| None).replacing(&searches);
            for transition in &mut self.transitions {
                transition.rewrite(|term| rewriter.rewrite(term));
            }
        }
        self
    }

    /// The binary search for each read of a long table.
    fn searches(&self) -> FxHashMap<Term, Term> {
        let (mut searches, mut inside) = (FxHashMap::default(), FxHashSet::default());
        for term in Term::subterms(self.transitions.iter().flat_map(Transition::terms)) {
            if !inside.contains(term)
                && let Some(table) = Table::of(term)
                && table.entries.len() >= FEWEST_SEARCHED
            {
                searches.insert(term.clone(), table.search());
            }
            // Looking at each tail of a chain again would take quadratic time.
            if let Some((Op::Ite, [test, entry, rest])) = term.as_app()
                && let (Some((Op::Zero, _)), Some(_)) = (test.as_app(), entry.as_int())
            {
                inside.insert(rest);
            }
        }
        searches
    }
}

/// A chain of choices between constants, each on whether `index` has some value.
struct Table<'a> {
    index: Term,
    entries: BTreeMap<Int, &'a Term>,
    otherwise: &'a Term,
}

impl<'a> Table<'a> {
    fn of(mut chain: &'a Term) -> Option<Self> {
        let (mut index, mut entries) = (None, BTreeMap::new());
        while let Some((Op::Ite, [test, entry, rest])) = chain.as_app() {
            let (Op::Zero, [difference]) = test.as_app()? else { return None };
            let key = -Linear::of(difference).constant;
            let own = difference.offset(key.clone());
            if entry.as_int().is_none() || *index.get_or_insert_with(|| own.clone()) != own {
                return None;
            }
            entries.entry(key).or_insert(entry);
            chain = rest;
        }
        let is_table = chain.as_int().is_some() && entries.len() >= FEWEST_ENTRIES;
        is_table.then_some(Self { index: index?, entries, otherwise: chain })
    }

    fn search(&self) -> Term {
        // Each entry holds from its index up to the next one's, and the first also before.
        let mut runs = vec![(Int::ZERO, self.otherwise)];
        for (key, entry) in &self.entries {
            if runs.len() > 1 {
                runs.pop_if(|(start, _)| start == key);
            }
            runs.extend([(key.clone(), *entry), (key + 1u8, self.otherwise)]);
        }
        runs.dedup_by_key(|(_, entry)| *entry);
        self.among(&runs)
    }

    fn among(&self, runs: &[(Int, &Term)]) -> Term {
        match runs.split_at(runs.len() / 2) {
            ([], only) => only[0].1.clone(),
            (low, high) => self
                .index
                .offset(-&high[0].0)
                .non_negative()
                .ite(&self.among(high), &self.among(low)),
        }
    }
}

fn as_ranges(test: &Term) -> Option<Term> {
    let (Op::Zero | Op::NonNegative, _) = test.as_app()? else { return None };
    let mut lookup = test;
    while let Ok(only) = lookup.children().filter(|part| part.as_int().is_none()).exactly_one()
        && !matches!(lookup.as_app(), Some((Op::Ite, _)))
    {
        lookup = only;
    }
    let Table { index, entries, otherwise } = Table::of(lookup)?;
    let outcome = |entry: &Term| {
        let values = FxHashMap::from_iter([(lookup.clone(), entry.clone())]);
        Rewriter::new(|_: &Term| None).replacing(&values).rewrite(test).as_bool()
    };
    let usual = outcome(otherwise)?;
    let mut ranges: Vec<(Int, Int)> = Vec::new();
    for (key, entry) in entries {
        match ranges.last_mut() {
            _ if outcome(entry)? == usual => {}
            Some((_, last)) if &*last + 1u8 == key => *last = key,
            _ => ranges.push((key.clone(), key)),
        }
    }
    let ranges = ranges.into_iter().map(|(low, high)| index.within(&Interval::between(low, high)));
    let is_unusual = Term::any(ranges);
    Some(if usual { !&is_unusual } else { is_unusual })
}
