//! Tables of cases, as people and spreadsheets save them.

use super::cells::{DecimalMarks, number};
use super::copied::{CopiedColumn, is_label};
use super::heading::{Title, parse_unit};
use super::origin::{Origin, Spelt};
use super::read::canonical;
use super::records::{Record, Records};
use super::sheet::Sheet;
use super::swept::{Constant, Swept};
use crate::error::Error;
use gradbeam_language::{Unit, digest, nearest};
use std::path::{Path, PathBuf};

pub const CARRY_ADVICE: &str = "to copy a column to the results as it is, name it in `--carry` (in Python, `carry`)";
/// A warning lists this many of the lines that are passed over.
const LISTED_LINES: usize = 10;
/// The digest takes this many values at a time. Stored studies hold that digest, so this cannot change.
const DIGEST_CHUNK: usize = 4096;

/// Cases for a study: named columns of numbers, in SI.
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) columns: Vec<Swept>,
    /// Row after row.
    pub(crate) values: Vec<f64>,
    /// Where each row was written.
    pub(crate) lines: Vec<u64>,
    pub(crate) copied: Vec<CopiedColumn>,
    /// `None` for arrays.
    pub(crate) path: Option<PathBuf>,
    warnings: Vec<String>,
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
    parse_unit(text).map(|unit| Spelt { unit, symbol: text.into() }).ok_or_else(|| {
        let advice = match Unit::spelt_like(text) {
            Some(symbol) => format!("did you mean `{symbol}`?"),
            None => format!("write it as in [mm], [kN*m^2] or [deg]\n  {CARRY_ADVICE}"),
        };
        origin.error(format!("`{text}` is not a unit; {advice}"))
    })
}

fn columns_of(
    heading: &Record,
    carried: &[&str],
    origin: &Origin,
) -> Result<(Vec<NumberColumn>, Vec<CopiedColumn>), Error> {
    let heads = |cell: &str, asked: &str| {
        let name = Title::read(cell).name;
        [cell, name, &name.replace(' ', "_")].contains(&asked.trim())
    };
    if let Some(asked) = carried.iter().find(|asked| !heading.cells.iter().any(|cell| heads(cell, asked))) {
        let hint = nearest(asked, heading.cells.iter().map(|cell| Title::read(cell).name));
        return Err(origin.error(format!("there is no column `{asked}` to carry{hint}")));
    }
    let mut numbers = Vec::new();
    let mut copied = Vec::new();
    for (place, cell) in heading.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let Title { name, unit } = Title::read(cell);
        if is_label(name) {
            copied.push(CopiedColumn::new(name, place));
        } else if carried.iter().any(|asked| heads(cell, asked)) {
            copied.push(CopiedColumn::new(cell, place));
        } else {
            let unit = unit.map(|unit| read_unit(unit, origin)).transpose()?;
            numbers.push(NumberColumn { name: name.replace(' ', "_"), place, unit, largest: Vec::new() });
        }
    }
    Ok((numbers, copied))
}

/// The warning for some lines, if there are any.
fn passed_over(file: &str, lines: &[u64], cause: &str) -> Option<String> {
    let listed: Vec<String> = lines.iter().take(LISTED_LINES).map(u64::to_string).collect();
    let more =
        if lines.len() > LISTED_LINES { format!(" and {} more", lines.len() - LISTED_LINES) } else { String::new() };
    let which = if lines.len() > 1 { "lines" } else { "line" };
    let first = lines.first()?;
    Some(format!("{file}:{first}: numbers are passed over on {which} {}{more}, {cause}", listed.join(", ")))
}

fn refuse_stray_cells(file: &str, heading: &Record, row: &Record) -> Result<(), Error> {
    let is_stray = |place: &usize| !row.cell(*place).is_empty() && heading.cell(*place).is_empty();
    let Some(stray) = (0..row.cells.len()).find(is_stray) else { return Ok(()) };
    let advice = "name its column, and use `;` between cells with decimal commas";
    Err(Error::on_line(file, row.line, format!("`{}` stands under no heading; {advice}", row.cell(stray))))
}

