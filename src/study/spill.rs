//! Holds the rows of a block that is too large for memory in a temporary file, in the order of their cases.

use super::control::Control;
use super::counts::Counts;
use super::group::each_row;
use super::setup::Setup;
use crate::error::Error;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

/// A thread solves up to this many series at a time, which fill the widest lanes.
const SERIES_AT_A_TIME: u64 = 8;

pub struct Spill {
    file: File,
    /// The values that are yet to be read.
    left: u64,
    /// The cases that snapped.
    pub snapped: Vec<u64>,
    pub counts: Counts,
}

fn in_temporary_folder(cause: io::Error) -> Error {
    Error::File { file: format!("a temporary file in {}", std::env::temp_dir().display()), cause }
}

fn write_at(file: &Mutex<File>, place: u64, row: &[f64]) -> io::Result<()> {
    let bytes: Vec<u8> = row.iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut file = file.lock().map_err(|_| io::ErrorKind::Other)?;
    file.seek(SeekFrom::Start(place * bytes.len() as u64))?;
    file.write_all(&bytes)
}

impl Spill {
    /// Solves series of one block, whose rows interleave.
    pub fn solve(setup: &Setup, series: &Range<u64>, control: &Control) -> Result<Self, Error> {
        let file = Mutex::new(tempfile::tempfile().map_err(in_temporary_folder)?);
        let count = series.end - series.start;
        let length = setup.plan.series_length();
        let together = count.div_ceil(rayon::current_num_threads() as u64).min(SERIES_AT_A_TIME);
        let solve_from = |first: u64| {
            let mut written = Ok(());
            let own = first..series.end.min(first + together);
            let mut snapped = Vec::new();
            let counts = each_row(setup, &own, control, |index, row, has_snapped| {
                snapped.extend(has_snapped.then_some(row[0] as u64));
                let place = index % length * count + first - series.start + index / length;
                if written.is_ok() {
                    written = write_at(&file, place, row);
                }
            });
            written.map(|()| (counts, snapped))
        };
        let firsts: Vec<u64> = series.clone().step_by(together as usize).collect();
        let mut counts = Counts::default();
        let mut snapped = Vec::new();
        for of_some in firsts.into_par_iter().map(solve_from).collect::<Vec<_>>() {
            let (their_counts, their_snaps) = of_some.map_err(in_temporary_folder)?;
            counts.add(their_counts);
            snapped.extend(their_snaps);
        }
        let mut file = file.into_inner().map_err(Error::input)?;
        file.rewind().map_err(in_temporary_folder)?;
        Ok(Self { file, left: count * length * setup.columns.width() as u64, snapped, counts })
    }

    pub fn is_empty(&self) -> bool {
        self.left == 0
    }

    /// The next values, but no more than so many.
    pub fn read(&mut self, most: u64) -> Result<Vec<f64>, Error> {
        let count = most.min(self.left);
        self.left -= count;
        let mut bytes = vec![0; count as usize * size_of::<f64>()];
        self.file.read_exact(&mut bytes).map_err(in_temporary_folder)?;
        Ok(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
    }
}
