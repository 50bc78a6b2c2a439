//! Runs a study on all cores, and hands its rows on in order.
//!
//! Work goes in waves of a few groups a thread. While one wave is solved the one before is written, so memory does not
//! grow with the study.

use super::control::{Control, Tally};
use super::counts::Counts;
use super::encode::{Encoded, Encoding};
use super::group::Group;
use super::setup::Setup;
use super::spill::Spill;
use crate::error::Error;
use rayon::prelude::*;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Waves grow until they take this long, so that an interruption loses little; and by this factor at most.
const WAVE_TIME: Duration = Duration::from_millis(250);
const MAX_GROWTH: f64 = 64.0;
/// The values that a group aims at, a megabyte or so; and the most that it takes to fill its lanes with long series.
const GROUP_VALUES: u64 = 32_768;
const MAX_GROUP_VALUES: u64 = 64 * GROUP_VALUES;
/// A block with more values than this waits in a temporary file.
const MAX_BLOCK_VALUES: u64 = 2 * MAX_GROUP_VALUES;
/// The most groups of a thread in a wave, and about the most values that they hold together.
const GROUPS_PER_THREAD: u64 = 16;
const THREAD_VALUES: u64 = 2 * GROUP_VALUES * GROUPS_PER_THREAD;
/// Lanes stand idle at the end of a group, so it has at least this many series if each thread then has one.
const SMALL_GROUP: u64 = 128;
/// The rows of a group that is a grid, and the most of one that is followed. Their states are kept from mesh to mesh, and
/// with more rows they would leave the cache. With fewer, a grid's anchors would not fill the lanes.
const TILED_GROUP: u64 = 1024;
const FOLLOWED_GROUP: u64 = 800;
/// A group holds a multiple of this many series, to fill the widest lanes.
const LANES: u64 = 8;
/// Nothing is solved while the last wave is written, so a wave leaves one part in this many for a short last one.
const LAST_WAVE_PART: u64 = 6;
/// Unoptimised, a large term keeps every intermediate register on the stack, and overflows the usual 2 MiB.
const STACK_BYTES: usize = 32 << 20;

/// Groups that follow each other.
pub struct Wave<'a> {
    setup: &'a Setup,
    groups: Vec<(Group, Encoded)>,
    /// They hold whole blocks of several series, whose rows take turns.
    is_interleaved: bool,
    /// If it ends a block: the series that comes next, and what all rows of the stream have met so far.
    pub met: Option<(u64, Counts)>,
}

impl Wave<'_> {
    /// Each row of an interleaved wave in the order of the cases, as its group and its place there.
    fn places(&self) -> impl Iterator<Item = (&(Group, Encoded), usize)> {
        let plan = &self.setup.plan;
        let ends = self.groups.first().zip(self.groups.last());
        let all = ends.map_or(0..0, |((first, _), (last, _))| first.series.start..last.series.end);
        plan.in_order(all).map(|(series, row)| {
            let entry @ (group, _) = &self.groups[self.groups.partition_point(|(group, _)| group.series.end <= series)];
            (entry, ((series - group.series.start) * plan.series_length() + row) as usize)
        })
    }

    pub fn each_row(&self, mut take: impl FnMut(&[f64])) {
        let width = self.setup.columns.width();
        if self.is_interleaved {
            self.places().for_each(|((group, _), row)| take(&group.values[row * width..][..width]));
        } else {
            self.groups.iter().flat_map(|(group, _)| group.values.chunks(width)).for_each(take);
        }
    }

    /// The cases that snapped.
    #[cfg(feature = "plot")]
    pub fn snapped(&self) -> impl Iterator<Item = u64> {
        self.groups.iter().flat_map(|(group, _)| group.snapped.iter().copied())
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_interleaved {
            self.groups.iter().try_for_each(|(_, encoded)| out.write_all(&encoded.bytes))?;
            return out.flush();
        }
        let mut out = BufWriter::new(out);
        self.places().try_for_each(|((_, encoded), row)| out.write_all(encoded.row(row)))?;
        out.flush()
    }
}

