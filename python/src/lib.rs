//! The native part of the Python package. It only passes values on; `gradbeam/` has the interface.

mod element;
mod errors;
mod report;

use errors::{InputError, PLACE, raise};
use gradbeam::{ColumnKind, Control, Error, StudyOptions, Table, Tally, Tangent};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use report::Report;
use std::cell::{Cell, OnceCell};
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// How often a waiting call serves signals and shows progress.
const POLL: Duration = Duration::from_millis(50);
/// The stack of the solving thread, which the deepest expressions need.
const STACK_BYTES: usize = 16 << 20;
/// A chain of no more names than this fits the caller's own stack, at some 4 KiB each.
const SHALLOW: usize = 100;

fn tangent(name: &str) -> PyResult<Tangent> {
    match name {
        "exact" => Ok(Tangent::Exact),
        "central" => Ok(Tangent::Central),
        "forward" => Ok(Tangent::Forward),
        _ => Err(InputError::new_err("`tangent` is one of: exact, central, forward")),
    }
}

/// Runs `work` on a thread of its own, and waits without the GIL. Signals and `progress` are served meanwhile.
/// After an interruption a study stops, and is waited for; a trace or a search is left to finish unseen.
fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let control = Arc::new(Control::default());
    let shared = control.clone();
    let waiting = std::thread::current();
    let (sender, receiver) = std::sync::mpsc::channel();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        sender.send(work(&shared)).ok();
        waiting.unpark();
    })?;
    loop {
        py.detach(|| std::thread::park_timeout(POLL));
        let ended = worker.is_finished();
        match receiver.try_recv() {
            Ok(outcome) => return outcome.map_err(raise),
            Err(_) if ended => return Err(PyRuntimeError::new_err("the solver stopped without a result")),
            Err(_) => {}
        }
        let served = py
            .check_signals()
            .and_then(|()| progress.map(|progress| progress.call1((control.done.load(Relaxed),))).transpose());
        if let Err(interruption) = served {
            control.cancel.store(true, Relaxed);
            if progress.is_some() {
                py.detach(|| worker.join()).ok();
            }
            return Err(interruption);
        }
    }
}

/// Runs `work` on this thread, for work that asks often whether to give up. A new thread costs as much as most solves.
fn in_place<T: Send>(py: Python<'_>, work: impl FnOnce(&dyn Fn() -> bool) -> Result<T, Error> + Send) -> PyResult<T> {
    let (outcome, interruption) = py.detach(|| {
        let interruption = OnceCell::new();
        let next_poll = Cell::new(Instant::now() + POLL);
        let outcome = work(&|| {
            if Instant::now() > next_poll.get() {
                Python::attach(|py| py.check_signals()).unwrap_or_else(|error| _ = interruption.set(error));
                next_poll.set(Instant::now() + POLL);
            }
            interruption.get().is_some()
        });
        (outcome, interruption.into_inner())
    });
    interruption.map_or_else(|| outcome.map_err(raise), Err)
}

/// Names or paths, each with its text.
type Pairs = Vec<(String, String)>;
/// Names, each with its values.
type Arrays<'py> = Vec<(String, PyReadonlyArray1<'py, f64>)>;

fn slices<'a>(arrays: &'a Arrays<'_>) -> PyResult<Vec<(&'a str, &'a [f64])>> {
    arrays.iter().map(|(name, values)| Ok((name.as_str(), values.as_slice()?))).collect()
}

#[pyclass]
struct Case {
    case: gradbeam::Case,
    /// No fewer than its names.
    entries: usize,
}

#[pymethods]
impl Case {
    #[new]
    fn new(
        name: &str,
        text: &str,
        settings: Pairs,
        model_files: Option<Pairs>,
        data: Vec<(String, Bound<'_, PyBytes>)>,
    ) -> PyResult<Self> {
        let data = Vec::from_iter(data.iter().map(|(path, bytes)| (path.as_str(), bytes.as_bytes())));
        let mut case = gradbeam::Case::parse_with_data(name, text, model_files.as_deref(), &data).map_err(raise)?;
        settings.iter().try_for_each(|(name, value)| case.set(name, value)).map_err(raise)?;
        Ok(Self { case, entries: text.matches('=').count() + settings.len() })
    }

    /// The text of a case file, whatever its encoding.
    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<String> {
        gradbeam::Case::text_of(&path).map_err(raise)
    }

    fn model_files(&self) -> Pairs {
        self.case.model_files().into()
    }

    fn data_files(&self) -> Vec<(&str, &OsStr)> {
        self.case.data_files().into_iter().map(|(path, location)| (path, location.as_os_str())).collect()
    }

    /// From X and Z of each place in turn to Bx and Bz of each.
    fn field_at<'py>(
        &self,
        py: Python<'py>,
        places: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(self.case.field_at(places.as_slice()?.as_chunks().0).map_err(raise)?.into_flattened().into_pyarray(py))
    }

    fn fingerprint(&self) -> String {
        self.case.fingerprint()
    }

    fn follow(&mut self, columns: Arrays<'_>) -> PyResult<()> {
        self.case.follow_together(&slices(&columns)?).map_err(raise)
    }

