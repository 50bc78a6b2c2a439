//! Inverse iteration for K v = μ M v, with the factors of the last tangent.

use super::solver::LinearSolver;
use crate::assembly::{Axes, System, dot, in_radians, turn_axes};
use crate::mesh::Mesh;
use gradbeam_kernel::Real;
use gradbeam_language::Function;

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

/// Estimates the eigenvalue nearest to zero, always from the same turns and stretches of the axis.
///
/// So the estimate is a smooth function of the state, which vanishes with the eigenvalue, and two meshes agree on it.
pub struct Probe<V> {
    /// In the axes of the beam.
    start: Vec<V>,
    mode: Vec<V>,
}

impl<V: Real> Probe<V> {
    pub fn new(mesh: &Mesh, zero: V) -> Self {
        let ripples = random_mode(mesh.unknowns, 0);
        let value = |(slot, ripple): (usize, &f64)| {
            // A cubic with no symmetry about any point that matters, and a little of every wavelength.
            let place = (slot as f64 / (mesh.unknowns - mesh.further.range.len()) as f64).fract();
            zero.splat(START_BIAS + place.powi(3) + START_BIAS * ripple)
        };
        Self { start: ripples.iter().enumerate().map(value).collect(), mode: vec![zero; mesh.unknowns] }
    }

    /// The size of the eigenvalue after some passes of inverse iteration. The first only brings the mode to unit size.
    /// Any `weights` multiply M, one for each unknown.
    pub fn eigenvalue(
        &mut self,
        solver: &mut dyn LinearSolver<V>,
        system: &System<V>,
        weights: &[V],
        passes: usize,
    ) -> V {
        turn_axes(system, Axes::Fixed, &self.start, &mut self.mode);
        vectorized!(system.zero, {
            for shift in &mut self.mode[..2] {
                *shift = *shift * system.loading.length;
            }
            in_radians(system, &mut self.mode);
        });
        (0..passes).fold(system.zero, |_, _| {
            self.mode.iter_mut().zip(weights).for_each(|(value, weight)| *value = *value * *weight);
            inverse_pass(solver, system, &mut self.mode)
        })
    }
}

/// A vector to start from.
pub fn random_mode(unknowns: usize, seed: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..unknowns).map(|_| random.f64() - START_BIAS).collect()
}
