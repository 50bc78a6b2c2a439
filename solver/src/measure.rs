//! The results of an equilibrium.

use crate::frame::{LEFT, MEAN, RIGHT};
use crate::system::System;
use crate::{Failure, Shape};
use gradbeam_kernel::{Real, element};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Summary {
    pub u_end: f64,
    pub w_end: f64,
    pub theta_start: f64,
    pub theta_end: f64,
    /// The signed w of greatest size.
    pub w_max: f64,
    /// Stored. `None` if the model implies none.
    pub energy: Option<f64>,
    /// Newton's, on the last mesh, those of rejected steps included.
    pub iterations: usize,
    /// `None` if the loads are not conservative.
    pub unstable_modes: Option<usize>,
    /// Whether it snapped at a fold on the way here.
    pub snapped: bool,
    pub elements: usize,
    /// With an automatic mesh: the change from the mesh before, in displacements over L and in angles.
    pub error: Option<f64>,
    /// The model's limit that is exceeded most, and by what factor.
    pub exceeded: Option<(usize, f64)>,
}

impl Summary {
    pub(crate) fn add_shape(&mut self, shape: &Shape) {
        [self.theta_start, self.theta_end] = shape.end_angles();
        self.w_max = shape.w_max().value;
    }
}

/// What is checked at every result, in each lane.
#[derive(Clone, Copy)]
pub struct Health<V> {
    /// Positive if the axis has a length at every joint, and if every element turns less than half a turn.
    pub stretch: V,
    pub smoothness: V,
    /// The greatest ratio of a limited measure to its bound, and which limit that is.
    pub excess: V,
    pub limit: V,
}

impl Health<f64> {
    pub fn verdict(self) -> Result<Option<(usize, f64)>, Failure> {
        match (self.stretch > 0.0, self.smoothness > 0.0) {
            (false, _) => Err(Failure::Collapsed),
            (_, false) => Err(Failure::Coarse),
            _ => Ok((self.excess > 1.0).then_some((self.limit as usize, self.excess))),
        }
    }
}

impl<V: Real> System<'_, V> {
    /// The jets at ξ of an element, as of the last `refresh`. Parameters that vary move there too.
    #[inline(always)]
    pub fn visit(&mut self, index: usize, xi: f64, varies: bool) -> [V; 8] {
        let (extent, mut jets) = (self.loading.extents[index], [self.zero; 8]);
        element::jets(&self.modal[index], extent.half, extent.per_half, self.zero.splat(xi), &mut jets);
        if varies {
            self.loading.move_to(self.problem, index, xi);
        }
        jets
    }

    /// The stored energy as of the last `refresh`.
    pub fn energy(&mut self) -> Option<V> {
        let (energy, frame) = (self.code.energy?, self.frame.clone());
        wide!(self.zero, {
            let (mut total, mut density) = (self.zero, [self.zero]);
            for span in &frame.spans {
                let varies = span.varies || energy.parameters.contains(&"x");
                for index in span.elements.clone() {
                    for &(xi, weight) in &frame.energy_rule {
                        let jets = self.visit(index, xi, varies);
                        (energy.evaluate)(&jets, self.loading.gather(&span.energy), &mut density);
                        total = total.plus(density[0], self.loading.extents[index].half * self.zero.splat(weight));
                    }
                }
            }
            Some(total)
        })
    }

    /// As of the last `refresh`. Limits are tried once in each element, near the end that is nearer to its span's.
    pub fn health(&mut self, measures: &mut Vec<V>) -> Health<V> {
        let (frame, limits) = (self.frame.clone(), &self.problem.model.source().limits);
        wide!(self.zero, {
            let one = self.zero.splat(1.0);
            let mut health = Health { stretch: one, smoothness: one, excess: self.zero, limit: self.zero };
            for joint in &frame.joints {
                health.stretch = (one + self.state[joint.at]).if_positive(health.stretch, self.zero);
            }
            for local in &self.cartesian {
                for end in [RIGHT, LEFT] {
                    let along = ((one + local[end]) * (one + local[MEAN])).plus(local[end + 1], local[MEAN + 1]);
                    health.smoothness = along.if_positive(health.smoothness, self.zero);
                }
            }
            measures.resize(limits.len(), self.zero);
            for span in &frame.spans {
                let varies = span.varies || self.code.limits.parameters.contains(&"x");
                for index in span.elements.clone() {
                    let jets = self.visit(
                        index,
                        if 2 * index < span.elements.start + span.elements.end { -0.99 } else { 0.99 },
                        varies,
                    );
                    (self.code.limits.evaluate)(&jets, self.loading.gather(&span.limits), measures);
                    for (which, (measure, limit)) in measures.iter().zip(limits).enumerate() {
                        let ratio = measure.magnitude() * one.splat(1.0 / limit.bound);
                        let worse = ratio - health.excess;
                        (health.excess, health.limit) = (
                            worse.if_positive(ratio, health.excess),
                            worse.if_positive(one.splat(which as f64), health.limit),
                        );
                    }
                }
            }
            health
        })
    }
}
