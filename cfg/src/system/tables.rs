//! Turns a test on an entry of a constant table, such as `classes[c] & DIGIT`, into ranges of the index.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::System;
use crate::{Int, Interval, Linear, Op, Rewriter, Term};

/// A solver copes with fewer as they are.
const FEWEST_ENTRIES: usize = 16;

impl System {
    pub fn with_tables_as_ranges(mut self) -> Self {
        let mut rewriter = Rewriter::new(as_ranges);
        for transition in &mut self.transitions {
            transition.rewrite(|term| rewriter.rewrite(term));
        }
        self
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
