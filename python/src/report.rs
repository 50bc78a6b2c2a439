//! A command's report, with its JSON as Python objects. Writing and parsing the text would take longer than most solves.

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;

#[pyclass(frozen)]
pub struct Report(gradbeam::Report);

impl From<gradbeam::Report> for Report {
    fn from(report: gradbeam::Report) -> Self {
        Self(report)
    }
}

impl Report {
    pub fn equilibrium(&self, index: usize) -> Option<&gradbeam::Equilibrium> {
        self.0.equilibrium(index)
    }
}

#[pymethods]
impl Report {
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        object_of(py, self.0.json())
    }

    fn unit_of(&self, name: &str) -> Option<(String, f64)> {
        self.0.unit_of(name)
    }

    fn sketch<'py>(&self, py: Python<'py>, index: usize, in_field: bool) -> PyResult<Bound<'py, PyAny>> {
        object_of(py, &if in_field { self.0.sketch_in_field(index) } else { self.0.sketch(index) }.unwrap_or_default())
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    #[getter]
    fn failed(&self) -> bool {
        self.0.failed()
    }
}

/// What `json.loads` would give, but a list of floats is an array.
fn object_of<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Number(number) if number.is_f64() => number.as_f64().into_bound_py_any(py),
        Value::Number(number) => number.as_i128().into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) if !items.is_empty() && items.iter().all(Value::is_f64) => {
            Ok(PyArray1::from_iter(py, items.iter().filter_map(Value::as_f64)).into_any())
        }
        Value::Array(items) => {
            items.iter().map(|item| object_of(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(entries) => {
            let dict = PyDict::new(py);
            for (key, value) in entries {
                dict.set_item(key, object_of(py, value)?)?;
            }
            Ok(dict.into_any())
        }
    }
}
