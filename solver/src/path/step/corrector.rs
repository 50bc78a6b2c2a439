//! One step of pseudo-arclength continuation: a predictor along the tangent, then Newton's method in a plane across it.

use super::obstacles::may_pass_a_body;
use crate::assembly::STRETCH_WEIGHT;
use crate::lanes::{Lane, Linearised, Plane, Predictor, Query};
use crate::newton::{Convergence, Correction, Plan, Point, Progress, RESOLUTION, Step};
use crate::problem::Failure;

/// With this `accuracy` a step most often takes one iteration.
pub const ROUGH: f64 = 0.6;
/// The input has settled once its correction is this share of the step.
const SETTLED: f64 = 1e-3;
/// A motion must be this many times its round-off before steps can be judged against it.
const CLEAR_OF_ROUND_OFF: f64 = 1e3;

/// Why a step has no end.
#[derive(Debug, Clone)]
pub enum Rejection {
    /// The inputs are out of their range there.
    Fault(Failure),
    /// It runs into an obstacle. At most this share of it is clear.
    Obstacle(f64),
    Diverged,
    /// It came this far, and was not admitted.
    Misfit(Box<Step>),
}

#[derive(Debug, Clone, Copy)]
pub struct Corrector {
    pub input: usize,
    /// The input stops here, and the step then ends at this value.
    pub target: f64,
    /// The weight of the input in the plane's normal; see `Plane`.
    pub weight: Option<f64>,
    /// A step that ends short of the target is done once its correction is this share of it.
    pub accuracy: f64,
}

impl Corrector {
    /// For a plane at right angles to a step.
    pub fn across(plan: &Plan, input: usize, target: f64, accuracy: f64) -> Self {
        Self { input, target, weight: Some(plan.advance * plan.scales.weight()), accuracy }
    }

    /// One that takes the input to a value, and holds it there.
    pub fn at(input: usize, value: f64) -> Self {
        Self { input, target: value, weight: None, accuracy: 0.0 }
    }

    /// Whether a step may end after one iteration, with no sign that Newton's method contracts.
    fn is_rough(&self) -> bool {
        self.accuracy >= ROUGH
    }

    /// Linearises the lane's state, and describes it as a point whose path heads the way of the last predictor.
    pub async fn sight(&self, lane: &mut Lane<'_>) -> (Point, Linearised) {
        let value = lane.input(self.input);
        let found = lane.linearise_for(self.query(value)).await;
        (self.point(lane, value, &found), found)
    }

    fn query(&self, value: f64) -> Query {
        let plane = Plane { input: self.input, weight: self.weight, room: self.target - value };
        Query { shift: 0.0, eigenvalue: true, plane: Some(plane) }
    }

    /// What a `query` at this value of the input has found.
    #[inline(always)]
    fn point(&self, lane: &Lane, value: f64, found: &Linearised) -> Point {
        let bearing = lane.bearing();
        // A load such as √λ has no slope at its start. The first correction then takes the place of the predictor.
        let finite = |size: f64| if size.is_finite() { size } else { 0.0 };
        // A beam that only stretches has no round-off in its turns.
        let share_of_turns = (bearing.turn_square / bearing.slope_square).min(1.0).sqrt();
        let blur = found.correction.round_off * share_of_turns.max(STRETCH_WEIGHT);
        Point {
            value: if bearing.change == self.target - value { self.target } else { value + bearing.change },
            error: found.correction.size,
            round_off: found.correction.round_off,
            heading: (bearing.predictor_on_slope + self.weight.unwrap_or(0.0)).signum(),
            speed: finite(bearing.slope_square.sqrt()),
            peak_speed: finite(bearing.peak_slope),
            stands_still: bearing.slope_square == 0.0 && bearing.peak_slope == 0.0,
            eigenvalue: found.eigenvalue,
            eigenvalue_noise: found.eigenvalue_noise,
            negative_pivots: found.negative_pivots,
            blur,
            // du/dλ has the round-off of a correction, amplified once more.
            least_motion: blur * lane.amplification.max(CLEAR_OF_ROUND_OFF),
            clearance: found.clearance,
            approach: lane.approach(),
        }
    }

