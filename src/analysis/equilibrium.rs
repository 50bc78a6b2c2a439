//! `solve` and `equilibria`.

use super::outcome::{NO_DERIVATIVE, NO_RATE_OF_ROOT, instability_warning, unsolved, warnings};
use crate::compile::{Compiled, Purpose, compile_single, going_on};
use crate::error::Error;
use crate::input::{Definition, Units};
use crate::results::{Equilibria, Equilibrium, Fields, Mode, Reaction, Sensitivity, Summary, Vibration, named_scalars};
use gradbeam_solver::{self as solver, Cancel, Departure, Method, Solution, Tangent};
use std::sync::Arc;

/// Fields are given at about this many points, and at no more than the second in an element.
const FIELD_POINTS: usize = 128;
const POINTS_IN_ELEMENT: usize = 16;

/// The state reached by raising the loads from zero, or from a `start`; with the derivatives of its results by the `probed` names.
pub fn equilibrium(
    case: &Definition,
    start: Option<&Equilibrium>,
    tangent: Tangent,
    probed: &[String],
    cancel: Cancel,
) -> Result<Equilibrium, Error> {
    let moving = start.map(|start| going_on(&start.sections, &case.sections)).transpose()?;
    let sections = moving.as_ref().unwrap_or(&case.sections);
    let compiled = Arc::new(compile_single(sections, Purpose { probed, ..Purpose::default() })?);
    let method = Method::fastest(tangent);
    let departure = start.map(|start| Departure { shape: &start.shape, error: start.summary.error });
    let found = solver::solve_from(departure, &compiled.problem, &compiled.inputs, method, cancel)
        .map_err(|failure| if cancel() { Error::Cancelled } else { unsolved(&compiled, failure) })?;
    let mut state = in_full(case, &compiled, found, method, probed);
    state.summary.passed_unstable |= start.is_some_and(|start| start.summary.passed_unstable);
    Ok(state)
}

pub fn dense_pencil(case: &Definition) -> Result<solver::Dense, Error> {
    let compiled = compile_single(&case.sections, Purpose::default())?;
    let (problem, method) = (&compiled.problem, Method::Frontal);
    problem.modes.ok_or_else(|| Error::input("the case has no [vibration]"))?;
    if problem.model().source().is_extended() {
        return Err(Error::input("a model with further unknowns has no dense pencil"));
    }
    let found = solver::solve(problem, &compiled.inputs, method, &|| false);
    let found = found.map_err(|failure| unsolved(&compiled, failure))?;
    Ok(Solution::new(problem, &found, method, 1).expect("a single case keeps its state").dense_pencil())
}

pub fn all_equilibria(case: &Definition, tangent: Tangent) -> Result<Equilibria, Error> {
    let compiled = Arc::new(compile_single(&case.sections, Purpose::default())?);
    let method = Method::fastest(tangent);
    let found = solver::equilibria(&compiled.problem, &compiled.inputs, method)
        .map_err(|failure| unsolved(&compiled, failure))?;
    let error = found.first().and_then(|state| state.summary.error);
    Ok(Equilibria {
        warnings: warnings(&compiled, found.iter().map(|state| &state.summary), error),
        states: found.into_iter().map(|state| in_full(case, &compiled, state, method, &[])).collect(),
    })
}

fn in_full(
    case: &Definition,
    compiled: &Arc<Compiled>,
    found: solver::Equilibrium,
    method: Method,
    probed: &[String],
) -> Equilibrium {
    let problem = &compiled.problem;
    let intervals = (FIELD_POINTS / found.summary.elements).clamp(1, POINTS_IN_ELEMENT);
    let mut solution = Solution::new(problem, &found, method, intervals).expect("a single case keeps its state");
    let reaction = |solver::Reaction { x, parts: [fx, fz, couple] }| Reaction { x, fx, fz, couple };
    let reactions = solution.reactions().into_iter().map(reaction).collect();
    let fields = Fields::new(problem.model(), &mut solution, &found.shape);
    let modes = solution.mode_shapes().iter().enumerate().map(Mode::new).collect();
    let slopes = solution.sensitivities(&compiled.probed);
    let sensitivities: Vec<Sensitivity> =
        probed.iter().zip(slopes).map(|(name, slopes)| Sensitivity::new(problem.model(), name, slopes)).collect();

    let mut warnings = warnings(compiled, [&found.summary], found.summary.error);
    warnings.extend(found.summary.passage.unstable_from.map(|from| instability_warning(compiled, from)));
    for Sensitivity { by, .. } in sensitivities.iter().filter(|slopes| slopes.w_end.is_nan()) {
        warnings.push(format!("the derivatives by `{by}` do not exist here, and are empty: {NO_DERIVATIVE}"));
    }
    let lacks_some =
        |slopes: &&Sensitivity| slopes.vibration.iter().flat_map(Vibration::named).any(|(_, rate)| rate.is_nan());
    for Sensitivity { by, .. } in sensitivities.iter().filter(|slopes| !slopes.w_end.is_nan()).filter(lacks_some) {
        warnings.push(format!("some derivatives by `{by}` do not exist here, and are empty: {NO_RATE_OF_ROOT}"));
    }
    Equilibrium {
        title: case.title(),
        summary: Summary::new(&found.summary),
        scalars: named_scalars(problem.model(), &found.scalars),
        reactions,
        fields,
        vibration: found.spectrum.as_ref().map(Vibration::new),
        modes,
        sensitivities,
        warnings,
        shape: found.shape,
        units: Units::of(&case.sections, &[]),
        sections: case.sections.clone().into(),
        case: compiled.clone(),
    }
}
