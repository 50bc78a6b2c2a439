//! Step control for one input on its way to a target: which trials to keep, and how far the next may go.
//!
//! A step stays on its branch because every iterate must have the inertia of the last equilibrium, each
//! correction is cut to a limited turn, and corrections must shrink.

use super::convergence::{CONVERGED, Convergence, MAX_TURN, NOISE};
use super::watch::{Foreseen, Watch};

/// A first correction this large comes from a step far too long, or from a tangent that is all but singular.
const WILD: f64 = 30.0;
/// A careful step's first correction may be this many times what the path's last speed foretells.
const MAX_SPEED_UP: f64 = 2.5;
/// The least and the most that a careful step's first correction is limited to, in radians.
const MIN_REACH: f64 = 1e-4;
const MAX_REACH: f64 = 0.5 * MAX_TURN;
/// Where no critical point is in sight, careful steps may turn this many times as far.
const IN_THE_CLEAR: f64 = 1.75;
/// That is so if the eigenvalue allows this many times the step.
const CLEAR_STEPS: f64 = 3.0;
/// Once a step of the loads has turned the beam this far and the eigenvalue has risen, so many take one iteration each.
/// The next iteration checks their inertia.
const UNDER_WAY: f64 = 0.25;
const HASTY_STEPS: usize = 2;
/// A longer way than this is taken back if the eigenvalue plunges on it.
const FAR_TURN: f64 = 0.2;

/// A prediction is trusted if it moves the slopes by no more than this, and its corrections are below this share of that.
const MAX_PREDICTED: f64 = 0.5;
const MAX_PREDICTION_ERROR: f64 = 0.3;

/// The shares of a step to try next, after it changed the inertia and after it did not converge.
const CUT_FOR_INERTIA: f64 = 0.2;
const CUT_FOR_DIVERGENCE: f64 = 0.4;
/// After a first correction that was too large, the next aims at this share of the limit.
const AIM_BELOW_REACH: f64 = 0.7;
/// Such a step is cut to no less than the first, and to no more than the second; or the third, if it was only the
/// path's speed that rose.
const DEEPEST_CUT: f64 = 1e-3;
const CUT_FOR_TURN: f64 = 0.6;
const CUT_FOR_SPEED: f64 = 0.25;
/// The shorter step may then go this many times as fast, so that a path which does speed up is followed.
const SPEED_ALLOWANCE: f64 = 2.0;

/// A step goes all the way if the target is within this many times its length.
const STRETCH_TO_TARGET: f64 = 1.2;
/// A point on the way is near enough once its last correction is this share of its first.
const NEAR_ENOUGH: f64 = 0.4;
/// Towards a fold, a close leg needs the first of these as that share, and the section forces settled to the second.
/// Before a branch point it converges, because there the corrections do not tell how near the eigenvalue is to zero.
const CLOSE_ENOUGH: f64 = 0.02;
const CLOSE_FORCES: f64 = 1e-4;
/// A bold step moves on after one iteration if its correction is below this.
const HASTY_TURN: f64 = 5.0 * MAX_TURN;
const HASTY_GROWTH: f64 = 3.0;

/// Steps are sized for this ratio of the second correction to the first, which grows in proportion to the step.
const BOLD_CONTRACTION: f64 = 2.0;
const TARGET_CONTRACTION: f64 = 0.25;
/// And careful steps for this first correction.
const TARGET_TURN: f64 = 0.4 * MAX_TURN;
/// The bounds on the ratio of a step to the one before.
const BOLD_GROWTH: f64 = 16.0;
const BOLD_GROWTH_AFTER_CUT: f64 = 4.0;
const MAX_GROWTH: f64 = 3.0;
const MIN_GROWTH: f64 = 0.5;
/// The first step on a branch is this many times its distance from the branch point.
const GROWTH_FROM_BRANCH_POINT: f64 = 8.0;
/// A second correction counts as at least this, so that a linear path has a finite growth.
const LEAST_SECOND: f64 = 1e-3 * NOISE;

/// The scale of the input is the way gone so far, but at least these shares of the whole way and of the input.
const SHARE_OF_LEG: f64 = 1e-4;
const SHARE_OF_INPUT: f64 = 1e-2;
/// A close leg pins down a critical point that lies as early as this share of the whole way.
const EARLIEST_CRITICAL: f64 = 1e-10;

