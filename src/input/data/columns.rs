//! Which columns of a field map are its coordinates and its components, and in which units.

use super::listing::{COMMENT_MARKS, Listing};
use super::maxwell;
use crate::input::cells::is_gap;
use crate::input::heading::{Title, parse_unit, unit_in_name};
use crate::input::measure::MU_0;
use crate::input::origin::Spelt;
use crate::input::records::{Records, SPACES};
use gradbeam_language::{Dimension, Unit};

pub const ADVICE: &str = "name its columns, as in `headings = \"x [mm],z [mm],Bx [mT],Bz [mT]\"`";
/// In their order. `r` is the distance from an axis of symmetry.
const AXES: [char; 4] = ['r', 'x', 'y', 'z'];

#[derive(Debug, Clone)]
pub struct Column {
    pub place: usize,
    /// One of the `AXES`, if its name has one.
    pub axis: Option<char>,
    pub unit: Option<Spelt>,
    /// To metres or to tesla.
    pub factor: f64,
}

pub struct Columns {
    /// Two or three, each with its axis, in the order of those.
    pub coordinates: Vec<Column>,
    pub components: Vec<Column>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate,
    FluxDensity,
    /// H, which in air is B/μ₀.
    Strength,
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    Records::new(line.trim_start_matches(COMMENT_MARKS), delimiter).next().map_or(Vec::new(), |record| record.cells)
}

/// The heading of each column, or none if the file has only titles. A line of units may stand below the names.
fn headings_in(listing: &Listing) -> Result<Vec<String>, String> {
    let width = listing.rows.width;
    let ends_empty = listing.rows.iter().all(|row| row[width - 1].is_nan());
    let split = |line: &String| {
        let ways = [listing.delimiter, b',', SPACES].map(|delimiter| cells(line, delimiter));
        ways.into_iter().find(|cells| cells.len() == width || ends_empty && cells.len() == width - 1)
    };
    let mut from_last = listing.titles.iter().rev();
    let Some(line) = from_last.next() else { return Ok(Vec::new()) };
    let Some(last) = split(line) else {
        let may_have_units = line.contains(['[', '(']);
        return if may_have_units {
            Err(format!("its heading does not fit its {width} columns"))
        } else {
            Ok(Vec::new())
        };
    };
    let bare = |cell: &String| cell.trim_matches(['[', ']', '(', ')']).to_string();
    let with_unit = |(name, unit): (&String, &String)| {
        let is_told = is_gap(unit) || Title::read(name).unit == Some(&bare(unit));
        if is_told { name.clone() } else { format!("{name} [{}]", bare(unit)) }
    };
    let are_units = last.iter().all(|cell| is_gap(cell) || parse_unit(&bare(cell)).is_some());
    Ok(match (are_units, from_last.next().and_then(split)) {
        (true, Some(names)) => names.iter().zip(&last).map(with_unit).collect(),
        (true, None) => last.iter().map(|unit| format!("column [{}]", bare(unit))).collect(),
        (false, _) => last,
    })
}

fn spelt(symbol: &str) -> Result<Spelt, String> {
    let hint = || Unit::spelt_like(symbol).map_or(String::new(), |like| format!(" (did you mean `{like}`?)"));
    Ok(Spelt {
        unit: parse_unit(symbol).ok_or_else(|| format!("`{symbol}` is not a unit{}", hint()))?,
        symbol: symbol.into(),
    })
}

/// The unit of COMSOL's line `% Length unit`.
fn length_unit(listing: &Listing) -> Result<Option<Spelt>, String> {
    let symbol =
        listing.titles.iter().find_map(|title| title.trim_start_matches(['%', ' ', '"']).strip_prefix("Length unit"));
    symbol.map(|symbol| spelt(symbol.trim_matches([':', ',', ';', ' ', '\t', '"']))).transpose()
}

