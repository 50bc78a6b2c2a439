//! The metric M of modes, of arc length and of viscous motion: ∫ |δz|² dx / L, where z = 1 + u′ + i·w′ is the slope.
//!
//! A beam that no support holds along x or z can shift with no change of slope, so its first point then counts too.

use super::element::Matrix;
use super::system::System;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, RIGHT};
use gradbeam_kernel::Real;

/// An element's diagonal of M, by the trapezoidal rule on its two halves: each local unknown with its weight.
#[inline(always)]
fn weights<V: Real>(system: &System<V>, index: usize) -> [(usize, V); 6] {
    let middle = system.loading.extents[index].half / system.loading.length;
    let end = middle * middle.splat(0.5);
    [(RIGHT, end), (RIGHT + 1, end), (MEAN, middle), (MEAN + 1, middle), (LEFT, end), (LEFT + 1, end)]
}

/// The fields in which the beam can shift as a whole.
#[inline(always)]
pub fn free_fields(mesh: &Mesh) -> impl Iterator<Item = usize> {
    (0..2).filter(|field| mesh.anchors[*field].is_none())
}

/// The weight of u or w at x = 0 in those.
#[inline(always)]
fn weight_of_shift<V: Real>(system: &System<V>) -> V {
    system.zero.splat(1.0) / (system.loading.length * system.loading.length)
}

/// An element's part of −M·`mode`: the residual whose step is K⁻¹ M `mode`.
#[inline(always)]
pub fn inertial_residual<V: Real>(system: &System<V>, index: usize, mode: &[V]) -> [V; 12] {
    let mut residual = [system.zero; 12];
    for (local, weight) in weights(system, index) {
        residual[local] = -weight * mode[system.mesh.elements[index].slot(local)];
    }
    if index == 0 {
        for field in free_fields(&system.mesh) {
            residual[DISPLACEMENT + field] = -weight_of_shift(system) * mode[field];
        }
    }
    residual
}

/// aᵀ M b
pub fn dot<V: Real>(system: &System<V>, a: &[V], b: &[V]) -> V {
    vectorized!(system.zero, dots(system, [[a, b]])[0])
}

/// aᵀ M b for each pair, in one pass.
#[inline(always)]
pub fn dots<V: Real, const N: usize>(system: &System<V>, pairs: [[&[V]; 2]; N]) -> [V; N] {
    let mut totals = [system.zero; N];
    for (index, element) in system.mesh.elements.iter().enumerate() {
        for (local, weight) in weights(system, index) {
            let slot = element.slot(local);
            for (total, [a, b]) in totals.iter_mut().zip(&pairs) {
                *total = total.plus(weight * a[slot], b[slot]);
            }
        }
    }
    for field in free_fields(&system.mesh) {
        for (total, [a, b]) in totals.iter_mut().zip(&pairs) {
            *total = total.plus(weight_of_shift(system) * a[field], b[field]);
        }
    }
    totals
}

/// Along a path a stretch counts for this share of a turn. It is all but linear in the load, and must not hide a far smaller
/// deflection that is not. So it counts only where the beam hardly turns at all.
pub const STRETCH_WEIGHT: f64 = 1e-11;

/// The part of aᵀ M a that is no stretch, for a vector in the axes of the beam.
#[inline(always)]
pub fn square_of_turns<V: Real>(system: &System<V>, a: &[V]) -> V {
    let mut total = system.zero;
    for (index, element) in system.mesh.elements.iter().enumerate() {
        for (local, weight) in weights(system, index).into_iter().skip(1).step_by(2) {
            let turn = a[element.slot(local)];
            total = total.plus(weight * turn, turn);
        }
    }
    for field in free_fields(&system.mesh) {
        total = total.plus(weight_of_shift(system) * a[field], a[field]);
    }
    total
}

/// The components that a change of slope is given in.
#[derive(Clone, Copy)]
pub enum Axes {
    /// Along x and z, as in a step.
    Fixed,
    /// Along the deformed axis and across it: a stretch, times `STRETCH_WEIGHT`, and a turn.
    OfBeam,
}

/// Writes the parts of a step that M weighs in other axes, for the state of the last `refresh`.
pub fn turn_axes<V: Real>(system: &System<V>, to: Axes, step: &[V], turned: &mut [V]) {
    vectorized!(system.zero, {
        [turned[0], turned[1]] = [step[0], step[1]];
        let one = system.zero.splat(1.0);
        let [sense, weight] = if let Axes::Fixed = to { [one, one] } else { [-one, one.splat(STRETCH_WEIGHT)] };
        for (element, local) in system.mesh.elements.iter().zip(&system.cartesian) {
            for (first, joint) in [(LEFT, element.left.joint), (MEAN, None), (RIGHT, element.right.joint)] {
                let slot = element.slot(first);
                // A joint's unknowns are a stretch and a turn already.
                let [a, b] =
                    if joint.is_some() { [one, system.zero] } else { [one + local[first], sense * local[first + 1]] };
                turned[slot] = weight * (a * step[slot]).minus(b, step[slot + 1]);
                turned[slot + 1] = (a * step[slot + 1]).plus(b, step[slot]);
            }
        }
    })
}

/// Adds `shift` times M to an element's tangent.
#[inline(always)]
pub fn add_shift<V: Real>(system: &System<V>, index: usize, shift: V, tangent: &mut Matrix<V>) {
    for (local, weight) in weights(system, index) {
        tangent[local][local] = tangent[local][local].plus(shift, weight);
    }
    if index == 0 {
        for local in free_fields(&system.mesh).map(|field| DISPLACEMENT + field) {
            tangent[local][local] = tangent[local][local].plus(shift, weight_of_shift(system));
        }
    }
}