/// The shortest steps, as shares of the scale.
const SHORTEST_STEP: f64 = 2e-3;
const SHORTEST_CLOSE_STEP: f64 = 1e-9;

/// Loads may depend on an input in any way, and be the same at both ends of a step. So its first step, and its longest,
/// are these shares of its range.
const FIRST_SHARE_OF_RANGE: f64 = 1.0 / 32.0;
const LONGEST_SHARE_OF_RANGE: f64 = 1.0 / 6.0;
/// A falling eigenvalue shortens steps to no less than this share of the scale, until its zero is foreseen.
const SHORTEST_WATCHED_STEP: f64 = 4e-3;
/// A close leg stalls within this share of the scale from a fold that it foresees.
const AT_FOLD: f64 = 1e-5;
/// A leg stalls for a critical point only if its target is this many times as far.
const WELL_BEFORE_TARGET: f64 = 2.0;

/// Under follower loads, two critical points are told apart if the input differs by this share between them.
const SEPARATION: f64 = 1e-2;

/// Whether a step between these inputs is too short to hold two critical points that could be told apart.
pub fn is_short(from: f64, to: f64) -> bool {
    (to - from).abs() <= SEPARATION * from.abs()
}

/// How closely a leg follows its path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pace {
    /// Long steps, for raising conservative loads from zero: there the inertia of the iterates is the guide.
    Bold,
    /// Steps are short, and the path may not speed up abruptly, so that a small snap is noticed.
    /// Like `Bold`, it only approaches the points on its way, and gives up well before a critical point.
    Steady,
    /// The same steps, but its points are converged or nearly so, and the leg stalls right at a critical point.
    Close,
}

impl Pace {
    /// The leg stalls after this many iterations.
    fn iteration_limit(self) -> usize {
        match self {
            Self::Bold | Self::Steady => 600,
            Self::Close => 4000,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// Iterate again.
    Pending,
    /// Keep the state, and go on from it.
    Accepted,
    /// Go back to the last state kept.
    Rejected,
    /// Go back to the unloaded beam.
    Restarted,
    Arrived,
    /// Go back, and give up.
    Stalled,
}

/// How the present trial is going.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Trial {
    Converging,
    /// The prediction was poor. The same step is tried from the last state.
    Mispredicted,
    /// The step was too long. This share of it is tried next.
    TooLong(f64),
}

#[derive(Debug, Clone, Copy)]
pub struct StepControl {
    pub input: usize,
    pub origin: f64,
    pub target: f64,
    /// The input at the last state kept.
    pub kept: f64,
    /// The input at the state being tried.
    pub tried: f64,
    /// Whether the leg stalled because it foresaw a fold.
    pub is_at_fold: bool,
    pace: Pace,
    longest: f64,
    /// A scout arrives with a correction of this size.
    scouted: Option<f64>,
    /// The branch point that the path has left, or the fold that it foresees. The state moves as the root of the input's
    /// distance from there.
    root: Option<f64>,
    /// 1, or `IN_THE_CLEAR`.
    boldness: f64,
    trial: Trial,
    convergence: Convergence,
    /// How far a predictor moved the state for this trial.
    predicted: Option<f64>,
    was_cut: bool,
    /// Whether any step was cut that did not start at the origin.
    was_cut_on_the_way: bool,
    /// How far the state moved for a unit of the input in the last step.
    speed: f64,
    /// How far it moved from `behind`.
    last_turn: f64,
    /// How many steady steps may follow at one iteration each. Their states are not kept.
    hasty_steps: usize,
    /// The input at the state that was kept before the last, or before such steps.
    behind: f64,
    is_in_haste: bool,
    iterations: usize,
}

impl StepControl {
    /// The first trial goes all the way.
    pub fn new(input: usize, origin: f64, target: f64, pace: Pace) -> Self {
        Self {
            input,
            origin,
            target,
            kept: origin,
            tried: target,
            is_at_fold: false,
            pace,
            longest: f64::INFINITY,
            scouted: None,
            root: None,
            boldness: 1.0,
            trial: Trial::Converging,
            convergence: Convergence::default(),
            predicted: None,
            was_cut: false,
            was_cut_on_the_way: false,
            speed: f64::MAX,
            last_turn: 0.0,
            hasty_steps: 0,
            behind: origin,
            is_in_haste: false,
            iterations: 0,
        }
    }

