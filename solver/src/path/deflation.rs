//! Newton's method that cannot return to known equilibria: Farrell, Birkisson and Funke's deflation.
//!
//! The residual is multiplied by Π (1 + 1/d²), with d the distance to a known equilibrium. That only rescales the step.

use super::snap::is_crushed;
use crate::assembly::{Checkpoint, System};
use crate::newton::{Action, Correction, Newton, Rule, converge};

/// A start that has not come near an equilibrium by then is wandering.
const ITERATION_LIMIT: usize = 40;
/// The longest step, in radians.
const MAX_TURN: f64 = 0.6;
/// Plain Newton takes over at a correction this small, and must converge from within `FINAL_REACH`.
const NEAR: f64 = 1e-3;
const FINAL_REACH: f64 = 1e-2;

/// Tells whether the state converged to an equilibrium.
pub fn converge_deflated(newton: &mut Newton<f64>, known: &[Checkpoint]) -> bool {
    newton.run(&mut Deflation { known, iterations: 0 }) && converge(newton, FINAL_REACH)
}

struct Deflation<'k> {
    known: &'k [Checkpoint],
    iterations: usize,
}

/// The derivative of ln(1 + 1/d²) along a step, with d² the mean square difference of the mean slopes.
fn logarithmic_slope(system: &System<f64>, known: &Checkpoint, step: &[f64]) -> f64 {
    let mut square = 0.0;
    let mut along = 0.0;
    for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
        let weight = extent.length() / system.loading.length;
        for slot in element.mean..element.mean + 2 {
            let gap = system.state[slot] - known.state[slot];
            square += weight * gap * gap;
            along += weight * gap * step[slot];
        }
    }
    -2.0 * along / (square * (1.0 + square))
}

impl Rule<f64> for Deflation<'_> {
    /// Whether it came near an equilibrium.
    type Outcome = bool;

    fn judge(&mut self, system: &System<f64>, correction: Correction<f64>) -> Action<f64, bool> {
        if !correction.size.is_finite() || is_crushed(system) {
            return Action::Stop(false);
        }
        if correction.size < NEAR {
            return Action::Stop(true);
        }
        let slope: f64 = self.known.iter().map(|known| logarithmic_slope(system, known, correction.step)).sum();
        let most = MAX_TURN / correction.size;
        Action::Take((1.0 / (1.0 - slope)).clamp(-most, most))
    }

    fn conclude(&mut self, _: &mut System<f64>, _: f64) -> Option<bool> {
        self.iterations += 1;
        (self.iterations == ITERATION_LIMIT).then_some(false)
    }
}
