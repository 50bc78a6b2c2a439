//! Corrects or checks a state that is interpolated from the neighbours of its row in a grid.
//!
//! With this shortcut a row goes no way of its own. On a fine grid most rows need no tangent either.

use crate::assembly::{Approach, distances};
use crate::lanes::{Lane, Linearised, Query};
use crate::newton::{Blend, Convergence, free_distance};
use crate::path::step::converge_from;
use crate::refinement::{Footprint, Known};

/// Neighbours have foretold a state if its correction is below this share of the way from one to the other.
pub const INTERPOLATION_ERROR: f64 = 0.05;
/// A gap is *resolved* if the correction in its middle is below this share of the state. With that row known too, the
/// others have a tenth of its error or less.
const RESOLVED: f64 = 1e-10;
/// So their corrections are below this share, though kept factors turn an error of the stretch into a far greater bend.
const CHECKED: f64 = 1e-9;
/// An eigenvalue is steady while it keeps this share of its size.
const STEADY: f64 = 0.5;

/// Whether a state was foretold by two neighbours that are these `distances` apart.
fn is_foretold(found: &Linearised, distances: [f64; 2]) -> bool {
    let correction = found.correction;
    let [transverse_size, deflection] = correction.transverse;
    let is_small = |size: f64, distance: f64, whole: f64| {
        size <= INTERPOLATION_ERROR * distance + CHECKED * whole + correction.round_off
    };
    is_small(correction.size, distances[0], correction.deformation)
        && is_small(transverse_size, distances[1], deflection)
        && found.clearance.touched_owner().is_none()
}

/// Brings a case with its full loads to its equilibrium, from a state between two `ends`. If they had foretold it, this
/// gives what the first tangent found.
pub async fn correct_interpolated(
    lane: &mut Lane<'_>,
    state: &Blend<'_>,
    ends: [&Known; 2],
    footprint: &Footprint,
) -> Option<Linearised> {
    lane.interpolate(state, true);
    lane.way = footprint.way;
    let found = lane.linearise_for(Query { eigenvalue: true, ..Query::default() }).await;
    let distances = distances(lane.mesh(), &ends[0].values, &ends[1].values);
    let is_steady = found.eigenvalue >= STEADY * footprint.way.last_eigenvalue + found.eigenvalue_noise;
    let keeps_pivots = |found: &Linearised| found.negative_pivots == footprint.negative_pivots;
    let convergence = Convergence::after(distances[0] / 2.0);
    let has_converged =
        is_steady && is_foretold(&found, distances) && converge_from(lane, found, convergence, keeps_pivots).await;
    has_converged.then_some(found)
}

/// Whether the other rows between two `ends` need no tangent, after this one `found` for the lane's row in their middle.
/// They lie within `reach` of it in an input. Their stability is that of all three, unless an expression has a feature there.
pub fn is_resolved(lane: &Lane, found: &Linearised, ends: [&Known; 2], input: usize, reach: f64) -> bool {
    let eigenvalues = [ends[0].eigenvalue, ends[1].eigenvalue, found.eigenvalue];
    let greatest = eigenvalues.into_iter().fold(0.0, f64::max);
    let is_smooth = || {
        let approach = Approach::in_case(lane.problem(), lane.mesh(), &lane.inputs(), input);
        [1.0, -1.0].into_iter().all(|heading| free_distance(approach, heading, 0.0) >= reach)
    };
    found.correction.is_within(RESOLVED)
        && eigenvalues.into_iter().all(|eigenvalue| eigenvalue >= STEADY * greatest)
        && (!lane.mesh().watched.moves_with(lane.problem(), input) || is_smooth())
}

/// Takes up a state in a gap that is resolved, and tells whether its residual shows it to be the equilibrium.
pub async fn check_interpolated(lane: &mut Lane<'_>, state: &Blend<'_>) -> bool {
    lane.interpolate(state, lane.setting.wanted.state);
    lane.check().await <= CHECKED
}
