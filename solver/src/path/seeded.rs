//! Starts from the equilibrium of a coarser mesh, its *seed*, and so spares a fine mesh the way there.

use super::leg::Leg;
use crate::lanes::{Lane, Linearised};
use crate::newton::Convergence;
use crate::results::{Seed, Way};

/// A coarse mesh whose state needs a larger correction than this, in radians, may have gone another way.
const SEED_REACH: f64 = 0.15;
/// A scout's last correction, in radians. Its mesh is about as wrong as that leaves it.
const SCOUTED: f64 = 0.2;
/// A finer mesh has no critical point on the way if the scout's eigenvalue keeps this share of its size.
const CLEAR_OF_ZERO: f64 = 0.1;
/// A scout that stops with less than this share is too near a critical point, which the finer mesh has elsewhere.
const TOO_NEAR_ZERO: f64 = 0.01;
/// On an automatic mesh, the next correction would be far below the error after one of this size.
const FINISHED: f64 = 1e-5;
/// A mesh whose first correction is this many times the tolerance will not be the last.
const FAR_ABOVE_TOLERANCE: f64 = 5.0;
/// It is left after a correction whose square is this share of the tolerance.
const LEFT_FOR_NEXT_MESH: f64 = 0.1;

/// Where Newton's method gets from a seed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Growth {
    Converged,
    /// Near enough to be the seed of a finer mesh, which is sure to be needed.
    Rough,
    /// The seed is not near an equilibrium of this mesh with its inertia.
    Lost,
}

/// What a lane starts from, other than the unloaded beam.
#[derive(Clone)]
pub struct Start {
    pub seed: Seed,
    /// The rest of the loading, if the seed is from part of the way.
    pub rest: Option<Box<Leg>>,
}

/// Raises the loads of a case that has just started, roughly, and for as long as no critical point is near.
pub async fn scout(lane: &mut Lane<'_>) -> Option<Start> {
    let mut leg = Leg::quick(lane, lane.problem().load_factor(), 1.0);
    leg.control = leg.control.scouting(SCOUTED);
    let has_arrived = leg.run_until(lane, |_, watch| watch.least_share() < CLEAR_OF_ZERO).await.ok()?;
    let watch = leg.watch?;
    if has_arrived {
        lane.way.is_settled = watch.least_share() > CLEAR_OF_ZERO;
        return lane.way.is_settled.then(|| Start { seed: lane.seed(), rest: None });
    }
    if leg.control.is_bold() || leg.control.is_exhausted() || watch.least_share() < TOO_NEAR_ZERO {
        return None;
    }
    Some(Start { seed: lane.seed(), rest: Some(Leg::watched(leg.control.after_scout(), watch).into()) })
}

/// Takes up a seed at the lane's inputs, with a first correction. Tells whether it is near an equilibrium of this mesh
/// with its inertia.
pub async fn take_root(lane: &mut Lane<'_>, seed: &Seed) -> bool {
    if !lane.sow(seed) {
        return false;
    }
    let Linearised { size, fault } = lane.linearise().await;
    let is_near = size <= SEED_REACH && fault.is_none() && lane.negatives() == seed.negatives;
    if is_near {
        lane.take(1.0).await;
    }
    is_near
}

/// Brings a case that has just started to the end of its history. `is_scouted` if the seed is no result to compare with.
pub async fn grow(lane: &mut Lane<'_>, seed: &Seed, is_scouted: bool) -> Growth {
    if !lane.sow(seed) {
        return Growth::Lost;
    }
    lane.is_seeded = true;
    lane.way = Way { sharpest_turn: 0.0, ..seed.way };
    for input in &lane.problem().history {
        lane.move_input(*input, 1.0);
    }
    let mut convergence = Convergence::default();
    loop {
        let Linearised { size, fault } = lane.linearise().await;
        let is_near = convergence.contracts(size) && size <= SEED_REACH;
        if !is_near || fault.is_some() || lane.negatives() != seed.negatives {
            return Growth::Lost;
        }
        let force_change = lane.take(1.0).await;
        if convergence.is_done(force_change) {
            return Growth::Converged;
        }
        let Some(tolerance) = lane.problem().tolerance() else { continue };
        let has_finer = is_scouted || convergence.first > FAR_ABOVE_TOLERANCE * tolerance;
        // The finer mesh compares its frequencies with this one's.
        let may_be_rough = has_finer && lane.problem().modes.is_none();
        if may_be_rough && size * size <= LEFT_FOR_NEXT_MESH * tolerance && !lane.has_straight_span() {
            return Growth::Rough;
        }
        if convergence.is_below(FINISHED, force_change) {
            return Growth::Converged;
        }
    }
}
