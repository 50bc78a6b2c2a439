//! Gaussian elimination with partial pivoting, for the small complex matrices of inverse iteration.

use super::spectrum::Root;

pub struct ComplexLu {
    size: usize,
    /// L and U, by rows. The diagonal holds one over each pivot.
    entries: Vec<Root>,
    /// The row that each was exchanged with.
    exchanges: Vec<usize>,
}

impl ComplexLu {
    /// A pivot that is zero becomes `least`, since inverse iteration wants a singular matrix.
    pub fn new(size: usize, mut entries: Vec<Root>, least: f64) -> Self {
        let mut exchanges = Vec::with_capacity(size);
        for p in 0..size {
            let height = |row: &usize| entries[row * size + p].l1_norm();
            let best = (p..size).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(p);
            exchanges.push(best);
            (0..size).for_each(|column| entries.swap(p * size + column, best * size + column));

            let (pivot_row, below) = entries[p * size..].split_at_mut(size);
            pivot_row[p] = if pivot_row[p] == Root::ZERO { least.into() } else { pivot_row[p] }.inv();
            for row in below.chunks_exact_mut(size) {
                row[p] *= pivot_row[p];
                let factor = row[p];
                row[p + 1..].iter_mut().zip(&pivot_row[p + 1..]).for_each(|(entry, above)| *entry -= factor * above);
            }
        }
        Self { size, entries, exchanges }
    }

    fn rows(&self) -> impl DoubleEndedIterator<Item = (usize, &[Root])> {
        self.entries.chunks_exact(self.size).enumerate()
    }

    /// Makes x A⁻¹x.
    pub fn solve(&self, x: &mut [Root]) {
        self.exchanges.iter().enumerate().for_each(|(row, other)| x.swap(row, *other));
        for (i, row) in self.rows() {
            let known = inner(&row[..i], x);
            x[i] -= known;
        }
        for (i, row) in self.rows().rev() {
            x[i] = (x[i] - inner(&row[i + 1..], &x[i + 1..])) * row[i];
        }
    }

    /// Makes x A⁻ᵀx.
    pub fn solve_transposed(&self, x: &mut [Root]) {
        for (i, row) in self.rows() {
            x[i] *= row[i];
            let own = x[i];
            x[i + 1..].iter_mut().zip(&row[i + 1..]).for_each(|(x, entry)| *x -= own * entry);
        }
        for (i, row) in self.rows().rev() {
            let own = x[i];
            x.iter_mut().zip(&row[..i]).for_each(|(x, entry)| *x -= own * entry);
        }
        self.exchanges.iter().enumerate().rev().for_each(|(row, other)| x.swap(row, *other));
    }
}

/// aᵀb, with no conjugate.
pub fn inner(a: &[Root], b: &[Root]) -> Root {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_and_its_transpose_are_solved() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = |count| (0..count).map(|_| Root::new(random.f64(), random.f64() - 0.5)).collect::<Vec<_>>();
        let (mut matrix, known) = (draw(25), draw(5));
        matrix[0] = Root::ZERO;
        let lu = ComplexLu::new(5, matrix.clone(), 0.0);
        let mut right: Vec<Root> = matrix.chunks(5).map(|row| inner(row, &known)).collect();
        let mut left: Vec<Root> = (0..5).map(|j| (0..5).map(|i| matrix[5 * i + j] * known[i]).sum()).collect();
        lu.solve(&mut right);
        lu.solve_transposed(&mut left);
        assert!((0..5).all(|k| (right[k] - known[k]).norm() + (left[k] - known[k]).norm() < 1e-13));
    }
}
