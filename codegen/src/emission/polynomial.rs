//! Polynomials in the element's coordinate ξ ∈ [−1, 1], with coefficients on a tape.

use super::tape::{Slot, Sum};

/// `(h/2)^half × Π factors × Σ coefficients[n]·ξⁿ`. What is uniform along the element stays outside the sum.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Polynomial {
    pub half: i32,
    pub factors: Vec<Slot>,
    pub coefficients: Vec<Sum>,
}

impl Polynomial {
    pub fn new(half: i32, mut coefficients: Vec<Sum>) -> Self {
        while coefficients.last().is_some_and(Sum::is_zero) {
            coefficients.pop();
        }
        Self { half, factors: Vec::new(), coefficients }
    }

    pub fn scalar(value: Sum) -> Self {
        Self::new(0, vec![value])
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// Takes on the outer factors of `a × b`.
    pub fn scaled_as(mut self, a: &Self, b: &Self) -> Self {
        self.half += a.half + b.half;
        self.factors = [&a.factors[..], &b.factors].concat();
        self.factors.sort_unstable();
        self
    }
}
