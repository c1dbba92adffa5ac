//! The ranges that a formula's outermost conjuncts force on its variables.

use bwbv_cfg::{Int, Interval, Linear, Map, Op, Term, ceil_div, floor_div};

/// Interval propagation over the linear conjuncts. Every model keeps each atom within its range;
/// there is no model if the result is none.
pub fn implied_ranges(formula: &Term) -> Option<Map<Term, Interval>> {
    const ROUNDS: usize = 4;
    const MOST_SUMMANDS: usize = 6;
    let mut non_negative: Vec<Linear> = Vec::new();
    for conjunct in formula.conjuncts() {
        let (test, holds) = conjunct.polarity();
        match (test.as_app(), holds) {
            (Some((Op::NonNegative, [sum])), true) => non_negative.push(Linear::of(sum)),
            (Some((Op::NonNegative, [sum])), false) => {
                non_negative.push(Linear::of(&(-sum).offset(-1)))
            }
            (Some((Op::Zero, [sum])), true) => {
                non_negative.extend([Linear::of(sum), Linear::of(&-sum)])
            }
            _ => {}
        }
    }
    non_negative.retain(|sum| sum.summands().len() <= MOST_SUMMANDS);
    let mut ranges: Map<Term, Interval> = Map::default();
    for sum in std::iter::repeat_n(&non_negative, ROUNDS).flatten() {
        for (atom, factor) in sum.summands() {
            let range_of = |atom: &Term| ranges.get(atom).unwrap_or(atom.range()).clone();
            let others = sum.summands().iter().filter(|(other, _)| other != atom);
            let rest = others.fold(Interval::point(sum.constant.clone()), |rest, (other, c)| {
                rest.add(&range_of(other).scale(c))
            });
            let Some(most) = rest.high else { continue };
            let bound = match *factor > Int::ZERO {
                true => Interval { low: Some(ceil_div(&-most, factor)), high: None },
                false => Interval { low: None, high: Some(floor_div(&most, &-factor)) },
            };
            let narrowed = range_of(atom).meet(&bound)?;
            ranges.insert(atom.clone(), narrowed);
        }
    }
    Some(ranges)
}
