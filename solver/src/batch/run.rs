//! Solves a batch: on each mesh in turn, group by group, until every row is final.

use super::groups::{Groups, Job};
use super::scheduler::{Offer, Scheduler};
use super::series::Series;
use crate::linear::Method;
use crate::mesh::Mesh;
use crate::newton::Newton;
use crate::problem::{Failure, Invalid, Problem};
use crate::results::{Assessment, Equilibrium, Refinement, Wanted};
use gradbeam_kernel::{Compiled, InstructionSet, Lanes, WithLanes};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What the cases run on.
#[derive(Debug, Clone, Copy)]
pub enum Engine {
    /// The lanes of an instruction set, with the frontal method.
    Lanes(InstructionSet),
    OneLane(Method),
}

pub struct Batch<'a> {
    pub problem: &'a Problem,
    pub series: Series<'a>,
    pub wanted: Wanted,
    pub engine: Engine,
    /// Once this is set, the batch returns with rows missing.
    pub cancel: &'a AtomicBool,
}

/// Receives each row once, by its index, in any order.
type Sink<'s> = &'s mut dyn FnMut(usize, Result<&Equilibrium, Failure>);

impl Batch<'_> {
    pub fn run(&self, sink: Sink) {
        let rows = self.series.count() * self.series.length();
        Refinement::new(self.problem, rows, None).run(|refinement| {
            self.solve_open_rows(refinement, sink);
            !self.cancel.load(Ordering::Relaxed)
        });
    }

    /// On the present mesh. A series is followed as far as its last open row.
    fn solve_open_rows(&self, refinement: &mut Refinement<Equilibrium>, sink: Sink) {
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
                    pass_on_if_final(refinement, index(row), Err(failure), sink);
                }
            }
        }
        for jobs in groups.into_jobs() {
            self.solve_group(&jobs, &mut |index, result| pass_on_if_final(refinement, index, result, sink));
        }
    }

    fn solve_group(&self, jobs: &[Job], offer: Offer) {
        let mesh = Arc::new(Mesh::new(self.problem, &jobs[0].layout.topology, &f64::code(self.problem.model)));
        match self.engine {
            Engine::Lanes(instructions) => instructions.run(InLanes { batch: self, mesh, jobs, offer }),
            Engine::OneLane(method) => {
                let newton = Newton::on_mesh(self.problem, mesh, self.series.width, method);
                Scheduler::new(newton, method, self.series, jobs, self.wanted).run(self.cancel, offer);
            }
        }
    }
}

fn pass_on_if_final(
    refinement: &mut Refinement<Equilibrium>,
    index: usize,
    mut result: Result<&mut Equilibrium, Failure>,
    sink: Sink,
) {
    let found = result.as_deref().map_err(|failure| *failure);
    match (refinement.assess(index, found), &mut result) {
        (Assessment::Accepted { error }, Ok(equilibrium)) => {
            equilibrium.summary.error = error;
            sink(index, Ok(equilibrium));
        }
        (Assessment::Failed(failure), _) => sink(index, Err(failure)),
        _ => {}
    }
}

/// A group that waits for its number type.
struct InLanes<'g, 'a> {
    batch: &'g Batch<'a>,
    mesh: Arc<Mesh>,
    jobs: &'g [Job],
    offer: Offer<'g>,
}

impl WithLanes for InLanes<'_, '_> {
    type Output = ();

    fn run<V: Lanes + Compiled>(self, zero: V) {
        let Batch { problem, series, wanted, cancel, .. } = *self.batch;
        let newton = Newton::across_lanes(problem, self.mesh, zero, series.width);
        Scheduler::new(newton, Method::Frontal, series, self.jobs, wanted).run(cancel, self.offer);
    }
}

/// The state reached by raising the loads from zero, and then through the stages: a batch of one.
pub fn solve(problem: &Problem, inputs: &[f64], method: Method) -> Result<Equilibrium, Failure> {
    let batch = Batch {
        problem,
        series: Series { first_rows: inputs, width: inputs.len(), followed: None },
        wanted: Wanted::ALL,
        engine: Engine::OneLane(method),
        cancel: &AtomicBool::new(false),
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

    #[test]
    fn every_engine_gives_each_row_once_as_solve_does() {
        // More rows than lanes, so that lanes are refilled; and past Euler's load, so that some need the fallback.
        let problem = Beam::column().swept_force(1.0, [-1.0, 0.0]).tolerance(1e-6).problem();
        let first_rows: Vec<f64> = (1..=19).flat_map(|load| [0.0, f64::from(load)]).collect();
        let series = Series { first_rows: &first_rows, width: 2, followed: None };
        let alone: Vec<f64> =
            first_rows.chunks(2).map(|row| solve(&problem, row, Method::Frontal).unwrap().summary.w_max).collect();
        assert!(alone[8] == 0.0 && alone[9] > 0.05);
        let pivoted = solve(&problem, &[0.0, 12.0], Method::Pivoted(Tangent::Exact)).unwrap();
        assert_near(pivoted.summary.w_max, alone[11], 1e-10);
        for engine in InstructionSet::available().into_iter().map(Engine::Lanes) {
            let mut seen = Vec::new();
            let batch =
                Batch { problem: &problem, series, wanted: Wanted::ALL, engine, cancel: &AtomicBool::new(false) };
            batch.run(&mut |row, result| {
                assert_near(result.unwrap().summary.w_max, alone[row], 1e-10);
                seen.push(row);
            });
            seen.sort_unstable();
            assert!(seen.into_iter().eq(0..19));
        }
    }
}
