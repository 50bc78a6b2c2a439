//! One element: its work, its export, and the checks of other people's.

use crate::errors::raise;
use crate::report::Report;
use gradbeam::{ElementFunction, ElementState, Error, Export, TheirWork};
use pyo3::prelude::*;
use std::path::PathBuf;

type Settings = Vec<(String, String)>;
type Matrix = Vec<Vec<f64>>;
/// A residual, if there is one, and a tangent.
type Work = (Option<Vec<f64>>, Matrix);

fn at_state(model: &str, length: f64, state: &[f64], settings: Settings) -> Result<ElementState, Error> {
    let mut element = ElementState::with_unknowns(model, length, state)?;
    element.settings = settings;
    Ok(element)
}

/// Runs a check that calls a function of Python. What that raises ends the check, and is raised again.
fn calling(
    function: &Bound<'_, PyAny>,
    check: impl FnOnce(ElementFunction) -> Result<gradbeam::Report, Error>,
) -> PyResult<Report> {
    let mut raised = None;
    let outcome = check(&mut |state| {
        let work = function.call1((state,)).and_then(|work| work.extract::<Work>());
        work.map(|(residual, tangent)| TheirWork { residual, tangent }).map_err(|error| {
            raised = Some(error);
            Error::Cancelled
        })
    });
    raised.map_or_else(|| outcome.map(Report::from).map_err(raise), Err)
}

#[pyfunction]
pub fn element(model: &str, length: f64, state: Vec<f64>, settings: Settings) -> PyResult<Report> {
    at_state(model, length, &state, settings).and_then(|element| element.report()).map(Report::from).map_err(raise)
}

#[pyfunction]
pub fn compare(
    model: &str,
    length: f64,
    state: Vec<f64>,
    settings: Settings,
    work: Work,
    tolerance: f64,
) -> PyResult<Report> {
    let element = at_state(model, length, &state, settings).map_err(raise)?;
    element.compare_rows(&work.1, work.0.as_deref(), tolerance).map(Report::from).map_err(raise)
}

#[pyfunction]
pub fn compare_function(
    model: &str,
    length: f64,
    states: Matrix,
    settings: Settings,
    function: &Bound<'_, PyAny>,
    tolerance: f64,
) -> PyResult<Report> {
    let element = at_state(model, length, &[0.0; 12], settings).map_err(raise)?;
    calling(function, |function| element.compare_function(function, &states, tolerance))
}

#[pyfunction]
pub fn check_against_residual(function: &Bound<'_, PyAny>, states: Matrix, tolerance: f64) -> PyResult<Report> {
    calling(function, |function| gradbeam::check_against_residual(function, &states, tolerance))
}

#[pyfunction]
pub fn seeded_states(unknowns: usize) -> PyResult<Matrix> {
    gradbeam::seeded_states(unknowns).map_err(raise)
}

/// `files` are those of the code and of the sample deck.
#[pyfunction]
pub fn export(
    model: &str,
    to: &str,
    parameters: Vec<String>,
    settings: Settings,
    name: Option<String>,
    files: [Option<PathBuf>; 2],
) -> PyResult<Report> {
    let mut export = Export::new(model);
    (export.parameters, export.settings, export.name) = (parameters, settings, name);
    let [output, deck] = files.each_ref().map(Option::as_deref);
    to.parse().and_then(|language| export.write(language, output, deck)).map(Report::from).map_err(raise)
}
