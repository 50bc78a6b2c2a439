//! The first events on the paths of a study's rows. Those of a grid are continued from their neighbours' where they can be.

use super::traces::{Traces, lay_out};
use crate::grid::{Gap, Grid, Neighbours, Outcome, Rounds, Row, Task, solve_grid};
use crate::lanes::Lane;
use crate::mesh::Topology;
use crate::path::{Path, critical_value, trace_interpolated};
use crate::problem::Failure;
use crate::refinement::{Footprint, Known};
use std::cell::RefCell;

impl Traces<'_> {
    /// The path of each case, which is empty if its input does not move. Of an event, only its kind and its value are sure
    /// to be there. Once it is cancelled, the rest are missing.
    pub fn run(&self, grid: Option<&Grid>) -> Vec<Result<Path, Failure>> {
        let paths = RefCell::new(vec![Ok(Path::default()); self.cases.len()]);
        match grid.and_then(|grid| Some((grid, Neighbours::new(self.problem, grid)?))) {
            Some((grid, neighbours)) => {
                solve_grid(grid, &mut OnGrid { traces: self, neighbours, paths: &paths }, self.cancel)
            }
            None => self.fill_alone(&Vec::from_iter(0..self.cases.len()), &mut paths.borrow_mut(), None),
        }
        paths.into_inner()
    }

    /// See `Task::solve_alone`.
    fn fill_alone(
        &self,
        rows: &[usize],
        paths: &mut [Result<Path, Failure>],
        mut keep: Option<&mut dyn FnMut(usize, Known)>,
    ) {
        let moves = |(_, row): &(usize, usize)| {
            let (inputs, trace) = &self.cases[*row];
            trace.to != inputs[trace.input]
        };
        let (places, rows): (Vec<usize>, Vec<usize>) = rows.iter().copied().enumerate().filter(moves).unzip();
        for ((place, row), mut traced) in places.into_iter().zip(&rows).zip(self.trace_alone(&rows, keep.is_some())) {
            if let Some((keep, known)) = keep.as_mut().zip(traced.as_mut().ok().and_then(|own| own.known.take())) {
                keep(place, known);
            }
            paths[*row] = traced.map(|traced| traced.path);
        }
    }
}

struct OnGrid<'g> {
    traces: &'g Traces<'g>,
    neighbours: Neighbours<'g>,
    paths: &'g RefCell<Vec<Result<Path, Failure>>>,
}

impl OnGrid<'_> {
    async fn solve_middle(&self, lane: &mut Lane<'_>, gap: &Gap<'_>) -> Option<Known> {
        let Gap { line, middle, ends, footprint, stencil, .. } = gap;
        let case @ (inputs, trace) = &self.traces.cases[line.row(*middle)];
        let layout =
            self.neighbours.layout(footprint, inputs, |level| lay_out(self.traces.problem, case, level).ok())?;
        lane.start(inputs, &layout.fractions);
        let (path, known) =
            trace_interpolated(lane, trace, &stencil.at(line.coordinates[*middle]), *ends, footprint).await?;
        self.paths.borrow_mut()[line.row(*middle)] = Ok(path);
        Some(known)
    }
}

impl Task for OnGrid<'_> {
    fn solve_alone(&mut self, rows: &[usize], keep: Option<&mut dyn FnMut(usize, Known)>) {
        self.traces.fill_alone(rows, &mut self.paths.borrow_mut(), keep);
    }

    /// A mesh that has missed the tolerance is passed on to no other row.
    fn join(&self, rows: [Row; 2]) -> Option<Footprint> {
        let ends = rows.map(|row| row.known);
        let joined = Neighbours::both(ends)?;
        let [first, last] = rows.map(|row| &self.traces.cases[row.index]);
        let trace = &first.1;
        // An obstacle may move with the traced input, so the rows are compared at both ends of the path.
        let keep_clear_at = |value: f64| {
            let mut inputs = [first.0.clone(), last.0.clone()];
            inputs.iter_mut().for_each(|inputs| inputs[trace.input] = value);
            self.neighbours.keep_clear(&joined, ends, [&inputs[0], &inputs[1]])
        };
        let is_accurate = joined.error <= self.traces.problem.tolerance();
        let values = [first.0[trace.input], critical_value(ends[0]).unwrap_or(trace.to)];
        (is_accurate && values.into_iter().all(keep_clear_at)).then_some(joined)
    }

    fn fill(&mut self, topology: &Topology, rounds: Rounds) {
        rounds.run(&self.traces.setting(topology), self.traces.cancel, async |lane, gap| {
            self.solve_middle(lane, gap).await.map_or(Outcome::Broken, Outcome::Halved)
        });
    }
}
