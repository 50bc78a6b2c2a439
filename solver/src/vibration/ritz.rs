//! The roots of a small, dense problem (μ² + μB + A) y = 0, where μ = 1/(s − σ), by faer's eigensolvers.
//!
//! With Q = K + σC + σ²M, A is Q⁻¹M and B is Q⁻¹(C + 2σM). In that form the lowest modes keep their digits.

use super::spectrum::{Root, root_of, without_noise};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

/// A mode creeps if its other root is this many times as fast.
const FAR_OVERDAMPED: f64 = 2.0;
/// And if its frequency is below this share of its decay.
const NEARLY_REAL: f64 = 0.05;

/// It satisfies (A + `of_damping`·B + `of_identity`) y = 0.
#[derive(Debug, Clone)]
pub struct Ritz {
    pub root: Root,
    /// y, a unit.
    pub vector: Vec<Root>,
    pub of_damping: Root,
    pub of_identity: Root,
    /// |a|, where 1/a is Rayleigh's quotient of Q and M. It is the greater the lower the mode is.
    pub weight: f64,
    /// What modes are put in order by: about ω² without damping.
    pub square: f64,
    /// Whether it is far past critical damping, so that it has no frequency however its root may yet change.
    pub creeps: bool,
}

fn unit(vector: impl Iterator<Item = Root>) -> Vec<Root> {
    let vector: Vec<Root> = vector.collect();
    let size = vector.iter().map(Root::norm_sqr).sum::<f64>().sqrt();
    vector.into_iter().map(|entry| entry / size).collect()
}

/// Without damping a = 1/(σ² − s²) is an eigenvalue of A.
fn of_eigenvalue(value: Root, vector: Vec<Root>, shift: f64) -> Ritz {
    let square = value.inv() - shift;
    let root = without_noise(root_of(-square));
    Ritz {
        root,
        vector,
        of_damping: Root::ZERO,
        of_identity: -value,
        weight: value.norm(),
        square: square.re,
        creeps: false,
    }
}

/// `shift` is σ².
pub fn symmetric(inertial: &Mat<f64>, shift: f64) -> Option<Vec<Ritz>> {
    let eigen = inertial.self_adjoint_eigen(Side::Lower).ok()?;
    let vector = |k: usize| eigen.U().col(k).iter().map(Root::from).collect();
    Some((0..inertial.nrows()).map(|k| of_eigenvalue(eigen.S()[k].into(), vector(k), shift)).collect())
}

pub fn undamped(inertial: &Mat<f64>, shift: f64) -> Option<Vec<Ritz>> {
    // faer's tests for zero expect entries of about one.
    let eigen = (inertial * shift).eigen().ok()?;
    let of_column = |k: usize| of_eigenvalue(eigen.S()[k] / shift, unit(eigen.U().col(k).iter().copied()), shift);
    Some((0..inertial.nrows()).map(of_column).collect())
}

/// y*Xy
fn quotient(matrix: &Mat<f64>, y: &[Root]) -> Root {
    let column = |j: usize| y.iter().zip(matrix.col_as_slice(j)).map(|(y, entry)| y.conj() * entry).sum::<Root>();
    (0..y.len()).map(|j| column(j) * y[j]).sum()
}

/// One root of each mode, from the first-order form in σμ·y and y.
pub fn damped(inertial: &Mat<f64>, viscous: &Mat<f64>, shift: f64) -> Option<Vec<Ritz>> {
    let (size, sigma) = (inertial.nrows(), shift.sqrt());
    let companion = Mat::from_fn(2 * size, 2 * size, |i, j| match (i < size, j < size) {
        (true, true) => -sigma * viscous[(i, j)],
        (true, false) => -shift * inertial[(i, j - size)],
        (false, _) => f64::from(i == j + size),
    });
    let eigen = companion.eigen().ok()?;
    // y*Ay would rank a stiff mode low if a follower load gave it a share of a low one.
    let stiffness = inertial.partial_piv_lu().inverse();
    let of_column = |k: usize| {
        let mu = eigen.S()[k] / sigma;
        let (step, root) = (mu.inv(), mu.inv() + sigma);
        if root.im < 0.0 {
            return None;
        }
        let vector = unit(eigen.U().col(k).iter().skip(size).copied());
        let a = quotient(&stiffness, &vector).inv();
        // The mode's own quadratic is a t² + b t + 1 in t = s − σ, so its other root is this.
        let other = (a * step).inv() + sigma;
        if root.im == 0.0 && root.re < other.re.min(0.0) {
            return None;
        }
        let square = if root.im > root.re.abs() { root.im * root.im } else { (root * other).re };
        let creeps = root.im < -NEARLY_REAL * root.re && other.re < FAR_OVERDAMPED * root.re;
        let root = if creeps { root.re.into() } else { without_noise(root) };
        Some(Ritz { root, vector, of_damping: mu, of_identity: mu * mu, weight: a.norm(), square, creeps })
    };
    Some((0..2 * size).filter_map(of_column).collect())
}
