//! The one control of the step length, for loading, stages, followed series and traces.
//!
//! A step is accepted if it is verified from both ends:
//!
//! 1. The tangents at its ends explain its secant, each alone and both together.
//! 2. The number of negative eigenvalues stays, unless the path turns back at a fold that was foreseen.
//! 3. The eigenvalue nearest to zero is no nearer than its slope foretold, and has not rebounded.
//!
//! Nothing narrow may lie between the ends either, so no argument of a function may move far towards its feature.
//!
//! The next step is sized to pass the same tests. So steps shrink towards any other critical point, until they reach the
//! `RESOLUTION` and the caller must cross it.

use super::features::{free_distance, is_near_kink, overreach, overreach_of_kink};
use super::step::{Point, Scales, Step};

/// The most that any part of the beam turns in one step, in radians.
pub const MAX_TURN: f64 = 0.8;
/// The length of the shortest step.
pub const RESOLUTION: f64 = 1e-8;
/// Under follower loads, two critical points are told apart if they are this far from each other.
const SEPARATION: f64 = 1e-2;
/// No step needs a start whose error is a smaller share of it than this.
const FINEST_ACCURACY: f64 = 1e-2;

/// A step is sized for this share of the misfit that is allowed, within these ratios to the step before.
const SAFETY: f64 = 0.8;
const MAX_GROWTH: f64 = 4.0;
const DEEPEST_CUT: f64 = 0.1;
/// A step that fails is at least halved.
const CUT: f64 = 0.5;
/// A step goes all the way if the target is within this many times its length.
const STRETCH_TO_TARGET: f64 = 1.2;

/// The eigenvalue may be this share of what its slope foretold.
const EIGENVALUE_SHORTFALL: f64 = 0.5;
/// A step stops short of the eigenvalue's zero by a share of the way between these, the less the better it was foretold.
const MARGINS: [f64; 2] = [1e-3, 0.3];
/// A fold lies ahead if the eigenvalue and dλ/du vanish at distances that are within this ratio.
const COINCIDENCE: f64 = 1.4;
/// A step that is to pass a fold goes this many times as far as that is foreseen.
const PAST_FOLD: f64 = 1.6;

/// What differs between those who follow a path.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The range of the input.
    pub range: f64,
    /// The changes of the input in the first step, and in the longest.
    pub first: f64,
    pub longest: f64,
    /// The greatest angles between a step's secant and either tangent, and between the secant and their mean.
    pub angle: f64,
    pub defect: f64,
    /// The most that any part of the beam turns in one step.
    pub turn: f64,
    /// A point on the way needs no more iterations once its correction is this share of its step.
    pub accuracy: f64,
    /// The path is that of a coarse mesh, which leaves it to a finer one to near a critical point and to converge.
    pub is_coarse: bool,
}

/// A step to try.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// The predictor adds this times du/dλ to the state.
    pub advance: f64,
    /// And takes the input to this value.
    pub value: f64,
    pub scales: Scales,
}

/// What the last two points foretell. Distances are along the tangent, as multiples of (du/dλ, 1).
#[derive(Debug, Clone, Copy)]
struct Forecast {
    /// The slope of the eigenvalue.
    slope: f64,
    /// The share of the way to its zero to leave.
    margin: f64,
    /// The relative fall of dλ/ds over a unit of distance.
    bend: f64,
    is_fold: bool,
}

impl Forecast {
    const NONE: Self = Self { slope: 0.0, margin: MARGINS[1], bend: 0.0, is_fold: false };
}

#[derive(Debug, Clone, Copy)]
pub struct StepControl {
    pub limits: Limits,
    /// Where the next step starts.
    pub point: Point,
    /// How far the state and the input have come.
    travel: Scales,
    /// The distance of the next step, as far as the tangents decide it.
    stride: f64,
    /// The distance of the last step, along the tangent at its end.
    last_distance: f64,
    forecast: Forecast,
    /// Whether the last step was aimed at a fold.
    is_at_fold: bool,
    was_cut: bool,
}

