//! The metric M of modes, of arc length and of viscous motion: ∫ |δz|² dx / L, where z = 1 + u′ + i·w′ is the slope.
//!
//! A beam that no support holds along x or z can shift with no change of slope, so its first point then counts too.
//! A further unknown counts a little, unless the work is a saddle in it. So a mode in which it alone moves is found, and yet the
//! softest modes are those of the beam.

use super::element::Matrix;
use super::system::System;
use crate::mesh::{AT_END, DISPLACEMENT, LEFT, MEAN, Mesh, PLAIN, RIGHT};
use gradbeam_kernel::Real;

/// The weight of a further unknown, over that of the turn which goes with it.
const FURTHER_WEIGHT: f64 = 1e-4;

/// Calls `see` with each of an element's further local unknowns that M weighs, and with its weight.
#[inline(always)]
pub fn further_weights<V: Real>(system: &System<V>, index: usize, mut see: impl FnMut(usize, V)) {
    let Some(scales) = &system.loading.scales else { return };
    let is_saddle = &scales.is_saddle[system.mesh.elements[index].span];
    for (which, unknown) in system.mesh.further.unknowns.iter().enumerate() {
        let square = scales.per_radian[which] * scales.per_radian[which];
        let weight = is_saddle[which].if_positive(system.zero, square * square.splat(FURTHER_WEIGHT));
        let first = PLAIN + unknown.own.start;
        if unknown.basis.is_some() {
            let at_end = weight * system.loading.extents[index].half / system.loading.length;
            see(first, at_end);
            see(first + AT_END, at_end);
        } else if index == 0 {
            see(first, weight);
        }
    }
}

/// The part of aᵀ M b in the further unknowns.
#[inline(never)]
fn further_dot<V: Real>(system: &System<V>, a: &[V], b: &[V]) -> V {
    vectorized!(system.zero, {
        let mut total = system.zero;
        for index in 0..system.mesh.elements.len() {
            let slots = system.mesh.further.slots(index);
            further_weights(
                system,
                index,
                #[inline(always)]
                |local, weight| {
                    total = total.plus(weight * a[slots[local - PLAIN]], b[slots[local - PLAIN]]);
                },
            );
        }
        total
    })
}

/// The size of a step in the further unknowns, as an angle. One that has grown far beyond a radian counts against itself. It is
/// NaN if any part is not finite.
#[inline(never)]
pub fn size_of_further<V: Real>(system: &System<V>, step: &[V]) -> V {
    let Some(scales) = &system.loading.scales else { return system.zero };
    vectorized!(system.zero, {
        let (mut greatest, mut total) = (system.zero, system.zero);
        for (unknown, per_radian) in system.mesh.further.unknowns.iter().zip(&scales.per_radian) {
            let (mut size, mut value) = (system.zero, system.zero);
            for (index, extent) in system.loading.extents.iter().enumerate() {
                let slots = &system.mesh.further.slots(index)[unknown.own.clone()];
                for end in slots.chunks(AT_END) {
                    value = value.greater(system.state[end[0]].magnitude());
                    size = size.greater(step[end[0]].magnitude());
                    total = total + step[end[0]];
                    // A derivative at a node changes the field near it by about h/8 times itself.
                    if let Some(slope) = end.get(1) {
                        size = size.greater(step[*slope].magnitude() * extent.half * size.splat(0.25));
                    }
                }
            }
            greatest = greatest.greater(size * *per_radian / size.splat(1.0).plus(value, *per_radian));
        }
        greatest.plus(total, system.zero)
    })
}

/// Makes the further unknowns of a vector as many radians as they were units.
pub fn in_radians<V: Real>(system: &System<V>, vector: &mut [V]) {
    let (Some(scales), further) = (&system.loading.scales, &system.mesh.further) else { return };
    vectorized!(system.zero, {
        // An element brings its slots in rising order, and may share earlier ones.
        let mut next = further.range.start;
        for index in 0..system.mesh.elements.len() {
            for (unknown, per_radian) in further.unknowns.iter().zip(&scales.per_radian) {
                for &slot in &further.slots(index)[unknown.own.clone()] {
                    if slot == next {
                        vector[slot] = per_radian.if_positive(vector[slot] / *per_radian, system.zero);
                        next += 1;
                    }
                }
            }
        }
    })
}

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
    let mut residual = inertia_of_whole(system, index, mode);
    for (local, weight) in weights(system, index) {
        residual[local] = -weight * mode[system.mesh.elements[index].slot(local)];
    }
    residual
}

/// The part of that for a shift of the whole beam.
#[inline(always)]
pub(super) fn inertia_of_whole<V: Real>(system: &System<V>, index: usize, mode: &[V]) -> [V; 12] {
    let mut residual = [system.zero; 12];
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
    if system.mesh.further.size > 0 {
        for (total, [a, b]) in totals.iter_mut().zip(&pairs) {
            *total = *total + further_dot(system, a, b);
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
    if system.mesh.further.size > 0 { total + further_dot(system, a, a) } else { total }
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
        turned[system.mesh.further.range.clone()].copy_from_slice(&step[system.mesh.further.range.clone()]);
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
    add_shift_of_whole(system, index, shift, tangent);
}

/// Adds the part of that for a shift of the whole beam.
#[inline(always)]
pub(super) fn add_shift_of_whole<V: Real>(system: &System<V>, index: usize, shift: V, tangent: &mut Matrix<V>) {
    if index == 0 {
        for local in free_fields(&system.mesh).map(|field| DISPLACEMENT + field) {
            tangent[local][local] = tangent[local][local].plus(shift, weight_of_shift(system));
        }
    }
}
