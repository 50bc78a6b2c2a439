//! A branch with a neutral mode, which coincident modes may leave: the oval of a ring under pressure may point any way.
//!
//! The tangent is singular all along it, so no step can be verified. The input goes on in steps that double, and the beam
//! comes to rest after each.

use super::glide::flat_valley;
use super::snap::come_to_rest;
use crate::lanes::Lane;
use crate::path::step::{Crossing, Stepper};
use crate::problem::Failure;

/// The first step, as a share of the input's scale.
const FIRST_STEP: f64 = 1e-2;
/// The amplitude of a branch grows at least this much as the first step is doubled. It would by √2 on a parabola, and
/// hardly at all after a snap.
const GROWTH: f64 = 1.2;

/// From the trunk just beyond a crossing. Tells whether such a branch leaves there; if not, the lane is left anywhere.
pub async fn follow_neutral_branch(
    lane: &mut Lane<'_>,
    stepper: &mut Stepper,
    crossing: &Crossing,
) -> Result<bool, Failure> {
    let here = stepper.waypoint();
    let first_step = FIRST_STEP * stepper.control.scales().input;
    let mut amplitudes = [0.0; 2];
    for (amplitude, distance) in amplitudes.iter_mut().zip([first_step / 2.0, first_step]) {
        lane.move_input(here.input, crossing.value + crossing.heading * distance);
        if come_to_rest(lane, here).await.is_err() || flat_valley(lane).await.is_none() {
            return Ok(false);
        }
        *amplitude = lane.distance_from(&crossing.before);
    }
    if amplitudes[1] < GROWTH * amplitudes[0] {
        return Ok(false);
    }
    loop {
        let (value, top) = (lane.input(here.input), lane.checkpoint());
        let distance = (value - crossing.value).abs().min(stepper.control.limits.longest);
        let left = stepper.target - value;
        let next = if left * crossing.heading <= distance { stepper.target } else { value + distance.copysign(left) };
        lane.set_input(here.input, next)?;
        come_to_rest(lane, here).await?;
        if next == stepper.target || flat_valley(lane).await.is_none() {
            stepper.land(lane, &top).await;
            return Ok(true);
        }
    }
}
