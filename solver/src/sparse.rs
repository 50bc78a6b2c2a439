//! faer's sparse LU, with partial pivoting. The symbolic factorisation is made once for a frame.
//!
//! The unknowns are the slopes, the nodes' displacements, and for each element the two forces that keep its change of
//! displacement equal to h times its mean slope. Putting the differences in instead would square h into the round-off.

use crate::frame::{DISPLACEMENT, Frame, LEFT, MEAN};
use crate::loading::Extent;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{Argsort, Pair, SparseColMat, SymbolicSparseColMat};
use gradbeam_kernel::Work;

/// An element's equations: twelve local ones, two for its right end's displacement, and two constraints. `None` is held.
type Equations = [Option<usize>; 16];
const RIGHT_DISPLACEMENT: usize = 12;
const CONSTRAINT: usize = 14;

pub struct Sparse {
    equations: Vec<Equations>,
    width: usize,
    pattern: SymbolicSparseColMat<usize>,
    order: Argsort<usize>,
    symbolic: SymbolicLu<usize>,
    /// Each equation is scaled so that its diagonal is about one, whatever the units.
    scales: Vec<f64>,
    lu: Option<Lu<usize, f64>>,
}

/// The places of an element's entries: its tangent, then its constraints and their transposes.
fn entries(width: usize) -> impl Iterator<Item = (usize, usize)> {
    let links = (0..2)
        .flat_map(|field| [MEAN, DISPLACEMENT, RIGHT_DISPLACEMENT].map(|other| (CONSTRAINT + field, other + field)));
    (0..width).flat_map(move |i| (0..width).map(move |j| (i, j))).chain(links.flat_map(|(i, j)| [(i, j), (j, i)]))
}

impl Sparse {
    pub fn new(frame: &Frame) -> Option<Self> {
        let (mut equations, mut count) = (Vec::<Equations>::new(), 0);
        for element in &frame.elements {
            let before = equations.last().copied().unwrap_or_default();
            equations.push(std::array::from_fn(|k| {
                let held = match k {
                    MEAN..LEFT | CONSTRAINT.. => None,
                    RIGHT_DISPLACEMENT..CONSTRAINT => element.held[k - RIGHT_DISPLACEMENT + MEAN],
                    _ => element.held[k],
                };
                match k {
                    LEFT..DISPLACEMENT if !element.private[k - LEFT] => before[k - LEFT],
                    DISPLACEMENT..RIGHT_DISPLACEMENT if !element.private[k - LEFT] => before[k + 2],
                    _ => held.is_none().then(|| {
                        count += 1;
                        count - 1
                    }),
                }
            }));
        }
        let width = if frame.coupled { 12 } else { DISPLACEMENT };
        let places = equations
            .iter()
            .flat_map(|own| entries(width).filter_map(|(i, j)| Some(Pair { row: own[i]?, col: own[j]? })));
        let (pattern, order) =
            SymbolicSparseColMat::try_new_from_indices(count, count, &places.collect::<Vec<_>>()).ok()?;
        let symbolic = SymbolicLu::try_new(pattern.as_ref()).ok()?;
        Some(Self { equations, width, pattern, order, symbolic, scales: vec![0.0; count], lu: None })
    }

    /// A matrix that cannot be factorised gives steps of NaN.
    pub fn factor(&mut self, locals: &[Work<f64>], extents: &[Extent<f64>]) {
        self.scale(locals, extents);
        let mut values = Vec::new();
        for ((own, local), extent) in self.equations.iter().zip(locals).zip(extents) {
            values.extend(entries(self.width).filter_map(|(i, j)| {
                let entry = match (i.max(j), i.min(j)) {
                    (..RIGHT_DISPLACEMENT, _) => local.tangent[i][j],
                    (_, MEAN..LEFT) => -2.0 * extent.half,
                    (_, DISPLACEMENT..RIGHT_DISPLACEMENT) => -1.0,
                    _ => 1.0,
                };
                Some(entry * self.scales[own[i]?] * self.scales[own[j]?])
            }));
        }
        let finite = values.iter().all(|value| value.is_finite());
        let matrix = SparseColMat::new_from_argsort(self.pattern.clone(), &self.order, &values).ok().filter(|_| finite);
        self.lu = matrix.and_then(|matrix| Lu::try_new_with_symbolic(self.symbolic.clone(), matrix.as_ref()).ok());
    }

    fn scale(&mut self, locals: &[Work<f64>], extents: &[Extent<f64>]) {
        let mut reach = 0.0;
        self.scales.fill(f64::MAX);
        for ((own, local), extent) in self.equations.iter().zip(locals).zip(extents) {
            // The two fields share a scale, because the beam may point any way.
            let scale = |k: usize| (local.tangent[k][k].abs() + local.tangent[k ^ 1][k ^ 1].abs()).sqrt().recip();
            (0..DISPLACEMENT)
                .filter_map(|k| Some((own[k]?, k)))
                .for_each(|(at, k)| self.scales[at] = self.scales[at].min(scale(k)));
            reach += extent.half * scale(MEAN) / locals.len() as f64;
        }
        // With this, pivoting takes a mean slope from its own equation and not from its constraint.
        reach *= 1e6;
        for own in &self.equations {
            (DISPLACEMENT..16)
                .filter_map(|k| Some((own[k]?, k)))
                .for_each(|(at, k)| self.scales[at] = if k < CONSTRAINT { reach } else { 1.0 / reach });
        }
    }

    /// The step that cancels these residuals, and moves nothing that is held.
    pub fn solve(&self, frame: &Frame, residuals: impl Iterator<Item = [f64; 12]>, step: &mut [f64]) {
        let Some(lu) = &self.lu else { return step.fill(f64::NAN) };
        let mut solution = faer::Col::<f64>::zeros(self.scales.len());
        for (own, residual) in self.equations.iter().zip(residuals) {
            own.iter()
                .zip(residual)
                .filter_map(|(at, force)| Some(((*at)?, force)))
                .for_each(|(at, force)| solution[at] -= force * self.scales[at]);
        }
        lu.solve_in_place(solution.as_mat_mut());
        let value = |at: Option<usize>| at.map_or(0.0, |at| solution[at] * self.scales[at]);
        (0..2).for_each(|field| step[field] = value(self.equations[0][DISPLACEMENT + field]));
        for (own, element) in self.equations.iter().zip(&frame.elements) {
            (0..DISPLACEMENT).for_each(|k| step[element.slot(k)] = value(own[k]));
        }
    }
}
