//! Plots of a study. They keep a bounded choice of its cases, whatever its size.

use super::{Control, Study, StudyOptions, Table};
use crate::Error;
use crate::plot::{Axis, Chart, Line, Stroke};
use crate::report::readable;
use std::collections::HashMap;

const LINE_LIMIT: u64 = 12;
const POINT_LIMIT: u64 = 1000;
const SHAPE_LIMIT: u64 = 200;
const SHAPE_POINTS: usize = 161;

/// At most `limit` of `0..count`, evenly spread, with both ends.
fn spread(count: u64, limit: u64) -> impl Iterator<Item = u64> {
    (0..count.min(limit)).map(move |i| if count <= limit { i } else { i * (count - 1) / (limit - 1) })
}

/// One result against one swept name, with a line for each choice of the others.
pub struct Picture {
    /// The swept name along the horizontal axis, and the result's column.
    along: usize,
    column: usize,
    logarithmic: bool,
    scattered: bool,
    lines: Vec<Vec<u64>>,
    seen: HashMap<u64, Option<f64>>,
    measured: Vec<(f64, f64)>,
}

impl Picture {
    pub(super) fn see(&mut self, row: &[f64]) {
        self.seen.entry(row[0] as u64).and_modify(|value| *value = Some(row[self.column]));
    }
}

impl Study {
    /// Plans a plot of `result`, or else of the first that was asked for. `measured` has points to draw with it.
    #[doc(hidden)]
    pub fn picture(&self, result: Option<&str>, measured: Option<&Table>) -> Result<Picture, Error> {
        let (plan, results) = (&self.plan, self.columns.status + 1..self.columns.list.len());
        let name = result.or((self.options.columns.is_empty() && self.traced.is_none()).then_some("w_end"));
        let column = results.into_iter().find(|column| name.is_none_or(|name| name == self.columns.list[*column].name));
        let column = column.ok_or_else(|| {
            Error::input(format!("the plot needs the result `{}` among the columns", name.unwrap_or("w_end")))
        })?;
        let followed = plan
            .factors
            .iter()
            .position(|factor| plan.followed.as_ref().is_some_and(|followed| factor.names.contains(&followed.0)));
        let position =
            followed.or(plan.factors.iter().rposition(|factor| factor.count > 1)).or(plan.factors.len().checked_sub(1));
        let position = position.ok_or_else(|| Error::input("nothing is swept, so there is nothing to plot against"))?;
        let (factor, stride) =
            (&plan.factors[position], plan.factors[position + 1..].iter().map(|factor| factor.count).product::<u64>());
        let case = |line: u64, point: u64| (line / stride * factor.count + point) * stride + line % stride;
        let in_shard = |case: &u64| self.series.contains(&plan.series_of(*case).0);
        let line = |line| spread(factor.count, POINT_LIMIT).map(|point| case(line, point)).filter(in_shard).collect();
        let lines: Vec<Vec<u64>> = spread(plan.total / factor.count, LINE_LIMIT).map(line).collect();
        let (along, seen) = (factor.names.start, lines.iter().flatten().map(|case| (*case, None)).collect());
        let mut points = Vec::new();
        if let Some(table) = measured {
            let names = [&plan.swept[along].name, &self.columns.list[column].name];
            let [Some(x), Some(y)] = names.map(|name| table.columns.iter().position(|column| column.name == *name))
            else {
                return Err(Error::input(format!(
                    "{}: the plot needs the columns `{}` and `{}`",
                    table.name, names[0], names[1]
                )));
            };
            points = table.values.chunks(table.columns.len()).map(|row| (row[x], row[y])).collect();
        }
        Ok(Picture {
            along,
            column,
            logarithmic: factor.is_logarithmic(),
            scattered: factor.is_scattered(),
            lines,
            seen,
            measured: points,
        })
    }

    /// The swept values of a case, but for the names in `except`.
    fn caption(&self, case: u64, except: impl Fn(usize) -> bool) -> String {
        let varied = self
            .plan
            .factors
            .iter()
            .filter(|factor| factor.count > 1)
            .flat_map(|factor| factor.names.clone())
            .filter(|name| !except(*name));
        let values = self.plan.values(case);
        let part = |name: usize| {
            let axis = self.case.plot_axis(&self.plan.swept[name].name);
            let rounded = format!("{:.3e}", values[name] * axis.factor).parse().unwrap_or(f64::NAN);
            format!(
                "{} = {}{}",
                self.plan.swept[name].name,
                readable(rounded),
                if axis.factor == 1.0 { "" } else { "°" }
            )
        };
        varied.map(part).collect::<Vec<_>>().join(", ")
    }

