//! What supports prescribe. A *lift* is the part of a step that takes the held unknowns to their values; the linear
//! solvers find the rest, and leave those unknowns alone.

use super::element::Matrix;
use super::system::System;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, MeshElement, PLAIN, RIGHT, THETA};
use gradbeam_kernel::{Real, Work};

/// One element's part of a right-hand side: the step must cancel the residual, and make the lift.
#[derive(Clone)]
pub struct ElementLoad<V> {
    pub residual: [V; 12],
    pub lift: [V; 12],
    /// On a mesh with `Ties`: the residual of the further unknowns, and in the place of the lift its `write_gaps`.
    pub further: Vec<V>,
    pub gaps: Vec<V>,
}

impl<V: Real> ElementLoad<V> {
    /// A right-hand side of zero.
    pub fn none(system: &System<V>) -> Vec<Self> {
        let (zero, mesh) = (system.zero, &system.mesh);
        let gaps = vec![zero; if mesh.ties.is_some() { PLAIN + mesh.further.size } else { 0 }];
        vec![
            Self { residual: [zero; 12], lift: [zero; 12], further: vec![zero; mesh.further.size], gaps };
            mesh.elements.len()
        ]
    }

    /// Takes up an element's local residual, and what is held on it.
    #[inline(always)]
    pub fn write(&mut self, system: &System<V>, index: usize, local: &Work<V>) {
        self.residual = local.residual;
        for (force, own) in self.further.iter_mut().zip(&local.border) {
            *force = own.residual;
        }
        match system.mesh.elements[index].has_joint() {
            true if system.mesh.ties.is_some() => system.write_gaps(index, &mut self.gaps),
            true => self.lift = lift(system, index),
            false => {}
        }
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
