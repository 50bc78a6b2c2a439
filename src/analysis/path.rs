//! `trace`.

use super::outcome::{unsolved, warnings};
use crate::compile::{Compiled, Purpose, compile_single};
use crate::error::Error;
use crate::input::{Definition, TraceEntry, Units};
use crate::results::{
    BranchEnd, EquilibriumPath, Event, EventKind, Mode, PathPoint, Summary, Vibration, named_scalars,
};
use gradbeam_kernel::Model;
use gradbeam_solver::{self as solver, End, Method, Tangent, Trace};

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
    let model = compiled.problem.model();
    Ok(EquilibriumPath {
        title: case.title(),
        parameter: entry.parameter.clone(),
        unit: sections.unit_text(&entry.parameter),
        points: found.stations.iter().map(|station| point(model, station)).collect(),
        events: found.events.iter().map(|own| event(model, own)).collect(),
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
        solver::EventKind::Flutter => EventKind::Flutter,
    }
}

fn point(model: &Model, station: &solver::Station) -> PathPoint {
    PathPoint {
        branch: station.branch,
        value: station.value,
        summary: Summary::new(&station.summary),
        scalars: named_scalars(model, &station.scalars),
        event: station.event.map(kind),
        vibration: station.spectrum.as_ref().map(Vibration::new),
    }
}

fn event(model: &Model, event: &solver::Event) -> Event {
    Event {
        kind: kind(event.kind),
        branch: event.branch,
        value: event.value,
        summary: Summary::new(&event.summary),
        scalars: named_scalars(model, &event.scalars),
        modes: event.modes.iter().enumerate().map(Mode::new).collect(),
        omega: event.omega,
        vibration: event.spectrum.as_ref().map(Vibration::new),
    }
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
