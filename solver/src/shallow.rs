//! Cuts a deep formula off below its top. What is cut off becomes a new variable, of which only
//! the range is known, and how far it lies from the variable that its row of updates starts with.
//! Every model of the formula gives one of the result.

use bwbv_cfg::{BitKind, Int, Interval, Node, Op, Rewriter, Role, Set, Sort, Term};
use rustc_hash::FxHashMap;

/// So many levels of a formula stay as they are.
const KEPT_LEVELS: usize = 8;
/// A term with fewer levels costs too little to be cut off.
const LEAST_HEIGHT: usize = 16;

/// It is none if the formula is shallow already.
pub fn shallow(formula: &Term) -> Option<Term> {
    let mut heights = FxHashMap::default();
    if height(formula, &mut heights) < KEPT_LEVELS + LEAST_HEIGHT {
        return None;
    }
    let (mut seen, mut cut) = (Set::from_iter([formula]), Vec::new());
    let mut level = vec![formula];
    for depth in 1.. {
        let children = level.iter().flat_map(|term| term.children());
        level =
            children.filter(|term| heights[term] >= LEAST_HEIGHT && seen.insert(term)).collect();
        let is_cut = |term: &mut &Term| term.sort() == Sort::Int && term.as_app().is_some();
        cut.extend(level.extract_if(.., |term| depth >= KEPT_LEVELS && is_cut(term)));
        if level.is_empty() {
            break;
        }
    }
    let (mut values, mut facts, mut known) =
        (FxHashMap::default(), Vec::new(), FxHashMap::default());
    for (number, term) in cut.into_iter().enumerate() {
        // No name of C's has a space.
        let new = Term::scalar(&format!("deep term {number}"), Role::Input, term.range().clone());
        facts.extend(distance(term, &mut known).map(|(start, far)| (&new - start).within(&far)));
        values.insert(term.clone(), new);
    }
    let top = Rewriter::new(|_: &Term| None).replacing(&values).rewrite(formula);
    (top != *formula).then(|| top.and(&Term::all(facts)))
}

fn height<'a>(term: &'a Term, known: &mut FxHashMap<&'a Term, usize>) -> usize {
    if !known.contains_key(term) {
        let own = term.children().map(|child| 1 + height(child, known)).max().unwrap_or(0);
        known.insert(term, own);
    }
    known[term]
}

/// A variable, and an interval that holds the term less that variable.
type Distance<'a> = Option<(&'a Term, Interval)>;

fn distance<'a>(term: &'a Term, known: &mut FxHashMap<&'a Term, Distance<'a>>) -> Distance<'a> {
    if let Some(found) = known.get(term) {
        return found.clone();
    }
    let mut from = |operand: &'a Term, step: Interval| {
        distance(operand, known).map(|(start, far)| (start, far.add(&step)))
    };
    let (none, down) = (Interval::point(Int::ZERO), Interval::NATURAL.scale(&Int::NEG_ONE));
    let is_natural = |operand: &&Term| operand.range().is_natural();
    let found = match term.node() {
        Node::Var(variable) => (variable.role == Role::State).then_some((term, none)),
        Node::Sum(sum) => {
            let mut units = sum.summands().iter().filter(|(_, factor)| factor.is_one());
            units
                .find_map(|(atom, _)| from(atom, none.clone()).map(|found| (atom, found)))
                .map(|(atom, (start, far))| (start, far.add((term - atom).range())))
        }
        Node::App(Op::Ite, operands) => {
            match (from(&operands[1], none.clone()), from(&operands[2], none)) {
                (Some((a, far)), Some((b, other))) if a == b => Some((a, far.hull(&other))),
                _ => None,
            }
        }
        Node::App(Op::Div | Op::Mod, operands) => {
            Some(&operands[0]).filter(is_natural).and_then(|dividend| from(dividend, down))
        }
        Node::App(Op::Bit(op), operands) if !op.opaque => match op.kind {
            BitKind::And => operands.iter().filter(is_natural).find_map(|a| from(a, down.clone())),
            BitKind::Or if operands.iter().all(|operand| is_natural(&operand)) => {
                operands.iter().find_map(|a| from(a, Interval::NATURAL))
            }
            _ => None,
        },
        _ => None,
    };
    known.insert(term, found.clone());
    found
}
