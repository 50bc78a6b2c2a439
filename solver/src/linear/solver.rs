//! What Newton's method asks of a linear solver.
//!
//! There are two, because neither can do the other's job. `Frontal` runs across lanes, and for that it cannot pivot:
//! lanes would choose different pivots. `Pivoted` takes one case, and any tangent, such as a differenced one.
//! `Bordered` does both jobs for a beam with further unknowns.

use crate::assembly::{ElementLoad, System};

pub trait LinearSolver<V> {
    /// Assembles and factorises K + shift·M as of the last `refresh`, and writes Newton's step. Gives the number of
    /// negative pivots.
    fn correct(&mut self, system: &mut System<V>, shift: Option<V>, step: &mut [V]) -> V;

    /// Writes the step for another right-hand side, with the factors of the last `correct`. It spoils the loads.
    fn solve(&mut self, system: &System<V>, loads: &mut [ElementLoad<V>], step: &mut [V]);

    /// Makes a mode K⁻¹ M times itself, with the same factors.
    fn solve_for_metric(&mut self, system: &System<V>, mode: &mut [V]);
}
