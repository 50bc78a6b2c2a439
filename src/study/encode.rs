//! Rows as bytes: lines of CSV, or the little-endian `f64` records that become Parquet.

use super::columns::{Column, ColumnKind};
use std::ops::Range;

/// About the bytes of a cell of CSV.
const CELL_BYTES: usize = 18;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Csv,
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Records,
}

/// Some rows as bytes.
#[derive(Default)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// Where each row ends.
    ends: Vec<usize>,
}

impl Encoded {
    pub fn row(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }
}

impl Encoding {
    pub fn header(self, columns: &[Column]) -> String {
        match self {
            Self::Csv => columns.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(",") + "\n",
            Self::Records => String::new(),
        }
    }

    /// `values` are row after row.
    pub fn encode(self, columns: &[Column], values: &[f64]) -> Encoded {
        match self {
            Self::Csv => csv(columns, values),
            Self::Records => Encoded {
                bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect(),
                ends: (1..=values.len() / columns.len()).map(|rows| rows * columns.len() * size_of::<f64>()).collect(),
            },
        }
    }
}

/// The last cell of a column. One that repeats it is copied, not formatted again.
#[derive(Clone)]
struct Above {
    value: f64,
    text: Range<usize>,
}

fn csv(columns: &[Column], values: &[f64]) -> Encoded {
    let rows = values.chunks(columns.len());
    let mut bytes = Vec::with_capacity(CELL_BYTES * values.len());
    let mut ends = Vec::with_capacity(rows.len());
    let mut above = vec![Above { value: f64::NAN, text: 0..0 }; columns.len()];
    for row in rows {
        for ((&value, column), above) in row.iter().zip(columns).zip(&mut above) {
            let start = bytes.len();
            match &column.kind {
                _ if value.is_nan() => {}
                _ if value.to_bits() == above.value.to_bits() => bytes.extend_from_within(above.text.clone()),
                ColumnKind::Number => bytes.extend_from_slice(zmij::Buffer::new().format(value).as_bytes()),
                ColumnKind::Integer => bytes.extend_from_slice(itoa::Buffer::new().format(value as u64).as_bytes()),
                ColumnKind::Flag => bytes.extend_from_slice(if value == 0.0 { b"false" } else { b"true" }),
                ColumnKind::Text(texts) => push_text(&texts[value as usize], &mut bytes),
            }
            *above = Above { value, text: start..bytes.len() };
            bytes.push(b',');
        }
        bytes.pop();
        bytes.push(b'\n');
        ends.push(bytes.len());
    }
    Encoded { bytes, ends }
}

/// Quotes text where CSV needs it, and keeps a spreadsheet from running it as a formula.
fn push_text(text: &str, bytes: &mut Vec<u8>) {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if guard.is_empty() && !text.contains([',', ';', '"']) {
        bytes.extend_from_slice(text.as_bytes());
    } else {
        bytes.extend_from_slice(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    }
}
