//! How far two shapes are apart, in the terms of the tolerance.

use crate::assembly::{System, motion};
use gradbeam_kernel::Real;

/// Two shapes are compared at these ξ of each element: not at nodes, where the error is least, and not symmetric.
const COMPARED_AT: [f64; 2] = [-0.5, 0.3];

/// The ξ at which an element is compared. They include the ends of the beam.
#[inline(always)]
pub fn compared_at(index: usize, elements: usize) -> &'static [f64] {
    const WITH_ENDS: [f64; 4] = [-1.0, COMPARED_AT[0], COMPARED_AT[1], 1.0];
    &WITH_ENDS[usize::from(index > 0)..3 + usize::from(index + 1 == elements)]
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
    fn relative(&self, round_off: V) -> V {
        let excess = self.greatest - round_off;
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

    /// Compares the `motion` of the two shapes at one point. It counts from the initial shape, which has this u′ and w′.
    #[inline(always)]
    pub fn include(&mut self, own: [V; 4], other: [V; 4], initial: Option<[V; 2]>) {
        let ([u, w, du, dw], [other_u, other_w, other_du, other_dw]) = (own, other);
        let one = u.splat(1.0);
        self.displacement.include((u - other_u) * self.per_length, u * self.per_length);
        self.displacement.include((w - other_w) * self.per_length, w * self.per_length);
        // Its tangent will do for the angle between the slopes, and the change across the axis for a small turn.
        let (slope, other_slope, turn) = match initial {
            None => ([one + du, dw], [one + other_du, other_dw], dw),
            Some([du_0, dw_0]) => {
                let [a, b] = [one + du_0, dw_0];
                ([a + du, b + dw], [a + other_du, b + other_dw], (a * dw).minus(b, du))
            }
        };
        let along = (slope[0] * other_slope[0]).plus(slope[1], other_slope[1]);
        let across = (slope[1] * other_slope[0]).minus(slope[0], other_slope[1]);
        self.angle.include(along.if_positive(across / along, one), turn);
    }

    /// A relative change counts only as far as it exceeds the `round_off` of an angle, or of a displacement over L.
    #[inline(always)]
    pub fn total(&self, round_off: V) -> V {
        // As a field, the angle is within the root of the tolerance. That shows a layer under a tiny deflection.
        let of_angle = self.angle.greatest.greater(self.angle.relative(round_off) * self.angle.relative(round_off));
        self.displacement.greatest.greater(self.displacement.relative(round_off)).greater(of_angle)
    }
}

/// How far each lane's shape, as of the last `refresh`, is from one with these modal unknowns.
pub fn difference_from<V: Real>(system: &System<V>, others: &[[V; 12]], round_off: V) -> V {
    vectorized!(system.zero, {
        let mut difference = Difference::new(system.loading.length);
        for (index, (own, other)) in system.modal.iter().zip(others).enumerate() {
            let half = system.loading.extents[index].half;
            for xi in compared_at(index, others.len()) {
                let xi = half.splat(*xi);
                let mut motions = [motion(own, half, xi), motion(other, half, xi)];
                let mut slope = None;
                if let Some(rest) = &system.loading.rest {
                    let initial = motion(&rest.modal[index], half, xi);
                    for k in 0..4 {
                        [motions[0][k], motions[1][k]] = [motions[0][k] - initial[k], motions[1][k] - initial[k]];
                    }
                    slope = Some([initial[2], initial[3]]);
                }
                difference.include(motions[0], motions[1], slope);
            }
        }
        difference.total(round_off)
    })
}
