//! The warnings and failures that all analyses share.

use crate::compile::Compiled;
use crate::error::Error;
use crate::failure::Unsolved;
use gradbeam_kernel::Model;
use gradbeam_solver::{self as solver, Exceeded};

pub fn unsolved(compiled: &Compiled, failure: solver::Failure) -> Error {
    Unsolved { failure: compiled.failure(failure), warnings: compiled.warnings.clone() }.into()
}

pub fn range_warning(model: &Model, exceeded: Exceeded) -> String {
    let limit = &model.source().limits[exceeded.limit];
    let name = limit.name.replace('_', " ");
    format!("{name} reaches {:.3}, but the model makes sense only below {}", exceeded.ratio * limit.bound, limit.bound)
}

/// Those of the input, of the worst of these states, and of a mesh whose estimated error is too large.
pub fn warnings<'s>(
    compiled: &Compiled,
    states: impl IntoIterator<Item = &'s solver::Summary>,
    error: Option<f64>,
) -> Vec<String> {
    let mut warnings = compiled.warnings.clone();
    if let Some(worst) = Exceeded::worst(states.into_iter().filter_map(|state| state.exceeded)) {
        warnings.push(range_warning(compiled.problem.model, worst));
    }
    if let Some((error, tolerance)) = error.zip(compiled.problem.tolerance())
        && error > tolerance
    {
        let cause = format!("the finest mesh still changes the result by {error:.1e}");
        warnings.push(format!("the tolerance was not reached: {cause}; set `elements`"));
    }
    warnings
}
