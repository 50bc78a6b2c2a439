//! One equilibrium in full: fields along the beam, reactions, and sensitivities.

use crate::frame::{DISPLACEMENT, LEFT, MEAN, RIGHT, THETA};
use crate::layout::Layout;
use crate::walker::Walker;
use crate::{Failure, Method, Problem, Shape, Summary};
use gradbeam_kernel::Work;
use gradbeam_language::{Dual, gauss_legendre};

pub struct Solution<'a> {
    pub summary: Summary,
    pub shape: Shape,
    pub(crate) walker: Walker<'a>,
}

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

/// The force along x and z, and the couple, that a support exerts on the beam.
#[derive(Debug, Clone, Copy)]
pub struct Reaction {
    pub x: f64,
    pub parts: [f64; 3],
}

/// The state reached by raising the loads from zero, and then through the stages.
pub fn solve<'a>(problem: &'a Problem, inputs: &[f64], method: Method) -> Result<Solution<'a>, Failure> {
    let attempt = |level| {
        let mut walker = Walker::new(problem, &Layout::new(problem, inputs, None, level)?, inputs, method);
        walker.load_history()?;
        Solution::new(walker)
    };
    let (mut solution, error) =
        problem.refined(u32::MAX, attempt, |fine, coarse| fine.shape.difference(&coarse.shape))?;
    solution.summary.error = error;
    Ok(solution)
}

impl<'a> Solution<'a> {
    pub(crate) fn new(mut walker: Walker<'a>) -> Result<Self, Failure> {
        Ok(Self { summary: walker.summary()?, shape: walker.shape(), walker })
    }

    /// The force and the moment that the nodes exert on each element, at its left and its right end.
    ///
    /// They are linearised to the end of one more Newton step, which cancels the residual's round-off of EA·ε.
    /// That step is then taken, so that outputs such as N = EA·e have all the digits they can.
    fn end_forces(&mut self) -> Vec<[[f64; 3]; 2]> {
        let polishes = self.walker.correct() < 1e-6;
        let system = &mut self.walker.march.system;
        if !polishes {
            system.step.fill(0.0);
        }
        let (mut modal, mut local, mut displacement) =
            (Work::new(0.0), Work::new(0.0), [system.step[0], system.step[1]]);
        let forces = |index: usize| {
            system.assemble(index, &mut modal, &mut local);
            if !system.frame.coupled {
                crate::element::mirror(&mut local.tangent);
            }
            let mut step = [0.0; 12];
            system.cartesian_step(index, &mut displacement, &mut step);
            system.push(&local.tangent, &step, &mut local.residual);
            let (f, q) = (local.residual, system.cartesian[index]);
            // The work in a rigid turn of one end.
            let moment = |at: usize| {
                f[at + 1] * (1.0 + q[at]) - f[at] * q[at + 1] + f[at + 3] * q[at + 2] - f[at + 2] * q[at + 3]
            };
            let right = [0, 1].map(|field| f[MEAN + field] * system.loading.extents[index].per_half / 2.0);
            [
                [f[DISPLACEMENT] - right[0], f[DISPLACEMENT + 1] - right[1], moment(LEFT)],
                [right[0], right[1], moment(RIGHT)],
            ]
        };
        let forces = (0..self.summary.elements).map(forces).collect();
        self.walker.update();
        self.walker.march.system.refresh();
        forces
    }

    /// In the order of the supports along the beam.
    pub fn reactions(&mut self) -> Vec<Reaction> {
        let forces = self.end_forces();
        let system = self.walker.system();
        let frame = &system.frame;
        let reaction = |(index, place): (usize, &crate::layout::Place)| {
            let (held, node) = (system.problem.supports[place.support?].held, frame.node(index));
            let ends = [node.checked_sub(1).map(|before| forces[before][1]), forces.get(node).map(|after| after[0])];
            let carrier = if node == 0 { frame.elements[0].left } else { frame.elements[node - 1].right };
            let load = system.point_load(carrier.joint?).0;
            let total = |k: usize| ends.iter().flatten().map(|end| end[k]).sum::<f64>() + load[[4, 5, THETA][k]];
            Some(Reaction {
                x: system.loading.value(place.positions[0]),
                parts: [0, 1, 2].map(|k| held[k].map_or(0.0, |_| total(k))),
            })
        };
        frame.places.iter().enumerate().filter_map(reaction).collect()
    }

