//! The stored energy.

use crate::assembly::{Along, Arm, System};
use crate::mesh::{Covering, SpanTerms};
use crate::problem::Value;
use gradbeam_kernel::{Formula, Real, point_jets};
use std::iter::once;

/// As of the last `refresh`. `None` if the model or a part implies no energy.
pub fn stored_energy<V: Real>(system: &mut System<V>) -> Option<V> {
    let mesh = system.mesh.clone();
    let mut total = in_points(system)?;
    let mut along = Along::default();
    vectorized!(system.zero, {
        for span in &mesh.spans {
            for Covering { layer, energy, .. } in &span.layers {
                let Some(arguments) = energy else { continue };
                let formula = system.code[*layer].energy?;
                add_along(system, span, &mut along, formula, arguments, &mut total);
            }
        }
        Some(total)
    })
}

#[inline(always)]
fn add_along<V: Real>(
    system: &mut System<V>,
    span: &SpanTerms,
    along: &mut Along<V>,
    formula: Formula<V>,
    arguments: &[Value],
    total: &mut V,
) {
    let mesh = system.mesh.clone();
    let (at, weights) = &mesh.energy_rule;
    for index in span.elements.clone() {
        along.evaluate(system, formula, arguments, once((index, &at[..])));
        let mut sum = system.zero;
        for (density, weight) in along.results.iter().zip(weights) {
            sum = sum.plus(*density, sum.splat(*weight));
        }
        *total = total.plus(sum, system.loading.extents[index].half);
    }
}

/// The energy of the parts at points.
fn in_points<V: Real>(system: &System<V>) -> Option<V> {
    let mut total = system.zero;
    for (joint, side) in system.mesh.joints.iter().enumerate() {
        let Some(place) = side.loaded_place.map(|place| &system.mesh.places[place]) else { continue };
        let loads = place.loads.iter().chain(&place.loads_beside).map(|load| &system.problem.loads[*load]);
        for load in loads.filter(|load| load.terms().any(|term| term.internal)) {
            let formula = load.model.energy()?;
            let arguments: Vec<V> =
                formula.parameters.iter().map(|name| system.loading.value(load.parameters.get(name))).collect();
            let [_, from_initial_shape] = Arm::new(system, joint, load).motions;
            let mut energy = [system.zero];
            formula.evaluate(&point_jets(from_initial_shape), &arguments, &mut energy);
            total = total + energy[0];
        }
    }
    Some(total)
}