    /// `start` is a report, and the place of an equilibrium in it.
    fn run(
        &self,
        py: Python<'_>,
        command: String,
        method: &str,
        sensitivities: Vec<String>,
        start: Option<(Py<Report>, usize)>,
    ) -> PyResult<Report> {
        let tangent = tangent(method)?;
        let solve = move |case: &gradbeam::Case, cancel: &dyn Fn() -> bool| {
            let refusal = || Error::Input("`start` must be an equilibrium, and this result has none".into());
            let start = start.as_ref().map(|(report, index)| report.get().equilibrium(*index).ok_or_else(refusal));
            case.solve_from(start.transpose()?, tangent, &sensitivities, cancel)
        };
        if command == "solve" && self.entries <= SHALLOW {
            return in_place(py, |cancel| solve(&self.case, cancel)).map(Report::from);
        }
        let case = self.case.clone();
        let work = move |control: &Control| match command.as_str() {
            "trace" => case.trace(tangent),
            "equilibria" => case.equilibria(tangent),
            "check" => gradbeam::check_case(&case),
            _ => solve(&case, &|| control.cancel.load(Relaxed)),
        };
        interruptible(py, None, move |control| work(control).map(Report::from))
    }
}

/// The attributes of `gradbeam._request.Request`.
#[derive(FromPyObject)]
struct Request<'py> {
    columns: Vec<String>,
    table: Option<PathBuf>,
    carry: Vec<String>,
    headings: Vec<String>,
    follows_table: bool,
    arrays: Arrays<'py>,
    shape: usize,
    sensitivities: Vec<String>,
    shard: Option<(u64, u64)>,
    threads: usize,
    tangent: String,
    earlier_width: Option<usize>,
    gaps_as_text: bool,
}

#[pyclass(frozen)]
struct Study(Arc<gradbeam::Study>);

/// The rows kept from before, the rows that failed, and the warnings.
type Counts = (u64, u64, Vec<String>);

fn counts(tally: Tally) -> Counts {
    (tally.resumed, tally.failed, tally.warnings)
}

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python<'_>, case: &Case, request: Request<'_>) -> PyResult<Self> {
        let arrays = slices(&request.arrays)?;
        let [carried, headings] =
            [&request.carry, &request.headings].map(|names| Vec::from_iter(names.iter().map(String::as_str)));
        let table = match &request.table {
            Some(path) => Some(case.case.open_table(path, &carried, &headings)),
            None => (!arrays.is_empty()).then(|| Table::of_columns(&arrays)),
        };
        let mut options = StudyOptions::default();
        options.table = table.transpose().map_err(raise)?;
        options.follow = request.follows_table;
        options.tangent = tangent(&request.tangent)?;
        options.columns = request.columns;
        options.sensitivities = request.sensitivities;
        options.shape = request.shape;
        options.shard = request.shard;
        options.threads = request.threads;
        options.earlier_width = request.earlier_width;
        options.gaps_as_text = request.gaps_as_text;
        Ok(Self(py.detach(|| gradbeam::Study::new(&case.case, options)).map_err(raise)?.into()))
    }

    fn rows(&self) -> u64 {
        self.0.rows()
    }

    fn record(&self) -> String {
        self.0.record().to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn dimensions(&self) -> Vec<(u64, Vec<&str>)> {
        self.0.dimensions()
    }

    fn followed(&self) -> Vec<&str> {
        self.0.followed()
    }

    /// Each column's name, its kind, and the texts that its values index.
    fn columns(&self) -> Vec<(&str, &str, Vec<String>)> {
        let column = |(name, kind): (_, &ColumnKind)| match kind {
            ColumnKind::Integer => (name, "integer", Vec::new()),
            ColumnKind::Flag => (name, "flag", Vec::new()),
            ColumnKind::Text(texts) => (name, "text", texts.clone()),
            _ => (name, "number", Vec::new()),
        };
        self.0.columns().map(column).collect()
    }

    fn unit_of(&self, column: &str) -> (String, f64) {
        self.0.unit_of(column)
    }

    fn collect<'py>(&self, progress: &Bound<'py, PyAny>) -> PyResult<(Vec<Bound<'py, PyArray1<f64>>>, Counts)> {
        let py = progress.py();
        let study = self.0.clone();
        let (columns, tally) = interruptible(py, Some(progress), move |control| study.collect(control))?;
        Ok((columns.into_iter().map(|column| column.into_pyarray(py)).collect(), counts(tally)))
    }

    fn write(&self, path: PathBuf, resume: bool, progress: &Bound<'_, PyAny>) -> PyResult<Counts> {
        let study = self.0.clone();
        gradbeam::ensure_writable(&[&path], &[]).map_err(raise)?;
        interruptible(progress.py(), Some(progress), move |control| study.write(&path, resume, control)).map(counts)
    }
}

#[pyfunction]
fn check(py: Python<'_>, model: Option<String>) -> PyResult<Report> {
    interruptible(py, None, move |_| gradbeam::check(model.as_deref()).map(Report::from))
}

#[pyfunction]
fn describe(model: &str) -> PyResult<Report> {
    gradbeam::describe(Some(model), false).map(Report::from).map_err(raise)
}

/// For each axis of a figure, from its unit's symbol and size and its greatest value: those of the unit that fits.
#[pyfunction]
fn fitting_units(axes: Vec<((String, f64), f64)>) -> Vec<(String, f64)> {
    gradbeam::fitting_symbols(axes)
}

#[pyfunction]
fn tick_text(value: f64, ticks: Vec<f64>, is_logarithmic: bool) -> String {
    gradbeam::tick_text(value, &ticks, is_logarithmic)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Case, InputError, Report, Study, check, describe, fitting_units, tick_text};

    #[pymodule_export]
    use super::element::{check_against_residual, compare, compare_function, element, export, seeded_states};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const IN_USE: &str = gradbeam::IN_USE;

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        use pyo3::types::PyAnyMethods;
        let py = module.py();
        super::PLACE.into_iter().try_for_each(|name| py.get_type::<InputError>().setattr(name, py.None()))
    }
}