    /// For an input that the loads need not be linear in, and that goes through this range in all.
    pub fn within_range(mut self, range: f64, watch: &Watch) -> Self {
        self.longest = LONGEST_SHARE_OF_RANGE * range;
        let first = FIRST_SHARE_OF_RANGE * range;
        self.try_step(watch.last_step().map_or(first, |last| first.max(MAX_GROWTH * last).min(watch.clear_ahead())));
        self
    }

    /// The rest of the leg at a steady pace, from an equilibrium past a stall.
    pub fn rest_from(&self, value: f64) -> Self {
        let mut rest = Self { longest: self.longest, ..Self::new(self.input, value, self.target, Pace::Steady) };
        rest.try_step((value - self.kept).abs());
        rest
    }

    /// The same on a branch that left at the stall.
    pub fn rest_on_branch(&self, value: f64) -> Self {
        let mut rest = Self { root: Some(self.kept), ..self.rest_from(value) };
        rest.try_step(GROWTH_FROM_BRANCH_POINT * rest.length());
        rest
    }

    /// The same after a snap, which leaves the critical point far behind.
    pub fn rest_after_snap(&self, value: f64) -> Self {
        let mut rest = self.rest_from(value);
        rest.try_step(rest.length().max(FIRST_SHARE_OF_RANGE * self.own_scale()));
        rest
    }

    /// Goes on from a stall at a close pace, as part of a leg from `origin`.
    pub fn closely(&self, origin: f64, watch: &Watch) -> Self {
        let fresh = Self::new(self.input, origin, self.target, Pace::Close);
        let mut close = Self { kept: self.kept, longest: self.longest, speed: self.speed, ..fresh };
        close.try_step(watch.foresee().map_or(self.length(), |ahead| ahead.next_step()));
        close
    }

    /// The same leg for a scout, whose last correction may have this size.
    pub fn scouting(self, size: f64) -> Self {
        Self { scouted: Some(size), ..self }
    }

    /// The rest of a scout's leg, for a finer mesh.
    pub fn after_scout(mut self) -> Self {
        self.scouted = None;
        self.is_at_fold = false;
        self.try_step(self.length());
        self
    }

    pub fn is_bold(&self) -> bool {
        self.pace == Pace::Bold
    }

    /// Shortens the step that is to be tried if the eigenvalue falls. Tells whether the leg stalls here instead.
    pub fn heed(&mut self, watch: &Watch) -> bool {
        let left = (self.target - self.kept).abs();
        if self.pace == Pace::Steady && watch.last_step().is_some() {
            let is_clear = watch.clear_ahead() > CLEAR_STEPS * self.length();
            self.boldness = if is_clear { IN_THE_CLEAR } else { 1.0 };
            let is_under_way = watch.clear_ahead().is_infinite() && self.last_turn >= UNDER_WAY;
            self.hasty_steps = if is_under_way && self.longest.is_infinite() { HASTY_STEPS } else { 0 };
        }
        let foreseen = watch.foresee();
        if self.pace == Pace::Close {
            let heading = self.target - self.kept;
            self.root =
                foreseen.filter(|ahead| ahead.is_fold).map(|ahead| self.kept + ahead.distance.copysign(heading));
        }
        let length = match foreseen {
            Some(ahead)
                if ahead.distance <= self.stalling_distance(ahead) && WELL_BEFORE_TARGET * ahead.distance < left =>
            {
                self.is_at_fold = ahead.is_fold;
                return true;
            }
            Some(ahead) => ahead.next_step(),
            None => watch.clear_ahead().max(SHORTEST_WATCHED_STEP * self.own_scale()),
        };
        if length < self.length() {
            self.try_step(length.max(self.shortest_step()));
        }
        false
    }

    fn stalling_distance(&self, ahead: Foreseen) -> f64 {
        match self.pace {
            Pace::Bold | Pace::Steady => self.length(),
            Pace::Close if ahead.is_fold => AT_FOLD * self.own_scale(),
            Pace::Close => self.shortest_step(),
        }
    }