/// Sizes the waves, in series.
struct Pacing<'a> {
    setup: &'a Setup,
    threads: u64,
    largest_group: u64,
    most_groups: u64,
    next_wave: u64,
}

impl<'a> Pacing<'a> {
    fn new(setup: &'a Setup, threads: u64) -> Self {
        let series_values = setup.plan.series_length() * setup.columns.width() as u64;
        let aim = match (&setup.tiling, &setup.plan.followed) {
            (Some(_), _) => TILED_GROUP,
            (_, Some(_)) => (FOLLOWED_GROUP / setup.plan.series_length()).min(GROUP_VALUES / series_values),
            _ => GROUP_VALUES / series_values,
        };
        let with_full_lanes = aim.max(1).next_multiple_of(LANES);
        // Long series fill fewer lanes, and make fewer groups, rather than take more memory.
        let largest_group = with_full_lanes.min((MAX_GROUP_VALUES / series_values).max(1));
        let per_thread = (THREAD_VALUES / (largest_group * series_values)).clamp(1, GROUPS_PER_THREAD);
        // One thread has no loads to even out, and is quicker in memory that it has just used.
        let most_groups = if threads > 1 { threads * per_thread } else { 1 };
        let mut pacing = Self { setup, threads, largest_group, most_groups, next_wave: 0 };
        pacing.next_wave = pacing.all_lanes();
        pacing
    }

    /// The least wave that fills every lane.
    fn all_lanes(&self) -> u64 {
        self.threads * self.setup.tiling.as_ref().map_or(LANES, |tiling| tiling.tile(0).end)
    }

    fn within_memory(&self, series: u64) -> u64 {
        series.min(self.largest_group * self.most_groups)
    }

    /// The series of the next wave, out of those that are left.
    fn wave(&self, left: &Range<u64>) -> Range<u64> {
        let count = left.end - left.start;
        let has_writer_to_hide = self.threads > 1 && count > GROUPS_PER_THREAD * self.all_lanes();
        let spared = if has_writer_to_hide { count / LAST_WAVE_PART } else { 0 };
        let size = self.within_memory(self.next_wave.min(count - spared).next_multiple_of(self.all_lanes()));
        left.start..self.setup.next_boundary(left.start + size).min(left.end)
    }

    fn groups(&self, wave: &Range<u64>) -> Vec<Range<u64>> {
        let count = wave.end - wave.start;
        let with_full_lanes = count.div_ceil(self.most_groups).max(SMALL_GROUP).next_multiple_of(LANES);
        let size = with_full_lanes.min(self.largest_group).min(count.div_ceil(self.threads));
        let end_of = |end: u64| if self.setup.tiling.is_some() { self.setup.next_boundary(end) } else { end };
        let group = |first: u64| (first < wave.end).then(|| first..end_of(first + size).min(wave.end));
        std::iter::successors(group(wave.start), |last| group(last.end)).collect()
    }

    fn adapt(&mut self, last_took: Duration) {
        let growth = (WAVE_TIME.as_secs_f64() / last_took.as_secs_f64()).min(MAX_GROWTH);
        self.next_wave = ((self.within_memory(self.next_wave) as f64 * growth) as u64).max(self.all_lanes());
    }
}

/// Solves some series, and gives each wave to `take`. With an encoding, it can be written.
pub fn stream(
    setup: &Setup,
    series: Range<u64>,
    encoding: Option<Encoding>,
    control: &Control,
    mut take: impl FnMut(&Wave) -> Result<(), Error> + Send,
) -> Result<Counts, Error> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(setup.options.threads).stack_size(STACK_BYTES);
    let pool = threads.build().map_err(Error::input)?;
    let block_values = setup.plan.block * setup.plan.series_length() * setup.columns.width() as u64;
    let source = Source { setup, encoding, control };
    pool.install(|| match block_values > MAX_BLOCK_VALUES {
        true => source.through_files(series, &mut take),
        false => source.in_memory(series, &mut take),
    })
}

type Take<'t> = &'t mut (dyn FnMut(&Wave) -> Result<(), Error> + Send);

