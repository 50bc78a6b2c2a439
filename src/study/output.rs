//! Streams a study to a file, so that it can be resumed and never replaces a finished result with a partial one.
//!
//! Rows are appended to `OUT.partial`, and `OUT.partial.json` says whose they are. `OUT` appears by a rename, at the end.

use super::control::{Control, Tally};
use super::encode::Encoding;
use super::options::StudyOptions;
#[cfg(feature = "parquet")]
use super::parquet;
use super::partial::Kept;
use super::record::Record;
use super::setup::Setup;
use super::waves::{Wave, stream};
use crate::error::Error;
use crate::files::{IN_USE, beside, ensure_distinct, inherit_mode, is_stream, open_stream, resolved, write_whole};
use same_file::Handle;
use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A run longer than this is flushed to the disk before it is renamed. A shorter one is cheaper to repeat.
const WORTH_SYNCING: Duration = Duration::from_secs(5);

/// A run, with whoever else looks at its waves.
pub struct Run<'a> {
    pub setup: &'a Setup,
    pub control: &'a Control,
    pub observe: &'a mut (dyn FnMut(&Wave) + Send),
}

#[derive(Clone, Copy)]
enum Format {
    Csv,
    #[cfg(feature = "parquet")]
    Parquet,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        let refuse = |cause: &str| Err(Error::input(format!("{}: {cause}", path.display())));
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("csv" | "txt") => Ok(Self::Csv),
            #[cfg(feature = "parquet")]
            Some("parquet") => Ok(Self::Parquet),
            #[cfg(not(feature = "parquet"))]
            Some("parquet") => refuse("gradbeam was built without its feature `parquet`; write a .csv file"),
            Some(_) => refuse("results are written as .csv or .parquet"),
        }
    }

    /// The encoding of the partial file.
    fn encoding(self) -> Encoding {
        match self {
            Self::Csv => Encoding::Csv,
            #[cfg(feature = "parquet")]
            Self::Parquet => Encoding::Records,
        }
    }
}

/// What an earlier run of the same study left.
enum Earlier {
    Nothing,
    Unfinished(Record),
    Finished(Record),
}

/// The files of one output.
struct Output {
    format: Format,
    path: PathBuf,
    partial: PathBuf,
    /// The record of the partial file.
    claim: PathBuf,
    /// The record of a finished CSV file.
    sidecar: PathBuf,
}

impl Run<'_> {
    /// Writes the rows as CSV. `name` stands for `out` in messages.
    pub fn write_csv(&mut self, out: &mut (dyn Write + Send), name: &Path) -> Result<Tally, Error> {
        self.append(Kept::nothing(self.setup), Encoding::Csv, out, name)
    }

    fn append(
        &mut self,
        kept: Kept,
        encoding: Encoding,
        out: &mut (dyn Write + Send),
        name: &Path,
    ) -> Result<Tally, Error> {
        if kept.bytes == 0 {
            out.write_all(encoding.header(&self.setup.columns.list).as_bytes()).map_err(Error::at(name))?;
        }
        let resumed = self.setup.rows_before(kept.next_series);
        self.control.done.fetch_add(resumed, Relaxed);
        let tally = stream(self.setup, kept.next_series, Some(encoding), self.control, |wave| {
            (self.observe)(wave);
            wave.write(out).map_err(Error::at(name))
        })?;
        Ok(Tally { resumed, failed: kept.failed + tally.failed, ..tally })
    }

    /// Writes a `.csv` or a `.parquet` file. With `resume`, what an earlier run of the study left is kept.
    pub fn write(&mut self, path: &Path, resume: bool) -> Result<Tally, Error> {
        if is_stream(path) {
            return self.write_csv(&mut open_stream(path)?, path);
        }
        ensure_distinct(path, &self.setup.inputs())?;
        let output = Output::new(path)?;
        let earlier_width = if resume { output.stored_record().and_then(|record| record.width()) } else { None };
        if earlier_width.is_some_and(|width| width < self.setup.columns.width()) {
            // A study goes on with the columns that it began with.
            let setup = Setup::new(&self.setup.case, StudyOptions { earlier_width, ..self.setup.options.clone() })?;
            return Run { setup: &setup, control: self.control, observe: self.observe }.write_file(&output, resume);
        }
        self.write_file(&output, resume)
    }

    fn write_file(&mut self, output: &Output, resume: bool) -> Result<Tally, Error> {
        let setup = self.setup;
        let clock = Instant::now();
        let encoding = output.format.encoding();
        let mut record = Record::new(setup);
        output.ensure_not_finishing()?;
        let earlier = if resume { output.earlier_run(&record)? } else { Earlier::Nothing };
        if let Earlier::Finished(earlier) = earlier {
            self.control.done.fetch_add(setup.rows(), Relaxed);
            return Ok(Tally { resumed: setup.rows(), failed: earlier.failed(), warnings: Vec::new() });
        }

        let mut file = output.lock_partial()?;
        let mut kept = Kept::nothing(setup);
        if let Earlier::Unfinished(earlier) = earlier {
            kept = Kept::of(setup, &file, encoding);
            record.take_over(&earlier, setup.rows_before(kept.next_series));
        }
        file.set_len(kept.bytes).and_then(|()| file.seek(SeekFrom::End(0))).map_err(Error::at(&output.partial))?;
        write_whole(&output.claim, &record.text())?;
        let tally = self.append(kept, encoding, &mut file, &output.partial)?;

        record.set_failed(tally.failed);
        let sync = tally.resumed > 0 || clock.elapsed() > WORTH_SYNCING;
        match output.format {
            Format::Csv => output.finish_csv(file, record, sync)?,
            #[cfg(feature = "parquet")]
            Format::Parquet => output.finish_parquet(setup, file, &record, sync).map_err(Error::at(&output.path))?,
        }
        Ok(tally)
    }
}

