//! Exact derivatives by the inputs: the generated residual on dual numbers.
//!
//! Only the terms that depend on a moving input are evaluated.

use super::approach::Approach;
use super::border::{clear_residual, residual_to_local};
use super::joint::to_joints;
use super::lift::{ElementLoad, lift};
use super::system::System;
use super::terms::TermInSpan;
use crate::mesh::{Acting, DISPLACEMENT, LEFT, MEAN, Mesh};
use gradbeam_kernel::{Input, Lanes, Work};
use std::sync::Arc;

/// The twin of a system on dual numbers.
pub struct DualSystem<'a, V: Lanes> {
    twin: System<'a, V::Dual>,
    modal: Box<Work<V::Dual>>,
    local: Box<Work<V::Dual>>,
    /// The rate of each element's `Chord::residual`, from `rate_of_load`.
    chord_rates: Vec<[V; 2]>,
    /// Room for an element's gaps.
    gaps: Vec<V::Dual>,
}

impl<'a, V: Lanes> DualSystem<'a, V> {
    /// On a mesh with the same unknowns, where other terms may act.
    pub fn on_mesh(system: &System<'a, V>, mesh: Arc<Mesh>) -> Self {
        let zero = system.zero.moving_at(system.zero);
        let mut twin = System::new(system.problem, mesh, zero, system.loading.inputs.len());
        twin.loading.is_checked = false;
        let chord_rates = vec![[system.zero; 2]; system.chords.len()];
        Self { modal: twin.work().into(), local: twin.work().into(), twin, chord_rates, gaps: Vec::new() }
    }

    /// Has each input move at its rate.
    pub fn load(&mut self, system: &System<V>, rate_of: impl Fn(usize) -> V) {
        let loading = self.twin.loading_mut();
        for (twin, fraction) in loading.fractions.iter_mut().zip(&system.loading.fractions) {
            *twin = fraction.moving_at(system.zero);
        }
        for (input, (twin, value)) in loading.inputs.iter_mut().zip(&system.loading.inputs).enumerate() {
            *twin = value.moving_at(rate_of(input));
        }
        self.twin.load();
    }

    /// After `rate_of_load`, the system in motion: its unknowns move at the rates in `step`, or not at all if that is
    /// empty. It is yet to be refreshed.
    pub fn moving(&mut self, system: &System<V>, step: &[V]) -> &mut System<'a, V::Dual> {
        vectorized!(system.zero, {
            // Only a tangent reads the iterated forces and stresses, which come last.
            for (slot, value) in system.state[..system.mesh.unknowns].iter().enumerate() {
                self.twin.state[slot] = value.moving_at(*step.get(slot).unwrap_or(&system.zero));
            }
        });
        &mut self.twin
    }

    /// After `load`, how fast the watched arguments move while the unknowns do so at the rates in `step`.
    pub fn approach(&mut self, system: &System<V>, step: &[V]) -> Approach<V> {
        if system.mesh.watched.deforms() {
            self.moving(system, step).refresh();
        }
        Approach::of(&mut self.twin)
    }

    /// The rate of the residual and of what supports prescribe, with the state of the last `refresh` at rest and each input
    /// moving at its rate. The step that this right-hand side gives is the rate of the equilibrium.
    pub fn rate_of_load(&mut self, system: &System<V>, rate_of: impl Fn(usize) -> V, loads: &mut [ElementLoad<V>]) {
        self.load(system, rate_of);
        self.moving(system, &[]);
        vectorized!(system.zero, {
            // Only an initial shape can move the charts of a state at rest.
            if system.loading.rest.is_some() {
                self.twin.refresh_charts();
            } else {
                for (twin, chart) in self.twin.charts.iter_mut().zip(&system.charts) {
                    chart.copy_at_rest(twin);
                }
            }
            self.twin.refresh_elements();
            for (index, load) in loads.iter_mut().enumerate() {
                self.write_rates(index, &mut load.residual);
                for (rate, own) in load.further.iter_mut().zip(&self.local.border) {
                    *rate = V::slope(own.residual);
                }
                match self.twin.mesh.elements[index].has_joint() {
                    true if self.twin.mesh.ties.is_some() => self.write_rates_of_gaps(index, &mut load.gaps),
                    true => load.lift = lift(&self.twin, index).map(V::slope),
                    false => {}
                }
            }
        })
    }

    /// After `rate_of_load`, brings the system's chords up to inputs that have moved by this multiple of their rates.
    #[inline(always)]
    pub fn add_to_chords(&self, system: &mut System<V>, change: V) {
        for (chord, rates) in system.chords.iter_mut().zip(&self.chord_rates) {
            for (residual, rate) in chord.residual.iter_mut().zip(rates) {
                // A lane whose inputs stay may have rates that are NaN.
                residual.set_where((change * *rate).magnitude(), residual.plus(change, *rate));
            }
        }
    }

    #[inline(always)]
    fn write_rates_of_gaps(&mut self, index: usize, rates: &mut [V]) {
        self.gaps.resize(rates.len(), self.twin.zero);
        self.twin.write_gaps(index, &mut self.gaps);
        for (rate, gap) in rates.iter_mut().zip(&self.gaps) {
            *rate = V::slope(*gap);
        }
    }

    /// Writes the rates of an element's residual.
    #[inline(always)]
    fn write_rates(&mut self, index: usize, rates: &mut [V; 12]) {
        let Self { twin, modal, local, chord_rates, .. } = self;
        let half = twin.loading.extents[index].half;
        clear_residual(modal);
        let span = twin.mesh.span_of(index);
        for acting in &span.acting {
            let term = TermInSpan::new(&twin.mesh, &twin.loading, &twin.code, span, acting);
            if moves::<V>(twin, acting, &term.input(index, twin.modal_of(index))) {
                term.add(index, twin.modal_of(index), &twin.state, modal);
            }
        }
        residual_to_local(&twin.mesh.further, half, modal, local);
        chord_rates[index] = [V::slope(local.residual[MEAN]), V::slope(local.residual[MEAN + 1])];
        if twin.mesh.elements[index].has_joint() {
            to_joints(twin, index, false, local);
        }
        for k in 0..12 {
            rates[k] = V::slope(local.residual[k]);
        }
        // The rest of the beam balances a mean slope's residual with h times a force, and h may move too.
        let growth = V::slope(half) * V::value(twin.loading.extents[index].per_half);
        for k in MEAN..LEFT {
            rates[k] = rates[k].minus(V::value(local.residual[k]), growth);
        }
    }
}

/// Whether a term's work on an element at rest changes with the inputs, in any lane.
#[inline(always)]
fn moves<V: Lanes>(twin: &System<V::Dual>, acting: &Acting, input: &Input<V::Dual>) -> bool {
    let integration = acting.term.facts(twin.problem).integration;
    let factors = &input.factors[..integration.factors.max(acting.element_stride)];
    // The element itself moves with its initial shape, and as a whole with a support.
    let unknowns = match twin.loading.rest {
        Some(_) => &input.q[..],
        None if integration.couples_displacements => &input.q[DISPLACEMENT..],
        None => &[],
    };
    let mut speed = V::slope(input.half).magnitude();
    for factor in factors.iter().chain(unknowns) {
        speed = speed + V::slope(*factor).magnitude();
    }
    speed.is_any()
}
