//! The sheets of an .xlsx workbook, each as the text of a CSV file whose lines are its rows.

use calamine::{DataRef, Reader, Xlsx, XlsxError};
use std::io::Cursor;

pub struct Sheet {
    pub name: String,
    pub text: String,
}

/// A line holds a whole row, so a cell's own line breaks become spaces.
fn cell_text(value: &DataRef) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " "));
    let of_text = |text: &str| if text.contains(['"', ',', '\n', '\r', '\t']) { quoted(text) } else { text.into() };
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

/// Cells are taken as they come, because a whole range would have room for every one between two far corners.
fn sheet_text(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, most_bytes: usize) -> Result<String, XlsxError> {
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(String::new()),
        reader => reader?,
    };
    let mut text = String::new();
    let (mut row, mut column) = (0, 0);
    while let Some(cell) = reader.next_cell()? {
        let (own_row, own_column) = cell.get_position();
        let written = cell_text(cell.get_value());
        if written.is_empty() {
            continue;
        }
        if (own_row, own_column) < (row, column) {
            return Err(XlsxError::Unexpected("its cells are out of order"));
        }
        let new_lines = (own_row - row) as usize;
        let new_cells = (own_column - if new_lines > 0 { 0 } else { column }) as usize;
        if text.len() + new_lines + new_cells > most_bytes {
            return Err(XlsxError::Unexpected("it is over the limit of a table's size"));
        }
        text.extend(std::iter::repeat_n('\n', new_lines).chain(std::iter::repeat_n(',', new_cells)));
        text += &written;
        (row, column) = (own_row, own_column);
    }
    Ok(text)
}

/// In their order, and of no more than so many bytes together.
pub fn sheets(bytes: &[u8], mut most_bytes: usize) -> Result<Vec<Sheet>, String> {
    let refuse = |cause: XlsxError| format!("this cannot be read as an .xlsx workbook ({cause}); save it as CSV");
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(refuse)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        let text = sheet_text(&mut book, &name, most_bytes).map_err(refuse)?;
        most_bytes = most_bytes.saturating_sub(text.len());
        sheets.push(Sheet { name, text });
    }
    Ok(sheets)
}
