//! One equilibrium in full: fields along the beam, reactions, and sensitivities.
//!
//! These take one more factorisation at the converged state. A batch's lanes have moved on by then, so the state is
//! taken up again in a lane of its own.

use super::builder::Equilibrium;
use super::end_forces::end_forces;
use super::fields::{Sample, samples};
use super::reactions::{Reaction, reactions};
use super::sensitivities::sensitivities;
use super::shape::Shape;
use crate::linear::Method;
use crate::newton::Newton;
use crate::problem::Problem;

pub struct Solution<'a> {
    newton: Newton<'a, f64>,
    shape: Shape,
}

impl<'a> Solution<'a> {
    /// `None` unless the equilibrium's state was wanted.
    pub fn new(problem: &'a Problem, equilibrium: &Equilibrium, method: Method) -> Option<Self> {
        let state = equilibrium.state.as_ref()?;
        let mut newton = Newton::on_mesh(problem, state.mesh.clone(), state.checkpoint.inputs.len(), method);
        newton.adopt(&state.fractions, &state.checkpoint);
        Some(Self { shape: Shape::of(newton.system_mut()), newton })
    }

    /// In the order of the supports along the beam.
    pub fn reactions(&mut self) -> Vec<Reaction> {
        let forces = end_forces(&mut self.newton);
        reactions(self.newton.system(), &forces)
    }

    /// The fields at `intervals` even steps in each element. A joint appears twice, because fields may jump there.
    pub fn samples(&mut self, intervals: usize) -> Vec<Sample> {
        let forces = end_forces(&mut self.newton);
        samples(self.newton.system_mut(), &self.shape, &forces, intervals)
    }

    /// For each input, the exact derivatives of u_end, w_end, theta_start, theta_end, w_max and the energy.
    pub fn sensitivities(&mut self, inputs: &[usize]) -> Vec<[f64; 6]> {
        sensitivities(&mut self.newton, &self.shape, inputs)
    }
}