/// How far beyond `new` the secant from `old` meets zero, in units of the distance between them.
pub fn to_zero(old: f64, new: f64) -> f64 {
    if new < old { new / (old - new) } else { f64::INFINITY }
}

impl StepControl {
    pub fn new(limits: Limits) -> Self {
        let (point, travel) = Default::default();
        Self {
            limits,
            point,
            travel,
            stride: limits.first,
            last_distance: 0.0,
            forecast: Forecast::NONE,
            is_at_fold: false,
            was_cut: false,
        }
    }

    /// U and Λ. Neither is less than what round-off lets a step resolve.
    pub fn scales(&self) -> Scales {
        // A film may buckle within a billionth of the range.
        let of_input = RESOLUTION * self.limits.range + RESOLUTION.sqrt() * self.point.value.abs();
        // At a fold du/dλ is great in truth, and not by its round-off.
        let of_state = if self.is_at_fold { self.point.blur } else { self.point.least_motion };
        self.travel.at_least(of_state, of_input)
    }

    /// How far the state has come.
    pub fn motion(&self) -> f64 {
        self.travel.state
    }

    /// Forgets the forecast, for a point that the last does not lead to smoothly. The next step moves λ by `stride`.
    pub fn restart(&mut self, stride: f64) {
        *self = Self { stride, forecast: Forecast::NONE, was_cut: false, ..*self };
    }

    /// Makes U the amplitude of a new branch, which is all that it has of its own.
    pub fn set_state_scale(&mut self, amplitude: f64) {
        self.travel.state = amplitude;
    }

    /// The distance at which the eigenvalue is foreseen to vanish.
    pub fn distance_to_zero(&self) -> f64 {
        self.point.eigenvalue / (-self.forecast.slope).max(0.0).abs()
    }

    /// The distance at which λ is foreseen to turn back.
    pub fn distance_to_turn(&self) -> f64 {
        1.0 / self.forecast.bend.max(0.0)
    }

    /// Whether the next step was to pass a fold, and no kink lies before that.
    pub fn foresees_fold(&self) -> bool {
        self.forecast.is_fold && !self.is_at_kink()
    }

    /// The error that the present point may have for the next step.
    pub fn allowed_error(&self) -> f64 {
        let scales = self.scales();
        let motion = scales.state * self.stride.min(self.distance_to_zero()) / self.point.rate(scales);
        self.limits.accuracy.max(FINEST_ACCURACY) * motion + self.point.round_off
    }

    /// The distance that the arguments of functions leave to the next step.
    pub fn free_distance(&self) -> f64 {
        let Point { approach, heading, .. } = self.point;
        if approach.is_at_rest() {
            return f64::INFINITY;
        }
        free_distance(approach, heading, self.across_kink())
    }

    /// The distance of a step that may pass a kink.
    pub fn across_kink(&self) -> f64 {
        MAX_GROWTH * RESOLUTION * self.point.rate(self.scales())
    }

    /// Whether a kink lies within a few steps of that distance.
    pub fn is_at_kink(&self) -> bool {
        is_near_kink(self.point.approach, self.across_kink())
    }

    /// Above 1 if a step to `end` may have passed a feature unseen. Its `distances` are along the tangents at its start
    /// and at its end.
    pub fn misfit_of_arguments(&self, end: &Point, distances: [f64; 2]) -> f64 {
        let of_kink = if self.is_at_kink() { 0.0 } else { overreach_of_kink(&self.point, end, distances) };
        overreach(end, distances[1]).max(of_kink)
    }

    /// Whether something other than a vanishing eigenvalue keeps the steps short.
    pub fn is_cut_short(&self) -> bool {
        self.stride < self.distance_to_zero()
    }

