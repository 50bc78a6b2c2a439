//! The change from a joint's polar unknowns to u′, w′, u″ and w″.

use gradbeam_kernel::{Lanes, Real, joint};

/// One side of a joint, at the current state.
#[derive(Clone)]
pub struct Chart<V> {
    /// u′, w′, u″, w″
    pub slopes: [V; 4],
    /// J, their derivatives by the polar unknowns.
    jacobian: [[V; 4]; 4],
}

impl<V: Real> Chart<V> {
    pub fn new(zero: V) -> Self {
        Self { slopes: [zero; 4], jacobian: [[zero; 4]; 4] }
    }

    /// The model's measure of curvature is λ^power·θ′.
    #[inline(always)]
    pub fn move_to(&mut self, polar: &[V; 4], power: V) {
        joint::slopes(polar, &[power], &mut self.slopes, &mut self.jacobian);
    }

    /// J·`step`
    #[inline(always)]
    pub fn push_forward(&self, step: &[V; 4]) -> [V; 4] {
        let mut pushed = *step;
        for (entry, row) in pushed.iter_mut().zip(&self.jacobian) {
            *entry = (row[0] * step[0]).plus(row[1], step[1]).plus(row[2], step[2]).plus(row[3], step[3]);
        }
        pushed
    }

    /// Jᵀ·`forces`
    #[inline(always)]
    pub fn pull_back(&self, forces: [V; 4]) -> [V; 4] {
        let mut pulled = forces;
        for k in 0..4 {
            pulled[k] = forces[0] * self.jacobian[0][k];
            for c in 1..4 {
                pulled[k] = pulled[k].plus(forces[c], self.jacobian[c][k]);
            }
        }
        pulled
    }

    /// Applies Jᵀ to the first four of `forces`.
    #[inline(always)]
    pub fn pull_back_in_place(&self, forces: &mut [V]) {
        [forces[0], forces[1], forces[2], forces[3]] = self.pull_back([forces[0], forces[1], forces[2], forces[3]]);
    }
}

impl<V: Lanes> Chart<V> {
    /// Writes it on dual numbers whose slopes are zero.
    #[inline(always)]
    pub fn copy_at_rest(&self, dual: &mut Chart<V::Dual>) {
        let zero = self.slopes[0].splat(0.0);
        for i in 0..4 {
            dual.slopes[i] = self.slopes[i].moving_at(zero);
            for j in 0..4 {
                dual.jacobian[i][j] = self.jacobian[i][j].moving_at(zero);
            }
        }
    }
}
