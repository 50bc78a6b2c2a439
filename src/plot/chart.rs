//! What a chart holds, in SI.

use crate::input::Shown;

pub type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Faint,
    /// Thick and black, for what the beam cannot pass.
    Heavy,
    Dots,
    Rings,
    /// Small dots that show on any colour of a map.
    Specks,
    Crosses,
    Pluses,
}

impl Stroke {
    /// Dashed for a state that is known to be unstable.
    pub fn for_stability(stable: Option<bool>) -> Self {
        if stable == Some(false) { Self::Dashed } else { Self::Solid }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    /// Empty for no entry in the legend.
    pub label: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<Point>,
    pub stroke: Stroke,
    pub colour: usize,
}

impl Line {
    /// In the first colour, and with no entry in the legend.
    pub fn new(points: Vec<Point>, stroke: Stroke) -> Self {
        Self { label: String::new(), points, stroke, colour: 0 }
    }
}

/// A symbol of a fixed size, such as a support or an arrow.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub anchor: Point,
    /// Lines through points that count in pixels from the anchor, to the right and up.
    pub strokes: Vec<Vec<Point>>,
    /// `None` for black.
    pub colour: Option<usize>,
}

/// A direction in space, such as that of a field.
#[derive(Debug, Clone, PartialEq)]
pub struct Direction {
    pub label: String,
    /// Counter-clockwise from x.
    pub angle: f64,
    /// `None` for black.
    pub colour: Option<usize>,
}

/// A result over a grid.
#[derive(Debug, Clone)]
pub struct Map {
    /// Each rises or falls throughout.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Row after row, with x fastest. NaN where there is none.
    pub values: Vec<f64>,
    /// In the same order. The result may jump between two points that differ in this.
    pub snapped: Vec<bool>,
}

/// One axis of a chart.
#[derive(Debug, Clone)]
pub struct Scale {
    pub label: String,
    /// The unit that is shown, in SI.
    pub size: f64,
    pub logarithmic: bool,
}

impl Scale {
    pub fn new(name: &str, unit: Shown) -> Self {
        let label = if unit.symbol.is_empty() { name.into() } else { format!("{name} ({})", unit.symbol) };
        Self { label, size: unit.size, logarithmic: false }
    }

    /// Where a value lies along the axis.
    pub fn place(&self, value: f64) -> f64 {
        if self.logarithmic { (value / self.size).abs().log10() } else { value / self.size }
    }
}

/// What one pair of axes holds.
#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub caption: String,
    pub map: Option<Map>,
    pub lines: Vec<Line>,
    pub marks: Vec<Mark>,
    pub directions: Vec<Direction>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Arrangement {
    SideBySide,
    /// As the frames of an animation.
    InTurn,
}

/// Panels that share their scales.
#[derive(Debug, Clone)]
pub struct Chart {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    /// The scale of the maps' colours.
    pub colours: Option<Scale>,
    /// For shapes: how many times as long as a unit of x a unit of y is drawn.
    pub magnification: Option<f64>,
    pub panels: Vec<Panel>,
    pub arrangement: Arrangement,
}

impl Chart {
    pub fn new(title: &str, x: Scale, y: Scale, panels: Vec<Panel>) -> Self {
        let arrangement = Arrangement::SideBySide;
        Self { title: title.into(), x, y, colours: None, magnification: None, panels, arrangement }
    }

    pub fn of_lines(title: &str, x: Scale, y: Scale, lines: Vec<Line>) -> Self {
        Self::new(title, x, y, vec![Panel { lines, ..Panel::default() }])
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.panels.iter().flat_map(|panel| &panel.lines)
    }

    pub fn maps(&self) -> impl Iterator<Item = &Map> {
        self.panels.iter().flat_map(|panel| &panel.map)
    }
}