    /// `None` if no step is left to try: the point is all but singular, or the path has a corner or an end there.
    pub fn plan(&self, target: f64) -> Option<Plan> {
        let Point { value, heading, speed, peak_speed, .. } = self.point;
        let Forecast { margin, bend, is_fold, .. } = self.forecast;
        let foreseen = match is_fold {
            true => PAST_FOLD * self.distance_to_turn().min(COINCIDENCE * self.distance_to_zero()),
            false => ((1.0 - margin) * self.distance_to_zero()).min((1.0 - MARGINS[1]) * self.distance_to_turn()),
        };
        let wanted = self.stride.min(self.limits.longest).min(self.limits.turn / peak_speed).min(self.free_distance());

        // λ is predicted by the parabola Δλ = d·(1 − bend·d/2).
        let left = heading * (target - value);
        let to_target = 2.0 * left / (1.0 + (1.0 - 2.0 * bend * left).sqrt());
        if left > 0.0 && to_target <= foreseen.min(STRETCH_TO_TARGET * wanted) {
            let scales = self.scales().at_least(speed * to_target, to_target);
            return Some(Plan { advance: heading * to_target, value: target, scales });
        }
        let distance = wanted.min(foreseen);
        let is_resolved = distance >= RESOLUTION * self.point.rate(self.scales()) && value + distance != value;
        let is_in_noise = self.point.is_singular() && foreseen < MAX_GROWTH * wanted;
        (is_resolved && !is_in_noise).then(|| Plan {
            advance: heading * distance,
            value: value + heading * distance * (1.0 - bend * distance / 2.0),
            scales: self.scales().at_least(speed * distance, distance),
        })
    }

    /// Whether a step's first correction stands for its predictor. A path may start from rest, as under a voltage, whose
    /// force is its square. Its tangent then foretells nothing, however short the step is.
    fn is_from_rest(&self, step: &Step) -> bool {
        let is_at_start = self.travel.state <= self.point.least_motion;
        let has_kept_stiffness = step.first_eigenvalue >= EIGENVALUE_SHORTFALL * self.point.eigenvalue;
        let turns_as_a_predictor_may = step.moved <= STRETCH_TO_TARGET * self.limits.turn;
        is_at_start && step.predicted < step.first_corrected && has_kept_stiffness && turns_as_a_predictor_may
    }

    /// How far a step is from passing the test of its tangents. It does so up to 1.
    pub fn misfit(&self, plan: &Plan, step: &Step) -> f64 {
        let scales = plan.scales.at_least(step.moved, step.change);
        let mut angles = step.angles(&self.point, scales, self.is_from_rest(step));
        if !step.is_done {
            (angles.at_end, angles.defect) = (0.0, 0.0);
        }
        let goes_on = step.is_done && step.end.heading == self.point.heading;
        let shortfall = if goes_on { angles.shortfall } else { 0.0 };
        let blur = step.end.blur * angles.per_length / scales.state;
        let of_tangents = (angles.at_start.max(angles.at_end) - blur) / self.limits.angle;
        let is_watched = step.is_done && !step.end.approach.is_at_rest();
        let distances = || [plan.advance.abs(), step.end.rate(scales) / angles.per_length];
        let of_arguments = if is_watched { self.misfit_of_arguments(&step.end, distances()) } else { 0.0 };
        of_tangents.max((angles.defect - blur) / self.limits.defect).max(shortfall - blur).max(of_arguments)
    }

    /// How many eigenvalues have changed their sign. Under follower loads, pivots may change in pairs where none does; so
    /// only a pair that stays within the shortest steps is taken for that.
    fn crossings(&self, plan: &Plan, step: &Step, is_conservative: bool) -> usize {
        let changed = step.end.negative_pivots.abs_diff(self.point.negative_pivots);
        let is_short = step.length(plan.scales) <= SEPARATION;
        if is_short && !is_conservative { changed % 2 } else { changed }
    }

    fn foretold_eigenvalue(&self, plan: &Plan) -> f64 {
        self.point.eigenvalue + plan.advance.abs() * self.forecast.slope
    }

