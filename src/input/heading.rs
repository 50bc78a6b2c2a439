//! Finds a table's heading and its delimiter.

use super::cells::looks_numeric;
use super::records::{Record, Records};
use gradbeam_language::{Kind, Unit, parse_expression};

/// The heading is looked for in this many records from the top.
const TITLE_LIMIT: usize = 200;
/// Of those that do equally well, the last is taken.
const DELIMITERS: [u8; 4] = [b'|', b'\t', b',', b';'];

/// A cell such as `EI`, `EI [N*m^2]`, `phi (deg)`, `field / mT` or `field in mT`.
pub struct Title<'a> {
    pub name: &'a str,
    pub unit: Option<&'a str>,
}

impl<'a> Title<'a> {
    pub fn read(cell: &'a str) -> Self {
        let in_brackets = cell.split_once(['[', '(']).map(|(name, unit)| (name, unit.trim_end_matches([']', ')'])));
        let after = |separator: &str| cell.split_once(separator).filter(|(_, unit)| parse_unit(unit).is_some());
        let (name, unit) = in_brackets.or_else(|| after(" in ")).or_else(|| after("/")).unwrap_or((cell, ""));
        let has_unit = !["", "-", "1"].contains(&unit.trim());
        Self { name: name.trim().trim_end_matches([' ', '/']), unit: has_unit.then_some(unit.trim()) }
    }

    fn is_name(&self) -> bool {
        self.name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && self.name.chars().all(|c| c.is_alphanumeric() || c == '_')
    }
}

/// What is taken for a table. Each way is tried only if those before it find none.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Names,
    /// Any words may head a column, and rows may start with `#`.
    Loose,
}

pub fn parse_unit(text: &str) -> Option<Unit> {
    match parse_expression(&format!("1 {text}")).ok()?.kind {
        Kind::Number(_, unit) => unit,
        _ => None,
    }
}

fn is_heading(record: &Record, reading: Reading) -> bool {
    let may_head = |cell: &String| !looks_numeric(cell) && (reading == Reading::Loose || Title::read(cell).is_name());
    record.cells.iter().all(|cell| cell.is_empty() || may_head(cell)) && !record.looks_like_comment()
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
fn heading_with(text: &str, delimiter: u8, reading: Reading) -> Option<Record> {
    let may_count =
        |record: &Record| !record.looks_like_comment() || reading == Reading::Loose && record.cells.len() > 1;
    let mut top: Vec<Record> = Records::new(text, delimiter).filter(may_count).take(TITLE_LIMIT).collect();
    top.dedup_by(|units, names| is_heading(names, reading) && take_units(names, units));
    let has_number = |row: &Record| row.cells.iter().any(|cell| looks_numeric(cell));
    let headings = top.windows(2).filter(|pair| is_heading(&pair[0], reading) && has_number(&pair[1]));
    headings.map(|pair| &pair[0]).min_by_key(|heading| std::cmp::Reverse(heading.cells.len())).cloned()
}

/// The delimiter and the heading. What stands above that is a title. The delimiter is the one that splits it into the
/// most names.
pub fn find_heading(text: &str) -> Option<(u8, Record)> {
    let best = |reading: Reading| {
        let with = |delimiter: u8| Some((delimiter, heading_with(text, delimiter, reading)?));
        DELIMITERS.into_iter().filter_map(with).max_by_key(|(_, heading)| heading.cells.len())
    };
    let is_split = |heading: &Record| heading.cells.len() > 1 || !heading.cells[0].contains(DELIMITERS.map(char::from));
    best(Reading::Names).filter(|(_, heading)| is_split(heading)).or_else(|| best(Reading::Loose))
}
