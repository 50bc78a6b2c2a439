//! Tables of cases, as people and spreadsheets save them.

use super::cells::{DecimalMarks, Record, number, records};
use super::heading::{Title, find_heading, parse_unit};
use super::origin::Origin;
use super::read::canonical;
use super::swept::{Constant, Swept};
use crate::error::Error;
use crate::files::read_text;
use gradbeam_language::{Unit, digest};
use std::path::Path;

/// The largest table, in MiB.
const SIZE_LIMIT: u64 = 256;
/// Columns with these names hold text, which is copied to the results.
const TEXT_COLUMNS: [&str; 6] = ["label", "name", "id", "note", "comment", "remark"];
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
    pub(crate) texts: Vec<TextColumn>,
}

#[derive(Debug, Clone)]
pub struct TextColumn {
    pub name: String,
    pub cells: Vec<String>,
    place: usize,
}

/// A column of numbers while it is read.
struct NumberColumn<'h> {
    name: &'h str,
    place: usize,
    unit: Option<Unit>,
    /// The value of greatest size for each kind of unit.
    largest: Vec<Constant>,
}

impl NumberColumn<'_> {
    fn read(&mut self, file: &str, row: &Record) -> Result<f64, Error> {
        let constant = number(row.cell(self.place), self.unit)
            .map_err(|cause| Error::on_line(file, row.line, format!("column `{}`: {cause}", self.name)))?;
        match self.largest.iter_mut().find(|kind| kind.measure == constant.measure) {
            Some(kind) if kind.value.abs() < constant.value.abs() => *kind = constant,
            Some(_) => {}
            None => self.largest.push(constant),
        }
        Ok(constant.value)
    }
}

fn columns_of<'h>(heading: &'h Record, origin: &Origin) -> Result<(Vec<NumberColumn<'h>>, Vec<TextColumn>), Error> {
    let mut numbers = Vec::new();
    let mut texts = Vec::new();
    for (place, cell) in heading.cells.iter().enumerate() {
        let Some(Title { name, unit }) = Title::read(cell) else { continue };
        if TEXT_COLUMNS.contains(&name.to_lowercase().trim_end_matches('s')) {
            texts.push(TextColumn { name: name.into(), cells: Vec::new(), place });
            continue;
        }
        let refuse =
            |unit: &str| origin.error(format!("`{unit}` is not a unit; write it as in [mm], [kN*m^2] or [deg]"));
        let unit = unit.map(|unit| parse_unit(unit).ok_or_else(|| refuse(unit))).transpose()?;
        numbers.push(NumberColumn { name, place, unit, largest: Vec::new() });
    }
    Ok((numbers, texts))
}

fn refuse_stray_cells(file: &str, heading: &Record, row: &Record) -> Result<(), Error> {
    let is_stray = |place: &usize| !row.cell(*place).is_empty() && heading.cell(*place).is_empty();
    let Some(stray) = (0..row.cells.len()).find(is_stray) else { return Ok(()) };
    let advice = "name its column, and use `;` between cells with decimal commas";
    Err(Error::on_line(file, row.line, format!("`{}` stands under no heading; {advice}", row.cell(stray))))
}

impl Table {
    /// Reads a CSV file. Its heading names parameters or variables, each perhaps with a unit in brackets.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let text = read_text(path, SIZE_LIMIT)?;
        let name = path.display().to_string();
        let Some((delimiter, heading)) = find_heading(&text) else {
            let advice = "the table needs a line of names such as `EI [N*m^2],phi [deg]`, then a case a line";
            return Err(Error::input(format!("{name}: found no heading with numbers below it; {advice}")));
        };
        let origin = Origin::Elsewhere(format!("{name}:{}", heading.line));
        let (mut numbers, texts) = columns_of(&heading, &origin)?;
        let mut table = Self { name, texts, ..Self::default() };
        let mut marks = DecimalMarks::default();
        for row in records(&text, delimiter).filter(|row| row.line > heading.line) {
            refuse_stray_cells(&table.name, &heading, &row)?;
            for column in &mut numbers {
                marks.see(row.line, row.cell(column.place));
                table.values.push(column.read(&table.name, &row)?);
            }
            for column in &mut table.texts {
                column.cells.push(row.cell(column.place).replace(char::is_control, " "));
            }
            table.lines.push(row.line);
        }
        marks.check(&table.name, delimiter == b';' && heading.cells.len() > 1)?;
        for column in numbers {
            table.columns.push(Swept::of(column.name, &origin, &column.largest)?);
        }
        Ok(table)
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
            names.chain(self.texts.iter().flat_map(|column| &column.cells)).map(|text| text.clone().into_bytes());
        let bytes_of = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect();
        digest(texts.chain(self.values.chunks(DIGEST_CHUNK).map(bytes_of)))
    }
}