#[cfg(feature = "plot")]
pub fn has_unfinished_rows(path: &Path) -> bool {
    Output::new(path).is_ok_and(|output| output.claim.exists())
}

impl Output {
    fn new(path: &Path) -> Result<Self, Error> {
        let format = Format::of(path)?;
        let path = resolved(path);
        let [partial, claim, sidecar] = [".partial", ".partial.json", ".json"].map(|suffix| beside(&path, suffix));
        Ok(Self { format, path, partial, claim, sidecar })
    }

    /// Some network file systems have no locks; only a lock that is held stops the run.
    fn refuse_if_held(&self, attempt: Result<(), TryLockError>) -> Result<(), Error> {
        if matches!(attempt, Err(TryLockError::WouldBlock)) { Err(self.in_use()) } else { Ok(()) }
    }

    fn in_use(&self) -> Error {
        Error::input(format!("{IN_USE} {}; wait for it, or choose another name", self.path.display()))
    }

    /// A run keeps its lock on a file that it has renamed, until the record beside it is in place.
    fn ensure_not_finishing(&self) -> Result<(), Error> {
        File::open(&self.path).map_or(Ok(()), |finished| self.refuse_if_held(finished.try_lock_shared()))
    }

    fn lock_partial(&self) -> Result<File, Error> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&self.partial);
        let file = file.map_err(Error::at(&self.partial))?;
        self.refuse_if_held(file.try_lock())?;
        // The run that held it may have made it its result in the meantime.
        let locked = file.try_clone().and_then(Handle::from_file).map_err(Error::at(&self.partial))?;
        if Handle::from_path(&self.partial).ok() != Some(locked) {
            return Err(self.in_use());
        }
        if let Err(error) = self.ensure_not_finishing() {
            fs::remove_file(&self.partial).ok();
            return Err(error);
        }
        inherit_mode(&file, &self.path);
        Ok(file)
    }

    /// Refuses what another study left.
    fn earlier_run(&self, own: &Record) -> Result<Earlier, Error> {
        self.tidy_claim().map_err(Error::at(&self.claim))?;
        let is_unfinished = self.claim.exists();
        if !is_unfinished && !self.path.exists() {
            return Ok(Earlier::Nothing);
        }
        let refuse = |cause: &str| {
            let advice = "choose another name, or start again without resuming";
            Error::input(format!("cannot resume {}: {cause}; {advice}", self.path.display()))
        };
        let earlier =
            self.stored_record().ok_or_else(|| refuse("it was changed, or has no record of where it came from"))?;
        if let Some(part) = own.difference_from(&earlier) {
            return Err(refuse(&format!("it came from another {part}")));
        }
        Ok(if is_unfinished { Earlier::Unfinished(earlier) } else { Earlier::Finished(earlier) })
    }

    /// A run that was stopped between its last two steps has only its claim left to tidy.
    fn tidy_claim(&self) -> io::Result<()> {
        match Record::read(&self.claim) {
            Some(_) if self.partial.exists() => Ok(()),
            Some(left) if left.bytes().is_some() => fs::rename(&self.claim, &self.sidecar),
            Some(_) => fs::remove_file(&self.claim),
            None => Ok(()),
        }
    }

    fn stored_record(&self) -> Option<Record> {
        if self.claim.exists() { Record::read(&self.claim) } else { self.finished_record() }
    }

    fn finished_record(&self) -> Option<Record> {
        match self.format {
            Format::Csv => {
                let length = self.path.metadata().ok()?.len();
                Record::read(&self.sidecar).filter(|record| record.bytes() == Some(length))
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => parquet::read_record(&self.path),
        }
    }

    fn finish_csv(&self, mut file: File, mut record: Record, sync: bool) -> Result<(), Error> {
        record.set_bytes(file.stream_position().map_err(Error::at(&self.partial))?);
        write_whole(&self.claim, &record.text())?;
        if sync {
            file.sync_all().map_err(Error::at(&self.path))?;
        }
        fs::rename(&self.partial, &self.path).map_err(Error::at(&self.path))?;
        fs::rename(&self.claim, &self.sidecar).map_err(Error::at(&self.path))
    }

    #[cfg(feature = "parquet")]
    fn finish_parquet(&self, setup: &Setup, records: File, record: &Record, sync: bool) -> io::Result<()> {
        crate::files::replace_with(&self.path, |draft| {
            let file = parquet::convert(&records, &setup.columns, setup.rows(), record, draft)?;
            if sync { file.sync_all() } else { Ok(()) }
        })?;
        // Once the partial file is gone, the claim may be another run's.
        fs::remove_file(&self.claim)?;
        fs::remove_file(&self.partial)
    }
}
