//! Isolates the events within one step of a path, by bisection.
//!
//! An event shows as a change, between two points, of the inertia or of the way that the input moves. A fold has both;
//! a branch point has one: the inertia on a trunk, the way on a side branch.

use super::continuation::{Continuation, Direction, Point};
use super::record::EventKind;

/// The gaps below are shares of the input. An input near zero counts as this share of the trace's range.
const LEAST_INPUT: f64 = 1e-4;
/// Bisection ends when the input is known to this, or at a step of `SHORTEST`.
const SHARP: f64 = 1e-9;
const SHORTEST: f64 = 1e-14;
/// A point's own tangent predicts the middle if it has this cosine with the step.
const ALIGNED: f64 = 0.95;
/// Within this arc length of a branch point, round-off fills the tangent with the critical mode.
const NOISY_TANGENT: f64 = 1e-3;
/// Two points between which bisection fails lie on one path only if their inputs and their slopes are this near.
const CONNECTED_INPUT: f64 = 1e-5;
const CONNECTED_STATE: f64 = 2e-3;
/// Changes this near are one event: coincident modes, or a count that flickers with round-off.
const SAME_INPUT: f64 = 1e-7;
const SAME_STATE: f64 = 5e-3;

/// Two points of a path, in its order.
pub struct Bracket {
    pub before: Point,
    pub after: Point,
}

impl Bracket {
    fn turns_back(&self) -> bool {
        (self.before.direction.rate > 0.0) != (self.after.direction.rate > 0.0)
    }

    /// How many eigenvalues cross zero between the two, on balance.
    pub fn crossings(&self) -> usize {
        self.before.checkpoint.negatives.abs_diff(self.after.checkpoint.negatives)
    }

    fn has_event(&self) -> bool {
        self.turns_back() || self.crossings() > 0
    }

    pub fn kind(&self) -> EventKind {
        if self.turns_back() && self.crossings() == 1 { EventKind::Fold } else { EventKind::Branch }
    }
}

/// A bracket around each event of a step of this length. `None` if its ends turn out not to lie on one path.
pub async fn isolate_events(
    continuation: &mut Continuation<'_, '_>,
    step: Bracket,
    length: f64,
    range: f64,
) -> Option<Vec<Bracket>> {
    let mut bisection = Bisection { normal: step.before.direction.clone(), range, found: Vec::new() };
    bisection.bisect(continuation, step, length).await?;
    bisection.found.retain(Bracket::has_event);
    Some(bisection.found)
}

struct Bisection {
    /// The direction of the whole step.
    normal: Direction,
    range: f64,
    found: Vec<Bracket>,
}

impl Bisection {
    async fn bisect(&mut self, continuation: &mut Continuation<'_, '_>, bracket: Bracket, length: f64) -> Option<()> {
        if !bracket.has_event() {
            return Some(());
        }
        let size = continuation.value(&bracket.before).abs().max(LEAST_INPUT * self.range);
        let input_gap = (continuation.value(&bracket.after) - continuation.value(&bracket.before)).abs();
        // Where the input turns back it is stationary, so the state need not be pinned down as closely.
        let overshoot = (length * bracket.before.direction.rate).abs();
        let is_sharp = input_gap <= SHARP * size && overshoot <= SHARP * size || length < SHORTEST;
        if !is_sharp && let Some(middle) = self.middle(continuation, &bracket, length).await {
            Box::pin(self.bisect(
                continuation,
                Bracket { before: bracket.before, after: middle.clone() },
                length / 2.0,
            ))
            .await?;
            return Box::pin(self.bisect(continuation, Bracket { before: middle, after: bracket.after }, length / 2.0))
                .await;
        }
        let state_gap = continuation.distance(&bracket.before, &bracket.after);
        if state_gap > CONNECTED_STATE || input_gap > CONNECTED_INPUT * size {
            return None;
        }
        let adjoins = |last: &Bracket| {
            (continuation.value(&last.after) - continuation.value(&bracket.before)).abs() <= SAME_INPUT * size
                && continuation.distance(&last.after, &bracket.before) < SAME_STATE
        };
        match self.found.last_mut() {
            Some(last) if adjoins(last) => last.after = bracket.after,
            _ => self.found.push(bracket),
        }
        Some(())
    }

    async fn middle(&self, continuation: &mut Continuation<'_, '_>, bracket: &Bracket, length: f64) -> Option<Point> {
        let Point { checkpoint, direction } = &bracket.before;
        let cosine = continuation.inner(direction, &self.normal);
        let predictor =
            if cosine > ALIGNED { direction.times(0.5 * length / cosine) } else { self.normal.times(0.5 * length) };
        let (mut middle, _) = continuation.advance(checkpoint, &predictor, &self.normal).await?;
        if length < NOISY_TANGENT && !bracket.turns_back() {
            middle.direction = direction.clone();
        }
        Some(middle)
    }
}
