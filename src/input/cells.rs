//! The numbers in a table's cells.

use super::measure::Measure;
use super::swept::Constant;
use crate::error::Error;
use gradbeam_language::{Kind, Unit, parse_expression};

const INCH_MARKS: [&str; 3] = ["\"", "″", "''"];
/// How a measurement that is missing is written.
const GAPS: [&str; 7] = ["", "-", "--", "nan", "na", "n/a", "#n/a"];

pub fn is_gap(cell: &str) -> bool {
    GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap))
}

/// The number that starts a cell, and the rest.
fn split_number(cell: &str) -> (&str, &str) {
    cell.split_at(cell.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap_or(cell.len()))
}

pub fn looks_numeric(cell: &str) -> bool {
    let (number, _) = split_number(cell);
    number.contains(|c: char| c.is_ascii_digit()) || cell.eq_ignore_ascii_case("nan")
}

/// The value of a cell in SI. `unit` is its column's, and the cell may have its own.
pub fn number(cell: &str, unit: Option<Unit>) -> Result<Constant, String> {
    let in_inches = INCH_MARKS.iter().find_map(|mark| cell.strip_suffix(mark)).map(|number| format!("{number} in"));
    let plain = in_inches.as_deref().unwrap_or(cell).replacen(',', ".", 1);
    let (value, unit) = match plain.parse::<f64>() {
        Ok(value) => (unit.map_or(value, |unit| unit.to_si(value)), unit),
        Err(_) if cell.is_empty() => return Err("this cell is empty; give it a number".into()),
        Err(_) => match parse_expression(plain.trim_start_matches(['-', '+'])).map(|parsed| parsed.kind) {
            Ok(Kind::Number(_, Some(own))) if unit.is_some_and(|unit| unit.dimension != own.dimension) => {
                return Err(format!("`{cell}` is not in the column's kind of unit"));
            }
            Ok(Kind::Number(value, own @ Some(_))) => (if plain.starts_with('-') { -value } else { value }, own),
            _ => return Err(format!("`{cell}` is not a number; write it as 1500.5, or with a unit as 1.5 mm")),
        },
    };
    if !value.is_finite() {
        return Err(format!("`{cell}` is not a finite number"));
    }
    Ok(Constant { value, measure: Measure::of(unit).settled() })
}

/// A cell and its line.
type Sighting = (u64, String);

/// The first uses of `.` or of `,` in a file.
#[derive(Default)]
struct Uses {
    /// Where it must be the decimal mark.
    decimal: Option<Sighting>,
    /// Where it may group thousands.
    doubtful: Option<Sighting>,
}

impl Uses {
    fn see(&mut self, mark: char, line: u64, cell: &str) {
        let (number, rest) = split_number(cell);
        let Some((whole, fraction)) = number.trim_start_matches(['+', '-']).split_once(mark) else { return };
        let is_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        let may_group = is_group && fraction.len() == 3 && !rest.starts_with(['e', 'E']);
        let first = if may_group { &mut self.doubtful } else { &mut self.decimal };
        first.get_or_insert_with(|| (line, cell.into()));
    }

    fn any(&self) -> Option<&Sighting> {
        self.decimal.as_ref().or(self.doubtful.as_ref())
    }
}

/// Which of `.` and `,` is the decimal mark of a file, judged from its cells.
#[derive(Default)]
pub struct DecimalMarks {
    point: Uses,
    comma: Uses,
}

impl DecimalMarks {
    pub fn see(&mut self, line: u64, cell: &str) {
        self.point.see('.', line, cell);
        self.comma.see(',', line, cell);
    }

    /// Refuses a file in which a mark could be either. Files with semicolons have decimal commas as a rule.
    pub fn check(&self, file: &str, has_semicolons: bool) -> Result<(), Error> {
        let (line, cell) = match (self.point.any(), self.comma.any()) {
            (Some(_), Some(comma)) if self.point.decimal.is_some() => comma,
            (Some(point), Some(_)) => point,
            (Some(point), None) if has_semicolons && self.point.decimal.is_none() => point,
            (None, Some(comma)) if !has_semicolons && self.comma.decimal.is_none() => comma,
            _ => return Ok(()),
        };
        let advice = "use one decimal mark in the whole file, and no thousands separators";
        Err(Error::on_line(file, *line, format!("`{cell}` is ambiguous: {advice}")))
    }
}
