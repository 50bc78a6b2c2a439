//! Runs a study on all cores, and hands its rows on in order.
//!
//! Work goes in waves of a few groups a thread. While one wave is solved the one before is written, so memory does not
//! grow with the study. A row's values depend on neither its group nor its thread.

use super::Study;
use super::encode::Format;
use crate::Error;
use gradbeam_solver::{self as solver, Batch, End, Engine, Exceeded, Failure, Followed, Method, Series, Tangent};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Waves grow until they take this long, so that an interruption loses little.
const WAVE_TIME: Duration = Duration::from_millis(250);
/// The most values in a group: a megabyte or so.
const GROUP_VALUES: u64 = 32_768;
const GROUPS_PER_THREAD: u64 = 16;
/// A group holds a multiple of this many series, to fill the widest lanes.
const LANES: u64 = 8;

/// Lets another thread watch a run, and stop it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Control {
    /// The rows done so far.
    pub done: AtomicU64,
    pub cancel: AtomicBool,
}

/// What a run met.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Rows that an earlier run had written.
    pub resumed: u64,
    pub failed: u64,
    pub warnings: Vec<String>,
}

/// Some series, solved.
pub(super) struct Group {
    series: Range<u64>,
    /// Row after row, series after series.
    pub values: Vec<f64>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    failed: u64,
    /// How many rows leave the model's range, and the worst of them.
    exceeded: (u64, Option<Exceeded>),
}

/// Groups that follow each other, and hold whole blocks.
pub(super) struct Wave<'a> {
    study: &'a Study,
    groups: Vec<Group>,
}

