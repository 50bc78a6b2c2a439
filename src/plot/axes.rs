//! The ranges and the ticks of a chart's axes, and their place on the page.

use super::canvas::{AXIS_FONT, Canvas, Drawn, FINE, LABEL_FONT, font, printable, text_width};
use super::chart::{Chart, Point, Scale};
use super::notation::tick_text;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::ops::Range;

/// In pixels: the room left of the texts of a panel's ticks, and that below its axes.
const LEFT_OF_TICKS: f64 = 52.0;
pub const BOTTOM: f64 = 60.0;
/// What is left free inside the axes, on each side: around lines, and around shapes with their marks.
const PADDING: f64 = 20.0;
const PADDING_OF_SHAPES: f64 = 60.0;
/// An axis has a tick in about this many pixels along x, and along y.
const TICK_SPACING: Point = (75.0, 48.0);
const TICK_LENGTH: u32 = 5;
const GRID: RGBColor = RGBColor(228, 228, 228);

/// An axis spans at least this share of the size of its values.
const LEAST_SPAN: f64 = 1e-6;
/// plotters overflows on places beyond the first, and on spans below the second.
const HUGE: f64 = 1e300;
const TINY: f64 = 1e-290;

pub fn is_drawable(place: f64) -> bool {
    place.abs() < HUGE
}

/// A range of places along a scale.
#[derive(Clone)]
pub struct Axis {
    pub range: Range<f64>,
    logarithmic: bool,
    /// About the most ticks that it has room for.
    most_ticks: usize,
}

impl Axis {
    /// The least that holds these places.
    pub fn around(places: impl Iterator<Item = f64>, scale: &Scale, most_ticks: usize) -> Self {
        let bounds = places.filter(|place| is_drawable(*place)).map(|place| (place, place));
        let (low, high) =
            bounds.reduce(|(low, high), (place, _)| (low.min(place), high.max(place))).unwrap_or((0.0, 1.0));
        let axis = Self { range: low..high, logarithmic: scale.logarithmic, most_ticks };
        let least = LEAST_SPAN * high.abs().max(low.abs());
        if axis.span() < least { axis.with_span(least) } else { axis }
    }

    fn span(&self) -> f64 {
        self.range.end - self.range.start
    }

    /// About the same middle. It is never empty.
    pub fn with_span(self, span: f64) -> Self {
        let middle = self.range.start.midpoint(self.range.end);
        let half = if span > TINY { span / 2.0 } else { 1.0 };
        Self { range: middle - half..middle + half, ..self }
    }

    pub fn widened(self, factor: f64) -> Self {
        let span = self.span() * factor;
        self.with_span(span)
    }

    /// 0 at its start, and 1 at its end.
    pub fn share(&self, place: f64) -> f64 {
        (place - self.range.start) / self.span()
    }

    /// The places of round values.
    pub fn ticks(&self) -> Vec<f64> {
        let most = self.most_ticks;
        let even = |range: Range<f64>| RangedCoordf64::from(range).key_points(most);
        if !self.logarithmic {
            return even(self.range.clone());
        }
        let Range { start, end } = self.range;
        if self.span() < 1.0 {
            return even(10_f64.powf(start)..10_f64.powf(end)).into_iter().map(f64::log10).collect();
        }
        let digits: &[f64] = if 3.0 * self.span() <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (start.floor() as i32..=end as i32).step_by((self.span() / most as f64).ceil() as usize);
        let places = decades.flat_map(|decade| digits.iter().map(move |digit| f64::from(decade) + digit.log10()));
        places.filter(|place| self.range.contains(place)).collect()
    }

    pub fn tick_text(&self, place: f64) -> String {
        let value = |place: f64| if self.logarithmic { 10_f64.powf(place) } else { place };
        tick_text(value(place), &Vec::from_iter(self.ticks().into_iter().map(value)), self.logarithmic)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(place, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, place: &f64) -> String {
        self.tick_text(*place)
    }
}

/// The edges of the cells about some places, halfway between them.
pub fn edges(places: &[f64]) -> Vec<f64> {
    let inner: Vec<f64> = places.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    let outer = |place: Option<&f64>, edge: Option<&f64>, side: f64| {
        place.map(|place| edge.map_or(place + side / 2.0, |edge| 2.0 * place - edge))
    };
    let first = outer(places.first(), inner.first(), -1.0);
    let last = outer(places.last(), inner.last(), 1.0);
    first.into_iter().chain(inner).chain(last).collect()
}

/// A panel's axes on the page.
#[derive(Clone)]
pub struct View<'c> {
    pub chart: &'c Chart,
    x: Axis,
    y: Axis,
    /// Of the area inside the axes: its top left corner, and its size.
    pub corner: Point,
    pub size: Point,
}

