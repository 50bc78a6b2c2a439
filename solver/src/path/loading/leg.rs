//! Moves one input to a target, through whatever folds and branch points lie on the way. That way is a *leg*.

use super::critical::{pass, snap_at_fold};
use crate::lanes::Lane;
use crate::newton::{Limits, MAX_TURN};
use crate::path::step::{Advance, Stepper};
use crate::problem::{Ending, Failure};

/// A leg ends once it has taken this many iterations.
const ITERATION_LIMIT: usize = 10_000;
/// Loads may depend on an input in any way, and be the same at both ends of a step. So its first step, and its longest,
/// are these shares of its range.
const FIRST_SHARE: f64 = 1.0 / 32.0;
const LONGEST_SHARE: f64 = 1.0 / 6.0;
/// See `Limits`.
const ANGLE: f64 = 0.35;
const ACCURACY: f64 = 0.02;

/// The limits for an input with this range. Loads are in proportion to the load factor, which may go all the way at once.
pub fn limits(lane: &Lane, input: usize, range: f64) -> Limits {
    let is_load_factor = input == lane.problem().load_factor();
    let [first, longest] =
        if is_load_factor { [1.0; 2] } else { [FIRST_SHARE, LONGEST_SHARE] }.map(|share| share * range);
    Limits { range, first, longest, angle: ANGLE, defect: ANGLE, turn: MAX_TURN, accuracy: ACCURACY, is_coarse: false }
}

/// Takes a stepper that has started to the equilibrium at its target.
pub async fn travel(lane: &mut Lane<'_>, stepper: &mut Stepper) -> Result<(), Failure> {
    let last_iteration = lane.iterations + ITERATION_LIMIT;
    while stepper.point().value != stepper.target {
        if lane.iterations > last_iteration {
            return Err(Failure::Ended(stepper.waypoint(), Ending::Exhausted));
        }
        // Few cases meet a critical point, and the state of its passage is large.
        match stepper.advance(lane).await {
            Advance::Stepped(_) | Advance::Arrived(_) => {}
            Advance::Folded(_, fold) => Box::pin(snap_at_fold(lane, stepper, fold.inputs[stepper.input])).await?,
            Advance::Stalled => Box::pin(pass(lane, stepper)).await?,
        }
    }
    stepper.settle(lane).await;
    Ok(())
}
