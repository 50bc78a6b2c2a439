//! Gets past a critical point. If the path goes on beyond it, it is a branch point; if not, a fold.

use super::branches::{MODE_LIMIT, stable_branch};
use super::continuation::{Continuation, Direction, Point};
use super::plain::converge_near_singular;
use super::snap::descend;
use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::newton::StepControl;
use crate::problem::{Ending, Failure, OnInstability, Waypoint};

/// The path is looked for this far beyond the critical point, as a share of the leg's scale.
const BEYOND: f64 = 1e-4;
/// A branch is joined where its input has moved by no more than the rest of the leg, within these shares of the scale.
const MIN_BRANCH_REACH: f64 = 1e-3;
const MAX_BRANCH_REACH: f64 = 0.05;
/// A branch is followed until its input has moved by this share of the scale, in steps no longer than the second.
const CLEAR_OF_NOISE: f64 = 2e-5;
const LONGEST_LEVEL_STEP: f64 = 0.2;
/// Two branches that come this near, in radians, are one. An imperfection of ε parts them by about ∛ε.
const WIDEST_GAP: f64 = 5e-5;
/// A stable branch beyond a fold is another one if it is this far. One that rejoins its trunk may look like a fold.
const LEAST_JUMP: f64 = 5e-3;
/// A descent that moves the slopes less than this only found the path again.
const LEAST_SNAP: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Crossing {
    /// The state moved continuously, on its own branch.
    Onward,
    /// The same, and it was stable before and is not now.
    Unstable,
    /// It moved continuously onto a stable branch.
    Switch,
    Snap,
}

/// From where a close leg stalled, to an equilibrium a little further on. Gives the rest of the leg.
pub async fn pass(lane: &mut Lane<'_>, leg: &StepControl) -> Result<StepControl, Failure> {
    let here = Waypoint { input: leg.input, value: leg.kept };
    let crossing = cross_at_either_scale(lane, leg).await.map_err(|failure| match failure {
        // The fall starts a little beyond the point, which is the one that people want to know.
        Failure::Ended(_, touched @ Ending::Touched(_)) => Failure::Ended(here, touched),
        other => other,
    })?;
    match crossing {
        Crossing::Onward | Crossing::Switch => {}
        Crossing::Unstable => _ = lane.way.passage.unstable_from.get_or_insert(here),
        Crossing::Snap => lane.way.passage.snapped = true,
    }
    lane.way.last_critical = Some(here);
    let beyond = lane.input(leg.input);
    let is_on_the_way = (beyond - leg.kept) * (leg.target - beyond) > 0.0;
    Ok(match crossing {
        Crossing::Switch if is_on_the_way => leg.rest_on_branch(beyond),
        Crossing::Snap => leg.rest_after_snap(beyond),
        _ => leg.rest_from(beyond),
    })
}

/// A stall very near the start of a leg has two causes. A slender beam may buckle at a billionth of the leg, and then
/// the way gone is the scale that keeps its modes apart. Or the leg starts on a critical point, and that way is noise.
async fn cross_at_either_scale(lane: &mut Lane<'_>, leg: &StepControl) -> Result<Crossing, Failure> {
    let critical = lane.checkpoint();
    if leg.own_scale() > 0.0 && leg.own_scale() < leg.scale() {
        if let Ok(decided @ (Crossing::Switch | Crossing::Snap)) = cross(lane, leg, leg.own_scale()).await {
            return Ok(decided);
        }
        lane.restore(&critical);
    }
    cross(lane, leg, leg.scale()).await
}

async fn cross(lane: &mut Lane<'_>, leg: &StepControl, scale: f64) -> Result<Crossing, Failure> {
    let critical = lane.checkpoint();
    let left = leg.target - leg.kept;
    let distance = BEYOND * scale;
    let beyond = if left.abs() <= distance { leg.target } else { leg.kept + distance.copysign(left) };
    let start_again = |lane: &mut Lane| {
        lane.restore(&critical);
        lane.set_input(leg.input, beyond)
    };
    start_again(lane)?;
    if converge_near_singular(lane).await {
        if lane.negatives() == 0 {
            let has_jumped = leg.is_at_fold && gap_to(lane, leg.input, scale, &critical).await > LEAST_JUMP;
            return Ok(if has_jumped { Crossing::Snap } else { Crossing::Onward });
        }
        let was_stable = critical.negatives == 0;
        if was_stable && take_stable_branch(lane, leg, scale, &critical).await {
            return Ok(Crossing::Switch);
        }
        let stays = !was_stable || lane.problem().on_instability == OnInstability::Stay;
        match gap_to(lane, leg.input, scale, &critical).await < WIDEST_GAP {
            true if stays => return Ok(if was_stable { Crossing::Unstable } else { Crossing::Onward }),
            true => {}
            false => start_again(lane)?,
        }
    } else {
        start_again(lane)?;
    }
    descend(lane, leg.input).await?;
    let has_moved = lane.distance(&critical, &lane.checkpoint()) > LEAST_SNAP;
    Ok(if has_moved { Crossing::Snap } else { Crossing::Onward })
}

