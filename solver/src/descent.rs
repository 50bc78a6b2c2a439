//! Snapping: from a state with no equilibrium nearby, down the energy to a stable one.
//!
//! Each step is an implicit Euler step of a viscous motion, (K + μM)·δ = −r. μ is kept just large enough to make the
//! matrix positive definite, so every step goes downhill, and steps are short enough to stay in the first valley.

use crate::Failure;
use crate::frame::{LEFT, MEAN, RIGHT};
use crate::stored::dot;
use crate::walker::Walker;

const STEP_LIMIT: usize = 3000;
/// The longest step, in radians.
const REACH: f64 = 0.15;
/// An axis shorter than this share of its length is being crushed.
const CRUSHED: f64 = 0.2;

impl Walker<'_> {
    /// The greatest slope, and the least stretch.
    pub fn slope_range(&self) -> (f64, f64) {
        let slopes =
            self.system().cartesian.iter().flat_map(|local| [LEFT, MEAN, RIGHT].map(|at| (local[at], local[at + 1])));
        slopes.fold((0.0, f64::MAX), |(steepest, shortest), (du, dw)| {
            (dw.abs().max(du.abs()).max(steepest), (1.0 + du).hypot(dw).min(shortest))
        })
    }

    pub fn is_crushed(&self) -> bool {
        self.slope_range().1 < CRUSHED
    }

    pub fn descend(&mut self) -> Result<(), Failure> {
        let start = self.mark();
        self.march.system.refresh();
        let squeezed = self.slope_range().1 < 0.7;
        let outcome = self.descend_steps().map_err(|failure| if squeezed { Failure::Collapsed } else { failure });
        self.march.linear.shift = 0.0;
        self.snapped |= outcome.is_ok() && self.distance(&start, &self.mark()) > 1e-4;
        outcome
    }

    fn descend_steps(&mut self) -> Result<(), Failure> {
        if !self.correct().is_finite()
            && self.march.linear.locals.iter().flat_map(|local| local.residual).any(|force| !force.is_finite())
        {
            return Err(Failure::NotFinite);
        }
        // A shallow arch has its valleys close together.
        let mut reach = (0.2 * self.slope_range().0).clamp(1e-3, REACH);
        let (scale, mut last) = (self.energy_scale(), vec![0.0; self.system().frame.unknowns]);
        let mut shift = scale;
        for _ in 0..STEP_LIMIT {
            self.march.linear.shift = shift;
            let mut size = self.correct();
            if self.is_crushed() {
                return Err(Failure::Collapsed);
            }
            if self.negatives() > 0 || !size.is_finite() {
                shift = (3.0 * shift).max(1e-6 * scale);
                if shift > 1e16 * scale {
                    break;
                }
                continue;
            }
            if size < 1e-8 {
                let step = self.system().step.clone();
                self.update();
                self.march.linear.shift = 0.0;
                let here = self.mark();
                if self.converge(1e-4) && self.negatives() == 0 {
                    return Ok(());
                }
                self.restore(&here);
                self.march.linear.shift = shift;
                size = self.leave_saddle(&step, reach);
            }
            let step = self.system().step.clone();
            let turned_back = dot(self.system(), &step, &last) < 0.0;
            if size > reach {
                reach = if turned_back { reach / 2.0 } else { (1.2 * reach).min(REACH) };
            } else {
                shift = if shift < 1e-7 * scale { 0.0 } else { shift / 4.0 };
            }
            self.update_by((reach / size).min(1.0));
            last = step;
        }
        Err(Failure::Diverged)
    }

    /// Makes the step a push along the softest mode: the way the state was drifting, or else upwards.
    fn leave_saddle(&mut self, drift: &[f64], reach: f64) -> f64 {
        self.correct();
        let mode = self.march.linear.modes(&self.march.system, 1).remove(0);
        let along = dot(self.system(), &mode, drift);
        let sign = if along.abs() > 1e-13 { along.signum() } else { self.upward_sign(&mode) };
        self.march.system.step = mode.iter().map(|value| 0.1 * reach * sign * value).collect();
        self.system().step_size()
    }
}
