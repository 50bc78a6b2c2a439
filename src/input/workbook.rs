//! The sheets of an .xlsx workbook, cell by cell.

use super::markup::Markup;
use super::records::{Record, tidy};
use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};
use std::error::Error;
use std::io::Cursor;

/// A sheet has no more columns than this.
const COLUMN_LIMIT: u32 = 16_384;

struct Cell {
    /// Its row counts from 1, and its column from 0.
    row: u64,
    column: usize,
    text: String,
    is_text: bool,
    /// It has a formula whose value was never found.
    is_uncalculated: bool,
}

pub struct Worksheet {
    pub name: String,
    pub is_hidden: bool,
    /// Those that are neither empty nor hidden, row after row.
    cells: Vec<Cell>,
    /// The hidden rows that hold something.
    pub hidden_rows: Vec<u64>,
}

fn cell_text(value: &DataRef) -> String {
    let of_text = |text: &str| tidy(&text.replace(['\n', '\r'], " "));
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(real) => real.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => of_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => of_text(text),
        // Excel makes a date of an entry such as 1.5, and its serial number must not pass for a value.
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
    }
}

impl Worksheet {
    /// Cells are taken as they come, because a whole range would have room for every one between two far corners.
    fn read(
        &mut self,
        book: &mut Xlsx<Cursor<&[u8]>>,
        markup: &mut Markup,
        room: &mut usize,
    ) -> Result<(), Box<dyn Error>> {
        let mut reader = match book.worksheet_cells_reader(&self.name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
            reader => reader?,
        };
        let hidden = markup.hidden_rows(&self.name)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            let (row, column) = (u64::from(cell.pos.0) + 1, cell.pos.1 as usize);
            let text = cell_text(&cell.value);
            // Programs that cannot calculate leave no value, or a zero.
            let is_placeholder = cell.value == DataRef::Empty || markup.awaits_calculation && text == "0";
            let is_uncalculated = cell.formula.is_some() && is_placeholder;
            if text.is_empty() && !is_uncalculated {
                continue;
            }
            if cell.pos.1 >= COLUMN_LIMIT
                || self.cells.last().is_some_and(|last| (last.row, last.column) >= (row, column))
            {
                return Err("its cells are out of order".into());
            }
            *room = room.checked_sub(text.len() + 1).ok_or("it is over the limit of a table's size")?;
            if hidden.contains(&row) {
                self.hidden_rows.push(row);
            } else {
                let is_text = matches!(cell.value, DataRef::String(_) | DataRef::SharedString(_));
                let text = if is_uncalculated { "0".into() } else { text };
                self.cells.push(Cell { row, column, text, is_text, is_uncalculated });
            }
        }
        self.hidden_rows.dedup();
        Ok(())
    }

    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.cells.chunk_by(|a, b| a.row == b.row).map(|row| {
            let mut cells = vec![String::new(); row[row.len() - 1].column + 1];
            row.iter().for_each(|cell| cells[cell.column].clone_from(&cell.text));
            let uncalculated = row.iter().filter(|cell| cell.is_uncalculated).map(|cell| cell.column).collect();
            Record { uncalculated, ..Record::new(row[0].row, cells) }
        })
    }

    pub fn has_digits(&self) -> bool {
        self.cells.iter().any(|cell| cell.text.contains(|c: char| c.is_ascii_digit()))
    }

    /// Its lines, if it is a text file that was opened as one column.
    pub fn as_text(&self) -> Option<String> {
        self.cells.iter().all(|cell| cell.is_text && cell.column == 0).then_some(())?;
        let rows_before = [0].into_iter().chain(self.cells.iter().map(|cell| cell.row));
        let gaps =
            self.cells.iter().zip(rows_before).map(|(cell, before)| (cell, u16::try_from(cell.row - before - 1).ok()));
        gaps.map(|(cell, gap)| Some("\n".repeat(gap?.into()) + &cell.text + "\n")).collect()
    }
}

/// In their order, and of no more than so many bytes together.
pub fn worksheets(bytes: &[u8], mut most_bytes: usize) -> Result<Vec<Worksheet>, String> {
    let mut read = || -> Result<_, Box<dyn Error>> {
        let mut book = Xlsx::new(Cursor::new(bytes))?;
        let mut markup = Markup::new(bytes)?;
        let mut sheets = Vec::new();
        for calamine::Sheet { name, visible, .. } in book.sheets_metadata().to_vec() {
            let mut sheet = Worksheet {
                name,
                is_hidden: visible != SheetVisible::Visible,
                cells: Vec::new(),
                hidden_rows: Vec::new(),
            };
            sheet.read(&mut book, &mut markup, &mut most_bytes)?;
            sheets.push(sheet);
        }
        Ok(sheets)
    };
    read().map_err(|cause| format!("this cannot be read as an .xlsx workbook ({cause}); save it as CSV"))
}
