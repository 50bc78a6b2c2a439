//! Reads the rows of a table, as people, spreadsheets and other programs save them.

use super::cells::{DecimalMarks, is_gap, looks_numeric, number};
use super::copied::{CopiedColumn, is_label};
use super::heading::{BOTH_UNITS, Title, parse_unit};
use super::naming::stands_for_a_name;
use super::origin::{Origin, Spelt};
use super::records::{Record, passed_over};
use super::sheet::{Clues, HEADINGS_ADVICE, SIZE_LIMIT, Sheet};
use super::swept::{Constant, Swept};
use super::table::{CARRY_ADVICE, Table};
use crate::error::Error;
use crate::files::read_bytes;
use gradbeam_language::{Unit, nearest};
use std::collections::BTreeSet;
use std::path::Path;

/// A row with one of these as a cell sums others up.
const TOTALS: [&str; 5] = ["total", "totals", "subtotal", "grand total", "sum"];
/// Under any other label, a row looks like a total if it is the sum of so many numbers, within this share.
const FEWEST_SUMMANDS: usize = 3;
const SUM_TOLERANCE: f64 = 1e-9;
/// pandas gives its index no heading, and this one after it has read such a file.
const INDEX_HEADINGS: [&str; 2] = ["", "Unnamed: 0"];

/// How a table is to be read.
#[derive(Default)]
pub struct TableRequest<'r> {
    /// These columns set nothing, and are copied to the results.
    pub carried: &'r [&'r str],
    /// The user's names for the columns, in place of any that the file has.
    pub headings: &'r [&'r str],
    /// The names of the columns if it has no heading. With none, such a file is refused.
    pub unnamed: &'r [&'r str],
    /// Those of the case, which tell its table from other sheets.
    pub names: BTreeSet<&'r str>,
    /// Its points are measured. So they may have gaps, which become NaN, and columns of any text.
    pub is_measured: bool,
}

impl TableRequest<'_> {
    fn carries(&self, cell: &str) -> bool {
        self.carried.iter().any(|asked| heads(cell, asked))
    }
}

/// Whether a heading is the one that the user has asked for.
fn heads(cell: &str, asked: &str) -> bool {
    let name = Title::read(cell).name;
    [cell, name, &name.replace(' ', "_")].contains(&asked.trim())
}

/// A column of numbers while it is read.
struct NumberColumn {
    name: String,
    place: usize,
    unit: Option<Spelt>,
    /// The value of greatest size for each kind of unit.
    largest: Vec<Constant>,
}

impl NumberColumn {
    fn read(&mut self, file: &str, row: &Record) -> Result<f64, Error> {
        let refuse =
            |cause| Error::on_line(file, row.line, format!("column `{}`: {cause}\n  {CARRY_ADVICE}", self.name));
        let constant = number(row.cell(self.place), self.unit.as_ref().map(|spelt| spelt.unit)).map_err(refuse)?;
        match self.largest.iter_mut().find(|kind| kind.measure == constant.measure) {
            Some(kind) if kind.value.abs() < constant.value.abs() => *kind = constant,
            Some(_) => {}
            None => self.largest.push(constant),
        }
        Ok(constant.value)
    }
}

fn read_unit(text: &str, origin: &Origin) -> Result<Spelt, Error> {
    if text.contains(BOTH_UNITS) {
        return Err(origin.error(format!("the heading and the line below it give a column in {text}; keep one unit")));
    }
    parse_unit(text).map(|unit| Spelt { unit, symbol: text.into() }).ok_or_else(|| {
        let advice = match Unit::spelt_like(text) {
            Some(symbol) => format!("did you mean `{symbol}`?"),
            None => format!("write it as in [mm], [kN*m^2] or [deg]\n  {CARRY_ADVICE}"),
        };
        origin.error(format!("`{text}` is not a unit; {advice}"))
    })
}

/// The unit that a heading in capitals stands for, if it is none as it is written.
fn unit_in_capitals(heading: &str, unit: &str) -> Option<String> {
    (!heading.contains(char::is_lowercase) && parse_unit(unit).is_none()).then(|| Unit::spelt_like(unit))?
}

/// The letters of a spreadsheet's column, which counts from 0.
fn column_letters(place: usize) -> String {
    let before = (place / 26).checked_sub(1).map_or(String::new(), column_letters);
    format!("{before}{}", char::from(b'A' + (place % 26) as u8))
}

