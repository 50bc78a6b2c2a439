//! Gets past a point where the steps have stalled, by one short jump that is not verified as they are.

use super::corrector::Corrector;
use super::plain::{converge, stiffened_step};
use super::stepper::{Departure, Stepper};
use crate::assembly::Checkpoint;
use crate::lanes::{Lane, Predictor};
use crate::newton::{Plan, Point, RESOLUTION};

/// A jump goes this many times as far as the point may lie. It is lengthened as often, until it ends clear of round-off.
const REACH: f64 = 10.0;
/// A jump counts as short up to this share of the scales. So does the first step after it.
const SHORT: f64 = 1e-2;
/// The shift of the tangent in the first iteration of a jump, as a share of the beam's own stiffness.
const STIFFENING: f64 = 1e-2;

/// The two sides of such a point. The stepper and its lane go on from the far one.
pub struct Crossing {
    pub before: Checkpoint,
    /// The input at the point.
    pub value: f64,
    /// How many eigenvalues change their sign there.
    pub crossings: usize,
    /// The way that the input was heading, and whether it turns back there.
    pub heading: f64,
    pub turns_back: bool,
    /// What round-off may have made of the state before it.
    pub round_off: f64,
}

impl Stepper {
    /// The input a little beyond the present point, but not beyond the target.
    pub fn just_beyond(&self, from: f64, heading: f64, distance: f64) -> f64 {
        let distance = distance.max(REACH * RESOLUTION * self.control.scales().input);
        let left = heading * (self.target - from);
        if (0.0..=distance).contains(&left) { self.target } else { from + heading * distance }
    }

    /// Jumps on in the input. `None` unless the path goes on there; the lane is then left where it was.
    pub async fn jump(&mut self, lane: &mut Lane<'_>) -> Option<Crossing> {
        let foreseen = REACH * self.control.distance_to_zero();
        let is_near = foreseen < SHORT * self.control.scales().input && !self.control.is_at_kink();
        self.jump_by(lane, self.point().heading, if is_near { foreseen } else { 0.0 }).await
    }

    async fn jump_by(&mut self, lane: &mut Lane<'_>, heading: f64, mut distance: f64) -> Option<Crossing> {
        self.settle(lane).await;
        let (start, before) = (*self.point(), lane.checkpoint());
        let short = SHORT * self.control.scales().input;
        loop {
            let value = self.just_beyond(start.value, heading, distance);
            lane.move_input(self.input, value);
            // The tangent is all but singular. A stiffened step first brings the stresses up to date.
            stiffened_step(lane, STIFFENING * lane.energy_scale()).await;
            if !converge(lane).await {
                break;
            }
            let (end, _) = self.sight(lane, heading).await;
            distance = REACH * (value - start.value).abs();
            if end.is_singular() && distance < short && value != self.target {
                continue;
            }
            let moved = lane.distance_from(&before);
            if moved > self.explained(lane, &start, &end) {
                break;
            }
            return Some(self.cross(lane, before, end, moved));
        }
        lane.restore(&before);
        None
    }

    /// How far the state may move in a jump that stays on its path.
    fn explained(&self, lane: &Lane, start: &Point, end: &Point) -> f64 {
        let by_tangent = |point: &Point| 2.0 * point.peak_speed * (end.value - start.value).abs();
        if self.control.is_at_kink() {
            return by_tangent(start).max(by_tangent(end)) + end.round_off;
        }
        // An imperfection too slight for the steps to follow grows until the eigenvalue is lost in round-off.
        let is_branch_point = end.negative_pivots != start.negative_pivots;
        let imperfection = if is_branch_point { (start.eigenvalue_noise / lane.energy_scale()).sqrt() } else { 0.0 };
        by_tangent(end) + SHORT * self.control.motion() + end.round_off + REACH * imperfection
    }

    /// Whether the input is foreseen to turn back as the eigenvalue vanishes, as where a branch rejoins its trunk.
    pub fn foresees_turn(&self) -> bool {
        self.control.distance_to_turn() < (REACH * self.control.distance_to_zero()).min(self.control.scales().input)
    }

    /// Jumps on in the state. `None` unless the input then turns back; the lane is then left where it was.
    pub async fn turn(&mut self, lane: &mut Lane<'_>) -> Option<Crossing> {
        let before = self.set_out(lane).await;
        let (start, scales) = (*self.point(), self.control.scales());
        let foreseen = if self.foresees_turn() { 2.0 * self.control.distance_to_turn() } else { 0.0 };
        let advance = start.heading * foreseen.max(REACH * RESOLUTION * scales.state / start.speed);
        let corrector = Corrector { input: self.input, target: self.target, weight: Some(0.0), accuracy: 0.0 };
        let found = corrector.step(lane, &start, &Plan { advance, value: start.value, scales }, |_| true).await;
        let turned = found.ok().filter(|(step, _)| step.end.heading != start.heading && step.length(scales) < SHORT);
        let Some((step, _)) = turned else { return self.go_back(lane, &before) };
        Some(self.cross(lane, before, step.end, step.moved))
    }

