//! The plot of a study's result. It keeps a bounded choice of the cases, whatever their number.

use super::choice::{Choice, PictureKind, PictureRequest, caption, is_scattered};
use super::measured::Measured;
use crate::error::Error;
use crate::failure::{Failure, TOUCHED};
use crate::plot::{Chart, Line, Map, Panel, Scale, Stroke, svg};
use crate::study::control::Control;
use crate::study::factor::{Distribution, Factor, Values};
use crate::study::group::each_row;
use crate::study::setup::Setup;
use crate::study::waves::Wave;
use foldhash::HashMap;
use std::collections::BTreeSet;

const USUAL_RESULT: &str = "w_end";
/// A map of an axis that is followed there and back has a panel for each way, but none for a third.
const WAYS: [&str; 2] = ["there", "back"];

/// What is known of a case that is drawn. The flags stand for its neighbours that are not drawn too.
#[derive(Default, Clone, Copy)]
struct Seen {
    value: Option<f64>,
    snapped: bool,
    touched: bool,
    failed: bool,
}

/// One result over one or two swept names, in a panel for each of some values of the others.
pub struct Picture {
    choice: Choice,
    /// The result's place among the columns.
    column: usize,
    seen: HashMap<u64, Seen>,
    measured: Measured,
}

impl Picture {
    pub(in crate::study) fn new(setup: &Setup, request: &PictureRequest) -> Result<Self, Error> {
        let column = result_column(setup, request.result)?;
        let choice = Choice::new(setup, request)?;
        let rows = choice.rows();
        let starts = choice.panels.iter().flat_map(|panel| rows.iter().map(move |row| panel + row));
        let cases = starts.flat_map(|start| choice.along.indices.iter().map(move |index| (start, index)));
        let cases = cases.map(|(start, index)| start + index * choice.along.stride);
        let in_shard = cases.filter(|case| setup.series.contains(&setup.plan.series_of(*case)));
        let seen = in_shard.map(|case| (case, Seen::default())).collect();
        let x = first_name(setup, choice.along.factor);
        let y = &setup.columns.list[column].name;
        let measured =
            request.measured.map(|table| Measured::new(setup, table, [x, y])).transpose()?.unwrap_or_default();
        Ok(Self { choice, column, seen, measured })
    }

    /// Doubts about the measured points.
    pub fn warnings(&self) -> &[String] {
        &self.measured.warnings
    }

    pub(in crate::study) fn see(&mut self, setup: &Setup, wave: &Wave) {
        wave.each_row(|row| self.see_row(setup, row));
        for case in wave.snapped() {
            self.flag(setup, case, |seen| seen.snapped = true);
        }
    }

    fn see_row(&mut self, setup: &Setup, row: &[f64]) {
        let case = row[0] as u64;
        if let Some(seen) = self.seen.get_mut(&case) {
            seen.value = Some(row[self.column]);
        }
        match setup.columns.statuses.failure(row[setup.columns.status]) {
            Some(Failure::Touched) => self.flag(setup, case, |seen| seen.touched = true),
            Some(_) => self.flag(setup, case, |seen| seen.failed = true),
            None => {}
        }
    }

    /// Flags a case, or else the nearest that is drawn on its line or its map.
    fn flag(&mut self, setup: &Setup, mut case: u64, set: impl Fn(&mut Seen)) {
        let Choice { kind, along, across, .. } = &self.choice;
        if !self.seen.contains_key(&case) && !is_scattered(&setup.plan.factors[along.factor]) {
            let across = across.iter().filter(|_| *kind == PictureKind::Map);
            case = across.chain([along]).fold(case, |case, drawn| drawn.nearest(setup, case));
        }
        self.seen.entry(case).and_modify(set);
    }

