//! Inverse iteration for K v = μ M v, with the factors of the last tangent.

use super::solver::LinearSolver;
use crate::assembly::{ElementLoad, System, dot, weights};
use gradbeam_kernel::Real;
use gradbeam_language::Function;

/// These give the eigenvalues of two meshes to a digit or two.
const COMPARABLE_PASSES: usize = 4;
/// A starting vector has this mean, so that it holds a good share of the smooth modes.
const START_BIAS: f64 = 0.3;

#[derive(Debug, Clone)]
pub struct Eigenpair<V = f64> {
    /// The size of the eigenvalue.
    pub size: V,
    pub mode: Vec<V>,
}

/// Brings a mode nearer to the one whose eigenvalue is nearest to zero. If it is a unit in M, the size estimates that.
pub fn inverse_pass<V: Real>(solver: &mut dyn LinearSolver<V>, system: &System<V>, mode: &[V]) -> Eigenpair<V> {
    let mut mode = solver.solve(system, inertial_loads(system, mode));
    vectorized!(system.zero, {
        let size = system.zero.splat(1.0) / dot(system, &mode, &mode).apply(Function::Sqrt);
        for value in &mut mode {
            *value = *value * size;
        }
        Eigenpair { size, mode }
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
    let start = Eigenpair { size: system.zero, mode };
    (0..COMPARABLE_PASSES).fold(start, |pair, _| inverse_pass(solver, system, &pair.mode)).size
}

/// A vector to start from.
pub fn random_mode(unknowns: usize, seed: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..unknowns).map(|_| random.f64() - START_BIAS).collect()
}

/// The right-hand side whose step is K⁻¹ M `mode`.
fn inertial_loads<V: Real>(system: &System<V>, mode: &[V]) -> Vec<ElementLoad<V>> {
    let mut loads = ElementLoad::none(system);
    vectorized!(system.zero, {
        for (index, (load, element)) in loads.iter_mut().zip(&system.mesh.elements).enumerate() {
            for (local, weight) in weights(system, index) {
                load.residual[local] = -weight * mode[element.slot(local)];
            }
        }
    });
    loads
}
