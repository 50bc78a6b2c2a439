//! What is wrong with a case, as far as its unloaded beam shows.

use super::bordered::Bordered;
use super::solver::LinearSolver;
use crate::assembly::{System, Tangent, check_inputs, system_on};
use crate::mesh::Layout;
use crate::problem::{Failure, Invalid, Problem};

/// A pivot below this share of its scale is round-off.
const VANISHED: f64 = 1e-13;
/// The tangent is tried on so many elements in the longest span, where its true pivots are far above that.
const ELEMENTS: usize = 2;

/// Finds what is invalid about these inputs at the end of any leg of the history, that the unloaded beam touches an obstacle, or
/// that nothing determines a further unknown.
pub fn validate(problem: &Problem, inputs: &[f64]) -> Result<(), Failure> {
    let layout = Layout::new(problem, inputs, None, 0)?;
    check_inputs(problem, &layout, inputs)?;
    if problem.model().source().further.is_empty() {
        return Ok(());
    }
    let most = layout.topology.spans.iter().map(|span| span.elements).max().unwrap_or(1);
    let mut system = system_on(problem, &layout.coarsened(most.div_ceil(ELEMENTS)), inputs);
    system.load();
    system.refresh();
    Ok(check_pivots(&mut system).and_then(|()| check_rates(&system))?)
}

/// A motion of the further unknowns alone that takes no work leaves a pivot of zero. A shift keeps the beam from having one.
fn check_pivots(system: &mut System<f64>) -> Result<(), Invalid> {
    let mut solver = Bordered::pivoted(system, Tangent::Exact);
    solver.shifts_further = false;
    solver.correct(system, Some(system.energy_scale()), &mut vec![0.0; system.mesh.unknowns]);
    let vanished = solver.factors.least_pivot(0).filter(|(share, _)| *share < VANISHED);
    vanished
        .and_then(|(_, local)| system.mesh.further.owner(local))
        .map_or(Ok(()), |owner| Err(Invalid::Undetermined(owner)))
}

/// An unknown in which the work is a saddle follows the beam at once, and so can have no inertia or damping of its own.
fn check_rates(system: &System<f64>) -> Result<(), Invalid> {
    let problem = system.problem;
    let sources = problem
        .layers
        .iter()
        .map(|layer| layer.model.source())
        .chain(problem.loads.iter().map(|load| &load.model.source));
    let mut in_rates = sources.filter(|_| problem.modes.is_some()).flat_map(|source| source.further_in_rates());
    let is_saddle = |further: &usize| {
        let mut spans = system.scales().is_saddle.iter().zip(&system.mesh.ties().free_in_spans);
        spans.any(|(is_saddle, free)| is_saddle[*further] > 0.0 && free[*further] > 0)
    };
    in_rates.find(is_saddle).map_or(Ok(()), |further| Err(Invalid::RateOfSaddle(further)))
}