/// A table while it is read.
struct Reader<'r> {
    sheet: &'r Sheet,
    request: &'r TableRequest<'r>,
    table: Table,
    numbers: Vec<NumberColumn>,
    marks: DecimalMarks,
    /// The first column only numbers the rows.
    has_index: bool,
}

impl Reader<'_> {
    fn find_columns(&mut self, origin: &Origin) -> Result<(), Error> {
        let (heading, carried) = (&self.sheet.heading.cells, self.request.carried);
        if let Some(asked) = carried.iter().find(|asked| !heading.iter().any(|cell| heads(cell, asked))) {
            let hint = nearest(asked, heading.iter().map(|cell| Title::read(cell).name));
            return Err(origin.error(format!("there is no column `{asked}` to carry{hint}\n  {HEADINGS_ADVICE}")));
        }
        let is_repeated =
            |(place, cell): &(usize, &String)| !cell.is_empty() && !is_label(cell) && heading[..*place].contains(cell);
        let mut not_carried = heading.iter().enumerate().filter(|(_, cell)| !self.request.carries(cell));
        if let Some((_, cell)) = not_carried.find(is_repeated) {
            return Err(origin.error(format!("`{cell}` heads two columns; keep one\n  {HEADINGS_ADVICE}")));
        }
        let named = heading.iter().enumerate().skip(self.has_index.into()).filter(|(_, cell)| !cell.is_empty());
        for (place, cell) in named {
            let Title { name, unit } = Title::read(cell);
            let is_remark = || {
                self.request.is_measured
                    && !self.sheet.rows().any(|row| looks_numeric(row.cell(place)) && !is_gap(row.cell(place)))
            };
            if is_label(name) {
                self.table.copied.push(CopiedColumn::new(name, place));
            } else if self.request.carries(cell) || is_remark() {
                self.table.copied.push(CopiedColumn::new(cell, place));
            } else {
                let meant = unit.and_then(|unit| unit_in_capitals(cell, unit));
                let doubt =
                    |meant: &String| origin.says(format!("`{cell}` is all in capitals, and is read in {meant}"));
                self.table.warnings.extend(meant.as_ref().map(doubt));
                let unit = meant.as_deref().or(unit).map(|unit| read_unit(unit, origin)).transpose()?;
                self.numbers.push(NumberColumn { name: name.replace(' ', "_"), place, unit, largest: Vec::new() });
            }
        }
        Ok(())
    }

    fn read_rows(&mut self) -> Result<(), Error> {
        let sheet = self.sheet;
        let starts_with_text = self.table.copied.first().is_some_and(|column| column.place == 0);
        let all_have_hash = sheet.rows().all(|row| row.looks_like_comment());
        let is_label = |row: &Record| starts_with_text && row.cells.len() > 1 && (row.is_quoted || all_have_hash);
        let (mut comments, mut totals) = (Vec::new(), Vec::new());
        for row in sheet.rows() {
            if row.looks_like_comment() && !is_label(&row) {
                comments.extend(row.holds_number().then_some(row.line));
            } else if is_total(&row) {
                totals.push(row.line);
            } else {
                self.read_row(&row)?;
            }
        }
        let above: Vec<u64> = sheet.rows_above().filter(Record::holds_number).map(|row| row.line).collect();
        let as_comment = "taken as a comment; a label that starts with `# ` needs quotes, or no space";
        let as_total = "taken as a total; to keep it as a case, give it another label";
        let above_heading = format!("above the heading on line {}; a file holds one table", sheet.heading.first_line);
        let Table { name, warnings, lines, .. } = &mut self.table;
        for (lines, cause) in [(&above, &*above_heading), (&comments, as_comment), (&totals, as_total)] {
            warnings.extend(passed_over(name, lines, cause));
        }
        if lines.is_empty() {
            let cause = if totals.is_empty() { as_comment } else { as_total };
            return Err(Error::on_line(name, sheet.heading.line, format!("every line below the heading is {cause}")));
        }
        Ok(())
    }

    fn read_row(&mut self, row: &Record) -> Result<(), Error> {
        let Table { name: file, values, copied, lines, .. } = &mut self.table;
        if let Some(place) = row.uncalculated.first() {
            let cause = format!("the formula in {}{} was never calculated", column_letters(*place), row.line);
            let advice = "open the file in a spreadsheet, have it recalculate, and save it from there";
            return Err(Error::on_line(file, row.line, format!("{cause}; {advice}")));
        }
        let is_stray = |place: &usize| !row.cell(*place).is_empty() && self.sheet.heading.cell(*place).is_empty();
        if let Some(stray) = (usize::from(self.has_index)..row.cells.len()).find(is_stray) {
            let advice = "name its column, and use `;` between cells with decimal commas";
            return Err(Error::on_line(
                file,
                row.line,
                format!("`{}` stands under no heading; {advice}", row.cell(stray)),
            ));
        }
        for column in &mut self.numbers {
            self.marks.see(row.line, row.cell(column.place));
            let is_missing = self.request.is_measured && is_gap(row.cell(column.place));
            values.push(if is_missing { f64::NAN } else { column.read(file, row)? });
        }
        for column in copied {
            column.cells.push(row.cell(column.place).replace(char::is_control, " "));
        }
        lines.push(row.line);
        Ok(())
    }
}

