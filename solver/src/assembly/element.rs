//! One element's residual and tangent in its local unknowns: exact, or by differences of the residual.

use crate::mesh::{DISPLACEMENT, LEFT, MEAN, RATE, RIGHT};
use gradbeam_kernel::{Input, Real, Routine, Work, element};

/// An element's tangent.
pub type Matrix<V> = [[V; 12]; 12];

/// How the tangent is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tangent {
    /// From the generated derivatives.
    #[default]
    Exact,
    /// By central differences of each element's residual.
    Central,
    /// By forward differences of each element's residual.
    Forward,
}

/// Copies the lower triangle of the slopes to the upper one.
#[inline(always)]
pub fn mirror<V: Real>(matrix: &mut Matrix<V>) {
    for i in 0..DISPLACEMENT {
        for j in 0..DISPLACEMENT {
            if j < i {
                matrix[j][i] = matrix[i][j];
            }
        }
    }
}

/// Changes the basis of the rows of `from`, and writes them as the columns of `to`.
#[inline(always)]
fn rows_to_local<V: Real>(from: &Matrix<V>, half: V, to: &mut Matrix<V>) {
    for i in 0..12 {
        let mut row = [half; 12];
        element::to_local(&from[i], half, &mut row);
        for j in 0..12 {
            to[j][i] = row[j];
        }
    }
}

/// Gives a modal tangent as terms leave it its upper triangle.
#[inline(always)]
pub fn complete<V: Real>(modal: &mut Matrix<V>, symmetric: bool) {
    for i in 0..12 {
        for j in 0..i {
            modal[j][i] = if symmetric { modal[i][j] } else { modal[i][j] + modal[j][i] };
        }
    }
}

/// The whole local tangent from a modal one as terms leave it. The modal one is left zero.
pub fn whole_to_local<V: Real>(modal: &mut Matrix<V>, half: V, symmetric: bool, local: &mut Matrix<V>) {
    vectorized!(half, {
        complete(modal, symmetric);
        rows_to_local(modal, half, local);
        rows_to_local(local, half, modal);
        *local = std::mem::replace(modal, [[half.splat(0.0); 12]; 12]);
    })
}

/// The size of a local unknown that changes the slopes by about one.
fn natural_size(local: usize, half: f64) -> f64 {
    let is_rate_at = |end: usize| (end + RATE..end + 4).contains(&local);
    if local >= DISPLACEMENT {
        half
    } else if is_rate_at(RIGHT) || is_rate_at(LEFT) {
        1.0 / half
    } else {
        1.0
    }
}

/// The paper's way to the tangent: one column for each of the first `width` unknowns, from calls of the residual.
///
/// A step is the power of the machine's precision that balances truncation against round-off, times the unknown's size.
pub fn differences(
    mut residual: impl FnMut(&[f64; 12]) -> [f64; 12],
    local: &[f64; 12],
    half: f64,
    method: Tangent,
    width: usize,
) -> Work<f64> {
    let central = method == Tangent::Central;
    let relative_step = if central { f64::EPSILON.cbrt() } else { f64::EPSILON.sqrt() };
    let mut work = Work { residual: residual(local), ..Work::new(0.0) };
    for j in 0..width {
        let mut ahead = *local;
        ahead[j] += relative_step * (natural_size(j, half) + local[j].abs());
        let mut behind = *local;
        if central {
            behind[j] -= ahead[j] - local[j];
        }
        let high = residual(&ahead);
        let low = if central { residual(&behind) } else { work.residual };
        let per_step = 1.0 / (ahead[j] - behind[j]);
        for i in 0..12 {
            work.tangent[i][j] = (high[i] - low[i]) * per_step;
        }
    }
    work
}

/// A term on an `Element`.
#[derive(Clone)]
pub struct ElementTerm<'m, V> {
    pub routine: Routine<'m, V>,
    pub factors: Vec<V>,
    /// The factors from one Gauss point to the next.
    pub stride: usize,
}

/// One element on its own, for checks, benchmarks and other people's codes.
///
/// Its *nodal* unknowns are the paper's: u, u′, u″, w, w′, w″ at the left node, then at the right one.
#[derive(Clone)]
pub struct Element<'m, V> {
    pub half: V,
    pub terms: Vec<ElementTerm<'m, V>>,
    /// The tangent is unsymmetric, or has entries for displacements.
    pub whole: bool,
}

