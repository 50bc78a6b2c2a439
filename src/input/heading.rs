//! Finds a table's heading and its delimiter.

use super::cells::{Record, looks_numeric, records};
use gradbeam_language::{Kind, Unit, parse_expression};

/// The heading is looked for in this many records from the top.
const TITLE_LIMIT: usize = 200;
/// Of those that do equally well, the last is taken.
const DELIMITERS: [u8; 4] = [b'|', b'\t', b',', b';'];

/// A cell such as `EI`, `EI [N*m^2]` or `phi (deg)`.
pub struct Title<'a> {
    pub name: &'a str,
    pub unit: Option<&'a str>,
}

impl<'a> Title<'a> {
    pub fn read(cell: &'a str) -> Option<Self> {
        let (name, unit) = match cell.split_once(['[', '(']) {
            Some((name, unit)) => (name.trim(), unit.trim_end_matches([']', ')']).trim()),
            None => (cell, ""),
        };
        let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let has_unit = !["", "-", "1"].contains(&unit);
        is_name.then_some(Self { name, unit: has_unit.then_some(unit) })
    }
}

pub fn parse_unit(text: &str) -> Option<Unit> {
    match parse_expression(&format!("1 {text}")).ok()?.kind {
        Kind::Number(_, unit) => unit,
        _ => None,
    }
}

fn is_heading(record: &Record) -> bool {
    record.cells.iter().all(|cell| cell.is_empty() || Title::read(cell).is_some())
}

/// Joins a line of units to the line of names above it, if that is what it is.
fn take_units(names: &mut Record, units: &Record) -> bool {
    let cells = || units.cells.iter().map(|cell| cell.trim_matches(['[', ']', '(', ')']));
    let is_given = |cell: &str| !["", "-"].contains(&cell);
    let are_units = cells().filter(|cell| is_given(cell)).all(|cell| parse_unit(cell).is_some());
    let repeats_a_unit =
        names.cells.iter().zip(cells()).any(|(name, cell)| is_given(cell) && name.contains(['[', '(']));
    // One letter under a one-word title is as likely a name, such as `T` or `m`.
    let may_be_a_name = names.cells.len() == 1 && cells().all(|cell| cell.len() == 1);
    if units.cells.len() > names.cells.len() || !are_units || repeats_a_unit || may_be_a_name {
        return false;
    }
    for (name, cell) in names.cells.iter_mut().zip(cells()) {
        if is_given(cell) {
            *name += &format!(" [{cell}]");
        }
    }
    names.line = units.line;
    true
}

/// The first of the widest headings that have numbers right below them.
fn heading_with(text: &str, delimiter: u8) -> Option<Record> {
    let mut top: Vec<Record> = records(text, delimiter).take(TITLE_LIMIT).collect();
    top.dedup_by(|units, names| is_heading(names) && take_units(names, units));
    let leads_numbers = |pair: &&[Record]| is_heading(&pair[0]) && pair[1].cells.iter().any(|cell| looks_numeric(cell));
    let headings = top.windows(2).filter(leads_numbers).map(|pair| &pair[0]);
    headings.min_by_key(|heading| std::cmp::Reverse(heading.cells.len())).cloned()
}

/// The delimiter and the heading. What stands above that is a title. The delimiter is the one that splits it into the
/// most names.
pub fn find_heading(text: &str) -> Option<(u8, Record)> {
    let candidates = DELIMITERS.into_iter().filter_map(|delimiter| Some((delimiter, heading_with(text, delimiter)?)));
    candidates.max_by_key(|(_, heading)| heading.cells.len())
}