struct Source<'a> {
    setup: &'a Setup,
    encoding: Option<Encoding>,
    control: &'a Control,
}

impl Source<'_> {
    fn encoded(&self, group: Group) -> (Group, Encoded) {
        let encoded = self.encoding.map(|encoding| encoding.encode(&self.setup.columns.list, &group.values));
        (group, encoded.unwrap_or_default())
    }

    fn ensure_running(&self) -> Result<(), Error> {
        if self.control.cancel.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn in_memory(&self, mut left: Range<u64>, take: Take) -> Result<Counts, Error> {
        let Self { setup, control, .. } = *self;
        let mut pacing = Pacing::new(setup, rayon::current_num_threads() as u64);
        let solve = |series: Range<u64>| self.encoded(Group::solve(setup, series, control));
        let mut counts = Counts::default();
        let mut last = Wave { setup, groups: Vec::new(), is_interleaved: setup.plan.block > 1, met: None };
        while !left.is_empty() {
            let clock = Instant::now();
            let wave = pacing.wave(&left);
            let solve_wave = || pacing.groups(&wave).into_par_iter().with_max_len(1).map(solve).collect();
            let (taken, groups) = rayon::join(|| take(&last), solve_wave);
            taken?;
            self.ensure_running()?;
            last.groups = groups;
            for (group, _) in &last.groups {
                counts.add(group.counts);
            }
            left.start = wave.end;
            last.met = Some((wave.end, counts));
            pacing.adapt(clock.elapsed());
        }
        take(&last).map(|()| counts)
    }

    /// As many blocks at a time as keep all threads busy.
    fn through_files(&self, mut left: Range<u64>, take: Take) -> Result<Counts, Error> {
        let Self { setup, control, .. } = *self;
        let together = rayon::current_num_threads().div_ceil(setup.plan.block as usize);
        let mut counts = Counts::default();
        while !left.is_empty() {
            let next_block = || {
                let block = left.start..(left.start + 1).next_multiple_of(setup.plan.block).min(left.end);
                left.start = block.end;
                (!block.is_empty()).then_some(block)
            };
            let blocks: Vec<Range<u64>> = std::iter::from_fn(next_block).take(together).collect();
            let spills: Vec<_> = blocks.par_iter().map(|block| Spill::solve(setup, block, control)).collect();
            for (spill, block) in spills.into_iter().zip(&blocks) {
                let spill = spill?;
                counts.add(spill.counts);
                self.hand_on(spill, (block.end, counts), take)?;
            }
        }
        Ok(counts)
    }

    fn hand_on(&self, mut spill: Spill, met: (u64, Counts), take: Take) -> Result<(), Error> {
        let group_values = GROUP_VALUES.next_multiple_of(self.setup.columns.width() as u64);
        let group = |values: &[f64]| self.encoded(Group { values: values.into(), ..Group::default() });
        while !spill.is_empty() {
            self.ensure_running()?;
            let values = spill.read(group_values * GROUPS_PER_THREAD * rayon::current_num_threads() as u64)?;
            let mut groups: Vec<_> = values.par_chunks(group_values as usize).map(group).collect();
            groups[0].0.snapped = std::mem::take(&mut spill.snapped);
            take(&Wave { setup: self.setup, groups, is_interleaved: false, met: spill.is_empty().then_some(met) })?;
        }
        Ok(())
    }
}

/// The whole shard in memory, column by column.
pub fn collect(setup: &Setup, control: &Control) -> Result<(Vec<Vec<f64>>, Tally), Error> {
    let mut columns = vec![Vec::new(); setup.columns.width()];
    for column in &mut columns {
        let reserved = column.try_reserve_exact(setup.rows() as usize);
        reserved.map_err(|_| Error::input("the study does not fit in memory; write it to a file"))?;
    }
    let counts = stream(setup, setup.series.clone(), None, control, |wave| {
        wave.each_row(|row| {
            for (column, value) in columns.iter_mut().zip(row) {
                column.push(*value);
            }
        });
        Ok(())
    })?;
    Ok((columns, counts.tally(&setup.compiled)))
}
