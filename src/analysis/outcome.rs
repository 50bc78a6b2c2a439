//! The warnings and failures that all analyses share.

use crate::compile::Compiled;
use crate::error::Error;
use crate::failure::Unsolved;
use crate::numbers::readable;
use gradbeam_kernel::Model;
use gradbeam_solver::{self as solver, Ending, Exceeded, Waypoint};

pub fn unsolved(compiled: &Compiled, failure: solver::Failure) -> Error {
    let mut warnings = compiled.warnings.clone();
    if let solver::Failure::Ended(at, ending) = failure {
        let cause = match ending {
            Ending::Exhausted => "no state beyond it was found within the limit of iterations",
            Ending::Spinning => "beyond it the loads turn the beam round and round, and it never comes to rest",
            Ending::Crushed => "beyond it the axis gives way under the strain",
        };
        warnings.push(format!("the path ended at {}: {cause}", place(compiled, at)));
    }
    Unsolved { failure: compiled.failure(failure), warnings }.into()
}

pub fn range_warning(model: &Model, exceeded: Exceeded) -> String {
    let limit = &model.source().limits[exceeded.limit];
    let name = limit.name.replace('_', " ");
    format!("{name} reaches {:.3}, but the model makes sense only below {}", exceeded.ratio * limit.bound, limit.bound)
}

/// What to do about an unstable passage.
pub const SNAP_ADVICE: &str = "a real beam would snap there, and so will this one with `on_instability = \"snap\"`";

/// Why a derivative may not exist.
pub const NO_DERIVATIVE: &str = "any change from zero adds a boundary layer, so results move as its square root";

/// A point of a single case's history, in the user's terms.
fn place(compiled: &Compiled, Waypoint { input, value }: Waypoint) -> String {
    let problem = &compiled.problem;
    let Some(stage @ 1..) = problem.history.iter().position(|leg| *leg == input) else {
        return format!("{} times the loads", readable(value));
    };
    let mut inputs = problem.after(&compiled.inputs, stage);
    inputs[input] = value;
    let value_of = problem.program.evaluate(&inputs, 0.0);
    let moved =
        compiled.stages[stage - 1].iter().map(|(name, value)| format!("{name} = {}", readable(value_of(*value))));
    moved.chain([format!("{} of the way through stage {stage}", readable(value))]).collect::<Vec<_>>().join(", ")
}

pub fn instability_warning(compiled: &Compiled, from: Waypoint) -> String {
    format!("the path became unstable at {}, and stayed on its branch; {SNAP_ADVICE}", place(compiled, from))
}

/// Those of the input, of the worst of these states, and of a mesh whose estimated error is too large.
pub fn warnings<'s>(
    compiled: &Compiled,
    states: impl IntoIterator<Item = &'s solver::Summary>,
    error: Option<f64>,
) -> Vec<String> {
    let mut warnings = compiled.warnings.clone();
    if let Some(worst) = Exceeded::worst(states.into_iter().filter_map(|state| state.exceeded)) {
        warnings.push(range_warning(&compiled.problem.model, worst));
    }
    if let Some((error, tolerance)) = error.zip(compiled.problem.tolerance())
        && error > tolerance
    {
        let cause = format!("the finest mesh still changes the result by {error:.1e}");
        warnings.push(format!("the tolerance was not reached: {cause}; set `elements`"));
    }
    warnings
}
