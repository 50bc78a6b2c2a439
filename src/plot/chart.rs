//! What a chart holds, in SI.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Faint,
    Dots,
    Rings,
}

impl Stroke {
    /// Dashed for a state that is known to be unstable.
    pub fn for_stability(stable: Option<bool>) -> Self {
        if stable == Some(false) { Self::Dashed } else { Self::Solid }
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

impl Line {
    /// In the first colour, and with no entry in the legend.
    pub fn new(points: Vec<(f64, f64)>, stroke: Stroke) -> Self {
        Self { label: String::new(), points, stroke, colour: 0 }
    }
}

/// One axis of a chart.
#[derive(Debug, Clone)]
pub struct Scale {
    pub label: String,
    /// From SI to what is shown.
    pub factor: f64,
    pub logarithmic: bool,
}

impl Scale {
    pub fn plain(label: &str) -> Self {
        Self { label: label.into(), factor: 1.0, logarithmic: false }
    }

    /// For a parameter in this unit. Angles are shown in degrees.
    pub fn of_parameter(name: &str, unit: Option<&str>) -> Self {
        match unit {
            Some("rad") => Self { factor: 1_f64.to_degrees(), ..Self::plain(&format!("{name} (deg)")) },
            Some(unit) => Self::plain(&format!("{name} ({unit})")),
            None => Self::plain(name),
        }
    }

    /// Where a value lies along the axis.
    pub fn place(&self, value: f64) -> f64 {
        if self.logarithmic { (value * self.factor).abs().log10() } else { value * self.factor }
    }
}

#[derive(Debug, Clone)]
pub struct Chart {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    pub equal_scales: bool,
    pub lines: Vec<Line>,
}

impl Chart {
    pub fn new(title: &str, x: Scale, y: Scale, lines: Vec<Line>) -> Self {
        Self { title: title.into(), x, y, equal_scales: false, lines }
    }

    /// Deformed axes at equal scales, over the straight beam.
    pub fn of_shapes(title: &str, length: f64, mut lines: Vec<Line>) -> Self {
        lines.insert(0, Line::new(vec![(0.0, 0.0), (length, 0.0)], Stroke::Faint));
        Self { equal_scales: true, ..Self::new(title, Scale::plain("x + u"), Scale::plain("w"), lines) }
    }
}
