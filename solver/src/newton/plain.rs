//! Newton's method at fixed inputs, whatever the inertia.

use super::convergence::Convergence;
use super::iteration::{Action, Correction, Newton, Rule};
use crate::assembly::System;

/// This share of the energy scale makes a singular tangent regular, and hardly changes the other modes.
const STIFFENING: f64 = 1e-2;
/// A larger correction than this, in radians, leads to another equilibrium than the one beside a critical point.
const BESIDE_CRITICAL: f64 = 0.05;

struct Plain {
    convergence: Convergence,
    reach: f64,
}

impl Rule<f64> for Plain {
    /// Whether it converged.
    type Outcome = bool;

    fn judge(&mut self, _: &System<f64>, correction: Correction<f64>) -> Action<f64, bool> {
        let is_sound = self.convergence.contracts(correction.size) && correction.size <= self.reach;
        if is_sound { Action::Take(1.0) } else { Action::Stop(false) }
    }

    fn conclude(&mut self, _: &mut System<f64>, force_change: f64) -> Option<bool> {
        self.convergence.is_done(force_change).then_some(true)
    }
}

/// One whole step with a shifted tangent.
struct Stiffened {
    shift: f64,
    size: f64,
}

impl Rule<f64> for Stiffened {
    /// The size of the step.
    type Outcome = f64;

    fn shift(&self) -> Option<f64> {
        Some(self.shift)
    }

    fn judge(&mut self, _: &System<f64>, correction: Correction<f64>) -> Action<f64, f64> {
        self.size = correction.size;
        Action::Take(1.0)
    }

    fn conclude(&mut self, _: &mut System<f64>, _: f64) -> Option<f64> {
        Some(self.size)
    }
}

/// Tells whether the iteration converged, with corrections that shrink from within `reach`.
pub fn converge(newton: &mut Newton<f64>, reach: f64) -> bool {
    newton.run(&mut Plain { convergence: Convergence::default(), reach })
}

/// Takes one whole step with `shift` times the metric added to the tangent, and gives its size.
pub fn stiffened_step(newton: &mut Newton<f64>, shift: f64) -> f64 {
    newton.run(&mut Stiffened { shift, size: 0.0 })
}

/// `converge` from a state where the tangent is all but singular. A first, stiffened step brings the stresses up to date.
pub fn converge_near_singular(newton: &mut Newton<f64>) -> bool {
    let shift = STIFFENING * newton.system().energy_scale();
    stiffened_step(newton, shift) < BESIDE_CRITICAL && converge(newton, BESIDE_CRITICAL)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};

    #[test]
    fn a_small_tip_load_converges_to_the_linear_deflection_but_not_from_out_of_reach() {
        let problem = Beam::cantilever().force(1.0, [0.0, 3e-4]).problem();
        let mut newton = Beam::newton(&problem);
        newton.set_input(0, 1.0).unwrap();
        assert!(!converge(&mut newton, 1e-5));
        assert!(converge(&mut newton, 1e-3));
        assert_near(newton.system().displacement(8)[1], 1e-4, 1e-11);
    }
}
