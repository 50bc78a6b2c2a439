//! The eigenpairs K v = μ M v nearest to zero, by inverse iteration with the factors of the last tangent.

use super::solver::LinearSolver;
use crate::assembly::{ElementLoad, System, dot, weights};
use gradbeam_kernel::Real;
use gradbeam_language::Function;

/// Modes are asked for at a critical point, where each pass gains many digits.
const MODE_PASSES: usize = 8;
/// An eigenvalue only steers steps, and needs a digit or two.
const EIGENVALUE_PASSES: usize = 4;
/// After two passes its estimate is rougher still, but vanishes in the same places and in the same way.
const WATCH_PASSES: usize = 2;
/// A starting vector has this mean, so that it holds a good share of the smooth modes.
const START_BIAS: f64 = 0.3;

#[derive(Debug, Clone)]
pub struct Eigenpair<V = f64> {
    /// The size of the eigenvalue.
    pub size: V,
    pub mode: Vec<V>,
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

/// The same in each lane, as cheaply as will do to see a critical point coming.
pub fn watched_eigenvalue<V: Real>(solver: &mut dyn LinearSolver<V>, system: &System<V>) -> V {
    inverse_iteration(solver, system, random_mode(system, 0), &[], WATCH_PASSES).size
}

/// The same again, from a smooth start, so that the estimates of two meshes can be compared.
pub fn comparable_eigenvalue<V: Real>(solver: &mut dyn LinearSolver<V>, system: &System<V>) -> V {
    let mut mode = vec![system.zero; system.mesh.unknowns];
    vectorized!(system.zero, {
        for (element, extent) in system.mesh.elements.iter().zip(&system.loading.extents) {
            // A cubic with no symmetry about any point that matters.
            let x = (extent.start + extent.half) / system.loading.length;
            mode[element.mean + 1] = x.splat(START_BIAS).plus(x, x * x);
        }
    });
    inverse_iteration(solver, system, mode, &[], EIGENVALUE_PASSES).size
}

fn random_mode<V: Real>(system: &System<V>, seed: usize) -> Vec<V> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut mode = vec![system.zero; system.mesh.unknowns];
    vectorized!(system.zero, {
        for value in &mut mode {
            *value = value.splat(random.f64() - START_BIAS);
        }
    });
    mode
}

/// From any mode, across those that are `known`.
fn inverse_iteration<V: Real>(
    solver: &mut dyn LinearSolver<V>,
    system: &System<V>,
    mut mode: Vec<V>,
    known: &[Eigenpair<V>],
    passes: usize,
) -> Eigenpair<V> {
    let mut size = system.zero;
    for _ in 0..passes {
        mode = solver.solve(system, inertial_loads(system, &mode));
        vectorized!(system.zero, {
            for Eigenpair { mode: other, .. } in known {
                let overlap = dot(system, &mode, other);
                for (value, other) in mode.iter_mut().zip(other) {
                    *value = value.minus(overlap, *other);
                }
            }
            size = size.splat(1.0) / dot(system, &mode, &mode).apply(Function::Sqrt);
            for value in &mut mode {
                *value = *value * size;
            }
        })
    }
    Eigenpair { size, mode }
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
