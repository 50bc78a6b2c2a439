//! faer's sparse LU, with partial pivoting. The symbolic factorisation is made once for a mesh.
//!
//! The unknowns are the slopes, the nodes' displacements, and for each element the two forces that keep its change of
//! displacement equal to h times its mean slope. Putting the differences in instead would square h into the round-off.

use crate::assembly::Extent;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{Argsort, Pair, SparseColMat, SymbolicSparseColMat};
use gradbeam_kernel::Work;

/// An element's equations: twelve local ones, two for its right end's displacement, and two constraints. `None` is held.
type Equations = [Option<usize>; EQUATIONS];
const RIGHT_DISPLACEMENT: usize = 12;
const CONSTRAINT: usize = 14;
const EQUATIONS: usize = 16;
/// Constraints are scaled down by this, so that pivoting takes a mean slope from its own equation.
const CONSTRAINT_HANDICAP: f64 = 1e6;

pub struct SparseLu {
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
    let tangent = (0..width).flat_map(move |i| (0..width).map(move |j| (i, j)));
    let of_field = |field| [MEAN, DISPLACEMENT, RIGHT_DISPLACEMENT].map(|other| (CONSTRAINT + field, other + field));
    tangent.chain((0..2).flat_map(of_field).flat_map(|(i, j)| [(i, j), (j, i)]))
}

/// Each element's equations, and how many there are in all.
fn number_equations(mesh: &Mesh) -> (Vec<Equations>, usize) {
    let mut equations: Vec<Equations> = Vec::new();
    let mut count = 0;
    for element in &mesh.elements {
        let before = equations.last().copied().unwrap_or_default();
        let is_held = |k: usize| match k {
            MEAN..LEFT | CONSTRAINT.. => false,
            RIGHT_DISPLACEMENT..CONSTRAINT => element.held[k - RIGHT_DISPLACEMENT + MEAN].is_some(),
            _ => element.held[k].is_some(),
        };
        equations.push(std::array::from_fn(|k| match k {
            LEFT..DISPLACEMENT if !element.private[k - LEFT] => before[k - LEFT],
            DISPLACEMENT..RIGHT_DISPLACEMENT if !element.private[k - LEFT] => {
                before[k - DISPLACEMENT + RIGHT_DISPLACEMENT]
            }
            _ if is_held(k) => None,
            _ => {
                count += 1;
                Some(count - 1)
            }
        }));
    }
    (equations, count)
}

impl SparseLu {
    pub fn new(mesh: &Mesh) -> Option<Self> {
        let (equations, count) = number_equations(mesh);
        let width = mesh.width();
        let mut places = Vec::new();
        for own in &equations {
            places.extend(entries(width).filter_map(|(i, j)| Some(Pair { row: own[i]?, col: own[j]? })));
        }
        let (pattern, order) = SymbolicSparseColMat::try_new_from_indices(count, count, &places).ok()?;
        let symbolic = SymbolicLu::try_new(pattern.as_ref()).ok()?;
        Some(Self { equations, width, pattern, order, symbolic, scales: vec![0.0; count], lu: None })
    }

    pub fn factorise(&mut self, locals: &[Work<f64>], extents: &[Extent<f64>]) {
        self.find_scales(locals, extents);
        let mut values = Vec::new();
        for ((own, local), extent) in self.equations.iter().zip(locals).zip(extents) {
            values.extend(entries(self.width).filter_map(|(i, j)| {
                // A constraint is right displacement − left displacement − h·mean slope = 0.
                let entry = match (i.max(j), i.min(j)) {
                    (..RIGHT_DISPLACEMENT, _) => local.tangent[i][j],
                    (_, MEAN..LEFT) => -extent.length(),
                    (_, DISPLACEMENT..RIGHT_DISPLACEMENT) => -1.0,
                    _ => 1.0,
                };
                Some(entry * self.scales[own[i]?] * self.scales[own[j]?])
            }));
        }
        self.lu = self.lu_of(&values);
    }

    fn lu_of(&self, values: &[f64]) -> Option<Lu<usize, f64>> {
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let matrix = SparseColMat::new_from_argsort(self.pattern.clone(), &self.order, values).ok()?;
        Lu::try_new_with_symbolic(self.symbolic.clone(), matrix.as_ref()).ok()
    }

    fn find_scales(&mut self, locals: &[Work<f64>], extents: &[Extent<f64>]) {
        self.scales.fill(f64::MAX);
        let mut of_displacement = 0.0;
        for ((own, local), extent) in self.equations.iter().zip(locals).zip(extents) {
            // The two fields share a scale, because the beam may point any way.
            let scale = |k: usize| (local.tangent[k][k].abs() + local.tangent[k ^ 1][k ^ 1].abs()).sqrt().recip();
            for k in 0..DISPLACEMENT {
                if let Some(equation) = own[k] {
                    self.scales[equation] = self.scales[equation].min(scale(k));
                }
            }
            of_displacement += extent.half * scale(MEAN) / locals.len() as f64;
        }
        of_displacement *= CONSTRAINT_HANDICAP;
        for own in &self.equations {
            for k in DISPLACEMENT..EQUATIONS {
                if let Some(equation) = own[k] {
                    self.scales[equation] = if k < CONSTRAINT { of_displacement } else { 1.0 / of_displacement };
                }
            }
        }
    }

    /// The step that cancels each element's residual, and moves nothing that is held. `None` if the matrix could not
    /// be factorised.
    pub fn solve(&self, mesh: &Mesh, residuals: impl Iterator<Item = [f64; 12]>) -> Option<Vec<f64>> {
        let mut solution = faer::Col::<f64>::zeros(self.scales.len());
        for (own, residual) in self.equations.iter().zip(residuals) {
            for (equation, force) in own.iter().zip(residual) {
                if let Some(equation) = *equation {
                    solution[equation] -= force * self.scales[equation];
                }
            }
        }
        self.lu.as_ref()?.solve_in_place(solution.as_mat_mut());

        let value = |equation: Option<usize>| equation.map_or(0.0, |at| solution[at] * self.scales[at]);
        let mut step = vec![0.0; mesh.unknowns];
        for field in 0..2 {
            step[field] = value(self.equations[0][DISPLACEMENT + field]);
        }
        for (own, element) in self.equations.iter().zip(&mesh.elements) {
            for k in 0..DISPLACEMENT {
                step[element.slot(k)] = value(own[k]);
            }
        }
        Some(step)
    }
}
