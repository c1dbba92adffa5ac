//! Terms as rows of diagrams, one for each bit. What has no such form may have any value.

use bwbv_cfg::{
    BitKind, Int, Interval, Map, Node, Op, Role, Sort, System, Term, floor_div, log2_exact,
    power_of_two,
};
use bwbv_search::table::limits::finite::WIDEST_WORD;
use rustc_hash::FxHashMap;

use super::diagrams::{Bdd, Built, Diagrams, FALSE, Level, Stop, TRUE};
use super::order;

/// A level is a bit's place, then its word's number in this many bits, then its kind in two.
const NUMBER_BITS: u32 = 16;
/// The kinds: a state's bit before a step, after it, and between two; and an input's bit.
pub const NEXT: Level = 1;
pub const BETWEEN: Level = 2;
pub const INPUT: Level = 3;

pub fn kind(level: Level) -> Level {
    level & 3
}

/// Two's complement, lowest bit first. The last bit repeats for ever. A condition has one bit.
type Word = Vec<Bdd>;

fn bit(word: &[Bdd], place: usize) -> Bdd {
    word[place.min(word.len() - 1)]
}

fn constant(value: &Int, width: usize) -> Word {
    (0..width as u32).map(|place| Bdd::from(!(value & power_of_two(place)).is_zero())).collect()
}

/// How many bits of a term can vary, if it is a number with bounds.
fn varying_bits(term: &Term) -> Option<usize> {
    let width =
        term.range().width().filter(|width| *width <= WIDEST_WORD && term.sort() == Sort::Int)?;
    Some((width - u32::from(term.range().is_natural())) as usize)
}

pub struct Words {
    pub diagrams: Diagrams,
    places: Map<Term, i32>,
    /// The levels of the variables, and of the terms that may have any value.
    levels: Map<Term, Vec<Level>>,
    known: FxHashMap<Term, Option<Word>>,
}

impl Words {
    pub fn new(system: &System, diagrams: Diagrams) -> Self {
        Self {
            diagrams,
            places: order::places(system),
            levels: Map::default(),
            known: FxHashMap::default(),
        }
    }

    fn levels(&mut self, term: &Term, bits: usize) -> Built<Vec<Level>> {
        let number = self.levels.get_index_of(term).unwrap_or(self.levels.len()) as u32;
        if number >= 1 << NUMBER_BITS {
            return Err(Stop::TooLarge);
        }
        let lowest = (self.places.get(term).unwrap_or(&0) + 256).clamp(0, 512) as u32;
        let kind = if term.role() == Some(Role::State) { 0 } else { INPUT };
        let levels = (lowest..).take(bits).map(|place| (place << NUMBER_BITS | number) << 2 | kind);
        Ok(self.levels.entry(term.clone()).or_insert_with(|| levels.collect()).clone())
    }

    /// The condition that a state's level stands for.
    pub fn meaning(&self, level: Level) -> Term {
        let number = (level >> 2) as usize & ((1 << NUMBER_BITS) - 1);
        let place = (level - self.levels[number][0]) >> (NUMBER_BITS + 2);
        let variable = self.levels.get_index(number).map_or(Term::int(0), |(v, _)| v.clone());
        variable.div_by(&power_of_two(place)).mod_by(&2.into()).is_nonzero()
    }

    /// The new value of each of a variable's bits.
    pub fn assignment(&mut self, variable: &Term, value: &Term) -> Built<Vec<(Level, Bdd)>> {
        let Some(bits) = varying_bits(variable) else { return Ok(Vec::new()) };
        let word = match self.word(value)? {
            Some(word) => word,
            None => self.any(&variable.variant(|v| v.role = Role::Undefined), bits)?,
        };
        Ok(self
            .levels(variable, bits)?
            .into_iter()
            .enumerate()
            .map(|(i, level)| (level, bit(&word, i)))
            .collect())
    }

    fn any(&mut self, term: &Term, bits: usize) -> Built<Word> {
        self.levels(term, bits)?.into_iter().map(|level| self.diagrams.variable(level)).collect()
    }

    pub fn condition(&mut self, term: &Term) -> Built {
        Ok(self.word(term)?.map_or(TRUE, |word| word[0]))
    }

