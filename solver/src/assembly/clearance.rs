//! How far the axis is from its obstacles, and how much of a step it may take towards them.

use super::extent::motion;
use super::system::System;
use super::update::{CartesianSteps, step_size};
use crate::mesh::{DISPLACEMENT, MEAN, Nearby};
use crate::problem::Obstacle;
use gradbeam_kernel::{Lanes, Real, element};
use gradbeam_language::Function;

/// The axis touches a line within this share of its initial distance, and a disc within this share of the radius.
const TOUCH: f64 = 1e-3;
/// A step may use up this share of the distance.
const APPROACH: f64 = 0.8;
/// An angle counts as large if over the length of the beam it would cover this many times the distance.
const LARGE_ANGLE: f64 = 2.0;
/// An obstacle is looked for from these ξ of each element, and from the nearest point between them.
const LOOKOUTS: [f64; 3] = [-1.0, 0.0, 1.0];

/// An obstacle as seen from one point of the axis.
#[derive(Clone, Copy)]
struct Sight<V> {
    xi: V,
    /// Negative beyond it.
    distance: V,
    /// Its gradient by the position.
    away: [V; 2],
    /// The distance at which the two touch.
    touch: V,
    /// What grows with the distance, and is about a parabola in ξ.
    remoteness: V,
}

/// One obstacle along one span.
struct Look<V> {
    obstacle: Obstacle,
    /// Of a line, at the start of the span in the initial shape. Its sign tells the side that the beam is on.
    first_distance: V,
    /// The obstacle's values at each of the `LOOKOUTS`.
    values: [[V; 3]; 3],
}

#[inline(always)]
fn position<V: Real>(system: &System<V>, modal: &[V; 12], index: usize, xi: V) -> [V; 2] {
    let extent = system.loading.extents[index];
    let [u, w, ..] = motion(modal, extent.half, xi);
    [(extent.start + u).plus(extent.half, xi + xi.splat(1.0)), w]
}

impl<V: Real> Look<V> {
    #[inline(always)]
    fn new(system: &mut System<V>, nearby: &Nearby, first: usize) -> Self {
        let zero = system.zero;
        let mut look = Self { obstacle: nearby.obstacle, first_distance: zero, values: [[zero; 3]; 3] };
        look.read(system, nearby, first);
        let modal = system.loading.rest.as_ref().map_or([zero; 12], |rest| rest.modal[first]);
        let [x, z] = position(system, &modal, first, zero.splat(-1.0));
        let [along, across, offset] = look.values[0];
        look.first_distance = (along * x).plus(across, z) - offset;
        look
    }

    #[inline(always)]
    fn read(&mut self, system: &mut System<V>, nearby: &Nearby, index: usize) {
        for (values, &xi) in self.values.iter_mut().zip(&LOOKOUTS) {
            if nearby.varies {
                system.loading.move_to(system.problem, index, xi);
            }
            for (to, &value) in values.iter_mut().zip(&self.obstacle.values()) {
                *to = system.loading.value(value);
            }
        }
    }

    #[inline(always)]
    fn from(&self, system: &System<V>, index: usize, xi: V, [a, b, c]: [V; 3]) -> Sight<V> {
        let [x, z] = position(system, &system.modal[index], index, xi);
        let share = xi.splat(TOUCH);
        if let Obstacle::Line(_) = self.obstacle {
            let side = self.first_distance.sign();
            let distance = side * ((a * x).plus(b, z) - c);
            let touch = share * self.first_distance.magnitude();
            return Sight { xi, distance, away: [side * a, side * b], touch, remoteness: distance };
        }
        let [dx, dz] = [x - a, z - b];
        let remoteness = (dx * dx).plus(dz, dz);
        let reach = remoteness.apply(Function::Sqrt);
        let per_reach = xi.splat(1.0) / reach;
        Sight { xi, distance: reach - c, away: [dx * per_reach, dz * per_reach], touch: share * c, remoteness }
    }

    /// From the ends of an element, and from its nearest point between them.
    #[inline(always)]
    fn along(&self, system: &System<V>, index: usize) -> [Sight<V>; 3] {
        let zero = system.zero;
        let [one, half] = [zero.splat(1.0), zero.splat(0.5)];
        let left = self.from(system, index, -one, self.values[0]);
        let middle = self.from(system, index, zero, self.values[1]);
        let right = self.from(system, index, one, self.values[2]);
        let slope = (right.remoteness - left.remoteness) * half;
        let bend = (right.remoteness - middle.remoteness) + (left.remoteness - middle.remoteness);
        let xi = (bend - slope.magnitude()).if_positive(-slope / bend, zero);
        let mut values = self.values[1];
        for (k, value) in values.iter_mut().enumerate() {
            let [before, after] = [self.values[0][k] - *value, self.values[2][k] - *value];
            *value = value.plus(half * xi, (after - before).plus(xi, after + before));
        }
        [left, self.from(system, index, xi, values), right]
    }
}

