//! Draws a chart as SVG. Sizes are in pixels.

use super::chart::{Chart, Line, Scale, Stroke};
use crate::numbers::{readable, rounded};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use std::ops::Range;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FAINT: RGBColor = RGBColor(170, 170, 170);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// More lines than colours get a ramp from this one, a blue, to red.
const RAMP_START: HSLColor = HSLColor(0.68, 0.75, 0.42);

/// plotters rounds to whole units, so a pixel is this many of them.
const FINE: u32 = 10;
/// The area inside the axes, and the margins around it.
const WIDTH: u32 = 640;
const HEIGHT: u32 = 480;
const LEFT: u32 = 100;
const TOP: u32 = 50;
const BOTTOM: u32 = 60;
const RIGHT: u32 = 25;
const TITLE_FONT: u32 = 22;
const AXIS_FONT: u32 = 18;
const LABEL_FONT: u32 = 15;

/// The legend: its most rows and their height, the length of a line's sample, and the width of its text.
const LEGEND_ROWS: usize = 26;
const ROW_HEIGHT: u32 = 18;
const SAMPLE: u32 = 24;
const LEGEND_PADDING: u32 = 60;
const CHARACTER_WIDTH: u32 = 7;
const LONGEST_LABEL: usize = 80;

/// An axis spans this many times the range of its values, and at least the second share of their size.
const ROOM: f64 = 1.1;
const LEAST_SPAN: f64 = 1e-6;
/// plotters overflows on places beyond the first, and on spans below the second.
const HUGE: f64 = 1e300;
const TINY: f64 = 1e-290;
/// A tick this near to zero, as a share of its axis, is zero but for round-off.
const ZERO_TICK: f64 = 1e-9;

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

pub fn svg(chart: &Chart) -> String {
    let labelled: Vec<&Line> = chart.lines.iter().filter(|line| !line.label.is_empty()).collect();
    let label_width = |line: &&Line| CHARACTER_WIDTH * line.label.chars().count().min(LONGEST_LABEL) as u32;
    let right = labelled.iter().map(label_width).max().map_or(RIGHT, |width| LEGEND_PADDING + width);
    let width = LEFT + WIDTH + right;
    let height = TOP + HEIGHT + BOTTOM;

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (width * FINE, height * FINE)).into_drawing_area();
    // Drawing into a string has no way to fail.
    draw_axes_and_lines(&root, chart, right).and_then(|()| draw_legend(&root, chart, &labelled)).ok();
    root.present().ok();
    drop(root);
    let size = |scale: u32| format!("width=\"{}\" height=\"{}\"", width * scale, height * scale);
    svg.replacen(&size(FINE), &size(1), 1)
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn font(size: u32) -> (&'static str, u32) {
    ("sans-serif", size * FINE)
}

fn pixel(x: u32, y: u32) -> (i32, i32) {
    ((x * FINE) as i32, (y * FINE) as i32)
}

fn is_drawable(place: f64) -> bool {
    place.abs() < HUGE
}

fn tick(scale: &Scale, place: f64, range: &Range<f64>) -> String {
    if scale.logarithmic {
        return readable(rounded(10_f64.powf(place), 3));
    }
    readable(if place.abs() < ZERO_TICK * (range.end - range.start) { 0.0 } else { place })
}

/// The middle of some places, and a span that holds them with room to spare.
fn extent(places: impl Iterator<Item = f64>) -> (f64, f64) {
    let bounds = places.filter(|place| is_drawable(*place)).map(|place| (place, place));
    let (low, high) = bounds.reduce(|(low, high), (place, _)| (low.min(place), high.max(place))).unwrap_or((0.0, 1.0));
    ((low + high) / 2.0, ROOM * (high - low).max(LEAST_SPAN * high.abs().max(low.abs())))
}

fn ranges(chart: &Chart) -> [Range<f64>; 2] {
    let points = || chart.lines.iter().flat_map(|line| &line.points);
    let (middle_x, mut span_x) = extent(points().map(|(x, _)| chart.x.place(*x)));
    let (middle_y, mut span_y) = extent(points().map(|(_, y)| chart.y.place(*y)));
    if chart.equal_scales {
        let per_pixel = (span_x / f64::from(WIDTH)).max(span_y / f64::from(HEIGHT));
        span_x = per_pixel * f64::from(WIDTH);
        span_y = per_pixel * f64::from(HEIGHT);
    }
    [(middle_x, span_x), (middle_y, span_y)].map(|(middle, span)| {
        let half = if span > TINY { span / 2.0 } else { 1.0 };
        middle - half..middle + half
    })
}

