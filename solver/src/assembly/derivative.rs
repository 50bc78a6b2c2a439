//! Exact derivatives by an input: the generated residual on dual numbers.
//!
//! A dual number has one lane, so each lane has a twin of its own. Only the terms that depend on the input are evaluated.

use super::joint::to_joints;
use super::lift::{ElementLoad, lift};
use super::system::System;
use super::terms::{add_term, term_input};
use crate::mesh::{Acting, LEFT, MEAN, Mesh};
use gradbeam_kernel::{Lanes, Work, element};
use gradbeam_language::Dual;
use std::sync::Arc;

/// The twin of one lane of a system on dual numbers.
pub struct DualSystem<'a> {
    twin: System<'a, Dual>,
    lane: usize,
    modal: Box<Work<Dual>>,
    local: Box<Work<Dual>>,
}

impl<'a> DualSystem<'a> {
    /// On a mesh with the same unknowns, where other terms may act.
    pub fn on_mesh<V>(system: &System<'a, V>, lane: usize, mesh: Arc<Mesh>) -> Self {
        let twin = System::new(system.problem, mesh, Dual::default(), system.loading.inputs.len());
        Self { modal: Work::new(twin.zero).into(), local: Work::new(twin.zero).into(), twin, lane }
    }

    /// Takes up the system's inputs, of which `input` moves at the rate 1.
    fn load<V: Lanes>(&mut self, system: &System<V>, input: usize) {
        let loading = self.twin.loading_mut();
        let twins = loading.fractions.iter_mut().chain(&mut loading.inputs);
        for (twin, value) in twins.zip(system.loading.fractions.iter().chain(&system.loading.inputs)) {
            *twin = value.lanes()[self.lane].into();
        }
        loading.inputs[input].slope = 1.0;
        self.twin.load();
    }

    /// After `write_rate_of_load`, the system in motion: its unknowns move at the rates in `step`, or not at all if that is empty.
    /// It is yet to be refreshed.
    pub fn moving<V: Lanes>(&mut self, system: &System<V>, step: &[V]) -> &mut System<'a, Dual> {
        let of = |value: &V| value.lanes()[self.lane];
        let rates = step.iter().map(of).chain(std::iter::repeat(0.0));
        // Only a tangent reads the iterated forces and stresses, which come last.
        for ((twin, value), rate) in self.twin.state.iter_mut().zip(&system.state[..system.mesh.unknowns]).zip(rates) {
            *twin = Dual::new(of(value), rate);
        }
        &mut self.twin
    }

    /// ∂r/∂input and the rate of what supports prescribe, with the state at rest, written to this lane of `loads`. The
    /// step that this right-hand side gives is the derivative of the equilibrium by the input.
    pub fn write_rate_of_load<V: Lanes>(&mut self, system: &System<V>, input: usize, loads: &mut [ElementLoad<V>]) {
        self.load(system, input);
        self.moving(system, &[]).refresh();
        for (index, load) in loads.iter_mut().enumerate() {
            let rates = self.rates_on(index).into_iter().chain(lift(&self.twin, index));
            for (part, rate) in load.residual.iter_mut().chain(&mut load.lift).zip(rates) {
                part.lanes_mut()[self.lane] = rate.slope;
            }
        }
    }

    /// An element's residual, as far as it moves.
    fn rates_on(&mut self, index: usize) -> [Dual; 12] {
        let Self { twin, modal, local, .. } = self;
        let half = twin.loading.extents[index].half;
        modal.residual = [twin.zero; 12];
        for acting in twin.mesh.span_of(index).acting.iter().filter(|acting| moves(twin, index, acting)) {
            add_term(twin, &twin.code, index, acting, &twin.modal[index], modal);
        }
        element::to_local(&modal.residual, half, &mut local.residual);
        if twin.mesh.elements[index].has_joint() {
            to_joints(twin, index, false, local);
        }
        // The rest of the beam balances a mean slope's residual with h times a force, and h may move too.
        for force in &mut local.residual[MEAN..LEFT] {
            force.slope -= force.value * half.slope / half.value;
        }
        local.residual
    }
}

/// Whether a term's work on an element at rest changes with the input.
fn moves(twin: &System<Dual>, index: usize, acting: &Acting) -> bool {
    let input = term_input(&twin.mesh, &twin.loading, index, acting, &twin.modal[index]);
    let factors = twin.problem.model.kernel.terms[acting.term].factors.max(acting.element_stride);
    input.half.slope != 0.0 || input.factors[..factors].iter().any(|factor| factor.slope != 0.0)
}
