//! All roots of K + sC + s²M, from the eigenvalues of dense matrices.

use faer::linalg::solvers::Solve;
use faer::{Mat, c64};

/// A shift keeps the digits of the roots within this factor of it. So there is one for each band, up to so many.
const BAND: f64 = 10.0;
const FIRST_SHIFT: f64 = 3.0;
const BANDS: i32 = 5;
/// Each band is solved again with a shift this many times as great. A root is off by at most the second number times the
/// difference, and by the third times its size.
const OTHER_SHIFT: f64 = 1.7;
const SAFETY: f64 = 20.0;
const LEAST_ERROR: f64 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub struct Root {
    pub value: c64,
    /// Of its real part.
    pub error: f64,
}

/// With s = σ + σ/μ, the pencil becomes μ²P(σ) + μσP′(σ) + σ²M, and that a matrix of twice the size.
fn shifted_roots([stiffness, damping, mass]: &[Mat<f64>; 3], shift: f64) -> Vec<c64> {
    let size = mass.nrows();
    let diagonal = |i: usize| stiffness[(i, i)].abs() + shift * (damping[(i, i)].abs() + shift * mass[(i, i)]);
    let scaled = |[k, c, m]: [f64; 3]| {
        Mat::from_fn(size, size, |i, j| {
            let entry = k * stiffness[(i, j)] + shift * (c * damping[(i, j)] + shift * m * mass[(i, j)]);
            entry / (diagonal(i) * diagonal(j)).sqrt()
        })
    };
    let factors = scaled([1.0; 3]).partial_piv_lu();
    let upper = [factors.solve(scaled([0.0, 1.0, 2.0])), factors.solve(scaled([0.0, 0.0, 1.0]))];
    let entry = |i: usize, j: usize| if i < size { -upper[j / size][(i, j % size)] } else { f64::from(i == j + size) };
    let values = Mat::from_fn(2 * size, 2 * size, entry).eigenvalues().expect("the QR iteration converges");
    values.into_iter().map(|mu| shift + shift / mu).collect()
}

pub fn all_roots(pencil: &[Mat<f64>; 3]) -> Vec<Root> {
    let mut roots = Vec::new();
    for band in 0..BANDS {
        let shift = FIRST_SHIFT * BAND.powi(2 * band);
        let sizes = if band == 0 { 0.0 } else { shift / BAND }..shift * BAND;
        let again = shifted_roots(pencil, OTHER_SHIFT * shift);
        for value in shifted_roots(pencil, shift).into_iter().filter(|value| sizes.contains(&value.norm())) {
            let distance = |other: &&c64| (*other - value).norm();
            let same = again.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&value);
            roots.push(Root {
                value,
                error: SAFETY * (same.re - value.re).abs() + LEAST_ERROR * value.norm().max(shift),
            });
        }
    }
    roots
}
