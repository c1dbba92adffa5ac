//! The linear equations that a set of points satisfies (Karr, Acta Informatica 1976).

use bwbv_cfg::{Int, Linear, Term, gcd};

#[derive(Clone, Debug)]
pub struct AffineHull {
    /// Each row has a coefficient for each dimension, then a constant, and sums to zero.
    rows: Vec<Vec<Int>>,
}

impl AffineHull {
    pub fn of(point: &[Int]) -> Self {
        let rows = point.iter().enumerate().map(|(index, value)| {
            (0..point.len()).map(|other| Int::from(other == index)).chain([-value]).collect()
        });
        Self { rows: rows.collect() }
    }

    /// Returns whether the point was new.
    pub fn absorb(&mut self, point: &[Int]) -> bool {
        let error = |row: &[Int]| {
            row.iter().zip(point.iter().chain([&Int::ONE])).map(|(c, x)| c * x).sum::<Int>()
        };
        // Each row keeps one dimension to itself, so the rows stay short.
        let Some(last) = self.rows.iter().rposition(|row| !error(row).is_zero()) else {
            return false;
        };
        let pivot = self.rows.remove(last);
        let pivot_error = error(&pivot);
        for row in &mut self.rows {
            let own_error = error(row);
            row.iter_mut().zip(&pivot).for_each(|(c, p)| *c = &*c * &pivot_error - p * &own_error);
            let divisor = row.iter().fold(Int::ZERO, |divisor, c| gcd(&divisor, c));
            row.iter_mut().for_each(|c| *c /= &divisor);
        }
        true
    }

    pub fn equations<'a>(&'a self, dimensions: &'a [Term]) -> impl Iterator<Item = Term> {
        self.rows.iter().map(|row| {
            let multiples = dimensions.iter().cloned().zip(row.iter().cloned());
            Linear::combine(row[dimensions.len()].clone(), multiples).into_term().is_zero()
        })
    }
}
