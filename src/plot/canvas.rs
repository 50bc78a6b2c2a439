//! Lines, dots and text on a page, in pixels from its top left corner.

use super::chart::{Point, Stroke};
use super::marks::{head, turned};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; DISTINCT_COLOURS] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
pub const DISTINCT_COLOURS: usize = 7;
/// More lines than that get this share of the maps' colours, whose light end would not show on white.
const RAMP: f64 = 0.88;
const FAINT: RGBColor = RGBColor(170, 170, 170);
const ALARM: RGBColor = RGBColor(220, 20, 40);
const NORTH: RGBColor = RGBColor(240, 150, 150);
const SOUTH: RGBColor = RGBColor(150, 180, 235);
/// Magnets may overlap, so they let some of what is below them through.
const OPACITY: f64 = 0.6;

/// plotters rounds to whole units, so a pixel is this many of them.
pub const FINE: u32 = 10;
pub const TITLE_FONT: u32 = 22;
pub const AXIS_FONT: u32 = 18;
pub const LABEL_FONT: u32 = 15;
/// About the mean width of a character, as a share of its font's size.
const CHARACTER_WIDTH: f64 = 0.56;
/// The widths of lines, the radii of dots, and the dashes and their gaps.
pub const THIN: f64 = 1.0;
const THICK: f64 = 2.0;
const BAND: f64 = 7.0;
const RING: f64 = 5.0;
const DOT: f64 = 3.0;
const SPECK: f64 = 2.5;
const DASH: [f64; 2] = [7.0, 5.0];
/// The distance between the arrows on a line.
const ARROW_SPACING: f64 = 150.0;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
pub type Drawn = Result<(), Box<dyn std::error::Error>>;

/// The colours of a chart's lines, whose last has this number.
#[derive(Clone, Copy)]
pub struct Palette(pub usize);

impl Palette {
    pub fn colour(self, index: Option<usize>) -> RGBColor {
        match index {
            None => BLACK,
            Some(index) if self.0 < DISTINCT_COLOURS => COLOURS[index % DISTINCT_COLOURS],
            Some(index) => shade(RAMP * index as f64 / self.0 as f64),
        }
    }
}

/// The colour of a share between 0 and 1.
pub fn shade(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}

pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn font(size: u32) -> (&'static str, u32) {
    ("sans-serif", size * FINE)
}

pub fn text_width(text: &str, size: u32) -> f64 {
    CHARACTER_WIDTH * f64::from(size) * text.chars().count() as f64
}

fn fine(length: f64) -> i32 {
    (length * f64::from(FINE)).round() as i32
}

fn at((x, y): Point) -> (i32, i32) {
    (fine(x), fine(y))
}

pub struct Canvas<'a>(pub Area<'a>);

