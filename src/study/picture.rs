//! The plot of a study's result. It keeps a bounded choice of the cases, whatever their number.

use super::control::Control;
use super::factor::{Factor, Values};
use super::group::each_row;
use super::plan::Plan;
use super::setup::Setup;
use crate::error::Error;
use crate::input::Table;
use crate::numbers::{readable, rounded};
use crate::plot::{Chart, Line, Scale, Stroke, svg};
use std::collections::HashMap;
use std::ops::Range;

const LINE_LIMIT: u64 = 12;
const POINT_LIMIT: u64 = 1000;
const USUAL_RESULT: &str = "w_end";
const CAPTION_DIGITS: usize = 4;

/// One result against one swept name, with a line for each choice of the others.
pub struct Picture {
    /// The factor along the horizontal axis. Its first name is shown.
    factor: usize,
    /// The result's place among the columns.
    column: usize,
    /// The cases of each line.
    lines: Vec<Vec<u64>>,
    /// The result of each of those cases, once it has been seen.
    seen: HashMap<u64, Option<f64>>,
    measured: Vec<(f64, f64)>,
}

impl Picture {
    /// Of `result`, or else of the first that was asked for. `measured` has points to draw with it.
    pub(super) fn new(setup: &Setup, result: Option<&str>, measured: Option<&Table>) -> Result<Self, Error> {
        let column = result_column(setup, result)?;
        let factor = horizontal_factor(&setup.plan)?;
        let lines = choose_lines(setup, factor);
        let seen = lines.iter().flatten().map(|case| (*case, None)).collect();
        let x = &setup.plan.swept[setup.plan.factors[factor].names.start].name;
        let y = &setup.columns.list[column].name;
        let measured = measured.map_or(Ok(Vec::new()), |table| measured_points(table, x, y))?;
        Ok(Self { factor, column, lines, seen, measured })
    }

    pub(super) fn see(&mut self, row: &[f64]) {
        self.seen.entry(row[0] as u64).and_modify(|value| *value = Some(row[self.column]));
    }

    /// Cases that it has not seen, because an earlier run wrote them, are solved again.
    pub(super) fn draw(mut self, setup: &Setup) -> String {
        for case in self.lines.concat() {
            if self.seen[&case].is_none() {
                let series = series_of(&setup.plan, case);
                each_row(setup, &(series..series + 1), &Control::default(), |_, row| self.see(row));
            }
        }
        let factor = &setup.plan.factors[self.factor];
        let mut lines = self.computed_lines(setup, factor);
        if !self.measured.is_empty() {
            for line in lines.iter_mut().filter(|line| line.label.is_empty()) {
                line.label = "computed".into();
            }
            lines.push(Line {
                label: "measured".into(),
                points: self.measured,
                stroke: Stroke::Rings,
                colour: lines.len(),
            });
        }
        let x = Scale {
            logarithmic: is_logarithmic(factor),
            ..scale_of(setup, &setup.plan.swept[factor.names.start].name)
        };
        let y = result_scale(setup, &setup.columns.list[self.column].name);
        svg(&Chart::new(&setup.case.title(), x, y, lines))
    }

    fn computed_lines(&self, setup: &Setup, factor: &Factor) -> Vec<Line> {
        let is_scattered = matches!(factor.values, Values::Sampled(..)) || factor.names.len() != 1;
        let stroke = if is_scattered { Stroke::Dots } else { Stroke::Solid };
        let point = |case: &u64| (setup.plan.values(*case)[factor.names.start], self.seen[case].unwrap_or(f64::NAN));
        let line = |(colour, cases): (usize, &Vec<u64>)| {
            let label = caption(setup, *cases.first()?, &factor.names);
            Some(Line { label, points: cases.iter().map(point).collect(), stroke, colour })
        };
        self.lines.iter().enumerate().filter_map(line).collect()
    }
}

