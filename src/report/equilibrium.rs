//! `solve` and `equilibria`.

use super::{Columns, Report, columns_of, numbers, object, readable, results};
use crate::plot::{Axis, Chart, Line, Stroke};
use crate::study::SENSITIVE;
use crate::{Case, Error, Tangent};
use gradbeam_solver::{self as solver, Method, Shape, Solution, Summary};
use serde_json::{Map, Value, json};
use std::fmt::Write;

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
        points: {
            let n = (4 * summary.elements + 1).clamp(201, 2001);
            (0..n)
                .map(|i| shape.length() * i as f64 / (n - 1) as f64)
                .map(|x| (x + shape.at(x)[0], shape.at(x)[1]))
                .collect()
        },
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

    /// One equilibrium's JSON, and its fields as a table.
    fn describe(&self, summary: &Summary, solution: &mut Solution) -> (Map<String, Value>, Columns) {
        let reaction = |reaction: solver::Reaction| json!({ "x": reaction.x, "fx": reaction.parts[0], "fz": reaction.parts[1], "couple": reaction.parts[2] });
        let reactions: Value = solution.reactions().into_iter().map(reaction).collect();
        let rows: Vec<Vec<f64>> =
            solution.samples((128 / summary.elements).clamp(1, 16)).iter().map(field_values).collect();
        let column = |(index, name): (usize, String)| (name, rows.iter().map(|row| json!(row[index] + 0.0)).collect());
        let table: Vec<_> = self.field_names().into_iter().enumerate().map(column).collect();
        let mut json = results(summary);
        json.shift_insert(0, "status".into(), "converged".into());
        json.extend([("reactions".into(), reactions), ("fields".into(), object(&table))]);
        (json, table)
    }

    /// The state reached by raising the loads from zero, with the exact derivatives of its results by `sensitivities`.
    pub fn solve(&self, tangent: Tangent, sensitivities: &[String]) -> Result<Report, Error> {
        let built = self.build_single(false, sensitivities)?;
        let found = match solver::solve(&built.problem, &built.inputs, Method::Pivoted(tangent)) {
            Ok(solution) => solution,
            Err(failure) => {
                return Ok(Report::of_failure(
                    &built,
                    failure,
                    results(&Summary::default()).into_iter().map(|(name, _)| (name, Value::Null)).collect(),
                ));
            }
        };
        let summary = found.summary;
        let mut solution =
            Solution::new(&built.problem, &found, Method::Pivoted(tangent)).expect("solve keeps the state");
        let (mut json, table) = self.describe(&summary, &mut solution);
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
        let chart =
            Chart::of_shapes(self.title(), found.shape.length(), vec![curve(&found.shape, &summary, String::new())]);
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
        let solutions = match solver::equilibria(&built.problem, &built.inputs, Method::fastest(tangent)) {
            Ok(solutions) => solutions,
            Err(failure) => {
                return Ok(Report::of_failure(&built, failure, Map::from_iter([("equilibria".into(), json!([]))])));
            }
        };
        let list: Vec<Value> = solutions
            .iter()
            .filter_map(|found| {
                Some(
                    self.describe(&found.summary, &mut Solution::new(&built.problem, found, Method::fastest(tangent))?)
                        .0
                        .into(),
                )
            })
            .collect();
        let (mut text, mut lines) = (format!("{} found; there may be others\n", solutions.len()), Vec::new());
        for (index, solver::Equilibrium { summary, shape, .. }) in solutions.iter().enumerate() {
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
        let worst = solutions
            .iter()
            .filter_map(|solution| solution.summary.exceeded)
            .max_by(|a, b| a.ratio.total_cmp(&b.ratio));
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
}

/// The values of the fields at one point. The section force is also given along and across the deformed axis.
pub(crate) fn field_values(sample: &solver::Sample) -> Vec<f64> {
    let ([fx, fz, moment], (sin, cos)) = (sample.section, sample.motion[2].sin_cos());
    [&[sample.x][..], &sample.motion, &sample.outputs, &[fx, fz, fx * cos + fz * sin, fz * cos - fx * sin, moment]]
        .concat()
}
