//! An element's matrices as TᵀXT + J, where T gives its modal unknowns, X is that of its terms, and J that of its joints.
//!
//! A smooth motion has tiny modal unknowns of high order, and the greatest entries of X meet only those. Multiplied out,
//! they would leave a round-off that grows as B/h³.

use super::element::Matrix;
use super::matrices::Matrices;
use gradbeam_kernel::Real;
use gradbeam_language::direct::Order;

#[derive(Clone)]
pub struct Split<V> {
    pub bases: Vec<Matrix<V>>,
    pub modal: Matrices<V>,
    pub at_joints: Matrices<V>,
    pub has_joint: Vec<bool>,
}

/// The side of a matrix that a vector multiplies it from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    Right,
    Left,
}

#[inline(always)]
pub fn times<V: Real>(matrix: &Matrix<V>, side: Side, vector: &[V; 12]) -> [V; 12] {
    match side {
        Side::Right => times_from::<V, false>(matrix, vector),
        Side::Left => times_from::<V, true>(matrix, vector),
    }
}

#[inline(always)]
fn times_from<V: Real, const LEFT: bool>(matrix: &Matrix<V>, vector: &[V; 12]) -> [V; 12] {
    let mut sums = [vector[0].splat(0.0); 12];
    for j in 0..12 {
        for i in 0..12 {
            sums[i] = sums[i].plus(if LEFT { matrix[j][i] } else { matrix[i][j] }, vector[j]);
        }
    }
    sums
}

impl<V: Real> Split<V> {
    /// Adds `factor` times the forces that one of the matrices makes of a motion.
    pub fn add_forces(&self, order: Order, side: Side, factor: V, motion: &[[V; 12]], forces: &mut [[V; 12]]) {
        vectorized!(factor, {
            for (index, modal) in self.modal.of(order).iter().enumerate() {
                let (basis, local) = (&self.bases[index], &motion[index]);
                let mut own = match self.has_joint[index] {
                    true => times(&self.at_joints.of(order)[index], side, local),
                    false => [factor.splat(0.0); 12],
                };
                for (row, force) in basis.iter().zip(times(modal, side, &times(basis, Side::Right, local))) {
                    for k in 0..12 {
                        own[k] = own[k].plus(row[k], force);
                    }
                }
                for k in 0..12 {
                    forces[index][k] = forces[index][k].plus(factor, own[k]);
                }
            }
        })
    }

    /// With other numbers.
    pub fn map<R>(&self, change: impl Fn(V) -> R + Copy) -> Split<R> {
        Split {
            bases: self.bases.iter().map(|basis| basis.map(|row| row.map(change))).collect(),
            modal: self.modal.map(change),
            at_joints: self.at_joints.map(change),
            has_joint: self.has_joint.clone(),
        }
    }
}
