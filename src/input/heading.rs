//! Finds a table's heading and its delimiter.

use super::cells::{looks_numeric, number};
use super::origin::Spelt;
use super::records::{Record, Records, SPACES};
use gradbeam_language::{Kind, Unit, parse_expression};

/// The heading is looked for in this many records from the top.
const TITLE_LIMIT: usize = 200;
/// Of those that do equally well, the last is taken.
pub const DELIMITERS: [u8; 4] = [b'|', b'\t', b',', b';'];
/// So many lines of text may stand between a line of units and the numbers, as Origin's comments do.
const MOST_REMARKS: usize = 2;
const COMMENT_MARKS: [char; 2] = ['%', '#'];
/// What stands between two units that one column is given.
pub const BOTH_UNITS: &str = " and in ";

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

/// The name and the unit of a heading such as `diameter_um`, or `H_kA_per_m`.
pub fn unit_in_name(heading: &str) -> Option<(&str, Spelt)> {
    heading.match_indices('_').find_map(|(at, _)| Some((&heading[..at], unit_after_name(&heading[at + 1..])?)))
}

/// A unit in which `_` or `_per_` divides.
pub fn unit_after_name(text: &str) -> Option<Spelt> {
    let symbol = text.replace("_per_", "/").replace('_', "/");
    Some(Spelt { unit: parse_unit(&symbol)?, symbol })
}

fn is_heading(record: &Record, reading: Reading) -> bool {
    let may_head = |cell: &String| !looks_numeric(cell) && (reading == Reading::Loose || Title::read(cell).is_name());
    record.cells.iter().all(|cell| cell.is_empty() || may_head(cell)) && !record.looks_like_comment()
}

/// A cell of a line of units, without its brackets. `None` if it gives no unit.
fn unit_in(cell: &str) -> Option<&str> {
    Some(cell.trim_matches(['[', ']', '(', ')'])).filter(|unit| !["", "-"].contains(unit))
}

/// Joins a line of units to the line of names above it, if that is what it is. A name may have its unit already. If that is
/// another, it is left with both, and will be refused.
fn take_units(names: &mut Record, units: &Record) -> bool {
    let are_units = units.cells.iter().filter_map(|cell| unit_in(cell)).all(|unit| parse_unit(unit).is_some());
    let has_remark = |name: &String| Title::read(name).unit.is_some_and(|unit| parse_unit(unit).is_none());
    let is_title = names.cells.iter().zip(&units.cells).any(|(name, cell)| unit_in(cell).is_some() && has_remark(name));
    // One letter under a one-word title is as likely a name, such as `T` or `m`.
    let may_be_a_name = names.cells.len() == 1
        && units.cells.iter().all(|cell| unit_in(cell).is_some_and(|unit| unit.len() == 1))
        && Title::read(&names.cells[0]).unit.is_none();
    if units.cells.len() > names.cells.len() || !are_units || is_title || may_be_a_name {
        return false;
    }
    for (cell, unit) in names.cells.iter_mut().zip(&units.cells).filter_map(|(cell, unit)| Some((cell, unit_in(unit)?)))
    {
        let Title { name, unit: own } = Title::read(cell);
        *cell = match own {
            Some(own) if parse_unit(own) != parse_unit(unit) => format!("{name} [{own}{BOTH_UNITS}{unit}]"),
            _ => format!("{} [{unit}]", name.strip_suffix(&format!("_{unit}")).unwrap_or(name)),
        };
    }
    names.line = units.line;
    true
}

fn has_number(row: &Record) -> bool {
    row.cells.iter().any(|cell| looks_numeric(cell))
}

/// The first of the widest headings that have numbers right below them. Below names and units there may be remarks first.
fn heading_among(records: impl Iterator<Item = Record>, reading: Reading) -> Option<Record> {
    let may_count =
        |record: &Record| !record.looks_like_comment() || reading == Reading::Loose && record.cells.len() > 1;
    let mut top: Vec<Record> = records.filter(may_count).take(TITLE_LIMIT).collect();
    top.dedup_by(|units, names| is_heading(names, reading) && take_units(names, units));
    let heading_at = |index: usize| {
        let own = &top[index];
        let most_remarks = if own.line > own.first_line { MOST_REMARKS } else { 0 };
        let remarks = top[index + 1..].iter().take(most_remarks + 1).position(has_number)?;
        is_heading(own, reading).then(|| Record { line: top[index + remarks].line, ..own.clone() })
    };
    (0..top.len()).filter_map(heading_at).min_by_key(|heading| std::cmp::Reverse(heading.cells.len()))
}

