//! From the bytes of a table's file to its rows and its heading.

use super::copied::is_label;
use super::heading::{DELIMITERS, Title, find_heading, given_heading, with_bare_heading};
use super::records::{Record, Records, SPACES, with_plain_quotes};
#[cfg(feature = "xlsx")]
use super::{cells::looks_numeric, heading::heading_of_rows, records::passed_over, workbook};
use crate::error::Error;
use crate::files::refuse_workbook;
use gradbeam_language::{decode, decode_windows};

pub const HEADINGS_ADVICE: &str = "if the file does not name its columns, do that in `--headings \"P [N],w_end [mm]\"` \
                                   (for measured points `--measured-headings`; in Python, `headings`)";
/// The largest table, in MiB.
pub const SIZE_LIMIT: u64 = 256;
/// These have the same bytes in most code pages, or are refused as units if they do not.
const SIGNS: &str = "°µ²³·±×–\u{a0}";

/// What helps to find the table in a file.
#[derive(Clone, Copy)]
pub struct Clues<'c> {
    /// The user's names for its columns, in place of any that it has.
    pub headings: &'c [&'c str],
    /// Whether a heading stands for a name of the case.
    #[cfg_attr(not(feature = "xlsx"), expect(dead_code, reason = "it chooses among the sheets of a workbook"))]
    pub is_known: &'c dyn Fn(&str) -> bool,
    /// Whether a heading is of a column that is copied to the results.
    pub is_carried: &'c dyn Fn(&str) -> bool,
}

impl Clues<'_> {
    fn may_be_text(&self, heading: &str) -> bool {
        heading.trim().is_empty() || is_label(Title::read(heading).name) || (self.is_carried)(heading)
    }

    fn given_heading(&self, records: impl Iterator<Item = Record>) -> Option<(Record, usize)> {
        given_heading(records, self.headings, |heading| self.may_be_text(heading))
    }
}

enum Body {
    Text(String, u8),
    #[cfg(feature = "xlsx")]
    Cells(workbook::Worksheet),
}

pub struct Sheet {
    body: Body,
    pub heading: Record,
    /// How many sets of the heading's columns stand side by side.
    sets: usize,
    pub warnings: Vec<String>,
}

impl Sheet {
    /// A file with no heading gets those that are `unnamed`, if there are any.
    pub fn new(file: &str, bytes: &[u8], clues: Clues, unnamed: &[&str]) -> Result<Self, Error> {
        let sheet = Self::read(file, bytes, clues).map_err(|cause| Error::input(format!("{file}: {cause}")))?;
        let cause = match clues.headings.len() {
            0 if sheet.is_none() && !unnamed.is_empty() => {
                return Self::new(file, bytes, Clues { headings: unnamed, ..clues }, &[]);
            }
            0 => {
                let advice = "the table needs a line of names such as `EI [N*m^2],phi [deg]`, then a case a line";
                format!("found no heading with numbers below it; {advice}\n  {HEADINGS_ADVICE}")
            }
            count => format!("found no row of {count} numbers; give one heading for each column"),
        };
        sheet.ok_or_else(|| Error::input(format!("{file}: {cause}")))
    }

    fn read(file: &str, bytes: &[u8], clues: Clues) -> Result<Option<Self>, String> {
        #[cfg(feature = "xlsx")]
        if bytes.starts_with(crate::files::ZIP_SIGNATURE) {
            return Self::in_workbook(file, bytes, clues);
        }
        refuse_workbook(bytes)?;
        let cause = match decode(bytes) {
            Ok(text) => return Ok(Self::of_text(&text, clues)),
            Err(cause) => cause,
        };
        let text = decode_windows(bytes).ok_or(cause)?;
        let doubtful = text.chars().find(|c| !c.is_ascii() && !SIGNS.contains(*c));
        let warning =
            doubtful.map(|c| format!("{file}: it is read as Windows-1252; if `{c}` is wrong, save it as UTF-8"));
        Ok(Self::of_text(&text, clues).map(|sheet| Self { warnings: warning.into_iter().collect(), ..sheet }))
    }

