//! Finds the name in a case that a table's heading stands for: `Field` and `field_mT` are `field`.

use super::heading::unit_after_name;
use super::measure::Measure;
use super::origin::Spelt;
use super::sections::Sections;
use super::sheet::HEADINGS_ADVICE;
use super::table::{CARRY_ADVICE, Table};
use crate::error::Error;
use gradbeam_language::{Unit, nearest};
use std::collections::BTreeSet;

/// Shorter names are symbols, in which case matters: `b` is not `B`.
const SHORTEST_WORD: usize = 3;

/// The name itself, or the only one that differs from it in case.
fn name_among<'n>(names: &BTreeSet<&'n str>, heading: &str) -> Option<&'n str> {
    let mut alike = names.iter().filter(|name| name.len() >= SHORTEST_WORD && name.eq_ignore_ascii_case(heading));
    names.get(heading).or_else(|| alike.next().filter(|_| alike.next().is_none())).copied()
}

/// A name and the unit after it, in which `_` or `_per_` divides: `magnetisation_kA_m`.
fn name_and_unit<'n>(names: &BTreeSet<&'n str>, heading: &str) -> Option<(&'n str, Spelt)> {
    let split =
        |(at, _): (usize, &str)| Some((name_among(names, &heading[..at])?, unit_after_name(&heading[at + 1..])?));
    heading.rmatch_indices('_').find_map(split)
}

pub fn stands_for_a_name(names: &BTreeSet<&str>, heading: &str) -> bool {
    name_among(names, heading).is_some() || name_and_unit(names, heading).is_some()
}

impl Table {
    fn convert(&mut self, column: usize, to_si: impl Fn(f64) -> f64) {
        for value in self.values.iter_mut().skip(column).step_by(self.columns.len()) {
            *value = to_si(*value);
        }
    }

    /// Gives the columns that stand for one of `names` that name.
    pub(crate) fn rename(&mut self, names: &BTreeSet<&str>) {
        for index in 0..self.columns.len() {
            let column = &mut self.columns[index];
            if let Some(name) = name_among(names, &column.name) {
                column.name = name.into();
            } else if let Some((name, spelt)) = name_and_unit(names, &column.name) {
                self.give_unit(index, name.into(), spelt);
            }
        }
    }

    /// Gives a column that has no unit one, and a name without it.
    pub(super) fn give_unit(&mut self, index: usize, name: String, spelt: Spelt) {
        let (column, unit) = (&mut self.columns[index], spelt.unit);
        if column.measure == Measure::default() {
            column.name = name;
            column.unit = Some(spelt);
            column.measure = Measure::of(Some(unit)).settled();
            column.largest_bare = 0.0;
            self.convert(index, |value| unit.to_si(value));
        }
    }

    /// Makes the columns of a file those of a case, in its kinds of unit. To do so again changes nothing.
    pub(crate) fn fit(&mut self, sections: &Sections) -> Result<(), Error> {
        if self.path.is_none() {
            return Ok(());
        }
        let names = sections.names();
        self.rename(&names);
        for index in 0..self.columns.len() {
            let column = &self.columns[index];
            let name = &column.name;
            if !names.contains(name.as_str()) {
                let hint = nearest(name, &names);
                return Err(column
                    .origin
                    .error(format!("nothing uses `{name}`{hint}\n  {CARRY_ADVICE}\n  {HEADINGS_ADVICE}")));
            }
            if let Some(unit) = sections.unit_of(name) {
                self.take_oersted_as_tesla(index, unit);
            }
        }
        Ok(())
    }

    /// If a column is in oersted, and the unit that it should have calls for tesla.
    pub(crate) fn take_oersted_as_tesla(&mut self, column: usize, unit: Unit) {
        if let Some((factor, measure)) = self.columns[column].measure.in_tesla_for(unit) {
            self.columns[column].measure = measure;
            self.convert(column, |value| factor * value);
        }
    }
}
