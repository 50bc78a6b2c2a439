//! The loading history of one case: the loads rise from zero, and then the stages follow.

use super::alignment::align;
use super::leg::{limits, travel};
use super::snap::{descend, descend_under};
use crate::lanes::Lane;
use crate::mesh::Footing;
use crate::newton::{RESOLUTION, ROUND_OFF};
use crate::path::step::Stepper;
use crate::problem::{Ending, Failure};

/// Raises the loads of a case that has just started, and goes through the stages.
pub async fn load_history(lane: &mut Lane<'_>) -> Result<(), Failure> {
    let loading = start_loading(lane).await?;
    finish_history(lane, loading).await
}

/// Brings a case that has just started to its first equilibrium, and gives the stepper that raises its loads from there.
pub async fn start_loading(lane: &mut Lane<'_>) -> Result<Stepper, Failure> {
    let load_factor = lane.problem().load_factor();
    let mut stepper = Stepper::new(load_factor, 1.0, limits(lane, load_factor, 1.0));
    let unloaded = stepper.start(lane, 1.0).await;
    if let Some(owner) = unloaded.clearance.touched_owner() {
        return Err(Failure::Ended(stepper.waypoint(), Ending::Touched(owner)));
    }
    lane.way.include_point(stepper.point());
    let size = unloaded.correction.size;
    let is_in_balance = size <= ROUND_OFF || size <= ROUND_OFF + lane.loaded().loading.noise_of_rest();
    match lane.mesh().footing {
        footing if footing != Footing::Loads && is_in_balance && unloaded.negative_pivots == 0 => return Ok(stepper),
        _ if let Err(failure) = lane.check_state() => return Err(failure),
        Footing::Loads => Box::pin(align(lane)).await?,
        _ if unloaded.negative_pivots > 0 && stepper.point().is_singular() => return Err(Failure::RoundOff),
        _ if is_in_balance => Box::pin(topple(lane)).await?,
        // Some force does not rise with the loads, such as a user's own adhesion.
        _ => Box::pin(descend(lane, stepper.waypoint())).await?,
    }
    stepper.start(lane, 1.0).await;
    Ok(stepper)
}

/// Lets a beam fall that a user's term leaves unstable with no load. The least load decides the side.
async fn topple(lane: &mut Lane<'_>) -> Result<(), Failure> {
    let here = descend_under(lane, RESOLUTION.sqrt()).await?;
    lane.way.note_critical(here);
    lane.way.passage.snapped = true;
    Ok(())
}

/// Goes on from where a stepper has raised the loads to.
pub async fn finish_history(lane: &mut Lane<'_>, mut stepper: Stepper) -> Result<(), Failure> {
    travel(lane, &mut stepper).await?;
    let stages = &lane.problem().history[1..];
    lane.way.is_settled = lane.way.is_clear() && stages.is_empty();
    for &stage in stages {
        Box::pin(go_through_stage(lane, stage)).await?;
    }
    Ok(())
}

/// Raises the input of a stage from 0 to 1.
pub async fn go_through_stage(lane: &mut Lane<'_>, stage: usize) -> Result<(), Failure> {
    let mut stepper = Stepper::new(stage, 1.0, limits(lane, stage, 1.0));
    stepper.start(lane, 1.0).await;
    travel(lane, &mut stepper).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Passage, Wanted, equilibrium_of};
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_perfect_column_takes_the_elastica_upwards() {
        // Euler's elastica with ends turned by 60°: P = 4 K(½)², w = 1/(2 K(½)), for the modulus ½.
        let complete_integral: f64 = 1.685_750_354_812_596;
        let column = Beam::column().elements(32).with("EA", 1e10).force(1.0, [-4.0 * complete_integral.powi(2), 0.0]);
        column.in_lane(async |lane| {
            assert_eq!(load_history(lane).await, Ok(()));
            assert_eq!(lane.way.passage, Passage::default());
            let summary = equilibrium_of(lane.system(), Wanted::SUMMARY).unwrap().summary;
            assert_near(summary.w_max, 0.5 / complete_integral, 1e-6);
            assert_eq!(summary.unstable_modes, Some(0));
        });
    }
}
