//! Solves some series on one thread. A row's values depend on neither its group nor its thread.

use super::control::Control;
use super::counts::Counts;
use super::critical::{Critical, critical_values};
use super::fill::{fill_failure, fill_inputs, fill_results, lacking_derivatives};
use super::setup::Setup;
use super::tiles::Tiling;
use crate::failure::Failure;
use gradbeam_solver::{Batch, Equilibrium, Grid, Series};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

/// Progress is published after this many rows, so that threads seldom meet at the counter.
const PROGRESS_ROWS: u64 = 64;

#[derive(Default)]
pub struct Group {
    pub series: Range<u64>,
    /// Row after row, series after series.
    pub values: Vec<f64>,
    /// The cases that snapped, which a plot marks whatever the columns are.
    pub snapped: Vec<u64>,
    pub counts: Counts,
}

impl Group {
    pub fn solve(setup: &Setup, series: Range<u64>, control: &Control) -> Self {
        let width = setup.columns.width();
        let rows = (series.end - series.start) * setup.plan.series_length();
        let mut values = vec![0.0; rows as usize * width];
        let mut snapped = Vec::new();
        let counts = each_row(setup, &series, control, |index, row, has_snapped| {
            snapped.extend(has_snapped.then_some(row[0] as u64));
            values[index as usize * width..][..width].copy_from_slice(row);
        });
        Self { series, values, snapped, counts }
    }
}

/// The solver's inputs for the first row of each series.
fn first_rows(setup: &Setup, series: &Range<u64>) -> Vec<f64> {
    let Setup { plan, compiled, .. } = setup;
    let mut first_rows = compiled.inputs.repeat((series.end - series.start) as usize);
    for (series, inputs) in series.clone().zip(first_rows.chunks_mut(compiled.inputs.len())) {
        plan.fill(plan.case(series, 0), &mut inputs[compiled.first_swept..]);
    }
    first_rows
}

/// Gives each row to `take` as it is found, with its index among those of the series, and whether it snapped.
pub fn each_row(
    setup: &Setup,
    wanted: &Range<u64>,
    control: &Control,
    mut take: impl FnMut(u64, &[f64], bool),
) -> Counts {
    let Setup { plan, tiling, compiled, columns, .. } = setup;
    // A shard or a resumed study may start or end within a tile.
    let series = &tiling.as_ref().map_or(wanted.clone(), |tiling| tiling.around(wanted));
    let coordinates = tiling.as_ref().map_or(Vec::new(), |tiling| tiling.coordinates(plan, series));
    let grid_of =
        |tiling: &Tiling| Grid { input: compiled.first_swept + tiling.name, lines: tiling.lines(series, &coordinates) };
    let grid = tiling.as_ref().map(grid_of);
    let followed =
        plan.followed.as_ref().map(|axis| axis.among(compiled.first_swept..compiled.first_swept + plan.swept.len()));
    let batch = Batch {
        problem: &compiled.problem,
        series: Series { first_rows: &first_rows(setup, series), width: compiled.inputs.len(), followed },
        departure: None,
        wanted: columns.wanted(),
        details: &columns.details(),
        engine: setup.engine(),
        cancel: &|| control.cancel.load(Relaxed),
    };
    let criticals = critical_values(setup, batch.series, grid.as_ref(), batch.cancel);
    let untraced = Ok(Critical::default());
    let length = plan.series_length() as usize;
    let mut row = vec![0.0; columns.width()];
    let mut counts = Counts::default();
    let mut unpublished = 0;
    batch.run(grid.as_ref(), &mut |index, outcome| {
        let (own_series, step) = (index / length, index % length);
        if !wanted.contains(&(series.start + own_series as u64)) {
            return;
        }
        let swept = |name: usize| {
            let followed = plan.followed.as_ref().and_then(|axis| axis.value(step, name));
            followed.unwrap_or_else(|| batch.series.first_row(own_series)[compiled.first_swept + name])
        };
        fill_inputs(setup, plan.case(series.start + own_series as u64, step as u64), swept, &mut row);
        let outcome = outcome.map_err(|failure| compiled.failure(failure));
        let has_snapped = outcome.as_ref().is_ok_and(|found| found.summary.passage.snapped);
        let critical = criticals.get(index).unwrap_or(&untraced).as_ref().map_err(Failure::clone);
        match outcome.and_then(|found| Ok(fill_row(setup, found, critical?, &mut row))) {
            Ok(of_row) => counts.add(of_row),
            Err(failure) => {
                fill_failure(setup, &failure, &mut row);
                counts.touched += u64::from(failure == Failure::Touched);
                counts.failed += u64::from(failure != Failure::Touched);
            }
        }
        take(index as u64 - (wanted.start - series.start), &row, has_snapped);
        unpublished += 1;
        if unpublished == PROGRESS_ROWS {
            control.done.fetch_add(std::mem::take(&mut unpublished), Relaxed);
        }
    });
    control.done.fetch_add(unpublished, Relaxed);
    counts
}

/// Writes the results of a row that has an equilibrium.
fn fill_row(setup: &Setup, found: &Equilibrium, critical: &Critical, row: &mut [f64]) -> Counts {
    let columns = &setup.columns;
    fill_results(setup, found, &critical.events, row);
    // An empty critical value must not read as "there is none", and those that were found are kept.
    if let Some(failure) = &critical.failure {
        row[columns.status] = columns.statuses.code(failure);
    }
    let [not_differentiable, modes_not_differentiable] = lacking_derivatives(setup, row).map(u64::from);
    Counts {
        failed: critical.failure.is_some().into(),
        touched: 0,
        out_of_range: found.summary.exceeded.is_some().into(),
        worst: found.summary.exceeded,
        passed_unstable: found.summary.passage.unstable_from.is_some().into(),
        in_doubt: found.summary.is_in_doubt.into(),
        lacking_modes: found.summary.lacks_modes.into(),
        not_differentiable,
        modes_not_differentiable,
        left_lanes: found.left_lanes.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Definition;
    use crate::study::StudyOptions;
    use rayon::prelude::*;

    /// How many of a study's rows leave the lanes, among some groups that are spread over it.
    fn left_lanes(text: &str) -> u64 {
        let case = Definition::parse("study", text).unwrap();
        let setup = Setup::new(&case, StudyOptions::default()).unwrap();
        let size = (64 / setup.plan.series_length()).max(2);
        let firsts = setup.series.clone().step_by(setup.series.end.div_ceil(8).max(size) as usize);
        let groups = firsts.map(|first| first..setup.series.end.min(first + size));
        groups.map(|series| Group::solve(&setup, series, &Control::default()).counts.left_lanes).sum()
    }

    #[test]
    fn no_row_of_the_benchmarks_is_solved_on_its_own() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers")).unwrap();
        let paths = folder.map(|entry| entry.unwrap().path());
        let studies: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect();
        assert_eq!(studies.len(), 16);
        studies.par_iter().for_each(|study| {
            assert_eq!(left_lanes(&std::fs::read_to_string(study).unwrap()), 0, "{study:?}");
        });
    }

    #[test]
    fn a_row_is_solved_on_its_own_where_a_followed_term_vanishes() {
        let study = "beam = { length = 1, elements = 4 }
            parameters = { EA = 1e5, EI = 1, qz = 1 }
            supports = [{ x = 0, type = 'clamp', curvature = 0 }]
            sweep = { beta = { values = [0.1, 0.05, 0], follow = true } }";
        assert_eq!(left_lanes(study), 1);
    }
}
