//! The eigenpairs K v = μ M v nearest to zero, by inverse iteration with the factors of the last tangent.

use super::solver::LinearSolver;
use crate::assembly::{ElementLoad, System, dot, weights};

/// Modes are asked for at a critical point, where each pass gains many digits.
const MODE_PASSES: usize = 8;
/// An eigenvalue only steers steps, and needs a digit or two.
const EIGENVALUE_PASSES: usize = 4;
/// A starting vector has this mean, so that it holds a good share of the smooth modes.
const START_BIAS: f64 = 0.3;

#[derive(Debug, Clone)]
pub struct Eigenpair {
    /// The size of the eigenvalue.
    pub size: f64,
    pub mode: Vec<f64>,
}

/// The `count` pairs whose eigenvalues are nearest to zero. The modes are orthonormal in M.
pub fn nearest_pairs(solver: &mut dyn LinearSolver<f64>, system: &System<f64>, count: usize) -> Vec<Eigenpair> {
    let mut pairs = Vec::new();
    for index in 0..count {
        pairs.push(inverse_iteration(solver, system, random_mode(system, index), &pairs, MODE_PASSES));
    }
    pairs
}

/// The size of the eigenvalue nearest to zero, roughly.
pub fn nearest_eigenvalue(solver: &mut dyn LinearSolver<f64>, system: &System<f64>) -> f64 {
    inverse_iteration(solver, system, random_mode(system, 0), &[], EIGENVALUE_PASSES).size
}

/// The same with its mode, from one of a state nearby. It keeps its sign if the tangent is positive definite.
pub fn follow_pair(solver: &mut dyn LinearSolver<f64>, system: &System<f64>, mode: Vec<f64>) -> Eigenpair {
    inverse_iteration(solver, system, mode, &[], EIGENVALUE_PASSES)
}

fn random_mode(system: &System<f64>, seed: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..system.mesh.unknowns).map(|_| random.f64() - START_BIAS).collect()
}

/// From any mode, across those that are `known`.
fn inverse_iteration(
    solver: &mut dyn LinearSolver<f64>,
    system: &System<f64>,
    mut mode: Vec<f64>,
    known: &[Eigenpair],
    passes: usize,
) -> Eigenpair {
    let mut norm = 1.0;
    for _ in 0..passes {
        mode = solver.solve(system, inertial_loads(system, &mode));
        for Eigenpair { mode: other, .. } in known {
            let overlap = dot(system, &mode, other);
            for (value, other) in mode.iter_mut().zip(other) {
                *value -= overlap * other;
            }
        }
        norm = dot(system, &mode, &mode).sqrt();
        for value in &mut mode {
            *value /= norm;
        }
    }
    Eigenpair { size: 1.0 / norm, mode }
}

/// The right-hand side whose step is K⁻¹ M `mode`.
fn inertial_loads(system: &System<f64>, mode: &[f64]) -> Vec<ElementLoad<f64>> {
    let of_element = |index: usize| {
        let mut load = ElementLoad { residual: [0.0; 12], lift: [0.0; 12] };
        for (local, weight) in weights(system, index) {
            load.residual[local] = -weight * mode[system.mesh.elements[index].slot(local)];
        }
        load
    };
    (0..system.mesh.elements.len()).map(of_element).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::Method;
    use crate::testing::{Beam, assert_near};
    use std::f64::consts::PI;

    #[test]
    fn a_pinned_beam_has_eulers_eigenvalue_and_a_cosine_for_its_slope() {
        let problem = Beam::column().elements(64).problem();
        let mut system = Beam::system(&problem, 0.0);
        let mut solver = Method::Frontal.solver(&system);
        let mut step = vec![0.0; system.mesh.unknowns];
        solver.correct(&mut system, None, &mut step);

        assert_near(nearest_eigenvalue(&mut *solver, &system), PI * PI, 1e-2);
        let modes: Vec<_> = nearest_pairs(&mut *solver, &system, 2).into_iter().map(|pair| pair.mode).collect();
        let sign = modes[0][system.mesh.elements[0].mean + 1].signum();
        for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
            let expected = 2_f64.sqrt() * (PI * (extent.start + extent.half)).cos();
            assert_near(sign * modes[0][element.mean + 1], expected, 1e-3);
        }
        assert_near(dot(&system, &modes[0], &modes[1]), 0.0, 1e-12);
        assert_near(dot(&system, &modes[1], &modes[1]), 1.0, 1e-12);
    }
}
