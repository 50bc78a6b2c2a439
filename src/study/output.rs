//! Streams a study to a file, so that it can be resumed and never replaces a finished result with a partial one.
//!
//! Rows are appended to `OUT.partial`, and `OUT.partial.json` says whose they are. The rows are their own checkpoint:
//! resuming keeps the whole blocks that carry the expected case numbers. `OUT` appears by a rename, at the end.

use super::encode::Format;
use super::picture::Picture;
use super::{Control, Study, Tally, parquet};
use crate::Error;
use crate::files::{beside, is_stream, resolved, write_whole};
use serde_json::Value;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A run longer than this is flushed to the disk before it is renamed. A shorter one is cheaper to repeat.
const WORTH_SYNCING: Duration = Duration::from_secs(5);

fn read_record(path: &Path) -> Option<Value> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

/// The rows that a partial file holds in order: each one's case, whether it failed, and the length of the file to its end.
fn written_rows<'f>(file: &'f File, format: Format, study: &Study) -> Box<dyn Iterator<Item = (u64, bool, u64)> + 'f> {
    let (status, width, mut reader) = (study.columns.status, study.columns.list.len(), BufReader::new(file));
    let (mut bytes, mut end) = (Vec::new(), 0);
    if format == Format::Records {
        bytes.resize(8 * width, 0);
        return Box::new(std::iter::from_fn(move || {
            reader.read_exact(&mut bytes).ok()?;
            let value = |column: usize| f64::from_le_bytes(bytes.as_chunks().0[column]);
            end += bytes.len() as u64;
            Some((value(0) as u64, value(status) != 0.0, end))
        }));
    }
    let lines = std::iter::from_fn(move || {
        bytes.clear();
        end += std::io::BufRead::read_until(&mut reader, b'\n', &mut bytes).ok()? as u64;
        let (line, mut quoted) = (bytes.strip_suffix(b"\n").filter(|line| !line.contains(&0))?, false);
        let mut cells = line.split(|byte| {
            quoted ^= *byte == b'"';
            *byte == b',' && !quoted
        });
        let case = str::from_utf8(cells.next()?).ok()?.parse().unwrap_or(u64::MAX);
        Some((case, cells.nth(status - 1)? != b"converged", end))
    });
    Box::new(lines.skip(1))
}

impl Study {
    /// Writes the rows as CSV. `picture` gathers what a plot needs.
    #[doc(hidden)]
    pub fn write_csv(
        &self,
        out: &mut (dyn Write + Send),
        name: &Path,
        picture: Option<&mut Picture>,
        control: &Control,
    ) -> Result<Tally, Error> {
        out.write_all(Format::Csv.header(&self.columns.list).as_bytes()).map_err(Error::at(name))?;
        self.append(self.series.start, Format::Csv, out, name, picture, control)
    }

    fn append(
        &self,
        start: u64,
        format: Format,
        out: &mut (dyn Write + Send),
        name: &Path,
        mut picture: Option<&mut Picture>,
        control: &Control,
    ) -> Result<Tally, Error> {
        self.stream(start, Some(format), control, |wave| {
            picture.iter_mut().for_each(|picture| wave.rows().for_each(|row| picture.see(row)));
            wave.write(out).and_then(|()| out.flush()).map_err(Error::at(name))
        })
    }

    /// Writes the study to a `.csv` or a `.parquet` file. With `resume`, what an earlier run of it left is kept.
    pub fn write(&self, path: &Path, resume: bool, control: &Control) -> Result<Tally, Error> {
        self.write_with(path, resume, None, control)
    }

