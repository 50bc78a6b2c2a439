//! The text of a field map: some lines of titles, and then a row of numbers for each point. It may have millions of those, so
//! nothing is kept for a cell but its number.

use super::npy::Rows;
use crate::error::Error;
use crate::files::refuse_workbook;
use crate::input::cells::{is_gap, looks_numeric};
use crate::input::records::SPACES;
use gradbeam_language::{decode, decode_windows, normalise};
use std::borrow::Cow;

/// In the order in which they are tried. Unless it is a comma, a comma in a cell is a decimal mark.
const DELIMITERS: [u8; 5] = [b';', b'|', b',', b'\t', SPACES];
/// Two coordinates and two components.
const LEAST_WIDTH: usize = 4;
const TITLE_LIMIT: usize = 1000;
pub const COMMENT_MARKS: [char; 2] = ['%', '#'];

#[derive(Default)]
pub struct Listing {
    /// The lines above the numbers that are not empty.
    pub titles: Vec<String>,
    pub delimiter: u8,
    /// A missing value is NaN.
    pub rows: Rows,
    /// The line of each row.
    pub lines: Vec<u32>,
}

fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    refuse_workbook(bytes)?;
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => Ok(text.trim_start_matches('\u{feff}').into()),
        _ => decode(bytes).or_else(|cause| decode_windows(bytes).ok_or(cause)).map(Cow::Owned),
    }
}

fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let plain = normalise(cell);
        let plain = plain.trim().trim_matches('"').trim();
        if is_gap(plain) {
            Some(f64::NAN)
        } else {
            plain.replacen(',', ".", 1).replacen(['D', 'd'], "e", 1).parse().ok()
        }
    })
}

/// Adds the numbers of a line, or gives the first cell that is none.
fn read_row<'l>(line: &'l str, delimiter: u8, values: &mut Vec<f64>) -> Result<(), &'l str> {
    let add = |cell: &'l str| number(cell).map(|value| values.push(value)).ok_or(cell);
    match delimiter {
        SPACES => line.split_ascii_whitespace().try_for_each(add),
        _ => line.split(char::from(delimiter)).map(str::trim_ascii).try_for_each(add),
    }
}

/// The delimiter and the width of a line, if it is a row of a map.
fn form_of_row(line: &str) -> Option<(u8, usize)> {
    DELIMITERS.into_iter().find_map(|delimiter| {
        let mut values = Vec::new();
        read_row(line, delimiter, &mut values).ok()?;
        let has_coordinates = values.iter().filter(|value| value.is_finite()).count() >= 2;
        (values.len() >= LEAST_WIDTH && has_coordinates).then_some((delimiter, values.len()))
    })
}

/// Spreadsheets write an empty row as its delimiters.
fn is_blank(line: &str) -> bool {
    line.bytes().all(|byte| byte.is_ascii_whitespace() || DELIMITERS.contains(&byte))
}

/// The first cell that is no number, in a line that starts like one.
fn text_among_numbers(line: &str) -> Option<&str> {
    let delimiter = DELIMITERS.into_iter().find(|delimiter| line.as_bytes().contains(delimiter))?;
    read_row(line, delimiter, &mut Vec::new()).err().filter(|_| looks_numeric(line))
}

impl Listing {
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Error> {
        let text = text_of(bytes).map_err(|cause| Error::input(format!("{file}: {cause}")))?;
        let all = (1..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' }));
        let lines = all.map(|(number, line)| (number, line.trim_end_matches('\r'))).filter(|(_, line)| !is_blank(line));
        let first = lines
            .clone()
            .take(TITLE_LIMIT)
            .enumerate()
            .find_map(|(place, (_, line))| Some((place, form_of_row(line)?)));
        let Some((mut first, (delimiter, width))) = first else {
            let cause =
                "found no rows of numbers; a field map has two or three coordinates in each, and as many components";
            let in_the_way =
                lines.take(TITLE_LIMIT).find_map(|(number, line)| Some((number, text_among_numbers(line)?)));
            let hint = in_the_way
                .map(|(number, cell)| format!(", but no text such as `{}` on line {number}", cell.escape_debug()));
            return Err(Error::input(format!("{file}: {cause}{}", hint.unwrap_or_default())));
        };
        let mut titles: Vec<String> =
            lines.clone().take(first).map(|(_, line)| normalise(line).trim().into()).collect();
        // Such a line is a row with a mistake.
        while titles.pop_if(|title| looks_numeric(title) && title.contains(char::from(delimiter))).is_some() {
            first -= 1;
        }
        let mut listing = Self { titles, delimiter, rows: Rows { width, values: Vec::new() }, lines: Vec::new() };
        for (number, line) in lines.skip(first).filter(|(_, line)| !line.trim_ascii_start().starts_with(COMMENT_MARKS))
        {
            listing
                .add(number, line)
                .map_err(|cause| Error::on_line(file, number.into(), listing.advice().unwrap_or(cause)))?;
        }
        Ok(listing)
    }

    fn add(&mut self, number: u32, line: &str) -> Result<(), String> {
        let Rows { width, values } = &mut self.rows;
        read_row(line, self.delimiter, values)
            .map_err(|cell| format!("`{}` is not a real number", cell.escape_debug()))?;
        let count = values.len() - self.lines.len() * *width;
        self.lines.push(number);
        if count == *width {
            Ok(())
        } else {
            Err(format!("other rows have {width} numbers, and this has {count}; is the file cut short?"))
        }
    }

    /// Why COMSOL's other formats cannot be read, if it is one of them.
    pub fn advice(&self) -> Option<String> {
        let is_section = |title: &String| ["% Grid", "% Coordinates", "% Data"].contains(&title.as_str());
        self.titles.iter().any(is_section).then(|| "export it from COMSOL with the data format `Spreadsheet`".into())
    }
}
