//! The greatest eigenpairs of Lanczos's matrix in every lane at once. No step of this branches.

use gradbeam_kernel::Real;
use gradbeam_language::Function;

/// An eigenvalue is looked for down to this share of the trace.
const LEAST_SHARE: f64 = 1e-16;
/// These halvings of its logarithm give it to 2e-5, and these passes of inverse iteration to the last digit.
const HALVINGS: usize = 20;
const PASSES: usize = 3;

/// It is positive definite.
pub struct Tridiagonal<V> {
    pub diagonal: Vec<V>,
    /// The last of these is the size of what the basis lacks.
    pub beside: Vec<V>,
}

pub struct RitzPair<V> {
    pub value: V,
    pub vector: Vec<V>,
    /// The square of its residual in the whole problem.
    pub miss: V,
}

impl<V: Real> Tridiagonal<V> {
    /// The greatest first.
    pub fn greatest(&self, count: usize) -> Vec<RitzPair<V>> {
        let mut pairs = Vec::with_capacity(count);
        vectorized!(self.diagonal[0], {
            for [low, high] in self.bisect(count) {
                pairs.push(self.pair_near((low + high) * low.splat(0.5)));
            }
        });
        pairs
    }

    /// By the signs of the pivots of T − x. All eigenvalues are bisected together, so that their divisions overlap.
    #[inline(always)]
    fn bisect(&self, count: usize) -> Vec<[V; 2]> {
        let zero = self.diagonal[0].splat(0.0);
        let one = zero.splat(1.0);
        let mut trace = zero;
        for entry in &self.diagonal {
            trace = trace + *entry;
        }
        let mut brackets = vec![[trace * zero.splat(LEAST_SHARE), trace]; count];
        // x, the last pivot, and how many were positive.
        let mut trials = vec![[zero; 3]; count];
        for _ in 0..HALVINGS {
            for (trial, [low, high]) in trials.iter_mut().zip(&brackets) {
                *trial = [(*low * *high).apply(Function::Sqrt), one, zero];
            }
            let mut coupling = zero;
            for (diagonal, beside) in self.diagonal.iter().zip(&self.beside) {
                for [x, pivot, above] in &mut trials {
                    *pivot = *diagonal - *x - coupling / *pivot;
                    *above = *above + pivot.if_positive(one, zero);
                }
                coupling = *beside * *beside;
            }
            for (rank, ([low, high], [x, _, above])) in brackets.iter_mut().zip(&trials).enumerate() {
                let is_above = *above - zero.splat(rank as f64);
                [*low, *high] = [is_above.if_positive(*x, *low), is_above.if_positive(*high, *x)];
            }
        }
        brackets
    }

    #[inline(always)]
    fn pair_near(&self, x: V) -> RitzPair<V> {
        let (zero, one, size) = (x.splat(0.0), x.splat(1.0), self.diagonal.len());
        let mut per_pivot = vec![one / (self.diagonal[0] - x); size];
        for k in 1..size {
            let beside = self.beside[k - 1];
            per_pivot[k] = one / (self.diagonal[k] - x).minus(beside * beside, per_pivot[k - 1]);
        }
        // No eigenvector lacks a first entry.
        let mut vector = vec![zero; size];
        vector[0] = one;
        for _ in 0..PASSES {
            for k in 1..size {
                vector[k] = vector[k].minus(self.beside[k - 1] * per_pivot[k - 1], vector[k - 1]);
            }
            let [mut next, mut square] = [zero; 2];
            for k in (0..size).rev() {
                next = vector[k].minus(self.beside[k], next) * per_pivot[k];
                square = square.plus(next, next);
                vector[k] = next;
            }
            let per_size = one / square.apply(Function::Sqrt);
            for entry in &mut vector {
                *entry = *entry * per_size;
            }
        }
        self.with_quotient(vector)
    }

    /// Rayleigh's, of a unit vector.
    #[inline(always)]
    fn with_quotient(&self, vector: Vec<V>) -> RitzPair<V> {
        let (zero, size) = (vector[0].splat(0.0), vector.len());
        let mut product = vec![zero; size + 1];
        for k in 0..size {
            product[k] = product[k].plus(self.diagonal[k], vector[k]);
            product[k + 1] = self.beside[k] * vector[k];
            if k > 0 {
                product[k - 1] = product[k - 1].plus(self.beside[k - 1], vector[k]);
            }
        }
        let mut value = zero;
        for k in 0..size {
            value = value.plus(vector[k], product[k]);
        }
        let mut miss = product[size] * product[size];
        for k in 0..size {
            let residual = product[k].minus(value, vector[k]);
            miss = miss.plus(residual, residual);
        }
        RitzPair { value, vector, miss }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;
    use std::f64::consts::PI;

    #[test]
    fn the_matrix_of_second_differences_has_its_known_eigenvalues() {
        let mut beside = vec![1.0; 9];
        beside[8] = 0.0;
        for (pair, k) in (Tridiagonal { diagonal: vec![2.0; 9], beside }).greatest(3).iter().zip([1.0, 2.0, 3.0]) {
            assert_near(pair.value, 2.0 + 2.0 * (k * PI / 10.0).cos(), 1e-14);
            // Each pass shrinks a neighbour's share by the shift's error over the gap, 2e-5 · 3.9/0.28.
            assert!(pair.miss.sqrt() < 3e-4_f64.powi(3) * 0.28);
        }
    }
}
