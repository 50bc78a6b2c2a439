//! How fast the watched arguments of functions move, each in units of its distance from the function's feature.
//!
//! Those rates have no units. Steps that keep them small close in on a wall or a detent, however narrow, and never pass it unseen.

use super::point_load::jets_of_load;
use super::system::System;
use crate::mesh::{Mesh, WatchedTerm};
use crate::problem::{Problem, Value};
use gradbeam_kernel::{Feature, Lanes, Real};

/// The distance that counts for a wave, in radians.
const WAVE_DISTANCE: f64 = 2.0;

/// The greatest rates along one direction.
#[derive(Debug, Clone, Copy, Default)]
pub struct Approach<V = f64> {
    /// Towards a smooth feature, or away from it.
    pub smooth: V,
    /// Towards a kink: in this direction, and in the opposite one.
    pub kinks: [V; 2],
}

impl Approach {
    /// Of the arguments in the case's expressions alone, as one of these inputs rises.
    pub fn in_case(problem: &Problem, mesh: &Mesh, inputs: &[f64], input: usize) -> Self {
        let moving = |(index, value): (usize, &f64)| value.moving_at(f64::from(index == input));
        let mut values = problem.program.registers(0.0.moving_at(0.0));
        problem.program.run(&Vec::from_iter(inputs.iter().enumerate().map(moving)), &mut values);
        let mut approach = Self::default();
        approach.include_case(mesh, |value| values[value.index()]);
        approach
    }

    pub fn is_at_rest(&self) -> bool {
        self.smooth + self.kinks[0] + self.kinks[1] == 0.0
    }

    /// The rate towards a kink, for a path that heads this way.
    pub fn to_kink(self, heading: f64) -> f64 {
        self.kinks[usize::from(heading < 0.0)]
    }
}

/// Raises a greatest value. A NaN leaves it, as that of an argument which rests at zero.
#[inline(always)]
fn raise<V: Real>(greatest: &mut V, value: V) {
    *greatest = (value - *greatest).if_positive(value, *greatest);
}

impl<V: Lanes> Approach<V> {
    /// For a system in motion that has been refreshed, if its arguments deform.
    pub fn of(moving: &mut System<V::Dual>) -> Self {
        let zero = V::value(moving.zero);
        let mesh = moving.mesh.clone();
        vectorized!(zero, {
            let mut approach = Self { smooth: zero, kinks: [zero; 2] };
            approach.include_case(&mesh, |value| moving.loading.value(value));
            if mesh.watched.at_points {
                approach.include_points(moving);
            }
            for term in &mesh.watched.along {
                approach.include_term(moving, term);
            }
            approach
        })
    }

    pub fn of_lane(&self, lane: usize) -> Approach {
        let of = |value: V| value.lanes()[lane];
        Approach { smooth: of(self.smooth), kinks: self.kinks.map(of) }
    }

    /// Includes one argument, at a point or at the Gauss points of an element.
    ///
    /// A feature that lies within an element is already felt there. So the distance from it is that of the furthest point,
    /// and it may move on by a part of the element. No point may pass a pole.
    #[inline(always)]
    fn include(&mut self, feature: Feature, at_points: &[V::Dual]) {
        let one = self.smooth.splat(1.0);
        let mut furthest = one.splat(0.0);
        for argument in at_points {
            raise(&mut furthest, V::value(*argument).magnitude());
        }
        for argument in at_points {
            let (value, rate) = (V::value(*argument), V::slope(*argument));
            match feature {
                Feature::Pole => raise(&mut self.smooth, (rate / value).magnitude()),
                Feature::Ramp => raise(&mut self.smooth, rate.magnitude() / (one + furthest)),
                Feature::Wave => raise(&mut self.smooth, rate.magnitude() * one.splat(1.0 / WAVE_DISTANCE)),
                Feature::Kink => {
                    let retreat = rate * value.sign() / furthest;
                    raise(&mut self.kinks[0], -retreat);
                    raise(&mut self.kinks[1], retreat);
                }
            }
        }
    }

    #[inline(always)]
    fn include_case(&mut self, mesh: &Mesh, value: impl Fn(Value) -> V::Dual) {
        for argument in &mesh.watched.of_case {
            let [whole, less] = argument.slots;
            self.include(argument.feature, &[value(whole) - value(less)]);
        }
    }

    #[inline(always)]
    fn include_points(&mut self, moving: &System<V::Dual>) {
        for (joint, side) in moving.mesh.joints.iter().enumerate() {
            let Some(place) = side.loaded_place.map(|place| &moving.mesh.places[place]) else { continue };
            for load in place.loads.iter().chain(&place.loads_beside).map(|load| &moving.problem.loads[*load]) {
                for (term, arguments, parameters) in load.watched() {
                    let jets = &jets_of_load(moving, joint, load)[usize::from(term.internal)];
                    let parameter = |index: usize| moving.loading.value(parameters[index]);
                    arguments
                        .evaluate(jets, parameter, |index, value| self.include(arguments.features[index], &[value]));
                }
            }
        }
    }

    #[inline(always)]
    fn include_term(&mut self, moving: &mut System<V::Dual>, term: &WatchedTerm) {
        let WatchedTerm { arguments, parameters, points, .. } = term;
        let mut values = vec![moving.zero; arguments.features.len() * points.len()];
        let mut jets = Vec::new();
        for element in term.elements.clone() {
            for (point, xi) in points.iter().enumerate() {
                moving.visit(element, *xi, term.varies, &mut jets);
                let parameter = |index: usize| moving.loading.value(parameters[index]);
                arguments.evaluate(&jets, parameter, |index, value| values[index * points.len() + point] = value);
            }
            for (feature, at_points) in arguments.features.iter().zip(values.chunks(points.len())) {
                self.include(*feature, at_points);
            }
        }
    }
}
