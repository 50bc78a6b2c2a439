//! The shapes of modes.

use super::shape::Shape;
use crate::assembly::{CartesianSteps, System, dot};
use crate::vibration::Mode;
use gradbeam_kernel::element;

/// A mode's displacements about the state of the last `refresh`, as if they were those of a deformed beam.
pub fn mode_shape(system: &System<f64>, mode: &[f64]) -> Shape {
    let mut steps = CartesianSteps::new(mode);
    let of_element = |index: usize| {
        let mut modal = [0.0; 12];
        element::to_modal(&steps.next(system, index), system.loading.extents[index].half, &mut modal);
        modal
    };
    Shape::of(system).with_modal((0..system.mesh.elements.len()).map(of_element))
}

/// The shape of a vibration, at the moment when it is largest, and with a positive `w_max`.
pub fn swing(system: &System<f64>, mode: &Mode) -> Shape {
    let [real, imaginary] = mode.steps(&system.mesh);
    let excess = dot(system, &real, &real) - dot(system, &imaginary, &imaginary);
    let (sine, cosine) = ((2.0 * dot(system, &real, &imaginary)).atan2(excess) / 2.0).sin_cos();
    let [one, other] = [1.0, -1.0].map(|sign| {
        let step: Vec<f64> = real.iter().zip(&imaginary).map(|(a, b)| sign * (cosine * a + sine * b)).collect();
        mode_shape(system, &step)
    });
    if one.leans_up() { one } else { other }
}
