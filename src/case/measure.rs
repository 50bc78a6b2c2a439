//! The dimensions of values, and how operations combine them.

use gradbeam_language::{Dimension, Function, Operator, Unit};

/// What is known about a value's unit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Measure {
    /// `None` if it rests on a bare number, which could be in any consistent unit.
    pub dimension: Option<Dimension>,
    /// A unit other than an angle's went into it.
    pub physical: bool,
    /// `deg`, `rad` or `pi` went into it.
    pub angle: bool,
}

impl Measure {
    pub fn of(unit: Option<Unit>) -> Self {
        let dimension = unit.map_or(Dimension::NONE, |unit| unit.dimension);
        Self {
            dimension: Some(dimension),
            physical: dimension != Dimension::NONE,
            angle: unit.is_some_and(|unit| unit.angle),
        }
    }

    /// The measure of a sum, or what keeps the two from being added. A bare number goes with anything.
    pub fn common(self, other: Self) -> Result<Self, String> {
        match (self.dimension, other.dimension) {
            (Some(a), Some(b)) if a != b => {
                Err(format!("one is in {a} and the other in {b}; give them units of one kind")
                    .replace("is in no", "has no")
                    .replace("other in no", "other has no"))
            }
            (a, b) => Ok(Self {
                dimension: a.or(b),
                physical: self.physical || other.physical,
                angle: self.angle || other.angle,
            }),
        }
    }

    pub fn settled(self) -> Self {
        Self { dimension: self.dimension.filter(|_| self.physical), ..self }
    }
}

pub fn measure_of_call(function: Function, a: Measure) -> Result<Measure, String> {
    match (function, a.dimension) {
        (Function::Abs, _) => Ok(a),
        (Function::Sqrt, dimension) => {
            Ok(Measure { dimension: dimension.map(|dimension| Dimension::NONE.times(dimension, 0.5)), ..a })
        }
        (_, Some(dimension)) if dimension != Dimension::NONE => {
            Err(format!("{} takes a pure number, and this is in {dimension}", function.name()))
        }
        _ => Ok(Measure::of(None)),
    }
}

pub fn measure_of_binary(operator: Operator, a: Measure, b: Measure, exponent: Option<f64>) -> Result<Measure, String> {
    let product = |power| Measure {
        dimension: a.dimension.zip(b.dimension).map(|(a, b)| a.times(b, power)),
        physical: a.physical || b.physical,
        angle: a.angle || b.angle,
    };
    match (operator, a.dimension, exponent) {
        (Operator::Multiply, ..) => Ok(product(1.0)),
        (Operator::Divide, ..) => Ok(product(-1.0)),
        (Operator::Power, ..) if b.dimension.is_some_and(|dimension| dimension != Dimension::NONE) => {
            Err("an exponent has no unit".into())
        }
        (Operator::Power, Some(dimension), Some(power)) => {
            Ok(Measure { dimension: Some(Dimension::NONE.times(dimension, power)), ..a })
        }
        (Operator::Power, dimension, _) => {
            Ok(Measure { dimension: dimension.filter(|dimension| *dimension == Dimension::NONE), ..a })
        }
        (Operator::Atan2, ..) => a.common(b).map(|_| Measure { angle: true, ..Measure::of(None) }),
        _ => a.common(b),
    }
}