    /// The fields at `intervals` even steps in each element. A joint appears twice, because fields may jump there.
    pub fn samples(&mut self, intervals: usize) -> Vec<Sample> {
        let (forces, rule, mut samples) = (self.end_forces(), gauss_legendre(6), Vec::new());
        let system = &mut self.walker.march.system;
        let frame = system.frame.clone();
        for (index, element) in frame.elements.iter().enumerate() {
            let region = &system.problem.regions[frame.spans[element.span].region];
            let [outputs, applied] = [system.code.outputs, system.code.applied]
                .map(|formula| (formula, region.arguments(formula.parameters)));
            let extent = system.loading.extents[index];
            let mut evaluate = |(formula, arguments): &(gradbeam_kernel::Formula<f64>, Vec<_>), xi: f64| {
                let (jets, mut results) = (system.visit(index, xi, true), vec![0.0; formula.results]);
                (formula.evaluate)(&jets, system.loading.gather(arguments), &mut results);
                results
            };
            // Position relative to the element's left end, for moments.
            let origin = self.shape.point(index, -1.0);
            let arm = |xi: f64| {
                let [u, w, _] = self.shape.point(index, xi);
                [extent.half * (1.0 + xi) + u - origin[0], w - origin[1]]
            };
            let cross = |arm: [f64; 2], force: &[f64]| arm[0] * force[1] - arm[1] * force[0];
            // All that acts on the element left of ξ, with its moment about the left end.
            let mut acting = forces[index][0];
            for step in 0..=intervals {
                let xi = 2.0 * step as f64 / intervals as f64 - 1.0;
                for (point, weight) in rule.iter().filter(|_| step > 0) {
                    let at = xi + (point - 1.0) / intervals as f64;
                    let (load, length) = (evaluate(&applied, at), weight * extent.half / intervals as f64);
                    let load = [load[0], load[1], load[2] + cross(arm(at), &load)];
                    (0..3).for_each(|k| acting[k] += length * load[k]);
                }
                if step > 0 || index == 0 || element.left.joint.is_some() {
                    let section = [-acting[0], -acting[1], cross(arm(xi), &acting) - acting[2]];
                    let (x, motion) = (extent.start + extent.half * (1.0 + xi), self.shape.point(index, xi));
                    samples.push(Sample { x, motion, outputs: evaluate(&outputs, xi), section });
                }
            }
        }
        samples
    }

    /// For each input, the exact derivatives of u_end, w_end, theta_start, theta_end, w_max and the energy.
    /// Each takes one back-substitution.
    pub fn sensitivities(&mut self, inputs: &[usize]) -> Vec<[f64; 6]> {
        self.walker.correct();
        let (peak, last) = (self.shape.w_max(), self.summary.elements - 1);
        let derivatives = |input: &usize| {
            let step = self.walker.slope(*input);
            let dual = self.walker.moving(*input, 1.0, &step);
            let angle = |jets: [Dual; 8]| jets[5].atan2(jets[1] + 1.0.into());
            let ([u, w], energy) = (dual.displacement(last + 1), dual.energy().unwrap_or(Dual::new(0.0, f64::NAN)));
            // w is stationary where it peaks, so the peak's own movement does not count.
            let results = [
                u,
                w,
                angle(dual.visit(0, -1.0, false)),
                angle(dual.visit(last, 1.0, false)),
                dual.visit(peak.element, peak.xi, false)[4],
                energy,
            ];
            results.map(|result| result.slope)
        };
        inputs.iter().map(derivatives).collect()
    }
}
