//! The key beside a chart: its lines by name, and a compass for each direction in space.

use super::canvas::{Canvas, Drawn, LABEL_FONT, Palette, text_width};
use super::chart::{Chart, Direction, Line, Point, Stroke};
use super::marks::{MARK_WIDTH, arrow, turned};
use plotters::style::BLACK;

/// In pixels: a row's height, the length of a line's sample, the gap after that, and a compass needle.
const ROW: f64 = 18.0;
const SAMPLE: f64 = 24.0;
const GAP: f64 = 6.0;
const NEEDLE: f64 = 36.0;
const COMPASS: f64 = 2.0 * NEEDLE + 2.0 * ROW;
/// Of more labels, an even choice is listed.
const MOST_ROWS: usize = 13;
const LONGEST_LABEL: usize = 80;

pub struct Legend<'c> {
    lines: Vec<&'c Line>,
    compasses: Vec<&'c str>,
}

fn distinct<T>(items: impl Iterator<Item = T>, are_alike: impl Fn(&T, &T) -> bool) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        if !kept.iter().any(|other| are_alike(other, &item)) {
            kept.push(item);
        }
        kept
    })
}

impl<'c> Legend<'c> {
    pub fn of(chart: &'c Chart) -> Self {
        let lines = distinct(chart.lines().filter(|line| !line.label.is_empty()), |a, b| a.label == b.label);
        let (marks, curves): (Vec<&Line>, Vec<&Line>) = lines
            .into_iter()
            .partition(|line| matches!(line.stroke, Stroke::Band | Stroke::Rings | Stroke::Specks | Stroke::Crosses));
        let step = curves.len().div_ceil(MOST_ROWS).max(1);
        let directions = chart.panels.iter().flat_map(|panel| &panel.directions);
        Self {
            lines: curves.into_iter().step_by(step).chain(marks).collect(),
            compasses: distinct(directions.map(|direction| direction.label.as_str()), PartialEq::eq),
        }
    }

    pub fn width(&self) -> f64 {
        let of_text = |text: &str| text_width(text, LABEL_FONT).min(text_width(" ", LABEL_FONT) * LONGEST_LABEL as f64);
        let of_lines = self.lines.iter().map(|line| SAMPLE + GAP + of_text(&line.label));
        of_lines.chain(self.compasses.iter().map(|label| of_text(label).max(2.0 * NEEDLE))).fold(0.0, f64::max)
    }

    fn height_of_lines(&self) -> f64 {
        ROW * self.lines.len() as f64
    }

    pub fn height(&self) -> f64 {
        self.height_of_lines() + COMPASS * self.compasses.len() as f64
    }

    pub fn draw_lines(&self, canvas: &Canvas, (left, top): Point, palette: Palette) -> Drawn {
        for (row, line) in self.lines.iter().enumerate() {
            let y = top + ROW * (row as f64 + 0.5);
            let sample = match line.stroke {
                Stroke::Solid | Stroke::Directed | Stroke::Dashed | Stroke::Faint | Stroke::Band => {
                    vec![(left, y), (left + SAMPLE, y)]
                }
                _ => vec![(left + SAMPLE / 2.0, y)],
            };
            canvas.stroke(&sample, line.stroke, palette.colour(Some(line.colour)))?;
            canvas.text(&line.label, (left + SAMPLE + GAP, y), LABEL_FONT, BLACK)?;
        }
        Ok(())
    }

    pub fn draw_compasses(&self, canvas: &Canvas, corner: Point, directions: &[Direction], palette: Palette) -> Drawn {
        for (index, label) in self.compasses.iter().enumerate() {
            let top = corner.1 + self.height_of_lines() + COMPASS * index as f64;
            canvas.text(label, (corner.0, top + ROW), LABEL_FONT, BLACK)?;
            let centre = (corner.0 + NEEDLE, top + COMPASS - NEEDLE);
            let needles: Vec<&Direction> = directions.iter().filter(|direction| direction.label == *label).collect();
            // A needle that is alone goes through the centre.
            let tail = if needles.len() == 1 { -NEEDLE } else { 0.0 };
            for needle in needles {
                for stroke in turned(arrow(tail, NEEDLE), needle.angle) {
                    let points: Vec<Point> = stroke.iter().map(|(x, y)| (centre.0 + x, centre.1 - y)).collect();
                    canvas.path(&points, palette.colour(needle.colour), MARK_WIDTH)?;
                }
            }
        }
        Ok(())
    }
}
