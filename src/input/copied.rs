//! The columns of a table that are copied to the results as they are.

use super::cells::is_gap;

/// Columns with these names are, without being asked for.
const LABELS: [&str; 6] = ["label", "name", "id", "note", "comment", "remark"];

pub fn is_label(name: &str) -> bool {
    LABELS.contains(&name.to_lowercase().trim_end_matches('s'))
}

#[derive(Debug, Clone)]
pub struct CopiedColumn {
    pub name: String,
    pub cells: Vec<String>,
    /// The cells as numbers, with NaN for a gap, if it was asked for and all are numbers.
    pub numbers: Option<Vec<f64>>,
    pub(super) place: usize,
}

impl CopiedColumn {
    /// The name is made fit for the heading of a CSV file.
    pub(super) fn new(name: &str, place: usize) -> Self {
        let name =
            name.trim_start_matches(['=', '+', '-', '@']).replace(|c: char| c.is_control() || ",;\"".contains(c), " ");
        Self { name, cells: Vec::new(), numbers: None, place }
    }

    /// Release 0.1.2 took a column for text if a gap in it was written out, as `NaN` is.
    pub fn take_gaps_as_text(&mut self) {
        self.numbers.take_if(|_| self.cells.iter().any(|cell| !cell.is_empty() && is_gap(cell)));
    }

    pub(super) fn read_numbers(&mut self, has_decimal_commas: bool) {
        let number = |cell: &String| {
            let text = if has_decimal_commas { cell.replacen(',', ".", 1) } else { cell.clone() };
            let value: f64 = if is_gap(cell) { return Some(f64::NAN) } else { text.parse().ok()? };
            // A serial number such as 007 is text.
            let is_code = text.bytes().all(|byte| byte.is_ascii_digit()) && value.to_string() != text;
            (value.is_finite() && !is_code).then_some(value)
        };
        self.numbers = self.cells.iter().map(number).collect();
    }
}
