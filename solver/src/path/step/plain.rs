//! Newton's method at fixed inputs.

use crate::lanes::{Lane, Linearised, Query};
use crate::newton::{Convergence, Progress};

/// Tells whether the iteration converged, whatever the signs of the tangent's eigenvalues.
pub async fn converge(lane: &mut Lane<'_>) -> bool {
    let first = lane.linearise().await;
    converge_from(lane, first, Convergence::after(first.correction.deformation), |_| true).await
}

/// Goes on from a tangent that was just found, for as long as it `admits` each. Tells whether it converged.
pub async fn converge_from(
    lane: &mut Lane<'_>,
    mut found: Linearised,
    mut convergence: Convergence,
    admits: impl Fn(&Linearised) -> bool,
) -> bool {
    loop {
        let progress = convergence.judge(found.correction);
        if progress == Progress::Diverged || found.is_invalid || !admits(&found) {
            return false;
        }
        if progress == Progress::Converged {
            lane.take(1.0).await;
            return true;
        }
        lane.iterate(None).await;
        found = lane.linearise().await;
    }
}

/// Takes one whole correction with `shift` times the metric added to the tangent, and gives its size.
pub async fn stiffened_step(lane: &mut Lane<'_>, shift: f64) -> f64 {
    let found = lane.linearise_for(Query { shift, ..Query::default() }).await;
    lane.take(1.0).await;
    found.correction.size
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_small_tip_load_converges_to_the_linear_deflection() {
        Beam::cantilever().force(1.0, [0.0, 3e-4]).in_lane(async |lane| {
            lane.move_input(0, 1.0);
            assert!(converge(lane).await);
            assert_near(lane.system().displacement(8)[1], 1e-4, 1e-11);
        });
    }
}
