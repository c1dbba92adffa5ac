//! Linear constraints over rational unknowns, with choices between groups of them.

use bwbv_cfg::Int;
use dashu_ratio::RBig;
use z3::SatResult;
use z3::ast::{Ast, Bool, Real};

use crate::numerals::to_integer;
use crate::{Exhausted, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    AtLeast,
}

/// The sum of the multiples is in the relation to `bound`.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub multiples: Vec<(Unknown, Int)>,
    pub relation: Relation,
    pub bound: Int,
}

#[derive(Debug, Default)]
pub struct LinearProgram {
    unknowns: usize,
    groups: Vec<Vec<Constraint>>,
}

/// The values of the unknowns, and which groups were made to hold.
pub struct Solution {
    values: Vec<RBig>,
    pub holding: Vec<bool>,
}

impl Solution {
    pub fn value(&self, unknown: Unknown) -> &RBig {
        &self.values[unknown.0]
    }
}

impl LinearProgram {
    pub fn unknown(&mut self) -> Unknown {
        self.unknowns += 1;
        Unknown(self.unknowns - 1)
    }

    /// Adds constraints that hold or not as one, and returns the group's number.
    pub fn group(&mut self, constraints: Vec<Constraint>) -> usize {
        self.groups.push(constraints);
        self.groups.len() - 1
    }
}

impl Solver {
    /// Tries each set of clauses in turn, and returns the first solution. A clause is a list of
    /// groups of which one must hold. Only the values of the first `wanted` unknowns are read.
    pub fn solve(
        &mut self,
        program: &LinearProgram,
        attempts: &[Vec<Vec<usize>>],
        wanted: usize,
    ) -> Result<Option<Solution>, Exhausted> {
        const WORK_PER_MULTIPLE: u64 = 6;
        let size = program
            .groups
            .iter()
            .flatten()
            .map(|constraint| constraint.multiples.len() as u64)
            .sum::<u64>();
        self.budget.spend(WORK_PER_MULTIPLE * size)?;
        let solver = self.rationals.take().unwrap_or_default();
        let unknowns: Vec<Real> =
            (0..program.unknowns).map(|index| Real::new_const(index as u32)).collect();
        let switches: Vec<Bool> = (0..program.groups.len())
            .map(|index| Bool::new_const(format!("group{index}")))
            .collect();
        solver.push();
        for (switch, group) in switches.iter().zip(&program.groups) {
            let constraints: Vec<Bool> =
                group.iter().map(|constraint| encode(constraint, &unknowns)).collect();
            solver.assert(switch.implies(Bool::and(&constraints)));
        }
        let mut solution = None;
        for clauses in attempts {
            solver.push();
            for clause in clauses {
                solver.assert(Bool::or(
                    &clause.iter().map(|group| &switches[*group]).collect::<Vec<_>>(),
                ));
            }
            match self.budget.run(&solver, &[], u64::MAX)? {
                SatResult::Unknown => {
                    self.undecided += 1;
                    return Ok(None);
                }
                SatResult::Unsat => solver.pop(1),
                SatResult::Sat => {
                    solution = solver.get_model().and_then(|model| {
                        let values = unknowns[..wanted]
                            .iter()
                            .map(|unknown| rational(&model.eval(unknown, true)?));
                        let holding =
                            switches.iter().map(|switch| model.eval(switch, true)?.as_bool());
                        Some(Solution {
                            values: values.collect::<Option<_>>()?,
                            holding: holding.collect::<Option<_>>()?,
                        })
                    });
                    solver.pop(1);
                    break;
                }
            }
        }
        solver.pop(1);
        self.rationals = Some(solver);
        Ok(solution)
    }
}

fn encode(constraint: &Constraint, unknowns: &[Real]) -> Bool {
    let number = |value: &Int| match i64::try_from(value) {
        Ok(small) if i32::try_from(small).is_ok() => Real::from_rational(small, 1),
        _ => to_integer(value).to_real().simplify(),
    };
    let products = constraint.multiples.iter().map(|(unknown, factor)| {
        if factor.is_one() {
            unknowns[unknown.0].clone()
        } else {
            Real::mul(&[number(factor), unknowns[unknown.0].clone()])
        }
    });
    let products: Vec<Real> = products.collect();
    let sum = if products.is_empty() { number(&Int::ZERO) } else { Real::add(&products) };
    match constraint.relation {
        Relation::Equal => sum.eq(number(&constraint.bound)),
        Relation::AtLeast => sum.ge(number(&constraint.bound)),
    }
}

/// Reads a numeral, which Z3 prints as `2.0`, `(/ 1.0 3.0)` or `(- (/ 1.0 3.0))`.
fn rational(numeral: &Real) -> Option<RBig> {
    if let Some((numerator, denominator)) = numeral.as_rational() {
        return Some(RBig::from_parts_signed(numerator.into(), denominator.into()));
    }
    let text = numeral.to_string();
    let mut parts = text
        .split(['(', ')', ' ', '\n'])
        .filter_map(|word| word.strip_suffix(".0")?.parse::<Int>().ok());
    let size = RBig::from_parts_signed(parts.next()?, parts.next().unwrap_or(Int::ONE));
    Some(if text.contains('-') { -size } else { size })
}
