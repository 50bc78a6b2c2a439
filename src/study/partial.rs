//! Reads the rows that an interrupted run left. They are their own checkpoint: what is kept is the whole blocks that
//! carry the expected case numbers.

use super::encode::Encoding;
use super::setup::Setup;
use super::status::CONVERGED;
use crate::failure::TOUCHED;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};

/// The part of a partial file that is sound.
#[derive(Clone, Copy)]
pub struct Kept {
    /// The first series that it lacks.
    pub next_series: u64,
    pub failed: u64,
    pub bytes: u64,
}

impl Kept {
    pub fn nothing(setup: &Setup) -> Self {
        Self { next_series: setup.series.start, failed: 0, bytes: 0 }
    }

    pub fn of(setup: &Setup, file: &File, encoding: Encoding) -> Self {
        let plan = &setup.plan;
        let mut reader = RowReader { setup, file: BufReader::new(file), buffer: Vec::new(), position: 0 };
        if encoding == Encoding::Csv {
            reader.csv_line();
        }
        let mut kept = Self::nothing(setup);
        let mut failed = 0;
        for (series, row) in plan.in_order(setup.series.clone()) {
            let written = match encoding {
                Encoding::Csv => reader.csv_row(),
                Encoding::Records => reader.record(),
            };
            let Some(written) = written.filter(|written| written.case == plan.case(series, row)) else { break };
            failed += u64::from(written.has_failed);
            let next_series = series + 1;
            let is_last_of_block = next_series % plan.block == 0 || next_series == setup.series.end;
            if is_last_of_block && row + 1 == plan.series_length() {
                kept = Self { next_series, failed, bytes: reader.position };
            }
        }
        kept
    }
}

struct WrittenRow {
    case: u64,
    has_failed: bool,
}

struct RowReader<'a> {
    setup: &'a Setup,
    file: BufReader<&'a File>,
    buffer: Vec<u8>,
    /// The end of the last row read.
    position: u64,
}

impl RowReader<'_> {
    fn record(&mut self) -> Option<WrittenRow> {
        let columns = &self.setup.columns;
        self.buffer.resize(columns.width() * size_of::<f64>(), 0);
        self.file.read_exact(&mut self.buffer).ok()?;
        self.position += self.buffer.len() as u64;
        let (cells, _) = self.buffer.as_chunks();
        let value = |column: usize| f64::from_le_bytes(cells[column]);
        Some(WrittenRow { case: value(0) as u64, has_failed: columns.statuses.has_failed(value(columns.status)) })
    }

    /// A whole line. After a crash, the end of a file may be torn or zeroed.
    fn csv_line(&mut self) -> Option<&[u8]> {
        self.buffer.clear();
        self.position += self.file.read_until(b'\n', &mut self.buffer).ok()? as u64;
        self.buffer.strip_suffix(b"\n").filter(|line| !line.contains(&0))
    }

    fn csv_row(&mut self) -> Option<WrittenRow> {
        let status = self.setup.columns.status;
        let mut is_quoted = false;
        let mut cells = self.csv_line()?.split(|byte| {
            is_quoted ^= *byte == b'"';
            *byte == b',' && !is_quoted
        });
        let case = str::from_utf8(cells.next()?).ok()?.parse().ok()?;
        let text = cells.nth(status - 1)?;
        Some(WrittenRow { case, has_failed: [CONVERGED, TOUCHED].iter().all(|answer| text != answer.as_bytes()) })
    }
}
