//! The results that a model adds: its unknown numbers, and its totals.

use super::summary::SENSITIVE;
use crate::numbers::unsigned_zero;
use gradbeam_kernel::Model;

/// The names of other results, and of what stands beside them in a table or in JSON.
const TAKEN: [&str; 26] = [
    "case",
    "status",
    "iterations",
    "stable",
    "unstable_modes",
    "snapped",
    "elements",
    "error",
    "in_range",
    "passed_unstable",
    "omega",
    "frequency",
    "growth",
    "reactions",
    "fields",
    "modes",
    "sensitivities",
    "field_sensitivities",
    "first_fold",
    "first_branch",
    "first_flutter",
    "branch",
    "event",
    "kind",
    "value",
    "message",
];

/// One whose name is taken has `model_` before it.
pub fn scalar_names(model: &Model) -> impl Iterator<Item = String> {
    model.source().scalar_results().map(|(name, _)| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_taken = TAKEN.contains(&name) || SENSITIVE.contains(&name) || ["omega", "frequency"].contains(&stem);
        if is_taken { format!("model_{name}") } else { name.into() }
    })
}

/// Each value with its name.
pub fn named_scalars(model: &Model, values: &[f64]) -> Vec<(String, f64)> {
    scalar_names(model).zip(values.iter().copied().map(unsigned_zero)).collect()
}