    /// A change of the input that counts as large here.
    pub fn scale(&self) -> f64 {
        self.own_scale().max(SHARE_OF_LEG * self.whole_way())
    }

    /// The same, however far the leg has yet to go.
    pub fn own_scale(&self) -> f64 {
        (self.kept - self.origin).abs().max(SHARE_OF_INPUT * self.kept.abs())
    }

    fn whole_way(&self) -> f64 {
        (self.target - self.origin).abs()
    }

    /// The leg stalls when a step would be shorter than this.
    fn shortest_step(&self) -> f64 {
        match self.pace {
            Pace::Bold | Pace::Steady => SHORTEST_STEP * self.scale(),
            Pace::Close => SHORTEST_CLOSE_STEP * self.own_scale().max(EARLIEST_CRITICAL * self.whole_way()),
        }
    }

    /// The same leg, which stalls at once.
    pub fn exhausted(self) -> Self {
        Self { iterations: self.pace.iteration_limit(), ..self }
    }

    /// Whether the leg has used up its iterations.
    pub fn is_exhausted(&self) -> bool {
        self.iterations > self.pace.iteration_limit()
    }

    /// Notes that a predictor moved the slopes this far for the present trial.
    pub fn set_predicted(&mut self, distance: f64) {
        self.predicted = Some(distance);
    }

    /// Goes on after a stall, from an equilibrium past it. The next step is as long as the one that got there.
    pub fn resume_at(&mut self, value: f64) {
        let length = (value - self.kept).abs();
        self.kept = value;
        self.is_at_fold = false;
        self.root = None;
        self.try_step(length);
    }

    fn try_step(&mut self, length: f64) {
        let left = self.target - self.kept;
        let length = length.min(self.longest);
        self.tried =
            if STRETCH_TO_TARGET * length >= left.abs() { self.target } else { self.kept + length.copysign(left) };
        self.trial = Trial::Converging;
        self.convergence = Convergence::default();
        self.predicted = None;
    }

    fn length(&self) -> f64 {
        (self.tried - self.kept).abs()
    }

    /// The largest first correction that this trial may have.
    fn reach(&self) -> f64 {
        match self.pace {
            Pace::Bold => WILD,
            Pace::Steady | Pace::Close => (MAX_SPEED_UP * self.speed * self.length() * self.foreseen_speed_up())
                .clamp(MIN_REACH, self.boldness * MAX_REACH),
        }
    }

    /// Each step towards a fold is known to be faster than the one before.
    fn foreseen_speed_up(&self) -> f64 {
        self.share_of_tangent().max(1.0)
    }

    /// Judges a correction, and gives the share of it to take.
    pub fn judge(&mut self, size: f64, same_inertia: bool) -> f64 {
        self.iterations += 1;
        let share = if self.convergence.count == 0 && size > CONVERGED { self.share_of_tangent() } else { 1.0 };
        let size = share * size;
        let contracts = same_inertia && self.convergence.contracts(size);
        self.trial = match self.predicted {
            Some(distance) => self.judge_prediction(distance, size, contracts),
            None if !same_inertia => Trial::TooLong(CUT_FOR_INERTIA),
            None if self.convergence.count == 1 && size > self.reach() => self.cut_to_reach(size),
            None if contracts => Trial::Converging,
            None => Trial::TooLong(CUT_FOR_DIVERGENCE),
        };
        share * (MAX_TURN / size).min(1.0)
    }

    /// The ratio of the path's secant over this step to its tangent, as far as it is known.
    fn share_of_tangent(&self) -> f64 {
        let Some(root) = self.root.filter(|root| *root != self.kept) else { return 1.0 };
        2.0 / (1.0 + ((self.tried - root) / (self.kept - root)).max(0.0).sqrt())
    }

    fn judge_prediction(&mut self, distance: f64, size: f64, contracts: bool) -> Trial {
        if contracts && distance <= MAX_PREDICTED && size <= (MAX_PREDICTION_ERROR * distance).max(CONVERGED) {
            return Trial::Converging;
        }
        self.speed = distance / self.length();
        Trial::Mispredicted
    }

