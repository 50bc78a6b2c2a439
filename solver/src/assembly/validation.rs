//! What is wrong with a case, found without solving it.

use super::clearance::clearance;
use super::system::System;
use crate::mesh::{LEFT, Layout, Mesh, RATE, RIGHT};
use crate::problem::{Ending, Failure, Problem, Waypoint};
use gradbeam_kernel::Formula;
use gradbeam_language::INITIAL_JETS;

const TRIAL_STRETCH: f64 = 1e-4;

/// Finds what is invalid about these inputs at the end of any leg of the history, or that the unloaded beam touches an
/// obstacle.
pub fn check_inputs(problem: &Problem, layout: &Layout, inputs: &[f64]) -> Result<(), Failure> {
    let mut system = system_on(problem, layout, inputs);
    for legs in 1..=problem.history.len() {
        system.loading_mut().inputs = problem.after(inputs, legs);
        system.load();
        if let Err(invalid @ Failure::Invalid(_)) = system.loading.faults.check(0) {
            return Err(invalid);
        }
    }
    if system.mesh.obstacles.is_empty() {
        return Ok(());
    }
    system.set_case(0, inputs, &layout.fractions);
    system.load();
    system.refresh();
    let unloaded = Waypoint { input: problem.load_factor(), value: 0.0 };
    clearance(&mut system).touched_owner().map_or(Ok(()), |owner| Err(Failure::Ended(unloaded, Ending::Touched(owner))))
}

/// The greatest share by which a bend of the initial shape is softer than a straight stretch of the same beam.
///
/// Where a model's measure of bending grows with the stretch, a bend can open by lengthening. That adds as large a share to its
/// compliance as the bend adds to the stiffness against stretching at a fixed angle, which this measures.
pub fn softening_of_bends(problem: &Problem, inputs: &[f64]) -> f64 {
    let layout = problem.initial.as_ref().and_then(|_| Layout::new(problem, inputs, None, 0).ok());
    let Some((layout, energy)) = layout.zip(problem.model().scalar_formulas().energy) else { return 0.0 };
    let inputs = problem.loaded(inputs);
    let mut system = system_on(problem, &layout, &inputs);
    system.load();
    let of_element = |(index, local): (usize, &[f64; 12])| {
        let extent = system.loading.extents[index];
        let value = problem.program.evaluate(&inputs, extent.x(0.0));
        let parameters = problem.parameters(system.mesh.span_of(index).region);
        let at_ends = [LEFT, RIGHT].map(|end| local[end + RATE].hypot(local[end + RATE + 1]));
        let mean = (local[RIGHT] - local[LEFT]).hypot(local[RIGHT + 1] - local[LEFT + 1]) * extent.per_length();
        let [bent, straight] = [at_ends.into_iter().fold(mean, f64::max), 0.0]
            .map(|curvature| stiffness_of_arc(&energy, curvature, |name| value(parameters.get(name))));
        bent / straight - 1.0
    };
    system.loading.rest.iter().flat_map(|rest| rest.local.iter().enumerate()).map(of_element).fold(0.0, f64::max)
}

/// The second difference of the energy as an arc with this initial curvature is stretched at fixed angles.
fn stiffness_of_arc(energy: &Formula<f64>, curvature: f64, parameter: impl Fn(&str) -> f64) -> f64 {
    let jets = |stretch: f64| {
        let bend = (1.0 + stretch) * curvature;
        [0.0, stretch, 0.0, -bend * curvature, 0.0, 0.0, bend, 0.0]
    };
    let initial_jet = |name: &String| INITIAL_JETS.iter().position(|jet| jet == name).map(|jet| jets(0.0)[jet]);
    let arguments: Vec<f64> =
        energy.parameters.iter().map(|name| initial_jet(name).unwrap_or_else(|| parameter(name))).collect();
    let [shorter, own, longer] = [-TRIAL_STRETCH, 0.0, TRIAL_STRETCH].map(|stretch| {
        let mut density = [0.0];
        energy.evaluate(&jets(stretch), &arguments, &mut density);
        density[0]
    });
    shorter - 2.0 * own + longer
}

/// The straight, unloaded beam, which is yet to be loaded.
pub fn system_on<'p>(problem: &'p Problem, layout: &Layout, inputs: &[f64]) -> System<'p, f64> {
    let mesh = Mesh::new(problem, &layout.topology, &problem.code::<f64>());
    let mut system = System::new(problem, mesh.into(), 0.0, inputs.len());
    system.set_case(0, inputs, &layout.fractions);
    system
}
