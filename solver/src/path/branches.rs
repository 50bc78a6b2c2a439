//! The branches that leave a branch point.

use super::continuation::{Continuation, Direction, Point};
use super::modes::upward_sign;
use super::plain::converge_near_singular;
use crate::assembly::Checkpoint;
use crate::results::Shape;

/// The most coincident modes that are looked at.
pub const MODE_LIMIT: usize = 4;
/// Two coincident modes come in any mixture, and branches leave along a few mixtures only. These shares of the second
/// are about 22.5° apart.
const MIXTURES: [f64; 6] = [0.4, 1.0, 2.4, -0.4, -1.0, -2.4];
/// A mode is the path itself if less than this of its square lies across the path.
const ALONG_THE_PATH: f64 = 0.01;

/// The first step onto a branch, in radians. It is shortened this many times, by this factor, until it is near enough.
const FIRST_AMPLITUDE: f64 = 0.03;
const AMPLITUDES: i32 = 11;
const SHORTENING: f64 = 4.0;
/// Two points are on one branch if their tangents have this cosine, and they are nearer to each other than this share
/// of their distance from the branch point.
const SAME_DIRECTION: f64 = 0.999;
const SAME_PLACE: f64 = 0.5;

/// A trunk is joined this share of the input away; an input near zero counts as `LEAST_INPUT` of the scale.
const TRUNK_DISTANCE: f64 = 1e-4;
const LEAST_INPUT: f64 = 0.01;
/// A step of this share of that finds the trunk's tangent and leaves its point in place.
const TOKEN_STEP: f64 = 1e-9;
/// A branch leads on if its input has moved by this share of the scale, which is above round-off.
const LEADS_ON: f64 = 1e-8;

/// The first points of the branches that leave a branch point along `modes`, across the path `own`.
/// Each is near enough for its input to be within `reach` of the critical one.
pub async fn leaving_branches(
    continuation: &mut Continuation<'_, '_>,
    critical: &Checkpoint,
    modes: &[Vec<f64>],
    own: &Direction,
    reach: f64,
) -> Vec<Point> {
    let own = continuation.unit(own);
    let mut found: Vec<Point> = Vec::new();
    for direction in trial_directions(modes) {
        let across = direction.plus(-continuation.inner(&direction, &own), &own);
        // On a pitchfork's side branch the mode is the path itself. What leaves is the trunk, along the input.
        if continuation.inner(&across, &across) < ALONG_THE_PATH {
            let size = critical.inputs[continuation.input].abs().max(LEAST_INPUT * continuation.scale);
            let change = (TRUNK_DISTANCE * size).min(reach);
            for change in [change, -change] {
                found.extend(onto_trunk(continuation, critical, change).await);
            }
            continue;
        }
        let across = continuation.unit(&across);
        for sign in [1.0, -1.0] {
            if let Some(point) = onto_side_branch(continuation, critical, &across, sign, reach).await
                && !found.iter().any(|known| on_one_branch(continuation, critical, known, &point))
            {
                found.push(point);
            }
        }
    }
    found
}

fn trial_directions(modes: &[Vec<f64>]) -> Vec<Direction> {
    let mut directions: Vec<Direction> = modes.iter().map(|mode| Direction { step: mode.clone(), rate: 0.0 }).collect();
    if let [first, second] = &directions[..] {
        let mixtures = MIXTURES.map(|share| first.plus(share, second));
        directions.extend(mixtures);
    }
    directions
}

async fn onto_side_branch(
    continuation: &mut Continuation<'_, '_>,
    critical: &Checkpoint,
    across: &Direction,
    sign: f64,
    reach: f64,
) -> Option<Point> {
    for shortenings in 0..AMPLITUDES {
        let amplitude = sign * FIRST_AMPLITUDE / SHORTENING.powi(shortenings);
        if let Some((point, _)) = continuation.advance(critical, &across.times(amplitude), across).await
            && (continuation.value(&point) - critical.inputs[continuation.input]).abs() <= reach
        {
            return Some(point);
        }
    }
    None
}

fn on_one_branch(continuation: &Continuation, critical: &Checkpoint, known: &Point, new: &Point) -> bool {
    let from_critical = continuation.lane.distance(critical, &new.checkpoint);
    continuation.inner(&known.direction, &new.direction) > SAME_DIRECTION
        && continuation.distance(known, new) < SAME_PLACE * from_critical
}

/// The point of a pitchfork's trunk where the input has moved by `change`. From the branch point itself the side
/// branch is too far to attract Newton's method.
async fn onto_trunk(continuation: &mut Continuation<'_, '_>, critical: &Checkpoint, change: f64) -> Option<Point> {
    let input = continuation.input;
    let lane = &mut *continuation.lane;
    lane.restore(critical);
    lane.set_input(input, critical.inputs[input] + change).ok()?;
    if !converge_near_singular(lane).await {
        return None;
    }
    let along = Direction::of_input(lane.mesh(), change);
    let on_trunk = lane.checkpoint();
    let (point, _) = continuation.advance(&on_trunk, &along.times(TOKEN_STEP), &along).await?;
    Some(point)
}

/// A point on a stable branch that leaves a branch point with its input moving the way of `reach`: the one with a
/// positive `w_max`, if there is a choice.
pub async fn stable_branch(
    continuation: &mut Continuation<'_, '_>,
    critical: &Checkpoint,
    modes: &[Vec<f64>],
    own: &Direction,
    reach: f64,
) -> Option<Point> {
    let mut branches = leaving_branches(continuation, critical, modes, own, reach.abs()).await;
    branches.retain(|point| {
        // On a branch that is all but level, round-off moves the critical input by more than the branch does.
        let by_tangent = point.direction.rate * continuation.lane.distance(critical, &point.checkpoint) / 2.0;
        let moved = continuation.value(point) - critical.inputs[continuation.input];
        let progress = (moved * reach.signum()).max(by_tangent * reach.signum());
        point.checkpoint.negatives == 0 && progress > LEADS_ON * continuation.scale
    });
    let lane = &mut *continuation.lane;
    branches.into_iter().min_by_key(|point| {
        lane.restore(&point.checkpoint);
        let system = lane.system();
        let leans_down = !Shape::of(system).leans_up();
        let heads_down = upward_sign(system, &point.direction.step) < 0.0;
        (leans_down, heads_down)
    })
}
