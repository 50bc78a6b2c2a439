//! Which way up a mode is.

use crate::assembly::System;
use crate::results::mode_shape;

/// +1 or −1: the sign with which a mode has a positive `w_max`.
pub fn upward_sign(system: &System<f64>, mode: &[f64]) -> f64 {
    if mode_shape(system, mode).leans_up() { 1.0 } else { -1.0 }
}

pub fn scaled(mode: &[f64], factor: f64) -> Vec<f64> {
    mode.iter().map(|value| factor * value).collect()
}
