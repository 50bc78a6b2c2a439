//! Draws heat maps, their contours and their bar of colours.

use super::axes::{Axis, View, edges};
use super::canvas::{AXIS_FONT, Canvas, Drawn, LABEL_FONT, THIN, shade, text_width};
use super::chart::{Chart, Map, Point, Scale};
use super::contours::contours;
use plotters::style::{BLACK, RGBColor, WHITE};

/// Neighbours of one shade are drawn as one, which keeps the file small.
const SHADES: f64 = 64.0;
/// Contours are dark on shades above this share, and light below.
const LIGHT: f64 = 0.55;
const MOST_CONTOURS: usize = 12;
/// A contour at the least or the greatest value would only outline a plateau.
const INNER: std::ops::Range<f64> = 1e-6..1.0 - 1e-6;
const CONTOUR_FONT: u32 = 13;
/// A contour of fewer pixels has no label.
const SHORTEST_LABELLED: f64 = 70.0;
/// The bar's width, the gap before its ticks' texts, and the room for its label.
const BAR: f64 = 18.0;
const GAP: f64 = 6.0;
const LABEL_ROOM: f64 = 36.0;

/// The colours that all maps of a chart share.
pub struct Colours<'c> {
    scale: &'c Scale,
    axis: Axis,
}

/// The value at a fraction of an index.
fn between(values: &[f64], index: f64) -> f64 {
    let before = (index as usize).min(values.len() - 2);
    values[before] + (values[before + 1] - values[before]) * (index - before as f64)
}

fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1)).sum()
}

impl<'c> Colours<'c> {
    pub fn of(chart: &'c Chart) -> Option<Self> {
        let scale = chart.colours.as_ref()?;
        let places = chart.maps().flat_map(|map| &map.values).map(|value| scale.place(*value));
        Some(Self { scale, axis: Axis::around(places, scale, MOST_CONTOURS).widened(1.0) })
    }

    fn levels(&self) -> Vec<f64> {
        self.axis.ticks()
    }

    fn at(&self, place: f64) -> Option<RGBColor> {
        let step = (self.axis.share(place) * SHADES).floor().clamp(0.0, SHADES - 1.0);
        place.is_finite().then(|| shade((step + 0.5) / SHADES))
    }

    pub fn draw_map(&self, canvas: &Canvas, view: &View, map: &Map) -> Drawn {
        let x: Vec<f64> = map.x.iter().map(|value| view.chart.x.place(*value)).collect();
        let y: Vec<f64> = map.y.iter().map(|value| view.chart.y.place(*value)).collect();
        let [along, up] = [&x, &y].map(|places| edges(places));
        for (row, values) in map.values.chunks(x.len().max(1)).enumerate() {
            let shades: Vec<Option<RGBColor>> = values.iter().map(|value| self.at(self.scale.place(*value))).collect();
            let mut first = 0;
            for run in shades.chunk_by(PartialEq::eq) {
                let corners = [(along[first], up[row]), (along[first + run.len()], up[row + 1])];
                if let Some(colour) = run[0] {
                    canvas.fill(corners.map(|corner| view.pixel_of_place(corner)), colour)?;
                }
                first += run.len();
            }
        }
        let mut labels = Vec::new();
        for level in self.levels().into_iter().filter(|level| INNER.contains(&self.axis.share(*level))) {
            let pixel = |(i, j): Point| view.pixel_of_place((between(&x, i), between(&y, j)));
            let lines = contours(map, level * self.scale.unit.size).into_iter();
            let lines: Vec<Vec<Point>> = lines.map(|line| line.into_iter().map(pixel).collect()).collect();
            lines.iter().try_for_each(|line| canvas.path(line, self.ink(level), THIN))?;
            let longest = lines.into_iter().max_by(|a, b| length(a).total_cmp(&length(b)));
            labels.extend(longest.filter(|line| length(line) > SHORTEST_LABELLED).map(|line| (level, line)));
        }
        self.draw_labels(canvas, view, &labels)
    }

    fn ink(&self, level: f64) -> RGBColor {
        if self.axis.share(level) > LIGHT { BLACK } else { WHITE }
    }

    /// Each as near to the middle of its line as it has room.
    fn draw_labels(&self, canvas: &Canvas, view: &View, lines: &[(f64, Vec<Point>)]) -> Drawn {
        let height = f64::from(CONTOUR_FONT);
        let mut taken: Vec<Point> = Vec::new();
        for (level, line) in lines {
            let text = self.axis.tick_text(*level);
            let width = text_width(&text, CONTOUR_FONT);
            let is_inside = |at: f64, from: f64, size: f64, room: f64| (from + room..from + size - room).contains(&at);
            let has_room = |(x, y): Point| {
                is_inside(x, view.corner.0, view.size.0, width)
                    && is_inside(y, view.corner.1, view.size.1, height)
                    && taken
                        .iter()
                        .all(|other| (x - other.0).abs() > width + height || (y - other.1).abs() > 2.0 * height)
            };
            let free = (0..line.len()).filter(|index| has_room(line[*index]));
            let Some((x, y)) = free.min_by_key(|index| index.abs_diff(line.len() / 2)).map(|index| line[index]) else {
                continue;
            };
            let behind = [(x - width / 2.0, y - height / 2.0), (x + width / 2.0, y + height / 2.0)];
            canvas.fill(behind, self.at(*level).unwrap_or(WHITE))?;
            canvas.text(&text, (x - width / 2.0, y), CONTOUR_FONT, self.ink(*level))?;
            taken.push((x, y));
        }
        Ok(())
    }

    /// With its ticks and its label.
    pub fn bar_width(&self) -> f64 {
        let widths = self.levels().into_iter().map(|level| text_width(&self.axis.tick_text(level), LABEL_FONT));
        BAR + GAP + widths.fold(0.0, f64::max) + LABEL_ROOM
    }

    pub fn draw_bar(&self, canvas: &Canvas, (left, top): Point, height: f64) -> Drawn {
        let y_of = |share: f64| top + height * (1.0 - share);
        for step in (0..SHADES as u32).map(f64::from) {
            let corners = [(left, y_of(step / SHADES)), (left + BAR, y_of((step + 1.0) / SHADES))];
            canvas.fill(corners, shade((step + 0.5) / SHADES))?;
        }
        for level in self.levels() {
            let y = y_of(self.axis.share(level));
            canvas.path(&[(left, y), (left + BAR, y)], self.ink(level), THIN)?;
            canvas.text(&self.axis.tick_text(level), (left + BAR + GAP, y), LABEL_FONT, BLACK)?;
        }
        canvas.upright_text(&self.scale.label(), (left + self.bar_width() - LABEL_ROOM / 2.0, y_of(0.5)), AXIS_FONT)
    }
}