    /// Cases that it has not seen, because an earlier run wrote them, are solved again.
    fn complete(&mut self, setup: &Setup) {
        let unseen = self.seen.iter().filter(|(_, seen)| seen.value.is_none());
        let series: BTreeSet<u64> = unseen.map(|(case, _)| setup.plan.series_of(*case)).collect();
        for run in series.into_iter().collect::<Vec<_>>().chunk_by(|before, after| before + 1 == *after) {
            each_row(setup, &(run[0]..run[0] + run.len() as u64), &Control::default(), |_, row, snapped| {
                self.see_row(setup, row);
                if snapped {
                    self.flag(setup, row[0] as u64, |seen| seen.snapped = true);
                }
            });
        }
    }

    pub(in crate::study) fn draw(mut self, setup: &Setup) -> String {
        self.complete(setup);
        let Choice { kind, along, across, panels } = &self.choice;
        let scale = |factor: usize| {
            let name = first_name(setup, factor);
            Scale::new(name, setup.units.of_name(name)).logarithmic_if(is_logarithmic(&setup.plan.factors[factor]))
        };
        let name = &setup.columns.list[self.column].name;
        let label = match &setup.case.sections.trace {
            Some(trace) if name.starts_with("first_") => format!("{name}: {}", trace.parameter),
            _ => name.clone(),
        };
        let result = Scale::new(&label, setup.unit_of_column(name));
        let title = setup.case.title();
        svg(&match across {
            Some(across) if *kind == PictureKind::Map => {
                let panels = panels.iter().flat_map(|first| self.maps(setup, *first, across.factor)).collect();
                Chart { colours: Some(result), ..Chart::new(&title, scale(along.factor), scale(across.factor), panels) }
            }
            _ => {
                let panels = panels.iter().map(|first| self.lines(setup, *first)).collect();
                Chart::new(&title, scale(along.factor), result, panels)
            }
        })
    }

    fn at(&self, case: u64) -> Seen {
        self.seen.get(&case).copied().unwrap_or_default()
    }

    fn value(&self, case: u64) -> f64 {
        self.at(case).value.unwrap_or(f64::NAN)
    }

    fn panel_caption(&self, setup: &Setup, first: u64) -> String {
        let Choice { along, across, .. } = &self.choice;
        caption(setup, first, |factor| across.iter().chain([along]).all(|drawn| drawn.factor != factor))
    }

    /// The marks of the snaps and the failures among some cases, which stand at `place`.
    fn marks(&self, cases: &[u64], place: impl Fn(u64) -> (f64, f64)) -> impl Iterator<Item = Line> {
        let of_kind = |label: &str, stroke: Stroke, is_marked: fn(Seen) -> bool| {
            let points = cases.iter().filter(|case| is_marked(self.at(**case))).map(|case| place(*case)).collect();
            Line { label: label.into(), ..Line::new(points, stroke) }
        };
        let snapped = of_kind("snapped", Stroke::Specks, |seen| seen.snapped);
        [
            snapped,
            of_kind(TOUCHED, Stroke::Pluses, |seen| seen.touched),
            of_kind("failed", Stroke::Crosses, |seen| seen.failed),
        ]
        .into_iter()
        .filter(|line| !line.points.is_empty())
    }

