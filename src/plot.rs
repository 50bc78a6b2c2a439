//! SVG plots.

use crate::Case;
use crate::report::readable;
use gradbeam_language::Dimension;
use gradbeam_solver::{EventKind, Station, Summary};
use plotters::prelude::*;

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
/// The size of the area inside the axes, and the margins left of it, above it and below it, in pixels.
const AREA: [u32; 2] = [640, 480];
const MARGINS: [u32; 3] = [100, 50, 60];
/// plotters rounds to whole units, so a pixel is this many of them.
const FINE: u32 = 10;
const LEGEND_ROWS: usize = 26;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Faint,
    Dots,
    Rings,
}

impl Stroke {
    pub fn of(summary: &Summary) -> Self {
        if summary.unstable_modes.is_some_and(|count| count > 0) { Self::Dashed } else { Self::Solid }
    }
}

#[derive(Debug, Clone)]
pub struct Line {
    /// Empty for no entry in the legend.
    pub label: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<(f64, f64)>,
    pub stroke: Stroke,
    pub colour: usize,
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub label: String,
    /// From SI to what is shown.
    pub factor: f64,
    pub logarithmic: bool,
}

impl Axis {
    pub fn plain(label: &str) -> Self {
        Self { label: label.into(), factor: 1.0, logarithmic: false }
    }

    fn place(&self, value: f64) -> f64 {
        if self.logarithmic { (value * self.factor).abs().log10() } else { value * self.factor }
    }

    fn tick(&self, place: f64, span: f64) -> String {
        match self.logarithmic {
            true => readable(format!("{:.2e}", 10_f64.powf(place)).parse().unwrap_or(f64::NAN)),
            false => readable(if place.abs() < 1e-9 * span { 0.0 } else { place }),
        }
    }
}

