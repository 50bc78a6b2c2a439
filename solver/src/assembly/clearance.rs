//! How far the axis is from its obstacles, and how much of a step it may take towards them.

use super::extent::motion;
use super::system::System;
use super::update::{CartesianSteps, step_size};
use crate::mesh::Nearby;
use crate::problem::Obstacle;
use gradbeam_kernel::{Lanes, Real, element};
use gradbeam_language::Function;

/// The axis touches a line within this share of its initial distance, and a body within this share of its radius or offset.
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

type Values<V> = [V; Obstacle::MOST_VALUES];

/// One obstacle along one span, or at one joint.
struct Look<V> {
    obstacle: Obstacle,
    /// Of a line, at the start of the span in the initial shape.
    first_distance: V,
    /// +1 or −1: the side of a line that the beam is on.
    side: V,
    /// The obstacle's values at each of the `LOOKOUTS`.
    values: [Values<V>; 3],
}

/// Where the parabola through three values at the `LOOKOUTS` is least, if that is between them; and else the middle.
#[inline(always)]
fn vertex<V: Real>([left, middle, right]: [V; 3]) -> V {
    let slope = (right - left) * left.splat(0.5);
    let bend = (right - middle) + (left - middle);
    (bend - slope.magnitude()).if_positive(-slope / bend, left.splat(0.0))
}

/// A point in the axes of a box.
#[inline(always)]
fn in_box<V: Real>([x, z]: [V; 2], [centre_x, centre_z, _, cos, sin, ..]: Values<V>) -> [V; 2] {
    let [dx, dz] = [x - centre_x, z - centre_z];
    [(cos * dx).plus(sin, dz), (cos * dz).minus(sin, dx)]
}

/// The way to a point from the nearest point of a box. It is zero inside.
#[inline(always)]
fn from_box<V: Real>(point: [V; 2], values @ [_, _, _, cos, sin, length, width]: Values<V>) -> [V; 2] {
    let [along, across] = in_box(point, values);
    let [along, across] =
        [along + (-along.greater(-length)).greater(-length), across + (-across.greater(-width)).greater(-width)];
    [(cos * along).minus(sin, across), (sin * along).plus(cos, across)]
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
        let mut look = Self {
            obstacle: nearby.obstacle,
            first_distance: zero,
            side: zero,
            values: [[zero; Obstacle::MOST_VALUES]; 3],
        };
        look.read(system, nearby, first);
        let modal = system.loading.rest.as_ref().map_or([zero; 12], |rest| rest.modal[first]);
        let [x, z] = position(system, &modal, first, xi_of_point(system, nearby).unwrap_or(zero.splat(-1.0)));
        let [along, across, offset, ..] = look.values[0];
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
            for (to, &value) in values.iter_mut().zip(self.obstacle.values()) {
                *to = system.loading.value(value);
            }
        }
    }

    #[inline(always)]
    fn from(&self, system: &System<V>, index: usize, xi: V, values @ [a, b, c, ..]: Values<V>) -> Sight<V> {
        let [x, z] = position(system, &system.modal[index], index, xi);
        let share = xi.splat(TOUCH);
        if let Obstacle::Line(_) = self.obstacle {
            let side = self.side;
            let distance = side * ((a * x).plus(b, z) - c);
            let touch = share * self.first_distance.magnitude();
            return Sight { xi, distance, away: [side * a, side * b], touch, remoteness: distance };
        }
        let [dx, dz] = if let Obstacle::Box(_) = self.obstacle { from_box([x, z], values) } else { [x - a, z - b] };
        let remoteness = (dx * dx).plus(dz, dz);
        let reach = remoteness.apply(Function::Sqrt);
        let per_reach = xi.splat(1.0) / reach;
        Sight { xi, distance: reach - c, away: [dx * per_reach, dz * per_reach], touch: share * c, remoteness }
    }

    /// From the ends of an element, and from its nearest point between them.
    #[inline(always)]
    fn along(&self, system: &System<V>, index: usize) -> [Sight<V>; 3] {
        let zero = system.zero;
        let one = zero.splat(1.0);
        let left = self.from(system, index, -one, self.values[0]);
        let middle = self.from(system, index, zero, self.values[1]);
        let right = self.from(system, index, one, self.values[2]);
        let mut xi = vertex([left.remoteness, middle.remoteness, right.remoteness]);
        if let Obstacle::Box(_) = self.obstacle {
            xi = self.nearer_by_corner(system, index, xi);
        }
        [left, self.from(system, index, xi, self.values_at(xi)), right]
    }

    #[inline(always)]
    fn values_at(&self, xi: V) -> Values<V> {
        let mut values = self.values[1];
        for (k, value) in values.iter_mut().enumerate().take(self.obstacle.values().len()) {
            let [before, after] = [self.values[0][k] - *value, self.values[2][k] - *value];
            *value = value.plus(xi.splat(0.5) * xi, (after - before).plus(xi, after + before));
        }
        values
    }

    /// Past a corner of a box the remoteness is no parabola. Of `xi` and the point that is nearest to the corner next to it, this
    /// is the one that is nearer to the box.
    #[inline(always)]
    fn nearer_by_corner(&self, system: &System<V>, index: usize, xi: V) -> V {
        let values @ [.., length, width] = self.values[1];
        let [along, across] = in_box(position(system, &system.modal[index], index, xi), values);
        let corner = [along.if_positive(length, -length), across.if_positive(width, -width)];
        let mut remoteness = [xi; 3];
        for (remoteness, lookout) in remoteness.iter_mut().zip(LOOKOUTS) {
            let [along, across] = in_box(position(system, &system.modal[index], index, xi.splat(lookout)), values);
            let way = [along - corner[0], across - corner[1]];
            *remoteness = (way[0] * way[0]).plus(way[1], way[1]);
        }
        let other = vertex(remoteness);
        let gain = self.from(system, index, xi, values).remoteness - self.from(system, index, other, values).remoteness;
        gain.if_positive(other, xi)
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
