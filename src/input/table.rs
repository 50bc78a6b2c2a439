//! A table of cases or of measured points.

use super::copied::CopiedColumn;
use super::origin::Origin;
use super::sections::canonical;
use super::swept::Swept;
use crate::error::Error;
use gradbeam_language::digest;
use std::path::PathBuf;

pub const CARRY_ADVICE: &str = "to copy a column to the results as it is, name it in `--carry` (in Python, `carry`)";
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
    pub(super) warnings: Vec<String>,
}

impl Table {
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
