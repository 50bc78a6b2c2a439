//! Newton's method that cannot return to known equilibria: Farrell, Birkisson and Funke's deflation.
//!
//! The residual is multiplied by Π (1 + 1/d²), with d the distance to a known equilibrium. That only rescales the step.

use crate::assembly::{Checkpoint, System};
use crate::lanes::Lane;
use crate::newton::MAX_TURN;
use crate::path::step::converge;

/// A start that has not come near an equilibrium by then is wandering.
const ITERATION_LIMIT: usize = 40;
/// Plain Newton takes over at a correction this small.
const NEAR: f64 = 1e-3;

/// Tells whether the state converged to an equilibrium. Corrections and distances count in `unit` radians.
pub async fn converge_deflated(lane: &mut Lane<'_>, known: &[Checkpoint], unit: f64) -> bool {
    for _ in 0..ITERATION_LIMIT {
        let size = lane.linearise().await.correction.size / unit;
        let step = lane.step();
        let system = lane.system();
        if !size.is_finite() || system.is_crushed(0) {
            return false;
        }
        if size < NEAR {
            return converge(lane).await;
        }
        let slope: f64 = known.iter().map(|known| logarithmic_slope(system, known, &step, unit)).sum();
        let most = MAX_TURN / size;
        lane.take((1.0 / (1.0 - slope)).clamp(-most, most)).await;
    }
    false
}

/// The derivative of ln(1 + 1/d²) along a step, with d² the mean square difference of the mean slopes.
fn logarithmic_slope(system: &System<f64>, known: &Checkpoint, step: &[f64], unit: f64) -> f64 {
    let mut square = 0.0;
    let mut along = 0.0;
    for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
        let weight = extent.length() / (system.loading.length * unit * unit);
        for slot in element.mean..element.mean + 2 {
            let gap = system.state[slot] - known.state[slot];
            square += weight * gap * gap;
            along += weight * gap * step[slot];
        }
    }
    -2.0 * along / (square * (1.0 + square))
}
