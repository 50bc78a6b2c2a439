//! Rows of numbers with no heading, such as a matrix that MATLAB or Fortran wrote.

use super::cells::looks_numeric;
use crate::error::Error;

/// A line without its comment and its brackets.
fn bare(line: &str) -> &str {
    line.split(['#', '%']).next().unwrap_or_default().trim_matches([' ', '\t', '[', ']', ';', ','])
}

fn read_row(file: &str, line: u64, text: &str) -> Result<Vec<f64>, Error> {
    let has_decimal_commas = text.contains([';', '\t']);
    let cells = text.split(|c: char| c.is_whitespace() || c == ';' || c == ',' && !has_decimal_commas);
    let value = |cell: &str| {
        let plain = cell.replace(['D', 'd'], "e").replace(',', ".");
        plain.parse().map_err(|_| Error::on_line(file, line, format!("`{cell}` is not a number")))
    };
    cells.map(|cell| cell.trim_matches(['"', ','])).filter(|cell| !cell.is_empty()).map(value).collect()
}

/// Text before the first number is passed over.
pub fn read_matrix(file: &str, text: &str) -> Result<Vec<Vec<f64>>, Error> {
    let lines = (1..).zip(text.lines().map(bare)).filter(|(_, text)| !text.is_empty());
    let rows = lines.skip_while(|(_, text)| !looks_numeric(text.trim_start_matches('"')));
    rows.map(|(line, text)| read_row(file, line, text)).collect()
}
