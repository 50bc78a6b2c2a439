//! The critical values on the path of one row.

use super::setup::Setup;
use crate::failure::Failure;
use gradbeam_solver::{self as solver, End, Event, Method};

#[derive(Default)]
pub struct Critical {
    /// As far as the first of each kind that is among the columns.
    pub events: Vec<Event>,
    /// Why the path ended before it met them all, or its target.
    pub failure: Option<Failure>,
}

pub fn critical_values(setup: &Setup, row: &[f64]) -> Result<Critical, Failure> {
    let Some(compiled) = &setup.traced else { return Ok(Critical::default()) };
    let Some((inputs, request)) = compiled.trace(row, setup.columns.events()) else { return Ok(Critical::default()) };
    if request.to == inputs[request.input] {
        return Ok(Critical::default());
    }
    let path = solver::trace(&compiled.problem, &inputs, &request, Method::fastest(setup.options.tangent))
        .map_err(|failure| compiled.failure(failure))?;
    let misses_tolerance = path.error.zip(compiled.problem.tolerance()).is_some_and(|(error, limit)| error > limit);
    let failure = match path.branches[0].end {
        End::Failed(solver::Failure::Invalid(_)) => Some(Failure::Diverged),
        End::Failed(failure) => Some(compiled.failure(failure)),
        End::Reached | End::Stopped | End::Closed | End::Joined | End::RanAway => None,
    };
    match failure {
        Some(failure) if path.events.is_empty() || misses_tolerance => Err(failure),
        None if misses_tolerance => Err(Failure::ToleranceNotReached),
        failure => Ok(Critical { events: path.events, failure }),
    }
}
