//! The metric M of modes, of arc length and of viscous motion: ∫ |δz|² dx / L, where z = 1 + u′ + i·w′ is the slope.

use super::element::Matrix;
use super::system::System;
use crate::mesh::{LEFT, MEAN, RIGHT};
use gradbeam_kernel::Real;

/// An element's diagonal of M, by the trapezoidal rule on its two halves: each local unknown with its weight.
#[inline(always)]
fn weights<V: Real>(system: &System<V>, index: usize) -> [(usize, V); 6] {
    let middle = system.loading.extents[index].half / system.loading.length;
    let end = middle * middle.splat(0.5);
    [(RIGHT, end), (RIGHT + 1, end), (MEAN, middle), (MEAN + 1, middle), (LEFT, end), (LEFT + 1, end)]
}

/// An element's part of −M·`mode`: the residual whose step is K⁻¹ M `mode`.
#[inline(always)]
pub fn inertial_residual<V: Real>(system: &System<V>, index: usize, mode: &[V]) -> [V; 12] {
    let mut residual = [system.zero; 12];
    for (local, weight) in weights(system, index) {
        residual[local] = -weight * mode[system.mesh.elements[index].slot(local)];
    }
    residual
}

/// aᵀ M b
pub fn dot<V: Real>(system: &System<V>, a: &[V], b: &[V]) -> V {
    vectorized!(system.zero, {
        let mut total = system.zero;
        for (index, element) in system.mesh.elements.iter().enumerate() {
            for (local, weight) in weights(system, index) {
                let slot = element.slot(local);
                total = total.plus(weight * a[slot], b[slot]);
            }
        }
        total
    })
}

/// Adds `shift` times M to an element's tangent.
#[inline(always)]
pub fn add_shift<V: Real>(system: &System<V>, index: usize, shift: V, tangent: &mut Matrix<V>) {
    for (local, weight) in weights(system, index) {
        tangent[local][local] = tangent[local][local].plus(shift, weight);
    }
}