impl<'c> View<'c> {
    /// With ranges that hold all of a chart's panels.
    pub fn new(chart: &'c Chart, size: Point) -> Self {
        let points = || chart.lines().flat_map(|line| &line.points);
        let places = |values: &[f64], scale: &Scale| values.iter().map(|value| scale.place(*value)).collect::<Vec<_>>();
        let of_maps_x = chart.maps().flat_map(|map| edges(&places(&map.x, &chart.x)));
        let of_maps_y = chart.maps().flat_map(|map| edges(&places(&map.y, &chart.y)));
        let x = Axis::around(
            points().map(|(x, _)| chart.x.place(*x)).chain(of_maps_x),
            &chart.x,
            (size.0 / TICK_SPACING.0) as usize + 1,
        );
        let y = Axis::around(
            points().map(|(_, y)| chart.y.place(*y)).chain(of_maps_y),
            &chart.y,
            (size.1 / TICK_SPACING.1) as usize + 1,
        );
        let (x, y) = match chart.magnification {
            Some(factor) => {
                let inside = |pixels: f64| pixels - 2.0 * PADDING_OF_SHAPES;
                let per_pixel = (x.span() / inside(size.0)).max(factor * y.span() / inside(size.1));
                (x.with_span(per_pixel * size.0), y.with_span(per_pixel * size.1 / factor))
            }
            None => {
                let padding = if chart.colours.is_some() { 0.0 } else { 2.0 * PADDING };
                (x.widened(size.0 / (size.0 - padding)), y.widened(size.1 / (size.1 - padding)))
            }
        };
        Self { chart, x, y, corner: (0.0, 0.0), size }
    }

    /// The room that it needs left of its axes.
    pub fn left(&self) -> f64 {
        let ticks = self.y.ticks().into_iter();
        (LEFT_OF_TICKS + ticks.map(|tick| text_width(&self.y.tick_text(tick), LABEL_FONT)).fold(0.0, f64::max)).ceil()
    }

    pub fn moved_to(&self, corner: Point) -> Self {
        Self { corner, ..self.clone() }
    }

    pub fn pixel_of_place(&self, (x, y): Point) -> Point {
        (self.corner.0 + self.size.0 * self.x.share(x), self.corner.1 + self.size.1 * (1.0 - self.y.share(y)))
    }

    /// `None` for a point that cannot be drawn.
    pub fn pixel(&self, (x, y): Point) -> Option<Point> {
        let place = (self.chart.x.place(x), self.chart.y.place(y));
        (is_drawable(place.0) && is_drawable(place.1)).then(|| self.pixel_of_place(place))
    }

    pub fn draw(&self, canvas: &Canvas) -> Drawn {
        let fine = |pixels: f64| (pixels * f64::from(FINE)) as u32;
        let corner = (fine(self.corner.0 - self.left()), fine(self.corner.1));
        let area = canvas.0.clone().shrink(corner, (fine(self.left() + self.size.0), fine(self.size.1 + BOTTOM)));
        let margin = 2 * TICK_LENGTH * FINE;
        let mut axes = ChartBuilder::on(&area)
            .margin_left(margin)
            .margin_bottom(margin)
            .x_label_area_size(fine(BOTTOM) - margin)
            .y_label_area_size(fine(self.left()) - margin)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let grid = if self.chart.colours.is_some() { WHITE } else { GRID };
        Ok(axes
            .configure_mesh()
            .x_desc(printable(&self.chart.x.label()))
            .y_desc(printable(&self.chart.y.label()))
            .bold_line_style(grid.stroke_width(FINE))
            .axis_style(BLACK.stroke_width(FINE))
            .set_all_tick_mark_size(TICK_LENGTH * FINE)
            .label_style(font(LABEL_FONT))
            .axis_desc_style(font(AXIS_FONT))
            .draw()?)
    }
}
