//! The results that are integrals along the beam: the stored energy, and a model's totals.

use crate::assembly::{Along, System, jets_of_load};
use crate::mesh::{Covering, SpanTerms};
use crate::problem::Value;
use gradbeam_kernel::{Formula, Real};
use gradbeam_language::END_POINTS;
use gradbeam_language::rule_of_term;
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
                let at_ends =
                    system.problem.layers[*layer].is_at_ends().then(|| rule_of_term(END_POINTS).into_iter().unzip());
                let rule = at_ends.as_ref().unwrap_or(&mesh.energy_rule);
                add_along(system, span, &mut along, (formula, arguments), rule, std::slice::from_mut(&mut total));
            }
        }
        Some(total)
    })
}

/// The value of each of the model's `scalar_results`, as of the last `refresh`.
pub fn scalars<V: Real>(system: &mut System<V>) -> Vec<V> {
    let (mesh, model) = (system.mesh.clone(), system.problem.model());
    let numbers = mesh.further.unknowns.iter().filter(|unknown| unknown.basis.is_none());
    let mut scalars: Vec<V> = numbers.map(|number| system.further[number.own.start]).collect();
    let count = scalars.len();
    scalars.resize(count + model.source().totals.len(), system.zero);
    for span in mesh.spans.iter().filter(|_| !model.source().totals.is_empty()) {
        let arguments = system.problem.parameters(span.region).arguments(model.totals::<V>().parameters);
        let densities = (model.totals(), &arguments[..]);
        vectorized!(
            system.zero,
            add_along(system, span, &mut Along::default(), densities, &mesh.energy_rule, &mut scalars[count..])
        );
    }
    scalars
}

/// Adds the integral of each of a formula's results over a span.
#[inline(always)]
fn add_along<V: Real>(
    system: &mut System<V>,
    span: &SpanTerms,
    along: &mut Along<V>,
    (formula, arguments): (Formula<V>, &[Value]),
    (at, weights): &(Vec<f64>, Vec<f64>),
    totals: &mut [V],
) {
    for index in span.elements.clone() {
        along.evaluate(system, formula, arguments, once((index, &at[..])));
        for (result, total) in totals.iter_mut().enumerate() {
            let mut sum = system.zero;
            for (densities, weight) in along.results.chunks_exact(formula.results).zip(weights) {
                sum = sum.plus(densities[result], sum.splat(*weight));
            }
            *total = total.plus(sum, system.loading.extents[index].half);
        }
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
            let [_, from_initial_shape] = jets_of_load(system, joint, load);
            let mut energy = [system.zero];
            formula.evaluate(&from_initial_shape, &arguments, &mut energy);
            total = total + energy[0];
        }
    }
    Some(total)
}
