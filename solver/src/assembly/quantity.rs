//! The quantities that joints tie and supports hold on a beam that has `Ties`, and the change of unknowns that they bring.

use super::system::System;
use crate::mesh::{DISPLACEMENT, JointSide, LEFT, MEAN, PLAIN, THETA, joints_of};
use gradbeam_kernel::{Derivative, JointFunction, Real, Work};
use gradbeam_language::POLAR;
use smallvec::{SmallVec, smallvec};

/// Local unknowns, each with a weight. A few need no allocation.
pub type Weights<V> = SmallVec<[(usize, V); 2]>;
pub type Exchanges<V> = SmallVec<[Exchange<V>; 2]>;
type Coordinates<V> = SmallVec<[V; 10]>;
/// Quantities, each with the local unknown whose place it takes.
type Exchanged<V> = SmallVec<[(usize, Quantity<V>); 2]>;

/// A quantity on one side of a joint, with its derivatives by the element's local unknowns.
pub struct Quantity<V> {
    pub value: V,
    pub gradient: Weights<V>,
    pub hessian: Vec<(usize, usize, V)>,
}

/// Puts a quantity c = Σ gradient·s in the place of the local unknown `local`.
#[derive(Clone)]
pub struct Exchange<V> {
    pub local: usize,
    /// One over that unknown's own entry of the gradient.
    pub inverse: V,
    pub others: Weights<V>,
}

impl<V: Real> Exchange<V> {
    /// Makes forces on the old unknowns those on the new ones. `place` tells where a local unknown is among them.
    #[inline(always)]
    pub fn pull_back(&self, forces: &mut [V], place: impl Fn(usize) -> usize) {
        let own = forces[place(self.local)] * self.inverse;
        forces[place(self.local)] = own;
        for (other, slope) in &self.others {
            forces[place(*other)] = forces[place(*other)].minus(*slope, own);
        }
    }

    /// `pull_back` for a few forces.
    fn pull_back_weights(&self, forces: &mut Weights<V>) {
        let Some((_, own)) = forces.iter_mut().find(|(local, _)| *local == self.local) else { return };
        *own = *own * self.inverse;
        let own = *own;
        for &(other, slope) in &self.others {
            match forces.iter_mut().find(|(local, _)| *local == other) {
                Some((_, force)) => *force = force.minus(slope, own),
                None => forces.push((other, -(slope * own))),
            }
        }
    }

    /// Makes a step of the new unknowns one of the old.
    #[inline(always)]
    pub fn push_forward(&self, step: &mut [V], place: impl Fn(usize) -> usize) {
        let mut own = step[place(self.local)];
        for (other, slope) in &self.others {
            own = own.minus(*slope, step[place(*other)]);
        }
        step[place(self.local)] = own * self.inverse;
    }

    /// With other numbers.
    pub fn map<R>(&self, change: impl Fn(V) -> R) -> Exchange<R> {
        let others = self.others.iter().map(|(other, slope)| (*other, change(*slope))).collect();
        Exchange { local: self.local, inverse: change(self.inverse), others }
    }

    /// The step of the quantity, from one of the old unknowns.
    pub fn of_step(&self, step: &[V]) -> V {
        self.others.iter().fold(step[self.local] / self.inverse, |sum, (other, slope)| sum.plus(*slope, step[*other]))
    }
}

