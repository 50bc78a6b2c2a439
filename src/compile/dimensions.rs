//! Checks a value against the unit that its name should have, and looks for degrees that were left out.

use crate::input::Measure;
use gradbeam_language::{Dimension, Expression, Kind, Operator, Slip, Unit};

/// A bare angle above a full turn was probably meant in degrees.
const FULL_TURN: f64 = 6.3;

/// Why a value cannot be in the unit's dimension, if it cannot.
pub fn mismatch(name: &str, unit: Unit, measure: Measure) -> Option<String> {
    let found = measure.dimension.filter(|found| *found != unit.dimension)?;
    let wanted = match unit.dimension {
        _ if unit.is_angle() => "is an angle".into(),
        Dimension::NONE => "has no unit".into(),
        _ => format!("is in {}", unit.symbol_in_si()),
    };
    let is_inverse = found != Dimension::NONE && found.times(unit.dimension, 1.0) == Dimension::NONE;
    let by_permeability = [(1.0, '*'), (-1.0, '/')]
        .into_iter()
        .find(|(power, _)| found.times(Dimension::PERMEABILITY, *power) == unit.dimension);
    let advice = match by_permeability {
        Some((_, operator)) => format!(
            "the two differ by mu_0, so write \"(VALUE) {operator} (1.25663706127e-6 N/A^2)\", \
            where VALUE may be a variable that a sweep or a table sets"
        ),
        None if is_inverse => "a fraction needs brackets, as in (1/2) mm".into(),
        None => "change the unit".into(),
    };
    let found = if found == Dimension::NONE { "a pure number or an angle".into() } else { format!("in {found}") };
    Some(format!("wrong dimension: `{name}` {wanted}, but this is {found}; {advice}"))
}

/// A warning for a bare number where a unit was probably meant.
pub fn doubt(name: &str, unit: Unit, measure: Measure, value: f64, case_has_units: bool) -> Option<String> {
    if unit.is_angle() && !measure.angle && value.abs() > FULL_TURN {
        return Some(format!("`{name}` = {value} is read in radians; for degrees write \"{value} deg\""));
    }
    let lacks_unit = value != 0.0 && unit.dimension != Dimension::NONE && !measure.physical;
    (lacks_unit && case_has_units)
        .then(|| format!("`{name}` has no unit, so it is read as {value} {}", unit.symbol_in_si()))
}

pub fn slip_warning(Slip { written, meant, .. }: Slip) -> String {
    format!("`{written}` is read as it stands, a thousand million times off `{meant}`; did you mean that?")
}

/// What may be wrong with an operation on an angle.
pub enum Doubt {
    Refusal(String),
    Warning(String),
}

/// One side of an operation.
pub struct Operand<'e> {
    pub expression: &'e Expression,
    pub measure: Measure,
    pub constant: Option<f64>,
}

impl Operand<'_> {
    /// Whether it is written out in degrees, as `45 deg` and `90/2 deg` are.
    pub fn is_in_degrees(&self) -> bool {
        let in_degrees = |part: &Expression| matches!(part.kind, Kind::Number(_, Some(unit)) if unit.is_scaled_angle());
        let divides = |part: &Expression| matches!(&part.kind, Kind::Binary(Operator::Divide, _, by) if !by.is_bare());
        let is_angle = self.measure.angle && !self.measure.physical;
        is_angle && self.expression.names().next().is_none() && {
            let parts = self.expression.parts();
            parts.iter().any(|part| in_degrees(part)) && !parts.iter().any(|part| divides(part))
        }
    }

    /// As a bare number that is added to an angle, or compared with one.
    fn doubt_beside(&self, angle: &Self) -> Option<Doubt> {
        let value = self.constant.filter(|value| angle.measure.angle && *value != 0.0 && self.expression.is_bare())?;
        let advice = format!("write `{value} deg` or `{value} rad`");
        let is_large = value.abs() > FULL_TURN;
        if angle.is_in_degrees() && (is_large || value.fract() == 0.0) {
            return Some(Doubt::Refusal(format!("{value} has no unit, and the angle beside it has; {advice}")));
        }
        (is_large || angle.is_in_degrees()).then(|| Doubt::Warning(format!("{value} is read in radians; {advice}")))
    }
}

/// A unit at the end of `whole` is easily taken for that of all of it. `is_angle` if the value that it is part of must be.
pub fn doubt_of_angle(whole: &Expression, operator: Operator, [a, b]: [&Operand; 2], is_angle: bool) -> Option<Doubt> {
    match operator {
        Operator::Add | Operator::Subtract | Operator::Min | Operator::Max => {
            a.doubt_beside(b).or_else(|| b.doubt_beside(a))
        }
        Operator::Divide => {
            let is_in_brackets = b.expression.span.end < whole.span.end;
            let is_doubtful = b.is_in_degrees() && !is_in_brackets && !a.measure.physical && !a.measure.angle;
            let message = "this divides by an angle; write `(a/2) deg` for an angle, or `a/(2 deg)` if that is meant";
            is_doubtful.then(|| if is_angle { Doubt::Refusal(message.into()) } else { Doubt::Warning(message.into()) })
        }
        Operator::Multiply | Operator::Power | Operator::Atan2 => None,
    }
}
