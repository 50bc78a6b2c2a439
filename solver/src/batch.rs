//! Many cases of one problem, one in each SIMD lane. A lane is refilled as soon as its case ends.
//!
//! A lane that meets a critical point hands that leg to a `Walker`, and takes the result back.

use crate::fused::Fused;
use crate::layout::{Layout, Topology};
use crate::march::{March, Mark, Outcome};
use crate::measure::Health;
use crate::predictor::Predictor;
use crate::refine::Refinement;
use crate::system::System;
use crate::walker::Walker;
use crate::{Failure, Method, Problem, Shape, Solution, Summary, Tangent};
use gradbeam_kernel::{Compiled, InstructionSet, Lanes, WithLanes};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Which results cost extra and are wanted. The others may be left zero.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    /// The shape, with the angles and `w_max`.
    pub shape: bool,
    pub energy: bool,
    pub solution: bool,
}

pub struct Row<'a, 'r> {
    pub summary: Summary,
    pub shape: &'r Shape,
    pub solution: Option<Box<Solution<'a>>>,
}

/// Receives each row once, by its index, in any order.
type Sink<'a, 's> = &'s mut dyn FnMut(usize, Result<Row<'a, '_>, Failure>);

pub struct Batch<'a> {
    pub problem: &'a Problem,
    /// The inputs of each series' first row, one series after another.
    pub inputs: &'a [f64],
    pub width: usize,
    /// The input that a series follows, and its value in each row. Without it a series is one row.
    pub followed: Option<(usize, &'a [f64])>,
    pub wanted: Wanted,
    /// Any but the exact tangent takes the cases one at a time.
    pub tangent: Tangent,
    /// Once this is set, the batch returns with rows missing.
    pub cancel: &'a AtomicBool,
}

/// A series to be solved on one mesh, as far as `rows`.
struct Job {
    series: usize,
    layout: Rc<Layout>,
    rows: usize,
}

/// Takes the rows of every mesh, and passes on those that are final.
struct Results<'a, 's> {
    sink: Sink<'a, 's>,
    tolerance: Option<f64>,
    /// With an automatic mesh, each row's refinement; `None` once it is final.
    open: Vec<Option<Refinement<Shape>>>,
}

impl<'a> Results<'a, '_> {
    fn offer(&mut self, index: usize, mut result: Result<Row<'a, '_>, Failure>) {
        if let Some(tolerance) = self.tolerance {
            let Some(refinement) = &mut self.open[index] else { return };
            match &mut result {
                Ok(row) => {
                    row.summary.error = refinement.previous.as_ref().map(|coarse| row.shape.difference(coarse));
                    if !row.summary.error.is_some_and(|error| error <= tolerance) {
                        refinement.previous = Some(row.shape.clone());
                        return;
                    }
                }
                Err(failure) if refinement.gives_up(*failure) => {}
                Err(_) => return,
            }
            self.open[index] = None;
        }
        (self.sink)(index, result);
    }
}

impl<'a> Batch<'a> {
    fn series_length(&self) -> usize {
        self.followed.map_or(1, |(_, values)| values.len())
    }

    fn first_row(&self, series: usize) -> &'a [f64] {
        &self.inputs[series * self.width..][..self.width]
    }

    pub fn run(&self, instructions: InstructionSet, sink: Sink<'a, '_>) {
        let (length, count, tolerance) =
            (self.series_length(), self.inputs.len() / self.width, self.problem.tolerance());
        let open =
            (0..if tolerance.is_some() { length * count } else { 0 }).map(|_| Some(Default::default())).collect();
        let mut results = Results { sink, tolerance, open };
        let mut wanted: Vec<(usize, usize)> = (0..count).map(|series| (series, length)).collect();
        for level in 0.. {
            for jobs in self.groups(&wanted, level, &mut results) {
                instructions.run(Group { batch: self, jobs: &jobs, results: &mut results });
            }
            let last_open =
                |(series, rows): (usize, &[Option<_>])| Some((series, rows.iter().rposition(Option::is_some)? + 1));
            wanted = results.open.chunks(length).enumerate().filter_map(last_open).collect();
            if wanted.is_empty() || self.cancel.load(Ordering::Relaxed) {
                break;
            }
        }
    }

    /// Sorts series into groups of one topology.
    fn groups(&self, wanted: &[(usize, usize)], level: u32, results: &mut Results<'a, '_>) -> Vec<Vec<Job>> {
        let deciding = Layout::deciding_inputs(self.problem);
        let onward = self.followed.map(|(input, values)| (input, values[values.len() - 1]));
        let (mut groups, mut known) = (Vec::<Vec<Job>>::new(), HashMap::<Topology, usize>::new());
        let mut last: Option<(&[f64], Rc<Layout>, usize)> = None;
        for &(series, rows) in wanted {
            let inputs = self.first_row(series);
            let alike = |other: &[f64]| {
                deciding.iter().all(|i| other[*i] == inputs[*i])
                    && other.iter().zip(inputs).all(|(a, b)| (*a == 0.0) == (*b == 0.0))
            };
            if !last.as_ref().is_some_and(|last| alike(last.0)) {
                last = match Layout::new(self.problem, inputs, onward, level) {
                    Ok(layout) => {
                        let group = *known.entry(layout.topology.clone()).or_insert(groups.len());
                        groups.resize_with(known.len(), Vec::new);
                        Some((inputs, Rc::new(layout), group))
                    }
                    Err(failure) => {
                        (0..rows).for_each(|row| results.offer(series * self.series_length() + row, Err(failure)));
                        None
                    }
                };
            }
            if let Some((_, layout, group)) = &last {
                groups[*group].push(Job { series, layout: layout.clone(), rows });
            }
        }
        groups
    }
}

