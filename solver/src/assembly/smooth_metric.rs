//! The forces that the metric M makes, spread along each element.
//!
//! M is lumped, so its forces are couples at points of the axis. Bending spreads those. But an axis that a further field frees
//! from the sections, as shear does, would ripple under them, and more so the finer the mesh.

use super::element::Matrix;
use super::metric::{add_shift_of_whole, inertia_of_whole};
use super::system::System;
use crate::mesh::{LEFT, MEAN, RATE, RIGHT};
use gradbeam_kernel::Real;

/// The local unknowns that make up u′. Each of w′ is the next one.
const OF_SLOPE: [usize; 5] = [RIGHT, RIGHT + RATE, MEAN, LEFT, LEFT + RATE];
/// The slope's coefficient of each Legendre polynomial, in terms of those, on an element with h/2 = 1.
const LEGENDRE: [[f64; 5]; 5] = [
    [0.0, 0.0, 1.0, 0.0, 0.0],
    [0.6, -0.1, 0.0, -0.6, -0.1],
    [5.0 / 7.0, -1.0 / 14.0, -10.0 / 7.0, 5.0 / 7.0, 1.0 / 14.0],
    [-0.1, 0.1, 0.0, 0.1, 0.1],
    [-3.0 / 14.0, 1.0 / 14.0, 3.0 / 7.0, -3.0 / 14.0, -1.0 / 14.0],
];
/// The integral of each one's square.
const NORMS: [f64; 5] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0];

/// What each of those unknowns is multiplied by on an element with this h/2.
#[inline(always)]
fn scales<V: Real>(half: V) -> [V; 5] {
    let one = half.splat(1.0);
    [one, half, one, one, half]
}

/// Adds `shift` times the exact ∫ |δz|² dx / L to an element's tangent, before that is taken to its joints.
#[inline(always)]
pub fn add_smooth_shift<V: Real>(system: &System<V>, index: usize, shift: V, tangent: &mut Matrix<V>) {
    let half = system.loading.extents[index].half;
    let (weight, scales) = (shift * half / system.loading.length, scales(half));
    for (i, row) in OF_SLOPE.into_iter().enumerate() {
        for (j, column) in OF_SLOPE.into_iter().enumerate() {
            let integral = (0..NORMS.len()).map(|k| NORMS[k] * LEGENDRE[k][i] * LEGENDRE[k][j]).sum();
            let entry = weight * scales[i] * scales[j] * half.splat(integral);
            for field in 0..2 {
                tangent[row + field][column + field] = tangent[row + field][column + field] + entry;
            }
        }
    }
    add_shift_of_whole(system, index, shift, tangent);
}

/// An element's part of −M·`mode`. The mode counts as the parabola with its slopes at the ends and its mean slope, which is all
/// that M weighs.
#[inline(always)]
pub fn smooth_inertial_residual<V: Real>(system: &System<V>, index: usize, mode: &[V]) -> [V; 12] {
    let (element, half) = (&system.mesh.elements[index], system.loading.extents[index].half);
    let (weight, scales) = (-half / system.loading.length, scales(half));
    let (mut right, mut left) = (*element.right.of(mode), *element.left.of(mode));
    for (values, side) in [(&mut right, element.right), (&mut left, element.left)] {
        if let Some(joint) = side.joint {
            *values = system.charts[joint].push_forward(&[values[0], values[1], system.zero, system.zero]);
        }
    }
    let mut residual = inertia_of_whole(system, index, mode);
    for (field, mean) in element.mean_of(mode).into_iter().enumerate() {
        let [odd, even] = [right[field] - left[field], right[field] + left[field]];
        let parabola = [mean, odd * half.splat(0.5), (-mean).plus(even, half.splat(0.5))];
        for (i, local) in OF_SLOPE.into_iter().enumerate() {
            let mut force = system.zero;
            for (k, coefficient) in parabola.into_iter().enumerate() {
                force = force.plus(half.splat(NORMS[k] * LEGENDRE[k][i]), coefficient);
            }
            residual[local + field] = weight * scales[i] * force;
        }
    }
    for (first, side) in element.sides() {
        if let Some(joint) = side.joint {
            system.charts[joint].pull_back_in_place(&mut residual[first..]);
        }
    }
    residual
}