/// The heading among the rows of a workbook's sheet.
#[cfg(feature = "xlsx")]
pub fn heading_of_rows<R: Iterator<Item = Record>>(rows: impl Fn() -> R) -> Option<Record> {
    heading_among(rows(), Reading::Names).or_else(|| heading_among(rows(), Reading::Loose))
}

/// The heading of columns that have spaces between them. It needs a plain number below each name.
fn spaced_heading(text: &str) -> Option<Record> {
    let heading = heading_among(Records::new(text, SPACES), Reading::Loose)?;
    let row = Records::new(text, SPACES).find(|row| row.line > heading.line)?;
    let are_numbers = row.cells.iter().all(|cell| cell.parse::<f64>().is_ok());
    (are_numbers && row.cells.len() == heading.cells.len()).then_some(heading)
}

/// The delimiter and the heading. What stands above that is a title. The delimiter is the one that splits it into the
/// most names.
pub fn find_heading(text: &str) -> Option<(u8, Record)> {
    let width = |(_, heading): &(u8, Record)| heading.cells.len();
    let best = |reading: Reading| {
        let with = |delimiter: u8| Some((delimiter, heading_among(Records::new(text, delimiter), reading)?));
        DELIMITERS.into_iter().filter_map(with).max_by_key(width)
    };
    let is_split = |heading: &Record| heading.cells.len() > 1 || !heading.cells[0].contains(DELIMITERS.map(char::from));
    let delimited = best(Reading::Names).filter(|(_, heading)| is_split(heading)).or_else(|| best(Reading::Loose));
    spaced_heading(text).map(|heading| (SPACES, heading)).into_iter().chain(delimited).max_by_key(width)
}

/// COMSOL and NumPy write their heading as the last of the comments above the numbers. This gives such a text with that line
/// bare, and the other comments empty.
pub fn with_bare_heading(text: &str) -> Option<String> {
    let is_comment = |line: &&str| line.trim().is_empty() || line.starts_with(COMMENT_MARKS);
    let comments: Vec<&str> = text.split_inclusive('\n').take_while(is_comment).collect();
    let numbers = &text[comments.iter().map(|line| line.len()).sum()..];
    looks_numeric(numbers.lines().next()?.trim_start()).then_some(())?;
    let bare: Vec<&str> = comments.iter().map(|line| line.trim_start_matches(COMMENT_MARKS).trim()).collect();
    let last = bare.iter().rposition(|line| !line.is_empty())?;
    let mut words = bare[last].split([',', ';', '\t', ' ']).filter_map(unit_in);
    let first = last - usize::from(last > 0 && words.all(|word| parse_unit(word).is_some()));
    let kept = bare.iter().enumerate().map(|(index, line)| if index < first { "" } else { *line });
    Some(kept.chain([numbers]).collect::<Vec<_>>().join("\n"))
}

/// A heading of the user's `names` above the first row of numbers that fits them, and how many sets of such columns stand
/// side by side. WebPlotDigitizer writes several, under a line that repeats itself.
pub fn given_heading(
    records: impl Iterator<Item = Record>,
    names: &[&str],
    is_text: impl Fn(&str) -> bool,
) -> Option<(Record, usize)> {
    let top: Vec<Record> = records.take(TITLE_LIMIT).collect();
    let holds_numbers = |row: &Record| {
        let mut of_numbers = names.iter().enumerate().filter(|(_, name)| !is_text(name));
        of_numbers.all(|(place, _)| number(row.cell(place), None).is_ok())
    };
    let first = top.iter().position(holds_numbers)?;
    let width = top[first].cells.len();
    let repeats = |above: &Record| {
        above.cells.len() == width && above.cells.chunks(names.len()).all(|set| set == &above.cells[..names.len()])
    };
    let sets = if width > names.len() {
        top[..first].last().filter(|above| repeats(above)).map(|_| width / names.len())?
    } else {
        1
    };
    let line = top[first].line - 1;
    let heading =
        Record { first_line: line + 1, ..Record::new(line, names.iter().map(|name| name.trim().into()).collect()) };
    Some((heading, sets))
}
