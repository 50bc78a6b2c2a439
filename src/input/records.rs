//! The lines of a table, split into cells.

use super::cells::looks_numeric;
use gradbeam_language::normalise;

/// Stands for any run of spaces and tabs as a delimiter.
pub const SPACES: u8 = b' ';
/// A warning lists this many of the lines that are passed over.
const LISTED_LINES: usize = 10;

/// A line of a table, without the empty cells at its end.
#[derive(Clone)]
pub struct Record {
    pub line: u64,
    /// Its line, or the first of two for a heading that has its units on a second line.
    pub first_line: u64,
    pub cells: Vec<String>,
    /// Its first cell was in quotes.
    pub is_quoted: bool,
    /// The places of a workbook's formulas that were never calculated.
    pub uncalculated: Vec<usize>,
}

impl Record {
    pub fn new(line: u64, cells: Vec<String>) -> Self {
        Self { line, first_line: line, cells, is_quoted: false, uncalculated: Vec::new() }
    }

    pub fn cell(&self, place: usize) -> &str {
        self.cells.get(place).map_or("", String::as_str)
    }

    /// A label such as `# 1` looks the same.
    pub fn looks_like_comment(&self) -> bool {
        self.cells[0].starts_with("# ") || self.cells[0] == "#"
    }

    /// A number within the prose of a comment does not count.
    pub fn holds_number(&self) -> bool {
        let starts_with_number = |cell: &String| looks_numeric(cell.trim_start_matches(['#', ' ']));
        self.cells.iter().any(|cell| if self.looks_like_comment() { starts_with_number(cell) } else { has_digit(cell) })
    }
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// Typographic quotes stand for plain ones, but not in a line that has those too: there they are part of a cell.
pub fn with_plain_quotes(text: &str) -> String {
    text.split_inclusive('\n').map(|line| if line.contains('"') { line.into() } else { normalise(line) }).collect()
}

pub fn tidy(cell: &str) -> String {
    let plain = normalise(cell);
    let cell = plain.trim();
    let has_inch_mark = cell.matches('"').count() == 1 && cell.strip_suffix('"').is_some_and(has_digit);
    if has_inch_mark { cell.into() } else { cell.trim_matches('"').trim().into() }
}

/// The warning for some lines, if there are any.
pub fn passed_over(file: &str, lines: &[u64], cause: &str) -> Option<String> {
    let listed: Vec<String> = lines.iter().take(LISTED_LINES).map(u64::to_string).collect();
    let more =
        if lines.len() > LISTED_LINES { format!(" and {} more", lines.len() - LISTED_LINES) } else { String::new() };
    let which = if lines.len() > 1 { "lines" } else { "line" };
    let first = lines.first()?;
    Some(format!("{file}:{first}: numbers are passed over on {which} {}{more}, {cause}", listed.join(", ")))
}

/// The cells of a line that has spaces between them. Names that have spaces of their own are set further apart, and a
/// unit in brackets belongs to the word before it.
fn spaced_cells(line: &str) -> Vec<String> {
    let line = line.trim();
    let is_set_apart = !looks_numeric(line) && line.contains("  ");
    let words: Vec<&str> = if is_set_apart { line.split("  ").collect() } else { line.split_whitespace().collect() };
    let mut cells: Vec<String> = Vec::new();
    for word in words.into_iter().map(tidy).filter(|word| !word.is_empty()) {
        match cells.last_mut() {
            Some(name) if word.starts_with(['(', '[']) && !name.ends_with([')', ']']) => *name += &format!(" {word}"),
            _ => cells.push(word),
        }
    }
    cells
}

/// The records that are not empty.
pub struct Records<'t> {
    /// From where the reader started.
    text: &'t str,
    delimiter: u8,
    reader: csv::Reader<&'t [u8]>,
    /// The lines before that.
    lines_before: u64,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        Self { text, delimiter, reader, lines_before: 0 }
    }

    /// Whether a quote in the first line of what was read as one record is a stray one, which has swallowed other rows.
    fn has_stray_quote(&self, source: &str, cells: usize) -> bool {
        let width = |line: &str| line.split(char::from(self.delimiter)).count();
        let is_unclosed = source.matches('"').count() % 2 == 1;
        let Some((first, later)) = source.split_once('\n') else { return is_unclosed && cells == 1 };
        let is_row = |line: &str| width(line) >= width(first) && has_digit(line);
        is_unclosed || width(first) >= cells && later.lines().any(is_row)
    }

    /// With its empty cells.
    fn read(&mut self) -> Option<Record> {
        let mut raw = csv::StringRecord::new();
        self.reader.read_record(&mut raw).ok().filter(|has_read| *has_read)?;
        // The reader's place is before any blank lines that it passed over.
        let place = raw.position()?;
        let rest = self.text[place.byte() as usize..].trim_start_matches('\n');
        let start = self.text.len() - rest.len();
        let line = self.lines_before + place.line() + (start as u64 - place.byte());
        let source = self.text[start..self.reader.position().byte() as usize].trim_end_matches('\n');
        if !self.has_stray_quote(source, raw.len()) {
            return Some(Record {
                is_quoted: source.starts_with('"'),
                ..Record::new(line, raw.iter().map(tidy).collect())
            });
        }
        let (first, later) = rest.split_once('\n').unwrap_or((rest, ""));
        *self = Self { lines_before: line, ..Self::new(later, self.delimiter) };
        Some(Record::new(line, first.split(char::from(self.delimiter)).map(tidy).collect()))
    }

    fn read_spaced(&mut self) -> Option<Record> {
        let line = self.text.split_inclusive('\n').next()?;
        self.text = &self.text[line.len()..];
        self.lines_before += 1;
        Some(Record::new(self.lines_before, spaced_cells(line)))
    }
}

impl Iterator for Records<'_> {
    type Item = Record;

    fn next(&mut self) -> Option<Record> {
        loop {
            let mut record = if self.delimiter == SPACES { self.read_spaced()? } else { self.read()? };
            if let Some(last) = record.cells.iter().rposition(|cell| !cell.is_empty()) {
                record.cells.truncate(last + 1);
                return Some(record);
            }
        }
    }
}
