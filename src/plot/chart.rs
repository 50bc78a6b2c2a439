//! What a chart holds, in SI.

use super::notation::fitting_units;
use crate::input::Shown;

pub type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stroke {
    Solid,
    /// Solid, with arrows in the order of its points.
    Directed,
    Dashed,
    Faint,
    /// Thick and black, for what the beam cannot pass.
    Heavy,
    /// Wide and pale, to mark a stretch of another line.
    Band,
    /// The outlines of a magnet's two halves, which are filled.
    North,
    South,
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
    name: String,
    pub unit: Shown,
    pub logarithmic: bool,
}

impl Scale {
    pub fn new(name: &str, unit: Shown) -> Self {
        Self { name: name.into(), unit, logarithmic: false }
    }

    pub fn logarithmic_if(self, logarithmic: bool) -> Self {
        Self { logarithmic, ..self }
    }

    pub fn label(&self) -> String {
        if self.unit.symbol.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit.symbol) }
    }

    /// Where a value lies along the axis.
    pub fn place(&self, value: f64) -> f64 {
        if self.logarithmic { (value / self.unit.size).abs().log10() } else { value / self.unit.size }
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

    /// This chart in units that fit its values.
    pub fn in_fitting_units(&self) -> Self {
        let points = || self.lines().flat_map(|line| &line.points);
        let along_x = greatest(points().map(|(x, _)| x).chain(self.maps().flat_map(|map| &map.x)));
        let along_y = greatest(points().map(|(_, y)| y).chain(self.maps().flat_map(|map| &map.y)));
        // A shape has its length along either axis, whatever its deflection.
        let [along_x, along_y] = self.magnification.map_or([along_x, along_y], |_| [along_x.max(along_y); 2]);
        let sizes = [along_x, along_y, greatest(self.maps().flat_map(|map| &map.values))];
        let mut chart = self.clone();
        let mut scales: Vec<&mut Scale> = [&mut chart.x, &mut chart.y].into_iter().chain(&mut chart.colours).collect();
        let axes: Vec<_> = scales.iter().map(|scale| scale.unit.clone()).zip(sizes).collect();
        scales.iter_mut().zip(fitting_units(&axes)).for_each(|(scale, unit)| scale.unit = unit);
        chart
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.panels.iter().flat_map(|panel| &panel.lines)
    }

    pub fn maps(&self) -> impl Iterator<Item = &Map> {
        self.panels.iter().flat_map(|panel| &panel.map)
    }
}

fn greatest<'v>(values: impl Iterator<Item = &'v f64>) -> f64 {
    values.filter(|value| value.is_finite()).fold(0.0, |greatest, value| value.abs().max(greatest))
}
