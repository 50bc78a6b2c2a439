//! What the axis cannot pass.

use super::program::Value;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// Its unit normal n, and n·r for a point r on it.
    Line([Value; 3]),
    /// X and Z of its centre, and its radius.
    Disc([Value; 3]),
    /// X and Z of its centre, and the distance that the axis keeps from it. Then the cosine and the sine of its angle, half its
    /// length and half its width.
    Box([Value; 7]),
}

impl Obstacle {
    pub const MOST_VALUES: usize = 7;

    pub fn values(&self) -> &[Value] {
        match self {
            Self::Line(values) | Self::Disc(values) => values,
            Self::Box(values) => values,
        }
    }

    /// An obstacle of the same kind, with other values.
    pub fn map(self, change: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Line(values) => Self::Line(values.map(change)),
            Self::Disc(values) => Self::Disc(values.map(change)),
            Self::Box(values) => Self::Box(values.map(change)),
        }
    }

    /// Whether it is bounded, so that the axis has no side of it.
    pub fn is_body(&self) -> bool {
        !matches!(self, Self::Line(_))
    }

    /// How far its surface may have come outward between two sets of values, if it is a body.
    pub fn travel(&self, before: impl Fn(Value) -> f64, now: impl Fn(Value) -> f64) -> f64 {
        let distance = |a: Value, b: Value| (now(a) - before(a)).hypot(now(b) - before(b));
        let growth = |size: Value| (now(size) - before(size)).max(0.0);
        match *self {
            Self::Line(_) => 0.0,
            Self::Disc([x, z, radius]) => distance(x, z) + growth(radius),
            Self::Box([x, z, offset, cos, sin, length, width]) => {
                let swing = distance(cos, sin) * now(length).hypot(now(width));
                distance(x, z) + growth(offset) + growth(length).hypot(growth(width)) + swing
            }
        }
    }
}