    fn cut_to_reach(&mut self, size: f64) -> Trial {
        self.speed *= SPEED_ALLOWANCE;
        let turns_too_far = size > MAX_REACH && self.pace != Pace::Bold;
        let most = if turns_too_far { CUT_FOR_TURN } else { CUT_FOR_SPEED };
        Trial::TooLong((AIM_BELOW_REACH * self.reach().max(MAX_REACH) / size).clamp(DEEPEST_CUT, most))
    }

    /// Decides what follows the correction that was just taken.
    pub fn conclude(&mut self, force_change: f64) -> Verdict {
        let length = self.length();
        if self.is_in_haste && (self.trial != Trial::Converging || self.is_exhausted()) {
            return self.retract();
        }
        match self.trial {
            _ if self.is_exhausted() => Verdict::Stalled,
            Trial::TooLong(_) if self.pace == Pace::Bold && self.was_cut_on_the_way => self.restart_steadily(),
            Trial::TooLong(share) if share * length <= self.shortest_step() => Verdict::Stalled,
            Trial::TooLong(share) => {
                self.was_cut = true;
                self.hasty_steps = 0;
                self.was_cut_on_the_way |= self.kept != self.origin;
                self.try_step(share * length);
                Verdict::Rejected
            }
            Trial::Mispredicted => {
                self.was_cut = false;
                self.try_step(length);
                Verdict::Rejected
            }
            Trial::Converging if self.is_near_enough(force_change) || self.has_converged(force_change) => self.accept(),
            Trial::Converging => Verdict::Pending,
        }
    }

    /// Whether the way from the last state that the lane kept is long enough to have passed a dip of the eigenvalue.
    pub fn has_turned_far(&self) -> bool {
        self.last_turn > FAR_TURN
    }

    /// Takes back all steps since the last state that the lane kept, and tries a shorter one.
    pub fn retract(&mut self) -> Verdict {
        let length = (self.kept - self.behind).abs();
        self.kept = self.behind;
        self.was_cut = true;
        self.hasty_steps = 0;
        self.is_in_haste = false;
        self.try_step(CUT_FOR_DIVERGENCE * length);
        Verdict::Rejected
    }

    /// Bold steps that fail twice on the way are near a critical point, or already past one: the points before were not
    /// converged. Shorter ones from there could slip by a fold.
    fn restart_steadily(&mut self) -> Verdict {
        let first_length = CUT_FOR_INERTIA * (self.kept - self.origin).abs();
        let fresh = Self::new(self.input, self.origin, self.target, Pace::Steady);
        *self = Self { scouted: self.scouted, ..fresh };
        self.try_step(first_length);
        Verdict::Restarted
    }

    /// The next iteration checks the inertia here, at a higher load; if that fails, a closer leg starts afresh.
    fn is_hasty(&self) -> bool {
        (self.pace == Pace::Bold || self.hasty_steps > 0)
            && self.convergence.count == 1
            && self.convergence.first <= HASTY_TURN
    }

    /// Whether a point on the way needs no more iterations, though it has not converged.
    fn is_near_enough(&self, force_change: f64) -> bool {
        let Convergence { count, first, last, .. } = self.convergence;
        let is_closing_in = count > 1 && last <= (NEAR_ENOUGH * first).min(MAX_TURN) && force_change < 1.0;
        let is_close = self.root.is_some() && count > 1 && last <= CLOSE_ENOUGH * first && force_change <= CLOSE_FORCES;
        self.tried != self.target && if self.pace == Pace::Close { is_close } else { self.is_hasty() || is_closing_in }
    }

    fn has_converged(&self, force_change: f64) -> bool {
        // The first iteration has the stresses of the last state, and so its inertia, unless they were predicted.
        let inertia_is_current = self.convergence.count > 1 || self.predicted.is_some() || force_change == 0.0;
        let suits_scout = |size: f64| self.convergence.last <= size && (inertia_is_current || force_change <= size);
        let is_scouted = self.tried == self.target && self.scouted.is_some_and(suits_scout);
        // A first correction that follows the root is a prediction, and tells nothing of the rate of convergence.
        let rate_is_known = self.root.is_none() || self.convergence.count != 2;
        is_scouted || inertia_is_current && rate_is_known && self.convergence.is_done(force_change)
    }

