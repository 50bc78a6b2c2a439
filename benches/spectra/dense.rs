//! All roots of K + sC + s²M, from the eigenvalues of dense matrices.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, EvdParams, evd_real, evd_scratch};
use faer::linalg::solvers::Solve;
use faer::{Mat, Par, Spec, c64};

/// A shift keeps the digits of the roots within this factor of it. So there is one for each band, up to so many.
const BAND: f64 = 10.0;
const FIRST_SHIFT: f64 = 3.0;
const BANDS: i32 = 5;
/// Each band is solved again with a shift this many times as great. A root is off by at most the second number times the
/// difference, and by the third times its size.
const OTHER_SHIFT: f64 = 1.7;
const SAFETY: f64 = 20.0;
const LEAST_ERROR: f64 = 1e-12;
/// A higher mode whose decay is below this share of its frequency counts as undamped.
const UNDAMPED: f64 = 1e-11;

#[derive(Debug, Clone, Copy)]
pub struct Root {
    pub value: c64,
    /// Of its real part.
    pub error: f64,
}

impl Root {
    pub fn is_undamped(&self) -> bool {
        self.value.re.abs() < self.error + UNDAMPED * self.value.im.abs()
    }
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
    eigenvalues(&Mat::from_fn(2 * size, 2 * size, entry)).into_iter().map(|mu| shift + shift / mu).collect()
}

/// By faer's plain QR iteration. Its blocked one can run for minutes where roots crowd.
fn eigenvalues(matrix: &Mat<f64>) -> Vec<c64> {
    let mut params: Spec<EvdParams, f64> = Spec::default();
    params.schur.blocking_threshold = usize::MAX;
    let size = matrix.nrows();
    let mut room =
        MemBuffer::new(evd_scratch(size, ComputeEigenvectors::No, ComputeEigenvectors::No, Par::Seq, params));
    let [mut re, mut im] = [Diag::zeros(size), Diag::zeros(size)];
    evd_real(matrix.as_ref(), re.as_mut(), im.as_mut(), None, None, Par::Seq, MemStack::new(&mut room), params)
        .expect("the matrix is finite");
    (0..size).map(|k| c64::new(re[k], im[k])).collect()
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
