//! The commands on one case, and what they give: JSON, a text for people, a table and a plot.

use crate::case::{Built, diagnose};
use crate::plot::{Axis, Chart, Line, Stroke};
use crate::study::{SENSITIVE, csv_number};
use crate::{Case, Error, Tangent};
use gradbeam_solver::{self as solver, End, EventKind, Failure, Method, Shape, Solution, Summary};
use serde_json::{Map, Value, json};
use std::fmt::Write;

/// The outcome of a command.
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub(crate) json: Value,
    pub(crate) text: String,
    /// Columns by name.
    pub(crate) table: Vec<(String, Vec<Value>)>,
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

fn columns_of(rows: &[Map<String, Value>]) -> Vec<(String, Vec<Value>)> {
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

fn stability(summary: &Summary) -> String {
    match summary.unstable_modes {
        None => "stability unknown (the loads are not conservative)".into(),
        Some(0) => "stable".into(),
        Some(count) => format!("unstable in {count} mode{}", if count == 1 { "" } else { "s" }),
    }
}

fn curve(shape: &Shape, summary: &Summary, label: String) -> Line {
    Line {
        label,
        points: shape.curve((4 * summary.elements + 1).clamp(201, 2001)),
        stroke: Stroke::of(summary),
        colour: 0,
    }
}

impl Case {
    /// The names of the fields along the beam, in the order of [`field_values`].
    pub(crate) fn field_names(&self) -> Vec<String> {
        let (motion, section) =
            (["x", "u", "w", "theta"], ["force_x", "force_z", "axial_force", "shear_force", "moment"]);
        let own = |(name, _): &(String, _)| {
            if motion.contains(&&**name) || section.contains(&&**name) { format!("model_{name}") } else { name.clone() }
        };
        motion
            .map(String::from)
            .into_iter()
            .chain(self.sections.model.source().outputs.iter().map(own))
            .chain(section.map(String::from))
            .collect()
    }

    pub(crate) fn range_warning(&self, (limit, excess): (usize, f64)) -> String {
        let limit = &self.sections.model.source().limits[limit];
        format!(
            "{} reaches {:.3}, but the model makes sense only below {}",
            limit.name.replace('_', " "),
            excess * limit.bound,
            limit.bound
        )
    }

    /// One equilibrium's JSON, and its fields as a table.
    fn describe(&self, solution: &mut Solution) -> (Map<String, Value>, Vec<(String, Vec<Value>)>) {
        let reaction = |reaction: solver::Reaction| json!({ "x": reaction.x, "fx": reaction.parts[0], "fz": reaction.parts[1], "couple": reaction.parts[2] });
        let reactions: Value = solution.reactions().into_iter().map(reaction).collect();
        let rows: Vec<Vec<f64>> =
            solution.samples((128 / solution.summary.elements).clamp(1, 16)).iter().map(field_values).collect();
        let column = |(index, name): (usize, String)| (name, rows.iter().map(|row| json!(row[index] + 0.0)).collect());
        let table: Vec<_> = self.field_names().into_iter().enumerate().map(column).collect();
        let mut json = results(&solution.summary);
        json.shift_insert(0, "status".into(), "converged".into());
        json.extend([("reactions".into(), reactions), ("fields".into(), object(&table))]);
        (json, table)
    }

    /// The state reached by raising the loads from zero, with the exact derivatives of its results by `sensitivities`.
    pub fn solve(&self, tangent: Tangent, sensitivities: &[String]) -> Result<Report, Error> {
        let built = self.build_single(false, sensitivities)?;
        let mut solution = match solver::solve(&built.problem, &built.inputs, Method { tangent, blocks_only: false }) {
            Ok(solution) => solution,
            Err(failure) => {
                return Ok(Report::of_failure(
                    &built,
                    failure,
                    results(&Summary::default()).into_iter().map(|(name, _)| (name, Value::Null)).collect(),
                ));
            }
        };
        let ((mut json, table), summary) = (self.describe(&mut solution), solution.summary);
        let mut text = format!(
            "converged in {} iterations on {} elements, {}\n",
            summary.iterations,
            summary.elements,
            stability(&summary)
        );
        text += if summary.snapped { "it snapped at a fold on the way\n" } else { "" };
        for (name, value) in SENSITIVE.iter().chain(&["error"]).filter_map(|name| Some((name, json[*name].as_f64()?))) {
            writeln!(text, "  {name:<12} {}", readable(value)).ok();
        }
        for reaction in json["reactions"].as_array().into_iter().flatten() {
            let [x, fx, fz, couple] =
                ["x", "fx", "fz", "couple"].map(|key| readable(reaction[key].as_f64().unwrap_or(f64::NAN)));
            writeln!(text, "  reaction at x = {x}: fx = {fx}, fz = {fz}, couple = {couple}").ok();
        }
        for (name, slopes) in sensitivities.iter().zip(solution.sensitivities(&built.problem.probed)) {
            json.entry("sensitivities").or_insert(json!({}))[name] =
                SENSITIVE.iter().zip(slopes).map(|(result, slope)| (*result, slope)).collect();
            writeln!(
                text,
                "  by {name}: {}",
                SENSITIVE
                    .iter()
                    .zip(slopes)
                    .map(|(result, slope)| format!("{result} {}", readable(slope)))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
            .ok();
        }
        let chart = Chart::of_shapes(
            self.title(),
            solution.shape.length(),
            vec![curve(&solution.shape, &summary, String::new())],
        );
        let along = |(name, values): &(String, Vec<Value>)| {
            let line = Line {
                label: String::new(),
                points: numbers(&table[0].1).into_iter().zip(numbers(values)).collect(),
                stroke: Stroke::of(&summary),
                colour: 0,
            };
            (
                name.clone(),
                Chart {
                    title: self.title(),
                    axes: ["x", name].map(Axis::plain),
                    equal_scales: false,
                    lines: vec![line],
                },
            )
        };
        let charts = [("shape".into(), chart)].into_iter().chain(table[1..].iter().map(along)).collect();
        let warnings = built
            .warnings
            .iter()
            .cloned()
            .chain(summary.exceeded.map(|exceeded| self.range_warning(exceeded)))
            .collect();
        Ok(Report { json: json.into(), text, table, charts, warnings, failed: false })
    }

    /// The distinct equilibria at the case's loads. The search cannot prove that it found them all.
    pub fn equilibria(&self, tangent: Tangent) -> Result<Report, Error> {
        let built = self.build_single(false, &[])?;
        let mut solutions =
            match solver::equilibria(&built.problem, &built.inputs, Method { tangent, blocks_only: false }) {
                Ok(solutions) => solutions,
                Err(failure) => {
                    return Ok(Report::of_failure(&built, failure, Map::from_iter([("equilibria".into(), json!([]))])));
                }
            };
        let list: Vec<Value> = solutions.iter_mut().map(|solution| self.describe(solution).0.into()).collect();
        let (mut text, mut lines) = (format!("{} found; there may be others\n", solutions.len()), Vec::new());
        for (index, Solution { summary, shape, .. }) in solutions.iter().enumerate() {
            let [u, w, theta, energy] =
                [summary.u_end, summary.w_end, summary.theta_end, summary.energy.unwrap_or(f64::NAN)].map(readable);
            writeln!(
                text,
                "  {}: {}, u_end = {u}, w_end = {w}, theta_end = {theta}, energy = {energy}",
                index + 1,
                stability(summary)
            )
            .ok();
            lines.push(Line {
                colour: index,
                ..curve(shape, summary, format!("{}: {}", index + 1, stability(summary)))
            });
        }
        let worst =
            solutions.iter().filter_map(|solution| solution.summary.exceeded).max_by(|a, b| a.1.total_cmp(&b.1));
        let warnings = self.path_warnings(&built, worst, solutions[0].summary.error);
        let table = columns_of(&solutions.iter().map(|solution| results(&solution.summary)).collect::<Vec<_>>());
        let charts = vec![("shape".into(), Chart::of_shapes(self.title(), solutions[0].shape.length(), lines))];
        Ok(Report {
            json: json!({ "status": "converged", "equilibria": list }),
            text,
            table,
            charts,
            warnings,
            failed: false,
        })
    }

    fn path_warnings(&self, built: &Built, exceeded: Option<(usize, f64)>, error: Option<f64>) -> Vec<String> {
        let missed = error
            .filter(|error| matches!(built.problem.mesh, solver::Mesh::Tolerance(tolerance) if *error > tolerance));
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

    /// The path in the parameter of `[trace]`, with its folds and branch points.
    pub fn trace(&self, tangent: Tangent) -> Result<Report, Error> {
        let section =
            self.sections.trace.as_ref().ok_or_else(|| {
                self.sections.home.error("the case has no [trace]; add one with `parameter` and `to`")
            })?;
        let built = self.build_single(true, &[])?;
        let (inputs, request) = built
            .trace(self, &built.inputs, Vec::new())
            .ok_or_else(|| section.origin.error("this cannot be traced"))?;
        if !request.to.is_finite() || request.to == inputs[request.input] {
            return Err(section.to.origin.error(format!(
                "`{}` starts at {}; give another, finite value to go to",
                section.parameter, inputs[request.input]
            )));
        }
        let mut end = inputs.clone();
        end[request.input] = request.to;
        if let Err(failure @ Failure::Invalid(solver::Invalid::Guard(_))) = built.problem.validate(&end) {
            return Err(diagnose::invalid(self, &built, &end, failure, " (at the end of [trace])"));
        }
        match solver::trace(&built.problem, &inputs, &request, Method { tangent, blocks_only: false }) {
            Ok(path) => Ok(self.report_path(&built, &path, &section.parameter)),
            Err(failure) => Ok(Report::of_failure(&built, failure, Map::from_iter([("events".into(), json!([]))]))),
        }
    }

    fn report_path(&self, built: &Built, path: &solver::Path, parameter: &str) -> Report {
        let kind = |kind: EventKind| if kind == EventKind::Fold { "fold" } else { "branch" };
        let placed = |branch: usize, value: (&str, f64), summary: &Summary| {
            let own = results(summary)
                .into_iter()
                .filter(|(name, _)| !["iterations", "snapped", "elements", "error"].contains(&&**name));
            [("branch".into(), json!(branch)), (value.0.into(), json!(value.1))]
                .into_iter()
                .chain(own)
                .collect::<Map<_, _>>()
        };
        let row = |station: &solver::Station| {
            let mut row = placed(station.branch, (parameter, station.value), &station.summary);
            row.insert("event".into(), json!(station.event.map(kind)));
            row
        };
        let (rows, mut text) = (path.stations.iter().map(row).collect::<Vec<_>>(), String::new());
        let mut events = Vec::new();
        for event in &path.events {
            let mut json = placed(event.branch, ("value", event.value), &event.summary);
            json.retain(|name, _| !["stable", "unstable_modes"].contains(&&**name));
            json.shift_insert(0, "kind".into(), kind(event.kind).into());
            json.insert("modes".into(), event.modes.iter().map(mode).collect());
            events.push(json);
            let several =
                if event.modes.len() > 1 { format!(", with {} modes", event.modes.len()) } else { String::new() };
            writeln!(
                text,
                "{} at {parameter} = {}{several}",
                if event.kind == EventKind::Fold { "fold" } else { "branch point" },
                readable(event.value)
            )
            .ok();
        }
        let reason = |end: End| match end {
            End::Reached | End::Stopped => "reached".into(),
            End::Closed => "closed: the path came back to itself".into(),
            End::Joined => "joined: the branch met one that was followed before".into(),
            End::RanAway => "ran away: the path leads away from the target".into(),
            End::Failed(failure) => diagnose::status(built, failure),
        };
        let ends: Vec<String> = path.ends.iter().map(|end| reason(end.0)).collect();
        for (branch, end) in ends.iter().enumerate() {
            let last = path
                .stations
                .iter()
                .rfind(|station| station.branch == branch)
                .map_or(f64::NAN, |station| station.value);
            writeln!(text, "branch {branch} ends at {parameter} = {}, {end}", readable(last)).ok();
        }
        let failed = matches!(
            path.ends[0].0,
            End::Failed(Failure::Diverged | Failure::RoundOff | Failure::NotFinite | Failure::Coarse)
        );
        let (table, worst) = (
            columns_of(&rows),
            path.stations.iter().filter_map(|station| station.summary.exceeded).max_by(|a, b| a.1.total_cmp(&b.1)),
        );
        let status = if path.ends[0].0 == End::Reached { "converged" } else { &ends[0] };
        let json = json!({ "status": status, "parameter": parameter, "events": events, "ends": ends, "error": path.error, "path": object(&table) });
        let chart = |(name, values): &(String, Vec<Value>)| {
            (
                name.clone(),
                Chart::of_path(self.title(), self.plot_axis(parameter), name, &path.stations, &numbers(values)),
            )
        };
        let mut charts: Vec<_> = table.iter().filter(|column| SENSITIVE.contains(&&*column.0)).map(chart).collect();
        charts.sort_by_key(|chart| chart.0 != "w_max");
        Report { json, text, table, charts, warnings: self.path_warnings(built, worst, path.error), failed }
    }
}

/// The values of the fields at one point. The section force is also given along and across the deformed axis.
pub(crate) fn field_values(sample: &solver::Sample) -> Vec<f64> {
    let ([fx, fz, moment], (sin, cos)) = (sample.section, sample.motion[2].sin_cos());
    [&[sample.x][..], &sample.motion, &sample.outputs, &[fx, fz, fx * cos + fz * sin, fz * cos - fx * sin, moment]]
        .concat()
}

/// A mode's displacements at 65 points, the greatest being one.
fn mode(shape: &Shape) -> Value {
    let x: Vec<f64> = (0..=64).map(|i| shape.length() * f64::from(i) / 64.0).collect();
    let points: Vec<[f64; 3]> = x.iter().map(|x| shape.at(*x)).collect();
    let size = points.iter().map(|point| point[0].hypot(point[1])).fold(0.0, f64::max);
    let [u, w] = [0, 1].map(|field| points.iter().map(|point| point[field] / size).collect::<Vec<_>>());
    json!({ "x": x, "u": u, "w": w })
}