    fn accept(&mut self) -> Verdict {
        let length = self.length();
        if !self.is_in_haste {
            self.behind = self.kept;
            self.last_turn = 0.0;
        }
        self.kept = self.tried;
        self.is_in_haste = self.pace == Pace::Steady && self.is_hasty() && self.kept != self.target;
        self.last_turn += self.convergence.first;
        self.speed = self.convergence.first / length;
        if self.kept == self.target {
            return Verdict::Arrived;
        }
        self.try_step(self.step_to_turn(self.growth(), length));
        self.was_cut = false;
        self.hasty_steps = self.hasty_steps.saturating_sub(1);
        if self.is_in_haste { Verdict::Pending } else { Verdict::Accepted }
    }

    /// The step that turns the beam this many times as far as the last one, which had this length.
    fn step_to_turn(&self, growth: f64, last: f64) -> f64 {
        let Some(root) = self.root.filter(|_| self.pace == Pace::Steady) else { return growth * last };
        let gone = (self.kept - root).abs();
        let last_turn = gone.sqrt() - (gone - last).max(0.0).sqrt();
        (gone.sqrt() + growth * last_turn).powi(2) - gone
    }

    /// How many times as far as the step just kept the next one may turn the beam.
    fn growth(&self) -> f64 {
        let Convergence { first, second, .. } = self.convergence;
        let contraction = second.max(LEAST_SECOND) / first.max(NOISE);
        if self.is_hasty() && self.pace == Pace::Bold {
            return HASTY_GROWTH;
        }
        if self.pace == Pace::Bold {
            let most = if self.was_cut { BOLD_GROWTH_AFTER_CUT } else { BOLD_GROWTH };
            return (BOLD_CONTRACTION / contraction).clamp(1.0, most);
        }
        let for_contraction = self.boldness.sqrt() * TARGET_CONTRACTION / contraction;
        let for_turn = self.boldness * TARGET_TURN / first;
        let most = if self.was_cut { 1.0 } else { MAX_GROWTH };
        for_contraction.min(for_turn).clamp(MIN_GROWTH, most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Steers Newton's method on sin θ = load, whose path has a fold at 1. Gives the last verdict, θ and the load.
    fn load_pendulum(target: f64, pace: Pace) -> (Verdict, f64, f64) {
        let mut control = StepControl::new(0, 0.0, target, pace);
        let mut kept: f64 = 0.0;
        let mut angle = kept;
        loop {
            let step = (control.tried - angle.sin()) / angle.cos();
            angle += step * control.judge(step.abs(), angle.cos() > 0.0);
            match control.conclude(0.0) {
                Verdict::Pending => {}
                Verdict::Accepted => kept = angle,
                Verdict::Rejected => angle = kept,
                Verdict::Restarted => [kept, angle] = [0.0; 2],
                Verdict::Arrived => return (Verdict::Arrived, angle, control.kept),
                Verdict::Stalled => return (Verdict::Stalled, kept, control.kept),
            }
        }
    }

    #[test]
    fn every_pace_arrives_on_a_smooth_path() {
        for pace in [Pace::Bold, Pace::Steady, Pace::Close] {
            let (verdict, angle, _) = load_pendulum(0.99, pace);
            assert_eq!(verdict, Verdict::Arrived);
            assert!((angle - 0.99_f64.asin()).abs() < 1e-10);
        }
    }

    #[test]
    fn a_close_leg_stalls_at_a_fold_and_not_past_it() {
        let (verdict, _, load) = load_pendulum(3.0, Pace::Close);
        assert_eq!(verdict, Verdict::Stalled);
        assert!((1.0 - 1e-8..1.0 + 1e-11).contains(&load), "{load}");
    }

    #[test]
    fn a_poor_prediction_is_dropped_without_cutting_the_step() {
        let mut control = StepControl::new(0, 0.0, 1.0, Pace::Steady);
        control.set_predicted(0.01);
        control.judge(0.01, true);
        assert_eq!(control.conclude(0.0), Verdict::Rejected);
        assert_eq!(control.tried, 1.0);
    }
}