    /// Draws a picture. Cases that it has not seen, because an earlier run wrote them, are solved again.
    #[doc(hidden)]
    pub fn draw(&self, mut picture: Picture) -> String {
        for case in picture.lines.concat() {
            if picture.seen[&case].is_none() {
                let series = self.plan.series_of(case).0;
                self.solve_group(series..series + 1, None, &Control::default())
                    .values
                    .chunks(self.columns.list.len())
                    .for_each(|row| picture.see(row));
            }
        }
        let on_axis = |name: usize| {
            self.plan.factors.iter().any(|factor| factor.names.contains(&name) && factor.names.contains(&picture.along))
        };
        let line = |(colour, cases): (usize, &Vec<u64>)| {
            let points = cases
                .iter()
                .map(|case| (self.plan.values(*case)[picture.along], picture.seen[case].unwrap_or(f64::NAN)))
                .collect();
            Some(Line {
                label: self.caption(*cases.first()?, on_axis),
                points,
                stroke: if picture.scattered { Stroke::Dots } else { Stroke::Solid },
                colour,
            })
        };
        let mut lines: Vec<Line> = picture.lines.iter().enumerate().filter_map(line).collect();
        if !picture.measured.is_empty() {
            lines.iter_mut().filter(|line| line.label.is_empty()).for_each(|line| line.label = "computed".into());
            lines.push(Line {
                label: "measured".into(),
                points: picture.measured,
                stroke: Stroke::Rings,
                colour: lines.len(),
            });
        }
        let (name, trace) = (&self.columns.list[picture.column].name, self.case.sections.trace.as_ref());
        let critical = trace.filter(|_| name.starts_with("first_")).map(|trace| self.case.plot_axis(&trace.parameter));
        let y = critical.map_or(Axis::plain(name), |axis| Axis { label: format!("{name}: {}", axis.label), ..axis });
        let x = Axis { logarithmic: picture.logarithmic, ..self.case.plot_axis(&self.plan.swept[picture.along].name) };
        Chart { title: self.case.title(), axes: [x, y], equal_scales: false, lines }.svg()
    }

    /// A plot of all the deformed shapes, from a run of its own.
    #[doc(hidden)]
    pub fn draw_shapes(&self) -> Result<String, Error> {
        if self.rows() > SHAPE_LIMIT {
            return Err(Error::input(format!(
                "a plot of shapes holds {SHAPE_LIMIT} cases at most; fix a swept value with --set"
            )));
        }
        let options = StudyOptions {
            columns: vec!["stable".into()],
            shape: SHAPE_POINTS,
            sensitivities: Vec::new(),
            ..self.options.clone()
        };
        let (columns, stable) =
            (Self::new(&self.case, options)?.collect(&Control::default())?.0, self.columns.status + 1);
        let (problem, mut longest) = (&self.built.problem, 0_f64);
        let mut line = |row: usize| {
            let (case, mut inputs) = (columns[0][row] as u64, problem.after(&self.built.inputs, usize::MAX));
            self.plan.fill(case, &mut inputs[self.built.first_swept..]);
            let length = problem.program.evaluate(&inputs, 0.0)(problem.length());
            longest = longest.max(length);
            let point = |i: usize| {
                (
                    length * i as f64 / (SHAPE_POINTS - 1) as f64 + columns[stable + 1 + i][row],
                    columns[stable + 1 + SHAPE_POINTS + i][row],
                )
            };
            let stroke = if columns[stable][row] == 0.0 { Stroke::Dashed } else { Stroke::Solid };
            Line {
                label: self.caption(case, |_| false),
                points: (0..SHAPE_POINTS).map(point).collect(),
                stroke,
                colour: row,
            }
        };
        let lines = (0..self.rows() as usize).map(&mut line).collect();
        Ok(Chart::of_shapes(self.case.title(), longest, lines).svg())
    }
}
