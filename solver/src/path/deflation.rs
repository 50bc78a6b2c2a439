//! Newton's method that cannot return to known equilibria: Farrell, Birkisson and Funke's deflation.
//!
//! The residual is multiplied by Π (1 + 1/d²), with d the distance to a known equilibrium. That only rescales the step.

use super::plain::converge;
use super::snap::is_crushed;
use crate::assembly::{Checkpoint, System};
use crate::lanes::Lane;

/// A start that has not come near an equilibrium by then is wandering.
const ITERATION_LIMIT: usize = 40;
/// The longest step, in radians.
const MAX_TURN: f64 = 0.6;
/// Plain Newton takes over at a correction this small, and must converge from within `FINAL_REACH`.
const NEAR: f64 = 1e-3;
const FINAL_REACH: f64 = 1e-2;

/// Tells whether the state converged to an equilibrium.
pub async fn converge_deflated(lane: &mut Lane<'_>, known: &[Checkpoint]) -> bool {
    for _ in 0..ITERATION_LIMIT {
        let size = lane.linearise().await.size;
        let step = lane.step();
        let radian = lane.radian();
        let system = lane.system();
        if !size.is_finite() || is_crushed(system) {
            return false;
        }
        if size < NEAR {
            return converge(lane, FINAL_REACH).await;
        }
        let slope: f64 = known.iter().map(|known| logarithmic_slope(system, known, &step, radian)).sum();
        let most = MAX_TURN / size;
        lane.take((1.0 / (1.0 - slope)).clamp(-most, most)).await;
    }
    false
}

/// The derivative of ln(1 + 1/d²) along a step, with d² the mean square difference of the mean slopes.
fn logarithmic_slope(system: &System<f64>, known: &Checkpoint, step: &[f64], radian: f64) -> f64 {
    let mut square = 0.0;
    let mut along = 0.0;
    for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
        let weight = extent.length() / (system.loading.length * radian * radian);
        for slot in element.mean..element.mean + 2 {
            let gap = system.state[slot] - known.state[slot];
            square += weight * gap * gap;
            along += weight * gap * step[slot];
        }
    }
    -2.0 * along / (square * (1.0 + square))
}
