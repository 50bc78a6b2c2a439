//! The choice of a linear solver for one case.

use super::bordered::Bordered;
use super::frontal::Frontal;
use super::pivoted::Pivoted;
use super::solver::LinearSolver;
use crate::assembly::{System, Tangent};
use gradbeam_kernel::Lanes;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Block elimination of the exact tangent, without pivoting.
    Frontal,
    /// faer's sparse LU, of a tangent that may be differenced.
    Pivoted(Tangent),
}

/// The solver of `Method::Frontal`.
pub fn solver_across_lanes<V: Lanes>(system: &System<V>) -> Box<dyn LinearSolver<V>> {
    match system.mesh.ties {
        Some(_) => Box::new(Bordered::new(system)),
        None => Box::new(Frontal::new(&system.mesh, system.zero)),
    }
}

impl Method {
    /// The faster solver that can take this tangent.
    pub fn fastest(tangent: Tangent) -> Self {
        if tangent == Tangent::Exact { Self::Frontal } else { Self::Pivoted(tangent) }
    }

    pub(crate) fn solver(self, system: &System<f64>) -> Box<dyn LinearSolver<f64>> {
        match self {
            Self::Frontal => solver_across_lanes(system),
            Self::Pivoted(tangent) if system.mesh.ties.is_some() => Box::new(Bordered::pivoted(system, tangent)),
            Self::Pivoted(tangent) => Box::new(Pivoted::new(system, tangent)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Beam, assert_near};
    use std::f64::consts::PI;

    const METHODS: [Method; 2] = [Method::Frontal, Method::Pivoted(Tangent::Exact)];

    #[test]
    fn the_first_step_is_the_linear_solution() {
        // A propped cantilever whose prop is lifted by δ takes the slope 3δ/2L there.
        let problem = Beam::cantilever().support(1.0, [None, Some(0.01), None, None]).problem();
        for method in METHODS {
            let mut system = Beam::system(&problem, 1.0);
            let mut step = vec![0.0; system.mesh.unknowns];
            assert_eq!(method.solver(&system).correct(&mut system, None, &mut step), 0.0);
            assert_near(step[system.mesh.elements.last().unwrap().right.at + 1], 0.015, 1e-13);
        }
    }

    #[test]
    fn negative_pivots_count_the_eigenvalues_below_a_shift() {
        // K − σM of a pinned beam is singular at σ = (nπ)², up to the lumping of M.
        let problem = Beam::column().elements(32).problem();
        for method in METHODS {
            let mut system = Beam::system(&problem, 0.0);
            let mut solver = method.solver(&system);
            let mut step = vec![0.0; system.mesh.unknowns];
            for modes in 0..4 {
                let shift = -((f64::from(modes) + 0.5) * PI).powi(2);
                assert_eq!(solver.correct(&mut system, Some(shift), &mut step), f64::from(modes));
            }
        }
    }
}
