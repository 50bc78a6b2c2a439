//! How a row's values come from its case and its equilibrium. Every value is an `f64`, and NaN is empty.

use super::columns::{Column, Content, Reading};
use super::setup::Setup;
use crate::failure::Failure;
use crate::numbers::unsigned_zero;
use crate::results::{Fields, SENSITIVE, Summary};
use gradbeam_solver::{Equilibrium, Event, Method, Problem, Reaction, Solution};

/// Fields are read at the ends of this many steps in each element.
const STEPS_IN_ELEMENT: usize = 8;

/// Writes the columns before `status`.
pub fn fill_inputs(setup: &Setup, case: u64, swept: &[f64], row: &mut [f64]) {
    for (value, column) in row.iter_mut().zip(&setup.columns.list[..setup.columns.status]) {
        *value = match column.content {
            Content::Swept(index) => swept[index],
            Content::TableRow => setup.plan.table_row(case) as f64,
            _ => case as f64,
        };
    }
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
    let mut details = Details::new(&setup.compiled.problem, found);
    row[columns.status] = 0.0;
    for (value, column) in row[columns.status + 1..].iter_mut().zip(columns.results()) {
        let result = match column.content {
            Content::Summary(read) => Some(read(&summary)),
            Content::Shape { field, share } => Some(found.shape.at(share * found.shape.length())[field]),
            Content::Critical(kind) => events.iter().find(|event| event.kind == kind).map(|event| event.value),
            Content::Stress { field, reading } => details.as_mut().and_then(|details| details.stress(field, reading)),
            Content::Reaction { support, part } => {
                details.as_mut().map(|details| details.reactions()[support].parts[part])
            }
            Content::Sensitivity { probe, result } => details.as_mut().map(|details| details.slopes()[probe][result]),
            Content::Case | Content::TableRow | Content::Swept(_) | Content::Status => None,
        };
        *value = result.map_or(f64::NAN, unsigned_zero);
    }
}

/// Whether a filled row has an empty derivative. That of the energy is empty too if the model implies none.
pub fn lacks_derivative(setup: &Setup, row: &[f64]) -> bool {
    let is_lacking = |(column, value): (&Column, &f64)| match column.content {
        Content::Sensitivity { result, .. } => value.is_nan() && SENSITIVE[result] != "energy",
        _ => false,
    };
    !setup.options.sensitivities.is_empty() && setup.columns.list.iter().zip(row).any(is_lacking)
}

/// The results that take further solves. Each kind is worked out once, when a column first needs it.
struct Details<'a> {
    problem: &'a Problem,
    solution: Solution<'a>,
    fields: Option<Fields>,
    reactions: Option<Vec<Reaction>>,
    slopes: Option<Vec<[f64; 6]>>,
}

impl<'a> Details<'a> {
    /// `None` if no column needs them.
    fn new(problem: &'a Problem, found: &Equilibrium) -> Option<Box<Self>> {
        let solution = Solution::new(problem, found, Method::Frontal)?;
        Some(Box::new(Self { problem, solution, fields: None, reactions: None, slopes: None }))
    }

    fn stress(&mut self, field: usize, reading: Reading) -> Option<f64> {
        let sample = || Fields::new(self.problem.model, &self.solution.samples(STEPS_IN_ELEMENT));
        let (_, values) = self.fields.get_or_insert_with(sample).stresses().nth(field)?;
        let greater = |best: f64, value: &f64| if value.abs() > best.abs() { *value } else { best };
        match reading {
            Reading::Start => values.first().copied(),
            Reading::End => values.last().copied(),
            Reading::Max => Some(values.iter().fold(0.0, greater)),
        }
    }

    fn reactions(&mut self) -> &[Reaction] {
        self.reactions.get_or_insert_with(|| self.solution.reactions())
    }

    fn slopes(&mut self) -> &[[f64; 6]] {
        self.slopes.get_or_insert_with(|| self.solution.sensitivities(&self.problem.probed))
    }
}
