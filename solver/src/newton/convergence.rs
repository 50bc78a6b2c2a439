//! Whether Newton's method is converging, and whether it has converged.
//!
//! Both are judged on the corrections, in radians, because the residual has a floor near EA·ε.

/// The largest turn of any part of the beam in one correction. A larger one is cut to this.
pub const MAX_TURN: f64 = 0.8;
/// A correction this small leaves an error of about its square.
pub const CONVERGED: f64 = 1e-6;
/// Corrections below this are round-off, and need not shrink.
pub const NOISE: f64 = 1e-10;
/// Beside a branch point the critical mode amplifies round-off, which is let grow to this.
const AMPLIFIED_NOISE: f64 = 1e-6;
/// Once the rate of convergence is known, a correction may be this large if the next would be below `TARGET_ERROR`.
const CONVERGED_AT_KNOWN_RATE: f64 = 10.0 * CONVERGED;
const TARGET_ERROR: f64 = 1e-11;
/// The section forces must have settled to this, or the inertia is not that of the exact tangent.
const FORCE_CONVERGED: f64 = 1e-4;
/// Taking a share of a correction must remove at least this times that share of it.
const LEAST_DECREASE: f64 = 0.5;
/// A nearly inextensible beam may hesitate at this share of its first correction, while its axial force settles.
const HESITATION: f64 = 0.02;
/// A run that needs more than this is better started again with a shorter step.
const ITERATION_LIMIT: usize = 12;

/// The sizes of the corrections in one run of Newton's method.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    pub count: usize,
    pub first: f64,
    pub second: f64,
    before_last: f64,
    pub last: f64,
    /// Corrections below this need not shrink.
    slack: f64,
    /// A run whose corrections stay below this can do no better.
    noise: f64,
}

impl Default for Convergence {
    fn default() -> Self {
        Self { count: 0, first: 0.0, second: 0.0, before_last: 0.0, last: 0.0, slack: 0.0, noise: NOISE }
    }
}

impl Convergence {
    /// For a run that may end beside a branch point.
    pub fn near_singular(slack: f64) -> Self {
        Self { slack, noise: AMPLIFIED_NOISE, ..Self::default() }
    }

    /// Records a correction, and tells whether the run is still converging.
    pub fn contracts(&mut self, size: f64) -> bool {
        self.before_last = self.last;
        self.last = size;
        self.count += 1;
        match self.count {
            1 => self.first = size,
            2 => self.second = size,
            _ => {}
        }
        let decreased = self.before_last - LEAST_DECREASE * self.before_last.min(MAX_TURN);
        let hesitating = HESITATION * self.first.min(MAX_TURN);
        let allowed = decreased.max(hesitating).max(self.slack).max(self.noise);
        size.is_finite() && self.count <= ITERATION_LIMIT && (self.count == 1 || size <= allowed)
    }

    /// Whether the last correction was below `size`, and its tangent had the right inertia.
    pub fn is_below(&self, size: f64, force_change: f64) -> bool {
        self.last <= size && force_change <= FORCE_CONVERGED
    }

    /// Whether the state after the last correction is right to about `TARGET_ERROR`.
    pub fn is_done(&self, force_change: f64) -> bool {
        if self.count == 1 {
            return self.last <= CONVERGED && force_change <= CONVERGED;
        }
        let rate = self.last / self.before_last;
        let next_is_small = self.last <= CONVERGED_AT_KNOWN_RATE && self.last * rate * rate <= TARGET_ERROR;
        let only_noise_is_left = self.count > 2 && self.before_last <= self.noise;
        let stagnates = self.count > 2 && self.before_last.max(self.last) <= self.noise;
        (next_is_small || stagnates || self.last <= NOISE) && (force_change <= FORCE_CONVERGED || only_noise_is_left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of these corrections it takes, or `None` if the run is given up.
    fn iterations(sizes: &[f64], force_change: f64) -> Option<usize> {
        let mut convergence = Convergence::default();
        for size in sizes {
            if !convergence.contracts(*size) {
                return None;
            }
            if convergence.is_done(force_change) {
                return Some(convergence.count);
            }
        }
        panic!("undecided after {sizes:?}");
    }

    #[test]
    fn quadratic_convergence_stops_before_the_correction_that_would_be_negligible() {
        assert_eq!(iterations(&[0.5, 0.05, 2e-3, 2e-6, 2e-12], 0.0), Some(4));
    }

    #[test]
    fn a_growing_or_infinite_correction_ends_the_run() {
        assert_eq!(iterations(&[0.5, 0.4], 0.0), None);
        assert_eq!(iterations(&[f64::NAN], 0.0), None);
    }

    #[test]
    fn amplified_round_off_ends_a_run_near_a_singular_point_only() {
        let sizes = [3e-9, 4e-9, 8e-9];
        assert_eq!(iterations(&sizes, 1e-5), None);
        let mut convergence = Convergence::near_singular(0.0);
        assert_eq!(sizes.map(|size| convergence.contracts(size) && convergence.is_done(1e-5)), [false, false, true]);
    }

    #[test]
    fn unsettled_forces_delay_the_end_until_only_noise_is_left() {
        assert_eq!(iterations(&[1e-7, 1e-12, 1e-12, 1e-12], 1e-2), Some(3));
    }
}
