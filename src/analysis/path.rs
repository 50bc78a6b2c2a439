//! `trace`.

use super::outcome::{unsolved, warnings};
use crate::compile::{Compiled, Purpose, compile_single};
use crate::error::Error;
use crate::input::{Definition, TraceEntry, Units};
use crate::results::{BranchEnd, EquilibriumPath, Event, EventKind, Mode, PathPoint, Summary};
use gradbeam_solver::{self as solver, End, Method, Shape, Tangent, Trace};

/// A mode is given at the ends of this many even steps.
const MODE_STEPS: u32 = 64;

/// The path in the parameter of `[trace]`.
pub fn path(case: &Definition, tangent: Tangent) -> Result<EquilibriumPath, Error> {
    let sections = &case.sections;
    let missing = || sections.home.error("the case has no [trace]; add one with `parameter` and `to`");
    let entry = sections.trace.as_ref().ok_or_else(missing)?;
    let compiled = compile_single(sections, Purpose { traced: true, ..Purpose::default() })?;
    let (inputs, request) = compiled.trace(&compiled.inputs, Vec::new()).ok_or_else(missing)?;
    check_target(&compiled, entry, &inputs, &request)?;
    let found = solver::trace(&compiled.problem, &inputs, &request, Method::fastest(tangent))
        .map_err(|failure| unsolved(&compiled, failure))?;
    Ok(EquilibriumPath {
        title: case.title(),
        parameter: entry.parameter.clone(),
        unit: sections.unit_text(&entry.parameter),
        points: found.stations.iter().map(point).collect(),
        events: found.events.iter().map(event).collect(),
        ends: found.branches.iter().map(|branch| end(&compiled, branch.end)).collect(),
        error: found.error,
        warnings: warnings(&compiled, found.stations.iter().map(|station| &station.summary), found.error),
        units: Units::of(sections, &[]),
    })
}

fn check_target(compiled: &Compiled, entry: &TraceEntry, inputs: &[f64], request: &Trace) -> Result<(), Error> {
    let start = inputs[request.input];
    if !request.to.is_finite() || request.to == start {
        let message = format!("`{}` starts at {start}; give another, finite value to go to", entry.parameter);
        return Err(entry.to.origin.error(message));
    }
    let mut at_target = inputs.to_vec();
    at_target[request.input] = request.to;
    match solver::validate(&compiled.problem, &at_target) {
        Err(solver::Failure::Invalid(solver::Invalid::Guard(guard))) => {
            Err(compiled.broken_guard(guard, &at_target, " (at the end of [trace])"))
        }
        _ => Ok(()),
    }
}

fn kind(kind: solver::EventKind) -> EventKind {
    match kind {
        solver::EventKind::Fold => EventKind::Fold,
        solver::EventKind::Branch => EventKind::Branch,
    }
}

fn point(station: &solver::Station) -> PathPoint {
    PathPoint {
        branch: station.branch,
        value: station.value,
        summary: Summary::new(&station.summary),
        event: station.event.map(kind),
    }
}

fn event(event: &solver::Event) -> Event {
    Event {
        kind: kind(event.kind),
        branch: event.branch,
        value: event.value,
        summary: Summary::new(&event.summary),
        modes: event.modes.iter().map(mode).collect(),
    }
}

fn mode(shape: &Shape) -> Mode {
    let x: Vec<f64> = (0..=MODE_STEPS).map(|step| shape.length() * f64::from(step) / f64::from(MODE_STEPS)).collect();
    let motions: Vec<[f64; 3]> = x.iter().map(|x| shape.at(*x)).collect();
    let greatest = motions.iter().map(|[u, w, _]| u.hypot(*w)).fold(0.0, f64::max);
    let [u, w] = [0, 1].map(|field| motions.iter().map(|motion| motion[field] / greatest).collect());
    Mode { x, u, w }
}

fn end(compiled: &Compiled, end: End) -> BranchEnd {
    match end {
        End::Reached | End::Stopped => BranchEnd::Reached,
        End::Closed => BranchEnd::Closed,
        End::Joined => BranchEnd::Joined,
        End::RanAway => BranchEnd::RanAway,
        End::Touched(_) => BranchEnd::Touched,
        End::Failed(failure) => BranchEnd::Failed(compiled.failure(failure)),
    }
}
