//! How far the axis is from its obstacles, and how much of a step it may take towards them.

use super::extent::motion;
use super::system::System;
use super::update::{CartesianSteps, step_size};
use crate::mesh::Nearby;
use crate::problem::Obstacle;
use gradbeam_kernel::{Lanes, Real, element};
use gradbeam_language::Function;

/// The axis touches a line within this share of its initial distance, and a disc within this share of the radius.
const TOUCH: f64 = 1e-3;
/// A step may use up this share of the distance.
const APPROACH: f64 = 0.8;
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

/// One obstacle along one span, or at one joint.
struct Look<V> {
    obstacle: Obstacle,
    /// Of a line, at the start of the span in the initial shape.
    first_distance: V,
    /// +1 or −1: the side of a line that the beam is on.
    side: V,
    /// The obstacle's values at each of the `LOOKOUTS`.
    values: [[V; 3]; 3],
}

#[inline(always)]
fn position<V: Real>(system: &System<V>, modal: &[V; 12], index: usize, xi: V) -> [V; 2] {
    let extent = system.loading.extents[index];
    let [u, w, ..] = motion(modal, extent.half, xi);
    [(extent.start + u).plus(extent.half, xi + xi.splat(1.0)), w]
}

/// The ξ of the part that an obstacle belongs to, if that is at a point.
#[inline(always)]
fn xi_of_point<V: Real>(system: &System<V>, nearby: &Nearby) -> Option<V> {
    let extent = system.loading.extents[nearby.elements.start];
    let x = system.loading.value(nearby.point?);
    Some((x - extent.start) * extent.per_half - x.splat(1.0))
}

impl<V: Real> Look<V> {
    #[inline(always)]
    fn new(system: &mut System<V>, nearby: &Nearby, number: usize) -> Self {
        let (zero, first) = (system.zero, nearby.elements.start);
        let mut look = Self { obstacle: nearby.obstacle, first_distance: zero, side: zero, values: [[zero; 3]; 3] };
        look.read(system, nearby, first);
        let modal = system.loading.rest.as_ref().map_or([zero; 12], |rest| rest.modal[first]);
        let [x, z] = position(system, &modal, first, xi_of_point(system, nearby).unwrap_or(zero.splat(-1.0)));
        let [along, across, offset] = look.values[0];
        look.first_distance = (along * x).plus(across, z) - offset;
        // The beam stays on the side that its case started on, wherever the line moves.
        let side = &mut system.sides[number];
        *side = side.magnitude().if_positive(*side, look.first_distance.sign());
        look.side = *side;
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
            let side = self.side;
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

/// Calls `see` with each element that has an obstacle, with its owner, and with the sights of it.
#[inline(always)]
fn look_around<V: Real>(system: &mut System<V>, mut see: impl FnMut(&System<V>, usize, usize, [Sight<V>; 3])) {
    let mesh = system.mesh.clone();
    for (number, nearby) in mesh.obstacles.iter().enumerate() {
        let mut look = Look::new(system, nearby, number);
        for index in nearby.elements.clone() {
            if nearby.varies {
                look.read(system, nearby, index);
            }
            let sights = match xi_of_point(system, nearby) {
                Some(xi) => [look.from(system, index, xi, look.values[0]); 3],
                None => look.along(system, index),
            };
            see(system, index, nearby.owner, sights);
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Clearance<V> {
    /// The least. It is not positive if the axis has passed an obstacle.
    pub distance: V,
    /// The owner of the obstacle at that distance.
    pub nearest: V,
    /// One more than the owner of the obstacle that the axis touches, or else zero.
    pub touched: V,
}

impl Clearance<f64> {
    /// The clearance of a beam with no obstacle.
    pub const FREE: Self = Self { distance: f64::INFINITY, nearest: 0.0, touched: 0.0 };

    pub fn touched_owner(&self) -> Option<usize> {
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
        let all = [self.distance, self.nearest, self.touched];
        let [distance, nearest, touched] = all.map(|value| value.lanes()[lane]);
        Clearance { distance, nearest, touched }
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
            |_, _, owner, sights| {
                for sight in &sights {
                    nearest = (distance - sight.distance).if_positive(zero.splat(owner as f64), nearest);
                    distance = -(-distance).greater(-sight.distance);
                    touched = (sight.distance - sight.touch).if_positive(touched, zero.splat((owner + 1) as f64));
                }
            },
        );
        // A state that is NaN touches nothing.
        let is_number = zero.splat(1.0).plus(system.modal[0][0], zero);
        Clearance { distance, nearest, touched: is_number.if_positive(touched, zero) }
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
            element::to_modal(&steps.next(system, index), system.loading.extents[index].half, modal);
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
