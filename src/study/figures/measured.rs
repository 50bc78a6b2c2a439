//! The measured points that are drawn with a study's result.

use crate::compile::{doubt, mismatch, slip_warning};
use crate::error::Error;
use crate::input::{HEADINGS_ADVICE, Swept, Table};
use crate::study::setup::Setup;
use gradbeam_language::{Dimension, Unit};

#[derive(Default)]
pub struct Measured {
    pub points: Vec<(f64, f64)>,
    /// The name of their file.
    pub label: String,
    pub warnings: Vec<String>,
}

impl Measured {
    /// The columns of a table that are named as the two axes, once their units are checked.
    pub fn new(setup: &Setup, table: &Table, names: [&str; 2]) -> Result<Self, Error> {
        let mut table = table.clone();
        let mut warnings = table.warnings().to_vec();
        table.rename(&names.into());
        let [Some(x), Some(y)] = names.map(|name| table.columns.iter().position(|column| column.name == name)) else {
            let [x, y] = names;
            return Err(Error::input(format!(
                "{}: the plot needs the columns `{x}` and `{y}`\n  {HEADINGS_ADVICE}",
                table.name
            )));
        };
        for index in [x, y] {
            let Some(unit) = setup.unit_due(&table.columns[index].name) else { continue };
            table.take_oersted_as_tesla(index, unit);
            let column = &table.columns[index];
            check_unit(column, unit)?;
            let doubt = doubt(&column.name, unit, column.measure, column.largest_bare, setup.compiled.has_units);
            let doubts = doubt.into_iter().chain(column.measure.slip.map(slip_warning));
            warnings.extend(doubts.map(|doubt| column.origin.says(doubt)));
        }
        let all = table.values.chunks(table.columns.len()).map(|row| (row[x], row[y]));
        let points: Vec<_> = all.filter(|(x, y)| !x.is_nan() && !y.is_nan()).collect();
        if let gaps @ 1.. = table.rows() - points.len() {
            warnings.push(format!(
                "{}: {gaps} of its {} points lack a value, and are not drawn",
                table.name,
                table.rows()
            ));
        }
        let stem = table.path.as_deref().and_then(|path| path.file_stem());
        Ok(Self { points, label: stem.map_or("measured".into(), |stem| stem.display().to_string()), warnings })
    }
}

fn check_unit(Swept { name, origin, measure, unit: written, .. }: &Swept, due: Unit) -> Result<(), Error> {
    let mut measure = *measure;
    // A column in degrees has a unit, though not a physical one.
    measure.dimension = measure.dimension.or(written.as_ref().map(|written| written.unit.dimension));
    if let Some(message) = mismatch(name, due, measure) {
        return Err(origin.error(message));
    }
    let is_in_hertz = written.as_ref().is_some_and(|written| written.symbol.ends_with("Hz"));
    if due.dimension == Dimension::FREQUENCY && if due.angle { is_in_hertz } else { measure.angle } {
        return Err(
            origin.error(format!("`{name}` would be off by 2 pi; rad/s go with `omega`, and Hz with `frequency`"))
        );
    }
    Ok(())
}