fn is_total(row: &Record) -> bool {
    row.cells.iter().any(|cell| TOTALS.iter().any(|total| cell.trim_end_matches(':').eq_ignore_ascii_case(total)))
}

/// A warning if the last row has a label, and in each column the sum of the numbers above.
fn doubt_of_last_row(table: &Table) -> Option<String> {
    let label = table.copied.iter().filter_map(|column| column.cells.last()).find(|cell| !cell.is_empty())?;
    let width = table.columns.len();
    let (above, last) = table.values.split_at(table.values.len() - width);
    let summands = |column: usize| above.iter().skip(column).step_by(width).filter(|value| **value != 0.0);
    let is_sum =
        |column: usize| (summands(column).sum::<f64>() - last[column]).abs() <= SUM_TOLERANCE * last[column].abs();
    let is_total = (0..width).all(is_sum) && (0..width).any(|column| summands(column).count() >= FEWEST_SUMMANDS);
    let line = table.lines.last().filter(|_| is_total)?;
    Some(format!("{}:{line}: the row `{label}` is the sum of those above; if it is no case, remove it", table.name))
}

/// Whether the first column has no name, and a count in every row.
fn has_index(sheet: &Sheet) -> bool {
    let mut rows = sheet.rows().filter(|row| !row.looks_like_comment() && !is_total(row));
    INDEX_HEADINGS.contains(&sheet.heading.cell(0)) && rows.all(|row| row.cell(0).parse::<u64>().is_ok())
}

impl Table {
    /// Reads a text file or an .xlsx workbook. Its heading names parameters or variables, each perhaps with a unit.
    ///
    /// [`Case::open_table`](crate::Case::open_table) can do more.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_carrying(path, &[])
    }

    /// Reads a table as [`Table::open`] does, but the `carried` columns set nothing, and are copied to the results.
    pub fn open_carrying(path: &Path, carried: &[&str]) -> Result<Self, Error> {
        Self::read(path, &TableRequest { carried, ..TableRequest::default() })
    }

    pub(crate) fn read(path: &Path, request: &TableRequest) -> Result<Self, Error> {
        let table = Self::of_bytes(&path.display().to_string(), &read_bytes(path, SIZE_LIMIT)?, request)?;
        Ok(Self { path: Some(path.into()), ..table })
    }

    pub(super) fn of_bytes(name: &str, bytes: &[u8], request: &TableRequest) -> Result<Self, Error> {
        let clues = Clues {
            headings: request.headings,
            is_known: &|cell| stands_for_a_name(&request.names, Title::read(cell).name),
            is_carried: &|cell| request.carries(cell),
        };
        let sheet = &Sheet::new(name, bytes, clues, request.unnamed)?;
        let origin = Origin::Elsewhere(match request.headings {
            [] => format!("{name}:{}", sheet.heading.line),
            _ => format!("the headings of {name}"),
        });
        let table = Self { name: name.into(), warnings: sheet.warnings.clone(), ..Self::default() };
        let mut reader = Reader {
            sheet,
            request,
            table,
            numbers: Vec::new(),
            marks: DecimalMarks::default(),
            has_index: has_index(sheet),
        };
        reader.find_columns(&origin)?;
        reader.read_rows()?;

        let Reader { mut table, numbers, marks, .. } = reader;
        marks.check(&table.name, sheet.has_semicolons())?;
        for column in table.copied.iter_mut().filter(|column| !is_label(&column.name)) {
            column.read_numbers(sheet.has_semicolons());
        }
        for column in numbers {
            table.columns.push(Swept { unit: column.unit, ..Swept::of(&column.name, &origin, &column.largest)? });
        }
        table.warnings.extend(doubt_of_last_row(&table));
        Ok(table)
    }
}
