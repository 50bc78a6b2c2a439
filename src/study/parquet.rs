//! Parquet files. One is unreadable until its footer is written, so it is made from the finished records.

use super::columns::{Column, ColumnKind, Columns};
use super::record::Record;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

const RECORD_KEY: &str = "gradbeam";
/// The values in one row group, which bound the memory.
const GROUP_VALUES: usize = 1 << 21;
/// But it has this many rows, or the notes on each group's columns would outgrow the values.
const FEWEST_GROUP_ROWS: usize = 4096;

/// The record in a Parquet file's metadata.
pub fn read_record(path: &Path) -> Option<Record> {
    let reader = SerializedFileReader::new(File::open(path).ok()?).ok()?;
    let entry = reader.metadata().file_metadata().key_value_metadata()?.iter().find(|entry| entry.key == RECORD_KEY)?;
    serde_json::from_str(entry.value.as_ref()?).ok().map(Record)
}

fn field(column: &Column) -> Result<Type> {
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

fn schema(columns: &Columns) -> Result<Type> {
    let fields = columns.list.iter().map(|column| field(column).map(Into::into)).collect::<Result<_>>()?;
    Type::group_type_builder("study").with_fields(fields).build()
}

fn properties(columns: &Columns, record: &Record) -> WriterProperties {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![KeyValue::new(RECORD_KEY.into(), record.0.to_string())]));
    // Only the swept values and the texts repeat enough for a dictionary.
    let case = &columns.list[0];
    for column in columns.results().iter().chain([case]) {
        properties = properties.set_column_dictionary_enabled(column.name.as_str().into(), false);
    }
    properties.build()
}

/// NaN becomes null.
fn write_values<T: DataType>(
    out: &mut SerializedColumnWriter,
    values: &[f64],
    convert: impl Fn(f64) -> T::T,
) -> Result<()> {
    let is_present: Vec<i16> = values.iter().map(|value| i16::from(!value.is_nan())).collect();
    let present: Vec<T::T> = values.iter().copied().filter(|value| !value.is_nan()).map(convert).collect();
    out.typed::<T>().write_batch(&present, Some(&is_present), None)?;
    Ok(())
}

fn write_column(mut out: SerializedColumnWriter, kind: &ColumnKind, values: &[f64]) -> Result<()> {
    match kind {
        ColumnKind::Number => write_values::<DoubleType>(&mut out, values, |value| value)?,
        ColumnKind::Integer => write_values::<Int64Type>(&mut out, values, |value| value as i64)?,
        ColumnKind::Flag => write_values::<BoolType>(&mut out, values, |value| value != 0.0)?,
        ColumnKind::Text(texts) => {
            let texts: Vec<ByteArray> = texts.iter().map(|text| text.as_str().into()).collect();
            write_values::<ByteArrayType>(&mut out, values, |value| texts[value as usize].clone())?;
        }
    }
    out.close()
}

/// Fills an empty file from this many records, and gives it back.
pub fn convert(mut records: &File, columns: &Columns, rows: u64, record: &Record, file: File) -> io::Result<File> {
    let mut writer = SerializedFileWriter::new(file, schema(columns)?.into(), properties(columns, record).into())?;
    let group_rows = (GROUP_VALUES / columns.width()).max(FEWEST_GROUP_ROWS);
    let mut bytes = Vec::new();
    records.rewind()?;
    for first in (0..rows).step_by(group_rows) {
        let count = (rows - first).min(group_rows as u64) as usize;
        bytes.resize(count * columns.width() * size_of::<f64>(), 0);
        records.read_exact(&mut bytes)?;
        let (cells, _) = bytes.as_chunks();
        let mut group = writer.next_row_group()?;
        for (index, column) in columns.list.iter().enumerate() {
            let values: Vec<f64> =
                cells[index..].iter().step_by(columns.width()).copied().map(f64::from_le_bytes).collect();
            let Some(out) = group.next_column()? else { break };
            write_column(out, &column.kind, &values)?;
        }
        group.close()?;
    }
    Ok(writer.into_inner()?)
}
