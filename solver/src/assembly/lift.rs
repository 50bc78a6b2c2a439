//! What supports prescribe. A *lift* is the part of a step that takes the held unknowns to their values; the linear
//! solvers find the rest, and leave those unknowns alone.

use super::element::Matrix;
use super::system::System;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, MeshElement, RIGHT, THETA};
use gradbeam_kernel::Real;

/// One element's part of a right-hand side: the step must cancel the residual, and make the lift.
#[derive(Clone, Copy)]
pub struct ElementLoad<V> {
    pub residual: [V; 12],
    pub lift: [V; 12],
}

impl<V: Real> ElementLoad<V> {
    /// A right-hand side of zero.
    pub fn none(system: &System<V>) -> Vec<Self> {
        vec![Self { residual: [system.zero; 12], lift: [system.zero; 12] }; system.mesh.elements.len()]
    }
}

/// The lift of an element, in its local unknowns. It is zero on one without a joint.
#[inline(always)]
pub fn lift<V: Real>(system: &System<V>, index: usize) -> [V; 12] {
    let element = &system.mesh.elements[index];
    let extent = system.loading.extents[index];
    let mut lift = [system.zero; 12];
    for k in (RIGHT..MEAN).chain(LEFT..DISPLACEMENT) {
        if let Some(held) = element.held[k] {
            lift[k] = system.loading.value(held) - system.state[element.slot(k)];
        }
    }
    if let Some(rest) = &system.loading.rest {
        let load_factor = system.loading.inputs[system.problem.load_factor()];
        for ((first, side), holds_direction) in element.sides().into_iter().zip(element.holds_direction) {
            if holds_direction {
                lift[first + THETA] = lift[first + THETA].minus(load_factor, rest.state[side.at + THETA]);
            }
        }
    }
    for field in 0..2 {
        let left = system.moved(index, DISPLACEMENT + field);
        if let Some(held) = element.held[DISPLACEMENT + field] {
            lift[DISPLACEMENT + field] = system.loading.value(held) - left;
        }
        let right_gap = match element.held[MEAN + field] {
            Some(held) => system.loading.value(held) - left.plus(extent.length(), system.moved(index, MEAN + field)),
            None => system.zero,
        };
        lift[MEAN + field] = (right_gap - lift[DISPLACEMENT + field]) * extent.per_length();
    }
    lift
}

/// `residual += tangent × step`, in the first `width` unknowns.
#[inline(always)]
pub fn add_product<V: Real>(width: usize, tangent: &Matrix<V>, step: &[V; 12], residual: &mut [V; 12]) {
    for i in 0..width {
        for j in 0..width {
            residual[i] = residual[i].plus(tangent[i][j], step[j]);
        }
    }
}

/// Adds an element's lift to a step.
#[inline(always)]
pub fn add_lift<V: Real>(element: &MeshElement, lift: &[V; 12], step: &mut [V]) {
    for local in 0..DISPLACEMENT {
        let slot = element.slot(local);
        step[slot] = step[slot] + lift[local];
    }
}
