//! How long the next step may be, from how the last one converged and from the eigenvalue that is watched.

use super::convergence::{Convergence, MAX_TURN, NOISE};
use super::step_control::{MAX_GROWTH, Pace, StepControl};
use super::watch::{Foreseen, Watch};

/// Where no critical point is in sight, careful steps may turn this many times as far.
const IN_THE_CLEAR: f64 = 1.75;
/// That is so if the eigenvalue allows this many times the step.
const CLEAR_STEPS: f64 = 3.0;
/// Once a step of the loads has turned the beam this far and the eigenvalue has risen, so many take one iteration each.
/// The next iteration checks their inertia.
const UNDER_WAY: f64 = 0.25;
const HASTY_STEPS: usize = 2;

/// Steps are sized for this ratio of the second correction to the first, which grows in proportion to the step.
const BOLD_CONTRACTION: f64 = 2.0;
const TARGET_CONTRACTION: f64 = 0.25;
/// And careful steps for this first correction.
const TARGET_TURN: f64 = 0.4 * MAX_TURN;
/// The bounds on the ratio of a step to the one before.
const BOLD_GROWTH: f64 = 16.0;
const BOLD_GROWTH_AFTER_CUT: f64 = 4.0;
const HASTY_GROWTH: f64 = 3.0;
const MIN_GROWTH: f64 = 0.5;
/// A second correction counts as at least this, so that a linear path has a finite growth.
const LEAST_SECOND: f64 = 1e-3 * NOISE;

/// A falling eigenvalue shortens steps to no less than this share of the scale, until its zero is foreseen.
const SHORTEST_WATCHED_STEP: f64 = 4e-3;
/// A close leg stalls within this share of the scale from a fold that it foresees.
const AT_FOLD: f64 = 1e-5;
/// A leg stalls for a critical point only if its target is this many times as far.
const WELL_BEFORE_TARGET: f64 = 2.0;

impl StepControl {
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

    /// The step that turns the beam this many times as far as the last one, which had this length.
    pub(super) fn step_to_turn(&self, growth: f64, last: f64) -> f64 {
        let Some(root) = self.root.filter(|_| self.pace == Pace::Steady) else { return growth * last };
        let gone = (self.kept - root).abs();
        let last_turn = gone.sqrt() - (gone - last).max(0.0).sqrt();
        (gone.sqrt() + growth * last_turn).powi(2) - gone
    }

    /// How many times as far as the step just kept the next one may turn the beam.
    pub(super) fn growth(&self) -> f64 {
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
