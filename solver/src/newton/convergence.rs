//! The one test of convergence.
//!
//! It judges Newton's corrections, because the residual has a floor near EA·ε. They are measured against the deformation
//! itself, so the test is the same whether the beam moves by its length or by a billionth of it.

/// The error that may be left, as a share of the deformation.
const TOLERANCE: f64 = 1e-11;
/// However fast the corrections have shrunk, the last is at most this share. It leaves an error of about its square.
const LAST_CORRECTION: f64 = 1e-5;
/// A slope is a change of the unit tangent. Below this it may be the round-off of a sine, or of an initial shape.
pub const ROUND_OFF: f64 = 1e-13;
/// A deformation counts as at least this large, or no iteration could converge to zero.
pub const LEAST_DEFORMATION: f64 = 1e-7;
/// A nearly singular tangent amplifies round-off. Corrections that stop shrinking below this share are taken for that.
const AMPLIFIED_ROUND_OFF: f64 = 1e-6;
/// The section forces must settle to this share of themselves, or the pivots are not those of the exact tangent.
const FORCE_TOLERANCE: f64 = 1e-4;
/// A correction is at most this share of the greater of the two before. One may fail to shrink, as the axial force of a
/// slender beam settles.
const CONTRACTION: f64 = 0.5;
/// A run that needs more iterations is better started again with a shorter step.
const ITERATION_LIMIT: usize = 12;

/// What Newton's method would do to a state. Sizes are those of the slope that changes most.
#[derive(Debug, Clone, Copy, Default)]
pub struct Correction {
    /// NaN if the state has no tangent, or has passed an obstacle.
    pub size: f64,
    /// The size of the state itself, from the initial shape.
    pub deformation: f64,
    /// The sizes of the correction and of the state in w and θ alone, which a far greater strain of the axis would hide.
    pub transverse: [f64; 2],
    /// What round-off may make of the correction.
    pub round_off: f64,
    /// The greatest change of a section force, and the size of those forces. Both are times the length of the beam, which
    /// gives them the unit of an eigenvalue.
    pub force_change: f64,
    pub force: f64,
}

impl Correction {
    /// The least share that it `is_within`.
    pub fn share(&self) -> f64 {
        let [size, deflection] = self.transverse;
        ((self.size - self.round_off) / self.deformation).max((size - self.round_off) / deflection).max(0.0)
    }

    /// Whether it is below this share of the deformation, and of its transverse part, or may be round-off.
    pub fn is_within(&self, share: f64) -> bool {
        let [size, deflection] = self.transverse;
        self.size <= share * self.deformation + self.round_off && size <= share * deflection + self.round_off
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Progress {
    Converging,
    /// The state is an equilibrium once this correction is taken.
    Converged,
    Diverged,
}

/// One run of Newton's method.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    /// The sizes of the last two corrections, the newest first.
    sizes: [f64; 2],
    count: usize,
}

impl Convergence {
    /// For a run from a state that a predictor has moved this far. The predictor counts as a correction before the first.
    pub fn after(predictor: f64) -> Self {
        Self { sizes: [predictor; 2], count: 0 }
    }

    /// Whether a correction has been compared with another.
    pub fn has_contracted(&self) -> bool {
        self.count > 1
    }

    pub fn judge(&mut self, correction: Correction) -> Progress {
        let Correction { size, deformation, force_change, force, .. } = correction;
        let [last, before_last] = self.sizes;
        self.sizes = [size, last];
        self.count += 1;

        let scale = deformation + LEAST_DEFORMATION;
        // Θ = ‖δₖ‖/‖δₖ₋₁‖. Newton's method squares it in each iteration, but a predictor's Θ it only keeps.
        let rate = (size / last).min(1.0);
        let next_size = if self.count == 1 { size * rate } else { size * rate * rate };
        let forces_have_settled = force_change <= FORCE_TOLERANCE * force;
        let contracts = self.count == 1 || size <= CONTRACTION * last.max(before_last);
        let is_round_off = correction.is_within(AMPLIFIED_ROUND_OFF);
        let is_small = next_size <= TOLERANCE * scale && correction.is_within(LAST_CORRECTION);

        if is_small && forces_have_settled || is_round_off && !contracts {
            Progress::Converged
        } else if contracts && size.is_finite() && self.count < ITERATION_LIMIT {
            Progress::Converging
        } else {
            Progress::Diverged
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of these corrections it takes on a deformation of this size, or `None` if the run is given up.
    fn iterations(deformation: f64, shares: &[f64], force_change: f64) -> Option<usize> {
        let mut convergence = Convergence::after(deformation);
        for (before, share) in shares.iter().enumerate() {
            match convergence.judge(Correction {
                size: share * deformation,
                deformation,
                force_change,
                force: 1.0,
                ..Default::default()
            }) {
                Progress::Converging => {}
                Progress::Converged => return Some(before + 1),
                Progress::Diverged => return None,
            }
        }
        panic!("undecided after {shares:?}");
    }

    #[test]
    fn quadratic_convergence_stops_before_the_negligible_correction_at_any_scale() {
        for deformation in [1.0, 1e-3, 1e-6] {
            assert_eq!(iterations(deformation, &[0.2, 0.05, 2e-3, 2e-6, 2e-12], 0.0), Some(4));
        }
    }

    #[test]
    fn slow_or_infinite_corrections_end_the_run_however_small_the_deformation() {
        assert_eq!(iterations(1e-9, &[0.4, 0.3, 0.25], 0.0), None);
        assert_eq!(iterations(1.0, &[f64::NAN], 0.0), None);
    }

    #[test]
    fn unsettled_forces_delay_the_end_until_only_round_off_is_left() {
        assert_eq!(iterations(1.0, &[1e-7, 1e-12, 1e-12, 1e-12], 1e-2), Some(4));
    }
}
