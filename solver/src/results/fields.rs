//! The fields along the beam. Section forces come from the statics of each element, not from derivatives of stresses.

use super::end_forces::EndForces;
use super::shape::Shape;
use crate::assembly::System;
use crate::problem::Value;
use gradbeam_kernel::Formula;
use gradbeam_language::gauss_legendre;

/// The Gauss points that integrate the distributed loads between two samples; as many as a load has on an element.
const LOAD_POINTS: usize = 6;

/// The fields at one point.
#[derive(Debug, Clone)]
pub struct Sample {
    pub x: f64,
    /// u, w and θ.
    pub motion: [f64; 3],
    /// The model's outputs.
    pub outputs: Vec<f64>,
    /// The force along x and z, and the moment, that the part to the right exerts on the part to the left.
    pub section: [f64; 3],
}

/// A formula of the model on one element.
struct Pointwise {
    formula: Formula<f64>,
    arguments: Vec<Value>,
    element: usize,
}

impl Pointwise {
    fn new(system: &System<f64>, formula: Formula<f64>, element: usize) -> Self {
        let region = &system.problem.regions[system.mesh.span_of(element).region];
        Self { formula, arguments: region.arguments(formula.parameters), element }
    }

    fn at(&self, system: &mut System<f64>, xi: f64) -> Vec<f64> {
        let jets = system.visit(self.element, xi, true);
        let mut results = vec![0.0; self.formula.results];
        (self.formula.evaluate)(&jets, system.loading.gather(&self.arguments), &mut results);
        results
    }
}

fn cross(arm: [f64; 2], force: &[f64]) -> f64 {
    arm[0] * force[1] - arm[1] * force[0]
}

/// The fields at `intervals` even steps in each element. A joint appears twice, because fields may jump there.
pub fn samples(system: &mut System<f64>, shape: &Shape, forces: &[EndForces], intervals: usize) -> Vec<Sample> {
    let rule = gauss_legendre(LOAD_POINTS);
    let mut samples = Vec::new();
    for (index, forces) in forces.iter().enumerate() {
        let outputs = Pointwise::new(system, system.code.outputs, index);
        let applied = Pointwise::new(system, system.code.applied, index);
        let extent = system.loading.extents[index];
        let repeats_last_sample = index > 0 && system.mesh.elements[index].left.joint.is_none();
        let [u_left, w_left, _] = shape.point(index, -1.0);
        let from_left_end = |xi: f64| {
            let [u, w, _] = shape.point(index, xi);
            [extent.half * (1.0 + xi) + u - u_left, w - w_left]
        };
        // All that acts on the element left of ξ, with its moment about the left end.
        let mut acting = forces.left;
        for step in usize::from(repeats_last_sample)..=intervals {
            let xi = 2.0 * step as f64 / intervals as f64 - 1.0;
            for (point, weight) in rule.iter().filter(|_| step > 0) {
                let at = xi + (point - 1.0) / intervals as f64;
                let length = weight * extent.half / intervals as f64;
                let load = applied.at(system, at);
                acting[0] += length * load[0];
                acting[1] += length * load[1];
                acting[2] += length * (load[2] + cross(from_left_end(at), &load));
            }
            samples.push(Sample {
                x: extent.start + extent.half * (1.0 + xi),
                motion: shape.point(index, xi),
                outputs: outputs.at(system, xi),
                section: [-acting[0], -acting[1], cross(from_left_end(xi), &acting) - acting[2]],
            });
        }
    }
    samples
}
