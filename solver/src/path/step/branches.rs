//! The branches that leave a trunk at a branch point.

use super::corrector::Corrector;
use super::crossing::Crossing;
use super::modes::{scaled, upward_sign};
use super::stepper::{Departure, Stepper};
use crate::lanes::Lane;
use crate::newton::{Plan, Point, RESOLUTION, ROUND_OFF, Scales, Step, overreach};

/// The most coincident modes that are looked at.
pub const MODE_LIMIT: usize = 4;
/// Two coincident modes come in any mixture, and branches leave along a few mixtures only. These shares of the second
/// are about 22.5° apart.
const MIXTURES: [f64; 6] = [0.4, 1.0, 2.4, -0.4, -1.0, -2.4];
/// The first amplitude that is tried. One that fails is tried again this many times smaller.
const FIRST_AMPLITUDE: f64 = 0.03;
const SHORTENING: f64 = 4.0;
/// Two states are on one branch if their ways from the branch point have this cosine.
const SAME_DIRECTION: f64 = 0.99;
/// A first step takes the input between these shares of the way that the tangent at its end would,
const SHARES_OF_TANGENT: [f64; 2] = [0.15, 1.35];
/// from a critical value that is known to this share of the input's scale.
const CRITICAL_ERROR: f64 = 10.0 * RESOLUTION;

/// The branches that leave along `modes` where a stepper has just made a crossing. The search ends early with one that `suffices`.
pub async fn side_branches(
    lane: &mut Lane<'_>,
    stepper: &Stepper,
    crossing: &Crossing,
    modes: &[Vec<f64>],
    suffices: impl Fn(&Departure) -> bool,
) -> Vec<Departure> {
    stepper.sight(lane, crossing.heading).await;
    let trunk = lane.slope();
    let mut found: Vec<Departure> = Vec::new();
    for mode in directions(modes) {
        // The corrector's plane is parallel to the trunk, and so cannot lead back to it.
        let weight = -lane.dot(&mode, &trunk);
        let Some(new) = leave(lane, stepper, crossing, &mode, weight).await else { continue };
        if suffices(&new) {
            return vec![new];
        }
        let own = lane.difference(&new.checkpoint, &crossing.before);
        let is_known = found.iter().any(|known| {
            let other = lane.difference(&known.checkpoint, &crossing.before);
            lane.dot(&own, &other) > SAME_DIRECTION * (lane.dot(&own, &own) * lane.dot(&other, &other)).sqrt()
        });
        if !is_known {
            found.push(new);
        }
    }
    found
}

/// Each mode and its opposite, as units.
fn directions(modes: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut directions = modes.to_vec();
    if let [first, second] = modes {
        let mixed = |share: f64| first.iter().zip(second).map(|(a, b)| (a + share * b) / share.hypot(1.0)).collect();
        directions.extend(MIXTURES.map(mixed));
    }
    directions.iter().flat_map(|direction| [1.0, -1.0].map(|sign| scaled(direction, sign))).collect()
}

/// Steps from the branch point along a mode, by the greatest amplitude at which the branch is still a parabola or a line.
async fn leave(
    lane: &mut Lane<'_>,
    stepper: &Stepper,
    crossing: &Crossing,
    mode: &[f64],
    weight: f64,
) -> Option<Departure> {
    let start = Point { value: crossing.before.inputs[stepper.input], speed: 1.0, ..*stepper.point() };
    let input_scale = stepper.control.scales().input;
    let reach = input_scale.min(stepper.control.limits.longest) / SHORTENING;
    let mut amplitude = FIRST_AMPLITUDE;
    // A branch must stand out from the round-off of the trunk.
    while amplitude > ROUND_OFF + start.round_off {
        lane.restore(&crossing.before);
        lane.linearise().await;
        lane.set_direction(mode);
        let scales = Scales { state: amplitude, input: input_scale };
        let plan = Plan { advance: amplitude, value: start.value, scales };
        let corrector =
            Corrector { input: stepper.input, target: stepper.target, weight: Some(amplitude * weight), accuracy: 0.0 };
        let is_near = |step: &Step| step.change.abs() <= reach && step.end.value != stepper.target;
        match corrector.step(lane, &start, &plan, is_near).await {
            Ok((step, _)) if is_explained(&step, crossing.value, input_scale) => {
                lane.take_to(stepper.input, step.end.value).await;
                return Some(Departure { checkpoint: lane.checkpoint(), point: step.end, amplitude });
            }
            _ => amplitude /= SHORTENING,
        }
    }
    None
}

/// Whether the tangent at the end of a first step explains how far the input has come from its critical value. A line
/// comes as far as its tangent, a parabola half as far, and a quartic a quarter.
fn is_explained(step: &Step, critical: f64, input_scale: f64) -> bool {
    let by_tangent = step.end.heading * step.moved / step.end.speed;
    let by_secant = step.end.value - critical;
    let [least, most] = SHARES_OF_TANGENT.map(|share| share * by_tangent);
    let is_between =
        (by_secant - least.midpoint(most)).abs() <= (most - least).abs() / 2.0 + CRITICAL_ERROR * input_scale;
    is_between && overreach(&step.end, by_tangent.abs()) <= 1.0
}

/// A mode, with the sign that the beam takes it in: that of any imperfection, or else that of a positive `w_max`. The lane
/// is just beyond the crossing. With the mode comes how far along it the state before the crossing lies.
pub fn preferred(lane: &mut Lane, crossing: &Crossing, mode: &[f64]) -> (Vec<f64>, f64) {
    // Before the point an imperfection is amplified by the inverse of the eigenvalue.
    let drift = lane.dot(mode, &lane.difference(&crossing.before, &lane.checkpoint()));
    let sign = if drift.abs() > crossing.round_off { drift.signum() } else { upward_sign(lane.system(), mode) };
    (scaled(mode, sign), sign * drift)
}

/// A stable branch on which the input heads this way. Of two, it is the `preferred` one.
pub async fn stable_branch(
    lane: &mut Lane<'_>,
    stepper: &Stepper,
    crossing: &Crossing,
    modes: &[Vec<f64>],
    heading: f64,
) -> Option<Departure> {
    let modes: Vec<_> = modes.iter().map(|mode| preferred(lane, crossing, mode).0).collect();
    let leads_on = |departure: &Departure| departure.leads_on(heading);
    side_branches(lane, stepper, crossing, &modes, leads_on).await.into_iter().find(leads_on)
}