/// The input at the branch point that a close leg has stalled before, if its path goes on there with another inertia.
/// The lane is then left where it stalled.
pub async fn branch_point(lane: &mut Lane<'_>, leg: &StepControl) -> Option<f64> {
    let critical = lane.checkpoint();
    let step = (BEYOND * leg.own_scale()).copysign(leg.target - leg.kept);
    lane.linearise().await;
    // The leg's inertia is from before its last correction, so it may have gone just too far.
    let sign = if lane.negatives() == critical.negatives { 1.0 } else { -1.0 };
    let before = sign * lane.nearest_eigenvalue().await;
    lane.set_input(leg.input, leg.kept + step).ok()?;
    if !converge_near_singular(lane).await || lane.negatives() == critical.negatives {
        return None;
    }
    let after = lane.nearest_eigenvalue().await;
    let goes_on = gap_to(lane, leg.input, leg.own_scale(), &critical).await < WIDEST_GAP;
    lane.restore(&critical);
    // The eigenvalue is linear in the input.
    goes_on.then(|| leg.kept + step * before / (before + after))
}

/// How far the present state's path misses `critical`. A slight imperfection turns a branch point into a fold, and
/// leaves another branch just beyond it, which Newton's method may find.
async fn gap_to(lane: &mut Lane<'_>, input: usize, scale: f64, critical: &Checkpoint) -> f64 {
    let Point { checkpoint, direction } = Continuation::new(lane, input, scale).start(1.0).await;
    lane.displace(&direction.step, (critical.inputs[input] - checkpoint.inputs[input]) / direction.rate).await;
    let gap = lane.distance(critical, &lane.checkpoint());
    lane.restore(&checkpoint);
    gap
}

/// From a state that has just become unstable, changes to a stable branch that leaves `critical`, if there is one.
async fn take_stable_branch(lane: &mut Lane<'_>, leg: &StepControl, scale: f64, critical: &Checkpoint) -> bool {
    let own = lane.checkpoint();
    let modes = lane.nearest_modes(own.negatives.min(MODE_LIMIT)).await;
    let left = leg.target - leg.kept;
    let reach = left.abs().clamp(MIN_BRANCH_REACH * scale, MAX_BRANCH_REACH * scale);
    let trunk = Direction::of_input(lane.mesh(), left.signum());
    let mut continuation = Continuation::new(lane, leg.input, scale);
    let branch = stable_branch(&mut continuation, critical, &modes, &trunk, reach.copysign(left)).await;
    let Some(first) = branch else {
        lane.restore(&own);
        return false;
    };
    let point = clear_of(&mut continuation, critical, first, reach.copysign(left)).await;
    lane.restore(&point.checkpoint);
    true
}

/// Goes on along a stable branch that is all but level, until the input has left the round-off of its critical value.
async fn clear_of(
    continuation: &mut Continuation<'_, '_>,
    critical: &Checkpoint,
    mut point: Point,
    reach: f64,
) -> Point {
    let input = continuation.input;
    let progress = |point: &Point| (point.checkpoint.inputs[input] - critical.inputs[input]) / reach;
    let clear = CLEAR_OF_NOISE * continuation.scale / reach.abs();
    while progress(&point) < clear {
        let length = continuation.lane.distance(critical, &point.checkpoint);
        if length > LONGEST_LEVEL_STEP {
            break;
        }
        match continuation.advance(&point.checkpoint, &point.direction.times(length), &point.direction).await {
            Some((next, _)) if next.checkpoint.negatives == 0 && progress(&next) <= 1.0 => point = next,
            _ => break,
        }
    }
    point
}
