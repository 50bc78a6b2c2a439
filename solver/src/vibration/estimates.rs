//! Estimates of all finite roots of a reduced problem, from faer's eigenvalues.

use super::reduced::{NOISE, Reduced};
use super::spectrum::{Root, root_of};
use faer::Mat;
use faer::linalg::solvers::Solve;

/// A shift keeps the digits of the roots within this factor of it.
const BAND: f64 = 30.0;
const MOST_BANDS: usize = 4;

/// A root in the upper half-plane.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub root: Root,
    /// The round-off of its real part.
    pub noise: f64,
    /// The place of its block.
    pub block: usize,
}

/// Some unknowns of a reduced problem that have no tie with the others.
struct Block<'b> {
    reduced: &'b Reduced,
    unknowns: &'b [usize],
    index: usize,
}

/// With `is_sharp`, the highest roots have the signs of their real parts too.
pub fn estimates(reduced: &Reduced, blocks: &[Vec<usize>], is_sharp: bool) -> Option<Vec<Estimate>> {
    let mut all = Vec::new();
    for (index, unknowns) in blocks.iter().enumerate() {
        let block = Block { reduced, unknowns, index };
        let is_damped = unknowns.iter().any(|i| unknowns.iter().any(|j| reduced.entry(*i, *j)[1] != 0.0));
        all.extend(if is_damped { block.damped(if is_sharp { MOST_BANDS } else { 1 })? } else { block.undamped()? });
    }
    all.retain(|estimate| estimate.root.im >= 0.0);
    Some(all)
}

impl Block<'_> {
    fn sum(&self, weights: [f64; 3]) -> Mat<f64> {
        let size = self.unknowns.len();
        Mat::from_fn(size, size, |i, j| self.reduced.sum(weights, self.unknowns[i], self.unknowns[j]))
    }

    fn estimate(&self, root: Root, sigma: f64) -> Estimate {
        let noise = NOISE * root.norm_sqr().sqrt() * (root.norm_sqr() / (sigma * sigma)).max(1.0);
        Estimate { root, noise, block: self.index }
    }

    /// From the eigenvalues a = σ²/(σ² − s²) of (K + σ²M)⁻¹σ²M.
    fn undamped(&self) -> Option<Vec<Estimate>> {
        let shift = self.reduced.shift;
        let matrix = self.sum([1.0, 0.0, shift]).partial_piv_lu().solve(self.sum([0.0, 0.0, shift]));
        let finite = eigenvalues(matrix)?.into_iter().filter(|a| a.l1_norm() > NOISE);
        Some(finite.map(|a| self.estimate(root_of(shift - shift / a), shift.sqrt())).collect())
    }

    /// Greater shifts take over the greater roots, while the sign of one of those is lost in its noise.
    fn damped(&self, bands: usize) -> Option<Vec<Estimate>> {
        let mut sigma = self.reduced.shift.sqrt();
        let mut all = self.about(sigma)?;
        for _ in 1..bands {
            let kept = all.partition_point(|estimate| estimate.root.norm() < BAND * sigma);
            if all[kept..].iter().all(|estimate| estimate.root.re.abs() > estimate.noise) {
                break;
            }
            sigma *= BAND * BAND;
            all.truncate(kept);
            all.extend(self.about(sigma)?.into_iter().skip(kept));
        }
        Some(all)
    }

    /// From the eigenvalues μ = σ/(s − σ) of the first-order form. The least comes first.
    fn about(&self, sigma: f64) -> Option<Vec<Estimate>> {
        let (size, square) = (self.unknowns.len(), sigma * sigma);
        let factors = self.sum([1.0, sigma, square]).partial_piv_lu();
        let upper = [[0.0, sigma, 2.0 * square], [0.0, 0.0, square]].map(|weights| factors.solve(self.sum(weights)));
        let first_order = Mat::from_fn(2 * size, 2 * size, |i, j| match (i < size, j < size) {
            (true, true) => -upper[0][(i, j)],
            (true, false) => -upper[1][(i, j - size)],
            (false, _) => f64::from(i == j + size),
        });
        let finite = eigenvalues(first_order)?.into_iter().filter(|mu| mu.norm_sqr() > NOISE);
        let mut all: Vec<_> = finite.map(|mu| self.estimate(sigma / mu + sigma, sigma)).collect();
        all.sort_by(|a, b| a.root.norm_sqr().total_cmp(&b.root.norm_sqr()));
        Some(all)
    }
}

fn eigenvalues(matrix: Mat<f64>) -> Option<Vec<Root>> {
    matrix.is_all_finite().then(|| matrix.eigenvalues().ok())?
}
