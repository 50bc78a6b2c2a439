//! Estimates of all finite roots of a reduced problem, from the eigenvalues of a dense matrix.
//!
//! With damping those are μ = σ/(s − σ), of the first-order form. Without it they are a = σ²/(σ² − s²), of
//! (K + σ²M)⁻¹σ²M. In both, the roots within the shift σ keep their digits.

use super::francis;
use super::reduced::{NOISE, Reduced};
use super::spectrum::{Root, root_of};
use faer::Mat;
use faer::linalg::solvers::Solve;
use gradbeam_kernel::Lanes;

/// A shift serves the roots within this factor of it, if there are others for the rest.
const BAND: f64 = 30.0;
const MOST_BANDS: usize = 4;

/// A root in the upper half-plane.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub root: Root,
    /// The round-off of its real part.
    pub noise: f64,
    /// Its place among the `blocks`.
    pub block: usize,
}

pub struct Estimates {
    /// Sets of unknowns that have no tie with each other.
    pub blocks: Vec<Vec<usize>>,
    pub roots: Vec<Estimate>,
}

/// The eigenvalue problem of a block.
struct Form<'f> {
    reduced: &'f Reduced,
    unknowns: &'f [usize],
    block: usize,
    is_damped: bool,
    sigma: f64,
}

impl Estimates {
    /// For each lane that has a problem. With `is_sharp`, even the highest roots have the signs of their real parts.
    pub fn of<V: Lanes>(zero: V, all: &[Option<Reduced>], in_blocks: bool, is_sharp: bool) -> Vec<Option<Self>> {
        let blocks = |reduced: &Reduced| if in_blocks { reduced.blocks() } else { vec![(0..reduced.size()).collect()] };
        let empty = |reduced: &Reduced| Self { blocks: blocks(reduced), roots: Vec::new() };
        let mut lanes: Vec<Option<Self>> = all.iter().map(|reduced| reduced.as_ref().map(empty)).collect();
        for block in 0..lanes.iter().flatten().map(|own| own.blocks.len()).max().unwrap_or(0) {
            let form =
                |lane: usize| Some(Form::new(all[lane].as_ref()?, lanes[lane].as_ref()?.blocks.get(block)?, block));
            let found = roots_in_bands(zero, (0..all.len()).map(form).collect(), if is_sharp { MOST_BANDS } else { 1 });
            for (own, roots) in lanes.iter_mut().zip(found) {
                match own.as_mut().zip(roots) {
                    Some((own, roots)) => own.roots.extend(roots.into_iter().filter(|own| own.root.im >= 0.0)),
                    None => *own = None,
                }
            }
        }
        lanes
    }
}

/// With damping, greater shifts take over the greater roots while the sign of one of those is lost in its noise. A lane
/// where that fails has `None`.
fn roots_in_bands<V: Lanes>(zero: V, mut forms: Vec<Option<Form>>, bands: usize) -> Vec<Option<Vec<Estimate>>> {
    let mut all = vec![Some(Vec::new()); forms.len()];
    for band in 1..=bands {
        let matrices: Vec<_> = forms.iter().map(|form| form.as_ref()?.matrix()).collect();
        for ((open, known), values) in forms.iter_mut().zip(&mut all).zip(francis::eigenvalues(zero, &matrices)) {
            let Some(form) = open.take() else { continue };
            let Some((roots, values)) = known.as_mut().zip(values) else {
                *known = None;
                continue;
            };
            roots.extend(form.roots(values).into_iter().skip(roots.len()));
            let served = roots.partition_point(|estimate| estimate.root.norm() < BAND * form.sigma);
            if band < bands && form.is_damped && roots[served..].iter().any(|own| own.root.re.abs() <= own.noise) {
                roots.truncate(served);
                *open = Some(Form { sigma: BAND * BAND * form.sigma, ..form });
            }
        }
        if forms.iter().all(Option::is_none) {
            break;
        }
    }
    all
}

impl<'f> Form<'f> {
    fn new(reduced: &'f Reduced, unknowns: &'f [usize], block: usize) -> Self {
        let is_damped = unknowns.iter().any(|i| unknowns.iter().any(|j| reduced.entry(*i, *j)[1] != 0.0));
        Self { reduced, unknowns, block, is_damped, sigma: reduced.shift.sqrt() }
    }

    /// `None` unless it is finite.
    fn matrix(&self) -> Option<Mat<f64>> {
        let (size, sigma, square) = (self.unknowns.len(), self.sigma, self.sigma * self.sigma);
        let sum = |weights: [f64; 3]| {
            Mat::from_fn(size, size, |i, j| self.reduced.sum(weights, self.unknowns[i], self.unknowns[j]))
        };
        let factors = sum([1.0, sigma, square]).partial_piv_lu();
        let inertial = factors.solve(sum([0.0, 0.0, square]));
        if !self.is_damped {
            return Some(inertial).filter(Mat::is_all_finite);
        }
        let viscous = factors.solve(sum([0.0, sigma, 2.0 * square]));
        let first_order = Mat::from_fn(2 * size, 2 * size, |i, j| match (i < size, j < size) {
            (true, true) => -viscous[(i, j)],
            (true, false) => -inertial[(i, j - size)],
            (false, _) => f64::from(i == j + size),
        });
        Some(first_order).filter(Mat::is_all_finite)
    }

    /// The finite roots that the eigenvalues of its matrix stand for, the least first.
    fn roots(&self, eigenvalues: Vec<Root>) -> Vec<Estimate> {
        let (sigma, square) = (self.sigma, self.sigma * self.sigma);
        let root = |value: Root| match self.is_damped {
            true => (value.norm_sqr() > NOISE).then(|| sigma / value + sigma),
            false => (value.l1_norm() > NOISE).then(|| root_of(square - square / value)),
        };
        let estimate = |root: Root| {
            let noise = NOISE * root.norm_sqr().sqrt() * (root.norm_sqr() / square).max(1.0);
            Estimate { root, noise, block: self.block }
        };
        let is_finite = |root: &Root| root.norm_sqr() <= self.reduced.greatest_square;
        let mut all: Vec<_> = eigenvalues.into_iter().filter_map(root).filter(is_finite).map(estimate).collect();
        // A rigid motion has a root at zero, or two if no damping reaches it. It is one mode all the same.
        let zeros = all.extract_if(.., |estimate| estimate.root.norm_sqr() <= self.reduced.least_square).count();
        if zeros > 0 {
            let modes = self.reduced.rigid_motions(self.unknowns).clamp(zeros.div_ceil(2), zeros);
            all.extend(std::iter::repeat_n(estimate(Root::ZERO), modes));
        }
        all.sort_by(|a, b| a.root.norm_sqr().total_cmp(&b.root.norm_sqr()));
        all
    }
}
