//! Step control along a path, in arc length: radians of mean turning, or shares of the input's range.
//!
//! It is apart from that of load stepping because it answers another question. A leg wants its target in the fewest
//! iterations; a trace wants every event on the way, and points close enough to draw.

use super::continuation::Drift;

const LONGEST: f64 = 0.1;
/// A path on which no step of this length converges has ended.
const SHORTEST: f64 = 1e-9;
/// The longest step onto a new branch, which bends sharply near the branch point.
const LONGEST_AFTER_SWITCH: f64 = 0.02;
/// A step that is not trusted is tried again this many times shorter.
const SHORTENING: f64 = 3.0;
/// Steps are sized for a first correction of this share of themselves, within these ratios to the step before.
const TARGET_DRIFT: f64 = 0.08;
const MIN_GROWTH: f64 = 0.7;
const MAX_GROWTH: f64 = 2.0;

/// A step may go this many times as far as the eigenvalue would need to reach zero.
const PAST_ZERO: f64 = 1.3;
/// The eigenvalue counts as at least this share of its greatest size, or a path would never get past an event.
const EIGENVALUE_FLOOR: f64 = 0.01;
/// The share of the eigenvalue's speed that is remembered from step to step.
const SPEED_MEMORY: f64 = 0.95;
/// The eigenvalue shortens a step to no less than this share of the one before.
const DEEPEST_CUT: f64 = 0.1;

pub struct StepLength {
    length: f64,
    watch: EigenvalueWatch,
}

impl StepLength {
    pub fn new(first: f64) -> Self {
        Self { length: first.min(LONGEST), watch: EigenvalueWatch::default() }
    }

    pub fn get(&self) -> f64 {
        self.length
    }

    /// After a step that was not trusted. Tells whether a shorter one is worth trying.
    pub fn shorten(&mut self) -> bool {
        let is_worth_trying = self.length >= SHORTEST;
        self.length /= SHORTENING;
        is_worth_trying
    }

    /// After a step that was kept, at whose end the eigenvalue nearest to zero has this size.
    pub fn adapt(&mut self, drift: Drift, eigenvalue: f64) {
        let growth = (TARGET_DRIFT * self.length / drift.with_input).clamp(MIN_GROWTH, MAX_GROWTH);
        let clear = self.watch.clear_ahead(eigenvalue, self.length);
        self.length = (self.length * growth).min(clear).min(LONGEST);
    }

    pub fn switch_branch(&mut self) {
        self.length = self.length.min(LONGEST_AFTER_SWITCH);
    }
}

/// Watches the eigenvalue nearest to zero. One that crossed zero and came back within a step would leave no trace in
/// the inertia, so a step goes only a little past where it could reach zero.
#[derive(Default)]
struct EigenvalueWatch {
    last: Option<f64>,
    greatest: f64,
    /// Its greatest recent change for a unit of path.
    speed: f64,
}

impl EigenvalueWatch {
    fn clear_ahead(&mut self, eigenvalue: f64, length: f64) -> f64 {
        let change = self.last.replace(eigenvalue).map_or(0.0, |last| (eigenvalue - last).abs());
        self.greatest = self.greatest.max(eigenvalue);
        self.speed = (change / length).max(SPEED_MEMORY * self.speed);
        let clear = PAST_ZERO * eigenvalue.max(EIGENVALUE_FLOOR * self.greatest) / self.speed;
        clear.max(DEEPEST_CUT * length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_path_does_not_step_over_a_brief_dip_of_the_eigenvalue() {
        let eigenvalue = |s: f64| (s - 1.03).powi(2) - 4e-4;
        let mut length = StepLength::new(0.02);
        let mut s = 0.0;
        while eigenvalue(s) > 0.0 {
            s += length.get();
            assert!(s < 1.05, "stepped over the dip");
            length.adapt(Drift { of_state: 0.0, with_input: 0.0 }, eigenvalue(s).abs());
        }
    }
}
