//! Inverse iteration for K v = μ M v, with the factors of the last tangent.

use super::solver::LinearSolver;
use crate::assembly::{System, dot};
use gradbeam_kernel::Real;
use gradbeam_language::Function;

/// These give the eigenvalues of two meshes to a digit or two.
const COMPARABLE_PASSES: usize = 4;
/// A starting vector has this mean, so that it holds a good share of the smooth modes.
const START_BIAS: f64 = 0.3;

/// Brings a mode nearer to the one whose eigenvalue is nearest to zero, and makes it a unit in M. If it was one, that
/// gives an estimate of the eigenvalue's size.
pub fn inverse_pass<V: Real>(solver: &mut dyn LinearSolver<V>, system: &System<V>, mode: &mut [V]) -> V {
    solver.solve_for_metric(system, mode);
    vectorized!(system.zero, {
        let size = system.zero.splat(1.0) / dot(system, mode, mode).apply(Function::Sqrt);
        for value in mode {
            *value = *value * size;
        }
        size
    })
}

/// The size of the eigenvalue nearest to zero from a smooth start, so that the estimates of two meshes can be compared.
pub fn comparable_eigenvalue<V: Real>(solver: &mut dyn LinearSolver<V>, system: &System<V>) -> V {
    let mut mode = vec![system.zero; system.mesh.unknowns];
    vectorized!(system.zero, {
        for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
            // A cubic with no symmetry about any point that matters.
            let x = (extent.start + extent.half) / system.loading.length;
            mode[element.mean + 1] = x.splat(START_BIAS).plus(x, x * x);
        }
    });
    (0..COMPARABLE_PASSES).fold(system.zero, |_, _| inverse_pass(solver, system, &mut mode))
}

/// A vector to start from.
pub fn random_mode(unknowns: usize, seed: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..unknowns).map(|_| random.f64() - START_BIAS).collect()
}
