//! The start of a beam that one pin and its loads hold, as a compass needle or a pendulum.
//!
//! Unloaded it may point anywhere. The least load turns it, all but rigidly, and the path starts from there.

use super::snap::descend;
use crate::assembly::step_size;
use crate::newton::Newton;
use crate::problem::{Failure, Invalid};

/// It turns under the share of the loads that bends it by about this, in radians.
const NEARLY_RIGID: f64 = 0.02;
/// An eigenvalue below this share of the energy scale is the round-off of a free turn.
const NEUTRAL: f64 = 1e-7;

/// From the unloaded beam to a stable state under a share of the loads.
pub fn align(newton: &mut Newton<f64>) -> Result<(), Failure> {
    let load_factor = newton.system().problem.load_factor();
    newton.set_input(load_factor, 1.0)?;
    let shift = newton.system().energy_scale();
    let step = newton.linearise(Some(shift)).to_vec();
    let bending = step_size(newton.system(), &step);
    if bending == 0.0 && !is_held_or_tipped(newton) {
        return Err(Invalid::FreeToTurn.into());
    }
    newton.set_input(load_factor, (NEARLY_RIGID / bending).min(1.0))?;
    descend(newton, load_factor)
}

/// Whether loads that leave the straight beam at rest have any stiffness against its turning, of either sign.
fn is_held_or_tipped(newton: &mut Newton<f64>) -> bool {
    newton.linearise(None);
    newton.nearest_eigenvalue() > NEUTRAL * newton.system().energy_scale()
}