    /// Whether a step passes the tests of its eigenvalues. Every iterate of the corrector must, as far as it can be judged.
    pub fn keeps_stability(&self, plan: &Plan, step: &Step, is_conservative: bool) -> bool {
        let crossings = self.crossings(plan, step, is_conservative);
        let turns_back = step.end.heading != self.point.heading;
        let keeps_its_branch = crossings == usize::from(turns_back) && (!turns_back || self.forecast.is_fold);
        let has_fallen = step.end.eigenvalue < EIGENVALUE_SHORTFALL * self.foretold_eigenvalue(plan);
        // One that was falling and is now far up has passed a least value, which may have been below zero.
        let has_rebounded =
            self.forecast.slope < 0.0 && EIGENVALUE_SHORTFALL * step.end.eigenvalue > self.point.eigenvalue;
        // A step that was to pass a fold and has not turned back may have passed two.
        let has_missed_fold = self.foretold_eigenvalue(plan) < 0.0 && !step.end.is_singular();
        let is_surprise = step.is_done && !turns_back && (has_fallen || has_rebounded || has_missed_fold);
        (keeps_its_branch || !step.has_eigenvalues) && !is_surprise
    }

    /// The margin to keep after a step that found this eigenvalue: twice the error of its forecast.
    #[expect(clippy::manual_clamp, reason = "the error is NaN if the eigenvalue stays, and `clamp` would keep that")]
    fn margin_after(&self, plan: &Plan, eigenvalue: f64) -> f64 {
        let error = (eigenvalue - self.foretold_eigenvalue(plan)) / (self.point.eigenvalue - eigenvalue);
        if self.limits.is_coarse { MARGINS[1] } else { (2.0 * error.abs()).max(MARGINS[0]).min(MARGINS[1]) }
    }

    /// Moves on to the end of a step, and sizes the next.
    pub fn accept(&mut self, plan: &Plan, step: &Step, misfit: f64) {
        let (start, end) = (self.point, step.end);
        // The eigenvalue's shortfall grows as the square of the step.
        let shortfall = (self.foretold_eigenvalue(plan) - end.eigenvalue) / end.eigenvalue.max(start.eigenvalue);
        let misfit = misfit.max((shortfall.max(0.0) / EIGENVALUE_SHORTFALL.powi(2)).sqrt().min(1.0));
        let growth = (SAFETY / misfit).min(if self.was_cut { 1.0 } else { MAX_GROWTH });
        let margin = self.margin_after(plan, end.eigenvalue);
        let was_to_turn = self.forecast.is_fold && self.distance_to_turn() <= COINCIDENCE * self.distance_to_zero();
        self.pass_to(end, step.moved);
        self.is_at_fold = self.forecast.is_fold;

        let scales = self.scales();
        let distance = step.length(scales) * end.rate(scales);
        let coincidence = to_zero(start.eigenvalue, end.eigenvalue) / to_zero(1.0 / start.speed, 1.0 / end.speed);
        let bend = (start.rate(scales) / end.rate(scales) - 1.0) / distance;
        let coincides = bend > 0.0 && (1.0 / COINCIDENCE..COINCIDENCE).contains(&coincidence);
        // Near a singular point the tangent may be round-off, and then foretells nothing.
        let is_round_off = end.is_singular() || end.speed * scales.input <= end.least_motion;
        let is_fold = if is_round_off { was_to_turn } else { coincides && !self.limits.is_coarse };
        self.restart(growth * distance);
        self.last_distance = distance;
        if end.heading == start.heading {
            self.forecast = Forecast { slope: (end.eigenvalue - start.eigenvalue) / distance, margin, bend, is_fold };
        }
    }

    /// Moves on to a point that was reached in another way, by this change of the state.
    pub fn pass_to(&mut self, point: Point, moved: f64) {
        self.travel.state += moved;
        self.travel.input += (point.value - self.point.value).abs();
        self.point = point;
        self.is_at_fold = false;
    }

    /// Shortens the step after a trial that was not admitted. The trial tells where the eigenvalue vanishes.
    pub fn reject(&mut self, plan: &Plan, step: &Step) {
        let changed = step.end.negative_pivots.abs_diff(self.point.negative_pivots);
        let eigenvalue = if changed == 1 { -step.end.eigenvalue } else { step.end.eigenvalue };
        let misfit = self.misfit(plan, step);
        let has_fallen = eigenvalue < EIGENVALUE_SHORTFALL * self.foretold_eigenvalue(plan).max(0.0);
        let has_fallen = has_fallen && step.has_eigenvalues;
        if changed <= 1 && has_fallen {
            let slope = (eigenvalue - self.point.eigenvalue) / plan.advance.abs();
            self.forecast = Forecast { slope, margin: MARGINS[1], is_fold: false, ..self.forecast };
        }
        let share = match changed {
            _ if misfit > 1.0 => SAFETY / misfit,
            0 | 1 if has_fallen => SAFETY,
            _ => 1.0 / (1 + changed.max(1).pow(2)) as f64,
        };
        self.cut(plan, share);
    }

