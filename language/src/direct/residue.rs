//! Exact arithmetic modulo a prime.

use std::ops::{Add, Mul, Neg, Sub};

/// 2⁶² − 57. It is 3 modulo 4, so −1 is no square, and a square root is a power.
const PRIME: u64 = (1 << 62) - 57;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Residue(u64);

impl Residue {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    /// One that follows from these numbers, and stands in no simple relation to them.
    pub fn random(keys: &[u64]) -> Self {
        Self(keys.iter().fold(0, |hash, key| fastrand::Rng::with_seed(hash ^ key).u64(..)) % PRIME)
    }

    pub fn key(self) -> u64 {
        self.0
    }

    /// Of the decimal number that was written, so that 3 × 0.1 is 0.3.
    pub fn of_decimal(value: f64) -> Option<Self> {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
        let size =
            Self(mantissa.replace('.', "").parse().ok()?) * Self(10).power(exponent.parse::<i64>().ok()? - places)?;
        Some(if value < 0.0 { -size } else { size })
    }

    /// `None` for a negative power of zero.
    pub fn power(self, exponent: i64) -> Option<Self> {
        if exponent < 0 && self == Self::ZERO {
            return None;
        }
        // Fermat: a^(p − 1) = 1.
        let exponent = exponent.rem_euclid(PRIME as i64 - 1);
        let step = |power: Self, bit: u32| if exponent >> bit & 1 == 1 { power * power * self } else { power * power };
        Some((0..i64::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, step))
    }

    pub fn reciprocal(self) -> Option<Self> {
        self.power(-1)
    }

    /// One of the two, for the half of all residues that have any.
    pub fn square_root(self) -> Option<Self> {
        self.power((PRIME as i64 + 1) / 4).filter(|root| *root * *root == self)
    }
}

impl Add for Residue {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % PRIME)
    }
}

impl Neg for Residue {
    type Output = Self;
    fn neg(self) -> Self {
        Self((PRIME - self.0) % PRIME)
    }
}

impl Sub for Residue {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Residue {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self((u128::from(self.0) * u128::from(other.0) % u128::from(PRIME)) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_reciprocals_and_roots_are_exact() {
        let of = |value: f64| Residue::of_decimal(value).unwrap();
        assert_eq!(of(3.0) * of(0.1), of(0.3));
        assert_eq!(of(-2.5e-200) * of(4e199), -Residue::ONE);
        let any = Residue::random(&[7]);
        assert_eq!(any * any.reciprocal().unwrap(), Residue::ONE);
        assert!([Some(any), Some(-any)].contains(&(any * any).square_root()) && (-any * any).square_root().is_none());
        assert_eq!([-1, 2].map(|exponent| Residue::ZERO.power(exponent)), [None, Some(Residue::ZERO)]);
    }
}
