//! Checks a value against the unit that its name should have.

use crate::input::Measure;
use gradbeam_language::{Dimension, Unit};

/// A bare angle above a full turn was probably meant in degrees.
const FULL_TURN: f64 = 6.3;

/// Why a value cannot be in the unit's dimension, if it cannot.
pub fn mismatch(name: &str, unit: Unit, measure: Measure) -> Option<String> {
    let found = measure.dimension.filter(|found| *found != unit.dimension)?;
    let wanted = match unit.dimension {
        _ if unit.angle => "is an angle".into(),
        Dimension::NONE => "has no unit".into(),
        dimension => format!("is in {dimension}"),
    };
    let found = if found == Dimension::NONE { "a pure number or an angle".into() } else { format!("in {found}") };
    Some(format!("wrong dimension: `{name}` {wanted}, but this is {found}; change the unit"))
}

/// A warning for a bare number where a unit was probably meant.
pub fn doubt(name: &str, unit: Unit, measure: Measure, value: f64, case_has_units: bool) -> Option<String> {
    if unit.angle && !measure.angle && value.abs() > FULL_TURN {
        return Some(format!("`{name}` = {value} is read in radians; for degrees write \"{value} deg\""));
    }
    let lacks_unit = value != 0.0 && unit.dimension != Dimension::NONE && !measure.physical;
    (lacks_unit && case_has_units).then(|| format!("`{name}` has no unit, so it is read as {value} {}", unit.dimension))
}
