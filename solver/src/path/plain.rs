//! Newton's method at fixed inputs, whatever the inertia.

use crate::lanes::Lane;
use crate::newton::Convergence;

/// This share of the energy scale makes a singular tangent regular, and hardly changes the other modes.
const STIFFENING: f64 = 1e-2;
/// A larger correction than this, in radians, leads to another equilibrium than the one beside a critical point.
const BESIDE_CRITICAL: f64 = 0.05;

/// Tells whether the iteration converged, with corrections that shrink from within `reach`.
pub async fn converge(lane: &mut Lane<'_>, reach: f64) -> bool {
    let mut convergence = Convergence::default();
    loop {
        let size = lane.linearise().await.size;
        if !(convergence.contracts(size) && size <= reach) {
            return false;
        }
        if convergence.is_done(lane.take(1.0).await) {
            return true;
        }
    }
}

/// Takes one whole step with `shift` times the metric added to the tangent, and gives its size.
pub async fn stiffened_step(lane: &mut Lane<'_>, shift: f64) -> f64 {
    let size = lane.linearise_shifted(shift).await.size;
    lane.take(1.0).await;
    size
}

/// `converge` from a state where the tangent is all but singular. A first, stiffened step brings the stresses up to date.
pub async fn converge_near_singular(lane: &mut Lane<'_>) -> bool {
    let shift = STIFFENING * lane.energy_scale();
    stiffened_step(lane, shift).await < BESIDE_CRITICAL && converge(lane, BESIDE_CRITICAL).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_small_tip_load_converges_to_the_linear_deflection_but_not_from_out_of_reach() {
        Beam::cantilever().force(1.0, [0.0, 3e-4]).in_lane(async |lane| {
            lane.set_input(0, 1.0).unwrap();
            assert!(!converge(lane, 1e-5).await);
            assert!(converge(lane, 1e-3).await);
            assert_near(lane.system().displacement(8)[1], 1e-4, 1e-11);
        });
    }
}
