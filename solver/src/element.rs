//! One element's residual and tangent in its local unknowns: exact, or by differences of the residual.

use crate::frame::{DISPLACEMENT, LEFT, MEAN, RIGHT};
use gradbeam_kernel::{Input, Real, Routine, Work, element};

/// How the tangent is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tangent {
    #[default]
    Exact,
    Central,
    Forward,
}

/// Copies the lower triangle of the slopes to the upper one.
#[inline(always)]
pub fn mirror<V: Real>(matrix: &mut [[V; 12]; 12]) {
    for i in 0..DISPLACEMENT {
        for j in 0..DISPLACEMENT {
            if j < i {
                matrix[j][i] = matrix[i][j];
            }
        }
    }
}

/// The whole local tangent from a modal one as terms leave it. The modal one is left zero.
pub fn whole_to_local<V: Real>(modal: &mut [[V; 12]; 12], half: V, symmetric: bool, local: &mut [[V; 12]; 12]) {
    wide!(half, {
        for i in 0..12 {
            for j in 0..i {
                modal[j][i] = if symmetric { modal[i][j] } else { modal[i][j] + modal[j][i] };
            }
        }
        for (from, to) in [(0, 1), (1, 0)] {
            let matrices = [&mut *modal, &mut *local];
            for i in 0..12 {
                let mut row = [half; 12];
                element::to_local(&matrices[from][i], half, &mut row);
                for j in 0..12 {
                    matrices[to][j][i] = row[j];
                }
            }
        }
        *local = std::mem::replace(modal, [[half.splat(0.0); 12]; 12]);
    })
}

/// The paper's way to the tangent: one column for each unknown, from repeated calls of the residual.
///
/// A step is the power of the machine's precision that balances truncation against round-off, times the
/// unknown's own size. Displacements are left alone unless the terms depend on them.
pub fn differences(
    mut residual: impl FnMut(&[f64; 12]) -> [f64; 12],
    local: &[f64; 12],
    half: f64,
    method: Tangent,
    size: usize,
    work: &mut Work<f64>,
) {
    let central = method == Tangent::Central;
    let relative = if central { f64::EPSILON.cbrt() } else { f64::EPSILON.sqrt() };
    *work = Work { residual: residual(local), ..Work::new(0.0) };
    for j in 0..size {
        let unit = match j {
            2 | 3 | 8 | 9 => 1.0 / half,
            DISPLACEMENT.. => half,
            _ => 1.0,
        };
        let (mut ahead, mut behind) = (*local, *local);
        ahead[j] += relative * (unit + local[j].abs());
        behind[j] -= if central { ahead[j] - local[j] } else { 0.0 };
        let (high, low) = (residual(&ahead), if central { residual(&behind) } else { work.residual });
        let per_step = 1.0 / (ahead[j] - behind[j]);
        (0..12).for_each(|i| work.tangent[i][j] = (high[i] - low[i]) * per_step);
    }
}

/// One element on its own, for checks, benchmarks and other people's codes.
///
/// Its *nodal* unknowns are the paper's: u, u′, u″, w, w′, w″ at the left node, then at the right one.
#[derive(Clone)]
pub struct Element<V> {
    pub half: V,
    /// Each term's routine, its factors, and their stride from one Gauss point to the next.
    pub terms: Vec<(Routine<V>, Vec<V>, usize)>,
    /// The tangent is unsymmetric, or has entries for displacements.
    pub whole: bool,
}

impl<V: Real> Element<V> {
    fn add_terms(&self, local: &[V; 12], exact: bool, modal: &mut Work<V>) {
        let (zero, per_half) = (self.half.splat(0.0), self.half.splat(1.0) / self.half);
        let (mut q, mut iterates) = ([zero; 12], Vec::new());
        element::to_modal(local, self.half, &mut q);
        for (routine, factors, stride) in &self.terms {
            let input = Input { q: &q, half: self.half, per_half, factors, stride: *stride, iterates: &[] };
            if let Some(advance) = routine.advance.filter(|_| exact) {
                iterates.clear();
                iterates.resize(routine.iterates, zero);
                advance(&input, &[zero; 12], zero.splat(1.0), &mut iterates);
            }
            (routine.add)(&Input { iterates: &iterates, ..input }, modal);
        }
    }

    /// The local residual. The routines must be those without a tangent; `scratch` is any `Work`.
    pub fn residual(&self, local: &[V; 12], scratch: &mut Work<V>) -> [V; 12] {
        let mut residual = [self.half.splat(0.0); 12];
        scratch.residual = residual;
        self.add_terms(local, false, scratch);
        element::to_local(&scratch.residual, self.half, &mut residual);
        residual
    }

    /// The local residual and the exact tangent.
    pub fn exact(&self, local: &[V; 12]) -> Work<V> {
        let zero = self.half.splat(0.0);
        let (mut modal, mut work) = (Work::new(zero), Work::new(zero));
        self.add_terms(local, true, &mut modal);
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
            let (left, right) = (&nodal[3 * field..], &nodal[6 + 3 * field..]);
            [local[RIGHT + field], local[RIGHT + 2 + field]] = [right[1], right[2]];
            [local[LEFT + field], local[LEFT + 2 + field]] = [left[1], left[2]];
            [local[MEAN + field], local[DISPLACEMENT + field]] =
                [(right[0] - left[0]) / (self.half + self.half), left[0]];
        }
        local
    }

    /// The nodal forces that do the same work as local ones.
    pub fn nodal_forces(&self, local: &[V; 12]) -> [V; 12] {
        let mut nodal = *local;
        for field in 0..2 {
            let right = local[MEAN + field] / (self.half + self.half);
            nodal[3 * field..][..3].copy_from_slice(&[
                local[DISPLACEMENT + field] - right,
                local[LEFT + field],
                local[LEFT + 2 + field],
            ]);
            nodal[6 + 3 * field..][..3].copy_from_slice(&[right, local[RIGHT + field], local[RIGHT + 2 + field]]);
        }
        nodal
    }

    pub fn nodal(&self, local: &Work<V>) -> Work<V> {
        let turn = |matrix: [[V; 12]; 12]| {
            let rows = matrix.map(|row| self.nodal_forces(&row));
            std::array::from_fn(|i| std::array::from_fn(|j| rows[j][i]))
        };
        Work { residual: self.nodal_forces(&local.residual), tangent: turn(turn(local.tangent)), ..*local }
    }
}

impl Element<f64> {
    /// The local residual and a tangent by differences.
    pub fn differenced(&self, local: &[f64; 12], method: Tangent) -> Work<f64> {
        let (mut scratch, mut work) = (Work::new(0.0), Work::new(0.0));
        let residual = |local: &[f64; 12]| self.residual(local, &mut scratch);
        differences(residual, local, self.half, method, if self.whole { 12 } else { DISPLACEMENT }, &mut work);
        work
    }
}
