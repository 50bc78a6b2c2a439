//! The shapes of modes, and which way up they are.

use crate::assembly::DualSystem;
use crate::newton::Newton;
use crate::results::Shape;

/// A mode's displacements about the present state, as if they were those of a deformed beam.
pub fn mode_shape(newton: &mut Newton<f64>, mode: &[f64]) -> Shape {
    let shape = Shape::of(newton.system_mut());
    let mut dual = DualSystem::new(newton.system());
    dual.load(newton.system(), None);
    let moving = dual.moving(newton.system(), mode);
    moving.refresh();
    shape.with_modal(moving.modal.iter().map(|modal| modal.map(|value| value.slope)))
}

/// +1 or −1: the sign with which a mode has a positive `w_max`.
pub fn upward_sign(newton: &mut Newton<f64>, mode: &[f64]) -> f64 {
    if mode_shape(newton, mode).leans_up() { 1.0 } else { -1.0 }
}

pub fn scaled(mode: &[f64], factor: f64) -> Vec<f64> {
    mode.iter().map(|value| factor * value).collect()
}
