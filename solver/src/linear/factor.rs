//! The elimination of an element's six right and mean unknowns, unrolled.

use crate::assembly::Matrix;
use crate::mesh::LEFT;
use gradbeam_kernel::Real;

/// Repeats a body with a constant, so that the triangular loops inside it have fixed lengths.
macro_rules! unrolled {
    ($name:ident in $($value:literal)*, $body:expr) => {
        $({
            const $name: usize = $value;
            $body;
        })*
    };
}
pub(super) use unrolled;

/// What is right of a node, condensed on that node's four unknowns and its u and w.
pub type Front<V> = [[V; 6]; 6];

#[derive(Clone)]
pub struct Factor<V> {
    columns: [[V; 12]; LEFT],
    /// Empty if the tangent is symmetric.
    rows: Vec<[V; 12]>,
    /// One over each pivot.
    pub inverses: [V; LEFT],
    /// The eliminated residual over the pivots.
    pub reduced: [V; LEFT],
}

impl<V: Real> Factor<V> {
    pub fn new(zero: V, symmetric: bool) -> Self {
        Self {
            columns: [[zero; 12]; LEFT],
            rows: vec![[zero; 12]; if symmetric { 0 } else { LEFT }],
            inverses: [zero; LEFT],
            reduced: [zero; LEFT],
        }
    }

    /// Finishes column J, and row J if it differs, from the pivots before it. Past the pivots, that is the new front.
    #[inline(always)]
    fn finish<const J: usize, const SIZE: usize, const SYMMETRIC: bool>(
        &mut self,
        matrix: &Matrix<V>,
        front: &mut Front<V>,
    ) {
        if J >= SIZE {
            return;
        }
        let mut column = [matrix[J][J]; SIZE];
        let mut row = column;
        for i in J..SIZE {
            column[i] = matrix[i][J];
            row[i] = matrix[J][i];
        }
        for p in 0..J.min(LEFT) {
            let before = self.columns[p][J] * self.inverses[p];
            let above = if SYMMETRIC { before } else { self.rows[p][J] * self.inverses[p] };
            for i in J..SIZE {
                column[i] = column[i].minus(self.columns[p][i], above);
                if !SYMMETRIC {
                    row[i] = row[i].minus(self.rows[p][i], before);
                }
            }
        }
        for i in J..SIZE {
            if J >= LEFT {
                front[J - LEFT][i - LEFT] = if SYMMETRIC { column[i] } else { row[i] };
                front[i - LEFT][J - LEFT] = column[i];
            } else if i == J {
                self.inverses[J] = column[J].splat(1.0) / column[J];
            } else {
                self.columns[J][i] = column[i];
                if !SYMMETRIC {
                    self.rows[J][i] = row[i];
                }
            }
        }
    }

    /// Factorises a matrix of `SIZE` unknowns, and leaves its Schur complement in `front`.
    #[inline(always)]
    pub fn eliminate<const SIZE: usize, const SYMMETRIC: bool>(&mut self, matrix: &Matrix<V>, front: &mut Front<V>) {
        unrolled!(J in 0 1 2 3 4 5 6 7 8 9 10 11, self.finish::<J, SIZE, SYMMETRIC>(matrix, front));
    }

    /// Forward substitution. The front's part of the residual is left in place.
    #[inline(always)]
    pub fn reduce<const SIZE: usize>(&mut self, residual: &mut [V; 12]) {
        unrolled!(P in 0 1 2 3 4 5, {
            let reduced = residual[P] * self.inverses[P];
            self.reduced[P] = reduced;
            for i in P + 1..SIZE {
                residual[i] = residual[i].minus(self.columns[P][i], reduced);
            }
        });
    }

    /// Back-substitution: the step of the eliminated unknowns, from that of the front's.
    #[inline(always)]
    pub fn substitute<const SIZE: usize>(&self, step: &mut [V; 12]) {
        let rows = self.rows.first_chunk().unwrap_or(&self.columns);
        unrolled!(P in 5 4 3 2 1 0, {
            let mut sum = rows[P][SIZE - 1] * step[SIZE - 1];
            for i in (P + 1..SIZE - 1).rev() {
                sum = sum.plus(rows[P][i], step[i]);
            }
            step[P] = (-self.reduced[P]).minus(sum, self.inverses[P]);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    /// With the front's step known, elimination must give the rest of it, and the front's own equations must hold.
    fn recovers_a_known_step<const SYMMETRIC: bool>() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Matrix<f64> = from_fn(|_| from_fn(|_| random.f64() - 0.5));
        let entry = |i: usize, j: usize| if SYMMETRIC { noise[i.max(j)][i.min(j)] } else { noise[i][j] };
        let matrix: Matrix<f64> = from_fn(|i| from_fn(|j| entry(i, j) + 4.0 * f64::from(i == j)));
        let known: [f64; 12] = from_fn(|_| random.f64());
        let mut residual: [f64; 12] = from_fn(|i| -(0..12).map(|j| matrix[i][j] * known[j]).sum::<f64>());

        let mut factor = Factor::new(0.0, SYMMETRIC);
        let mut front = [[0.0; 6]; 6];
        factor.eliminate::<12, SYMMETRIC>(&matrix, &mut front);
        factor.reduce::<12>(&mut residual);
        let mut step = known;
        step[..LEFT].fill(0.0);
        factor.substitute::<12>(&mut step);

        for i in 0..6 {
            assert!((step[i] - known[i]).abs() < 1e-14);
            let force: f64 = (0..6).map(|j| front[i][j] * known[LEFT + j]).sum();
            assert!((force + residual[LEFT + i]).abs() < 1e-14);
        }
    }

    #[test]
    fn symmetric_and_unsymmetric_matrices_are_solved() {
        recovers_a_known_step::<true>();
        recovers_a_known_step::<false>();
    }
}
