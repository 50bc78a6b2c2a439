//! The direction of an initial shape along the beam, roughly, before there is a mesh.

use crate::problem::{Curve, Initial, Problem};

/// It is sampled in this many places along the beam.
const SAMPLES: usize = 256;

/// θ₀ at even steps within a range of x.
pub fn initial_angles(problem: &Problem, initial: &Initial, inputs: &[f64], [from, to]: [f64; 2]) -> Vec<f64> {
    let program = &problem.program;
    let mut values = program.registers(0.0);
    program.run(inputs, &mut values);
    let step = values[problem.length().index()] / SAMPLES as f64;
    // The arc length for an angle, and X for a height.
    let mut coordinate = step / 2.0;
    let mut angles = Vec::new();
    for x in (0..SAMPLES).map(|sample| (sample as f64 + 0.5) * step).take_while(|x| *x < to) {
        initial.sequence.run(&[], coordinate, &mut values);
        let (angle, advance) = match initial.curve {
            Curve::Angle([angle, _]) => (values[angle.index()], step),
            Curve::Height([_, slope, _]) => (values[slope.index()].atan(), step / values[slope.index()].hypot(1.0)),
        };
        angles.extend((x >= from).then_some(angle));
        coordinate += advance;
    }
    angles
}

/// The greatest less the least.
pub fn spread(values: &[f64]) -> f64 {
    let [least, greatest] = [f64::min, f64::max].map(|extreme| values.iter().copied().reduce(extreme).unwrap_or(0.0));
    greatest - least
}
