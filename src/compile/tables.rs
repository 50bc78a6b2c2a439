//! Calls of tables in a case's expressions, and the warnings about its data.

use super::names::Names;
use super::quantity::Quantity;
use crate::input::{Curve, Measure};
use gradbeam_language::{Dimension, Expression, Kind, Unit, callable_named};
use gradbeam_solver::{Lookup, Program};

/// The value of a table at an argument, and a doubt about the unit of that.
pub fn look_up(
    program: &mut Program,
    tables: &[Curve],
    name: &str,
    argument: Quantity,
    has_second: bool,
) -> Result<(Quantity, Option<String>), String> {
    let known = Vec::from_iter(tables.iter().map(|table| table.callable.clone()));
    let callable = callable_named(name, 1 + usize::from(has_second), &known)?;
    let Curve { measures: [due, measure], data, .. } =
        tables.iter().find(|table| table.callable == *callable).expect("it is known");
    if let Err(cause) = due.common(argument.measure.settled()) {
        return Err(format!("wrong dimension: of the first column of `{name}` and its argument, {cause}"));
    }
    let [value, margin] = program.look_up(callable, argument.value);
    if let Some(at) =
        program.as_constant(argument.value).filter(|_| program.as_constant(margin) < Some(-Lookup::ROUNDING))
    {
        return Err(data.misreading([at, 0.0]));
    }
    let lacks_unit = *due == Measure::default() && data.lack_of_units.is_none();
    let dimension = argument.measure.dimension.filter(|dimension| lacks_unit && *dimension != Dimension::NONE);
    let doubt =
        dimension.map(|dimension| format!("the first column of `{name}` has no unit, so it is read in {dimension}"));
    Ok((Quantity { value, measure: *measure }, doubt))
}

fn calls(expression: &Expression, table: &Curve) -> bool {
    expression.parts().iter().any(|part| matches!(&part.kind, Kind::Special(name, ..) if *name == table.callable.name))
}

/// A warning for a value that should be in a unit, and is made of a table that has none.
pub fn doubt_of_value(tables: &[Curve], expression: &Expression, unit: Unit) -> Option<String> {
    let is_bare = |table: &&Curve| table.measures[1] == Measure::default() && table.data.lack_of_units.is_none();
    let table = tables.iter().filter(is_bare).find(|table| calls(expression, table))?;
    let has_unit = unit.is_angle() || unit.dimension != Dimension::NONE;
    has_unit.then(|| {
        format!("the values of `{}` have no unit, so this is read in {}", table.callable.name, unit.symbol_in_si())
    })
}

/// What is doubtful in a case's tables and field maps.
pub fn warnings_of_data(names: Names) -> Vec<String> {
    let sections = names.sections;
    let mut warnings: Vec<String> = Vec::new();
    for data in sections.data() {
        let all = data.warnings.iter().chain(data.lack_of_units.iter().filter(|_| names.have_units()));
        warnings.extend(Vec::from_iter(all.filter(|warning| !warnings.contains(warning)).cloned()));
    }
    let is_idle = |table: &&Curve| {
        !table.is_called_by_model && !sections.values().iter().any(|value| calls(&value.expression, table))
    };
    let idle = |table: &Curve| {
        sections.home.says(format!("nothing uses {}; call it, as in `{}(x)`", table.data.title, table.callable.name))
    };
    warnings.extend(sections.tables.iter().filter(is_idle).map(idle));
    warnings
}
