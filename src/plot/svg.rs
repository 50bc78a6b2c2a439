//! Lays a chart out on a page, and writes it as SVG. Sizes are in pixels.

use super::axes::{BOTTOM, View};
use super::canvas::{AXIS_FONT, Canvas, Drawn, FINE, Palette, TITLE_FONT, text_width};
use super::chart::{Arrangement, Chart, Panel, Point};
use super::heat::Colours;
use super::legend::Legend;
use super::marks::MARK_WIDTH;
use plotters::style::{BLACK, WHITE};

/// The area inside the axes of a panel that is alone, and of one among others.
const ALONE: Point = (640.0, 480.0);
const AMONG_OTHERS: Point = (380.0, 290.0);
/// The room for the title, for a panel's caption, and between things.
const TITLE: f64 = 46.0;
const CAPTION: f64 = 28.0;
const GAP: f64 = 22.0;
/// An animation takes this many seconds, unless a frame would then stand for longer than the second time.
const DURATION: f64 = 8.0;
const LONGEST_FRAME: f64 = 0.4;

struct Page<'c> {
    chart: &'c Chart,
    views: Vec<View<'c>>,
    colours: Option<Colours<'c>>,
    legend: Legend<'c>,
    palette: Palette,
    /// The top left corners of the bar of colours and of the legend.
    bar_corner: Point,
    legend_corner: Point,
    size: Point,
}

impl<'c> Page<'c> {
    fn new(chart: &'c Chart) -> Self {
        let count = if chart.arrangement == Arrangement::InTurn { 1 } else { chart.panels.len().max(1) };
        let columns = if count == 4 { 2 } else { count.min(3) };
        let caption = if chart.panels.iter().all(|panel| panel.caption.is_empty()) { 0.0 } else { CAPTION };
        let view = View::new(chart, if count == 1 { ALONE } else { AMONG_OTHERS });
        let first = view.moved_to((view.left(), TITLE + caption));
        let cell = (first.corner.0 + first.size.0 + GAP, caption + first.size.1 + BOTTOM);
        let corner = |index: usize| {
            (first.corner.0 + cell.0 * (index % columns) as f64, first.corner.1 + cell.1 * (index / columns) as f64)
        };

        let colours = Colours::of(chart);
        let legend = Legend::of(chart);
        let bar_corner = (cell.0 * columns as f64, first.corner.1);
        let legend_corner = (bar_corner.0 + colours.as_ref().map_or(0.0, Colours::bar_width), bar_corner.1);
        let width = (legend_corner.0 + legend.width()).max(first.corner.0 + text_width(&chart.title, TITLE_FONT)) + GAP;
        let height = (TITLE + cell.1 * count.div_ceil(columns) as f64).max(legend_corner.1 + legend.height() + GAP);
        Self {
            chart,
            views: (0..count).map(|index| first.moved_to(corner(index))).collect(),
            colours,
            legend,
            palette: Palette(chart.lines().map(|line| line.colour).max().unwrap_or(0)),
            bar_corner,
            legend_corner,
            size: (width.ceil(), height.ceil()),
        }
    }

    /// All that is the same in every frame.
    fn draw_background(&self, canvas: &Canvas) -> Drawn {
        canvas.0.fill(&WHITE)?;
        canvas.text(&self.chart.title, (self.views[0].corner.0, TITLE / 2.0), TITLE_FONT, BLACK)?;
        self.views.iter().try_for_each(|view| view.draw(canvas))?;
        if let Some(colours) = &self.colours {
            colours.draw_bar(canvas, self.bar_corner, self.views[0].size.1)?;
        }
        self.legend.draw_lines(canvas, self.legend_corner, self.palette)
    }

    fn draw_panel(&self, canvas: &Canvas, view: &View, panel: &Panel) -> Drawn {
        if !panel.caption.is_empty() {
            canvas.text(&panel.caption, (view.corner.0, view.corner.1 - CAPTION / 2.0), AXIS_FONT, BLACK)?;
        }
        if let Some((colours, map)) = self.colours.as_ref().zip(panel.map.as_ref()) {
            colours.draw_map(canvas, view, map)?;
        }
        for line in &panel.lines {
            let pixels: Vec<Option<Point>> = line.points.iter().map(|point| view.pixel(*point)).collect();
            for run in pixels.split(Option::is_none).filter(|run| !run.is_empty()) {
                let points: Vec<Point> = run.iter().flatten().copied().collect();
                canvas.stroke(&points, line.stroke, self.palette.colour(Some(line.colour)))?;
            }
        }
        for mark in &panel.marks {
            let Some(anchor) = view.pixel(mark.anchor) else { continue };
            for stroke in &mark.strokes {
                let points: Vec<Point> = stroke.iter().map(|(x, y)| (anchor.0 + x, anchor.1 - y)).collect();
                canvas.path(&points, self.palette.colour(mark.colour), MARK_WIDTH)?;
            }
        }
        self.legend.draw_compasses(canvas, self.legend_corner, &panel.directions, self.palette)
    }
}

/// It shows for its share of the time. A viewer that cannot animate shows the first.
fn frame(elements: &str, index: usize, count: usize) -> String {
    let seconds = DURATION.min(LONGEST_FRAME * count as f64);
    let [from, to] = [index, index + 1].map(|index| index as f64 / count as f64);
    let at_rest = if index == 0 { "inline" } else { "none" };
    let timing = format!(r#"keyTimes="0;{from:.5};{to:.5}" dur="{seconds:.2}s" calcMode="discrete""#);
    let animation =
        format!(r#"<animate attributeName="display" values="none;inline;none" {timing} repeatCount="indefinite"/>"#);
    format!("<g display=\"{at_rest}\">\n{animation}\n{elements}</g>\n")
}

pub fn svg(chart: &Chart) -> String {
    let chart = &chart.in_fitting_units();
    let page = Page::new(chart);
    let mut body = Canvas::elements(page.size, |canvas| page.draw_background(canvas));
    for (index, (panel, view)) in chart.panels.iter().zip(page.views.iter().cycle()).enumerate() {
        let elements = Canvas::elements(page.size, |canvas| page.draw_panel(canvas, view, panel));
        body += &match chart.arrangement {
            Arrangement::SideBySide => elements,
            Arrangement::InTurn => frame(&elements, index, chart.panels.len()),
        };
    }
    let (width, height) = page.size;
    let view_box = format!("0 0 {} {}", width * f64::from(FINE), height * f64::from(FINE));
    let size = format!(r#"width="{width}" height="{height}" viewBox="{view_box}""#);
    // Smoothed edges would leave seams between the cells of a map.
    let style = "<style>rect { shape-rendering: crispEdges } polyline { stroke-linejoin: round }</style>";
    format!("<svg {size} xmlns=\"http://www.w3.org/2000/svg\">\n{style}\n{body}</svg>\n")
}
