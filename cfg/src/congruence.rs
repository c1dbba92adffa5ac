//! Arithmetic progressions, after Granger, "Static analysis of arithmetical congruences" (1989).

use crate::{Int, floor_mod, gcd};

/// The integers `residue + k * modulus`: one integer, if the modulus is 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Congruence {
    pub residue: Int,
    pub modulus: Int,
}

impl Congruence {
    pub const ANY: Self = Self { residue: Int::ZERO, modulus: Int::ONE };

    pub fn new(residue: Int, modulus: Int) -> Self {
        let residue = if modulus.is_zero() { residue } else { floor_mod(&residue, &modulus) };
        Self { residue, modulus }
    }

    pub fn exactly(value: Int) -> Self {
        Self { residue: value, modulus: Int::ZERO }
    }

    pub fn join(&self, other: &Self) -> Self {
        let distance = &self.residue - &other.residue;
        Self::new(self.residue.clone(), gcd(&gcd(&self.modulus, &other.modulus), &distance))
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: &Int, other: &Self) -> Self {
        let modulus = gcd(&self.modulus, &(factor * &other.modulus));
        Self::new(&self.residue + factor * &other.residue, modulus)
    }

    /// What is left of the knowledge after adding any multiple of `modulus`.
    pub fn modulo(&self, modulus: &Int) -> Self {
        Self::new(self.residue.clone(), gcd(&self.modulus, modulus))
    }
}
