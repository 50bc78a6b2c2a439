//! How far two shapes are apart, in the terms of the tolerance.

use crate::assembly::System;
use gradbeam_kernel::Real;

/// Two shapes are compared at these ξ of each element: not at nodes, where the error is least, and not symmetric.
const COMPARED_AT: [f64; 2] = [-0.5, 0.3];
/// What Newton's method may leave of an angle, or of a displacement over L. A state as small as that is zero.
const ITERATION_ERROR: f64 = 3e-11;

/// The ξ at which an element is compared. They include the ends of the beam.
#[inline(always)]
pub fn compared_at(index: usize, elements: usize) -> &'static [f64] {
    const WITH_ENDS: [f64; 4] = [-1.0, COMPARED_AT[0], COMPARED_AT[1], 1.0];
    &WITH_ENDS[usize::from(index > 0)..3 + usize::from(index + 1 == elements)]
}

/// u, w, u′ and w′ at ξ of an element, from its modal unknowns.
#[inline(always)]
pub fn motion<V: Real>(modal: &[V; 12], half: V, xi: V) -> [V; 4] {
    let mut motion = [xi; 4];
    for field in 0..2 {
        let mut slope = modal[5 * field + 4];
        let mut mean_slope = slope * xi.splat(1.0 / 5.0);
        for power in (0..4).rev() {
            let coefficient = modal[5 * field + power];
            slope = coefficient.plus(slope, xi);
            mean_slope = (coefficient * xi.splat(1.0 / (power + 1) as f64)).plus(mean_slope, xi);
        }
        motion[field] = modal[10 + field].plus(half * xi, mean_slope);
        motion[2 + field] = slope;
    }
    motion
}

/// The greatest change of a field, and the field's greatest size.
#[derive(Clone, Copy)]
struct Change<V> {
    greatest: V,
    size: V,
}

impl<V: Real> Change<V> {
    #[inline(always)]
    fn include(&mut self, change: V, value: V) {
        self.greatest = self.greatest.greater(change.magnitude());
        self.size = self.size.greater(value.magnitude());
    }

    #[inline(always)]
    fn relative(&self) -> V {
        let excess = self.greatest - self.size.splat(ITERATION_ERROR);
        excess.if_positive(excess / self.size.greater(self.greatest), excess.splat(0.0))
    }
}

pub struct Difference<V> {
    per_length: V,
    displacement: Change<V>,
    angle: Change<V>,
}

impl<V: Real> Difference<V> {
    #[inline(always)]
    pub fn new(length: V) -> Self {
        let none = Change { greatest: length.splat(0.0), size: length.splat(0.0) };
        Self { per_length: length.splat(1.0) / length, displacement: none, angle: none }
    }

    /// Compares the `motion` of the two shapes at one point.
    #[inline(always)]
    pub fn include(&mut self, [u, w, du, dw]: [V; 4], [other_u, other_w, other_du, other_dw]: [V; 4]) {
        let one = u.splat(1.0);
        self.displacement.include((u - other_u) * self.per_length, u * self.per_length);
        self.displacement.include((w - other_w) * self.per_length, w * self.per_length);
        // Its tangent will do for the angle between the slopes, and w′ for a small angle of their own.
        let along = ((one + du) * (one + other_du)).plus(dw, other_dw);
        let across = (dw * (one + other_du)).minus(one + du, other_dw);
        self.angle.include(along.if_positive(across / along, one), dw);
    }

    #[inline(always)]
    pub fn total(&self) -> V {
        // As a field, the angle is within the root of the tolerance. That shows a layer under a tiny deflection.
        let of_angle = self.angle.greatest.greater(self.angle.relative() * self.angle.relative());
        self.displacement.greatest.greater(self.displacement.relative()).greater(of_angle)
    }
}

/// How far each lane's shape, as of the last `refresh`, is from one with these modal unknowns.
pub fn difference_from<V: Real>(system: &System<V>, others: &[[V; 12]]) -> V {
    vectorized!(system.zero, {
        let mut difference = Difference::new(system.loading.length);
        for (index, (own, other)) in system.modal.iter().zip(others).enumerate() {
            let half = system.loading.extents[index].half;
            for xi in compared_at(index, others.len()) {
                difference.include(motion(own, half, half.splat(*xi)), motion(other, half, half.splat(*xi)));
            }
        }
        difference.total()
    })
}
