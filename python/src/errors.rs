//! The library's errors as Python's exceptions.

use gradbeam::Error;
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(gradbeam, InputError, PyValueError, "Bad input. The message names the place and the cause.");

/// The attributes of an `InputError`. Each is `None` where it is not known.
pub const PLACE: [&str; 3] = ["file", "line", "column"];

pub fn raise(error: Error) -> PyErr {
    match error {
        // The fourth argument is a code of Windows, which Python turns into an errno and its subclass.
        Error::File { ref cause, .. } if cfg!(windows) => {
            PyOSError::new_err((None::<i32>, error.to_string(), None::<String>, cause.raw_os_error()))
        }
        Error::File { ref cause, .. } => PyOSError::new_err((cause.raw_os_error(), error.to_string())),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => Python::attach(|py| input_error(py, &error).unwrap_or_else(|other| other)),
    }
}

fn input_error(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    let raised = InputError::new_err(error.to_string());
    if let Some(location) = error.location() {
        let [file, line, column] = PLACE;
        raised.value(py).setattr(file, location.file)?;
        raised.value(py).setattr(line, location.line)?;
        raised.value(py).setattr(column, location.column)?;
    }
    Ok(raised)
}
