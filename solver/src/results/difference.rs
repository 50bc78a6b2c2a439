//! How far two shapes are apart, in the terms of the tolerance.

use crate::assembly::{System, motion};
use crate::mesh::Unknown;
use crate::newton::LEAST_DEFORMATION;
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
        let (slope, other_slope, [cosine, sine]) = match initial {
            None => ([one + du, dw], [one + other_du, other_dw], [one + du, dw]),
            Some([du_0, dw_0]) => {
                let [a, b] = [one + du_0, dw_0];
                let slope = [a + du, b + dw];
                (slope, [a + other_du, b + other_dw], [(a * slope[0]).plus(b, slope[1]), (a * dw).minus(b, du)])
            }
        };
        // A beam that has turned over is straight again, but its turn is not small.
        let turn = cosine.if_positive(sine, one);
        let along = (slope[0] * other_slope[0]).plus(slope[1], other_slope[1]);
        let across = (slope[1] * other_slope[0]).minus(slope[0], other_slope[1]);
        self.angle.include(along.if_positive(across / along, one), turn);
    }

    /// About the greatest turn of the axis, or its greatest displacement over L.
    #[inline(always)]
    pub fn deformation(&self) -> V {
        self.angle.size.greater(self.displacement.size)
    }

    /// A relative change counts only as far as it exceeds the `round_off` of an angle, or of a displacement over L.
    #[inline(always)]
    pub fn total(&self, round_off: V) -> V {
        // As a field, the angle is within the root of the tolerance. That shows a layer under a tiny deflection.
        let of_angle = self.angle.greatest.greater(self.angle.relative(round_off) * self.angle.relative(round_off));
        self.displacement.greatest.greater(self.displacement.relative(round_off)).greater(of_angle)
    }
}

/// The changes of the further unknowns.
pub struct FurtherDifference<'u, V> {
    unknowns: &'u [Unknown],
    changes: Vec<Change<V>>,
}

impl<'u, V: Real> FurtherDifference<'u, V> {
    #[inline(always)]
    pub fn new(unknowns: &'u [Unknown], zero: V) -> Self {
        Self { unknowns, changes: vec![Change { greatest: zero, size: zero }; unknowns.len()] }
    }

    /// Compares one of them at one point.
    #[inline(always)]
    pub fn include(&mut self, which: usize, own: V, other: V) {
        self.changes[which].include(own - other, own);
    }

    /// A number is within the tolerance and a field within its root, of its own size or of that which goes with the deformation.
    #[inline(always)]
    pub fn total(&self, per_size: &[V], deformation: V) -> V {
        let mut total = deformation.splat(0.0);
        for ((unknown, change), per_size) in self.unknowns.iter().zip(&self.changes).zip(per_size) {
            let share = change.greatest * *per_size
                / (change.size * *per_size).greater(deformation + deformation.splat(LEAST_DEFORMATION));
            total = total.greater(if unknown.basis.is_some() { share * share } else { share });
        }
        total
    }
}

/// The modal unknowns that the lanes were prolonged to.
pub struct Prolonged<V> {
    pub plain: Vec<[V; 12]>,
    pub further: Vec<V>,
}

/// How far each lane's shape, as of the last `refresh`, is from the one that it was prolonged to.
pub fn difference_from<V: Real>(system: &System<V>, prolonged: &Prolonged<V>, round_off: V) -> V {
    let (others, further) = (&prolonged.plain, &system.mesh.further);
    vectorized!(system.zero, {
        let mut difference = Difference::new(system.loading.length);
        let mut of_further = FurtherDifference::new(&further.unknowns, system.zero);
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
                for (which, unknown) in further.unknowns.iter().enumerate() {
                    let [own, other] = [&system.further[further.of(index)], &prolonged.further[further.of(index)]];
                    of_further.include(which, unknown.jets(own, half, xi)[0], unknown.jets(other, half, xi)[0]);
                }
            }
        }
        let per_size = system.loading.scales.as_ref().map_or(&[][..], |scales| &scales.per_size);
        difference.total(round_off).greater(of_further.total(per_size, difference.deformation()))
    })
}