impl Table {
    /// Reads a CSV file or an .xlsx workbook. Its heading names parameters or variables, each perhaps with a unit.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_carrying(path, &[])
    }

    /// Reads a table as [`Table::open`] does, but the `carried` columns set nothing, and are copied to the results.
    pub fn open_carrying(path: &Path, carried: &[&str]) -> Result<Self, Error> {
        let Sheet { text, delimiter, heading, warnings } = Sheet::open(path)?;
        let name = path.display().to_string();
        let origin = Origin::Elsewhere(format!("{name}:{}", heading.line));
        let (mut numbers, copied) = columns_of(&heading, carried, &origin)?;
        let mut table = Self { name, copied, path: Some(path.into()), warnings, ..Self::default() };
        let mut marks = DecimalMarks::default();
        table.read_rows(|| Records::new(&text, delimiter), &heading, &mut numbers, &mut marks)?;
        let has_semicolons = delimiter == b';' && heading.cells.len() > 1;
        marks.check(&table.name, has_semicolons)?;
        for column in table.copied.iter_mut().filter(|column| !is_label(&column.name)) {
            column.read_numbers(has_semicolons);
        }
        for column in numbers {
            table.columns.push(Swept { unit: column.unit, ..Swept::of(&column.name, &origin, &column.largest)? });
        }
        Ok(table)
    }

    fn read_rows<'t>(
        &mut self,
        records: impl Fn() -> Records<'t>,
        heading: &Record,
        numbers: &mut [NumberColumn],
        marks: &mut DecimalMarks,
    ) -> Result<(), Error> {
        let starts_with_text = self.copied.first().is_some_and(|column| column.place == 0);
        let all_have_hash = records().filter(|row| row.line > heading.line).all(|row| row.looks_like_comment());
        let is_label = |row: &Record| starts_with_text && row.cells.len() > 1 && (row.is_quoted || all_have_hash);
        let (mut above, mut comments) = (Vec::new(), Vec::new());
        for row in records() {
            if row.line <= heading.line {
                above.extend((row.line < heading.first_line && row.holds_number()).then_some(row.line));
            } else if row.looks_like_comment() && !is_label(&row) {
                comments.extend(row.holds_number().then_some(row.line));
            } else {
                self.read_row(&row, heading, numbers, marks)?;
            }
        }
        let cause = format!("above the heading on line {}; a file holds one table", heading.first_line);
        self.warnings.extend(passed_over(&self.name, &above, &cause));
        let cause = "taken as a comment; a label that starts with `# ` needs quotes, or no space";
        self.warnings.extend(passed_over(&self.name, &comments, cause));
        if self.lines.is_empty() {
            return Err(Error::on_line(&self.name, heading.line, format!("every line below the heading is {cause}")));
        }
        Ok(())
    }

    fn read_row(
        &mut self,
        row: &Record,
        heading: &Record,
        numbers: &mut [NumberColumn],
        marks: &mut DecimalMarks,
    ) -> Result<(), Error> {
        refuse_stray_cells(&self.name, heading, row)?;
        for column in numbers {
            marks.see(row.line, row.cell(column.place));
            self.values.push(column.read(&self.name, row)?);
        }
        for column in &mut self.copied {
            column.cells.push(row.cell(column.place).replace(char::is_control, " "));
        }
        self.lines.push(row.line);
        Ok(())
    }

    /// What was passed over in the file, or is doubtful there. A study repeats these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// From named columns of equal length, in SI.
    pub fn of_columns(columns: &[(&str, &[f64])]) -> Result<Self, Error> {
        let rows = columns.first().map_or(0, |(_, values)| values.len());
        let mut table = Self { name: "the arrays".into(), lines: (0..rows as u64).collect(), ..Self::default() };
        for (name, values) in columns {
            let origin = Origin::Elsewhere(format!("the array `{name}`"));
            if values.len() != rows || rows == 0 || !values.iter().all(|value| value.is_finite()) {
                return Err(origin.error("it must be as long as the others, not empty, and hold finite numbers only"));
            }
            table.columns.push(Swept::unchecked(name, origin, values[0]));
        }
        table.values = (0..rows).flat_map(|row| columns.iter().map(move |(_, values)| values[row])).collect();
        Ok(table)
    }

    pub(crate) fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The columns as the swept names of a study.
    pub(crate) fn swept(&self) -> Result<Vec<Swept>, Error> {
        let mut swept: Vec<Swept> = Vec::new();
        for (column, first) in self.columns.iter().zip(&self.values) {
            let name = canonical(&column.name, &column.origin)?;
            if swept.iter().any(|other| other.name == name) {
                return Err(column.origin.error(format!("`{name}` heads two columns; keep one")));
            }
            swept.push(Swept { name, first: *first, ..column.clone() });
        }
        if swept.is_empty() {
            return Err(Error::input(format!("{}: the table has no column of numbers", self.name)));
        }
        Ok(swept)
    }

    pub(crate) fn digest(&self) -> String {
        let names = self.columns.iter().map(|column| &column.name);
        let texts =
            names.chain(self.copied.iter().flat_map(|column| &column.cells)).map(|text| text.clone().into_bytes());
        let bytes_of = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect();
        digest(texts.chain(self.values.chunks(DIGEST_CHUNK).map(bytes_of)))
    }
}
