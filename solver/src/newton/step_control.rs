//! Step control for one input on its way to a target: which trials to keep, and how far the next may go.
//!
//! A step stays on its branch because every iterate must have the inertia of the last equilibrium, each
//! correction is cut to a limited turn, and corrections must shrink. `verdict.rs` and `growth.rs` hold those rules.

use super::convergence::{Convergence, MAX_TURN};
use super::watch::Watch;

/// A step goes all the way if the target is within this many times its length.
const STRETCH_TO_TARGET: f64 = 1.2;
/// A hasty step moves on after one iteration if its correction is below this.
const HASTY_TURN: f64 = 5.0 * MAX_TURN;

/// A careful step is at most this many times the one before.
pub const MAX_GROWTH: f64 = 3.0;
/// The first step on a branch is this many times its distance from the branch point.
const GROWTH_FROM_BRANCH_POINT: f64 = 8.0;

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

/// How the present trial is going.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trial {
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
    pub(super) pace: Pace,
    pub(super) longest: f64,
    /// A scout arrives with a correction of this size.
    pub(super) scouted: Option<f64>,
    /// The branch point that the path has left, or the fold that it foresees. The state moves as the root of the input's
    /// distance from there.
    pub(super) root: Option<f64>,
    /// Steps may turn this many times as far as usual.
    pub(super) boldness: f64,
    pub(super) trial: Trial,
    pub(super) convergence: Convergence,
    /// How far a predictor moved the state for this trial.
    pub(super) predicted: Option<f64>,
    pub(super) was_cut: bool,
    /// Whether any step was cut that did not start at the origin.
    pub(super) was_cut_on_the_way: bool,
    /// How far the state moved for a unit of the input in the last step.
    pub(super) speed: f64,
    /// How far it moved from `behind`.
    pub(super) last_turn: f64,
    /// How many steady steps may follow at one iteration each. Their states are not kept.
    pub(super) hasty_steps: usize,
    /// The input at the state that was kept before the last, or before such steps.
    pub(super) behind: f64,
    pub(super) is_in_haste: bool,
    pub(super) iterations: usize,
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
    pub(super) fn shortest_step(&self) -> f64 {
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

    pub(super) fn try_step(&mut self, length: f64) {
        let left = self.target - self.kept;
        let length = length.min(self.longest);
        self.tried =
            if STRETCH_TO_TARGET * length >= left.abs() { self.target } else { self.kept + length.copysign(left) };
        self.trial = Trial::Converging;
        self.convergence = Convergence::default();
        self.predicted = None;
    }

    pub(super) fn length(&self) -> f64 {
        (self.tried - self.kept).abs()
    }

    /// The next iteration checks the inertia here, at a higher load; if that fails, a closer leg starts afresh.
    pub(super) fn is_hasty(&self) -> bool {
        (self.pace == Pace::Bold || self.hasty_steps > 0)
            && self.convergence.count == 1
            && self.convergence.first <= HASTY_TURN
    }
}
