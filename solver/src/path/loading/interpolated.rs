//! Corrects a state that is interpolated from the neighbours of its row in a grid.
//!
//! With this shortcut most rows of a fine grid take one iteration, and go no way of their own.

use crate::lanes::{Lane, Linearised, Query};
use crate::newton::Convergence;
use crate::path::step::converge_from;
use crate::refinement::Footprint;

/// Neighbours have foretold a state if its correction is below this share of the way to them,
const INTERPOLATION_ERROR: f64 = 0.1;
/// or below this share of the state, which their own errors may leave in it.
const INHERITED_ERROR: f64 = 1e-9;
/// Its eigenvalue is at least this share of the lesser of theirs.
const STEADY: f64 = 0.5;

/// Whether a state was foretold by neighbours at these `distances`; see `Footprint::distances`.
pub fn is_foretold(found: &Linearised, distances: [f64; 2]) -> bool {
    let correction = found.correction;
    let [transverse_size, deflection] = correction.transverse;
    let is_small = |size: f64, distance: f64, whole: f64| {
        size <= INTERPOLATION_ERROR * distance + INHERITED_ERROR * whole + correction.round_off
    };
    is_small(correction.size, distances[0], correction.deformation)
        && is_small(transverse_size, distances[1], deflection)
        && found.clearance.touched_owner().is_none()
}

/// Brings a case that has just started to the end of its loading, from a `state` whose neighbours lie at these
/// `distances`. Tells whether they had foretold it.
pub async fn correct_interpolated(
    lane: &mut Lane<'_>,
    state: &[f64],
    distances: [f64; 2],
    footprint: &Footprint,
) -> bool {
    lane.set_state(state);
    lane.way = footprint.way;
    lane.move_input(lane.problem().load_factor(), 1.0);
    let found = lane.linearise_for(Query { eigenvalue: true, ..Query::default() }).await;
    let is_steady = found.eigenvalue >= STEADY * footprint.way.last_eigenvalue + found.eigenvalue_noise;
    let keeps_pivots = |found: &Linearised| found.negative_pivots == footprint.negative_pivots;
    is_steady
        && is_foretold(&found, distances)
        && converge_from(lane, found, Convergence::after(distances[0]), keeps_pivots).await
}