    /// Takes a step from the point of the lane's last tangent, for as long as it `admits` each iterate.
    ///
    /// The last correction is left for the caller to take, perhaps together with the next predictor. With the step comes
    /// the run of Newton's method, unless that has converged.
    pub async fn step(
        &self,
        lane: &mut Lane<'_>,
        start: &Point,
        plan: &Plan,
        mut admits: impl FnMut(&Step) -> bool,
    ) -> Result<(Step, Option<Convergence>), Rejection> {
        let advance = start.usable(plan.advance);
        let mut value = plan.value;
        lane.move_input(self.input, value);
        if may_pass_a_body(lane, self.input, start.value, 0.0, start.clearance.distance) {
            return Err(Rejection::Obstacle(0.0));
        }
        let mut share = lane.iterate(Some(Predictor { advance, change: plan.value - start.value })).await;

        let mut step = Step { predicted: advance.abs() * start.speed, ..Step::default() };
        let length = plan.scales.state * plan.scales.length(step.predicted, plan.advance);
        let per_advance = if advance == 0.0 { 0.0 } else { 1.0 / advance };
        let mut convergence = Convergence::after(length);
        while share == 1.0 {
            let found = lane.linearise_for(self.query(value)).await;
            if found.is_invalid {
                lane.check_state().map_err(Rejection::Fault)?;
            }
            if found.clearance.distance <= 0.0 {
                return Err(Rejection::Obstacle(0.0));
            }
            let bearing = lane.bearing();
            step.end = self.point(lane, value, &found);
            let end = &step.end;
            step.moved = bearing.secant_square.sqrt();
            step.change = end.value - start.value;
            step.corrected[0] += bearing.correction_square.sqrt();
            step.corrected[1] += bearing.change.abs();
            step.alignments = [bearing.secant_on_predictor * per_advance, bearing.secant_on_slope];
            step.persistence = bearing.predictor_on_slope * per_advance;

            let size = end.error + bearing.change.abs() * plan.scales.weight().sqrt();
            // Where the state grows far faster than the input, a correction of the input may be slight only in its own scale.
            let is_input_settled = bearing.change.abs() * end.speed <= self.accuracy * length + end.round_off
                || bearing.change.abs() <= SETTLED * plan.advance.abs() + RESOLUTION * plan.scales.input;
            let standard = if is_input_settled { found.correction } else { Correction::default() };
            let progress = convergence.judge(Correction { size, ..standard });
            if progress == Progress::Diverged {
                return Err(Rejection::Diverged);
            }
            if !convergence.has_contracted() {
                step.first_corrected = step.corrected[0];
                step.first_eigenvalue = end.eigenvalue;
            }
            // A section force adds itself times L to the eigenvalues, so they mean little until the forces have settled.
            let force_error = found.correction.force_change / end.eigenvalue;
            step.has_eigenvalues = force_error <= 1.0 || progress == Progress::Converged;
            // The tangent at the end is the more sensitive, the nearer it is to singular: as 1/μ³ before a fold.
            let allowed = self.accuracy * length * (end.eigenvalue / start.eigenvalue).min(1.0).powi(3);
            let is_near = size <= allowed + end.round_off
                && is_input_settled
                && found.correction.is_within(self.accuracy)
                && force_error <= self.accuracy
                && (self.is_rough() || convergence.has_contracted());
            step.is_done = is_near || progress == Progress::Converged;
            if !admits(&step) {
                return Err(Rejection::Misfit(step.into()));
            }
            if step.is_done {
                return Ok((step, (progress == Progress::Converging).then_some(convergence)));
            }
            value = step.end.value;
            lane.move_input(self.input, value);
            share = lane.iterate(None).await;
        }
        Err(if share < 1.0 { Rejection::Obstacle(share) } else { Rejection::Diverged })
    }
}
