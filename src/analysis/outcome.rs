//! The warnings and failures that all analyses share.

use crate::compile::Compiled;
use crate::error::Error;
use crate::failure::Unsolved;
use crate::numbers::{readable, rounded};
use gradbeam_language::{Dimension, Parameter};
use gradbeam_solver::{self as solver, Ending, Exceeded, Excursion, Layer, Waypoint};

/// The point at which a beam pulls in is known to so many digits. A trace gives it to the tolerance.
const CONTACT_DIGITS: usize = 4;

pub fn unsolved(compiled: &Compiled, failure: solver::Failure) -> Error {
    let mut warnings = compiled.warnings.clone();
    let mut message = None;
    if let solver::Failure::Ended(at, ending) = failure {
        let ended = |cause: &str| format!("the path ended at {}: {cause}", place(compiled, at));
        match ending {
            Ending::Exhausted => warnings.push(ended("no state beyond it was found within the limit of iterations")),
            Ending::Spinning => {
                warnings.push(ended("beyond it the loads turn the beam round and round, and it never comes to rest"));
            }
            Ending::Crushed => warnings.push(ended("beyond it the axis gives way under the strain")),
            Ending::Touched(owner) => message = Some(contact(compiled, owner, at)),
            Ending::Outside(excursion) => {
                let at = Waypoint { value: rounded(at.value, CONTACT_DIGITS), ..at };
                let is_at_rest = at.input == compiled.problem.load_factor() && at.value == 0.0;
                let end =
                    if is_at_rest { String::new() } else { format!("; the path ended at {}", place(compiled, at)) };
                message = Some(reading(compiled, excursion) + &end);
            }
        }
    }
    if let solver::Failure::Outside(excursion) = failure {
        message = Some(reading(compiled, excursion));
    }
    Unsolved { failure: compiled.failure(failure), message, warnings }.into()
}

fn reading(compiled: &Compiled, Excursion { data, at }: Excursion) -> String {
    format!("it is read at {}", compiled.data[data as usize].point(at.map(f64::from)))
}

/// Which part the beam touches, and the loads of that part from which on it does.
fn contact(compiled: &Compiled, owner: usize, at: Waypoint) -> String {
    let problem = &compiled.problem;
    let inputs = inputs_at(compiled, at);
    let place_of = problem.program.evaluate(&inputs, 0.0);
    let (source, parameters, x) = match problem.layers.get(owner) {
        Some(Layer { model, from, to, parameters, .. }) => {
            let middle = (place_of(*from) + place_of(*to)) / 2.0;
            (model.source(), &parameters[problem.region_at(&inputs, middle)], middle)
        }
        None => {
            let load = &problem.loads[owner - problem.layers.len()];
            (&load.model.source, &load.parameters, place_of(load.x))
        }
    };
    let value_of = problem.program.evaluate(&inputs, x);
    let shown = |key: &Parameter| {
        let value = parameters.0.get(&key.name).map(|value| value_of(*value)).filter(|value| *value != 0.0)?;
        let unit = key.unit.filter(|unit| compiled.has_units && unit.dimension != Dimension::NONE);
        let unit = unit.map_or(String::new(), |unit| format!(" {}", unit.dimension));
        Some(format!("{} = {}{unit}", key.key(), readable(rounded(value, CONTACT_DIGITS))))
    };
    let loads: Vec<String> = source.keys().filter(|key| key.load).filter_map(shown).collect();
    let loads = if loads.is_empty() { String::new() } else { format!(", where {}", loads.join(", ")) };
    let at = Waypoint { value: rounded(at.value, CONTACT_DIGITS), ..at };
    format!("the beam reaches {} at {}{loads}", compiled.owner(owner).title, place(compiled, at))
}

/// The inputs at a point of a single case's history.
fn inputs_at(compiled: &Compiled, Waypoint { input, value }: Waypoint) -> Vec<f64> {
    let problem = &compiled.problem;
    let legs = problem.history.iter().position(|leg| *leg == input).unwrap_or(problem.history.len());
    let mut inputs = problem.after(&compiled.inputs, legs);
    inputs[input] = value;
    inputs
}

pub fn range_warning(compiled: &Compiled, exceeded: Exceeded) -> String {
    let limit = &compiled.problem.layers[exceeded.layer].model.source().limits[exceeded.limit];
    let part = exceeded.layer.checked_sub(1).map_or(String::new(), |part| format!("{}: ", compiled.layers[part].title));
    let name = part + &limit.name.replace('_', " ");
    format!("{name} reaches {:.3}, but the model makes sense only below {}", exceeded.ratio * limit.bound, limit.bound)
}

/// What to do about an unstable passage.
pub const SNAP_ADVICE: &str = "a real beam would snap there, and so will this one with `on_instability = \"snap\"`";

/// Why a derivative may not exist.
pub const NO_DERIVATIVE: &str = "any change from zero adds a boundary layer, which the mesh lacks and which may make results move as its square root";

pub const NO_RATE_OF_ROOT: &str =
    "two modes have the same frequency or growth and would part, or a boundary layer appears";

/// A point of a single case's history, in the user's terms.
fn place(compiled: &Compiled, Waypoint { input, value }: Waypoint) -> String {
    let problem = &compiled.problem;
    let Some(stage @ 1..) = problem.history.iter().position(|leg| *leg == input) else {
        return format!("{} times the loads", readable(value));
    };
    let value_of = problem.program.evaluate(&inputs_at(compiled, Waypoint { input, value }), 0.0);
    let moved =
        compiled.stages[stage - 1].iter().map(|(name, value)| format!("{name} = {}", readable(value_of(*value))));
    let is_from_start = compiled.has_start && stage == compiled.stages.len();
    let leg = if is_from_start { "from the start".into() } else { format!("through stage {stage}") };
    moved.chain([format!("{} of the way {leg}", readable(value))]).collect::<Vec<_>>().join(", ")
}

pub fn instability_warning(compiled: &Compiled, from: Waypoint) -> String {
    format!("the path became unstable at {}, and stayed on its branch; {SNAP_ADVICE}", place(compiled, from))
}

pub const IN_DOUBT: &str = "no mode that was resolved grows, but a higher one may. Some `retardation` damps those; \
                            or leave the mesh automatic, or raise `modes`";
pub const NO_MASS: &str = "the beam has fewer modes with a mass than `modes` asks for";

/// The warnings of the input, of the worst of these states, and of a mesh whose estimated error is too large.
pub fn warnings<'s>(
    compiled: &Compiled,
    states: impl IntoIterator<Item = &'s solver::Summary>,
    error: Option<f64>,
) -> Vec<String> {
    let mut warnings = compiled.warnings.clone();
    let states: Vec<_> = states.into_iter().collect();
    if let Some(worst) = Exceeded::worst(states.iter().filter_map(|state| state.exceeded)) {
        warnings.push(range_warning(compiled, worst));
    }
    if states.iter().any(|state| state.is_in_doubt) {
        warnings.push(format!("`stable` is empty: {IN_DOUBT}"));
    }
    if states.iter().any(|state| state.lacks_modes) {
        warnings.push(format!("some frequencies are empty: {NO_MASS}"));
    }
    if let Some((error, tolerance)) = error.zip(compiled.problem.tolerance())
        && error > tolerance
    {
        let cause = format!("the finest mesh still changes the result by {error:.1e}");
        warnings.push(format!("the tolerance was not reached: {cause}; set `elements`"));
    }
    warnings
}