impl<V: Real> Element<'_, V> {
    /// The iterates, if there are to be any, are this share of the true stresses.
    fn add_terms(&self, local: &[V; 12], share: Option<f64>, modal: &mut Work<V>) {
        let zero = self.half.splat(0.0);
        let one = self.half.splat(1.0);
        let per_half = one / self.half;
        let mut q = [zero; 12];
        element::to_modal(local, self.half, &mut q);
        let mut iterates = Vec::new();
        for ElementTerm { routine, factors, stride } in &self.terms {
            let input = Input { q: &q, half: self.half, per_half, factors, stride: *stride, iterates: &[] };
            if let Some(share) = share {
                iterates.clear();
                iterates.resize(routine.iterates(), zero);
                routine.advance(&input, &[zero; 12], zero.splat(share), &mut iterates);
            }
            routine.add(&Input { iterates: &iterates, ..input }, modal);
        }
    }

    /// The local residual. The routines must be those without a tangent; `scratch` is any `Work`.
    pub fn residual(&self, local: &[V; 12], scratch: &mut Work<V>) -> [V; 12] {
        let mut residual = [self.half.splat(0.0); 12];
        scratch.residual = residual;
        self.add_terms(local, None, scratch);
        element::to_local(&scratch.residual, self.half, &mut residual);
        residual
    }

    /// The local residual and the exact tangent.
    pub fn exact(&self, local: &[V; 12]) -> Work<V> {
        self.with_iterates(local, 1.0)
    }

    /// The residual and the tangent, without the geometric stiffness of the iterated stresses.
    pub fn material(&self, local: &[V; 12]) -> Work<V> {
        self.with_iterates(local, 0.0)
    }

    fn with_iterates(&self, local: &[V; 12], share: f64) -> Work<V> {
        let mut modal = Work::new(self.half.splat(0.0));
        let mut work = modal;
        self.add_terms(local, Some(share), &mut modal);
        element::to_local(&modal.residual, self.half, &mut work.residual);
        if self.whole {
            whole_to_local(&mut modal.tangent, self.half, false, &mut work.tangent);
        } else {
            element::slopes_to_local(&mut modal.tangent, self.half, &mut work.tangent);
            mirror(&mut work.tangent);
        }
        work
    }

    pub fn local_of_nodal(&self, nodal: &[V; 12]) -> [V; 12] {
        let mut local = *nodal;
        for field in 0..2 {
            let left = &nodal[3 * field..];
            let right = &nodal[6 + 3 * field..];
            local[RIGHT + field] = right[1];
            local[RIGHT + RATE + field] = right[2];
            local[MEAN + field] = (right[0] - left[0]) / (self.half + self.half);
            local[LEFT + field] = left[1];
            local[LEFT + RATE + field] = left[2];
            local[DISPLACEMENT + field] = left[0];
        }
        local
    }

    /// The nodal forces that do the same work as local ones.
    pub fn nodal_forces(&self, local: &[V; 12]) -> [V; 12] {
        let mut nodal = *local;
        for field in 0..2 {
            let force = local[MEAN + field] / (self.half + self.half);
            let left = [local[DISPLACEMENT + field] - force, local[LEFT + field], local[LEFT + RATE + field]];
            let right = [force, local[RIGHT + field], local[RIGHT + RATE + field]];
            nodal[3 * field..][..3].copy_from_slice(&left);
            nodal[6 + 3 * field..][..3].copy_from_slice(&right);
        }
        nodal
    }

    /// A local residual and tangent in the nodal unknowns.
    pub fn nodal(&self, local: &Work<V>) -> Work<V> {
        let rows_to_nodal_columns = |matrix: Matrix<V>| {
            let rows = matrix.map(|row| self.nodal_forces(&row));
            std::array::from_fn(|i| std::array::from_fn(|j| rows[j][i]))
        };
        let tangent = rows_to_nodal_columns(rows_to_nodal_columns(local.tangent));
        Work { residual: self.nodal_forces(&local.residual), tangent, ..*local }
    }
}

impl Element<'_, f64> {
    /// The local residual and a tangent by differences.
    pub fn differenced(&self, local: &[f64; 12], method: Tangent) -> Work<f64> {
        let mut scratch = Work::new(0.0);
        let width = if self.whole { 12 } else { DISPLACEMENT };
        differences(|local| self.residual(local, &mut scratch), local, self.half, method, width)
    }
}
