//! The branches that leave a branch point.

use super::continuation::{Continuation, Direction, Point};
use super::modes::{scaled, upward_sign};
use super::plain::converge_near_singular;
use crate::assembly::Checkpoint;
use crate::lanes::Lane;
use crate::results::Shape;

/// The most coincident modes that are looked at.
pub const MODE_LIMIT: usize = 4;
/// Two coincident modes come in any mixture, and branches leave along a few mixtures only. These shares of the second
/// are about 22.5° apart.
const MIXTURES: [f64; 6] = [0.4, 1.0, 2.4, -0.4, -1.0, -2.4];
/// A mode is the path itself if less than this of its square lies across the path.
const ALONG_THE_PATH: f64 = 0.01;

/// The first step onto a branch and the least, in radians. One that fails is tried this many times shorter.
const FIRST_AMPLITUDE: f64 = 0.03;
const LEAST_AMPLITUDE: f64 = 2e-8;
const SHORTENING: f64 = 4.0;
/// After one that moves the input too far, the next is this share of what might just do.
const AIM_BELOW_REACH: f64 = 0.5;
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

/// The first points of the branches that leave a branch point along `modes`, across the path `own`. Each is near enough
/// for its input to be within `reach` of the critical one. The search ends early with one that `suffices`.
pub async fn leaving_branches(
    continuation: &mut Continuation<'_, '_>,
    critical: &Checkpoint,
    modes: &[Vec<f64>],
    own: &Direction,
    reach: f64,
    suffices: impl Fn(&mut Continuation, &Point) -> bool,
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
            let Some(point) = onto_side_branch(continuation, critical, &across, sign, reach).await else { continue };
            if suffices(continuation, &point) {
                return vec![point];
            }
            if !found.iter().any(|known| on_one_branch(continuation, critical, known, &point)) {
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
    let mut amplitude = FIRST_AMPLITUDE;
    while amplitude > LEAST_AMPLITUDE {
        let Some(point) = continuation.leave(critical, &across.times(sign * amplitude)).await else {
            amplitude /= SHORTENING;
            continue;
        };
        let moved = (continuation.value(&point) - critical.inputs[continuation.input]).abs();
        if moved <= reach {
            return Some(point);
        }
        // The input moves as the square of the amplitude, or less.
        amplitude *= AIM_BELOW_REACH * (reach / moved).sqrt();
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
    let leads_on = |continuation: &Continuation, point: &Point| {
        // On a branch that is all but level, round-off moves the critical input by more than the branch does.
        let by_tangent = point.direction.rate * continuation.lane.distance(critical, &point.checkpoint) / 2.0;
        let moved = continuation.value(point) - critical.inputs[continuation.input];
        let progress = (moved * reach.signum()).max(by_tangent * reach.signum());
        point.checkpoint.negatives == 0 && progress > LEADS_ON * continuation.scale
    };
    let is_best = |continuation: &mut Continuation, point: &Point| {
        leads_on(continuation, point) && downwardness(continuation.lane, point) == [false; 2]
    };
    // A single mode is tried upwards first, which is most often all it takes.
    let mut modes = modes.to_vec();
    if let [mode] = &mut modes[..] {
        *mode = scaled(mode, upward_sign(continuation.lane.system(), mode));
    }
    let mut branches = leaving_branches(continuation, critical, &modes, own, reach.abs(), is_best).await;
    branches.retain(|point| leads_on(continuation, point));
    if branches.len() > 1 {
        branches.sort_by_cached_key(|point| downwardness(continuation.lane, point));
    }
    branches.into_iter().next()
}

/// Whether a point's shape leans down, and whether its branch heads down. The state is left there.
fn downwardness(lane: &mut Lane, point: &Point) -> [bool; 2] {
    lane.restore(&point.checkpoint);
    let system = lane.system();
    [!Shape::of(system).leans_up(), upward_sign(system, &point.direction.step) < 0.0]
}