    fn of_text(text: &str, clues: Clues) -> Option<Self> {
        let text = with_plain_quotes(text);
        let text = with_bare_heading(&text).unwrap_or(text);
        let (delimiter, (heading, sets)) = if clues.headings.is_empty() {
            find_heading(&text).map(|(delimiter, heading)| (delimiter, (heading, 1)))?
        } else {
            let with = |delimiter: u8| Some((delimiter, clues.given_heading(Records::new(&text, delimiter))?));
            DELIMITERS
                .into_iter()
                .rev()
                .chain([SPACES])
                .filter_map(with)
                .min_by_key(|(_, (heading, _))| heading.line)?
        };
        Some(Self { body: Body::Text(text, delimiter), heading, sets, warnings: Vec::new() })
    }

    /// Such files have decimal commas as a rule.
    pub fn has_semicolons(&self) -> bool {
        matches!(self.body, Body::Text(_, b';')) && self.heading.cells.len() > 1
    }

    fn records(&self) -> Box<dyn Iterator<Item = Record> + '_> {
        match &self.body {
            Body::Text(text, delimiter) => Box::new(Records::new(text, *delimiter)),
            #[cfg(feature = "xlsx")]
            Body::Cells(sheet) => Box::new(sheet.records()),
        }
    }

    pub fn rows_above(&self) -> impl Iterator<Item = Record> {
        self.records().take_while(|row| row.line < self.heading.first_line)
    }

    /// Those below the heading, one set after another.
    pub fn rows(&self) -> impl Iterator<Item = Record> {
        let width = self.heading.cells.len();
        (0..self.sets).flat_map(move |set| {
            self.records().filter(|row| row.line > self.heading.line).filter_map(move |mut row| {
                if set + 1 < self.sets {
                    row.cells.truncate((set + 1) * width);
                }
                row.cells.drain(..row.cells.len().min(set * width));
                row.uncalculated = row.uncalculated.iter().filter_map(|place| place.checked_sub(set * width)).collect();
                row.cells.iter().any(|cell| !cell.is_empty()).then_some(row)
            })
        })
    }
}

#[cfg(feature = "xlsx")]
impl Sheet {
    /// The first visible sheet whose heading names something in the case. Failing that, the first that starts with a row of
    /// numbers, since notes may have a number here and there.
    fn in_workbook(file: &str, bytes: &[u8], clues: Clues) -> Result<Option<Self>, String> {
        let mut sheets = workbook::worksheets(bytes, (SIZE_LIMIT << 20) as usize)?;
        sheets.retain(workbook::Worksheet::has_digits);
        let names: Vec<(String, bool)> = sheets.iter().map(|sheet| (sheet.name.clone(), sheet.is_hidden)).collect();
        if !names.is_empty() && names.iter().all(|(_, is_hidden)| *is_hidden) {
            return Err(format!(
                "only hidden sheets hold numbers, such as `{}`; show the one that is meant",
                names[0].0
            ));
        }
        let visible = sheets.into_iter().filter(|sheet| !sheet.is_hidden);
        let tables = visible.filter_map(|sheet| Some((sheet.name.clone(), Self::of_worksheet(file, sheet, clues)?)));
        let best =
            tables.min_by_key(|(_, table)| match table.heading.cells.iter().any(|cell| (clues.is_known)(cell)) {
                true => (false, false),
                false => (true, !table.starts_with_numbers(clues)),
            });
        Ok(best.map(|(chosen, mut table)| {
            for (name, is_hidden) in names.iter().filter(|(name, _)| *name != chosen) {
                let cause = if *is_hidden { "it is hidden" } else { "a file holds one table" };
                table
                    .warnings
                    .push(format!("{file}: the sheet `{name}` is passed over: {cause}, and `{chosen}` is read"));
            }
            table
        }))
    }

    fn of_worksheet(file: &str, sheet: workbook::Worksheet, clues: Clues) -> Option<Self> {
        let warnings = passed_over(file, &sheet.hidden_rows, "hidden or filtered out").into_iter().collect();
        if let Some(text) = sheet.as_text() {
            return Self::of_text(&text, clues).map(|table| Self { warnings, ..table });
        }
        let (heading, sets) = match clues.headings {
            [] => (heading_of_rows(|| sheet.records())?, 1),
            _ => clues.given_heading(sheet.records())?,
        };
        Some(Self { body: Body::Cells(sheet), heading, sets, warnings })
    }

    fn starts_with_numbers(&self, clues: Clues) -> bool {
        let of_numbers = || self.heading.cells.iter().enumerate().filter(|(_, cell)| !clues.may_be_text(cell));
        let is_numeric = |row: Record| of_numbers().all(|(place, _)| looks_numeric(row.cell(place)));
        of_numbers().next().is_some() && self.rows().next().is_some_and(is_numeric)
    }
}