/// Few lines get distinct colours, and many a ramp in their order.
fn style(chart: &Chart, line: &Line) -> ShapeStyle {
    let last = chart.lines.iter().map(|line| line.colour).max().unwrap_or(0);
    if line.stroke == Stroke::Faint {
        return FAINT.stroke_width(FINE);
    }
    if last < COLOURS.len() {
        return COLOURS[line.colour].stroke_width(2 * FINE);
    }
    let HSLColor(hue, saturation, lightness) = RAMP_START;
    HSLColor(hue * (1.0 - line.colour as f64 / last as f64), saturation, lightness).stroke_width(2 * FINE)
}

fn draw_axes_and_lines(root: &Area, chart: &Chart, right: u32) -> Drawn {
    let [x, y] = ranges(chart);
    root.fill(&WHITE)?;
    root.draw(&Text::new(printable(&chart.title), pixel(LEFT, 16), font(TITLE_FONT)))?;
    let mut axes = ChartBuilder::on(root)
        .margin_top(TOP * FINE)
        .margin_right(right * FINE)
        .margin_left(10 * FINE)
        .margin_bottom(5 * FINE)
        .x_label_area_size((BOTTOM - 5) * FINE)
        .y_label_area_size((LEFT - 10) * FINE)
        .build_cartesian_2d(x.clone(), y.clone())?;
    axes.configure_mesh()
        .x_desc(printable(&chart.x.label))
        .y_desc(printable(&chart.y.label))
        .x_label_formatter(&|place| tick(&chart.x, *place, &x))
        .y_label_formatter(&|place| tick(&chart.y, *place, &y))
        .x_labels(if chart.x.logarithmic { 7 } else { 10 })
        .max_light_lines(0)
        .bold_line_style(GRID.stroke_width(FINE))
        .axis_style(BLACK.stroke_width(FINE))
        .set_all_tick_mark_size(5 * FINE)
        .label_style(font(LABEL_FONT))
        .axis_desc_style(font(AXIS_FONT))
        .draw()?;
    for line in &chart.lines {
        let places: Vec<(f64, f64)> = line.points.iter().map(|(x, y)| (chart.x.place(*x), chart.y.place(*y))).collect();
        for run in places.split(|(x, y)| !(is_drawable(*x) && is_drawable(*y))) {
            let points = run.iter().map(|place| axes.backend_coord(place)).collect();
            draw_stroke(root, points, line.stroke, style(chart, line))?;
        }
    }
    Ok(())
}

/// Of too many labels, an even choice.
fn draw_legend(root: &Area, chart: &Chart, labelled: &[&Line]) -> Drawn {
    let x = LEFT + WIDTH + SAMPLE / 2;
    for (row, line) in (0..).zip(labelled.iter().step_by(labelled.len().div_ceil(LEGEND_ROWS).max(1))) {
        let y = TOP + 10 + ROW_HEIGHT * row;
        let sample = match line.stroke {
            Stroke::Dots | Stroke::Rings => vec![pixel(x + SAMPLE / 2, y)],
            _ => vec![pixel(x, y), pixel(x + SAMPLE, y)],
        };
        draw_stroke(root, sample, line.stroke, style(chart, line))?;
        root.draw(&Text::new(printable(&line.label), pixel(x + SAMPLE + 6, y - 6), font(LABEL_FONT)))?;
    }
    Ok(())
}

/// A line of one point is drawn as a dot.
fn draw_stroke(area: &Area, points: Vec<(i32, i32)>, stroke: Stroke, style: ShapeStyle) -> Drawn {
    match stroke {
        Stroke::Solid | Stroke::Faint if points.len() > 1 => area.draw(&PathElement::new(points, style))?,
        Stroke::Dashed if points.len() > 1 => area.draw(&DashedPathElement::new(points, 7 * FINE, 5 * FINE, style))?,
        Stroke::Rings => points.into_iter().try_for_each(|point| area.draw(&Circle::new(point, 5 * FINE, style)))?,
        _ => points.into_iter().try_for_each(|point| area.draw(&Circle::new(point, 3 * FINE, style.filled())))?,
    }
    Ok(())
}
