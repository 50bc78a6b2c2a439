//! `trace`.

use super::{Report, columns_of, numbers, object, readable, results};
use crate::case::{Built, diagnose};
use crate::plot::Chart;
use crate::study::SENSITIVE;
use crate::{Case, Error, Tangent};
use gradbeam_solver::{self as solver, End, EventKind, Failure, Method, Shape, Summary};
use serde_json::{Map, Value, json};
use std::fmt::Write;

impl Case {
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
        if let Err(failure @ Failure::Invalid(solver::Invalid::Guard(_))) = solver::validate(&built.problem, &end) {
            return Err(diagnose::invalid(self, &built, &end, failure, " (at the end of [trace])"));
        }
        match solver::trace(&built.problem, &inputs, &request, Method::Pivoted(tangent)) {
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
        let ends: Vec<String> = path.branches.iter().map(|branch| reason(branch.end)).collect();
        for (branch, end) in ends.iter().enumerate() {
            let last = path
                .stations
                .iter()
                .rfind(|station| station.branch == branch)
                .map_or(f64::NAN, |station| station.value);
            writeln!(text, "branch {branch} ends at {parameter} = {}, {end}", readable(last)).ok();
        }
        let failed = matches!(
            path.branches[0].end,
            End::Failed(Failure::Diverged | Failure::RoundOff | Failure::NotFinite | Failure::Coarse)
        );
        let (table, worst) = (
            columns_of(&rows),
            path.stations
                .iter()
                .filter_map(|station| station.summary.exceeded)
                .max_by(|a, b| a.ratio.total_cmp(&b.ratio)),
        );
        let status = if path.branches[0].end == End::Reached { "converged" } else { &ends[0] };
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

/// A mode's displacements at 65 points, the greatest being one.
fn mode(shape: &Shape) -> Value {
    let x: Vec<f64> = (0..=64).map(|i| shape.length() * f64::from(i) / 64.0).collect();
    let points: Vec<[f64; 3]> = x.iter().map(|x| shape.at(*x)).collect();
    let size = points.iter().map(|point| point[0].hypot(point[1])).fold(0.0, f64::max);
    let [u, w] = [0, 1].map(|field| points.iter().map(|point| point[field] / size).collect::<Vec<_>>());
    json!({ "x": x, "u": u, "w": w })
}
