//! Parquet files. One is unreadable until its footer is written, so it is made from the finished records.

use super::ColumnKind;
use super::columns::Column;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::Value;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

const RECORD_KEY: &str = "gradbeam";
/// The values in one row group, which bound the memory.
const GROUP_VALUES: usize = 1 << 21;

/// The record in a Parquet file's metadata.
pub fn record(path: &Path) -> Option<Value> {
    let reader = SerializedFileReader::new(File::open(path).ok()?).ok()?;
    let entry = reader.metadata().file_metadata().key_value_metadata()?.iter().find(|entry| entry.key == RECORD_KEY)?;
    serde_json::from_str(entry.value.as_ref()?).ok()
}

fn field(column: &Column) -> parquet::errors::Result<Type> {
    let (physical, logical) = match column.kind {
        ColumnKind::Number => (Physical::DOUBLE, None),
        ColumnKind::Integer => (Physical::INT64, None),
        ColumnKind::Flag => (Physical::BOOLEAN, None),
        ColumnKind::Text(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    };
    Type::primitive_type_builder(&column.name, physical)
        .with_repetition(Repetition::OPTIONAL)
        .with_logical_type(logical)
        .build()
}

pub fn convert(
    mut records: &File,
    columns: &[Column],
    rows: u64,
    record: &Value,
    path: &Path,
    sync: bool,
) -> io::Result<()> {
    let fields = columns.iter().map(|column| field(column).map(Into::into)).collect::<Result<_, _>>()?;
    let schema = Type::group_type_builder("study").with_fields(fields).build()?;
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![KeyValue::new(RECORD_KEY.into(), record.to_string())]));
    // Only the swept values and the texts repeat enough for a dictionary.
    for column in columns.iter().skip_while(|column| column.name != "status").skip(1).chain(&columns[..1]) {
        properties = properties.set_column_dictionary_enabled(column.name.as_str().into(), false);
    }
    let mut writer = SerializedFileWriter::new(File::create(path)?, schema.into(), properties.build().into())?;
    let (group_rows, mut bytes) = (GROUP_VALUES / columns.len(), Vec::new());
    records.rewind()?;
    for first in (0..rows).step_by(group_rows) {
        bytes.resize(8 * columns.len() * (rows - first).min(group_rows as u64) as usize, 0);
        records.read_exact(&mut bytes)?;
        let mut group = writer.next_row_group()?;
        for (index, column) in columns.iter().enumerate() {
            let values = || {
                bytes.as_chunks().0.iter().skip(index).step_by(columns.len()).map(|value| f64::from_le_bytes(*value))
            };
            let (levels, present) = (
                values().map(|value| i16::from(!value.is_nan())).collect::<Vec<_>>(),
                values().filter(|value| !value.is_nan()),
            );
            let Some(mut out) = group.next_column()? else { break };
            match &column.kind {
                ColumnKind::Number => {
                    out.typed::<DoubleType>().write_batch(&present.collect::<Vec<_>>(), Some(&levels), None)
                }
                ColumnKind::Integer => out.typed::<Int64Type>().write_batch(
                    &present.map(|value| value as i64).collect::<Vec<_>>(),
                    Some(&levels),
                    None,
                ),
                ColumnKind::Flag => out.typed::<BoolType>().write_batch(
                    &present.map(|value| value != 0.0).collect::<Vec<_>>(),
                    Some(&levels),
                    None,
                ),
                ColumnKind::Text(texts) => {
                    let texts: Vec<ByteArray> = texts.iter().map(|text| text.as_str().into()).collect();
                    out.typed::<ByteArrayType>().write_batch(
                        &present.map(|value| texts[value as usize].clone()).collect::<Vec<_>>(),
                        Some(&levels),
                        None,
                    )
                }
            }?;
            out.close()?;
        }
        group.close()?;
    }
    let file = writer.into_inner()?;
    if sync { file.sync_all() } else { Ok(()) }
}