/// What a name such as `y`, `mfnc.Bx` or `H_z` says of its column, and its axis.
fn by_name(name: &str) -> (Option<Role>, Option<char>) {
    let name = name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = name.split([' ', '_', '-', ',']).filter(|word| !word.is_empty()).collect();
    let axis_in = |word: &str| AXES.into_iter().find(|axis| word == axis.to_string());
    let name = words.concat();
    match name.split_at_checked(1) {
        Some(("b", axis)) if axis_in(axis).is_some() => (Some(Role::FluxDensity), axis_in(axis)),
        Some(("h", axis)) if axis_in(axis).is_some() => (Some(Role::Strength), axis_in(axis)),
        _ => (axis_in(&name).map(|_| Role::Coordinate), words.into_iter().find_map(axis_in)),
    }
}

fn by_unit(unit: Unit) -> Option<Role> {
    let roles = [("m", Role::Coordinate), ("T", Role::FluxDensity), ("A/m", Role::Strength)];
    roles
        .into_iter()
        .find(|(symbol, _)| parse_unit(symbol).is_some_and(|own| own.dimension == unit.dimension))
        .map(|(_, role)| role)
}

/// The column under a heading, and its role if the heading tells.
fn column(place: usize, heading: &str) -> Result<(Column, Option<Role>), String> {
    let Title { name, unit } = Title::read(heading.split('@').next().unwrap_or_default().trim());
    let in_name = unit_in_name(name).filter(|(_, own)| unit.is_none() && by_unit(own.unit).is_some());
    let (named, axis) = by_name(in_name.as_ref().map_or(name, |(name, _)| name));
    let unit = match unit.map(spelt) {
        Some(Err(cause)) if named.is_some() => return Err(format!("in the heading `{heading}`, {cause}")),
        unit => unit.and_then(Result::ok).or(in_name.map(|(_, unit)| unit)),
    };
    let role = unit.as_ref().map_or(named, |spelt| by_unit(spelt.unit));
    let is_field = |role: Option<Role>| role.map(|role| role != Role::Coordinate);
    if named.is_some() && is_field(named) != is_field(role) {
        return Err(format!("the unit of `{heading}` does not go with its name"));
    }
    Ok((Column { place, axis, unit, factor: 1.0 }, role))
}

/// The coordinates and the components among columns whose names and units say nothing.
fn by_order(mut columns: Vec<Column>) -> Result<[Vec<Column>; 2], String> {
    if ![4, 6].contains(&columns.len()) {
        return Err(format!(
            "it has {} columns, and not two or three coordinates with as many components",
            columns.len()
        ));
    }
    let components = columns.split_off(columns.len() / 2);
    Ok([columns, components])
}

impl Columns {
    /// `given` takes the place of the file's own headings and units.
    pub fn find(listing: &Listing, given: &[String]) -> Result<Self, String> {
        let width = listing.rows.width;
        let (headings, length) = match given.len() {
            0 if maxwell::is_from_maxwell(listing) => (maxwell::headings(listing)?, None),
            0 => (headings_in(listing)?, length_unit(listing)?),
            count if count == width => (given.into(), None),
            count => return Err(format!("it has {width} columns, and `headings` has {count}")),
        };
        // A delimiter at the end of each line makes an empty column.
        let is_spare = |place: usize| {
            place == width - 1 && !width.is_multiple_of(2) && listing.rows.iter().all(|row| row[place].is_nan())
        };
        let is_used = |place: &usize| match headings.get(*place) {
            Some(heading) => !heading.trim().is_empty(),
            None => headings.is_empty() && !is_spare(*place),
        };
        let described =
            (0..width).filter(is_used).map(|place| column(place, headings.get(place).map_or("", String::as_str)));
        let all: Vec<(Column, Option<Role>)> = described.collect::<Result<_, _>>()?;
        let with_role = |role: Role| {
            let mut own =
                Vec::from_iter(all.iter().filter(|(_, own)| *own == Some(role)).map(|(column, _)| column.clone()));
            // Beside components with an axis, one with none is a magnitude.
            if own.iter().filter(|column| column.axis.is_some()).count() >= 2 {
                own.retain(|column| column.axis.is_some());
            }
            own
        };
        let is_strength = with_role(Role::FluxDensity).len() < 2 && with_role(Role::Strength).len() >= 2;
        let told = [Role::Coordinate, if is_strength { Role::Strength } else { Role::FluxDensity }].map(with_role);
        let [coordinates, components] = match told.iter().all(|own| own.len() >= 2) {
            true => told,
            false => {
                let half = all.len() / 2;
                let is_misplaced = |(index, (column, role)): (usize, &(Column, Option<Role>))| match role {
                    Some(role) => (*role == Role::Coordinate) != (index < half),
                    None => column.unit.is_some(),
                };
                if all.iter().enumerate().any(is_misplaced) {
                    return Err(
                        "it needs two coordinates in a unit of length, and two components in T or in A/m".into()
                    );
                }
                by_order(all.iter().map(|(column, _)| column.clone()).collect())?
            }
        };
        let mut columns = Self { coordinates, components };
        columns.give_axes()?;
        columns.give_units(length, is_strength)?;
        Ok(columns)
    }