    /// Looks beyond a kink. If one eigenvalue has changed its sign there, the path turns back, and the jump follows it.
    /// Otherwise this gives `None`, and the lane is left where it was.
    pub async fn turn_at_kink(&mut self, lane: &mut Lane<'_>) -> Option<Crossing> {
        if !self.control.is_at_kink() {
            return None;
        }
        let before = self.set_out(lane).await;
        let start = *self.point();
        let reach = start.heading * REACH * self.control.across_kink();
        self.move_along_tangent(lane, &start, reach).await;
        let (beyond, _) = self.sight(lane, start.heading).await;
        if beyond.negative_pivots.abs_diff(start.negative_pivots) == 1 {
            self.move_along_tangent(lane, &beyond, -2.0 * reach).await;
            let has_converged = converge(lane).await;
            let (end, _) = self.sight(lane, -start.heading).await;
            if has_converged && end.negative_pivots == beyond.negative_pivots {
                let moved = lane.distance_from(&before);
                return Some(self.cross(lane, before, end, moved));
            }
        }
        self.go_back(lane, &before)
    }

    /// Gives the lane the tangent of the present point, and gives the state to go back to.
    async fn set_out(&mut self, lane: &mut Lane<'_>) -> Checkpoint {
        self.settle(lane).await;
        let before = lane.checkpoint();
        self.sight_again(lane).await;
        before
    }

    /// Ends a jump that has found no crossing.
    fn go_back(&mut self, lane: &mut Lane, before: &Checkpoint) -> Option<Crossing> {
        lane.restore(before);
        self.forget_tangent();
        None
    }

    /// Takes the correction of the point whose tangent the lane has, and a predictor that changes the input so much.
    async fn move_along_tangent(&self, lane: &mut Lane<'_>, point: &Point, change: f64) {
        lane.move_input(self.input, point.value + change);
        lane.predict(Predictor { advance: point.usable(change), change }).await;
    }

    /// Goes on from the lane's state, where the beam has come to rest from `top`. Tells whether it has left its path.
    pub async fn land(&mut self, lane: &mut Lane<'_>, top: &Checkpoint) -> bool {
        let heading = (self.target - lane.input(self.input)).signum();
        let (end, _) = self.sight(lane, heading).await;
        let fall = lane.distance_from(top);
        let has_jumped = fall > self.explained(lane, self.point(), &end);
        self.control.pass_to(end, fall);
        self.resume(REACH * SHORT * self.control.scales().input);
        has_jumped
    }

    /// The two halves of the trunk at a crossing where a side branch has turned back. The stepper is as it was before that.
    pub async fn trunk(mut self, lane: &mut Lane<'_>, crossing: &Crossing) -> Vec<Departure> {
        self.forget_tangent();
        let mut halves = Vec::new();
        lane.restore(&crossing.before);
        // The half beyond the side branch comes first. The other is found from there, since the side branch is too near.
        for (heading, reach) in [(crossing.heading, 0.0), (-crossing.heading, REACH)] {
            let distance = reach * (self.point().value - crossing.value).abs();
            if self.jump_by(lane, heading, distance).await.is_none() {
                break;
            }
            self.settle(lane).await;
            let amplitude = self.control.motion();
            halves.push(Departure { checkpoint: lane.checkpoint(), point: *self.point(), amplitude });
        }
        halves
    }

    /// Moves on to the far side, whose tangent the lane has.
    fn cross(&mut self, lane: &Lane, before: Checkpoint, end: Point, moved: f64) -> Crossing {
        let start = *self.point();
        let crossings = before.negatives.abs_diff(lane.negatives());
        let turns_back = end.heading != start.heading;
        // On a trunk the eigenvalue is linear in the input.
        let share =
            if crossings > 0 && !turns_back { start.eigenvalue / (start.eigenvalue + end.eigenvalue) } else { 0.0 };
        self.control.pass_to(end, moved);
        let scales = self.control.scales();
        self.resume(SHORT * end.rate(scales));
        let value = start.value + share * (end.value - start.value);
        Crossing { before, value, crossings, heading: start.heading, turns_back, round_off: start.round_off }
    }
}
