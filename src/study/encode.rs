//! Rows as bytes: lines of CSV, or the little-endian `f64` records that become Parquet.

use super::ColumnKind;
use super::columns::Column;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Csv,
    Records,
}

/// The shortest text that reads back as the same number.
pub fn csv_number(value: f64) -> String {
    zmij::Buffer::new().format(value).into()
}

/// Quotes text where CSV needs it, and keeps a spreadsheet from running it as a formula.
fn push_text(text: &str, bytes: &mut Vec<u8>) {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if guard.is_empty() && !text.bytes().any(|byte| matches!(byte, b',' | b';' | b'"')) {
        bytes.extend_from_slice(text.as_bytes());
    } else {
        bytes.extend_from_slice(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    }
}

impl Format {
    pub fn header(self, columns: &[Column]) -> String {
        let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
        if self == Self::Csv { names.join(",") + "\n" } else { String::new() }
    }

    /// The bytes of some rows, and where each row ends.
    pub fn encode(self, columns: &[Column], values: &[f64]) -> (Vec<u8>, Vec<usize>) {
        let rows = values.chunks(columns.len());
        if self == Self::Records {
            return (
                values.iter().flat_map(|value| value.to_le_bytes()).collect(),
                (1..=rows.len()).map(|row| 8 * row * columns.len()).collect(),
            );
        }
        let (mut bytes, mut ends) = (Vec::with_capacity(18 * values.len()), Vec::with_capacity(rows.len()));
        // A cell that repeats the one above is copied, not formatted again.
        let mut above = vec![(f64::NAN, 0..0); columns.len()];
        for row in rows {
            for ((value, column), above) in row.iter().zip(columns).zip(&mut above) {
                let start = bytes.len();
                match &column.kind {
                    _ if value.is_nan() => {}
                    _ if value.to_bits() == above.0.to_bits() => bytes.extend_from_within(above.1.clone()),
                    ColumnKind::Number => bytes.extend_from_slice(zmij::Buffer::new().format(*value).as_bytes()),
                    ColumnKind::Integer => {
                        bytes.extend_from_slice(itoa::Buffer::new().format(*value as u64).as_bytes())
                    }
                    ColumnKind::Flag => bytes.extend_from_slice(if *value == 0.0 { b"false" } else { b"true" }),
                    ColumnKind::Text(texts) => push_text(&texts[*value as usize], &mut bytes),
                }
                *above = (*value, start..bytes.len());
                bytes.push(b',');
            }
            bytes.pop();
            bytes.push(b'\n');
            ends.push(bytes.len());
        }
        (bytes, ends)
    }
}
