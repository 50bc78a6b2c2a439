//! Locates the fold within a step, as the root of dλ/du along the path, by the secant method.

use super::corrector::Corrector;
use crate::lanes::{Lane, Predictor};
use crate::newton::{Plan, Point, Scales, Step};

/// The last secant may move the input by this share of its scale, which leaves a far smaller error. The first is for a
/// stepper whose points are converged, since the state at a fold has the root of that error.
const LAST_MOVES: [f64; 2] = [1e-11, 1e-7];

/// The input at the fold that a step from `start` has just passed. The lane is left there.
pub async fn locate_fold(
    lane: &mut Lane<'_>,
    corrector: Corrector,
    start: &Point,
    step: &Step,
    scales: Scales,
) -> Option<f64> {
    // The state alone tells the place along the path.
    let corrector = Corrector { weight: Some(0.0), ..corrector };
    let last_move = LAST_MOVES[usize::from(corrector.accuracy > 0.0)];
    let mut point = step.end;
    let mut rates = [start, &point].map(|end| end.heading / end.speed);
    let mut distance = step.moved;
    loop {
        let to_fold = distance * rates[1] / (rates[0] - rates[1]);
        // On a parabola, the input goes half as far as its tangent.
        let advance = to_fold * rates[1];
        let value = point.value + advance / 2.0;
        let unsettled = ((point.error - point.round_off).max(0.0) / scales.state).powi(2);
        if (advance / scales.input).abs() + unsettled <= last_move {
            lane.move_input(corrector.input, value);
            lane.predict(Predictor { advance, change: advance / 2.0 }).await;
            return Some(value);
        }
        let is_closing_in = to_fold.abs() < distance.abs();
        if !is_closing_in {
            return None;
        }
        let (step, _) = corrector.step(lane, &point, &Plan { advance, value, scales }, |_| true).await.ok()?;
        point = step.end;
        rates = [rates[1], to_fold.signum() * point.heading / point.speed];
        distance = to_fold;
    }
}
