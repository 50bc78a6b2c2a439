//! Fills the lanes with the series of one group, and refills a lane as soon as its series ends.

use super::fallback::{Fallback, Stall};
use super::groups::Job;
use super::series::{Followed, Series};
use crate::assembly::Checkpoint;
use crate::linear::Method;
use crate::newton::{LoadStepping, Newton, Outcome, StepControl};
use crate::problem::Failure;
use crate::results::{Equilibrium, Passage, ResultBuilder, Wanted, row_of, switched_off};
use gradbeam_kernel::Lanes;
use std::sync::atomic::{AtomicBool, Ordering};

/// Receives each row by its index in the batch.
pub type Offer<'o> = &'o mut dyn FnMut(usize, Result<&mut Equilibrium, Failure>);

/// The leg that a lane is on.
enum Leg {
    /// From the unloaded beam.
    Loading,
    /// The leg of the history with this index, from the end of the one before.
    Stage { index: usize, origin: Checkpoint },
    /// From the last row of the series that converged, where the followed input had this value.
    Following { from: f64 },
}

/// What a lane is doing.
struct Task<'j> {
    job: &'j Job,
    row: usize,
    leg: Leg,
    passage: Passage,
}

/// Where a lane's row stands after an iteration.
enum Progress {
    Underway,
    /// Its state is in the lane.
    Converged,
    /// The fallback took its last leg or step. Its result comes from there, because the lanes are a correction behind.
    Recovered(Box<Result<Equilibrium, Failure>>),
    Failed(Failure),
}

pub struct Scheduler<'a, 'j, V> {
    series: Series<'a>,
    /// That of the followed values.
    range: f64,
    wanted: Wanted,
    waiting: std::slice::Iter<'j, Job>,
    tasks: Vec<Option<Task<'j>>>,
    newton: Newton<'a, V>,
    stepping: LoadStepping<V>,
    results: ResultBuilder<V>,
    fallback: Fallback<'a>,
}

impl<'a, 'j, V: Lanes> Scheduler<'a, 'j, V> {
    /// `newton` is on the jobs' mesh, and solves by `method`.
    pub fn new(newton: Newton<'a, V>, method: Method, series: Series<'a>, jobs: &'j [Job], wanted: Wanted) -> Self {
        let system = newton.system();
        let [least, greatest] = series.followed.map_or([0.0; 2], |followed| followed.extremes());
        Self {
            series,
            range: greatest - least,
            wanted,
            waiting: jobs.iter(),
            tasks: (0..system.lane_count()).map(|_| None).collect(),
            stepping: match series.followed {
                Some(_) => LoadStepping::with_predictor(system),
                None => LoadStepping::new(system),
            },
            results: ResultBuilder::new(system, wanted),
            fallback: Fallback::new(system.problem, system.mesh.clone(), method),
            newton,
        }
    }

    /// Offers every row of the jobs once, in any order, unless it is cancelled.
    pub fn run(mut self, cancel: &AtomicBool, offer: Offer) {
        for lane in 0..self.tasks.len() {
            self.refill(lane);
        }
        let mut progress = Vec::new();
        while self.tasks.iter().any(Option::is_some) && !cancel.load(Ordering::Relaxed) {
            if self.newton.iterate(&mut self.stepping).is_none() {
                continue;
            }
            progress.extend((0..self.tasks.len()).map(|lane| self.end_leg(lane)));
            if progress.iter().any(|progress| matches!(progress, Progress::Converged)) {
                self.results.measure(self.newton.system_mut());
                self.results.measure_margins(&mut self.newton);
            }
            for (lane, progress) in progress.drain(..).enumerate() {
                self.end_row(lane, progress, offer);
            }
        }
    }

    /// Gives the lane the next series, if there is one.
    fn refill(&mut self, lane: usize) {
        self.tasks[lane] = None;
        if let Some(job) = self.waiting.next() {
            self.start_unloaded(lane, job, job.rows.start);
        }
    }

    fn start_unloaded(&mut self, lane: usize, job: &'j Job, row: usize) {
        let system = self.newton.system_mut();
        self.stepping.start(system, lane, self.series.first_row(job.series), &job.layout.fractions);
        if let Some(Followed { input, values }) = self.series.followed {
            system.set_input(lane, input, values[row]);
        }
        self.stepping.head_for(system, lane, system.problem.load_factor(), 1.0);
        self.newton.set_iterations(lane, 0);
        self.tasks[lane] = Some(Task { job, row, leg: Leg::Loading, passage: Passage::default() });
    }

    /// If the lane's leg has ended, begins the next one of its row.
    fn end_leg(&mut self, lane: usize) -> Progress {
        let progress = match self.stepping.take_outcome(lane) {
            None => return Progress::Underway,
            Some(Outcome::Arrived) => Progress::Converged,
            Some(Outcome::Stalled(leg)) => self.recover(lane, leg),
            Some(Outcome::Failed(failure)) => Progress::Failed(failure),
        };
        match progress {
            Progress::Failed(_) => progress,
            _ if self.begin_next_stage(lane) => Progress::Underway,
            _ => self.release(lane).map_or(progress, |result| Progress::Recovered(result.into())),
        }
    }

    /// The row's result, if the lanes' mesh holds something for a term that is zero in this row.
    fn release(&self, lane: usize) -> Option<Result<Equilibrium, Failure>> {
        let system = self.newton.system();
        let mesh = switched_off(system, lane)?;
        let mut result = self.fallback.release(mesh, &system.checkpoint(lane), &system.fractions(lane), self.wanted);
        if let Ok(equilibrium) = &mut result {
            equilibrium.summary.iterations += self.newton.iterations(lane);
        }
        Some(result)
    }