impl Canvas<'_> {
    /// The SVG elements that `draw` makes on a page of this size.
    pub fn elements(size: Point, draw: impl FnOnce(&Canvas) -> Drawn) -> String {
        let mut svg = String::new();
        let canvas =
            Canvas(SVGBackend::with_string(&mut svg, (fine(size.0) as u32, fine(size.1) as u32)).into_drawing_area());
        // Drawing into a string has no way to fail.
        draw(&canvas).ok();
        canvas.0.present().ok();
        drop(canvas);
        svg.split_once('\n').map_or("", |(_, inside)| inside.trim_end().trim_end_matches("</svg>")).into()
    }

    /// `left` is the middle of the text's left edge.
    pub fn text(&self, text: &str, left: Point, size: u32, colour: RGBColor) -> Drawn {
        let style = font(size).into_font().color(&colour).pos(Pos::new(HPos::Left, VPos::Center));
        Ok(self.0.draw(&Text::new(printable(text), at(left), style))?)
    }

    /// Draws text that reads upwards, about its centre.
    pub fn upright_text(&self, text: &str, centre: Point, size: u32) -> Drawn {
        let style = font(size).into_font().transform(FontTransform::Rotate270).color(&BLACK);
        Ok(self.0.draw(&Text::new(printable(text), at(centre), style.pos(Pos::new(HPos::Center, VPos::Center))))?)
    }

    pub fn fill(&self, [from, to]: [Point; 2], colour: RGBColor) -> Drawn {
        let corners = [(from.0.min(to.0), from.1.min(to.1)), (from.0.max(to.0), from.1.max(to.1))];
        Ok(self.0.draw(&Rectangle::new(corners.map(at), colour.filled()))?)
    }

    pub fn path(&self, points: &[Point], colour: RGBColor, width: f64) -> Drawn {
        let points: Vec<_> = points.iter().copied().map(at).collect();
        Ok(self.0.draw(&PathElement::new(points, colour.stroke_width(fine(width) as u32)))?)
    }

    /// A line of one point is drawn as a dot.
    pub fn stroke(&self, points: &[Point], stroke: Stroke, colour: RGBColor) -> Drawn {
        let thick = colour.stroke_width(fine(THICK) as u32);
        match stroke {
            Stroke::Solid if points.len() > 1 => self.path(points, colour, THICK),
            Stroke::Directed if points.len() > 1 => {
                self.path(points, colour, THICK)?;
                self.arrows(points, colour)
            }
            Stroke::Band => self.path(points, NORTH, BAND),
            Stroke::North | Stroke::South => {
                let fill = if stroke == Stroke::North { NORTH } else { SOUTH }.mix(OPACITY).filled();
                self.0.draw(&Polygon::new(points.iter().copied().map(at).collect::<Vec<_>>(), fill))?;
                self.path(points, FAINT, THIN)
            }
            Stroke::Heavy => self.path(points, BLACK, 2.0 * THICK),
            Stroke::Faint => self.path(points, FAINT, THIN),
            Stroke::Dashed if points.len() > 1 => {
                let [dash, gap] = DASH.map(fine);
                Ok(self.0.draw(&DashedPathElement::new(
                    points.iter().copied().map(at).collect::<Vec<_>>(),
                    dash,
                    gap,
                    thick,
                ))?)
            }
            Stroke::Rings => self.circles(points, RING, thick),
            Stroke::Specks => {
                self.circles(points, SPECK + THIN / 2.0, BLACK.filled())?;
                self.circles(points, SPECK - THIN / 2.0, WHITE.filled())
            }
            Stroke::Crosses => points.iter().try_for_each(|&(x, y)| {
                self.path(&[(x - DOT, y - DOT), (x + DOT, y + DOT)], ALARM, THICK)?;
                self.path(&[(x - DOT, y + DOT), (x + DOT, y - DOT)], ALARM, THICK)
            }),
            Stroke::Pluses => points.iter().try_for_each(|&(x, y)| {
                self.path(&[(x - DOT, y), (x + DOT, y)], BLACK, THIN)?;
                self.path(&[(x, y - DOT), (x, y + DOT)], BLACK, THIN)
            }),
            Stroke::Solid | Stroke::Directed | Stroke::Dashed | Stroke::Dots => {
                self.circles(points, DOT, colour.filled())
            }
        }
    }

    /// At even distances along a line.
    fn arrows(&self, points: &[Point], colour: RGBColor) -> Drawn {
        let mut to_next = ARROW_SPACING / 2.0;
        for (from, to) in points.iter().zip(&points[1..]) {
            let (right, down) = (to.0 - from.0, to.1 - from.1);
            let length = right.hypot(down);
            while to_next < length {
                let tip = (from.0 + right * to_next / length, from.1 + down * to_next / length);
                let barbs = turned(vec![head(0.0, 1.0)], down.atan2(right)).concat();
                self.path(&Vec::from_iter(barbs.into_iter().map(|(x, y)| (tip.0 + x, tip.1 + y))), colour, THICK)?;
                to_next += ARROW_SPACING;
            }
            to_next -= length;
        }
        Ok(())
    }

    fn circles(&self, centres: &[Point], radius: f64, style: ShapeStyle) -> Drawn {
        Ok(centres.iter().try_for_each(|centre| self.0.draw(&Circle::new(at(*centre), fine(radius), style)))?)
    }
}