    fn word(&mut self, term: &Term) -> Built<Option<Word>> {
        if let Some(known) = self.known.get(term) {
            return Ok(known.clone());
        }
        let bits = if term.sort() == Sort::Bool { Some(1) } else { varying_bits(term) };
        let Some(bits) = bits else { return Ok(None) };
        let mut word = match self.low_bits(term, bits)? {
            Some(word) => (0..bits).map(|place| bit(&word, place)).collect(),
            None => self.any(term, bits)?,
        };
        word.extend(term.range().is_natural().then_some(FALSE));
        self.known.insert(term.clone(), Some(word.clone()));
        Ok(Some(word))
    }

    /// A word that agrees with the term in so many bits.
    fn low_bits(&mut self, term: &Term, bits: usize) -> Built<Option<Word>> {
        let parts =
            term.children().map(|part| self.word(part)).collect::<Built<Option<Vec<_>>>>()?;
        let Some(parts) = parts else { return Ok(None) };
        let diagrams = &mut self.diagrams;
        let bitwise = |diagrams: &mut Diagrams, op: fn(&mut Diagrams, Bdd, Bdd) -> Built| {
            (0..bits)
                .map(|i| op(diagrams, bit(&parts[0], i), bit(&parts[1], i)))
                .collect::<Built<Word>>()
        };
        Ok(Some(match term.node() {
            Node::Var(_) => return Ok(None),
            Node::Bool(value) => vec![Bdd::from(*value)],
            Node::Int(value) => constant(value, bits),
            Node::Sum(sum) => {
                let mut total = constant(&sum.constant, bits);
                for ((_, factor), part) in sum.summands().iter().zip(&parts) {
                    let is_negative = *factor < Int::ZERO;
                    let size = constant(&if is_negative { -factor } else { factor.clone() }, bits);
                    let product = diagrams.multiply(part, &size, bits)?;
                    total = diagrams.add(&total, &product, is_negative, bits)?;
                }
                total
            }
            Node::App(op, operands) => match *op {
                Op::Not => vec![diagrams.not(parts[0][0])?],
                Op::And => vec![parts.iter().try_fold(TRUE, |all, one| diagrams.and(all, one[0]))?],
                Op::Or => vec![parts.iter().try_fold(FALSE, |any, one| diagrams.or(any, one[0]))?],
                Op::NonNegative => vec![diagrams.not(bit(&parts[0], usize::MAX))?],
                Op::Zero => vec![
                    parts[0].iter().try_rfold(TRUE, |rest, one| diagrams.ite(*one, FALSE, rest))?,
                ],
                Op::Ite => diagrams.choose(parts[0][0], &parts[1], &parts[2], bits)?,
                Op::Mul => diagrams.multiply(&parts[0], &parts[1], bits)?,
                Op::Div | Op::Mod if let Some(divisor) = operands[1].as_int() => {
                    let (quotient, rest) =
                        diagrams.divide(&parts[0], operands[0].range(), divisor)?;
                    if *op == Op::Div { quotient } else { rest }
                }
                Op::Bit(op) if !op.opaque => match op.kind {
                    BitKind::And => bitwise(diagrams, Diagrams::and)?,
                    BitKind::Or => bitwise(diagrams, Diagrams::or)?,
                    BitKind::Xor => bitwise(diagrams, Diagrams::xor)?,
                    BitKind::Not => diagrams.add(&[TRUE], &parts[0], true, bits)?,
                    kind if kind.is_shift() => {
                        let is_left = kind == BitKind::ShiftLeft;
                        diagrams.shift(&parts[0], &parts[1], is_left, op.ty.bits as usize, bits)?
                    }
                    _ => return Ok(None),
                },
                _ => return Ok(None),
            },
        }))
    }
}

fn shifted_left(word: &[Bdd], count: usize) -> Word {
    [&vec![FALSE; count], word].concat()
}

fn shifted_right(word: &[Bdd], count: usize) -> Word {
    word[count.min(word.len() - 1)..].into()
}

impl Diagrams {
    fn choose(&mut self, test: Bdd, a: &[Bdd], b: &[Bdd], bits: usize) -> Built<Word> {
        (0..bits).map(|place| self.ite(test, bit(a, place), bit(b, place))).collect()
    }

    fn add(&mut self, a: &[Bdd], b: &[Bdd], subtracts: bool, bits: usize) -> Built<Word> {
        let mut carry = FALSE;
        let sums = (0..bits).map(|place| {
            let differ = self.xor(bit(a, place), bit(b, place))?;
            let sum = self.xor(differ, carry)?;
            let (then, otherwise) =
                if subtracts { (bit(b, place), carry) } else { (carry, bit(b, place)) };
            carry = self.ite(differ, then, otherwise)?;
            Ok(sum)
        });
        sums.collect()
    }

