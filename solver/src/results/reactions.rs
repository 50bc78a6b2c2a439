//! What the supports exert on the beam.

use super::end_forces::EndForces;
use crate::assembly::{System, residual_on_motion};
use gradbeam_kernel::Real;

#[derive(Debug, Clone, Copy)]
pub struct Reaction<V = f64> {
    pub x: V,
    /// The force along x and z, and the couple.
    pub parts: [V; 3],
}

/// In the order of the supports along the beam.
pub fn reactions<V: Real>(system: &System<V>, forces: &[EndForces<V>]) -> Vec<Reaction<V>> {
    let mesh = &*system.mesh;
    let at_place = |index: usize| {
        let place = &mesh.places[index];
        let held = system.problem.supports[place.support?].held;
        let node = mesh.node(index);
        let before = node.checked_sub(1).map(|before| forces[before].right);
        let after = forces.get(node).map(|after| after.left);
        let load = residual_on_motion(system, mesh.carrier(node).joint?);
        let total = |k: usize| before.iter().chain(&after).fold(system.zero, |sum, end| sum + end[k]) + load[k];
        let parts = [0, 1, 2].map(|k| if held[k].is_some() { total(k) } else { system.zero });
        Some(Reaction { x: system.loading.value(place.x()), parts })
    };
    (0..mesh.places.len()).filter_map(at_place).collect()
}