    fn lines(&self, setup: &Setup, first: u64) -> Panel {
        let Choice { along, across, .. } = &self.choice;
        let x = |case: u64| first_value(setup, along.factor, case);
        let is_followed = setup.plan.followed_factor() == Some(along.factor);
        let stroke = |cases: &[u64]| match is_followed {
            // Where the order of the rows matters, it shows.
            true if monotonic_runs(cases, |case| x(*case)).len() > 1
                || cases.iter().any(|case| self.at(*case).snapped) =>
            {
                Stroke::Directed
            }
            false if is_scattered(&setup.plan.factors[along.factor]) => Stroke::Dots,
            _ => Stroke::Solid,
        };
        let mut lines = Vec::new();
        let mut all = Vec::new();
        for (colour, start) in self.choice.rows().into_iter().map(|row| first + row).enumerate() {
            let cases = along.indices.iter().map(|index| start + index * along.stride);
            let cases: Vec<u64> = cases.filter(|case| self.seen.contains_key(case)).collect();
            let label = match across {
                Some(across) => caption(setup, start, |factor| factor == across.factor),
                None if self.measured.points.is_empty() => String::new(),
                None => "computed".into(),
            };
            let points = cases.iter().map(|case| (x(*case), self.value(*case))).collect();
            lines.extend((!cases.is_empty()).then_some(Line { label, points, stroke: stroke(&cases), colour }));
            all.extend(cases);
        }
        if !self.measured.points.is_empty() {
            let points = self.measured.points.clone();
            lines.push(Line { label: self.measured.label.clone(), points, stroke: Stroke::Rings, colour: lines.len() });
        }
        // A row with no value is marked at the foot of the chart.
        let lowest =
            self.seen.values().filter_map(|seen| seen.value).filter(|value| value.is_finite()).reduce(f64::min);
        let y = |case: u64| Some(self.value(case)).filter(|value| value.is_finite()).or(lowest).unwrap_or(0.0);
        lines.extend(self.marks(&all, |case| (x(case), y(case))));
        Panel { caption: self.panel_caption(setup, first), lines, ..Panel::default() }
    }

    /// One for each way that the horizontal axis goes.
    fn maps(&self, setup: &Setup, first: u64, across: usize) -> Vec<Panel> {
        let along = &self.choice.along;
        let rows = self.choice.rows();
        let place = |case: u64| (first_value(setup, along.factor, case), first_value(setup, across, case));
        let steps: Vec<u64> = along.indices.iter().map(|index| index * along.stride).collect();
        let ways = monotonic_runs(&steps, |step| place(*step).0);
        let panel = |(steps, way): (&&[u64], &str)| {
            let cases: Vec<u64> =
                rows.iter().flat_map(|row| steps.iter().map(move |step| first + row + step)).collect();
            let map = Map {
                x: steps.iter().map(|step| place(*step).0).collect(),
                y: rows.iter().map(|row| place(*row).1).collect(),
                values: cases.iter().map(|case| self.value(*case)).collect(),
                snapped: cases.iter().map(|case| self.at(*case).snapped).collect(),
            };
            let parts = [self.panel_caption(setup, first), if ways.len() > 1 { way.into() } else { String::new() }];
            let caption = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
            Panel { caption, map: Some(map), lines: self.marks(&cases, place).collect(), ..Panel::default() }
        };
        ways.iter().zip(WAYS).map(panel).collect()
    }
}

/// The stretches over which a value only rises or only falls. Each starts where the one before ends.
fn monotonic_runs<T>(items: &[T], value: impl Fn(&T) -> f64) -> Vec<&[T]> {
    let change = |index: usize| value(&items[index]) - value(&items[index - 1]);
    let mut runs = Vec::new();
    let mut start = 0;
    let mut heading = 0.0;
    for index in (1..items.len()).filter(|index| change(*index) != 0.0) {
        if heading * change(index) < 0.0 {
            runs.push(&items[start..index]);
            start = index - 1;
        }
        heading = change(index).signum();
    }
    runs.push(&items[start..]);
    runs
}

fn first_name(setup: &Setup, factor: usize) -> &str {
    &setup.plan.swept[setup.plan.factors[factor].names.start].name
}

fn first_value(setup: &Setup, factor: usize, case: u64) -> f64 {
    let stride = setup.plan.stride(factor);
    let factor = &setup.plan.factors[factor];
    factor.value(case / stride % factor.count, 0)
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

/// A logarithmic axis shows sizes alone, so negative values keep a linear one.
fn is_logarithmic(factor: &Factor) -> bool {
    match &factor.values {
        Values::Even(interval) => interval.logarithmic && interval.from > 0.0,
        Values::Sampled(all, _) => matches!(all[0], Distribution::Even(own) if own.logarithmic && own.from > 0.0),
        Values::Listed(_) => false,
    }
}
