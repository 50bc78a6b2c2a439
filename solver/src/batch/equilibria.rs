//! The equilibria of a batch. Those of a grid start from their neighbours where they can.

use super::gaps::Gaps;
use super::outlet::Receiver;
use super::run::Batch;
use super::series::Series;
use crate::grid::{Grid, Neighbours, Rounds, Row, Task, solve_grid};
use crate::lanes::{Cancel, Engine, Setting};
use crate::linear::Method;
use crate::mesh::Topology;
use crate::path::Departure;
use crate::problem::{Failure, Problem};
use crate::refinement::{Assessment, Candidate, Footprint, Known};
use crate::results::{Detail, Equilibrium, Field, Wanted, tying_switches};
use std::cell::RefCell;

impl Batch<'_> {
    /// `sink` receives each row once, by its index, in any order. A grid has no followed series.
    pub fn run(&self, grid: Option<&Grid>, sink: &mut dyn FnMut(usize, Result<&Equilibrium, Failure>)) {
        let sink: Receiver = &mut |index, result| sink(index, result.map(|candidate| &candidate.equilibrium));
        // Modes change places along a line, so the error of a row's frequencies need not lie between its neighbours'.
        let grid = grid.filter(|_| self.problem.modes.is_none() || self.problem.tolerance().is_none());
        match grid.and_then(|grid| Some((grid, Neighbours::new(self.problem, grid)?))) {
            Some((grid, neighbours)) => solve_grid(grid, &mut OnGrid { batch: self, neighbours, sink }, self.cancel),
            None => self.solve_alone(None, sink),
        }
    }
}

struct OnGrid<'g> {
    batch: &'g Batch<'g>,
    neighbours: Neighbours<'g>,
    sink: Receiver<'g>,
}

impl Task for OnGrid<'_> {
    fn solve_alone(&mut self, rows: &[usize], mut keep: Option<&mut dyn FnMut(usize, Known)>) {
        let all = self.batch.series;
        let first_rows: Vec<f64> = rows.iter().flat_map(|row| all.first_row(*row)).copied().collect();
        let batch = Batch { series: Series { first_rows: &first_rows, ..all }, ..*self.batch };
        // A model's outputs are derivatives. They are not compared from mesh to mesh, so they need the finer one.
        let needs_last_mesh =
            batch.details.iter().any(|detail| matches!(detail, Detail::Stress { field: Field::Output(_), .. }));
        batch.solve_alone(keep.is_some().then_some(&self.neighbours), &mut |place, mut result| {
            if let Some((keep, known)) = keep.as_mut().zip(result.as_mut().ok().and_then(|own| own.known.take())) {
                keep(place, if needs_last_mesh { Known { coarser: None, ..known } } else { known });
            }
            (self.sink)(rows[place], result);
        });
    }

    fn join(&self, ends: [Row; 2]) -> Option<Footprint> {
        self.neighbours.join_loadings(ends.map(|end| end.known), ends.map(|end| self.batch.series.first_row(end.index)))
    }

    fn fill(&mut self, topology: &Topology, rounds: Rounds) {
        let Self { batch, neighbours, .. } = self;
        let Batch { problem, series, engine, cancel, .. } = **batch;
        let setting = Setting::new(problem, topology, series.width, engine, batch.wanted_at_last());
        let setting = Setting { is_compared: false, ..setting };
        let switches = tying_switches(problem, &setting.mesh);
        let accept = |_, result: Result<&mut Candidate, Failure>| {
            result.map_or_else(Assessment::Failed, |own| Assessment::Accepted { error: own.equilibrium.summary.error })
        };
        batch.with_outlets(&setting, accept, self.sink, |offer| {
            let gaps = Gaps { series, neighbours, switches, offer, spare: RefCell::default() };
            rounds.run(&setting, cancel, async |lane, gap| gaps.solve(lane, gap).await);
        });
    }
}

/// The state reached by raising the loads from zero, and then through the stages: a batch of one.
pub fn solve(problem: &Problem, inputs: &[f64], method: Method, cancel: Cancel) -> Result<Equilibrium, Failure> {
    solve_from(None, problem, inputs, method, cancel)
}

/// The state reached from a departure through the last leg of the history. With none, this is `solve`.
pub fn solve_from(
    departure: Option<Departure>,
    problem: &Problem,
    inputs: &[f64],
    method: Method,
    cancel: Cancel,
) -> Result<Equilibrium, Failure> {
    let batch = Batch {
        problem,
        departure,
        series: Series { first_rows: inputs, width: inputs.len(), followed: None },
        wanted: Wanted::ALL,
        details: &[],
        engine: Engine::OneLane(method),
        cancel,
    };
    let mut answer = Err(Failure::Tolerance);
    batch.run(None, &mut |_, result| answer = result.cloned());
    answer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assembly::Tangent;
    use crate::testing::{Beam, assert_near};
    use gradbeam_kernel::InstructionSet;

    #[test]
    fn every_engine_gives_each_row_once_as_solve_does() {
        // More rows than lanes, so that lanes are refilled; and past Euler's load, so that some buckle.
        let problem = Beam::column().swept_force(1.0, [-1.0, 0.0]).tolerance(1e-6).problem();
        let first_rows: Vec<f64> = (1..=19).flat_map(|load| [0.0, f64::from(load)]).collect();
        let series = Series { first_rows: &first_rows, width: 2, followed: None };
        let alone: Vec<f64> = first_rows
            .chunks(2)
            .map(|row| solve(&problem, row, Method::Frontal, &|| false).unwrap().summary.w_max)
            .collect();
        assert!(alone[8] == 0.0 && alone[9] > 0.05);
        let pivoted = solve(&problem, &[0.0, 12.0], Method::Pivoted(Tangent::Exact), &|| false).unwrap();
        assert_near(pivoted.summary.w_max, alone[11], 1e-10);
        for engine in InstructionSet::available().into_iter().map(Engine::Lanes) {
            let mut seen = Vec::new();
            let batch = Batch {
                problem: &problem,
                series,
                departure: None,
                wanted: Wanted::ALL,
                details: &[],
                engine,
                cancel: &|| false,
            };
            batch.run(None, &mut |row, result| {
                assert_near(result.unwrap().summary.w_max, alone[row], 1e-10);
                seen.push(row);
            });
            seen.sort_unstable();
            assert!(seen.into_iter().eq(0..19));
        }
    }
}
