//! The linear system of one case, kept so that it can be solved for more right-hand sides.

use crate::blocks::Blocks;
use crate::element::{Tangent, differences};
use crate::frame::{Frame, LEFT, MEAN, RIGHT};
use crate::march::Linear;
use crate::sparse::Sparse;
use crate::system::System;
use gradbeam_kernel::{Code, Work, element};

/// How one case is solved.
#[derive(Debug, Clone, Copy, Default)]
pub struct Method {
    pub tangent: Tangent,
    /// Solve by block elimination alone, which is faster than faer's LU and does not pivot.
    pub blocks_only: bool,
}

pub struct Stored {
    tangent: Tangent,
    residual_code: Code<f64>,
    pub locals: Vec<Work<f64>>,
    /// Always factorised, for the inertia.
    blocks: Blocks<f64>,
    sparse: Option<Sparse>,
    /// This times the metric is added to the tangent.
    pub shift: f64,
}

/// The weights of an element's slopes in ∫ |δz|² dx / L, the metric of modes and of arc length.
pub fn weights(system: &System<f64>, index: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
    let share = system.loading.extents[index].half / system.loading.length;
    [(RIGHT, 0.5), (MEAN, 1.0), (LEFT, 0.5)]
        .into_iter()
        .flat_map(move |(first, weight)| [(first, weight * share), (first + 1, weight * share)])
}

/// The inner product of two steps in that metric.
pub fn dot(system: &System<f64>, a: &[f64], b: &[f64]) -> f64 {
    let of = |index: usize| {
        weights(system, index).map(move |(local, weight)| (system.frame.elements[index].slot(local), weight))
    };
    (0..system.frame.elements.len()).flat_map(of).map(|(slot, weight)| weight * a[slot] * b[slot]).sum()
}

impl Stored {
    pub fn new(system: &System<f64>, method: Method) -> Self {
        let frame: &Frame = &system.frame;
        Self {
            tangent: method.tangent,
            residual_code: system.problem.model.residual_code(),
            locals: vec![Work::new(0.0); frame.elements.len()],
            blocks: Blocks::new(frame, 0.0),
            sparse: if method.blocks_only { None } else { Sparse::new(frame) },
            shift: 0.0,
        }
    }

    fn assemble(&mut self, system: &System<f64>, index: usize, modal: &mut Work<f64>) {
        if self.tangent == Tangent::Exact {
            return system.assemble(index, modal, &mut self.locals[index]);
        }
        let half = system.loading.extents[index].half;
        let residual = |local: &[f64; 12]| {
            let mut q = [0.0; 12];
            element::to_modal(local, half, &mut q);
            system.residual(&self.residual_code, index, &q, modal)
        };
        differences(residual, &system.cartesian[index], half, self.tangent, system.width(), &mut self.locals[index]);
        // Taking one triangle of a differenced tangent would put its error into the soft modes.
        let matrix = &mut self.locals[index].tangent;
        for (i, j) in (0..12).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|_| system.frame.conservative) {
            matrix[i][j] = (matrix[i][j] + matrix[j][i]) / 2.0;
            matrix[j][i] = matrix[i][j];
        }
    }

    /// The step that cancels a residual, given by element, and moves nothing that is held.
    pub fn solve(&mut self, system: &System<f64>, residual: impl Fn(usize) -> [f64; 12]) -> Vec<f64> {
        let (frame, mut step) = (&system.frame, vec![0.0; system.frame.unknowns]);
        if let Some(sparse) = &self.sparse {
            sparse.solve(frame, (0..frame.elements.len()).map(residual), &mut step);
            return step;
        }
        for index in (0..frame.elements.len()).rev() {
            self.blocks.forward(frame, index, &system.loading.extents[index], &residual(index));
        }
        self.blocks.backward(frame, &system.loading.extents, &mut step);
        step
    }

    /// The step that cancels residuals and makes lifts, both given by element.
    pub fn solve_lifted(&mut self, system: &System<f64>, mut parts: Vec<([f64; 12], [f64; 12])>) -> Vec<f64> {
        let lifted = |index: &usize| !system.frame.elements[*index].is_plain();
        for (index, (residual, lift)) in parts.iter_mut().enumerate().filter(|part| lifted(&part.0)) {
            system.push(&self.locals[index].tangent, lift, residual);
        }
        let mut step = self.solve(system, |index| parts[index].0);
        (0..parts.len())
            .filter(lifted)
            .for_each(|index| System::add_lift(&system.frame, index, &parts[index].1, &mut step));
        step
    }

    /// Inverse iteration with the last tangent, across the modes in `others`. Gives the size of the eigenvalue.
    fn sharpen(&mut self, system: &System<f64>, mode: &mut Vec<f64>, others: &[Vec<f64>], passes: usize) -> f64 {
        let mut norm = 1.0;
        for _ in 0..passes {
            *mode = self.solve(system, |index| {
                let (element, mut residual) = (&system.frame.elements[index], [0.0; 12]);
                weights(system, index)
                    .for_each(|(local, weight)| residual[local] = -weight * mode[element.slot(local)]);
                residual
            });
            for other in others {
                let overlap = dot(system, mode, other);
                mode.iter_mut().zip(other).for_each(|(value, other)| *value -= overlap * other);
            }
            norm = dot(system, mode, mode).sqrt();
            mode.iter_mut().for_each(|value| *value /= norm);
        }
        1.0 / norm
    }

    /// The `count` modes whose eigenvalues are nearest to zero.
    pub fn modes(&mut self, system: &System<f64>, count: usize) -> Vec<Vec<f64>> {
        let mut modes = Vec::new();
        for seed in 0..count {
            let mut mode = rough_mode(system, seed);
            self.sharpen(system, &mut mode, &modes, 8);
            modes.push(mode);
        }
        modes
    }

    /// The size of the eigenvalue nearest to zero, roughly.
    pub fn softness(&mut self, system: &System<f64>) -> f64 {
        self.sharpen(system, &mut rough_mode(system, 0), &[], 4)
    }
}

fn rough_mode(system: &System<f64>, seed: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..system.frame.unknowns).map(|_| random.f64() - 0.3).collect()
}

impl Linear<f64> for Stored {
    fn correct(&mut self, system: &mut System<f64>) -> f64 {
        system.refresh();
        let (mut modal, mut negatives, count) = (Work::new(0.0), 0.0, system.frame.elements.len());
        for index in (0..count).rev() {
            self.assemble(system, index, &mut modal);
            let local = &mut self.locals[index];
            system.make_polar(index, local);
            if system.frame.elements[index].is_plain() && !system.frame.coupled && self.sparse.is_some() {
                crate::element::mirror(&mut local.tangent);
            }
            weights(system, index).for_each(|(k, weight)| local.tangent[k][k] += self.shift * weight);
            negatives =
                self.blocks.factor(&system.frame, index, &system.loading.extents[index], &mut local.tangent.clone());
        }
        if let Some(sparse) = &mut self.sparse {
            sparse.factor(&self.locals, &system.loading.extents);
        }
        let parts = (0..count).map(|index| (self.locals[index].residual, system.lift(index))).collect();
        system.step = self.solve_lifted(system, parts);
        negatives
    }
}
