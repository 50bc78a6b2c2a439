//! Nested iteration: a coarse mesh goes the way, and a finer one prolongs its state and corrects that.
//!
//! The two have their critical points in other places, so the coarse mesh goes only as far as none is near. Under a large
//! tip load, this shortcut leaves the finer mesh two or three iterations in place of seven.

use super::history::start_loading;
use crate::lanes::{Lane, Linearised};
use crate::newton::{Convergence, Correction, Limits, Progress, ROUND_OFF};
use crate::path::step::{Advance, ROUGH, Stepper};
use crate::refinement::CoarseState;
use std::f64::consts::SQRT_2;

/// A state that needs a correction of more than this share of itself, or of a radian, may have gone another way.
const REACH: f64 = 0.15;
/// Far from critical points a step may turn the beam by this angle, and go round any arc that its two tangents explain
/// together. That saves a third of the iterations.
const LONG_TURN: f64 = 1.2;
/// A few elements that turn by more than this angle stretch the axis by mistake. In a slender beam that gives stresses far
/// from the true ones, so the finer mesh starts with none, and with the section forces alone.
const LOCKING: f64 = 0.01;
/// A mesh whose first correction is this many times the tolerance will not be the last.
const FAR_ABOVE_TOLERANCE: f64 = 5.0;

/// Where Newton's method gets from a prolonged state.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Corrected {
    Converged,
    /// Near enough to be prolonged to a finer mesh, which is sure to be needed.
    Rough,
    /// The state is not near an equilibrium of this mesh that has its stability.
    Lost,
}

/// What a lane starts from, other than the unloaded beam.
#[derive(Clone)]
pub struct Start {
    pub coarse: CoarseState,
    /// What takes it the rest of the way, if it stopped before a critical point.
    pub rest: Option<Box<Stepper>>,
}

/// Raises the loads of a case that has just started on a coarse mesh.
pub async fn load_coarsely(lane: &mut Lane<'_>) -> Option<Start> {
    let stepper = start_loading(lane).await.ok()?;
    step_coarsely(lane, stepper).await
}

/// Takes a stepper that has started towards its target, with one iteration a step where that will do.
pub async fn step_coarsely(lane: &mut Lane<'_>, mut stepper: Stepper) -> Option<Start> {
    let exact = stepper.control.limits;
    let rough = Limits { accuracy: ROUGH, angle: SQRT_2, turn: LONG_TURN, ..exact };
    // A user's term may act on a scale of its own within a far greater deformation. Only Newton's contraction shows that.
    stepper.control.limits = Limits { is_coarse: true, ..if lane.mesh().has_own_terms { exact } else { rough } };
    while lane.way.is_clear() && stepper.point().value != stepper.target {
        let (Advance::Stepped(_) | Advance::Arrived(_)) = stepper.advance(lane).await else { return None };
    }
    stepper.settle(lane).await;
    stepper.control.limits = exact;
    lane.way.is_settled = lane.way.is_clear();
    let coarse = CoarseState { may_be_locked: stepper.control.motion() > LOCKING, ..lane.coarse_state() };
    Some(Start { coarse, rest: (!lane.way.is_settled).then(|| stepper.into()) })
}

fn is_near(lane: &Lane, found: &Linearised, coarse: &CoarseState) -> bool {
    let correction = found.correction;
    correction.size <= REACH * correction.deformation.min(1.0) + ROUND_OFF
        && !found.is_invalid
        && lane.negatives() == coarse.negatives
}

/// Newton's method from a prolonged state, until it converges or a correction `suffices`.
async fn correct(
    lane: &mut Lane<'_>,
    coarse: &CoarseState,
    mut suffices: impl FnMut(&Lane, &Correction) -> bool,
) -> Corrected {
    let mut convergence = None;
    loop {
        let found = lane.linearise().await;
        let correction = found.correction;
        let convergence = convergence.get_or_insert(Convergence::after(correction.deformation));
        let progress = convergence.judge(correction);
        if progress == Progress::Diverged || !is_near(lane, &found, coarse) {
            return Corrected::Lost;
        }
        // A tangent with no stresses is not exact.
        let has_converged = progress == Progress::Converged && (convergence.has_contracted() || !coarse.may_be_locked);
        if has_converged || suffices(lane, &correction) {
            lane.take(1.0).await;
            return if has_converged { Corrected::Converged } else { Corrected::Rough };
        }
        lane.iterate(None).await;
    }
}

/// Takes a case that has just started to where a coarse mesh left its stepper. Tells whether this mesh has a point near.
pub async fn resume_prolonged(lane: &mut Lane<'_>, coarse: &CoarseState, stepper: &mut Stepper) -> bool {
    if !lane.prolong(coarse) {
        return false;
    }
    lane.move_input(stepper.input, stepper.point().value);
    let is_on_the_way = stepper.point().value != stepper.target;
    let suffices =
        |_: &Lane, correction: &Correction| is_on_the_way && correction.size <= stepper.control.allowed_error();
    if correct(lane, coarse, suffices).await == Corrected::Lost {
        return false;
    }
    let found = stepper.start(lane, stepper.point().heading).await;
    is_near(lane, &found, coarse)
}

/// Brings a case that has just started to the end of its history, from the end of a coarser mesh's. `has_finer` if a finer
/// mesh follows in any case.
pub async fn correct_prolonged(lane: &mut Lane<'_>, coarse: &CoarseState, mut has_finer: bool) -> Corrected {
    if !lane.prolong(coarse) {
        return Corrected::Lost;
    }
    lane.is_prolonged = true;
    for input in &lane.problem().history {
        lane.move_input(*input, 1.0);
    }
    // The finer mesh compares its frequencies with this one's, and the eigenvalue of a straight span.
    let tolerance = lane.problem().tolerance().filter(|_| lane.problem().modes.is_none());
    let suffices = |lane: &Lane, &Correction { size, deformation, .. }: &Correction| {
        let Some(tolerance) = tolerance else { return false };
        has_finer |= size > FAR_ABOVE_TOLERANCE * tolerance;
        let share = size / deformation.min(1.0);
        has_finer && FAR_ABOVE_TOLERANCE * share * share <= tolerance && !lane.has_straight_span()
    };
    correct(lane, coarse, suffices).await
}