    fn multiply(&mut self, a: &[Bdd], b: &[Bdd], bits: usize) -> Built<Word> {
        (0..bits).filter(|place| bit(b, *place) != FALSE).try_fold(vec![FALSE], |total, place| {
            let row = self.choose(bit(b, place), &shifted_left(a, place), &[FALSE], bits)?;
            self.add(&total, &row, false, bits)
        })
    }

    fn shift(
        &mut self,
        a: &[Bdd],
        count: &[Bdd],
        is_left: bool,
        most: usize,
        bits: usize,
    ) -> Built<Word> {
        (0..most).try_fold(vec![FALSE], |others, own| {
            let wanted = constant(&own.into(), 9);
            let differs = (0..count.len().max(wanted.len())).try_fold(FALSE, |any, place| {
                let here = self.xor(bit(count, place), bit(&wanted, place))?;
                self.or(any, here)
            })?;
            let shifted = if is_left { shifted_left(a, own) } else { shifted_right(a, own) };
            self.choose(differs, &others, &shifted, bits)
        })
    }

    /// The quotient, rounded down, and the remainder.
    fn divide(&mut self, a: &[Bdd], range: &Interval, divisor: &Int) -> Built<(Word, Word)> {
        if let Some(count) = log2_exact(divisor).map(|count| count as usize) {
            let rest = (0..count).map(|place| bit(a, place)).chain([FALSE]).collect();
            return Ok((shifted_right(a, count), rest));
        }
        // Long division, of a dividend that whole multiples have made natural.
        let wholes = floor_div(&range.low.clone().unwrap_or_default(), divisor).min(Int::ZERO);
        let narrow = Interval::point(divisor.clone()).width().unwrap_or(0) as usize + 1;
        let wide = a.len() + narrow;
        let natural = self.add(a, &constant(&(&wholes * divisor), wide), true, wide)?;
        let (mut quotient, mut rest) = (vec![FALSE], vec![FALSE]);
        for next in natural.into_iter().rev() {
            rest.insert(0, next);
            let less = self.add(&rest, &constant(divisor, narrow), true, narrow)?;
            rest = self.choose(less[narrow - 1], &rest, &less, narrow)?;
            quotient.insert(0, self.not(less[narrow - 1])?);
        }
        Ok((self.add(&quotient, &constant(&wholes, wide), false, wide)?, rest))
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use bwbv_cfg::{BitOp, Evaluator, IntType, Valuation, Value};
    use bwbv_solver::{Budget, Cancel};
    use itertools::iproduct;

    use super::*;

    #[test]
    fn each_operator_has_the_evaluators_meaning() {
        let types = [IntType::signed(5), IntType::unsigned(4)];
        let [a, b] = [0, 1].map(|i| Term::scalar(["a", "b"][i], Role::State, types[i].range()));
        let mut terms = vec![&a.scale(-3) + &b.offset(7), a.times(&b), a.below(&b).ite(&a, &b)];
        terms
            .extend([1, 4, 7].into_iter().flat_map(|n| [a.div_by(&n.into()), a.mod_by(&n.into())]));
        terms.push(a.equals(&b).or(&a.negative().and(&b.is(3))).indicator());
        for (kind, ty) in iproduct!(BitKind::ALL.into_iter().filter(|kind| !kind.is_count()), types)
        {
            terms.push(Term::bitwise(
                BitOp::exact(kind, ty),
                &[a.clone(), b.clone()][..kind.arity()],
            ));
        }
        let budget = Budget::until(Instant::now() + Duration::from_secs(3600), Cancel::default());
        let system = System::new(Vec::new(), Vec::new(), Vec::new());
        let mut words = Words::new(&system, Diagrams::new(budget));
        for (term, x, y) in iproduct!(&terms, -16..16, 0..16) {
            let values = Valuation::from_iter([
                (a.clone(), Value::Int(x.into())),
                (b.clone(), Value::Int(y.into())),
            ]);
            let mut evaluator = Evaluator::new(&values);
            let word = words.word(term).ok().flatten().unwrap();
            let found = word.iter().map(|&(mut bdd)| {
                while bdd > TRUE {
                    let (level, low, high) = words.diagrams.node(bdd);
                    bdd = if evaluator.holds(&words.meaning(level)) { high } else { low };
                }
                bdd
            });
            let found: Word = found.collect();
            assert_eq!(found, constant(&evaluator.int(term), word.len()), "{term} at {x}, {y}");
        }
    }
}