impl Wave<'_> {
    /// Each row in the order of the cases, as its group and its place there.
    fn places(&self) -> impl Iterator<Item = (&Group, usize)> {
        let (plan, groups) = (&self.study.plan, &self.groups);
        let all = groups.first().zip(groups.last()).map_or(0..0, |(first, last)| first.series.start..last.series.end);
        plan.in_order(all).map(|(series, row)| {
            let group = &groups[groups.partition_point(|group| group.series.end <= series)];
            (group, ((series - group.series.start) * plan.series_length() + row) as usize)
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        let width = self.study.columns.list.len();
        self.places().map(move |(group, row)| &group.values[row * width..][..width])
    }

    pub fn write(&self, out: &mut (impl std::io::Write + ?Sized)) -> std::io::Result<()> {
        if self.study.plan.block == 1 {
            return self.groups.iter().try_for_each(|group| out.write_all(&group.bytes));
        }
        let mut out = std::io::BufWriter::new(out);
        for (group, row) in self.places() {
            std::io::Write::write_all(
                &mut out,
                &group.bytes[row.checked_sub(1).map_or(0, |before| group.ends[before])..group.ends[row]],
            )?;
        }
        std::io::Write::flush(&mut out)
    }
}

fn worse(a: Option<Exceeded>, b: Option<Exceeded>) -> Option<Exceeded> {
    Exceeded::worst(a.into_iter().chain(b))
}

impl Study {
    /// The first critical value of each wanted kind on the path of one row; NaN where the path has none.
    fn critical(&self, inputs: &[f64]) -> Result<Vec<f64>, Failure> {
        let Some((built, (inputs, request))) = self
            .traced
            .as_ref()
            .and_then(|built| Some((built, built.trace(&self.case, inputs, self.columns.events.clone())?)))
        else {
            return Ok(Vec::new());
        };
        if request.to == inputs[request.input] {
            return Ok(vec![f64::NAN; request.stop_at.len()]);
        }
        let path = solver::trace(&built.problem, &inputs, &request, Method::fastest(self.options.tangent))?;
        let first = |kind| path.events.iter().find(|event| event.kind == kind).map_or(f64::NAN, |event| event.value);
        match (path.branches[0].end, &built.problem.meshing) {
            (End::Failed(Failure::Invalid(_)), _) if path.events.is_empty() => Err(Failure::Diverged),
            (End::Failed(failure), _) if path.events.is_empty() => Err(failure),
            (_, solver::Meshing::Tolerance(tolerance)) if path.error.is_some_and(|error| error > *tolerance) => {
                Err(Failure::Tolerance)
            }
            _ => Ok(request.stop_at.iter().copied().map(first).collect()),
        }
    }

    pub(super) fn solve_group(&self, series: Range<u64>, format: Option<Format>, control: &Control) -> Group {
        let (plan, built, width) = (&self.plan, &self.built, self.columns.list.len());
        let (length, swept) = (plan.series_length() as usize, built.first_swept..built.first_swept + plan.swept.len());
        let mut inputs = built.inputs.repeat((series.end - series.start) as usize);
        let mut values = vec![0.0; (series.end - series.start) as usize * length * width];
        for ((series, inputs), rows) in
            series.clone().zip(inputs.chunks_mut(built.inputs.len())).zip(values.chunks_mut(length * width))
        {
            let (first, swept) = (plan.case(series, 0), &mut inputs[swept.clone()]);
            plan.fill(first, swept);
            // Backwards, which leaves the inputs at the first row.
            for (row, values) in rows.chunks_mut(width).enumerate().rev() {
                plan.followed.iter().for_each(|(name, followed)| swept[*name] = followed[row]);
                self.columns.fill_inputs(plan, first + row as u64 * plan.block, swept, values);
            }
        }
        let followed =
            plan.followed.as_ref().map(|(name, values)| Followed { input: built.first_swept + name, values });
        let (wanted, tangent) = (self.columns.wanted, self.options.tangent);
        let batch = Batch {
            problem: &built.problem,
            series: Series { first_rows: &inputs, width: built.inputs.len(), followed },
            wanted,
            engine: if tangent == Tangent::Exact {
                Engine::Lanes(self.instructions)
            } else {
                Engine::OneLane(Method::Pivoted(tangent))
            },
            cancel: &control.cancel,
        };
        let (mut failed, mut exceeded, mut done) = (0, (0, None), 0);
        batch.run(&mut |row, outcome| {
            let outcome = outcome.and_then(|found| {
                Ok((
                    found,
                    if self.traced.is_some() { self.critical(batch.series.first_row(row))? } else { Vec::new() },
                ))
            });
            match &outcome {
                Ok((found, _)) if found.summary.exceeded.is_some() => {
                    exceeded = (exceeded.0 + 1, worse(exceeded.1, found.summary.exceeded))
                }
                Ok(_) => {}
                Err(_) => failed += 1,
            }
            self.columns.fill_results(&built.problem, outcome, &mut values[row * width..][..width]);
            done += 1;
            if done == 64 {
                control.done.fetch_add(std::mem::take(&mut done), Relaxed);
            }
        });
        control.done.fetch_add(done, Relaxed);
        let (bytes, ends) = format.map(|format| format.encode(&self.columns.list, &values)).unwrap_or_default();
        Group { series, values, bytes, ends, failed, exceeded }
    }

    /// Solves the shard from the series `start` on, and gives each wave to `take`.
    pub(super) fn stream(
        &self,
        mut start: u64,
        format: Option<Format>,
        control: &Control,
        mut take: impl FnMut(&Wave) -> Result<(), Error> + Send,
    ) -> Result<Tally, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.options.threads).build().map_err(Error::input)?;
        let (plan, threads, end) = (&self.plan, pool.current_num_threads() as u64, self.series.end);
        let series_values = plan.series_length() * self.columns.list.len() as u64;
        // Long series fill fewer lanes, and make fewer groups, rather than take more memory.
        let largest = (GROUP_VALUES / series_values)
            .next_multiple_of(LANES)
            .max(LANES)
            .min((64 * GROUP_VALUES / series_values).max(1));
        let most_groups =
            threads * (2 * GROUP_VALUES * GROUPS_PER_THREAD / (largest * series_values)).clamp(1, GROUPS_PER_THREAD);
        let (mut wave_size, mut last) = (threads * LANES, Wave { study: self, groups: Vec::new() });
        let (mut tally, mut exceeded) = (Tally::default(), (0, None));
        pool.install(|| {
            while start < end {
                // Nothing is solved while the last wave is written, so it is kept short.
                let left = end - start;
                let spared = if threads > 1 && left > 16 * threads * LANES { left / 6 } else { 0 };
                let count = wave_size.min(largest * most_groups).min(left - spared).next_multiple_of(threads * LANES);
                let (stop, clock) =
                    ((start + count.min(largest * most_groups)).next_multiple_of(plan.block).min(end), Instant::now());
                let size = (stop - start)
                    .div_ceil(most_groups)
                    .next_multiple_of(LANES)
                    .min(largest)
                    .min((stop - start).div_ceil(threads));
                let firsts: Vec<u64> = (start..stop).step_by(size as usize).collect();
                let solve = || {
                    firsts
                        .par_iter()
                        .with_max_len(1)
                        .map(|first| self.solve_group(*first..(first + size).min(stop), format, control))
                        .collect()
                };
                let (taken, groups) = rayon::join(|| take(&last), solve);
                taken?;
                if control.cancel.load(Relaxed) {
                    return Err(Error::Cancelled);
                }
                (last.groups, start) = (groups, stop);
                for group in &last.groups {
                    (tally.failed, exceeded) = (
                        tally.failed + group.failed,
                        (exceeded.0 + group.exceeded.0, worse(exceeded.1, group.exceeded.1)),
                    );
                }
                let growth = (WAVE_TIME.as_secs_f64() / clock.elapsed().as_secs_f64()).min(64.0);
                wave_size = ((wave_size.min(largest * most_groups) as f64 * growth) as u64).max(threads * LANES);
            }
            take(&last)
        })?;
        tally.warnings.extend(exceeded.1.map(|worst| {
            format!("{} rows leave the model's range (see `in_range`): {}", exceeded.0, self.case.range_warning(worst))
        }));
        Ok(tally)
    }

    /// Runs the study in memory, and gives its columns. See [`super::ColumnKind`] for their values; NaN is empty.
    pub fn collect(&self, control: &Control) -> Result<(Vec<Vec<f64>>, Tally), Error> {
        let mut columns = vec![Vec::new(); self.columns.list.len()];
        let too_large = |_| Error::input("the study does not fit in memory; write it to a file");
        columns.iter_mut().try_for_each(|column| column.try_reserve_exact(self.rows() as usize)).map_err(too_large)?;
        let tally = self.stream(self.series.start, None, control, |wave| {
            wave.rows().for_each(|row| columns.iter_mut().zip(row).for_each(|(column, value)| column.push(*value)));
            Ok(())
        })?;
        Ok((columns, tally))
    }
}