    /// Tells whether the history has another leg.
    fn begin_next_stage(&mut self, lane: usize) -> bool {
        let Some(task) = &mut self.tasks[lane] else { return false };
        let index = match task.leg {
            Leg::Loading => 1,
            Leg::Stage { index, .. } => index + 1,
            Leg::Following { .. } => return false,
        };
        let system = self.newton.system_mut();
        let Some(input) = system.problem.history.get(index) else { return false };
        system.note_turn(lane);
        task.leg = Leg::Stage { index, origin: system.checkpoint(lane) };
        self.stepping.head_for(system, lane, *input, 1.0);
        true
    }

    /// The equilibrium that the lane's leg started from.
    fn origin(&self, lane: usize, leg: &Leg) -> Checkpoint {
        let system = self.newton.system();
        let mut origin = system.checkpoint(lane);
        match leg {
            Leg::Stage { origin, .. } => return origin.clone(),
            Leg::Loading => {
                origin.state.fill(0.0);
                origin.inputs[system.problem.load_factor()] = 0.0;
            }
            Leg::Following { from } => {
                if let Some((followed, state)) = self.series.followed.zip(self.stepping.last_row(lane)) {
                    origin.state = state;
                    origin.inputs[followed.input] = *from;
                }
            }
        }
        origin
    }

    /// Has the fallback repeat a leg that stalled, and takes the state at its end back into the lane.
    fn recover(&mut self, lane: usize, leg: StepControl) -> Progress {
        let Some(task) = &self.tasks[lane] else { return Progress::Underway };
        let origin = self.origin(lane, &task.leg);
        let (passage, alone) =
            self.fallback.repeat(&Stall { leg, origin: &origin, fractions: &task.job.layout.fractions });
        let passage = match passage {
            Ok(passage) => passage,
            Err(failure) => return Progress::Failed(failure),
        };
        let iterations = self.newton.iterations(lane) + alone.iterations(0);
        self.newton.set_iterations(lane, iterations);
        alone.set_iterations(0, iterations);
        self.newton.system_mut().include_turn(lane, alone.system().sharpest_turn(0));
        self.stepping.restore(self.newton.system_mut(), lane, &alone.checkpoint());
        self.stepping.clear_predictor(lane);
        self.newton.system_mut().load();
        if let Some(task) = &mut self.tasks[lane] {
            task.passage = task.passage.then(passage);
        }
        Progress::Recovered(row_of(alone, self.wanted).into())
    }

    /// If the lane's row has ended, offers its result and begins the next.
    fn end_row(&mut self, lane: usize, mut progress: Progress, offer: Offer) {
        let failure = if let Progress::Failed(failure) = progress { Some(failure) } else { None };
        let mut result = match &mut progress {
            Progress::Underway => return,
            Progress::Converged => self.results.equilibrium(&self.newton, lane),
            Progress::Recovered(result) => (**result).as_mut().map_err(|failure| *failure),
            Progress::Failed(failure) => Err(*failure),
        };
        let Some(mut task) = self.tasks[lane].take() else { return };
        if let Ok(equilibrium) = &mut result {
            equilibrium.summary.passage = task.passage;
            self.newton.system_mut().include_turn(lane, equilibrium.turn);
            equilibrium.turn_on_the_way = self.newton.system().sharpest_turn(lane);
        }
        offer(self.series.index(task.job.series, task.row), result);
        while let Some(failure) = failure.filter(|failure| self.is_next_row_beyond(&task, *failure)) {
            task.row += 1;
            offer(self.series.index(task.job.series, task.row), Err(failure));
        }
        self.begin_next_row(lane, &task, failure.is_some());
    }

    /// Whether the way to the next row leads through the point where that to this one ended.
    fn is_next_row_beyond(&self, task: &Task, failure: Failure) -> bool {
        match (&task.leg, failure, self.series.followed) {
            (Leg::Following { from }, Failure::Ended(end, _), Some(Followed { values, .. })) => {
                let heading = values[task.row] - from;
                task.row + 1 < task.job.rows.end && (values[task.row + 1] - end.value) * heading > 0.0
            }
            _ => false,
        }
    }

    /// After a row that failed, a series goes on from the last one that did not, or from the unloaded beam.
    fn begin_next_row(&mut self, lane: usize, last: &Task<'j>, has_failed: bool) {
        let row = last.row + 1;
        let Some(Followed { input, values }) = self.series.followed.filter(|_| row < last.job.rows.end) else {
            return self.refill(lane);
        };
        let from = match last.leg {
            _ if !has_failed => values[last.row],
            Leg::Loading | Leg::Stage { .. } => return self.start_unloaded(lane, last.job, row),
            Leg::Following { from } => {
                let origin = self.origin(lane, &last.leg);
                self.stepping.restore(self.newton.system_mut(), lane, &origin);
                from
            }
        };
        self.stepping.follow(self.newton.system_mut(), lane, input, values[row], self.range);
        self.newton.set_iterations(lane, 0);
        // A snap belongs to its row, but an unstable passage puts all later rows in doubt.
        let passage = Passage { snapped: false, ..last.passage };
        self.tasks[lane] = Some(Task { job: last.job, row, leg: Leg::Following { from }, passage });
    }
}
