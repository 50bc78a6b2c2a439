//! The critical values on the path of each row.

use super::setup::Setup;
use crate::compile::Compiled;
use crate::failure::Failure;
use gradbeam_solver::{self as solver, Cancel, End, Event, Grid, Path, Series, Traces};

#[derive(Default)]
pub struct Critical {
    /// As far as the first of each kind that is among the columns.
    pub events: Vec<Event>,
    /// Why the path ended before it met them all, or its target.
    pub failure: Option<Failure>,
}

/// One for each row, or none if the study has no such column. Such a study follows no axis, so its series are its rows.
pub fn critical_values(
    setup: &Setup,
    rows: Series,
    grid: Option<&Grid>,
    cancel: Cancel,
) -> Vec<Result<Critical, Failure>> {
    let Some(compiled) = &setup.traced else { return Vec::new() };
    let request = |row: &[f64]| compiled.trace(row, setup.columns.events());
    let cases: Vec<_> = rows.first_rows.chunks(rows.width).filter_map(request).collect();
    let paths = Traces { problem: &compiled.problem, cases: &cases, engine: setup.engine(), cancel }.run(grid);
    let critical = |path: Result<Path, _>| on_path(compiled, path.map_err(|failure| compiled.failure(failure))?);
    paths.into_iter().map(critical).collect()
}

fn on_path(compiled: &Compiled, path: Path) -> Result<Critical, Failure> {
    let misses_tolerance = path.error.zip(compiled.problem.tolerance()).is_some_and(|(error, limit)| error > limit);
    let failure = match path.branches.first().map_or(End::Reached, |branch| branch.end) {
        End::Failed(solver::Failure::Invalid(_)) => Some(Failure::Diverged),
        End::Failed(failure) => Some(compiled.failure(failure)),
        End::Reached | End::Stopped | End::Closed | End::Joined | End::RanAway | End::Touched(_) => None,
    };
    match failure {
        Some(failure) if path.events.is_empty() || misses_tolerance => Err(failure),
        None if misses_tolerance => Err(Failure::ToleranceNotReached),
        failure => Ok(Critical { events: path.events, failure }),
    }
}