impl<V: Real> System<'_, V> {
    fn side(&self, joint: usize) -> &JointSide {
        &self.mesh.ties().sides[joint]
    }

    /// The coordinates on one side of a joint, from the straight beam.
    fn coordinates(&self, joint: usize) -> Coordinates<V> {
        let side = self.side(joint);
        let of_fields = side.coordinates[POLAR..].iter().map(|local| self.state[self.mesh.slot(side.element, *local)]);
        self.polar(joint).into_iter().chain(of_fields).collect()
    }

    fn quantity_at(&self, joint: usize, quantity: usize, coordinates: &[V]) -> Quantity<V> {
        let side = self.side(joint);
        let Some(function) = quantity.checked_sub(coordinates.len()) else {
            let gradient = smallvec![(side.coordinates[quantity], self.zero.splat(1.0))];
            return Quantity { value: coordinates[quantity], gradient, hessian: Vec::new() };
        };
        let mut found = Quantity { value: self.zero, gradient: Weights::new(), hessian: Vec::new() };
        let parameter = |index: usize| self.loading.value(side.arguments[function][index]);
        joints_of(self.problem).functions[function].evaluate(coordinates, parameter, |derivative, value| {
            match derivative {
                Derivative::Value => found.value = value,
                Derivative::First(i) => found.gradient.push((side.coordinates[i], value)),
                Derivative::Second(i, j) => found.hessian.push((side.coordinates[i], side.coordinates[j], value)),
            }
        });
        found
    }

    /// How far a quantity is from its value in the initial shape.
    fn change_of(&self, joint: usize, quantity: usize) -> V {
        let side = self.side(joint);
        if let Some(local) = side.coordinates.get(quantity) {
            return self.state[self.mesh.slot(side.element, *local)];
        }
        let mut at_rest: Coordinates<V> = smallvec![self.zero; side.coordinates.len()];
        if let Some(rest) = &self.loading.rest {
            at_rest[..POLAR].copy_from_slice(&rest.state[self.mesh.joints[joint].at..][..POLAR]);
        }
        self.quantity_at(joint, quantity, &self.coordinates(joint)).value
            - self.quantity_at(joint, quantity, &at_rest).value
    }

    /// The angle of the section on one side of a joint, with its derivatives.
    pub(super) fn section(&self, joint: usize) -> Quantity<V> {
        self.quantity_at(joint, joints_of(self.problem).continuity.section_angle, &self.coordinates(joint))
    }

    /// The angle of the section on one side of a joint.
    #[inline(always)]
    pub fn section_angle(&self, joint: usize) -> V {
        if self.mesh.ties.is_some() { self.section(joint).value } else { self.angle(joint) }
    }

    /// The quantities at the joints of an element that are no unknowns.
    fn exchanged(&self, index: usize) -> Exchanged<V> {
        let mut all = Exchanged::new();
        let sides = self.mesh.elements[index].sides().into_iter().filter(|_| self.mesh.ties.is_some());
        for joint in sides.filter_map(|(_, side)| side.joint) {
            let side = self.side(joint);
            for condition in side.conditions.iter().filter(|condition| condition.quantity >= side.coordinates.len()) {
                all.push((condition.local, self.quantity_at(joint, condition.quantity, &self.coordinates(joint))));
            }
        }
        all
    }

    fn exchanges_for(&self, exchanged: &Exchanged<V>) -> Exchanges<V> {
        let mut all = Exchanges::new();
        for (local, quantity) in exchanged {
            let mut others = quantity.gradient.clone();
            all.iter().for_each(|before| before.pull_back_weights(&mut others));
            let own = others.iter().position(|(other, _)| other == local).map_or(self.zero, |own| others.remove(own).1);
            all.push(Exchange { local: *local, inverse: self.zero.splat(1.0) / own, others });
        }
        all
    }

    /// The changes that take an element's local unknowns to the quantities that are held or tied, one after another.
    pub fn exchanges(&self, index: usize) -> Exchanges<V> {
        self.exchanges_for(&self.exchanged(index))
    }

    /// Takes Σ force·∇²quantity off an element's tangent, which is the second-order part of its exchanges.
    pub(super) fn add_curvature_of_ties(&self, index: usize, work: &mut Work<V>) {
        if joints_of(self.problem).functions.iter().all(JointFunction::is_linear) {
            return;
        }
        let exchanged = self.exchanged(index);
        let mut forces: Vec<V> = (0..PLAIN + work.border.len()).map(|local| *work.force(local)).collect();
        self.exchanges_for(&exchanged).iter().for_each(|exchange| exchange.pull_back(&mut forces, |local| local));
        for (local, quantity) in &exchanged {
            for &(i, j, value) in &quantity.hessian {
                *work.entry(i, j) = work.entry(i, j).minus(forces[*local], value);
            }
        }
    }

    /// Writes the step that each local unknown of an element must make if it is held, or more than its neighbour if it is tied.
    /// That of a mean slope is the right end's displacement over h.
    pub fn write_gaps(&self, index: usize, gaps: &mut [V]) {
        let element = &self.mesh.elements[index];
        gaps.fill(self.zero);
        for ((first, side), holds_direction) in element.sides().into_iter().zip(element.holds_direction) {
            let Some(joint) = side.joint else { continue };
            for condition in &self.side(joint).conditions {
                let mut target = match condition.held {
                    Some(held) => self.loading.value(held),
                    None if first == LEFT => self.change_of(joint - 1, condition.quantity),
                    None => continue,
                };
                if let Some(rest) = self.loading.rest.as_ref().filter(|_| holds_direction)
                    && condition.quantity == joints_of(self.problem).continuity.section_angle
                {
                    target = target.minus(self.loading.inputs[self.problem.load_factor()], rest.state[side.at + THETA]);
                }
                gaps[condition.local] = target - self.change_of(joint, condition.quantity);
            }
        }
        let extent = self.loading.extents[index];
        for field in 0..2 {
            let left = self.moved(index, DISPLACEMENT + field);
            if let Some(held) = element.held[DISPLACEMENT + field] {
                gaps[DISPLACEMENT + field] = self.loading.value(held) - left;
            }
            if let Some(held) = element.held[MEAN + field] {
                let right = left.plus(extent.length(), self.moved(index, MEAN + field));
                gaps[MEAN + field] = (self.loading.value(held) - right) * extent.per_length();
            }
        }
        for unknown in self.mesh.further.unknowns.iter().filter(|_| index == 0) {
            let local = PLAIN + unknown.own.start;
            if let Some(held) = unknown.held {
                gaps[local] = self.loading.value(held) - self.state[self.mesh.slot(index, local)];
            }
        }
    }
}
