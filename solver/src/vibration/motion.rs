//! Vectors that have each element's local unknowns as `Matrices` take them, or the forces on those.

use crate::assembly::Extent;
use crate::mesh::{DISPLACEMENT, LEFT, MEAN, Mesh, RATE, RIGHT};
use gradbeam_kernel::{Lanes, Real};
use std::f64::consts::PI;

/// A mesh resolves a mode whose chords have this share of the square of its slopes. That leaves a wave 1.5 elements.
const RESOLVED: f64 = 0.1;

pub type Motion<V> = Vec<[V; 12]>;

/// A number with a value for each lane.
#[inline(always)]
pub fn across<V: Lanes>(mut any: V, value: impl Fn(usize) -> f64) -> V {
    any.lanes_mut().iter_mut().enumerate().for_each(|(lane, own)| *own = value(lane));
    any
}

#[inline(always)]
pub fn dot<V: Real>(a: &[[V; 12]], b: &[[V; 12]]) -> V {
    // Several sums, so that their multiply-adds overlap.
    let mut sums = [a[0][0].splat(0.0); 6];
    for (a, b) in a.iter().zip(b) {
        for k in 0..12 {
            sums[k % 6] = sums[k % 6].plus(a[k], b[k]);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + (sums[4] + sums[5])
}

/// `to += factor × other`
#[inline(always)]
pub fn add<V: Real>(to: &mut [[V; 12]], factor: V, other: &[[V; 12]]) {
    for (to, other) in to.iter_mut().zip(other) {
        for k in 0..12 {
            to[k] = to[k].plus(factor, other[k]);
        }
    }
}

#[inline(always)]
pub fn scale<V: Real>(motion: &mut [[V; 12]], factor: V) {
    for value in motion.as_flattened_mut() {
        *value = *value * factor;
    }
}

/// Scales a motion in the lanes where `mask` is positive, and makes it zero in the others.
#[inline(always)]
pub fn keep_where<V: Real>(motion: &mut [[V; 12]], mask: V, factor: V) {
    for value in motion.as_flattened_mut() {
        *value = mask.if_positive(*value * factor, mask.splat(0.0));
    }
}

#[inline(always)]
pub fn copy_where<V: Real>(to: &mut [[V; 12]], mask: V, from: &[[V; 12]]) {
    for (to, from) in to.as_flattened_mut().iter_mut().zip(from.as_flattened()) {
        to.set_where(mask, *from);
    }
}

/// Makes the displacements the sums of the mean slopes again, and has them meet the supports. What round-off leaves of a
/// difference of two motions does neither.
#[inline(always)]
pub fn conform<V: Real>(mesh: &Mesh, extents: &[Extent<V>], motion: &mut [[V; 12]]) {
    for field in 0..2 {
        let mut displacement = motion[0][DISPLACEMENT + field];
        for ((element, extent), local) in mesh.elements.iter().zip(extents).zip(&mut *motion) {
            local[DISPLACEMENT + field] = displacement;
            if element.held[MEAN + field].is_some() {
                local[MEAN + field] = -displacement * extent.per_length();
                displacement = displacement.splat(0.0);
            } else {
                displacement = displacement.plus(extent.length(), local[MEAN + field]);
            }
        }
    }
}

/// Seeded displacements and slopes, which jump from element to element, and so hold a share of every mode.
#[inline(always)]
pub fn scatter<V: Real>(extents: &[Extent<V>], seed: u64, motion: &mut [[V; 12]]) {
    let mut random = fastrand::Rng::with_seed(seed);
    motion.fill([extents[0].half.splat(0.0); 12]);
    for (local, Extent { half, .. }) in motion.iter_mut().zip(extents) {
        for field in 0..2 {
            for first in [RIGHT, MEAN, LEFT] {
                local[first + field] = half.splat(random.f64() - 0.5);
            }
            local[DISPLACEMENT + field] = *half * half.splat(4.0 * (random.f64() - 0.5));
        }
    }
}

/// Whether the elements of a lane are short enough for the waves of a shape, which has a real and an imaginary part.
pub fn is_resolved<V: Lanes>(shape: &[Motion<f64>; 2], extents: &[Extent<V>], lane: usize) -> bool {
    let (mut of_chords, mut of_ends) = (0.0, 0.0);
    for (local, extent) in shape.iter().flat_map(|part| part.iter().zip(extents)) {
        let half = extent.half.lanes()[lane];
        let square = |first: usize| local[first].powi(2) + local[first + 1].powi(2);
        of_chords += 2.0 * half * square(MEAN);
        for end in [LEFT, RIGHT] {
            // The second derivative counts as it would in a wave of one element.
            of_ends += half * (square(end) + square(end + RATE) * (half / PI).powi(2));
        }
    }
    of_chords > RESOLVED * of_ends
}

/// A motion as a step of the state.
pub fn as_step(mesh: &Mesh, motion: &[[f64; 12]]) -> Vec<f64> {
    let mut step = vec![0.0; mesh.unknowns];
    step[..2].copy_from_slice(&motion[0][DISPLACEMENT..]);
    for (element, local) in mesh.elements.iter().zip(motion) {
        (0..DISPLACEMENT).for_each(|k| step[element.slot(k)] = local[k]);
    }
    let slots = (0..mesh.elements.len()).flat_map(|index| mesh.further.slots(index));
    slots.zip(motion[mesh.elements.len()..].as_flattened()).for_each(|(slot, value)| step[*slot] = *value);
    step
}
