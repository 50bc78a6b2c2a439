//! What a command prints and writes.

use super::json::{self, Object};
use super::text;
use crate::error::Error;
use crate::failure::{Failure, Unsolved};
use crate::input::Shown;
use crate::numbers::exact;
use crate::results::{BranchEnd, Equilibria, Equilibrium, EquilibriumPath};
use serde_json::{Value, json};

/// The typed result that a report's table and plots are drawn from.
#[derive(Debug, Clone, Default)]
enum Subject {
    #[default]
    None,
    Equilibrium(Box<Equilibrium>),
    Equilibria(Equilibria),
    Path(Box<EquilibriumPath>),
}

/// The outcome of a command, as the command line prints and writes it. `Report::from` makes one of a typed result.
#[derive(Debug, Clone, Default)]
pub struct Report {
    json: Value,
    text: String,
    warnings: Vec<String>,
    failed: bool,
    subject: Subject,
}

impl Report {
    /// What `--json` prints.
    pub fn json(&self) -> &Value {
        &self.json
    }

    /// A short summary for people.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The fields along the beam, the path, or the list of equilibria. `None` if there is no result.
    pub fn csv(&self) -> Option<String> {
        match &self.subject {
            Subject::None => None,
            Subject::Equilibrium(state) => csv(&json::fields(state)),
            Subject::Equilibria(found) => csv(&json::summaries(found)),
            Subject::Path(path) => csv(&json::points(path)),
        }
    }

    /// The usual plot, or one of a field along the beam or of a result along the path. `None` if there is no result.
    #[cfg(feature = "plot")]
    pub fn svg(&self, of: Option<&str>) -> Result<Option<String>, Error> {
        use crate::plot;
        let figures = match &self.subject {
            Subject::None => return Ok(None),
            Subject::Equilibrium(state) => plot::of_equilibrium(state),
            Subject::Equilibria(found) => plot::of_equilibria(found, |index| text::numbered(found, index)),
            Subject::Path(path) => plot::of_path(path),
        };
        let Some((_, chart)) = figures.iter().find(|(name, _)| of.is_none_or(|wanted| wanted == name)) else {
            let names: Vec<&str> = figures.iter().map(|(name, _)| name.as_str()).collect();
            return Err(Error::input(format!("the plot can show: {}", names.join(", "))));
        };
        Ok(Some(plot::svg(chart)))
    }

    /// The symbol and the size of the unit that a plot shows a result in.
    #[doc(hidden)]
    pub fn unit_of(&self, name: &str) -> Option<(String, f64)> {
        let Shown { symbol, size } = match &self.subject {
            Subject::None => return None,
            Subject::Equilibrium(state) => state.units.of_result(name),
            Subject::Equilibria(found) => found.states.first()?.units.of_result(name),
            Subject::Path(path) if path.parameter == name => path.units.of_name(name),
            Subject::Path(path) => path.units.of_result(name),
        };
        Some((symbol, size))
    }

    /// The supports, loads and directions of one of its equilibria, as the plot of its shape has them.
    #[cfg(feature = "plot")]
    #[doc(hidden)]
    pub fn sketch(&self, index: usize) -> Option<Value> {
        self.equilibrium(index).map(|state| crate::plot::sketch(state, false))
    }

    /// [`Report::sketch`] with the applied field, and with no magnification.
    #[cfg(feature = "plot")]
    #[doc(hidden)]
    pub fn sketch_in_field(&self, index: usize) -> Option<Value> {
        self.equilibrium(index).map(|state| crate::plot::sketch(state, true))
    }

    /// One of its equilibria.
    #[doc(hidden)]
    pub fn equilibrium(&self, index: usize) -> Option<&Equilibrium> {
        match &self.subject {
            Subject::Equilibrium(state) => Some(state),
            Subject::Equilibria(found) => found.states.get(index),
            Subject::None | Subject::Path(_) => None,
        }
    }

    /// Doubts about the input or the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the case or the check failed. The JSON's `status` has the cause.
    pub fn failed(&self) -> bool {
        self.failed
    }

    /// One with no table and no plot.
    pub(crate) fn plain(json: Value, text: String, warnings: Vec<String>, failed: bool) -> Self {
        Self { json, text, warnings, failed, subject: Subject::None }
    }

    pub(crate) fn of_solve(outcome: Result<Equilibrium, Error>) -> Result<Self, Error> {
        Self::of_outcome(outcome, json::empty_summary)
    }

    pub(crate) fn of_trace(outcome: Result<EquilibriumPath, Error>) -> Result<Self, Error> {
        Self::of_outcome(outcome, || Object::from_iter([("events".into(), json!([]))]))
    }

    pub(crate) fn of_search(outcome: Result<Equilibria, Error>) -> Result<Self, Error> {
        Self::of_outcome(outcome, || Object::from_iter([("equilibria".into(), json!([]))]))
    }

    /// A case with no equilibrium gives a report too, with these `empty` results.
    fn of_outcome(outcome: Result<impl Into<Self>, Error>, empty: fn() -> Object) -> Result<Self, Error> {
        match outcome {
            Ok(result) => Ok(result.into()),
            Err(Error::Unsolved(unsolved)) => {
                let text = format!("{unsolved}\n");
                let Unsolved { failure, message, warnings } = unsolved;
                let mut rest = empty();
                rest.extend(message.map(|message| ("message".into(), message.into())));
                Ok(Self::plain(json::failure(&failure, rest), text, warnings, failure != Failure::Touched))
            }
            Err(error) => Err(error),
        }
    }
}

impl From<Equilibrium> for Report {
    fn from(state: Equilibrium) -> Self {
        let plain = Self::plain(json::equilibrium(&state), text::equilibrium(&state), state.warnings.clone(), false);
        Self { subject: Subject::Equilibrium(state.into()), ..plain }
    }
}

impl From<Equilibria> for Report {
    fn from(found: Equilibria) -> Self {
        let plain = Self::plain(json::equilibria(&found), text::equilibria(&found), found.warnings.clone(), false);
        Self { subject: Subject::Equilibria(found), ..plain }
    }
}

impl From<EquilibriumPath> for Report {
    /// It has failed only if the first branch ended for numerical reasons, or for want of data. Any other end is an answer.
    fn from(path: EquilibriumPath) -> Self {
        use Failure::{Diverged, MeshTooCoarse, ModesNotFound, NotFinite, Outside, RoundOff};
        let failed = matches!(
            path.ends.first(),
            Some(BranchEnd::Failed(Diverged | RoundOff | NotFinite | MeshTooCoarse | ModesNotFound | Outside { .. }))
        );
        let plain = Self::plain(json::path(&path), text::path(&path), path.warnings.clone(), failed);
        Self { subject: Subject::Path(path.into()), ..plain }
    }
}

/// From an object of lists.
fn csv(columns: &Object) -> Option<String> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().map(exact).unwrap_or_default(),
        other => other.to_string(),
    };
    let rows = columns.values().next()?.as_array()?.len();
    let header: Vec<String> = columns.keys().cloned().collect();
    let body = (0..rows).map(|row| columns.values().map(|column| cell(&column[row])).collect());
    Some([header].into_iter().chain(body).map(|cells| cells.join(",") + "\n").collect())
}