impl Case {
    /// An axis for a parameter: in degrees if the model declares it an angle.
    pub(crate) fn plot_axis(&self, name: &str) -> Axis {
        match self.sections.model.source().parameter(name).and_then(|parameter| parameter.unit) {
            Some(unit) if unit.angle => Axis { factor: 1_f64.to_degrees(), ..Axis::plain(&format!("{name} (deg)")) },
            Some(unit) if unit.dimension != Dimension::NONE && self.sections.has_units() => {
                Axis::plain(&format!("{name} ({})", unit.dimension))
            }
            _ => Axis::plain(name),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Chart {
    pub title: String,
    pub axes: [Axis; 2],
    pub equal_scales: bool,
    pub lines: Vec<Line>,
}

impl Chart {
    /// Deformed axes at equal scales, over the straight beam.
    pub fn of_shapes(title: String, length: f64, mut lines: Vec<Line>) -> Self {
        lines.insert(
            0,
            Line { label: String::new(), points: vec![(0.0, 0.0), (length, 0.0)], stroke: Stroke::Faint, colour: 0 },
        );
        Self { title, axes: [Axis::plain("x + u"), Axis::plain("w")], equal_scales: true, lines }
    }

    /// A path with its unstable parts dashed. A piece that ends at an event takes the stability of its other end.
    pub fn of_path(title: String, parameter: Axis, result: &str, stations: &[Station], heights: &[f64]) -> Self {
        let (point, mut lines) = (|i: usize| (stations[i].value, heights[i]), Vec::<Line>::new());
        for i in (1..stations.len()).filter(|i| stations[*i].branch == stations[i - 1].branch) {
            let stroke = Stroke::of(
                &stations[if stations[i].event.is_some() && stations[i - 1].event.is_none() { i - 1 } else { i }]
                    .summary,
            );
            match lines.last_mut().filter(|line| line.stroke == stroke && line.points.last() == Some(&point(i - 1))) {
                Some(line) => line.points.push(point(i)),
                None => {
                    let label = if stroke == Stroke::Dashed {
                        "unstable"
                    } else if stations[i].summary.unstable_modes.is_some() {
                        "stable"
                    } else {
                        ""
                    };
                    let label = if lines.iter().any(|line| line.label == label) { "" } else { label };
                    lines.push(Line { label: label.into(), points: vec![point(i - 1), point(i)], stroke, colour: 0 });
                }
            }
        }
        for (kind, label, stroke) in
            [(EventKind::Fold, "fold", Stroke::Dots), (EventKind::Branch, "branch point", Stroke::Rings)]
        {
            let points: Vec<_> = (0..stations.len()).filter(|i| stations[*i].event == Some(kind)).map(point).collect();
            lines.extend((!points.is_empty()).then(|| Line { label: label.into(), points, stroke, colour: 1 }));
        }
        Self { title, axes: [parameter, Axis::plain(result)], equal_scales: false, lines }
    }

    fn ranges(&self) -> [std::ops::Range<f64>; 2] {
        let bounds = [0, 1].map(|axis| {
            let places = self
                .lines
                .iter()
                .flat_map(|line| &line.points)
                .map(|point| self.axes[axis].place([point.0, point.1][axis]));
            let finite = places.filter(|place| place.abs() < 1e300);
            finite
                .fold(None, |bounds: Option<(f64, f64)>, place| {
                    Some(bounds.map_or((place, place), |(low, high)| (low.min(place), high.max(place))))
                })
                .unwrap_or((0.0, 1.0))
        });
        let mut spans = bounds.map(|(low, high)| 1.1 * (high - low).max(1e-6 * high.abs().max(low.abs())));
        if self.equal_scales {
            let per_pixel = (spans[0] / f64::from(AREA[0])).max(spans[1] / f64::from(AREA[1]));
            spans = AREA.map(|pixels| per_pixel * f64::from(pixels));
        }
        [0, 1].map(|axis| {
            let (middle, half) =
                ((bounds[axis].0 + bounds[axis].1) / 2.0, if spans[axis] > 1e-290 { spans[axis] / 2.0 } else { 1.0 });
            middle - half..middle + half
        })
    }

    /// Few lines get distinct colours, and many a ramp in their order.
    fn style(&self, line: &Line) -> ShapeStyle {
        let count = self.lines.iter().map(|line| line.colour + 1).max().unwrap_or(1);
        match (line.stroke, COLOURS.get(line.colour).filter(|_| count <= COLOURS.len())) {
            (Stroke::Faint, _) => RGBColor(170, 170, 170).stroke_width(FINE),
            (_, Some(colour)) => colour.stroke_width(2 * FINE),
            _ => HSLColor(0.68 * (1.0 - line.colour as f64 / (count - 1) as f64), 0.75, 0.42).stroke_width(2 * FINE),
        }
    }

    pub fn svg(&self) -> String {
        let labelled: Vec<&Line> = self.lines.iter().filter(|line| !line.label.is_empty()).collect();
        let legend = labelled.iter().map(|line| 60 + 7 * line.label.chars().count().min(80) as u32).max().unwrap_or(25);
        let (size, mut svg) = ([MARGINS[0] + AREA[0] + legend, MARGINS[1] + AREA[1] + MARGINS[2]], String::new());
        // Drawing into a string has no way to fail.
        self.draw(
            &SVGBackend::with_string(&mut svg, (size[0] * FINE, size[1] * FINE)).into_drawing_area(),
            &labelled,
            legend,
        )
        .ok();
        let attributes = |scale: u32| format!("width=\"{}\" height=\"{}\"", size[0] * scale, size[1] * scale);
        svg.replacen(&attributes(FINE), &attributes(1), 1)
    }

    fn draw(&self, root: &Area, labelled: &[&Line], legend: u32) -> Result<(), Box<dyn std::error::Error>> {
        let (printable, font) =
            (|text: &str| text.replace(char::is_control, " "), |size: u32| ("sans-serif", size * FINE));
        let (at, [x, y]) = (|x: u32, y: u32| ((x * FINE) as i32, (y * FINE) as i32), self.ranges());
        let ([left, top, bottom], spans) = (MARGINS, [x.end - x.start, y.end - y.start]);
        root.fill(&WHITE)?;
        root.draw(&Text::new(printable(&self.title), at(left, 16), font(22)))?;
        let mut builder = ChartBuilder::on(root);
        builder.margin_top(top * FINE).margin_right(legend * FINE).margin_left(10 * FINE).margin_bottom(5 * FINE);
        let mut chart = builder
            .x_label_area_size((bottom - 5) * FINE)
            .y_label_area_size((left - 10) * FINE)
            .build_cartesian_2d(x, y)?;
        let ticks = [0, 1].map(|axis| move |place: &f64| self.axes[axis].tick(*place, spans[axis]));
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(printable(&self.axes[0].label)).y_desc(printable(&self.axes[1].label));
        mesh.x_label_formatter(&ticks[0]).y_label_formatter(&ticks[1]).x_labels(if self.axes[0].logarithmic {
            7
        } else {
            10
        });
        mesh.max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228).stroke_width(FINE))
            .axis_style(BLACK.stroke_width(FINE));
        mesh.set_all_tick_mark_size(5 * FINE).label_style(font(15)).axis_desc_style(font(18)).draw()?;
        for line in &self.lines {
            let places: Vec<(f64, f64)> =
                line.points.iter().map(|point| (self.axes[0].place(point.0), self.axes[1].place(point.1))).collect();
            for run in places.split(|place| !(place.0.abs() < 1e300 && place.1.abs() < 1e300)) {
                stroke(
                    root,
                    run.iter().map(|place| chart.backend_coord(place)).collect(),
                    line.stroke,
                    self.style(line),
                )?;
            }
        }
        for (line, row) in labelled.iter().step_by(labelled.len().div_ceil(LEGEND_ROWS).max(1)).zip(0..) {
            let (x, y) = (left + AREA[0] + 12, top + 10 + 18 * row);
            let marks = if matches!(line.stroke, Stroke::Dots | Stroke::Rings) {
                vec![at(x + 12, y)]
            } else {
                vec![at(x, y), at(x + 24, y)]
            };
            stroke(root, marks, line.stroke, self.style(line))?;
            root.draw(&Text::new(printable(&line.label), at(x + 30, y - 6), font(15)))?;
        }
        Ok(root.present()?)
    }
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

fn stroke(
    area: &Area,
    points: Vec<(i32, i32)>,
    stroke: Stroke,
    style: ShapeStyle,
) -> Result<(), Box<dyn std::error::Error>> {
    match stroke {
        Stroke::Rings => points.into_iter().try_for_each(|point| area.draw(&Circle::new(point, 5 * FINE, style)))?,
        Stroke::Solid | Stroke::Faint if points.len() > 1 => area.draw(&PathElement::new(points, style))?,
        Stroke::Dashed if points.len() > 1 => {
            area.draw(&plotters::element::DashedPathElement::new(points, 7 * FINE, 5 * FINE, style))?
        }
        _ => points.into_iter().try_for_each(|point| area.draw(&Circle::new(point, 3 * FINE, style.filled())))?,
    }
    Ok(())
}
