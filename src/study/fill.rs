//! How a row's values come from its case and its equilibrium. Every value is an `f64`, and NaN is empty.

use super::columns::{Column, Content};
use super::setup::Setup;
use crate::failure::Failure;
use crate::numbers::unsigned_zero;
use crate::results::{Summary, Vibration};
use gradbeam_solver::{Detail, Equilibrium, Event, Sensitive};

/// Writes the columns before `status`.
pub fn fill_inputs(setup: &Setup, case: u64, swept: impl Fn(usize) -> f64, row: &mut [f64]) {
    for (value, column) in row.iter_mut().zip(&setup.columns.list[..setup.columns.status]) {
        *value = match column.content {
            Content::Swept(index) => swept(index),
            Content::TableRow => setup.plan.table_row(case) as f64,
            Content::Copied(index) => copied_number(setup, index, case).unwrap_or(f64::NAN),
            _ => case as f64,
        };
    }
}

fn copied_number(setup: &Setup, index: usize, case: u64) -> Option<f64> {
    let numbers = setup.options.table.as_ref()?.copied[index].numbers.as_ref()?;
    Some(numbers[setup.plan.table_row(case) as usize])
}

pub fn fill_failure(setup: &Setup, failure: &Failure, row: &mut [f64]) {
    let columns = &setup.columns;
    row[columns.status..].fill(f64::NAN);
    row[columns.status] = columns.statuses.code(failure);
}

/// Writes the results. `events` are those on the row's path.
pub fn fill_results(setup: &Setup, found: &Equilibrium, events: &[Event], row: &mut [f64]) {
    let columns = &setup.columns;
    let summary = Summary::new(&found.summary);
    let vibration = found.spectrum.as_ref().map(Vibration::new);
    let mut details = found.details.iter().copied();
    row[columns.status] = 0.0;
    for (value, column) in row[columns.status + 1..].iter_mut().zip(columns.results()) {
        let result = match column.content {
            Content::Summary(read) => Some(read(&summary)),
            Content::Root(result) => vibration.as_ref().map(|vibration| vibration.get(result)),
            Content::Scalar(index) => found.scalars.get(index).copied(),
            Content::Shape { field, share } => Some(found.shape.at(share * found.shape.length())[field]),
            Content::Position { field, share } => Some(found.shape.position(share * found.shape.length())[field]),
            Content::Critical(kind) => events.iter().find(|event| event.kind == kind).map(|event| event.value),
            Content::Detail(_) => details.next(),
            Content::Case | Content::TableRow | Content::Copied(_) | Content::Swept(_) | Content::Status => None,
        };
        *value = result.map_or(f64::NAN, unsigned_zero);
    }
}

/// Whether a filled row has an empty derivative of its state, or else one of its modes. That of the energy is empty too if
/// the model implies none.
pub fn lacking_derivatives(setup: &Setup, row: &[f64]) -> [bool; 2] {
    let lacks = |of_modes: bool| {
        let is_lacking = |(column, value): (&Column, &f64)| match column.content {
            Content::Detail(Detail::Sensitivity { result, .. }) => {
                value.is_nan() && result != Sensitive::Energy && result.needs_modes() == of_modes
            }
            _ => false,
        };
        !setup.options.sensitivities.is_empty() && setup.columns.list.iter().zip(row).any(is_lacking)
    };
    if lacks(false) { [true, false] } else { [false, lacks(true)] }
}