fn result_column(setup: &Setup, result: Option<&str>) -> Result<usize, Error> {
    let has_usual_columns = setup.options.columns.is_empty() && setup.traced.is_none();
    let name = result.or(has_usual_columns.then_some(USUAL_RESULT));
    let columns = &setup.columns;
    match columns.results().iter().position(|column| name.is_none_or(|name| name == column.name)) {
        Some(index) => Ok(columns.status + 1 + index),
        None => {
            Err(Error::input(format!("the plot needs the result `{}` among the columns", name.unwrap_or(USUAL_RESULT))))
        }
    }
}

/// The followed one, or else the fastest that varies.
fn horizontal_factor(plan: &Plan) -> Result<usize, Error> {
    let is_followed = |factor: &Factor| plan.followed.as_ref().is_some_and(|axis| factor.names.contains(&axis.name));
    let followed = plan.factors.iter().position(is_followed);
    let fastest = plan.factors.iter().rposition(|factor| factor.count > 1);
    let chosen = followed.or(fastest).or(plan.factors.len().checked_sub(1));
    chosen.ok_or_else(|| Error::input("nothing is swept, so there is nothing to plot against"))
}

fn is_logarithmic(factor: &Factor) -> bool {
    match &factor.values {
        Values::Even(interval) => interval.logarithmic,
        Values::Sampled(intervals, _) => intervals[0].logarithmic,
        Values::Listed(_) => false,
    }
}

/// At most `limit` of `0..count`, evenly spread, with both ends.
fn spread(count: u64, limit: u64) -> impl Iterator<Item = u64> {
    (0..count.min(limit)).map(move |i| if count <= limit { i } else { i * (count - 1) / (limit - 1) })
}

fn series_of(plan: &Plan, case: u64) -> u64 {
    case / plan.block / plan.series_length() * plan.block + case % plan.block
}

fn choose_lines(setup: &Setup, factor: usize) -> Vec<Vec<u64>> {
    let plan = &setup.plan;
    let count = plan.factors[factor].count;
    let stride: u64 = plan.factors[factor + 1..].iter().map(|faster| faster.count).product();
    let case = |line: u64, point: u64| (line / stride * count + point) * stride + line % stride;
    let is_in_shard = |case: &u64| setup.series.contains(&series_of(plan, *case));
    let cases_of = |line| spread(count, POINT_LIMIT).map(|point| case(line, point)).filter(is_in_shard).collect();
    spread(plan.total / count, LINE_LIMIT).map(cases_of).collect()
}

fn measured_points(table: &Table, x: &str, y: &str) -> Result<Vec<(f64, f64)>, Error> {
    let mut table = table.clone();
    table.rename(&[x, y].into());
    let [Some(along), Some(up)] = [x, y].map(|name| table.columns.iter().position(|column| column.name == name)) else {
        return Err(Error::input(format!("{}: the plot needs the columns `{x}` and `{y}`", table.name)));
    };
    Ok(table.values.chunks(table.columns.len()).map(|row| (row[along], row[up])).collect())
}

fn scale_of(setup: &Setup, parameter: &str) -> Scale {
    Scale::of_parameter(parameter, setup.case.sections.unit_text(parameter).as_deref())
}

/// A critical value is in the unit of the traced parameter.
fn result_scale(setup: &Setup, name: &str) -> Scale {
    let Some(trace) = setup.case.sections.trace.as_ref().filter(|_| name.starts_with("first_")) else {
        return Scale::plain(name);
    };
    let scale = scale_of(setup, &trace.parameter);
    Scale { label: format!("{name}: {}", scale.label), ..scale }
}

/// The values of a case's names that vary, but for those in `except`.
pub fn caption(setup: &Setup, case: u64, except: &Range<usize>) -> String {
    let plan = &setup.plan;
    let values = plan.values(case);
    let part = |index: usize| {
        let name = &plan.swept[index].name;
        let factor = scale_of(setup, name).factor;
        let degrees = if factor == 1.0 { "" } else { "°" };
        format!("{name} = {}{degrees}", readable(rounded(values[index] * factor, CAPTION_DIGITS)))
    };
    let varied = plan.factors.iter().filter(|factor| factor.count > 1).flat_map(|factor| factor.names.clone());
    varied.filter(|index| !except.contains(index)).map(part).collect::<Vec<_>>().join(", ")
}
