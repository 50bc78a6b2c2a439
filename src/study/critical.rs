//! The critical values on the path of one row.

use super::setup::Setup;
use crate::failure::Failure;
use gradbeam_solver::{self as solver, End, Event, Method};

/// The events as far as the first of each kind that is among the columns.
pub fn events_of_row(setup: &Setup, row: &[f64]) -> Result<Vec<Event>, Failure> {
    let Some(compiled) = &setup.traced else { return Ok(Vec::new()) };
    let Some((inputs, request)) = compiled.trace(row, setup.columns.events()) else { return Ok(Vec::new()) };
    if request.to == inputs[request.input] {
        return Ok(Vec::new());
    }
    let path = solver::trace(&compiled.problem, &inputs, &request, Method::fastest(setup.options.tangent))
        .map_err(|failure| compiled.failure(failure))?;
    let misses_tolerance = path.error.zip(compiled.problem.tolerance()).is_some_and(|(error, limit)| error > limit);
    match path.branches[0].end {
        End::Failed(solver::Failure::Invalid(_)) if path.events.is_empty() => Err(Failure::Diverged),
        End::Failed(failure) if path.events.is_empty() => Err(compiled.failure(failure)),
        _ if misses_tolerance => Err(Failure::ToleranceNotReached),
        _ => Ok(path.events),
    }
}
