//! Exact derivatives by an input: the generated residual on dual numbers.
//!
//! A dual number has one lane. So what needs these derivatives, continuation and sensitivities, takes one case at a time.

use super::joint::to_joints;
use super::lift::{ElementLoad, lift};
use super::system::System;
use super::terms::residual;
use crate::mesh::{LEFT, MEAN, Mesh};
use gradbeam_kernel::Work;
use gradbeam_language::Dual;
use std::sync::Arc;

/// The twin of a one-lane system on dual numbers.
pub struct DualSystem<'a>(System<'a, Dual>);

impl<'a> DualSystem<'a> {
    pub fn new(system: &System<'a, f64>) -> Self {
        Self::on_mesh(system, system.mesh.clone())
    }

    /// On a mesh with the same unknowns, where other terms may act.
    pub fn on_mesh(system: &System<'a, f64>, mesh: Arc<Mesh>) -> Self {
        Self(System::new(system.problem, mesh, Dual::default(), system.loading.inputs.len()))
    }

    /// `system` in motion: its unknowns move at the rates in `step`, or not at all if that is empty, and `input` at 1.
    pub fn moving(&mut self, system: &System<f64>, step: &[f64], input: Option<usize>) -> &mut System<'a, Dual> {
        let twin = &mut self.0;
        let loading = twin.loading_mut();
        loading.fractions = system.loading.fractions.iter().copied().map(Dual::from).collect();
        loading.inputs = system.loading.inputs.iter().copied().map(Dual::from).collect();
        if let Some(input) = input {
            loading.inputs[input].slope = 1.0;
        }
        let rates = step.iter().copied().chain(std::iter::repeat(0.0));
        twin.state = system.state.iter().zip(rates).map(|(value, rate)| Dual::new(*value, rate)).collect();
        // Only a tangent reads the iterated stresses, which come last.
        twin.state.resize(twin.mesh.state_size, Dual::default());
        twin.load();
        twin.refresh();
        twin
    }

    /// ∂r/∂input and the rate of what supports prescribe, with the state at rest. The step that this right-hand side
    /// gives is the derivative of the equilibrium by the input.
    pub fn rate_of_load(&mut self, system: &System<f64>, input: usize) -> Vec<ElementLoad<f64>> {
        let twin = &*self.moving(system, &[], Some(input));
        let mut modal = Work::new(twin.zero);
        let mut local = Work::new(twin.zero);
        let of_element = |index: usize| {
            local.residual = residual(twin, &twin.code, index, &twin.modal[index], &mut modal);
            to_joints(twin, index, false, &mut local);
            // The rest of the beam balances a mean slope's residual with h times a force, and h may move too.
            let half = twin.loading.extents[index].half;
            for force in &mut local.residual[MEAN..LEFT] {
                force.slope -= force.value * half.slope / half.value;
            }
            ElementLoad {
                residual: local.residual.map(|force| force.slope),
                lift: lift(twin, index).map(|lift| lift.slope),
            }
        };
        (0..twin.mesh.elements.len()).map(of_element).collect()
    }
}
