//! A name whose values a study sets.

use super::measure::Measure;
use super::origin::{Origin, Spelt};
use crate::error::Error;

#[derive(Debug, Clone, Copy)]
pub struct Constant {
    pub value: f64,
    pub measure: Measure,
}

#[derive(Debug, Clone)]
pub struct Swept {
    pub name: String,
    pub origin: Origin,
    /// What its values have in common.
    pub measure: Measure,
    /// The unit of a table's column.
    pub unit: Option<Spelt>,
    pub first: f64,
    /// Of the values with no unit, the one of greatest size. Only those can be mistaken for another unit.
    pub largest_bare: f64,
}

impl Swept {
    /// One whose values are in SI, or do not matter yet.
    pub fn unchecked(name: &str, origin: Origin, first: f64) -> Self {
        Self { name: name.into(), origin, measure: Measure::default(), unit: None, first, largest_bare: 0.0 }
    }

    /// Refuses values that are in units of different kinds.
    pub fn of(name: &str, origin: &Origin, values: &[Constant]) -> Result<Self, Error> {
        let common = values.iter().try_fold(Measure::default(), |common, value| common.common(value.measure));
        let mut measure =
            common.map_err(|cause| origin.error(format!("wrong dimension among the values of `{name}`: {cause}")))?;
        let bare = values.iter().filter(|value| !value.measure.physical && !value.measure.angle);
        let largest_bare = bare.map(|value| value.value).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        if largest_bare != 0.0 && measure.physical {
            let message = format!("some values of `{name}` have a unit, and {largest_bare} has none; give it one");
            return Err(origin.error(message));
        }
        measure.angle &= largest_bare == 0.0;
        Ok(Self {
            name: name.into(),
            origin: origin.clone(),
            measure,
            unit: None,
            first: values.first().map_or(f64::NAN, |first| first.value),
            largest_bare,
        })
    }
}
