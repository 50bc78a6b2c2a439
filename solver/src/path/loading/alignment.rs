//! The start of a beam that one pin and its loads hold, as a compass needle or a pendulum.
//!
//! Unloaded it may point anywhere. The least load turns it, all but rigidly, and the path starts from there.

use super::snap::descend_under;
use crate::lanes::{Lane, Query};
use crate::problem::{Failure, Invalid};

/// It turns under the share of the loads that bends it by about this, in radians.
const NEARLY_RIGID: f64 = 0.02;
/// An eigenvalue below this share of the energy scale is the round-off of a free turn.
const NEUTRAL: f64 = 1e-7;

/// From the unloaded beam to a stable state under a share of the loads.
pub async fn align(lane: &mut Lane<'_>) -> Result<(), Failure> {
    lane.set_input(lane.problem().load_factor(), 1.0)?;
    let shift = lane.energy_scale();
    let bending = lane.linearise_for(Query { shift, ..Query::default() }).await.correction.size;
    if bending == 0.0 && !is_held_or_tipped(lane).await {
        return Err(Invalid::FreeToTurn.into());
    }
    descend_under(lane, (NEARLY_RIGID / bending).min(1.0)).await?;
    Ok(())
}

/// Whether loads that leave the straight beam at rest have any stiffness against its turning, of either sign.
async fn is_held_or_tipped(lane: &mut Lane<'_>) -> bool {
    let found = lane.linearise_for(Query { eigenvalue: true, ..Query::default() }).await;
    found.eigenvalue > NEUTRAL * found.energy_scale
}