struct Group<'a, 'g, 's> {
    batch: &'g Batch<'a>,
    jobs: &'g [Job],
    results: &'g mut Results<'a, 's>,
}

impl WithLanes for Group<'_, '_, '_> {
    type Output = ();

    fn run<V: Lanes + Compiled>(self, zero: V) {
        let system = System::new(self.batch.problem, &self.jobs[0].layout.topology, zero, self.batch.width);
        let (fused, size) = (Fused::new(&system.frame, zero), system.frame.size);
        let mut march = March::new(system, fused);
        march.predictor = self.batch.followed.map(|_| Predictor::new(size, zero));
        let (tasks, shape) = (vec![None; zero.lanes().len()], Shape::default());
        Lanework { group: self, march, tasks, started: 0, shape, measures: Vec::new(), walkers: [None, None] }.run();
    }
}

/// What a lane is doing.
#[derive(Clone, Copy)]
struct Task {
    job: usize,
    row: usize,
    /// The leg of the history that it is on. Past the last one it follows from the row before.
    leg: usize,
    /// The followed input at the last row that converged.
    from: f64,
    walked: bool,
    snapped: bool,
}

struct Lanework<'a, 'g, 's, V> {
    group: Group<'a, 'g, 's>,
    march: March<'a, V, Fused<V>>,
    tasks: Vec<Option<Task>>,
    started: usize,
    shape: Shape,
    measures: Vec<V>,
    /// With block elimination, and with faer.
    walkers: [Option<Box<Walker<'a>>>; 2],
}

impl<'a, V: Lanes + Compiled> Lanework<'a, '_, '_, V> {
    fn run(&mut self) {
        (0..self.tasks.len()).for_each(|lane| self.refill(lane));
        let (mut finished, legs) = (Vec::new(), self.group.batch.problem.history.len());
        while self.tasks.iter().any(Option::is_some) && !self.group.batch.cancel.load(Ordering::Relaxed) {
            if self.group.batch.tangent == Tangent::Exact {
                self.march.iterate();
            } else {
                self.march.give_up();
            }
            for lane in 0..self.tasks.len() {
                let (Some(outcome), Some(mut task)) = (self.march.lanes[lane].outcome.take(), self.tasks[lane]) else {
                    continue;
                };
                let result = match outcome {
                    Outcome::Arrived => Ok(()),
                    Outcome::Failed(failure) => Err(failure),
                    Outcome::Stalled(_) => self.walk(lane, &mut task),
                };
                task.leg += usize::from(result.is_ok());
                self.tasks[lane] = Some(task);
                match self.group.batch.problem.history.get(task.leg).filter(|_| result.is_ok()) {
                    Some(input) => self.march.head_for(lane, *input, 1.0),
                    None => finished.push((lane, task, result)),
                }
            }
            if !finished.is_empty() {
                self.report(&finished);
                finished
                    .drain(..)
                    .for_each(|(lane, task, result)| self.next_row(lane, task, result.is_err() && task.leg >= legs));
            }
        }
    }

    fn refill(&mut self, lane: usize) {
        self.tasks[lane] = (self.started < self.group.jobs.len()).then_some(Task {
            job: self.started,
            row: 0,
            leg: 0,
            from: 0.0,
            walked: false,
            snapped: false,
        });
        self.started += 1;
        self.start(lane);
    }

    fn row_inputs(&self, task: &Task) -> Vec<f64> {
        let mut inputs = self.group.batch.first_row(self.group.jobs[task.job].series).to_vec();
        self.group.batch.followed.iter().for_each(|(input, values)| inputs[*input] = values[task.row]);
        inputs
    }

    /// Starts the lane's row from the unloaded beam.
    fn start(&mut self, lane: usize) {
        let Some(task) = self.tasks[lane] else { return };
        let (job, batch) = (&self.group.jobs[task.job], self.group.batch);
        match task.row {
            0 => self.march.start(lane, batch.first_row(job.series), &job.layout.fractions),
            _ => self.march.start(lane, &self.row_inputs(&task), &job.layout.fractions),
        }
        self.march.head_for(lane, batch.problem.history[0], 1.0);
    }

