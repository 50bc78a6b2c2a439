//! The dimensions of values, and how operations combine them.

use gradbeam_language::{Dimension, Function, Operator, Slip, Unit};
use std::f64::consts::PI;

/// The T of a field of 1 A/m in air, as the oersted and the gauss define it.
pub(super) const MU_0: f64 = 4e-7 * PI;

/// What is known about a value's unit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Measure {
    /// `None` if it rests on a bare number, which could be in any consistent unit.
    pub dimension: Option<Dimension>,
    /// A unit other than an angle's went into it.
    pub physical: bool,
    /// `deg`, `rad` or `pi` went into it.
    pub angle: bool,
    pub has_oersted: bool,
    pub slip: Option<Slip>,
}

fn has_unit(dimension: &Dimension) -> bool {
    *dimension != Dimension::NONE
}

impl Measure {
    pub const PURE: Self =
        Self { dimension: Some(Dimension::NONE), physical: false, angle: false, has_oersted: false, slip: None };
    pub const ANGLE: Self = Self { angle: true, ..Self::PURE };

    pub fn of(unit: Option<Unit>) -> Self {
        unit.map_or(Self::PURE, |unit| Self {
            dimension: Some(unit.dimension),
            physical: has_unit(&unit.dimension),
            angle: unit.angle,
            has_oersted: unit.has_oersted,
            slip: unit.slip,
        })
    }

    /// With what went into both.
    fn joined(self, other: Self, dimension: Option<Dimension>) -> Self {
        Self {
            dimension,
            physical: self.physical || other.physical,
            angle: self.angle || other.angle,
            has_oersted: self.has_oersted || other.has_oersted,
            slip: self.slip.or(other.slip),
        }
    }

    /// The factor to tesla and the measure then, if this is in oersted and the unit calls for tesla.
    pub fn in_tesla_for(self, unit: Unit) -> Option<(f64, Self)> {
        let dimension = self.dimension?.times(Dimension::PERMEABILITY, 1.0);
        let converted = Self { dimension: Some(dimension), has_oersted: false, ..self };
        (self.has_oersted && dimension == unit.dimension).then_some((MU_0, converted))
    }

    /// The measure of a sum, or what keeps the two from being added. A bare number goes with anything.
    pub fn common(self, other: Self) -> Result<Self, String> {
        match (self.dimension, other.dimension) {
            (Some(a), Some(b)) if a != b => {
                let one = if has_unit(&a) { format!("is in {a}") } else { "has no unit".into() };
                let other = if has_unit(&b) { format!("in {b}") } else { "has no unit".into() };
                Err(format!("one {one} and the other {other}; give them units of one kind"))
            }
            (a, b) => Ok(self.joined(other, a.or(b))),
        }
    }

    /// The measure of a whole value: one that no unit went into may be in any.
    pub fn settled(self) -> Self {
        Self { dimension: self.dimension.filter(|_| self.physical), ..self }
    }

    fn to_power(self, power: f64) -> Self {
        Self { dimension: self.dimension.map(|dimension| Dimension::NONE.times(dimension, power)), ..self }
    }

    pub fn after_call(self, function: Function) -> Result<Self, String> {
        match (function, self.dimension.filter(has_unit)) {
            (Function::Abs, _) => Ok(self),
            (Function::Sqrt, _) => Ok(self.to_power(0.5)),
            (_, Some(dimension)) => Err(format!("{} takes a pure number, and this is in {dimension}", function.name())),
            (_, None) => Ok(Self::PURE),
        }
    }

    /// `constant` is the value of the second operand, if that is known.
    pub fn after_binary(self, operator: Operator, other: Self, constant: Option<f64>) -> Result<Self, String> {
        let product = |power| self.joined(other, self.dimension.zip(other.dimension).map(|(a, b)| a.times(b, power)));
        match (operator, constant) {
            (Operator::Multiply, _) => Ok(product(1.0)),
            (Operator::Divide, _) => Ok(product(-1.0)),
            (Operator::Power, _) if other.dimension.as_ref().is_some_and(has_unit) => {
                Err("an exponent has no unit".into())
            }
            (Operator::Power, Some(power)) => Ok(self.to_power(power)),
            (Operator::Power, None) => Ok(Self { dimension: self.dimension.filter(|base| !has_unit(base)), ..self }),
            (Operator::Atan2, _) => self.common(other).map(|_| Self::ANGLE),
            _ => self.common(other),
        }
    }
}
