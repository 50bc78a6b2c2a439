//! What the commands on one case give: JSON, a text for people, a table and plots.

mod equilibrium;
mod path;

pub(crate) use equilibrium::field_values;

use crate::case::{Built, diagnose};
use crate::plot::Chart;
use crate::study::{SENSITIVE, csv_number};
use crate::{Case, Error};
use gradbeam_solver::{self as solver, Exceeded, Failure, Summary};
use serde_json::{Map, Value, json};

/// Columns by name.
type Columns = Vec<(String, Vec<Value>)>;

/// The outcome of a command.
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub(crate) json: Value,
    pub(crate) text: String,
    pub(crate) table: Columns,
    /// The plots by what they show. The first is the usual one.
    pub(crate) charts: Vec<(String, Chart)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) failed: bool,
}

impl Report {
    pub fn json(&self) -> &Value {
        &self.json
    }

    /// A short summary for people.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The fields along the beam, the path, or the list of equilibria. `None` if there is no result.
    pub fn csv(&self) -> Option<String> {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.as_f64().filter(|_| other.is_f64()).map_or(other.to_string(), csv_number),
        };
        let header = self.table.iter().map(|column| column.0.clone()).collect::<Vec<_>>();
        let rows =
            (0..self.table.first()?.1.len()).map(|row| self.table.iter().map(|column| cell(&column.1[row])).collect());
        Some([header].into_iter().chain(rows).map(|cells| cells.join(",") + "\n").collect())
    }

    /// The usual plot, or one of a field along the beam or of a result along the path. `None` if there is no result.
    pub fn svg(&self, of: Option<&str>) -> Result<Option<String>, Error> {
        let chart = self.charts.iter().find(|chart| of.is_none_or(|name| name == chart.0));
        if chart.is_none() && !self.charts.is_empty() {
            return Err(Error::input(format!(
                "the plot can show: {}",
                self.charts.iter().map(|chart| &*chart.0).collect::<Vec<_>>().join(", ")
            )));
        }
        Ok(chart.map(|chart| chart.1.svg()))
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the case or the check failed. The JSON's `status` has the cause.
    pub fn failed(&self) -> bool {
        self.failed
    }

    fn of_failure(built: &Built, failure: Failure, mut json: Map<String, Value>) -> Self {
        let status = diagnose::status(built, failure);
        json.shift_insert(0, "status".into(), status.clone().into());
        Self {
            json: json.into(),
            text: status + "\n",
            failed: true,
            warnings: built.warnings.clone(),
            ..Self::default()
        }
    }
}

fn results(summary: &Summary) -> Map<String, Value> {
    let Summary {
        u_end,
        w_end,
        theta_start,
        theta_end,
        w_max,
        energy,
        iterations,
        unstable_modes,
        snapped,
        elements,
        error,
        exceeded,
    } = *summary;
    let sensitive =
        SENSITIVE.iter().zip([Some(u_end), Some(w_end), Some(theta_start), Some(theta_end), Some(w_max), energy]);
    let rest = [
        ("iterations", json!(iterations)),
        ("stable", json!(unstable_modes.map(|count| count == 0))),
        ("unstable_modes", json!(unstable_modes)),
        ("snapped", json!(snapped)),
        ("elements", json!(elements)),
        ("error", json!(error)),
        ("in_range", json!(exceeded.is_none())),
    ];
    sensitive
        .map(|(name, value)| (*name, json!(value.map(|value| value + 0.0))))
        .chain(rest)
        .map(|(name, value)| (name.into(), value))
        .collect()
}

fn columns_of(rows: &[Map<String, Value>]) -> Columns {
    let names = rows.first().into_iter().flat_map(Map::keys);
    names.map(|name| (name.clone(), rows.iter().map(|row| row[name].clone()).collect())).collect()
}

fn numbers(values: &[Value]) -> Vec<f64> {
    values.iter().map(|value| value.as_f64().unwrap_or(f64::NAN)).collect()
}

fn object(columns: &[(String, Vec<Value>)]) -> Value {
    columns.iter().cloned().map(|(name, values)| (name, Value::from(values))).collect()
}

/// Seven digits, without an exponent where that is short.
pub(crate) fn readable(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

impl Case {
    pub(crate) fn range_warning(&self, Exceeded { limit, ratio: excess }: Exceeded) -> String {
        let limit = &self.sections.model.source().limits[limit];
        format!(
            "{} reaches {:.3}, but the model makes sense only below {}",
            limit.name.replace('_', " "),
            excess * limit.bound,
            limit.bound
        )
    }

    fn path_warnings(&self, built: &Built, exceeded: Option<Exceeded>, error: Option<f64>) -> Vec<String> {
        let missed = error.filter(
            |error| matches!(built.problem.meshing, solver::Meshing::Tolerance(tolerance) if *error > tolerance),
        );
        let missed = missed.map(|error| {
            format!(
                "the tolerance was not reached: the finest mesh still changes the result by {error:.1e}; set `elements`"
            )
        });
        built
            .warnings
            .iter()
            .cloned()
            .chain(exceeded.map(|exceeded| self.range_warning(exceeded)))
            .chain(missed)
            .collect()
    }
}
