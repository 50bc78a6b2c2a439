//! Streams a study to a file, so that it can be resumed and never replaces a finished result with a partial one.
//!
//! Rows are appended to `OUT.partial`, and `OUT.partial.json` says whose they are. `OUT` appears by a rename, at the end.

use super::control::{Control, Tally};
use super::counts::Counts;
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
/// A run notes this often what its rows have met, so that a later one can repeat their warnings.
const BETWEEN_NOTES: Duration = Duration::from_secs(1);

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
        out.write_all(Encoding::Csv.header(&self.setup.columns.list).as_bytes()).map_err(Error::at(name))?;
        let counts =
            self.append(self.setup.series.start, Encoding::Csv, |wave| wave.write(out).map_err(Error::at(name)))?;
        Ok(counts.tally(&self.setup.compiled))
    }

    /// Solves the shard from a series on.
    fn append(
        &mut self,
        first: u64,
        encoding: Encoding,
        mut write: impl FnMut(&Wave) -> Result<(), Error> + Send,
    ) -> Result<Counts, Error> {
        self.control.done.fetch_add(self.setup.rows_before(first), Relaxed);
        stream(self.setup, first..self.setup.series.end, Some(encoding), self.control, |wave| {
            (self.observe)(wave);
            write(wave)
        })
    }

    /// What the rows before a series met in an earlier run. Those between there and its last note of that are solved again.
    fn met_before(&self, series: u64, earlier: &Record) -> Result<Counts, Error> {
        let Some((noted, mut counts)) = earlier.met(self.setup) else { return Ok(Counts::default()) };
        let control = self.control;
        let between = stream(self.setup, noted.min(series)..noted.max(series), None, &Control::default(), |_| {
            if control.cancel.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
        })?;
        if noted < series {
            counts.add(between)
        } else {
            counts.remove(between)
        }
        Ok(counts)
    }

    /// Writes a `.csv` or a `.parquet` file. With `resume`, what an earlier run of the study left is kept.
    pub fn write(&mut self, path: &Path, resume: bool) -> Result<Tally, Error> {
        if is_stream(path) {
            return self.write_csv(&mut open_stream(path)?, path);
        }
        ensure_distinct(path, &self.setup.inputs())?;
        let output = Output::new(path)?;
        let earlier = resume.then(|| output.stored_record()).flatten();
        let earlier_width = earlier.as_ref().and_then(Record::width);
        let gaps_as_text = earlier.as_ref().is_some_and(Record::has_gaps_as_text);
        if gaps_as_text || earlier_width.is_some_and(|width| width < self.setup.columns.width()) {
            // A study goes on with the columns that it began with.
            let options = StudyOptions { earlier_width, gaps_as_text, ..self.setup.options.clone() };
            let setup = Setup::new(&self.setup.case, options)?;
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
            return Ok(Tally { resumed: setup.rows(), failed: earlier.failed(), warnings: earlier.warnings() });
        }

        let mut file = output.lock_partial()?;
        let (mut kept, mut met) = (Kept::nothing(setup), Counts::default());
        if let Earlier::Unfinished(earlier) = earlier {
            kept = Kept::of(setup, &file, encoding);
            met = self.met_before(kept.next_series, &earlier)?;
            record.take_over(&earlier, setup.rows_before(kept.next_series));
        }
        let in_partial = Error::at::<io::Error>(&output.partial);
        file.set_len(kept.bytes).and_then(|()| file.seek(SeekFrom::End(0))).map_err(&in_partial)?;
        write_whole(&output.claim, &record.with_met(kept.next_series, met).text())?;
        if kept.bytes == 0 {
            file.write_all(encoding.header(&setup.columns.list).as_bytes()).map_err(&in_partial)?;
        }
        let mut last_note = Instant::now();
        let counts = self.append(kept.next_series, encoding, |wave| {
            output.ensure_own(&mut file)?;
            wave.write(&mut file).map_err(&in_partial)?;
            if let Some((series, mut counts)) = wave.met.filter(|_| last_note.elapsed() > BETWEEN_NOTES) {
                counts.add(met);
                last_note = Instant::now();
                write_whole(&output.claim, &record.with_met(series, counts).text())?;
            }
            Ok(())
        })?;
        output.ensure_own(&mut file)?;

        met.add(counts);
        let resumed = setup.rows_before(kept.next_series);
        let tally = Tally { resumed, failed: kept.failed + counts.failed, warnings: met.warnings(&setup.compiled) };
        record.set_tally(&tally);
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

    fn is_partial(&self, file: &File) -> io::Result<bool> {
        Ok(Handle::from_path(&self.partial).ok() == Some(Handle::from_file(file.try_clone()?)?))
    }

    /// Locks may hold on one node only. Another run then cuts the partial file short, adds to it, or moves it away.
    fn ensure_own(&self, file: &mut File) -> Result<(), Error> {
        let mut is_own =
            || Ok::<_, io::Error>(file.stream_position()? == file.metadata()?.len() && self.is_partial(file)?);
        if is_own().map_err(Error::at(&self.partial))? { Ok(()) } else { Err(self.in_use()) }
    }

    fn lock_partial(&self) -> Result<File, Error> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&self.partial);
        let file = file.map_err(Error::at(&self.partial))?;
        self.refuse_if_held(file.try_lock())?;
        // The run that held it may have made it its result in the meantime.
        if !self.is_partial(&file).map_err(Error::at(&self.partial))? {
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
