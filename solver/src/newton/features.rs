//! Keeps a step from passing a narrow feature of a formula: a pole, a kink or a bend of one of its functions.
//!
//! Distances are along the path's tangent. An `Approach` times a distance is the share of the way to the feature.

use super::step::Point;
use crate::assembly::Approach;

/// A step may take the argument of a function this share of the way to a smooth feature, and twice as far to a kink.
const APPROACH: f64 = 0.4;

/// How far a step may go along a direction, or against it, before the argument of a function has moved too far. Steps close
/// in on a kink until they are as short as `least`, and then pass it.
pub fn free_distance(approach: Approach, heading: f64, least: f64) -> f64 {
    let to_kink = 2.0 * APPROACH / approach.to_kink(heading);
    (APPROACH / approach.smooth).min(to_kink.max(least))
}

/// Whether a kink lies within a few steps of this distance, on either side.
pub fn is_near_kink(approach: Approach, distance: f64) -> bool {
    approach.kinks.iter().any(|rate| rate * distance >= APPROACH)
}

/// Above 1 if a step of this `distance` may have passed a smooth feature, as seen from its end.
pub fn overreach(end: &Point, distance: f64) -> f64 {
    distance * end.approach.smooth / (2.0 * APPROACH)
}

/// Above 1 if a kink lay ahead of a step, and now lies less than the step behind. The `distances` are along the tangents
/// at its start and at its end.
pub fn overreach_of_kink(start: &Point, end: &Point, distances: [f64; 2]) -> f64 {
    let ahead = distances[0] * start.approach.to_kink(start.heading) / APPROACH;
    let behind = distances[1] * end.approach.to_kink(-end.heading);
    if ahead > 1.0 { ahead.min(behind) } else { 0.0 }
}