    /// The followed row that the lane's leg started from.
    fn last_row(&self, lane: usize, task: &Task) -> Option<Mark> {
        let ((input, _), predictor) = self.group.batch.followed.zip(self.march.predictor.as_ref())?;
        let mut mark = Mark { state: predictor.newest(lane), ..self.march.mark(lane) };
        mark.inputs[input] = task.from;
        (task.leg >= self.group.batch.problem.history.len()).then_some(mark)
    }

    /// After a row that failed, a series goes on from the last one that did not, or from the unloaded beam.
    fn next_row(&mut self, lane: usize, task: Task, failed_following: bool) {
        let (batch, row) = (self.group.batch, task.row + 1);
        let Some((input, values)) = batch.followed.filter(|_| row < self.group.jobs[task.job].rows) else {
            return self.refill(lane);
        };
        if task.leg < batch.problem.history.len() {
            self.tasks[lane] = Some(Task { row, leg: 0, walked: false, snapped: false, ..task });
            return self.start(lane);
        }
        if let Some(mark) = failed_following.then(|| self.last_row(lane, &task)).flatten() {
            self.march.restore(lane, &mark);
        }
        let from = if failed_following { task.from } else { values[task.row] };
        self.tasks[lane] =
            Some(Task { row, leg: batch.problem.history.len(), from, walked: false, snapped: false, ..task });
        self.march.lanes[lane].iterations = 0;
        self.march.follow(lane, input, values[row]);
    }

    /// Redoes what the lane gave up on, one case alone: the whole history, or the leg from the last followed row.
    fn walk(&mut self, lane: usize, task: &mut Task) -> Result<(), Failure> {
        let (batch, layout) = (self.group.batch, &self.group.jobs[task.job].layout);
        let (inputs, last_row, mut result) = (self.row_inputs(task), self.last_row(lane, task), Ok(()));
        for (walker, blocks_only) in self.walkers.iter_mut().zip([true, false]) {
            let walker = walker.get_or_insert_with(|| {
                Walker::new(batch.problem, layout, &inputs, Method { tangent: batch.tangent, blocks_only }).into()
            });
            walker.restart(layout, &inputs);
            result = match last_row.as_ref().zip(batch.followed) {
                Some((mark, (input, _))) => {
                    walker.restore(mark);
                    walker.travel(input, inputs[input])
                }
                None => walker.load_history(),
            };
            self.march.lanes[lane].iterations += walker.march.lanes[0].iterations;
            if result.is_ok() {
                self.march.restore(lane, &walker.mark());
                self.march.predictor.iter_mut().for_each(|predictor| predictor.clear(lane));
                *task = Task {
                    leg: task.leg.max(batch.problem.history.len() - 1),
                    walked: true,
                    snapped: walker.snapped,
                    ..*task
                };
            }
            if result != Err(Failure::Diverged) {
                break;
            }
        }
        result
    }

    fn report(&mut self, finished: &[(usize, Task, Result<(), Failure>)]) {
        let (batch, system) = (self.group.batch, &mut self.march.system);
        let wants_shape = batch.wanted.shape || self.group.results.tolerance.is_some();
        // Health is judged one correction early, which is close enough; but a walker's state is new to the lanes.
        let (marched, elements) = (system.health(&mut self.measures), system.frame.elements.len());
        let any_walked = finished.iter().any(|(_, task, _)| task.walked);
        if any_walked {
            system.load();
        }
        if any_walked || wants_shape || batch.wanted.energy {
            system.refresh();
        }
        let walked = if any_walked { system.health(&mut self.measures) } else { marched };
        let (end, energy) =
            (wide!(system.zero, system.displacement(elements)), batch.wanted.energy.then(|| system.energy()).flatten());
        for &(lane, task, result) in finished {
            let (of, job) = (|value: V| value.lanes()[lane], &self.group.jobs[task.job]);
            let health = if task.walked { &walked } else { &marched };
            let health = Health {
                stretch: of(health.stretch),
                smoothness: of(health.smoothness),
                excess: of(health.excess),
                limit: of(health.limit),
            };
            let row = result.and_then(|()| health.verdict()).and_then(|exceeded| {
                let (state, system) = (&self.march.lanes[lane], &self.march.system);
                let mut summary = Summary {
                    u_end: of(end[0]),
                    w_end: of(end[1]),
                    energy: energy.map(of),
                    iterations: state.iterations,
                    unstable_modes: system.frame.conservative.then_some(state.negatives),
                    snapped: task.snapped,
                    elements,
                    exceeded,
                    ..Summary::default()
                };
                if wants_shape {
                    self.shape.load(system, lane);
                }
                if batch.wanted.shape {
                    summary.add_shape(&self.shape);
                }
                let solution = batch.wanted.solution.then(|| {
                    let mark = self.march.mark(lane);
                    let mut walker = Walker::new(
                        batch.problem,
                        &job.layout,
                        &mark.inputs,
                        Method { tangent: Tangent::Exact, blocks_only: true },
                    );
                    walker.restore(&mark);
                    Solution::new(walker).map(Box::new)
                });
                Ok(Row { summary, shape: &self.shape, solution: solution.transpose()? })
            });
            self.group.results.offer(job.series * batch.series_length() + task.row, row);
        }
    }
}
