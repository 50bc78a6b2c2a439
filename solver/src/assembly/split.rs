//! An element's matrices as TᵀXT + J, where T gives its modal unknowns, X is that of its terms, and J that of its joints.
//!
//! A smooth motion has tiny modal unknowns of high order, and the greatest entries of X meet only those. Multiplied out,
//! they would leave a round-off that grows as B/h³.

use super::element::Matrix;
use super::matrices::{Matrices, Side, times};
use crate::mesh::{Further, Unknown};
use gradbeam_kernel::{Real, fixed};
use gradbeam_language::direct::Order;

#[derive(Clone)]
pub struct Split<V> {
    /// T for u and w. That of the further unknowns follows from h/2.
    pub bases: Vec<Matrix<V>>,
    pub halves: Vec<V>,
    pub further: Further,
    pub modal: Matrices<V>,
    pub at_joints: Matrices<V>,
}

impl<V: Real> Split<V> {
    /// Adds `factor` times the forces that one of the matrices makes of a motion.
    pub fn add_forces(&self, order: Order, side: Side, factor: V, motion: &[[V; 12]], forces: &mut [[V; 12]]) {
        if self.modal.of(order).is_empty() {
            return;
        }
        let elements = self.bases.len();
        let [mut modal, mut on_modal, mut own] = [(); 3].map(|()| motion.to_vec());
        vectorized!(factor, {
            for (index, basis) in self.bases.iter().enumerate() {
                modal[index] = times(basis, Side::Right, &motion[index]);
                let local = &motion[elements..].as_flattened()[self.further.of(index)];
                let modal = &mut modal[elements..].as_flattened_mut()[self.further.of(index)];
                for unknown in &self.further.unknowns {
                    unknown.to_modal(self.halves[index], &local[unknown.own.clone()], &mut modal[unknown.own.clone()]);
                }
            }
            self.modal.product(order, side, &modal, &mut on_modal);
            self.at_joints.product(order, side, motion, &mut own);
            for (index, basis) in self.bases.iter().enumerate() {
                on_modal[index] = times(basis, Side::Left, &on_modal[index]);
                let on_further = &mut on_modal[elements..].as_flattened_mut()[self.further.of(index)];
                for unknown in &self.further.unknowns {
                    if let Some(basis) = &unknown.basis {
                        let local =
                            Unknown::to_local(basis, self.halves[index], *fixed(&on_further[unknown.own.start..]));
                        on_further[unknown.own.clone()].copy_from_slice(&local);
                    }
                }
            }
            let parts = on_modal.as_flattened().iter().zip(own.as_flattened());
            for (force, (of_terms, of_joints)) in forces.as_flattened_mut().iter_mut().zip(parts) {
                *force = force.plus(factor, *of_terms + *of_joints);
            }
        })
    }

    /// With other numbers.
    pub fn map<R>(&self, change: impl Fn(V) -> R + Copy) -> Split<R> {
        Split {
            bases: self.bases.iter().map(|basis| basis.map(|row| row.map(change))).collect(),
            halves: self.halves.iter().copied().map(change).collect(),
            further: self.further.clone(),
            modal: self.modal.map(change),
            at_joints: self.at_joints.map(change),
        }
    }
}
