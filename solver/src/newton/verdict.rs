//! Which corrections a trial may have, and when it is kept, cut or given up.

use super::convergence::{CONVERGED, Convergence, MAX_TURN};
use super::step_control::{Pace, StepControl, Trial};

/// A first correction this large comes from a step far too long, or from a tangent that is all but singular.
const WILD: f64 = 30.0;
/// A careful step's first correction may be this many times what the path's last speed foretells.
const MAX_SPEED_UP: f64 = 2.5;
/// The least and the most that a careful step's first correction is limited to, in radians.
const MIN_REACH: f64 = 1e-4;
const MAX_REACH: f64 = 0.5 * MAX_TURN;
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

/// A point on the way is near enough once its last correction is this share of its first.
const NEAR_ENOUGH: f64 = 0.4;
/// Towards a fold, a close leg needs the first of these as that share, and the section forces settled to the second.
/// Before a branch point it converges, because there the corrections do not tell how near the eigenvalue is to zero.
const CLOSE_ENOUGH: f64 = 0.02;
const CLOSE_FORCES: f64 = 1e-4;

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

impl StepControl {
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
    fn hasty_steps_are_all_taken_back_when_the_inertia_changes() {
        let mut control = StepControl { hasty_steps: 2, ..StepControl::new(0, 0.0, 1.0, Pace::Steady) };
        control.try_step(0.1);
        for _ in 0..2 {
            control.judge(0.3, true);
            assert_eq!(control.conclude(0.0), Verdict::Pending);
        }
        assert!(control.kept > 0.2 && control.has_turned_far());
        control.judge(0.3, false);
        assert_eq!(control.conclude(0.0), Verdict::Rejected);
        assert!(control.kept == 0.0 && control.tried < 0.1);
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
