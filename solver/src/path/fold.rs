//! Finds the fold just ahead as the root of one more equation: the input's rate along the path, by the secant method.

use super::continuation::{Continuation, Direction};
use crate::lanes::Lane;

/// Steps are in arc length, which is radians of mean turning. One that strays is tried again this many times shorter.
const LONGEST_STEP: f64 = 0.15;
const SHORTENING: f64 = 2.5;
const MAX_GROWTH: f64 = 2.5;
const STEP_LIMIT: usize = 20;
/// This many times the way to the fold, as it seemed at first, counts as a radian. The search ends at the second.
const SCALE: f64 = 20.0;
const FURTHEST: f64 = 6.0;
/// Until the path has turned back, a step goes this many times as far as the fold seems to be, and this much further.
const OVERSHOOT: f64 = 1.3;
const LEAST_OVERSHOOT: f64 = 1e-3;
/// The input is stationary at a fold, so a parabola gives it well before the state is there. That is once the way there
/// is below the first of these, and the estimated error below the second as a share of the input.
const NEAR: f64 = 2e-3;
const TARGET_ERROR: f64 = 1e-9;
/// The last correction there, in radians.
const CONVERGED: f64 = 1e-5;
/// After a step shorter than this, the first iterate is as good as converged.
const SHORT_STEP: f64 = 1e-3;
/// A step stays on its path if each correction is below this share of what came before, or is below `CONVERGED`,
const CONTRACTION: f64 = 0.25;
/// and if the tangents at its ends have this cosine.
const MIN_COSINE: f64 = 0.8;
/// The state that it starts from is within this of the path.
const START_REACH: f64 = 0.05;

/// The path as seen from a state that is all but on it.
struct Sighting {
    /// The way onto it.
    correction: Direction,
    /// The size of that.
    gap: f64,
    /// The input there.
    value: f64,
    tangent: Direction,
}

impl Sighting {
    /// From the present state, across `normal`.
    async fn new(continuation: &mut Continuation<'_, '_>, normal: &Direction) -> Self {
        let (correction, tangent) = continuation.correct(normal).await;
        let length = continuation.norm(&tangent).copysign(continuation.inner(&tangent, normal));
        let value = continuation.lane.input(continuation.input) + correction.rate;
        Self { value, gap: continuation.norm(&correction), correction, tangent: tangent.times(1.0 / length) }
    }

    /// Goes this far along the path, on which the input is taken as a parabola with its vertex at `to_fold`.
    async fn advance(&self, continuation: &mut Continuation<'_, '_>, length: f64, to_fold: f64) -> Option<f64> {
        let mut change = self.correction.plus(length, &self.tangent);
        if length != 0.0 {
            change.rate -= self.tangent.rate * length * length / (2.0 * to_fold);
        }
        continuation.displace(&change).await
    }

    /// The same, and looks again from there. `None` if the step strays.
    async fn step(&self, continuation: &mut Continuation<'_, '_>, length: f64, to_fold: f64) -> Option<Self> {
        let contracts = |gap: f64, before: f64| gap <= (CONTRACTION * before).max(CONVERGED);
        let moved = length.abs() + self.gap;
        self.advance(continuation, length, to_fold).await?;
        let first = Self::new(continuation, &self.tangent).await;
        if moved < SHORT_STEP || !contracts(first.gap, moved) {
            return contracts(first.gap, moved).then_some(first);
        }
        continuation.displace(&first.correction).await?;
        let next = Self::new(continuation, &self.tangent).await;
        let is_smooth = continuation.inner(&next.tangent, &self.tangent) >= MIN_COSINE;
        (is_smooth && contracts(next.gap, first.gap)).then_some(next)
    }
}

/// The input at the fold that seems to lie this far ahead in it. The state is left there.
///
/// `None` unless the path plainly turns back as one eigenvalue changes its sign, and nothing else happens before.
pub async fn locate_fold(lane: &mut Lane<'_>, input: usize, ahead: f64) -> Option<f64> {
    let origin = lane.input(input);
    let continuation = &mut Continuation::new(lane, input, SCALE * ahead.abs());
    let negative_pivots = continuation.lane.negative_pivots();
    let mut here = Sighting::new(continuation, &Direction::of_input(continuation.lane.mesh(), ahead)).await;
    if !(here.gap <= START_REACH && continuation.lane.negative_pivots() == negative_pivots) {
        return None;
    }
    // On a parabola, the input goes half as far as its tangent.
    let mut to_fold = 2.0 * ahead / here.tangent.rate;
    let mut length = to_fold.min(LONGEST_STEP);
    let mut has_turned = false;
    for _ in 0..STEP_LIMIT {
        let checkpoint = continuation.lane.checkpoint();
        let Some(next) = here.step(continuation, length, to_fold).await else {
            continuation.lane.restore(&checkpoint);
            continuation.lane.linearise().await;
            length /= SHORTENING;
            continue;
        };
        let is_beyond = next.tangent.rate * ahead < 0.0;
        let crossings = continuation.lane.negative_pivots().abs_diff(negative_pivots);
        if crossings != usize::from(is_beyond) || (continuation.lane.input(input) - origin) / ahead > FURTHEST {
            return None;
        }
        has_turned |= is_beyond;
        to_fold = length * next.tangent.rate / (here.tangent.rate - next.tangent.rate);
        let error = error_of_vertex(&here, &next, length, to_fold) / next.value.abs().max(ahead.abs());
        here = next;
        if has_turned && to_fold.abs() <= NEAR && error <= TARGET_ERROR && here.gap <= CONVERGED {
            here.advance(continuation, to_fold, to_fold).await?;
            return Some(continuation.lane.input(input));
        }
        if has_turned && to_fold.abs() >= length.abs() {
            return None;
        }
        length = if has_turned { to_fold } else { towards_fold(to_fold, length) };
    }
    None
}

/// That of the input at the fold, from how far it missed the parabola over the last step: the cubic term.
fn error_of_vertex(from: &Sighting, to: &Sighting, length: f64, to_fold: f64) -> f64 {
    let miss = to.value - from.value - length * (from.tangent.rate + to.tangent.rate) / 2.0;
    3.0 * miss.abs() * (to_fold / length).powi(2)
}

/// The step after one of this length, while the path has not turned back.
fn towards_fold(to_fold: f64, last: f64) -> f64 {
    let length = if to_fold > 0.0 { OVERSHOOT * to_fold + LEAST_OVERSHOOT } else { last };
    length.min(MAX_GROWTH * last).min(LONGEST_STEP)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::path::load_history;
    use crate::testing::Beam;

    #[test]
    fn the_branch_point_that_a_buckled_column_unloads_into_is_no_fold() {
        Beam::column().force(1.0, [-10.0, 0.0]).in_lane(async |lane| {
            load_history(lane).await.unwrap();
            let ahead = std::f64::consts::PI.powi(2) / 10.0 - 1.0;
            assert_eq!(locate_fold(lane, 0, ahead).await, None);
        });
    }
}
