//! From the bytes of a table's file to its text and its heading.

use super::heading::find_heading;
use super::records::{Record, with_plain_quotes};
use crate::error::Error;
use crate::files::{read_bytes, refuse_workbook};
use gradbeam_language::{decode, decode_windows};
use std::path::Path;

/// The largest table, in MiB.
const SIZE_LIMIT: u64 = 256;
/// These have the same bytes in most code pages, or are refused as units if they do not.
const SIGNS: &str = "°µ²³·±×–\u{a0}";

pub struct Sheet {
    pub text: String,
    pub delimiter: u8,
    pub heading: Record,
    pub warnings: Vec<String>,
}

impl Sheet {
    fn of(text: &str, warnings: Vec<String>) -> Option<Self> {
        let text = with_plain_quotes(text);
        let (delimiter, heading) = find_heading(&text)?;
        Some(Self { text, delimiter, heading, warnings })
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        let bytes = read_bytes(path, SIZE_LIMIT)?;
        let file = path.display().to_string();
        let advice = "the table needs a line of names such as `EI [N*m^2],phi [deg]`, then a case a line";
        let sheet = Self::read(&file, &bytes).map_err(|cause| Error::input(format!("{file}: {cause}")))?;
        sheet.ok_or_else(|| Error::input(format!("{file}: found no heading with numbers below it; {advice}")))
    }

    fn read(file: &str, bytes: &[u8]) -> Result<Option<Self>, String> {
        #[cfg(feature = "xlsx")]
        if bytes.starts_with(crate::files::ZIP_SIGNATURE) {
            return Self::first_in_workbook(file, bytes);
        }
        refuse_workbook(bytes)?;
        let cause = match decode(bytes) {
            Ok(text) => return Ok(Self::of(&text, Vec::new())),
            Err(cause) => cause,
        };
        let text = decode_windows(bytes).ok_or(cause)?;
        let doubtful = text.chars().find(|c| !c.is_ascii() && !SIGNS.contains(*c));
        let warning =
            doubtful.map(|c| format!("{file}: it is read as Windows-1252; if `{c}` is wrong, save it as UTF-8"));
        Ok(Self::of(&text, warning.into_iter().collect()))
    }

    /// The first sheet that holds a table.
    #[cfg(feature = "xlsx")]
    fn first_in_workbook(file: &str, bytes: &[u8]) -> Result<Option<Self>, String> {
        let mut sheets = super::workbook::sheets(bytes, (SIZE_LIMIT << 20) as usize)?;
        sheets.retain(|sheet| sheet.text.contains(|c: char| c.is_ascii_digit()));
        Ok(sheets.iter().find_map(|sheet| {
            let others = sheets.iter().filter(|other| other.name != sheet.name);
            let cause = format!("only the first table is read, on `{}`", sheet.name);
            let warnings = others.map(|other| format!("{file}: the sheet `{}` is passed over: {cause}", other.name));
            Self::of(&sheet.text, warnings.collect())
        }))
    }
}
