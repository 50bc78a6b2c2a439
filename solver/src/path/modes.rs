//! The shapes of modes, and which way up they are.

use crate::assembly::{CartesianSteps, System};
use crate::results::Shape;
use gradbeam_kernel::element;

/// A mode's displacements about the state of the last `refresh`, as if they were those of a deformed beam.
pub fn mode_shape(system: &System<f64>, mode: &[f64]) -> Shape {
    let mut steps = CartesianSteps::new(mode);
    let of_element = |index: usize| {
        let mut modal = [0.0; 12];
        element::to_modal(steps.next(system, index), system.loading.extents[index].half, &mut modal);
        modal
    };
    Shape::of(system).with_modal((0..system.mesh.elements.len()).map(of_element))
}

/// +1 or −1: the sign with which a mode has a positive `w_max`.
pub fn upward_sign(system: &System<f64>, mode: &[f64]) -> f64 {
    if mode_shape(system, mode).leans_up() { 1.0 } else { -1.0 }
}

pub fn scaled(mode: &[f64], factor: f64) -> Vec<f64> {
    mode.iter().map(|value| factor * value).collect()
}