    /// Columns whose names have no axis are x, y and z in turn, or the beam's x and z, or for components the axes of the coordinates.
    fn give_axes(&mut self) -> Result<(), String> {
        let Self { coordinates, components } = self;
        let is_plain = coordinates.len() == 2 && components.iter().all(|column| column.axis.is_none());
        let mut defaults = if is_plain { vec!['x', 'z'] } else { AXES[1..].to_vec() };
        for (columns, what) in [(coordinates, "coordinates"), (components, "components")] {
            if columns.iter().any(|column| column.axis.is_none()) {
                columns
                    .iter_mut()
                    .enumerate()
                    .for_each(|(index, column)| column.axis = defaults.get(index).or(AXES.last()).copied());
            }
            if columns.len() > 3
                || (1..columns.len()).any(|index| columns[..index].iter().any(|own| own.axis == columns[index].axis))
            {
                return Err(format!(
                    "it has several sets of {what}; leave the heading of each column that is not meant empty"
                ));
            }
            defaults = columns.iter().filter_map(|column| column.axis).collect();
            columns.sort_by_key(|column| column.axis);
        }
        Ok(())
    }

    fn give_units(&mut self, length: Option<Spelt>, is_strength: bool) -> Result<(), String> {
        for column in &mut self.coordinates {
            match (&column.unit, &length) {
                (Some(own), Some(of_file)) if own.unit != of_file.unit => {
                    return Err(format!("its length unit is {}, and its heading has {}", of_file.symbol, own.symbol));
                }
                (_, Some(of_file)) if of_file.unit.dimension != Dimension::LENGTH => {
                    return Err(format!("its length unit `{}` is no length", of_file.symbol));
                }
                _ => column.unit = column.unit.take().or(length.clone()),
            }
        }
        for (columns, factor) in
            [(&mut self.coordinates, 1.0), (&mut self.components, if is_strength { MU_0 } else { 1.0 })]
        {
            if columns.iter().any(|own| own.unit.is_some()) && columns.iter().any(|own| own.unit.is_none()) {
                return Err("only some of its coordinates or of its components have a unit".into());
            }
            for column in columns {
                column.factor = factor * column.unit.as_ref().map_or(1.0, |spelt| spelt.unit.to_si(1.0));
            }
        }
        Ok(())
    }

    /// What has no unit, in words.
    pub fn without_units(&self) -> Option<&'static str> {
        match [&self.coordinates, &self.components].map(|columns| columns[0].unit.is_none()) {
            [true, true] => Some("its columns have no units, and are read in m and T"),
            [true, false] => Some("its coordinates have no unit, and are read in m"),
            [false, true] => Some("its components have no unit, and are read in SI"),
            [false, false] => None,
        }
    }
}
