//! Solves a batch: on each mesh in turn, group by group, until every row is final.

use super::coarse::{merged_for_loading, solve_coarsely};
use super::groups::{Groups, Job};
use super::outlet::{Outlet, Task};
use super::rows::Rows;
use super::series::Series;
use crate::lanes::{Cancel, Engine, Setting, side_by_side};
use crate::linear::Method;
use crate::path::{Start, load_coarsely};
use crate::problem::{Failure, Invalid, Problem};
use crate::refinement::{Assessment, Candidate, Refinement};
use crate::results::{Detail, Equilibrium, Wanted, tying_switches};
use std::cell::RefCell;

/// Coarse solves are done for this many rows at a time, so that their states are still in the cache when they are used.
const CHUNK: usize = 768;

/// Receives each row once, by its index, in any order.
pub type Sink<'s> = &'s mut dyn FnMut(usize, Result<&Equilibrium, Failure>);

pub struct Batch<'a> {
    pub problem: &'a Problem,
    pub series: Series<'a>,
    pub wanted: Wanted,
    pub details: &'a [Detail],
    pub engine: Engine,
    /// A batch that is cancelled returns with rows missing.
    pub cancel: Cancel<'a>,
}

impl Batch<'_> {
    pub fn run(&self, sink: Sink) {
        let rows = self.series.count() * self.series.length();
        Refinement::new(self.problem, rows, None).run(|refinement| {
            self.solve_open_rows(refinement, sink);
            !(self.cancel)()
        });
    }

    /// On the present mesh. A series is followed as far as its last open row.
    fn solve_open_rows(&self, refinement: &mut Refinement<Candidate>, sink: Sink) {
        let mut groups = Groups::new(self.problem, self.series, refinement.level());
        for series in 0..self.series.count() {
            let index = |row: usize| self.series.index(series, row);
            let Some(last) = (0..self.series.length()).rfind(|row| refinement.is_open(index(*row))) else { continue };
            let mut rows = 0..last + 1;
            while !rows.is_empty()
                && let Err(failure) = groups.add(series, rows.clone())
            {
                // A value out of its range spoils one row, and the series starts at the next.
                let spoilt = if matches!(failure, Failure::Invalid(Invalid::Guard(_))) { 1 } else { rows.len() };
                for row in rows.by_ref().take(spoilt) {
                    fail_if_final(refinement, index(row), failure, sink);
                }
            }
        }
        for jobs in groups.into_jobs() {
            self.solve_group(&jobs, refinement, sink);
        }
    }

    /// The jobs on one mesh.
    fn solve_group(&self, jobs: &[Job], refinement: &mut Refinement<Candidate>, sink: Sink) {
        let is_first = refinement.level() == 0;
        let vibrates = self.problem.modes.is_some();
        let wanted = match self.problem.tolerance() {
            Some(_) if is_first => Wanted { state: vibrates, ..Wanted::default() },
            _ => Wanted { state: self.wanted.state || vibrates || !self.details.is_empty(), ..self.wanted },
        };
        let mut setting = Setting::new(self.problem, &jobs[0].layout.topology, self.series.width, self.engine, wanted);
        let is_single = self.series.followed.is_none();
        if is_single && is_first {
            setting.merged = merged_for_loading(self.problem, &setting.mesh);
        }
        let from_last_mesh = |job: &Job| {
            let coarse = refinement.coarse(self.series.index(job.series, 0))?.take_coarse_state()?;
            Some(Start { coarse, rest: None })
        };
        let refined: Vec<_> =
            if is_single && !is_first { jobs.iter().map(from_last_mesh).collect() } else { Vec::new() };
        let mut refined = refined.into_iter();
        let queue = jobs.chunks(CHUNK).flat_map(|jobs| {
            let starts = match is_single && is_first {
                true => self.start_coarsely(&setting, jobs),
                false => jobs.iter().map(|_| refined.next().flatten()).collect(),
            };
            long_ways_first(jobs, starts)
        });
        let mut finish =
            |index: usize, result: Result<&mut Candidate, Failure>| sink(index, result.map(|own| &own.equilibrium));
        let mut detailed = Outlet::new(&setting, (!self.details.is_empty()).then_some(Task::Details(self.details)));
        let mut assess = |index: usize, mut result: Result<&mut Candidate, Failure>| match (
            refinement.assess(index, result.as_deref_mut().map_err(|failure| *failure)),
            result,
        ) {
            (Assessment::Accepted { error }, Ok(candidate)) => {
                candidate.equilibrium.summary.error = error;
                detailed.pass_on(index, candidate, &mut finish);
            }
            (Assessment::Failed(failure), _) => finish(index, Err(failure)),
            _ => {}
        };
        let shared = RefCell::new((Outlet::new(&setting, vibrates.then_some(Task::Spectra)), &mut assess));
        let offer = |index: usize, result: Result<&mut Candidate, Failure>| {
            let (sounded, assess) = &mut *shared.borrow_mut();
            match result {
                Ok(candidate) => sounded.pass_on(index, candidate, assess),
                Err(failure) => assess(index, Err(failure)),
            }
        };
        let switches = tying_switches(self.problem, &setting.mesh);
        let rows = Rows { series: self.series, is_first, switches, offer: &offer };
        side_by_side(&setting, queue.take(jobs.len()), self.cancel, async |lane, (job, start)| {
            rows.solve(lane, job, start).await
        });
        let (mut sounded, assess) = shared.into_inner();
        sounded.flush(assess);
        detailed.flush(&mut finish);
    }

    fn start_coarsely(&self, setting: &Setting, jobs: &[Job]) -> Vec<Option<Start>> {
        let cases = jobs.iter().map(|job| (self.series.first_row(job.series), &*job.layout));
        solve_coarsely(setting, cases, self.cancel, async |lane, _| load_coarsely(lane).await)
    }
}

/// The long ways go first and together, so that they share their passes and leave no lanes idle at the end.
fn long_ways_first(jobs: &[Job], mut starts: Vec<Option<Start>>) -> impl Iterator<Item = (&Job, Option<Start>)> {
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by_key(|job| starts[*job].as_ref().is_some_and(|start| start.rest.is_none()));
    order.into_iter().map(move |job| (&jobs[job], starts[job].take()))
}

fn fail_if_final(refinement: &mut Refinement<Candidate>, index: usize, failure: Failure, sink: Sink) {
    if let Assessment::Failed(failure) = refinement.assess(index, Err(failure)) {
        sink(index, Err(failure));
    }
}

/// The state reached by raising the loads from zero, and then through the stages: a batch of one.
pub fn solve(problem: &Problem, inputs: &[f64], method: Method, cancel: Cancel) -> Result<Equilibrium, Failure> {
    let batch = Batch {
        problem,
        series: Series { first_rows: inputs, width: inputs.len(), followed: None },
        wanted: Wanted::ALL,
        details: &[],
        engine: Engine::OneLane(method),
        cancel,
    };
    let mut answer = Err(Failure::Tolerance);
    batch.run(&mut |_, result| answer = result.cloned());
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
            let batch =
                Batch { problem: &problem, series, wanted: Wanted::ALL, details: &[], engine, cancel: &|| false };
            batch.run(&mut |row, result| {
                assert_near(result.unwrap().summary.w_max, alone[row], 1e-10);
                seen.push(row);
            });
            seen.sort_unstable();
            assert!(seen.into_iter().eq(0..19));
        }
    }
}
