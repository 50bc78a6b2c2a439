//! What is wrong with a case, found without solving it.

use super::clearance::clearance;
use super::system::System;
use crate::mesh::{Layout, Mesh};
use crate::problem::{Ending, Failure, Problem, Waypoint};

/// Finds what is invalid about these inputs at the end of any leg of the history, or that the unloaded beam touches an
/// obstacle.
pub fn validate(problem: &Problem, inputs: &[f64]) -> Result<(), Failure> {
    let layout = Layout::new(problem, inputs, None, 0)?;
    let mesh = Mesh::new(problem, &layout.topology, &problem.code::<f64>());
    let mut system = System::new(problem, mesh.into(), 0.0, inputs.len());
    system.set_case(0, inputs, &layout.fractions);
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
