//! The critical values on the path of each row.

use super::setup::Setup;
use crate::compile::Compiled;
use crate::failure::Failure;
use gradbeam_solver::{self as solver, Cancel, End, Event, Path, Series, Trace};

#[derive(Default)]
pub struct Critical {
    /// As far as the first of each kind that is among the columns.
    pub events: Vec<Event>,
    /// Why the path ended before it met them all, or its target.
    pub failure: Option<Failure>,
}

/// One for each row, or none if the study has no such column. Such a study follows no axis, so its series are its rows.
pub fn critical_values(setup: &Setup, rows: Series, cancel: Cancel) -> Vec<Result<Critical, Failure>> {
    let Some(compiled) = &setup.traced else { return Vec::new() };
    let requests = rows.first_rows.chunks(rows.width).map(|row| compiled.trace(row, setup.columns.events()));
    let moves = |(inputs, request): &(Vec<f64>, Trace)| request.to != inputs[request.input];
    let (places, cases): (Vec<usize>, Vec<_>) =
        requests.enumerate().filter_map(|(place, case)| Some((place, case.filter(moves)?))).unzip();
    let mut all: Vec<_> = rows.first_rows.chunks(rows.width).map(|_| Ok(Critical::default())).collect();
    for (place, path) in places.into_iter().zip(solver::traces(&compiled.problem, &cases, setup.engine(), cancel)) {
        all[place] = path.map_err(|failure| compiled.failure(failure)).and_then(|path| on_path(compiled, path));
    }
    all
}

fn on_path(compiled: &Compiled, path: Path) -> Result<Critical, Failure> {
    let misses_tolerance = path.error.zip(compiled.problem.tolerance()).is_some_and(|(error, limit)| error > limit);
    let failure = match path.branches[0].end {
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