    #[doc(hidden)]
    pub fn write_with(
        &self,
        path: &Path,
        resume: bool,
        picture: Option<&mut Picture>,
        control: &Control,
    ) -> Result<Tally, Error> {
        if is_stream(path) {
            return self.write_csv(&mut File::create(path).map_err(Error::at(path))?, path, picture, control);
        }
        let format = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "parquet" => Format::Records,
            Some(ending) if ending != "csv" && ending != "txt" => {
                return Err(Error::input(format!("{}: results are written as .csv or .parquet", path.display())));
            }
            _ => Format::Csv,
        };
        let (path, clock) = (&resolved(path), Instant::now());
        let (partial, claim, mut record) = (beside(path, ".partial"), beside(path, ".partial.json"), self.record());
        if resume && let Some(tally) = self.already_done(path, format, &record)? {
            control.done.fetch_add(tally.resumed, Relaxed);
            return Ok(tally);
        }
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&partial)
            .map_err(Error::at(&partial))?;
        // Some network file systems have no locks; only a lock that is held stops the run.
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::input(format!(
                "another run is writing {}; wait for it, or choose another name",
                path.display()
            )));
        }
        let (start, failed, length) =
            if resume && claim.exists() { self.kept(&file, format) } else { (self.series.start, 0, 0) };
        file.set_len(length).and_then(|()| file.seek(SeekFrom::End(0))).map_err(Error::at(&partial))?;
        write_whole(&claim, &format!("{record:#}\n"))?;
        if length == 0 {
            file.write_all(format.header(&self.columns.list).as_bytes()).map_err(Error::at(&partial))?;
        }
        let resumed = (start - self.series.start) * self.plan.series_length();
        control.done.fetch_add(resumed, Relaxed);
        let tally = self.append(start, format, &mut file, &partial, picture, control)?;
        let (tally, sync) =
            (Tally { resumed, failed: failed + tally.failed, ..tally }, resumed > 0 || clock.elapsed() > WORTH_SYNCING);
        record["failed"] = tally.failed.into();
        if format == Format::Records {
            let draft = beside(path, ".writing");
            let converted = parquet::convert(&file, &self.columns.list, self.rows(), &record, &draft, sync)
                .and_then(|()| std::fs::rename(&draft, path));
            converted.inspect_err(|_| _ = std::fs::remove_file(&draft)).map_err(Error::at(path))?;
            std::fs::remove_file(&partial).and_then(|()| std::fs::remove_file(&claim)).map_err(Error::at(path))?;
        } else {
            record["bytes"] = file.stream_position().map_err(Error::at(&partial))?.into();
            write_whole(&claim, &format!("{record:#}\n"))?;
            let synced = if sync { file.sync_all() } else { Ok(()) };
            synced
                .and_then(|()| std::fs::rename(&partial, path))
                .and_then(|()| std::fs::rename(&claim, beside(path, ".json")))
                .map_err(Error::at(path))?;
        }
        Ok(tally)
    }

    /// The tally of this study if it is finished. Refuses what another study left.
    fn already_done(&self, path: &Path, format: Format, own: &Value) -> Result<Option<Tally>, Error> {
        let (claim, unfinished) = (beside(path, ".partial.json"), beside(path, ".partial").exists());
        // A run that was stopped between its last two steps has only the record left to tidy.
        if !unfinished && let Some(left) = read_record(&claim) {
            let tidied = if left["bytes"].is_u64() {
                std::fs::rename(&claim, beside(path, ".json"))
            } else {
                std::fs::remove_file(&claim)
            };
            tidied.map_err(Error::at(&claim))?;
        }
        let (theirs, finished) = match (claim.exists(), path.exists(), format) {
            (true, ..) => (read_record(&claim), false),
            (_, false, _) => return Ok(None),
            (_, _, Format::Records) => (parquet::record(path), true),
            (_, _, Format::Csv) => (
                read_record(&beside(path, ".json"))
                    .filter(|record| record["bytes"].as_u64() == path.metadata().ok().map(|found| found.len())),
                true,
            ),
        };
        let refuse = |cause: String| {
            Error::input(format!(
                "cannot resume {}: {cause}; choose another name, or start again without resuming",
                path.display()
            ))
        };
        let theirs = theirs.ok_or_else(|| refuse("it was changed, or has no record of where it came from".into()))?;
        if theirs["identity"] != own["identity"] {
            let parts = [
                ("fingerprint", "model"),
                ("case", "case"),
                ("settings", "case"),
                ("table", "table"),
                ("columns", "choice of columns"),
                ("series", "shard"),
            ];
            let differing = parts.iter().find(|(key, _)| theirs[key] != own[key]).map_or("study", |part| part.1);
            return Err(refuse(format!("it came from another {differing}")));
        }
        Ok(finished.then(|| Tally {
            resumed: self.rows(),
            failed: theirs["failed"].as_u64().unwrap_or(0),
            warnings: Vec::new(),
        }))
    }

    /// The first series that a partial file lacks, the failures before it, and the length of the file up to it.
    fn kept(&self, file: &File, format: Format) -> (u64, u64, u64) {
        let (mut kept, mut failed) = ((self.series.start, 0, 0), 0);
        for ((series, row), (case, has_failed, end)) in
            self.plan.in_order(self.series.clone()).zip(written_rows(file, format, self))
        {
            if case != self.plan.case(series, row) {
                break;
            }
            failed += u64::from(has_failed);
            if row + 1 == self.plan.series_length()
                && ((series + 1) % self.plan.block == 0 || series + 1 == self.series.end)
            {
                kept = (series + 1, failed, end);
            }
        }
        kept
    }
}