/// Calls `see` with each element and layer that has an obstacle, and the sights of that.
#[inline(always)]
fn look_around<V: Real>(system: &mut System<V>, mut see: impl FnMut(&System<V>, usize, usize, [Sight<V>; 3])) {
    let mesh = system.mesh.clone();
    for span in &mesh.spans {
        for nearby in &span.obstacles {
            let mut look = Look::new(system, nearby, span.elements.start);
            for index in span.elements.clone() {
                if nearby.varies {
                    look.read(system, nearby, index);
                }
                see(system, index, nearby.layer, look.along(system, index));
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Clearance<V> {
    /// The least. It is not positive if the axis has passed an obstacle.
    pub distance: V,
    /// The layer whose obstacle is at that distance.
    pub nearest: V,
    /// One more than the layer whose obstacle the axis touches, or else zero.
    pub touched: V,
    /// The angle that counts as much as a radian does on a beam with no obstacle. One that has a micrometre to go, over
    /// a millimetre of length, has its whole path within a thousandth of a radian.
    pub large_angle: V,
}

impl Clearance<f64> {
    /// That of a beam with no obstacle.
    pub const FREE: Self = Self { distance: f64::INFINITY, nearest: 0.0, touched: 0.0, large_angle: 1.0 };

    pub fn touched_layer(&self) -> Option<usize> {
        (self.touched as usize).checked_sub(1)
    }
}

impl Default for Clearance<f64> {
    fn default() -> Self {
        Self::FREE
    }
}

impl<V: Lanes> Clearance<V> {
    pub fn of_lane(&self, lane: usize) -> Clearance<f64> {
        let all = [self.distance, self.nearest, self.touched, self.large_angle];
        let [distance, nearest, touched, large_angle] = all.map(|value| value.lanes()[lane]);
        Clearance { distance, nearest, touched, large_angle }
    }
}

/// As of the last `refresh`.
pub fn clearance<V: Real>(system: &mut System<V>) -> Clearance<V> {
    let zero = system.zero;
    vectorized!(zero, {
        let mut distance = zero.splat(f64::MAX);
        let [mut nearest, mut touched] = [zero; 2];
        look_around(
            system,
            #[inline(always)]
            |_, _, layer, sights| {
                for sight in &sights {
                    nearest = (distance - sight.distance).if_positive(zero.splat(layer as f64), nearest);
                    distance = -(-distance).greater(-sight.distance);
                    touched = (sight.distance - sight.touch).if_positive(touched, zero.splat((layer + 1) as f64));
                }
            },
        );
        let per_length = zero.splat(1.0) / system.loading.length;
        let mut angle = distance * per_length * zero.splat(LARGE_ANGLE);
        for index in 0..system.mesh.elements.len() {
            for field in 0..2 {
                let shift = system.moved(index, DISPLACEMENT + field) * per_length;
                angle = angle.greater(system.moved(index, MEAN + field).magnitude().greater(shift.magnitude()));
            }
        }
        // A state that is NaN touches nothing.
        let is_number = zero.splat(1.0).plus(system.modal[0][0], zero);
        let large_angle =
            (zero.splat(1.0) - angle).if_positive(angle.if_positive(angle, zero.splat(1.0)), zero.splat(1.0));
        Clearance { distance, nearest, touched: is_number.if_positive(touched, zero), large_angle }
    })
}

/// As much of a share of a step as keeps the axis clear of its obstacles, from the state of the last `refresh`.
pub fn safe_share<V: Real>(system: &mut System<V>, step: &[V], share: V) -> V {
    let zero = system.zero;
    vectorized!(zero, {
        // A turn by τ takes a point off its straight way by about τ/2 of that way.
        let swerve = step_size(system, step) * share.magnitude() * zero.splat(0.5);
        let mut steps = CartesianSteps::new(step);
        let mut modal = vec![[zero; 12]; system.mesh.elements.len()];
        for (index, modal) in modal.iter_mut().enumerate() {
            element::to_modal(steps.next(system, index), system.loading.extents[index].half, modal);
        }
        // The greatest ratio of an approach to what is allowed.
        let mut excess = zero.splat(1.0);
        look_around(
            system,
            #[inline(always)]
            |system, index, _, sights| {
                for &Sight { xi, distance, away, .. } in &sights {
                    let [du, dw, ..] = motion(&modal[index], system.loading.extents[index].half, xi);
                    let way = (du.magnitude() + dw.magnitude()) * share.magnitude();
                    let approach = (swerve * way).minus(share, (away[0] * du).plus(away[1], dw));
                    let ratio = distance.if_positive(approach / (distance * zero.splat(APPROACH)), zero);
                    excess = (ratio - excess).if_positive(ratio, excess);
                }
            },
        );
        share / excess
    })
}