    /// Shortens a step that fails a test of the caller's own by this misfit, and tells whether it does. What jumps within the
    /// shortest step is let pass.
    pub fn refuse(&mut self, plan: &Plan, misfit: f64) -> bool {
        let is_refused = misfit > 1.0 && CUT * plan.advance.abs() > self.across_kink();
        if is_refused {
            self.cut(plan, SAFETY / misfit);
            self.stride = self.stride.max(self.across_kink());
        }
        is_refused
    }

    /// Sizes the next step for a test of the caller's own too, which the last has passed with this misfit. It is at most
    /// `room` times as long.
    pub fn heed(&mut self, misfit: f64, room: f64) {
        let distance = room.min(SAFETY / misfit) * self.last_distance;
        self.stride = self.stride.min(distance.max(self.across_kink()));
    }

    /// Tries this share of a step next.
    pub fn cut(&mut self, plan: &Plan, share: f64) {
        let most = if self.was_cut { CUT } else { SAFETY };
        self.stride = plan.advance.abs() * share.max(DEEPEST_CUT).min(most);
        self.was_cut = true;
    }

    /// Shortens the step after a trial whose corrector did not converge.
    pub fn halve(&mut self, plan: &Plan) {
        self.cut(plan, if self.was_cut { CUT * CUT } else { CUT });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits {
        range: 1.0,
        first: 0.1,
        longest: 1.0,
        angle: 0.35,
        defect: 0.35,
        turn: MAX_TURN,
        accuracy: 0.0,
        is_coarse: false,
    };

    /// A control at the start of the path u = `speed`·λ, its first plan, and a step that lands `miss` times too far.
    fn straight_step(speed: f64, miss: f64) -> (StepControl, Plan, Step) {
        let mut control = StepControl::new(LIMITS);
        control.point = Point { heading: 1.0, speed, peak_speed: speed, eigenvalue: 1.0, ..Point::default() };
        control.set_state_scale(speed * LIMITS.first);
        let plan = control.plan(1.0).unwrap();
        let (predicted, moved) = (speed * plan.advance, miss * speed * plan.advance);
        let step = Step {
            end: Point { value: plan.value, ..control.point },
            moved,
            change: plan.value,
            predicted,
            first_corrected: moved - predicted,
            first_eigenvalue: 1.0,
            corrected: [moved - predicted, 0.0],
            has_eigenvalues: true,
            is_done: true,
            alignments: [moved * speed; 2],
            persistence: speed * speed,
        };
        (control, plan, step)
    }

    #[test]
    fn a_jump_to_a_parallel_branch_is_refused_at_any_scale() {
        for speed in [1.0, 1e-5, 1e-10] {
            let [on_branch, jumped] = [1.0, 3.0].map(|miss| {
                let (control, plan, step) = straight_step(speed, miss);
                control.misfit(&plan, &step)
            });
            assert!(on_branch < 1e-6 && jumped > 1.0, "{speed}: {on_branch}, {jumped}");
        }
    }

    #[test]
    fn a_step_that_changes_the_stability_is_cut_to_end_before_the_critical_point() {
        let (mut control, plan, mut step) = straight_step(1.0, 1.0);
        assert!(control.keeps_stability(&plan, &step, true));
        // The eigenvalue goes from 1 to −1, and so vanishes half way.
        step.end.negative_pivots = 1;
        assert!(!control.keeps_stability(&plan, &step, true));
        control.reject(&plan, &step);
        let share = control.plan(1.0).unwrap().value / plan.value;
        assert!((0.25..0.5).contains(&share), "{share}");
    }
}
