//! What a beam does at a critical point of a leg: it goes on, changes to a stable branch, or snaps.

use super::neutral::follow_neutral_branch;
use super::snap::descend;
use crate::lanes::Lane;
use crate::path::step::{Crossing, MODE_LIMIT, Stepper, preferred, stable_branch};
use crate::problem::{Failure, OnInstability, Waypoint};

/// A beam falls with its input this share of its scale beyond the critical point, where no equilibrium is left near.
const BEYOND: f64 = 1e-4;

/// Lets the beam fall from a fold at this input, or from the point just past it, which lies on its way down.
pub async fn snap_at_fold(lane: &mut Lane<'_>, stepper: &mut Stepper, fold: f64) -> Result<(), Failure> {
    fall(lane, stepper, fold).await?;
    lane.way.passage.snapped = true;
    Ok(())
}

/// From where the steps have stalled to an equilibrium a little further on.
pub async fn pass(lane: &mut Lane<'_>, stepper: &mut Stepper) -> Result<(), Failure> {
    if let Some(failure) = stepper.obstruction() {
        return Err(failure);
    }
    let here = stepper.waypoint();
    if stepper.control.foresees_fold() || stepper.turn_at_kink(lane).await.is_some() {
        stepper.settle(lane).await;
        return snap_at_fold(lane, stepper, here.value).await;
    }
    let Some(crossing) = stepper.jump(lane).await else {
        let has_jumped = fall(lane, stepper, here.value).await?;
        lane.way.passage.snapped |= has_jumped;
        return Ok(());
    };
    let here = Waypoint { value: crossing.value, ..here };
    lane.way.note_critical(here);
    let becomes_unstable = crossing.before.negatives == 0 && lane.negatives() > 0;
    if !becomes_unstable || take_stable_branch(lane, stepper, &crossing).await? {
        return Ok(());
    }
    match lane.problem().on_instability {
        OnInstability::Stay => _ = lane.way.passage.unstable_from.get_or_insert(here),
        OnInstability::Snap => {
            // An imperfection has put this state on the wrong side. A push back to where the beam was decides the side,
            // or else one that stands out from round-off.
            lane.linearise().await;
            let mode = lane.nearest_modes(1).await.remove(0);
            let (mode, drift) = preferred(lane, &crossing, &mode);
            lane.displace(&mode, drift.max(stepper.point().round_off)).await;
            fall(lane, stepper, stepper.point().value).await?;
            lane.way.passage.snapped = true;
        }
    }
    Ok(())
}

/// From a state that has just become unstable. Tells whether a stable branch leaves there.
async fn take_stable_branch(lane: &mut Lane<'_>, stepper: &mut Stepper, crossing: &Crossing) -> Result<bool, Failure> {
    stepper.settle(lane).await;
    let on_trunk = lane.checkpoint();
    let modes = lane.nearest_modes(on_trunk.negatives.min(MODE_LIMIT)).await;
    if modes.len() > 1 && follow_neutral_branch(lane, stepper, crossing).await? {
        return Ok(true);
    }
    lane.restore(&on_trunk);
    let departure = stable_branch(lane, stepper, crossing, &modes, crossing.heading).await;
    match &departure {
        Some(departure) => stepper.depart(lane, departure).await,
        None => lane.restore(&on_trunk),
    }
    Ok(departure.is_some())
}

/// Lets the beam fall from its present state, with the input a little beyond a `critical` value. Tells whether it lands
/// further away than its path would have taken it.
async fn fall(lane: &mut Lane<'_>, stepper: &mut Stepper, critical: f64) -> Result<bool, Failure> {
    let here = Waypoint { input: stepper.input, value: critical };
    let top = lane.checkpoint();
    let heading = (stepper.target - critical).signum();
    lane.set_input(stepper.input, stepper.just_beyond(critical, heading, BEYOND * stepper.control.scales().input))?;
    descend(lane, here).await?;
    lane.way.note_critical(here);
    Ok(stepper.land(lane, &top).await)
}
